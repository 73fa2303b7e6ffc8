"""`aisfuel rpm`: speed and fuel from the revolutions in an onboard log."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from aisfuel.flows.cli.options import settings_beside
from aisfuel.flows.cli.ship.curves import add_log_options

_SFOC_RANGE_G_KWH = 100, 400


def configure(parser: ArgumentParser) -> None:
    add_log_options(parser)
    parser.add_argument(
        "--ships",
        type=Path,
        required=True,
        metavar="FILE",
        help="the register, for hull and engine",
    )
    parser.add_argument(
        "--sfoc",
        type=_point,
        nargs="+",
        metavar="RPM:G_KWH",
        help="the engine's SFOC by rpm (default: the register's, on IMO4's part-load curve)",
    )


def main(args: Namespace) -> None:
    from aisfuel.verification.ingest.onboard.reader import read_log
    from aisfuel.verification.onboard.pages import write_results
    from aisfuel.verification.onboard.performance.measure import read_particulars
    from aisfuel.verification.onboard.rpm.page import headline, rpm_page
    from aisfuel.verification.onboard.rpm.solve import solve_log
    from aisfuel.verification.route.sources import from_register

    settings = settings_beside(args.log)
    log = read_log(args.log, settings, args.imo)
    imo = read_particulars(args.ships, log.imo, settings.input)["imo"]
    subject = from_register(args.ships, imo, settings)
    log.notes.extend(subject.notes)
    result = solve_log(log, subject.ship, settings, dict(args.sfoc or []))
    log.notes.extend(f"Assumed {a.field} = {a.value} ({a.basis})." for a in subject.assumptions)
    tables = {"from_rpm": result.rows, "rpm_scores": result.scores}
    page = ("rpm.html", rpm_page(result))
    written = write_results(args.out, page, None, tables, [args.log, args.ships])
    for note in log.notes:
        print(f"aisfuel: {note}", file=sys.stderr)
    banner = headline(result)
    print(f"{banner.label}. {banner.text}")
    print(f"Wrote {written}", file=sys.stderr)


def _point(text: str) -> tuple[float, float]:
    try:
        rpm, g_kwh = map(float, text.split(":"))
        if 0 < rpm < 1e4 and _SFOC_RANGE_G_KWH[0] <= g_kwh <= _SFOC_RANGE_G_KWH[1]:
            return rpm, g_kwh
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not an rpm and its SFOC in g/kWh, such as 80:172")
