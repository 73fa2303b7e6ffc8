"""Options that several commands share."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from schemas.settings import Settings

FORMATS = ("table", "csv", "json")


def add_store_option(parser: ArgumentParser) -> None:
    parser.add_argument("--store", type=Path, help="the store (default: ./store)")


def add_format_option(parser: ArgumentParser) -> None:
    parser.add_argument("--format", choices=FORMATS, default="table", help="default: table")


def store_path(args: Namespace) -> Path:
    """The store that the flag, the environment or this folder's settings name."""
    flag: Path | None = args.store
    return flag or settings_beside(Path.cwd()).run.store or Path("store")


def settings_beside(path: Path) -> "Settings":
    """The settings of the nearest folder that has any: `path`'s, the one above, or this one."""
    from flows.settings import FILE_NAME, load_settings  # a query with --store does without

    folder = Path(os.path.normpath(path.absolute()))
    folder = folder if folder.is_dir() else folder.parent
    nearest = (f for f in (folder, folder.parent) if (f / FILE_NAME).is_file())
    return load_settings(next(nearest, Path.cwd()))
