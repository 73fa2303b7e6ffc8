"""`aisfuel withdraw`: record that an issued Statement no longer stands."""

from argparse import ArgumentParser, Namespace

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


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("imo", type=imo_number, metavar="IMO", help="the ship")
    parser.add_argument("--reason", required=True, help="why")
    add_signer(parser, "withdraws")
    parser.add_argument("--year", type=int, help="needed if the ship has Statements for several")
    parser.add_argument("--number", help="the Statement's, if the ship has several for the year")
    add_places(parser)


def main(args: Namespace) -> None:
    from aisfuel.verification.report.documents.issuing import standing_numbers, withdraw
    from aisfuel.verification.report.request import refresh
    from aisfuel.verification.report.results import current_run_id

    store = store_path(args)
    numbers = [n for n in standing_numbers(store, args.imo, args.year) if args.number in (None, n)]
    if not numbers:
        which = f" {args.number}" * bool(args.number) + f" for {args.year}" * bool(args.year)
        raise InputError(f"IMO {args.imo} has no Statement{which} that stands.")
    if len(numbers) > 1:
        raise InputError(f"IMO {args.imo} has Statements {', '.join(numbers)}. Give --number.")
    row = withdraw(store, numbers[0], signer(args), args.reason)
    print(
        f"IMO {args.imo}, {row['year']}: Statement {numbers[0]} withdrawn by {row['withdrawn_by']}"
    )
    with after_recording("the Statement is withdrawn"):
        run_id = current_run_id(store, [], row["year"])
        settings, out = settings_and_out(store, run_id, args.out)
        refresh(store, run_id, [args.imo], out, settings)
