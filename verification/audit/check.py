"""Read every file of a store, and compare it with its checksum."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from aisfuel.verification.errors import InputError
from aisfuel.verification.store.checksums import Damage, Hasher, find_damage, record_list
from aisfuel.verification.store.content import stored_hashes
from aisfuel.verification.store.damage import (
    inputs_damage,
    known_losses,
    record_folders,
    vanished_run,
)
from aisfuel.verification.store.layout import FIRST_WITH_CHECKSUMS, FORMAT_FILE, Store, folders_in
from aisfuel.verification.store.runs import folder_damage, missing_files, recorded_runs


@dataclass(frozen=True)
class Checked:
    files_read: int = 0
    marker: list[Damage] = field(default_factory=list)
    """The store's `format.json`. Without it, nothing else is checked."""
    records: list[Damage] = field(default_factory=list)
    """Decisions, Statements and the other append-only records."""
    results: list[Damage] = field(default_factory=list)
    """The runs' own folders."""
    derived: list[Damage] = field(default_factory=list)
    """Parsed AIS, copies of inputs, and shards."""

    @property
    def damage(self) -> list[Damage]:
        return [*self.marker, *self.records, *self.results, *self.derived]


def check_store(store: Store) -> Checked:
    """Takes no lock. What it finds is remembered, so later commands refuse those files too."""
    try:
        _ = store.format
    except InputError:
        return Checked(marker=[Damage(store.root / FORMAT_FILE, "is missing or has changed")])
    Store.open(store.root)
    with stored_hashes(store) as hashes:
        read: dict[Path, str] = {}

        def hasher(file: Path) -> str:
            if file not in read:
                read[file] = hashes.fresh(file)
            return read[file]

        records = list(_records_damage(store, hasher))
        results, derived = (
            [
                d
                for folder in folders
                for d in folder_damage(store, folder, hasher)
                if folder.exists()
            ]
            for folders in (folders_in(store.runs), store.derived_folders())
        )
        runs = recorded_runs(store)
        for run in runs:
            results += run.damage
            derived += inputs_damage(store, run, hasher)
            bulk = (name for name in run.stored_names() if not name.startswith("runs/"))
            derived += missing_files(store, bulk, ())
    results += vanished_run(store)
    lost = known_losses(store)

    def news(damage: list[Damage]) -> list[Damage]:
        each_once = {each.path: each for each in reversed(damage)}.values()
        return sorted(d for d in each_once if d.path.exists() or store.name_of(d.path) not in lost)

    return Checked(len(read), [], records, news(results), news(derived))


def _records_damage(store: Store, hasher: Hasher) -> Iterator[Damage]:
    for folder in record_folders(store):
        if (listing := record_list(folder)).exists() or store.format >= FIRST_WITH_CHECKSUMS:
            yield from find_damage(listing, hasher)
