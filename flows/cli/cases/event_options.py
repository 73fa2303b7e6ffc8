"""What the commands that record a case's events share."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from aisfuel.flows.cli.cases.common import add_signer, imo_number, signer
from aisfuel.flows.cli.options import add_store_option, store_path

if TYPE_CHECKING:
    from aisfuel.verification.cases.events import Attachment
    from aisfuel.verification.store.layout import Store


def add_case_options(parser: ArgumentParser) -> None:
    parser.add_argument("imos", nargs="+", type=imo_number, metavar="IMO", help="one ship or more")
    add_signer(parser, "records it")
    parser.add_argument("--year", type=int, help="default: the ship's latest")
    add_store_option(parser)


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a date such as 2026-04-30") from None


def named_cases(args: Namespace) -> tuple["Store", list[dict[str, Any]], str]:
    """The store, the verdicts of the ships that were named, and who is acting."""
    from aisfuel.verification.report.results import current_run_id, named_verdicts, open_run
    from aisfuel.verification.store.layout import Store

    store = store_path(args)
    with open_run(store, current_run_id(store, args.imos, args.year)) as (con, _):
        cases = named_verdicts(con, args.imos)
    return Store.open(store), cases, signer(args)


def attachment(path: Path | None) -> "Attachment | None":
    from aisfuel.verification.cases.events import Attachment

    return Attachment(path.name, path.read_bytes()) if path else None


def confirm(store: "Store", cases: list[dict[str, Any]], what: str) -> None:
    from aisfuel.verification.store.views import write_catalog

    for case in cases:
        print(f"IMO {case['imo']}, {case['year']}: {what}")
    write_catalog(store)
