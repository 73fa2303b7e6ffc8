"""`aisfuel rerun`: repeat a past run, and show where the results differ."""

import logging
from argparse import ArgumentParser, Namespace

from aisfuel.flows.cli.options import add_format_option, add_store_option, store_path
from aisfuel.flows.cli.store.diff import print_changes


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("run_id", metavar="RUN_ID", help="from the view `runs`")
    add_format_option(parser)
    add_store_option(parser)


def main(args: Namespace) -> None:
    from aisfuel.verification.audit.rerun import rerun
    from aisfuel.verification.store.layout import Store

    store = Store.open(store_path(args))
    past, repeated = rerun(store, args.run_id)
    logging.getLogger("aisfuel").info("Stored as the trial %s.", repeated.run_id)
    print_changes(store, past, repeated, args.format)
