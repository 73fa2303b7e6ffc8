"""Lists of SHA-256 checksums, in the format that `sha256sum --check` reads.

A folder that the store builds holds its own list, `checksums.sha256`. A folder of append-only
records, such as `decisions/`, has its list beside it, so that the loss of the folder shows too.
"""

import hashlib
import os
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from aisfuel.verification.errors import InputError
from aisfuel.verification.store.atomic import write_atomically

SUFFIX = ".sha256"
FOLDER_LIST = f"checksums{SUFFIX}"

# The last line holds the hash of the others, so that a damaged list accuses no sound file.
_LAST_LINE = b"# SHA-256 of the lines above: "
_ENTRY = re.compile(r"([0-9a-f]{64})  (.*?)\n(?=[0-9a-f]{64}  |\Z)", re.DOTALL)

Hasher = Callable[[Path], str]


class Damage(NamedTuple):
    path: Path
    fault: str

    def __str__(self) -> str:
        return f"{self.path} {self.fault}"


class DamagedListError(ValueError):
    """A list of checksums does not match its own last line."""


def sha256_of(file: Path) -> str:
    with file.open("rb") as handle:
        return hashlib.file_digest(handle, "sha256").hexdigest()


def format_list(hashes: Mapping[str, str]) -> bytes:
    lines = "".join(f"{sha256}  {name}\n" for name, sha256 in hashes.items())
    body = lines.encode(errors="surrogateescape")
    return body + _LAST_LINE + hashlib.sha256(body).hexdigest().encode() + b"\n"


def read_list(file: Path) -> dict[str, str]:
    """The hash of each name. Names are relative to the folder that holds the list."""
    body, _, own_hash = file.read_bytes().rpartition(_LAST_LINE)
    if own_hash != hashlib.sha256(body).hexdigest().encode() + b"\n":
        raise DamagedListError(file)
    return {name: sha256 for sha256, name in _ENTRY.findall(body.decode(errors="surrogateescape"))}


def folder_list(folder: Path) -> bytes:
    """The content of the `checksums.sha256` of a finished folder."""
    files = (file for file in sorted(folder.rglob("[!.]*")) if file.is_file())
    return format_list({file.relative_to(folder).as_posix(): sha256_of(file) for file in files})


def record_list(folder: Path) -> Path:
    """Where the checksums of a folder of append-only records are."""
    return folder.with_name(folder.name + SUFFIX)


def register(folder: Path) -> None:
    """Add the checksums of the new files in a folder of records. Hold its lock meanwhile.

    A file that a killed writer left unlisted counts as a record, and is listed the next time.
    """
    listing = record_list(folder)
    try:
        hashes = read_list(listing) if listing.exists() else {}
    except DamagedListError:
        raise damaged_records([Damage(listing, "has changed")]) from None
    # Strings, since a season has thousands of records and Paths are slow to make.
    places = (
        (Path(place).relative_to(folder.parent).as_posix(), n) for place, _, n in os.walk(folder)
    )
    names = sorted(f"{place}/{n}" for place, files in places for n in files if n[0] != ".")
    new = {name: sha256_of(folder.parent / name) for name in names if name not in hashes}
    if new:
        write_atomically(listing, format_list(hashes | new))


def require(file: Path) -> None:
    """Raise unless this record, such as an attachment, is as it was registered."""
    if not file.is_file():  # even after a repair has taken it off the list
        raise InputError(
            f"the store is damaged: {file} is missing. Restore it from a backup. Without one, "
            "attach the file again, or withdraw the Statement and issue a new one."
        )
    for listing in (record_list(folder) for folder in file.parents if folder.name):
        if listing.is_file():
            name = file.relative_to(listing.parent).as_posix()
            if damage := find_damage(listing, only=name.__eq__):
                raise damaged_records(damage)
            return


def find_damage(
    listing: Path, hasher: Hasher = sha256_of, only: Callable[[str], bool] = bool
) -> list[Damage]:
    """What differs from a list of checksums, among the names that `only` accepts."""
    try:
        hashes = read_list(listing)
    except DamagedListError:
        return [Damage(listing, "has changed")]
    except (FileNotFoundError, NotADirectoryError):
        return [Damage(listing, "is missing")]
    found = (compare(listing.parent / n, hashes[n], hasher) for n in hashes if only(n))
    return [damage for damage in found if damage]


def compare(file: Path, sha256: str, hasher: Hasher = sha256_of) -> Damage | None:
    try:
        return None if hasher(file) == sha256 else Damage(file, "has changed")
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError):
        return Damage(file, "is missing")


def cut_short(folder: Path) -> list[Damage]:
    """The Parquet files that lack their last bytes, which shows without a checksum."""
    damage = []
    for file in sorted(folder.glob("*.parquet")):
        with file.open("rb") as handle:
            handle.seek(max(file.stat().st_size - 4, 0))
            if handle.read() != b"PAR1":
                damage.append(Damage(file, "is cut short"))
    return damage


def describe(damage: Iterable[Damage]) -> str:
    """The first fault, and the number of the others."""
    first, *others = damage
    return str(first) + (f", and {len(others)} more files are damaged" if others else "")


def damaged_records(damage: Iterable[Damage]) -> InputError:
    return InputError(
        f"the store is damaged: {describe(damage)}. What people recorded cannot be rebuilt: "
        "restore it from a backup. Without one, `aisfuel check --repair` sets it aside."
    )
