"""`aisfuel diff`: what changed for each ship between two runs."""

import logging
from argparse import ArgumentParser, Namespace

from aisfuel.flows.cli.options import add_format_option, add_store_option, store_path
from aisfuel.flows.cli.output import print_rows
from aisfuel.verification.cases.changes import verdict_changes
from aisfuel.verification.errors import InputError
from aisfuel.verification.store.changes import COLUMNS, changed_basis, changes, run_before
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Run, all_runs, find_run


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("before", nargs="?", help="a run id (default: the one before AFTER)")
    parser.add_argument("after", nargs="?", help="a run id (default: the latest run)")
    add_format_option(parser)
    add_store_option(parser)


def main(args: Namespace) -> None:
    store = Store.open(store_path(args))
    if not (runs := all_runs(store)):
        raise InputError(f"{store.root} holds no finished run. Run `aisfuel run` first.")
    after = find_run(runs, args.after) if args.after else runs[-1]
    before = find_run(runs, args.before) if args.before else run_before(runs, after)
    print_changes(store, before, after, args.format)


def print_changes(store: Store, before: Run, after: Run, format: str) -> None:
    """A table starts with the verdicts that changed. CSV and JSON hold only the figures."""
    log = logging.getLogger("aisfuel")
    rows = changes(store, before, after)
    ships = len({row[0] for row in rows})
    if rows and format == "table":
        moved = verdict_changes(store, before, after)
        print(f"Verdicts that changed: {len(moved) or 'none'}", *moved, sep="\n  ", flush=True)
        rows = [row for row in rows if row[1] != "inputs_hash"]
    for line in changed_basis(before, after):
        log.info("%s", line)
    log.info("Ships that differ from run %s to run %s: %d", before.run_id, after.run_id, ships)
    if format != "table":
        print_rows(COLUMNS, rows, format)
    elif rows:
        print()
        print_rows(COLUMNS, rows)
