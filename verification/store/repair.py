"""Move damaged files to the store's folder `damaged`, so that they can be made again."""

import logging
import secrets
from collections.abc import Iterable
from pathlib import Path

from aisfuel.verification.store.atomic import rename, write_atomically
from aisfuel.verification.store.check import LOST_LIST, known_losses
from aisfuel.verification.store.checksums import (
    FOLDER_LIST,
    DamagedListError,
    compare,
    describe,
    format_list,
    read_list,
    record_list,
    register,
)
from aisfuel.verification.store.content import stored_hashes
from aisfuel.verification.store.damage import record_folders
from aisfuel.verification.store.layout import FIRST_WITH_CHECKSUMS, Store
from aisfuel.verification.store.runs import folder_damage

log = logging.getLogger(__name__)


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


def restore_marker(store: Store) -> None:
    has_checksums = any(store.root.glob(f"*/*/{FOLDER_LIST}"))
    store.write_format(FIRST_WITH_CHECKSUMS if has_checksums else 1)


def drop_damaged_records(store: Store) -> None:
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


def accept_losses(store: Store, paths: Iterable[Path]) -> None:
    """From now on `check` passes over these missing files."""
    names = known_losses(store) | {store.name_of(path) for path in paths}
    if names:
        write_atomically(store.damaged / LOST_LIST, "".join(f"{n}\n" for n in sorted(names)))
