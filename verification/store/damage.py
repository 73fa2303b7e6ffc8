"""Find the files of a store that are not as they were written, and set them aside."""

import logging
import secrets
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from aisfuel.verification.errors import InputError
from aisfuel.verification.faults import DAMAGED
from aisfuel.verification.store.atomic import rename
from aisfuel.verification.store.attempts import last_current_run_id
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
from aisfuel.verification.store.runs import Run, folder_damage, missing_files, read_promotions

log = logging.getLogger(__name__)

LOST_LIST = "lost.txt"
"""In `damaged/`: the files and runs that a repair could not make again, and has told of once."""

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


def set_aside(store: Store, path: Path) -> None:
    """Nothing is deleted: the sound part of a damaged folder may be the only copy."""
    target = store.damaged / f"{store.name_of(path)}.{secrets.token_hex(2)}"
    target.parent.mkdir(parents=True, exist_ok=True)
    rename(path, target)


def discard_damaged(store: Store) -> None:
    """Set aside the derived folders that differ from their checksums. Hold the store's lock.

    After this, a folder that exists is whole, so a run needs no other test before it reuses one.
    """
    with stored_hashes(store) as hashes:
        for folder in store.derived_folders():
            if damage := folder_damage(store, folder, hashes.cached_if_large):
                log.warning("%s. That folder is made again if it is needed.", describe(damage))
                set_aside(store, folder)


def known_losses(store: Store) -> set[str]:
    with suppress(OSError):
        listing = store.damaged / LOST_LIST
        return set(listing.read_text(encoding="utf-8", errors="replace").splitlines())
    return set()


def vanished_run(store: Store) -> list[Damage]:
    """With the latest run's whole folder gone, the one before it would pass for current."""
    run_id = last_current_run_id(store)
    if not run_id or (folder := store.runs / run_id).exists():
        return []
    replaced_by_hand = any(run_id in promotion.over for promotion in read_promotions(store))
    if replaced_by_hand or store.name_of(folder) in known_losses(store):
        return []
    return [Damage(folder, "is missing")]
