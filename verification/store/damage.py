"""Which of a store's files are not as they were written."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from aisfuel.verification.errors import InputError
from aisfuel.verification.faults import DAMAGED
from aisfuel.verification.store.checksums import (
    SUFFIX,
    Damage,
    Hasher,
    compare,
    damaged_records,
    describe,
    find_damage,
    record_list,
)
from aisfuel.verification.store.content import in_this_process, stored_hashes
from aisfuel.verification.store.layout import Store, folders_in
from aisfuel.verification.store.runs import Run, folder_damage, missing_files

_READ_BY_VIEWS = (".parquet", ".json")


def own_damage(store: Store, run: Run) -> list[Damage]:
    """The damage in a run's own small files, which are read whatever their timestamps say."""
    found = folder_damage(store, store.runs / run.run_id, in_this_process.cached)
    return list(dict.fromkeys([*run.damage, *found]))


def sound_run(store: Store, run: Run) -> Run:
    """The run, if its own files are as they were written."""
    if damage := own_damage(store, run):
        raise InputError(damage_message(run, damage))
    return run


def damage_message(run: Run, damage: Sequence[Damage]) -> str:
    return (
        f"{DAMAGED}: {describe(damage)}, which run {run.run_id} needs. "
        f"`aisfuel run --year {run.year}` makes the year's results again; "
        "`aisfuel check` lists all damage and the other remedies."
    )


def results_damage(store: Store, run: Run) -> list[Damage]:
    """The damage in the files behind a run's views.

    Its own small files are read. The bulk files are read only if they were written to since
    they were last read; `aisfuel check` reads them all.
    """
    names = [name for names in run.tables.values() for name in names]
    own = store.runs / run.run_id
    damage = own_damage(store, run)
    with stored_hashes(store) as hashes:
        damage += _in_folders(store, {store.folder_of(n) for n in names} - {own}, hashes.cached)
    return list(dict.fromkeys(damage + missing_files(store, names, damage)))


def inputs_damage(store: Store, run: Run, hasher: Hasher) -> list[Damage]:
    """The damage in a run's parsed AIS and in its copies of the small inputs."""
    stored = [(each, each.stored) for each in run.inputs if each.stored]
    parsed = [name for each, name in stored if each.kind == "ais"]
    damage = _in_folders(store, map(store.folder_of, parsed), hasher)
    damage += missing_files(store, parsed, damage)
    copies = (compare(store.root / n, i.sha256, hasher) for i, n in stored if i.kind != "ais")
    return damage + [each for each in copies if each]


def _in_folders(store: Store, folders: Iterable[Path], hasher: Hasher) -> list[Damage]:
    present = (folder for folder in sorted(set(folders)) if folder.exists())
    return [damage for folder in present for damage in folder_damage(store, folder, hasher)]


def record_folders(store: Store) -> list[Path]:
    """The folders of append-only records, known by their checksums or their numbered files."""
    listed = {listing.with_suffix("") for listing in store.root.glob(f"[!.]*{SUFFIX}")}
    filled = (f for f in folders_in(store.root) if any(f.glob(f"{'[0-9]' * 6}.*")))
    return sorted({*listed, *filled} - {store.scratch})


def require_sound_records(store: Store) -> None:
    """Raise if a record that a view reads is damaged. Attachments are checked on use."""
    damage = [
        each
        for listing in map(record_list, record_folders(store))
        if listing.exists()
        for each in find_damage(
            listing, in_this_process.cached, lambda name: name.endswith(_READ_BY_VIEWS)
        )
    ]
    if damage:
        raise damaged_records(damage)
