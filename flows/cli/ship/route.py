"""`aisfuel route`: the route of least fuel, beside the shortest or a sailed one."""

import math
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from aisfuel.flows.cli.cases.common import imo_number
from aisfuel.flows.cli.options import add_store_option, settings_beside, store_path
from aisfuel.flows.cli.output import print_rows
from aisfuel.verification.errors import InputError

if TYPE_CHECKING:
    from aisfuel.schemas.settings import Settings
    from aisfuel.verification.route.plan import Plan, Question
    from aisfuel.verification.route.sources import Subject

_OWN_TRIP = {"--ships": "ships", "--from": "origin", "--to": "destination", "--depart": "depart"}


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    place = "LAT,LON (write --from=-33.9,18.4 for the south), a port's name or its UN/LOCODE"
    add("--imo", type=imo_number, required=True, help="the ship")
    add("--ships", type=Path, metavar="FILE", help="the register")
    add("--from", dest="origin", metavar="PLACE", help=place)
    add("--to", dest="destination", metavar="PLACE", help="likewise")
    add("--depart", type=_time, metavar="TIME", help="such as 2025-01-20T06:00; UTC unless stated")
    add("--out", type=Path, required=True, metavar="FILE.geojson", help="the map goes beside it")
    add("--weather", type=Path, nargs="+", action="extend", metavar="PATH", help="files or folders")
    add("--speed", type=_positive, metavar="KN", help="default: the service or maximum speed")
    add("--draught", type=_positive, metavar="M", help="default: the design draught")
    add(
        "--avoid",
        type=_canals,
        nargs="+",
        action="extend",
        default=[],
        metavar="PLACE",
        help="suez, panama or red-sea; canals too small for the ship are avoided anyway",
    )
    add("--arrive-by", type=_time, metavar="TIME", help="the required time of arrival")
    add(
        "--algorithm",
        choices=("isochrone", "astar"),
        default="isochrone",
        help="default: isochrone",
    )
    add("--method", choices=("iso15016", "iso15016-2002", "imo4"), help="default: iso15016")
    add("--voyage", type=int, metavar="N", help="take the ship, ends and times from the store")
    add("--year", type=int, help="of the voyage (default: the ship's latest)")
    add_store_option(parser)


def main(args: Namespace) -> None:
    from aisfuel.verification.route.page import write_route
    from aisfuel.verification.route.plan import plan_route
    from aisfuel.verification.sea.weather import Weather

    if args.out.suffix.lower() not in (".geojson", ".json"):
        raise InputError(f"--out {args.out}: name a .geojson file. The map goes beside it.")
    subject, question, weather, settings = (_own_trip if args.voyage is None else _stored)(args)
    if args.method:
        route = settings.route.model_copy(update={"method": args.method})
        settings = settings.model_copy(update={"route": route})
    question = replace(question, avoid=[key for keys in args.avoid for key in keys])
    plan = plan_route(subject, question, Weather(weather, settings.iso), settings)
    geojson, page = write_route(plan, args.out)
    _print(plan)
    print(f"\nRoutes: {geojson}\nMap: {page}")


def _own_trip(args: Namespace) -> tuple["Subject", "Question", list[Path], "Settings"]:
    from aisfuel.verification.route.ends import read_end
    from aisfuel.verification.route.plan import Question
    from aisfuel.verification.route.sources import from_register

    if missing := [flag for flag, name in _OWN_TRIP.items() if getattr(args, name) is None]:
        raise InputError(f"Give {' and '.join(missing)}, or --voyage for a voyage in the store.")
    if args.store or args.year:
        raise InputError("--store and --year go with --voyage. Add it, or leave them out.")
    settings = settings_beside(args.ships)
    ends = read_end(args.origin), read_end(args.destination)
    question = Question(
        *ends, args.depart, args.arrive_by, args.speed, args.draught, args.algorithm
    )
    return from_register(args.ships, args.imo, settings), question, args.weather or [], settings


def _stored(args: Namespace) -> tuple["Subject", "Question", list[Path], "Settings"]:
    from aisfuel.flows.settings import load_settings
    from aisfuel.verification.report.results import current_run_id
    from aisfuel.verification.route.plan import Question
    from aisfuel.verification.route.sources import from_store, run_places

    if given := [flag for flag, name in _OWN_TRIP.items() if getattr(args, name) is not None]:
        raise InputError(
            f"--voyage takes its ship, ends and times from the store: drop {given[0]}."
        )
    store = store_path(args)
    run_id = current_run_id(store, [args.imo], args.year)
    folder, weather = run_places(store, run_id)
    settings = load_settings(folder)
    subject, voyage = from_store(store, run_id, args.imo, args.voyage, settings)
    question = Question(
        voyage.origin,
        voyage.destination,
        voyage.depart,
        args.arrive_by or voyage.arrive,
        args.speed,
        args.draught or voyage.draught_m,
        args.algorithm,
        voyage,
    )
    return subject, question, args.weather or weather, settings


def _print(plan: "Plan") -> None:
    from aisfuel.verification.route import page as route

    print("".join(filter(str.isprintable, route.title(plan))), route.basis(plan), sep="\n")
    for table in (route.leg_table(plan), route.total_table(plan)):
        print(f"\n{table.caption}")
        columns = [
            [cell.rjust(len(head)) if align == "r" else cell for cell in cells]
            for head, align, *cells in zip(table.head, table.align, *table.rows, strict=True)
        ]
        print_rows(table.head, zip(*columns, strict=True))
    assumed = ", ".join(each.field for each in plan.assumptions)
    notes = plan.notes + [f"Assumed, as the map's page shows: {assumed}."] * bool(assumed)
    print(*(f"\nNote: {note}" for note in notes), sep="")


def _canals(text: str) -> list[str]:
    """`suez,panama`, `Suez Canal` and `the Red Sea` are all understood."""
    from aisfuel.verification.sea.canals import CANALS

    keys = {key.replace("-", ""): key for key in CANALS}
    names = re.sub(r"\bthe\b|canal|[^a-z,]", "", text.lower()).split(",")
    if not all(name in keys for name in names):
        raise ArgumentTypeError(f"{text!r} is not one of {', '.join(CANALS)}")
    return [keys[name] for name in names]


def _time(text: str) -> datetime:
    try:
        time = datetime.fromisoformat(text.strip().removesuffix("UTC").strip())
    except ValueError:
        time = None
    if time is None or not 1900 <= time.year <= 2200:
        raise ArgumentTypeError(f"{text!r} is not a time such as 2025-01-20T06:00")
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)


def _positive(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise ArgumentTypeError(f"{text!r} is not a positive number")
    return value
