"""`aisfuel performance`: the speed loss in an onboard log, by ISO 19030 and MISO."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from aisfuel.flows.cli.options import settings_beside
from aisfuel.flows.cli.ship.curves import add_log_options, iso_date


def configure(parser: ArgumentParser) -> None:
    add_log_options(parser)
    parser.add_argument(
        "--reference",
        type=Path,
        metavar="FILE",
        help="speed-power curves of the clean ship (default: fitted to the log)",
    )
    parser.add_argument("--ships", type=Path, metavar="FILE", help="the register, for its size")
    for flag, what in (("--docking", "left dry dock"), ("--maintenance", "was cleaned afloat")):
        parser.add_argument(
            flag,
            type=iso_date,
            action="append",
            default=[],
            metavar="DATE",
            help=f"a day on which the ship {what}; may be repeated",
        )


def main(args: Namespace) -> None:
    from aisfuel.verification.ingest.onboard.reader import read_log, read_reference
    from aisfuel.verification.onboard.pages import write_results
    from aisfuel.verification.onboard.performance.measure import History, measure, read_particulars
    from aisfuel.verification.onboard.performance.page import performance_page, summary

    settings = settings_beside(args.log)
    curves = read_reference(args.reference, settings) if args.reference else None
    log = read_log(args.log, settings, args.imo)
    history = History(
        particulars=read_particulars(args.ships, log.imo, settings.input) if args.ships else {},
        curves=curves,
        curves_name=args.reference.name if args.reference else "",
        dockings=args.docking,
        maintenance=args.maintenance,
    )
    performance = measure(log, history, settings.onboard)
    inputs = [path for path in (args.log, args.reference, args.ships) if path]
    page = ("performance.html", performance_page(performance))
    written = write_results(args.out, page, performance.speed_loss, performance.tables, inputs)
    for note in log.notes:
        print(f"aisfuel: {note}", file=sys.stderr)
    print(*summary(performance), sep="\n")
    print(f"Wrote {written}", file=sys.stderr)
