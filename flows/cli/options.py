"""Options that several commands share."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from aisfuel.schemas.settings import Settings

FORMATS = ("table", "csv", "json")


def add_store_option(parser: ArgumentParser) -> None:
    parser.add_argument("--store", type=Path, help="the store (default: ./store)")


def add_format_option(parser: ArgumentParser) -> None:
    parser.add_argument("--format", choices=FORMATS, default="table", help="default: table")


def add_run_options(parser: ArgumentParser) -> None:
    """The folder, and the settings of [run] that have a flag."""
    parser.add_argument("folder", nargs="?", type=Path, default=Path(), help="default: here")
    several = {"type": Path, "nargs": "+", "action": "extend", "metavar": "PATH"}
    flags: dict[str, dict[str, Any]] = {
        "ais": {"help": "AIS files, folders or globs (default: FOLDER/ais)"} | several,
        "ships": {"help": "the register (default: FOLDER/ships.csv)", "type": Path},
        "reported": {"help": "reports and logs (default: FOLDER/reported.csv)"} | several,
        "weather": {"help": "weather files (default: FOLDER/weather)"} | several,
        "mrv": {"help": "EMSA's EU MRV workbooks (default: FOLDER/mrv)"} | several,
        "peers": {"help": "ship-years as extra peers (default: FOLDER/peers.csv)", "type": Path},
        "year": {"help": "year to verify", "type": int},
        "method": {"help": "auto (default), cube, imo4, iso15016, iso15016-2002 or learned"},
        "store": {"help": "the store (default: FOLDER/store)", "type": Path},
        "out": {"help": "where the reports go (default: FOLDER/reports)", "type": Path},
        "memory_mb": {"help": "memory to stay within (default: 2048)", "type": int},
        "dask_address": {"help": "Dask scheduler to run the shards on"},
    }
    for name, options in flags.items():
        parser.add_argument(f"--{name.replace('_', '-')}", **options)
    parser.set_defaults(run_flags=tuple(flags))


def run_flags(args: Namespace) -> dict[str, Any]:
    """The settings of [run] that were given as flags."""
    return {name: value for name in args.run_flags if (value := getattr(args, name)) is not None}


def store_path(args: Namespace) -> Path:
    """The store that the flag, the environment or this folder's settings name."""
    flag: Path | None = args.store
    return flag or settings_beside(Path.cwd()).run.store or Path("store")


def settings_beside(path: Path) -> "Settings":
    """The settings of the nearest folder that has any: `path`'s, the one above, or this one."""
    from aisfuel.flows.settings import FILE_NAME, load_settings  # a query with --store does without

    folder = Path(os.path.normpath(path.absolute()))
    folder = folder if folder.is_dir() else folder.parent
    nearest = (f for f in (folder, folder.parent) if (f / FILE_NAME).is_file())
    return load_settings(next(nearest, Path.cwd()))
