"""Options that several commands share."""

import os
import re
import shlex
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from aisfuel.verification.errors import InputError

if TYPE_CHECKING:
    from aisfuel.schemas.settings import Settings

FORMATS = ("table", "csv", "json")


def add_store_option(parser: ArgumentParser) -> None:
    """Where the store is: in a run's folder, or anywhere with --store."""
    if not any(action.dest == "folder" for action in parser._actions):
        parser.add_argument(
            "--folder", type=Path, help="the run's folder, also without --folder (default: here)"
        )
    parser.add_argument("--store", type=Path, help="the store (default: FOLDER/store)")


def with_folder_flag(parser: ArgumentParser, words: Sequence[str]) -> list[str]:
    """A command's words, with --folder put before the first bare one that names a folder.

    So `report demo 9000015` and `query SQL demo` work, whatever else the command takes.
    """
    flags = {flag: action for action in parser._actions for flag in action.option_strings}
    if "--folder" not in flags or any(word.startswith("--folder") for word in words):
        return list(words)
    positionals = [action for action in parser._actions if not action.option_strings]
    choices = {choice for action in positionals for choice in action.choices or ()}
    values_due = 0
    for place, word in enumerate(words):
        if word.startswith("-"):
            named = flags.get(word) or next(
                (a for f, a in flags.items() if f.startswith(word)), None
            )
            count = named.nargs if named else 0
            values_due = len(words) if count in ("+", "*") else int(count != 0)
        elif values_due:
            values_due -= 1
        elif not positionals or (word not in choices and _names_a_folder(word)):
            return [f"--folder={word}", *words[:place], *words[place + 1 :]]
    return list(words)


def _names_a_folder(word: str) -> bool:
    """An IMO number or a run's id may happen to be the name of a folder here too."""
    return os.path.isdir(word) and not re.fullmatch(r"\d{7}|\d{8}-\d{6}-\w+", word)  # noqa: PTH112


def add_format_option(parser: ArgumentParser) -> None:
    parser.add_argument("--format", choices=FORMATS, default="table", help="default: table")


def add_run_options(parser: ArgumentParser) -> None:
    """The folder, and the settings of [run] that have a flag."""
    parser.add_argument("folder", nargs="?", type=Path, default=Path(), help="default: here")
    several = {"type": Path, "nargs": "+", "action": "extend", "metavar": "PATH"}
    flags: dict[str, dict[str, Any]] = {
        "ais": several
        | {"help": "AIS files, folders, globs or URLs (default: FOLDER/ais)", "type": str},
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
        "notify": {"help": "Apprise URL or Prefect block to tell of failures and changes"}
        | {"action": "append", "metavar": "URL"},
    }
    for name, options in flags.items():
        parser.add_argument(f"--{name.replace('_', '-')}", **options)
    parser.set_defaults(run_flags=tuple(flags))


def run_flags(args: Namespace) -> dict[str, Any]:
    """The settings of [run] that were given as flags."""
    return {name: value for name in args.run_flags if (value := getattr(args, name)) is not None}


def store_path(args: Namespace) -> Path:
    """The store that --store names, or else that of the run's folder and its settings."""
    from aisfuel.verification.store.layout import Store, is_store

    if args.store:
        return Store.find(args.store).root
    if (folder := args.folder or Path()) == Path():
        named = settings_beside(Path.cwd()).run.store
    elif folder.is_dir():
        from aisfuel.flows.settings import load_settings

        named = load_settings(folder).run.store
    else:
        raise InputError(f"{folder} is not a folder. Give the folder that you gave `aisfuel run`.")
    for store in [named] if named else [folder / "store", folder]:
        if is_store(store):
            return store
    raise InputError(_no_store(folder, named))


def _no_store(folder: Path, named: Path | None) -> str:
    """Say what to type, with the name of a folder that has a store if one is in sight."""
    run_it = f"`aisfuel run {shlex.quote(str(folder))}`"
    if named:
        return f"{named} is not a store. Make it with {run_it}, or give --store."
    where = "this folder" if folder == Path() else folder
    found = sorted(shlex.quote(str(f.parents[1])) for f in folder.glob("*/store/format.json"))
    if found:
        return (
            f"{where} has no store. Add the run's folder to the command: {' or '.join(found[:3])}"
        )
    return (
        f"{where} has no store. Make one with {run_it}, "
        "or add the run's folder or --store to the command."
    )


def settings_beside(path: Path) -> "Settings":
    """The settings of the nearest folder that has any.

    That is `path`'s, the one above, the one whose `ais` or `reported` holds it, or this one.
    """
    from aisfuel.flows.settings import FILE_NAME, load_settings  # a query with --store does without

    folder = Path(os.path.normpath(path.absolute()))
    folder = folder if folder.is_dir() else folder.parent
    above = (f.parent for f in folder.parents if f.name in ("ais", "reported", "onboard"))
    nearest = (f for f in (folder, folder.parent, *above) if (f / FILE_NAME).is_file())
    return load_settings(next(nearest, Path.cwd()))
