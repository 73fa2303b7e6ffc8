"""`aisfuel rerun`: repeat a past run, and show where the results differ."""

import logging
from argparse import ArgumentParser, Namespace

from flows.commands.diff import print_changes
from flows.options import add_format_option, add_store_option, store_path


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("run_id", metavar="RUN_ID", help="from the view `runs`")
    add_format_option(parser)
    add_store_option(parser)


def main(args: Namespace) -> None:
    from verification.pipeline.rerun import rerun
    from verification.store.layout import Store

    store = Store.open(store_path(args))
    past, repeated = rerun(store, args.run_id)
    logging.getLogger("verification").info("Stored as the trial %s.", repeated.run_id)
    print_changes(store, past, repeated, args.format)
