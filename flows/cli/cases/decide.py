"""`aisfuel decide`: record the verifier's decision, and bring the reports up to date."""

import logging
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


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("imos", nargs="+", type=imo_number, metavar="IMO", help="one ship or more")
    parser.add_argument("decision", choices=("accepted", "corrected", "rejected"))
    parser.add_argument("--reason", required=True, help="why")
    add_signer(parser, "decides")
    parser.add_argument("--year", type=int, help="default: the ship's latest")
    add_places(parser)


def main(args: Namespace) -> None:
    from aisfuel.verification.report.request import decide, decision_warnings, refresh
    from aisfuel.verification.report.results import current_run_id

    store, by = store_path(args), signer(args)
    run_id = current_run_id(store, args.imos, args.year)
    settings, out = settings_and_out(store, run_id, args.out)
    for row in decide(store, run_id, args.imos, args.decision, by, args.reason):
        was = f", replacing {row['decision']}" if row["decision"] else ""
        print(f"IMO {row['imo']}, {row['year']} ({row['verdict']}): {args.decision} by {by}{was}")
    with after_recording("the decision is recorded"):
        for warning in decision_warnings(store, run_id, args.imos):
            logging.getLogger("aisfuel").warning("Warning: %s", warning)
        refresh(store, run_id, args.imos, out, settings)
