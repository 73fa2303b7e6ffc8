"""`aisfuel query`: read-only SQL over the views."""

from argparse import ArgumentParser, Namespace
from itertools import chain

from aisfuel.flows.cli.options import add_format_option, add_store_option, store_path
from aisfuel.flows.cli.output import print_rows


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("sql", metavar="SQL", help="such as 'SELECT * FROM verdicts'")
    add_format_option(parser)
    add_store_option(parser)
    parser.add_argument("--run", metavar="RUN_ID", help="show this run, not the current ones")


def main(args: Namespace) -> None:
    from aisfuel.verification.store.query import open_query

    with open_query(store_path(args), args.sql, args.run) as result:
        names = [column[0] for column in result.description]
        print_rows(
            names, chain.from_iterable(iter(lambda: result.fetchmany(4096), [])), args.format
        )
