"""Which files a run reads, and the copies that let an audit repeat it."""

import os
import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.run import PATH_LISTS, PATHS
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.files.paths import find_files
from aisfuel.verification.store.content import key_of
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Input

# Not `reported.old.csv` or `reported.csv.bak`, whose reports would overlap the right ones.
_ENDINGS = r"(\.(csv|tsv|txt|xls[xmb]?|ods|jsonl?|parquet|nmea|nc))?(\.(gz|zst|zip))?"
_NOT_COPIED = ("ais", "weather")


@dataclass(frozen=True)
class File:
    kind: str
    path: Path
    name: str
    """Its path from the run's folder, which is all that the store keeps of its place."""


@dataclass(frozen=True)
class Files:
    files: Sequence[File]

    def __iter__(self) -> Iterator[File]:
        return iter(self.files)

    def of(self, kind: str) -> list[File]:
        return [file for file in self.files if file.kind == kind]

    def paths(self, kind: str) -> list[Path]:
        return [file.path for file in self.of(kind)]


def find_inputs(folder: Path, settings: Settings) -> Files:
    """The files that the settings name, or else those in their usual places in `folder`."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. `aisfuel init {folder}` makes one.")
    run = settings.run

    def named(kind: str, given: Path | list[Path] | None) -> list[Path]:
        usual = (p for p in folder.iterdir() if re.fullmatch(kind + _ENDINGS, p.name.lower()))
        return find_files([given] if isinstance(given, Path) else given or sorted(usual))

    kinds = ("ships", "reported", "ais", "weather", "mrv", "peers")
    found = {kind: named(kind, getattr(run, kind)) for kind in kinds}
    found["onboard"] = _onboard(run.onboard, folder)
    usual = {"ships": "ships.csv", "reported": "reported.csv", "ais": "AIS file in ais/"}
    if missing := [
        f"{folder} has no {what}. Put it there, or give --{kind}."
        for kind, what in usual.items()
        if not found[kind]
    ]:
        raise InputError("\n".join([*missing, "`aisfuel init` writes the templates."]))
    for kind in ("ships", "peers"):
        if len(found[kind]) > 1:
            names = " and ".join(relative(path, folder) for path in found[kind])
            raise InputError(f"{folder} has {names}. Keep one, or set `{kind}` to the right one.")
    return Files([File(k, p, relative(p, folder)) for k, paths in found.items() for p in paths])


def _onboard(given: Path | None, folder: Path) -> list[Path]:
    if given and not given.is_dir():
        raise InputError(f"{given}: no such folder. Check the setting `onboard`.")
    if not (place := given or folder / "onboard").is_dir():
        return []
    from aisfuel.verification.onboard.evidence import onboard_files

    return onboard_files(place)


def relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def recorded_settings(settings: Settings, folder: Path) -> dict[str, Any]:
    """The settings as JSON's types, with each path relative to the run's folder."""
    recorded = settings.model_dump(mode="json")
    run = recorded["run"]
    run |= {key: run[key] and relative(Path(run[key]), folder) for key in PATHS}
    run |= {key: [relative(Path(path), folder) for path in run[key]] for key in PATH_LISTS}
    return recorded


def keep_inputs(store: Store, files: Files, hashes: Mapping[Path, str]) -> list[Input]:
    """Record every file but AIS, and copy the small ones into the store."""
    inputs = [Input(f.kind, f.name, hashes[f.path]) for f in files.of("weather")]
    for file in (file for file in files if file.kind not in _NOT_COPIED):
        copy = store.inputs / key_of(hashes[file.path], file.path.name) / file.path.name
        if not copy.exists():
            with store.building(copy.parent) as work:
                shutil.copyfile(file.path, work / copy.name)
        inputs.append(Input(file.kind, file.name, hashes[file.path], store.name_of(copy)))
    return inputs
