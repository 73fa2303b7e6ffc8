"""Set damaged files aside, so that the next run makes them again."""

import logging
import shutil
import uuid
from pathlib import Path

from aisfuel.verification.store.atomic import rename
from aisfuel.verification.store.checksums import Hasher, describe
from aisfuel.verification.store.content import stored_hashes
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import folder_damage

log = logging.getLogger(__name__)


def discard_damaged(store: Store, hasher: Hasher | None = None) -> list[Path]:
    """Remove the derived folders that differ from their checksums. Hold the store's lock.

    After this, a folder that exists is whole, so a run needs no other test before it reuses one.
    By default a file is read only if it was written to since it was last read.
    """
    discarded = []
    with stored_hashes(store) as hashes:
        for folder in store.derived_folders():
            if damage := folder_damage(store, folder, hasher or hashes.cached):
                log.warning("%s. What a run needs of that folder is made again.", describe(damage))
                remove_folder(folder)
                discarded.append(folder)
    return discarded


def remove_folder(folder: Path) -> None:
    """The folder leaves its place in one step, which needs no free space."""
    leaving = folder.with_name(f".{uuid.uuid4().hex[:8]}")
    rename(folder, leaving)
    shutil.rmtree(leaving, ignore_errors=True)
