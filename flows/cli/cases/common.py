"""What the commands on a ship-year share."""

import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from aisfuel.flows.cli.options import add_store_option
from aisfuel.verification.errors import FileInUseError, InputError

if TYPE_CHECKING:
    from aisfuel.schemas.settings import Settings


def imo_number(text: str) -> int:
    if match := re.fullmatch(r"(?:IMO ?)?([0-9]{1,12})", text.strip(), re.IGNORECASE):
        return int(match[1])
    raise ArgumentTypeError(f"{text!r} is not an IMO number, such as 9074729")


def add_places(parser: ArgumentParser) -> None:
    add_store_option(parser)
    parser.add_argument("--out", type=Path, help="the reports' folder (default: the run's)")


def add_signer(parser: ArgumentParser, acts: str) -> None:
    parser.add_argument("--by", metavar="NAME", help=f"who {acts} (default: your login name)")


def signer(args: Namespace) -> str:
    from aisfuel.verification.store.layout import user_name

    return user_name() if args.by is None else str(args.by)


def settings_and_out(store: Path, run_id: str, out: Path | None) -> tuple["Settings", Path]:
    """Today's settings of the run's folder, and where its reports go."""
    from aisfuel.flows.settings import load_settings
    from aisfuel.verification.store.layout import Store
    from aisfuel.verification.store.runs import all_runs, find_run

    opened = Store.open(store)
    run = find_run(all_runs(opened), run_id)
    folder = (opened.root / run.folder).resolve()
    settings = load_settings(folder, out=out)
    if logo := settings.report.logo:
        report = settings.report.model_copy(update={"logo": folder / logo.expanduser()})
        settings = settings.model_copy(update={"report": report})
    written = folder / (run.settings["run"]["out"] or "reports")
    # A store that was moved without its reports must not scatter files near its new place.
    return settings, settings.run.out or (written if written.is_dir() else Path("reports"))


@contextmanager
def after_recording(done: str, remedy: str = "report") -> Iterator[None]:
    """The record stands, so a fault in rewriting the reports must not look like its failure."""
    sys.stdout.flush()
    try:
        yield
    except (OSError, InputError) as error:
        advice = f"Close the file if it is open, and run `aisfuel {remedy}`."
        if isinstance(error, FileInUseError):
            fault = str(FileInUseError(Path(error.filename), advice))
        else:
            fault = f"{str(error).rstrip('.')}. {advice}"
        print(f"aisfuel: {done}, but a report could not be rewritten: {fault}", file=sys.stderr)
