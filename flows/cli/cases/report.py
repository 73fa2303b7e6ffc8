"""`aisfuel report`: reports and drafts from the store."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from aisfuel.flows.cli.options import add_store_option, store_path

if TYPE_CHECKING:
    from aisfuel.schemas.settings import Settings

FORMATS = ("html", "pdf", "json", "letter", "statement", "appendix-ix")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "imos", nargs="*", type=imo_number, metavar="IMO", help="default: the whole fleet"
    )
    parser.add_argument(
        "--format",
        choices=FORMATS,
        default="html",
        help="the report as html (default), pdf or json; a draft letter of inquiry; "
        "a draft Statement of Compliance; or the Appendix IX data as CSV",
    )
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--year", type=int, help="default: the ship's latest")
    which.add_argument("--run", metavar="RUN_ID", help="a trial or a past run")
    add_places(parser)


def main(args: Namespace) -> None:
    from aisfuel.verification.report.request import write_reports
    from aisfuel.verification.report.results import current_run_id

    store = store_path(args)
    run_id = args.run or current_run_id(store, args.imos, args.year)
    settings, out = settings_and_out(store, run_id, args.out)
    for path in write_reports(store, run_id, args.imos, args.format, out, settings):
        print(path)


def imo_number(text: str) -> int:
    if match := re.fullmatch(r"(?:IMO ?)?([0-9]{1,12})", text.strip(), re.IGNORECASE):
        return int(match[1])
    raise ArgumentTypeError(f"{text!r} is not an IMO number, such as 9074729")


def add_places(parser: ArgumentParser) -> None:
    add_store_option(parser)
    parser.add_argument("--out", type=Path, help="the reports' folder (default: the run's)")


def settings_and_out(store: Path, run_id: str, out: Path | None) -> tuple["Settings", Path]:
    """Today's settings of the run's folder, and where its reports go."""
    from aisfuel.flows.settings import load_settings
    from aisfuel.verification.store.layout import Store
    from aisfuel.verification.store.runs import all_runs, find_run

    opened = Store.open(store)
    run = find_run(all_runs(opened), run_id)
    folder = (opened.root / run.folder).resolve()
    settings = load_settings(folder, out=out)
    written = folder / (run.settings["run"]["out"] or "reports")
    # A store that was moved without its reports must not scatter files near its new place.
    return settings, settings.run.out or (written if written.is_dir() else Path("reports"))
