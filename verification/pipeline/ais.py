"""AIS files into the store, each content once."""

import json
import logging
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from aisfuel.schemas.findings import Problem
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.ingest.ais import ingest_ais, named_in_path
from aisfuel.verification.pipeline.inputs import File
from aisfuel.verification.pipeline.runner import Runner, gather, share, workers
from aisfuel.verification.store.checksums import sha256_of
from aisfuel.verification.store.content import code_key, key_of
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Input

log = logging.getLogger(__name__)

_SUMMARY = "summary.json"
_LARGE_BYTES = 200_000_000
_CODE = ("schemas", "verification/ingest", "verification/sql.py", "verification/units.py")


@dataclass(frozen=True)
class _Pending:
    file: File
    settings: InputSettings
    folder: Path


@dataclass(frozen=True)
class FileGroup:
    """The AIS files of one task, and its share of the machine."""

    store: Store
    files: Sequence[_Pending]
    threads: int
    memory_mb: int

    @property
    def name(self) -> str:
        more = len(self.files) - 1
        return self.files[0].file.name + (f" and {more} more" if more else "")


def ingest(
    store: Store,
    files: Sequence[File],
    hashes: Mapping[Path, str],
    settings: Settings,
    runner: Runner,
) -> list[Input]:
    """Parse the files whose content the store has not seen. Every faulty one is named at once."""
    every = []
    for file in files:
        own = settings.input.for_file(file.path)
        named = named_in_path(file.path)  # a file's name may give its ship
        key = key_of(hashes[file.path], own.model_dump(), named, code_key(*_CODE))
        every.append(_Pending(file, own, store.ais / key))
    new = list({each.folder: each for each in every if not each.folder.exists()}.values())
    log.info("Ingest: %d of %d AIS files are new", len(new), len(every))

    rounds = [
        [FileGroup(store, group, **share(settings.run, len(groups))) for group in groups]
        for groups in _rounds(new, settings)
    ]
    gather(partial(runner, ingest_files, groups) for groups in rounds)

    inputs = []
    for each in every:
        each.file.require_unchanged()
        summary = json.loads((each.folder / _SUMMARY).read_bytes())
        counts = summary["rows_read"], summary["rows_unreadable"]
        stored = store.name_of(each.folder)
        sha256 = summary["sha256"] or hashes[each.file.path]
        inputs.append(Input("ais", each.file.name, sha256, stored, *counts))
    return inputs


def problems_of(store: Store, sources: Sequence[Input]) -> list[Problem]:
    """What the user must hear of these AIS files, on every run that uses them."""
    problems = []
    for source in sources:
        summary = json.loads((store.root / str(source.stored) / _SUMMARY).read_bytes())
        problems += [Problem("ais_file", f"{source.path}: {text}") for text in summary["warnings"]]
    if damaged := [source for source in sources if source.rows_unreadable]:
        rows = sum(source.rows_unreadable or 0 for source in damaged)
        worst = max(damaged, key=lambda source: source.rows_unreadable or 0)
        message = (
            f"Rows of AIS that could not be read: {rows:,}, of which {worst.rows_unreadable:,} "
            f"in {worst.path}. The view `unreadable` gives the file, line and reason of each."
        )
        problems.append(Problem("unreadable_rows", message))
    return problems


def _rounds(new: list[_Pending], settings: Settings) -> list[list[list[_Pending]]]:
    """Each round has groups of files that run at once. A large file has a round to itself."""
    large = [each for each in new if each.file.size >= _LARGE_BYTES]
    small = [each for each in new if each.file.size < _LARGE_BYTES]
    count = min(len(small), 8 * workers(settings.run))
    groups = [small[len(small) * i // count : len(small) * (i + 1) // count] for i in range(count)]
    if settings.run.dask_address:
        return [[[each] for each in large] + groups]
    return [[[each]] for each in large] + [groups]


def ingest_files(group: FileGroup) -> None:
    """Store each file's rows. A sound file is kept even if another one makes the task fail."""
    gather(partial(_ingest_file, group, each) for each in group.files if not each.folder.exists())


def _ingest_file(group: FileGroup, pending: _Pending) -> None:
    store = group.store
    with (
        store.building(pending.folder) as work,
        tempfile.TemporaryDirectory(dir=store.scratch) as scratch,
        pending.file.opened(store.scratch) as path,
    ):
        read = ingest_ais(
            path,
            work,
            pending.settings,
            scratch=Path(scratch),
            threads=group.threads,
            memory_mb=group.memory_mb,
        )
        summary = {
            "sha256": sha256_of(path) if pending.file.remote else None,
            "rows_read": read.rows_read,
            "rows_unreadable": read.rows_unreadable,
            "warnings": [text.replace(str(path), path.name) for text in read.warnings],
        }
        (work / _SUMMARY).write_text(json.dumps(summary), encoding="utf-8")
