"""`aisfuel prune`: remove old runs and leftovers."""

from argparse import ArgumentParser, Namespace

from aisfuel.flows.cli.options import add_store_option, store_path
from aisfuel.verification.errors import InputError


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--keep", type=int, default=3, help="runs to keep a year (default: 3)")
    parser.add_argument("--dry-run", action="store_true", help="only say what would go")
    add_store_option(parser)


def main(args: Namespace) -> None:
    from aisfuel.verification.audit.prune import prune
    from aisfuel.verification.store.layout import Store

    if args.keep < 1:
        raise InputError("--keep must be 1 or more.")
    pruned = prune(Store.open(store_path(args)), args.keep, dry_run=args.dry_run)
    verb = "Would remove" if args.dry_run else "Removed"
    for run_id in pruned.runs:
        print(f"{verb} run {run_id}")
    print(f"{verb} {pruned.bytes_freed / 1e6:,.1f} MB. Runs kept: {pruned.kept_runs}.")
