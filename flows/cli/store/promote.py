"""`aisfuel promote`: make a past run, or a trial, the year's current run."""

import sys
from argparse import ArgumentParser, Namespace

from aisfuel.flows.cli.cases.common import add_places, settings_and_out
from aisfuel.flows.cli.options import store_path


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("run_id", metavar="RUN_ID", help="from the view `runs`")
    add_places(parser)


def main(args: Namespace) -> None:
    from aisfuel.verification.audit.repair import promote
    from aisfuel.verification.pipeline.reports import Reports, write_reports
    from aisfuel.verification.store.layout import Store

    store = Store.open(store_path(args))
    before, run = promote(store, args.run_id)
    instead = f", in place of {before.run_id}" if before and before.run_id != run.run_id else ""
    print(f"Run {run.run_id} is now the current run of {run.year}{instead}.")
    sys.stdout.flush()
    settings, out = settings_and_out(store.root, run.run_id, args.out)
    print("Reports:", write_reports(Reports(str(run.year), store.root, run.run_id, out, settings)))
