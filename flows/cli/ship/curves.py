"""`aisfuel curves`: fuel-speed curves learned from an onboard log."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from datetime import date
from pathlib import Path

from aisfuel.flows.cli.cases.common import imo_number
from aisfuel.flows.cli.options import settings_beside


def configure(parser: ArgumentParser) -> None:
    add_log_options(parser)
    parser.add_argument(
        "--predict", type=Path, metavar="FILE", help="write DIR/predictions.csv for these rows"
    )
    parser.add_argument(
        "--until", type=iso_date, metavar="DATE", help="learn from no row after this day"
    )
    parser.add_argument(
        "--by-voyage", action="store_true", help="find each voyage's profiles and curves too"
    )


def add_log_options(parser: ArgumentParser) -> None:
    parser.add_argument("log", type=Path, metavar="LOG", help="noon reports or sensor data")
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="for a run to use it: onboard/IMO"
    )
    parser.add_argument("--imo", type=imo_number, metavar="N", help="the ship")


def iso_date(text: str) -> date:
    try:
        if 1970 <= (day := date.fromisoformat(text)).year < 2200:
            return day
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a date such as 2024-03-31")


def main(args: Namespace) -> None:
    from aisfuel.verification.ingest.onboard.reader import read_log, read_rows
    from aisfuel.verification.onboard.curves.fit import by_voyage, learn_curves, predict
    from aisfuel.verification.onboard.curves.page import curves_page, headline
    from aisfuel.verification.onboard.pages import write_results

    settings = settings_beside(args.log)
    log = read_log(args.log, settings, args.imo)
    asked = read_rows(args.predict, settings) if args.predict else None
    curves = learn_curves(log, settings.onboard, args.until)
    voyages = by_voyage(curves, settings.onboard) if args.by_voyage else {}
    tables, notes = curves.tables | voyages, list(log.notes)
    if asked:
        tables["predictions"] = predict(curves.model, asked)
        notes += [f"{args.predict}: {note}" for note in asked.notes]
    inputs = [args.log, *([args.predict] if asked else [])]
    page = ("curves.html", curves_page(curves, voyages))
    written = write_results(args.out, page, curves.model, tables, inputs)
    for note in notes:
        print(f"aisfuel: {note}", file=sys.stderr)
    banner = headline(curves)
    print(f"{banner.label}. {banner.text}")
    for p in curves.profiles.itertuples():
        print(
            f"Profile {p.profile}: {p.lowest_t_per_day:.1f} to {p.highest_t_per_day:.1f} t/day, "
            f"exponent {p.exponent:.2f}".removesuffix(", exponent nan")
        )
    print(f"Wrote {written}", file=sys.stderr)
