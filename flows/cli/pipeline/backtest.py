"""`aisfuel backtest`: the expected fuel of ship-years, and its accuracy where the fuel is known."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from aisfuel.flows.cli.options import add_format_option, settings_beside
from aisfuel.flows.cli.output import print_rows


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="ship-years, as in `ship_years`")
    parser.add_argument(
        "--fit", type=Path, metavar="FILE", help="take peers and earlier years from this file"
    )
    parser.add_argument(
        "--out", type=Path, metavar="FILE.csv", help="write the rows with their expected fuel"
    )
    add_format_option(parser)


def main(args: Namespace) -> None:
    from aisfuel.verification.reconcile.expected.backtest import backtest

    result = backtest(args.file, settings_beside(args.file), fit=args.fit, out=args.out)
    print_rows(("measure", "value", "meaning"), result.measures, args.format)
    for warning in result.warnings:
        print(f"aisfuel: {warning}", file=sys.stderr)
    if args.out:
        print(f"Wrote {args.out}", file=sys.stderr)
