"""Which files a run reads, and the copies that let an audit repeat it."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.run import PATH_LISTS, PATHS, is_url
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.files.paths import find_files
from aisfuel.verification.ingest.files.remote import RemoteFile, find_remote_files, without_secrets
from aisfuel.verification.store.atomic import remove_folder
from aisfuel.verification.store.checksums import compare
from aisfuel.verification.store.content import Signature, hash_files, key_of, signature
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Input

# Not `reported.old.csv` or `reported.csv.bak`, whose reports would overlap the right ones.
_ENDINGS = r"(\.(csv|tsv|txt|xls[xmb]?|ods|jsonl?|parquet|nmea|nc))?(\.(gz|zst|zip))?"
_NOT_COPIED = ("ais", "weather")
_COPY_TRIES = 3


@dataclass(frozen=True)
class File:
    kind: str
    path: Path
    name: str
    """Its path from the run's folder, which is all that the store keeps of its place."""
    found_as: Signature | None = None
    """Taken before the file is hashed, for one that is read where it lies."""
    remote: RemoteFile | None = None

    @property
    def size(self) -> int:
        return self.remote.size if self.remote else self.path.stat().st_size

    def has_changed(self) -> bool:
        if self.found_as is None:
            return False
        return not self.path.exists() or signature(self.path) != self.found_as

    def require_unchanged(self) -> None:
        if self.has_changed():
            raise _changed(self)

    @contextmanager
    def opened(self, scratch: Path) -> Iterator[Path]:
        """A local path to read. Raises at the end unless the content is the one that was hashed."""
        if not self.remote:
            try:
                yield self.path
            finally:
                self.require_unchanged()
            return
        with tempfile.TemporaryDirectory(dir=scratch) as folder:
            parents = [re.sub(r"[^\w. =-]", "_", part) for part in self.path.parent.parts[2:]]
            place = Path(folder, *(part for part in parents if part != ".."))
            place.mkdir(parents=True, exist_ok=True)
            copy = File(self.kind, self.remote.download(place), self.name)
            with in_place([copy], [self]):
                yield copy.path


def _changed(file: File) -> InputError:
    return InputError(f"{file.path} changed while it was read. Run again when it is complete.")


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

    local = [place for place in run.ais if isinstance(place, Path)]
    remote = [file for url in run.ais if isinstance(url, str) for file in find_remote_files(url)]
    given = dict(run) | {"ais": local}
    kinds = ("ships", "reported", "ais", "weather", "mrv", "peers")
    found = {kind: named(kind, given[kind]) for kind in kinds}
    if remote and not local:
        found["ais"] = []
    found["onboard"] = _onboard(run.onboard, folder)
    usual = {"ships": "ships.csv", "reported": "reported.csv", "ais": "AIS file in ais/"}
    if missing := [
        f"{folder} has no {what}. Put it there, or give --{kind}."
        for kind, what in usual.items()
        if not found[kind] and not (kind == "ais" and remote)
    ]:
        raise InputError("\n".join([*missing, "`aisfuel init` writes the templates."]))
    for kind in ("ships", "peers"):
        if len(found[kind]) > 1:
            names = " and ".join(relative(path, folder) for path in found[kind])
            raise InputError(f"{folder} has {names}. Keep one, or set `{kind}` to the right one.")
    files = [
        File(kind, path, relative(path, folder), signature(path))
        for kind, paths in found.items()
        for path in paths
    ]
    files += {r.name: File("ais", Path(r.name), r.name, remote=r) for r in remote}.values()
    return Files(files)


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
    """The settings as JSON's types, with paths relative to the run's folder, and no secrets."""

    def place(text: str) -> str:
        return without_secrets(text) if is_url(text) else relative(Path(text), folder)

    recorded = settings.model_dump(mode="json")
    run = recorded["run"]
    run |= {key: run[key] and place(run[key]) for key in PATHS}
    run |= {key: [place(each) for each in run[key]] for key in PATH_LISTS}
    del run["notify"]
    return recorded


def copy_small_inputs(files: Files, scratch: Path) -> Files:
    """The same files, with each small one replaced by a copy that nobody else can change.

    A copy keeps the folders of its path, since the settings for single files may name them.
    """

    def copied(file: File) -> File:
        folders = [part for part in file.path.parts[1:] if part != ".."]
        copy = scratch.joinpath(key_of(file.path)[:8], *folders)
        copy.parent.mkdir(parents=True, exist_ok=True)
        for _ in range(_COPY_TRIES):
            before = signature(file.path)
            shutil.copyfile(file.path, copy)
            if signature(file.path) == before:
                os.utime(copy, ns=(before.modified_ns, before.modified_ns))
                return File(file.kind, copy, file.name)
        raise _changed(file)

    return Files([file if file.kind in _NOT_COPIED else copied(file) for file in files])


@contextmanager
def in_place(copies: Iterable[File], originals: Iterable[File]) -> Iterator[None]:
    """Make an error about a copy name the file that the user can mend."""
    try:
        yield
    except InputError as error:
        message = str(error)
        for copy, original in zip(copies, originals, strict=True):
            shown = original.name if original.remote else str(original.path)
            message = message.replace(str(copy.path), shown)
        error.args = (message,)
        raise


def hash_inputs(store: Store, files: Files) -> dict[Path, str]:
    """SHA-256 of each file. A remote one, which is not read yet, gives its version instead."""
    versions = {file.path: key_of(file.remote.version) for file in files if file.remote}
    return versions | hash_files(store, [file.path for file in files if not file.remote])


def keep_inputs(store: Store, files: Files, hashes: Mapping[Path, str]) -> list[Input]:
    """Record every file but AIS, and copy the small ones into the store."""
    inputs = [Input(f.kind, f.name, hashes[f.path]) for f in files.of("weather")]
    for file in (file for file in files if file.kind not in _NOT_COPIED):
        copy = store.inputs / key_of(hashes[file.path], file.path.name) / file.path.name
        if copy.parent.exists() and compare(copy, hashes[file.path]):
            remove_folder(copy.parent)  # damaged before the store had checksums
        if not copy.exists():
            with store.building(copy.parent) as work:
                shutil.copyfile(file.path, work / copy.name)
        inputs.append(Input(file.kind, file.name, hashes[file.path], store.name_of(copy)))
    return inputs
