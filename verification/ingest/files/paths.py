"""From the paths that a user gives to the files that they mean."""

import glob
import os
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath

from aisfuel.verification.errors import InputError

_LITTER = ("thumbs.db", "desktop.ini", "__macosx")
_SIDE_FILES = (".md", ".md5", ".sha256", ".crc", ".toml")
_DOCUMENTS: tuple[str, ...] = (
    ".pdf",
    ".doc",
    ".docx",
    ".rtf",
    ".odt",
    ".hwp",
    ".hwpx",
    ".eml",
    ".msg",
)
_DOCUMENTS += (".png", ".jpg", ".jpeg", ".tif", ".tiff")


def find_files(paths: Sequence[Path], *, documents: bool = False) -> list[Path]:
    """The files behind files, folders and globs, sorted, each once.

    A folder gives everything below it, but for hidden files, lock files and (unless they
    are asked for) documents.
    """
    found: dict[Path, Path] = {}
    for path in paths:
        matches = [path] if path.exists() else _glob(path)
        matches = [m for m in matches if m == path or documents or not is_document(m)]
        if not matches:
            raise InputError(f"{path}: no such file or folder. Check the path.")
        for match in matches:
            for file in _below(match) if match.is_dir() else [match]:
                if file == match or documents or not is_document(file):
                    found.setdefault(file.resolve(), file)
    return sorted(found.values())


def is_data(name: PurePath) -> bool:
    """False for what operating systems, editors and vendors leave beside the data."""
    return not (_is_litter(name) or is_document(name))


def is_document(name: PurePath) -> bool:
    """True for a letter, a scan and the like, which only a person can read."""
    return name.name.lower().endswith(_DOCUMENTS)


def _is_litter(name: PurePath) -> bool:
    lower = name.name.lower()
    return (
        lower.startswith((".", "~$", "readme", "license", "licence", "_success"))
        or lower in _LITTER
        or lower.endswith(_SIDE_FILES)
    )


def _glob(pattern: Path) -> list[Path]:
    # The folders that exist are taken as they are spelt, even with brackets in their names.
    root = next(parent for parent in pattern.parents if parent.exists())
    names = glob.glob(str(pattern.relative_to(root)), root_dir=root, recursive=True)  # noqa: PTH207
    return [root / name for name in sorted(names) if not _is_litter(Path(name))]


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
        yield from (Path(parent, name) for name in sorted(names) if not _is_litter(Path(name)))
