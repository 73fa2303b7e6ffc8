"""From the paths that a user gives to the files that they mean."""

import glob
import os
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath

from verification.errors import InputError

_LITTER = ("thumbs.db", "desktop.ini", "__macosx")
_DOCUMENTS = (".md", ".pdf", ".doc", ".docx", ".png", ".jpg", ".md5", ".sha256", ".crc", ".toml")


def find_files(paths: Sequence[Path]) -> list[Path]:
    """The files behind files, folders and globs, sorted, each once.

    A folder gives everything below it, but for hidden files, lock files and documents.
    """
    found: dict[Path, Path] = {}
    for path in paths:
        matches = [path] if path.exists() else _glob(path)
        if not matches:
            raise InputError(f"{path}: no such file or folder. Check the path.")
        for match in matches:
            for file in _below(match) if match.is_dir() else [match]:
                found.setdefault(file.resolve(), file)
    return sorted(found.values())


def is_data(name: PurePath) -> bool:
    """False for what operating systems, editors and vendors leave beside the data."""
    lower = name.name.lower()
    return not (
        lower.startswith((".", "~$", "readme", "license", "licence", "_success"))
        or lower in _LITTER
        or lower.endswith(_DOCUMENTS)
    )


def _glob(pattern: Path) -> list[Path]:
    # The folders that exist are taken as they are spelt, even with brackets in their names.
    root = next(parent for parent in pattern.parents if parent.exists())
    names = glob.glob(str(pattern.relative_to(root)), root_dir=root, recursive=True)  # noqa: PTH207
    return [root / name for name in sorted(names) if is_data(Path(name))]


def _below(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise error

    seen = {folder.resolve()}
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        real = {Path(parent, name).resolve(): name for name in sorted(folders)}
        folders[:] = [
            name for path, name in real.items() if path not in seen and is_data(Path(name))
        ]
        seen.update(real)
        yield from (Path(parent, name) for name in sorted(names) if is_data(Path(name)))
