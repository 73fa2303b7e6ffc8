"""Repair a store from what it still holds, and make an earlier run current again."""

import logging
from collections.abc import Iterable
from pathlib import Path

from aisfuel.verification.audit.check import Checked, check_store
from aisfuel.verification.audit.rerun import rebuild_shards, repeat
from aisfuel.verification.cases.records import recording
from aisfuel.verification.errors import InputError
from aisfuel.verification.store.atomic import write_atomically
from aisfuel.verification.store.checksums import (
    FOLDER_LIST,
    DamagedListError,
    compare,
    format_list,
    read_list,
    record_list,
    register,
)
from aisfuel.verification.store.damage import (
    LOST_LIST,
    damage_message,
    discard_damaged,
    known_losses,
    record_folders,
    results_damage,
    set_aside,
)
from aisfuel.verification.store.layout import FIRST_WITH_CHECKSUMS, Store
from aisfuel.verification.store.runs import (
    Run,
    current_runs,
    find_run,
    record_promotion,
    recorded_runs,
)
from aisfuel.verification.store.views import write_catalog

log = logging.getLogger(__name__)


def promote(store: Store, run_id: str) -> tuple[Run | None, Run]:
    """Make a past run or a trial current. Gives the run that was current, and the new one."""
    with store.writing("promote"):
        runs = recorded_runs(store)
        run = find_run(runs, run_id)
        if damage := results_damage(store, run):
            raise InputError(damage_message(run, damage))
        record_promotion(store, run, runs)
        write_catalog(store)
        return current_runs(runs).get(run.year), run


def repair(store: Store, found: Checked) -> Checked:
    """Mend what `check_store` has found, as far as the store allows. Gives what is left."""
    if found.marker:
        _restore_marker(store)
        check_store(store)
    with store.writing("check --repair"):
        with recording(store):
            _drop_damaged_records(store)
        discard_damaged(store)
        for run in sorted(recorded_runs(store), key=lambda run: run.year):
            if run.damage:
                _replace(store, run)
            elif results_damage(store, run):
                _rebuild(store, run)
        # The files of a current run are left as damage: running its year makes them again.
        current = current_runs(recorded_runs(store)).values()
        needed = {store.folder_of(name) for run in current for name in run.stored_names()}
        needed |= {store.runs / run.run_id for run in current}
        lost = [each.path for each in check_store(store).damage if not each.path.exists()]
        lost = [path for path in lost if store.folder_of(store.name_of(path)) not in needed]
        for folder in dict.fromkeys(store.folder_of(store.name_of(path)) for path in lost):
            log.warning("%s is lost. Only past runs used it.", folder)
        _accept_losses(store, lost)
        write_catalog(store)
    return check_store(store)


def _rebuild(store: Store, run: Run) -> None:
    log.info("Rebuilding the shards of run %s", run.run_id)
    try:
        rebuild_shards(store, run)
    except InputError as error:
        log.warning("%s", error)


def _replace(store: Store, damaged: Run) -> None:
    """Set a damaged run aside. A current one is first worked out again from its inputs.

    If that fails for the latest year, it stays, so that no older run passes for today's.
    """
    current = current_runs(recorded_runs(store))
    if current.get(damaged.year) == damaged:
        if repeated := _repeated(store, damaged):
            record_promotion(store, repeated, recorded_runs(store))
            log.warning(
                "Run %s repeats it from its stored inputs, and is now current.", repeated.run_id
            )
        elif damaged.year == max(current):
            return
    set_aside(store, store.runs / damaged.run_id)
    log.warning("Run %s of %d is moved to %s.", damaged.run_id, damaged.year, store.damaged)


def _repeated(store: Store, damaged: Run) -> Run | None:
    """Only from a `run.json` that its checksum vouches for."""
    if not damaged.tables or any(each.path.name == FOLDER_LIST for each in damaged.damage):
        return None
    log.warning("Run %s, the current one of %d, is damaged.", damaged.run_id, damaged.year)
    try:
        return repeat(store, damaged)
    except InputError as error:
        log.warning("%s", error)
        return None


def _restore_marker(store: Store) -> None:
    has_checksums = any(store.root.glob(f"*/*/{FOLDER_LIST}"))
    store.write_format(FIRST_WITH_CHECKSUMS if has_checksums else 1)


def _drop_damaged_records(store: Store) -> None:
    """Go on without the damaged records. Hold the records' lock."""
    for folder in record_folders(store):
        listing = record_list(folder)
        try:
            hashes = read_list(listing)
        except (FileNotFoundError, DamagedListError):
            log.warning("%s is made again, from the records as they are now.", listing)
            hashes = {}
        for name, sha256 in list(hashes.items()):
            if damage := compare(store.root / name, sha256):
                log.warning("%s, and no longer counts. Record again what it held.", damage)
                if damage.path.exists():
                    set_aside(store, damage.path)
                del hashes[name]
        write_atomically(listing, format_list(hashes))
        register(folder)


def _accept_losses(store: Store, paths: Iterable[Path]) -> None:
    """From now on `check` passes over these missing files."""
    names = known_losses(store) | {store.name_of(path) for path in paths}
    if names:
        write_atomically(store.damaged / LOST_LIST, "".join(f"{n}\n" for n in sorted(names)))
