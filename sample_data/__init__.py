"""A synthetic fleet, and the seeded script that makes it: `python -m sample_data.make`."""

import filecmp
import shutil
from pathlib import Path

from verification.errors import InputError

FOLDER = Path(__file__).with_name("fleet")


def copy_to(folder: Path) -> None:
    """Copy the sample run folder. A file of the user's is never overwritten."""
    copies = {
        source: Path(folder) / source.relative_to(FOLDER)
        for source in sorted(FOLDER.rglob("*"))
        if source.is_file()
    }
    for source, copy in copies.items():
        if copy.exists() and not filecmp.cmp(source, copy, shallow=False):
            raise InputError(f"{copy}: exists, and the sample would replace it. Name a new folder.")
    for source, copy in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, copy)
