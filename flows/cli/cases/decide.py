"""`aisfuel decide`: record the verifier's decision, and bring the reports up to date."""

import sys
from argparse import ArgumentParser, Namespace

from aisfuel.flows.cli.cases.report import add_places, imo_number, settings_and_out
from aisfuel.flows.cli.options import store_path


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("imos", nargs="+", type=imo_number, metavar="IMO", help="one ship or more")
    parser.add_argument("decision", choices=("accepted", "corrected", "rejected"))
    parser.add_argument("--reason", required=True, help="why")
    parser.add_argument("--by", metavar="NAME", help="who decides (default: your login name)")
    parser.add_argument("--year", type=int, help="default: the ship's latest")
    add_places(parser)


def main(args: Namespace) -> None:
    from aisfuel.verification.report.request import decide, refresh
    from aisfuel.verification.report.results import current_run_id
    from aisfuel.verification.store.layout import user_name

    store = store_path(args)
    run_id = current_run_id(store, args.imos, args.year)
    _, out = settings_and_out(store, run_id, args.out)
    by = user_name() if args.by is None else args.by
    for row in decide(store, run_id, args.imos, args.decision, by, args.reason):
        was = f", replacing {row['decision']}" if row["decision"] else ""
        print(f"IMO {row['imo']}, {row['year']} ({row['verdict']}): {args.decision} by {by}{was}")
    sys.stdout.flush()
    try:
        refresh(store, run_id, args.imos, out)
    except OSError as error:  # the decision stands, so it must not look as if it failed
        print(
            f"aisfuel: the decision is recorded, but a report could not be rewritten: {error}. "
            "Close the file if it is open, and run `aisfuel report`.",
            file=sys.stderr,
        )
