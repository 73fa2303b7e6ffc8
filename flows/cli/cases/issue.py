"""`aisfuel issue`: turn a decided ship-year into a numbered Statement of Compliance."""

import logging
import sys
from argparse import ArgumentParser, Namespace
from collections import defaultdict

from aisfuel.flows.cli.cases.common import (
    add_places,
    add_signer,
    after_recording,
    imo_number,
    settings_and_out,
    signer,
)
from aisfuel.flows.cli.options import store_path
from aisfuel.verification.errors import InputError

log = logging.getLogger("aisfuel")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("imos", nargs="*", type=imo_number, metavar="IMO", help="one ship or more")
    parser.add_argument(
        "--all", action="store_true", help="every decided ship that can have one and has none"
    )
    parser.add_argument(
        "--corrective-plan",
        metavar="REFERENCE",
        help="record the ship's verified corrective action plan, due after an E or a third D",
    )
    add_signer(parser, "issues")
    parser.add_argument("--year", type=int, help="default: the ship's latest")
    add_places(parser)


def main(args: Namespace) -> None:
    from aisfuel.verification.report.documents.issuing import awaiting_statement, copy_issued, issue
    from aisfuel.verification.report.request import refresh
    from aisfuel.verification.report.results import current_run_id

    if args.all == bool(args.imos) or (args.all and args.corrective_plan):
        raise InputError("give the IMO number of a ship or more, or else --all with no plan.")
    store, imos = store_path(args), args.imos
    run_id = current_run_id(store, imos, args.year)
    settings, out = settings_and_out(store, run_id, args.out)
    if args.all:
        waiting = awaiting_statement(store, run_id)
        for reason in filter(None, waiting.values()):
            log.warning("Not issued: %s", reason)
        if not (imos := [imo for imo, reason in waiting.items() if not reason]):
            raise InputError("no ship is ready for a Statement, so nothing was issued.")
    issued = issue(store, run_id, imos, signer(args), settings.report, args.corrective_plan)
    warned = defaultdict(list)
    for row in issued:
        rated = f", rated {row['rating']}" if row["rating"] else ""
        print(
            f"IMO {row['imo']}, {row['year']}: Statement {row['number']} issued by "
            f"{row['issued_by']}{rated}, valid until {row['valid_until']}"
        )
        for warning in row["warnings"]:
            warned[warning].append(row["number"])
    sys.stdout.flush()
    for warning, numbers in warned.items():
        log.warning("Warning on Statement %s: %s", ", ".join(numbers), warning)
    with after_recording("the Statement is issued", "report --format statement --issued"):
        for row in issued:
            print(copy_issued(store, row, out))
        refresh(store, run_id, imos, out, settings)
