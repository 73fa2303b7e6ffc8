"""A ship's fuel: as reported, as estimated, and the way from one to the other."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import PurePath

from aisfuel.schemas.fuels import CONSUMERS, FUELS
from aisfuel.schemas.reported import FUEL_TOTALS
from aisfuel.verification.figures import ratio
from aisfuel.verification.report.render.blocks import (
    Block,
    Chart,
    Colour,
    Section,
    Series,
    Table,
    Text,
)
from aisfuel.verification.report.render.words import (
    BLANK,
    MONTHS,
    amount,
    count,
    day,
    duration,
    figure,
    percent,
)
from aisfuel.verification.report.results import Row, ShipYear
from aisfuel.verification.report.terms import period, spelt

_VOYAGES_OPEN, _VOYAGES_LISTED = 15, 300
_IMO4: dict[str, Colour] = {"main": "blue", "aux": "sky", "boiler": "orange"}
_IMO4_COLUMNS = [f"imo4_{consumer}_fuel_t" for consumer in _IMO4]
_CUBE_RATIO = (
    "The cube law takes the main engine's power to go as the cube of the speed. A ratio of 1 means "
    "that the report agrees with it. The paper gives the ratio with and without the boiler's fuel."
)
_NOT_THE_VERDICT = " It knows nothing of draught, weather or fouling, and does not set the verdict."
_ISO_PARTS = {
    "iso_calm_t": "Calm, deep water",
    "iso_wind_t": "Wind",
    "iso_waves_t": "Waves",
    "iso_current_t": "Current",
    "iso_depth_t": "Shallow water",
    "iso_fuel_t": "Main engine",
}


def total(rows: Iterable[Row], *columns: str) -> float | None:
    """The sum of the known values; None if there are none."""
    known = [row[key] for row in rows for key in columns if row.get(key) is not None]
    return sum(known) if known else None


def _decimals(total_t: float | None) -> int:
    """For a column that adds up to `total_t`."""
    return 1 if abs(total_t or 0) >= 10 else 3


def energy_note(ship: ShipYear) -> str:
    """Why the fuel that is compared differs from the sum of the tonnes on the company's form."""
    filed_t, compared_t = ship.verdict["reported_mass_t"], ship.verdict["reported_fuel_t"]
    if filed_t is None or compared_t is None or amount(filed_t) == amount(compared_t):
        return ""
    return (
        f"Fuels are compared by energy: the {amount(filed_t, 't')} reported count as "
        f"{amount(compared_t, 't')} of {FUELS[ship.verdict['main_fuel']].name}."
    )


def fuel_section(ship: ShipYear) -> Section:
    if total([ship.activity], *_IMO4_COLUMNS) is None:
        return Section("Activity", _voyages(ship.voyages))
    blocks = [_by_month(ship), *_by_consumer(ship), *_by_cause(ship), *_voyages(ship.voyages)]
    return Section("Fuel by month, consumer and voyage", blocks)


def _by_month(ship: ShipYear) -> Chart:
    found = {row["month"].month: row for row in ship.months}
    months = [found.get(number, {}) for number in range(1, 13)]
    series = [
        Series(
            spelt(CONSUMERS[key]), range(12), [m.get(column) or 0 for m in months], "bars", colour
        )
        for (key, colour), column in zip(_IMO4.items(), _IMO4_COLUMNS, strict=True)
    ]
    caption = "Fuel by month, by the model of the Fourth IMO GHG Study (IMO4)"
    return Chart(caption, "", "Fuel, t", series, categories=MONTHS, height_px=200)


def _by_consumer(ship: ShipYear) -> list[Block]:
    decimals = _decimals(total([ship.activity], *_IMO4_COLUMNS))

    def row(name: str, reported: Iterable[str], estimated: Iterable[str]) -> list[str]:
        sums = total(ship.reported, *reported), total([ship.activity], *estimated)
        return [name, *(figure(fuel_t, decimals) for fuel_t in sums)]

    rows = [
        row(spelt(name), [f"{key}_{fuel}_t" for fuel in FUELS], [f"imo4_{key}_fuel_t"])
        for key, name in CONSUMERS.items()
    ]
    rows = [cells for cells in rows if cells[1:] != [BLANK, BLANK]]
    return [
        Table(
            "Fuel by consumer, by mass",
            ["Consumer", "Reported, t", "IMO4, t"],
            "lrr",
            [*rows, row("Whole ship", FUEL_TOTALS, _IMO4_COLUMNS)],
            totals=[len(rows)],
        )
    ]


def _by_cause(ship: ShipYear) -> list[Block]:
    sums = ship.activity
    if not sums["iso_fuel_t"]:
        return []
    rows = [
        [
            name,
            figure(sums[key], _decimals(sums["iso_fuel_t"])),
            percent(ratio(sums[key], sums["iso_fuel_t"]), 1),
        ]
        for key, name in _ISO_PARTS.items()
    ]
    weather = ratio(sums["iso_weather_hours"] or 0, sums["underway_hours"])
    return [
        Table(
            "Main-engine fuel by cause (ISO 15016, with no sea margin)",
            ["Cause", "Fuel, t", "Share"],
            "lrr",
            rows,
            totals=[len(rows) - 1],
        ),
        Text(
            f"There was weather for {percent(weather)} of the hours under way; hours without it "
            f"count as calm. {duration(sums['iso_out_of_range_hours'] or 0)} lie outside a "
            f"formula's range and {duration(sums['iso_above_mcr_hours'] or 0)} need more than MCR; "
            "both still count. A negative part is help from a following wind or current.",
            "small",
        ),
    ]


def _voyages(voyages: Sequence[Row]) -> list[Block]:
    """A few voyages are listed. Many are summed by route, with the list folded below."""

    def ports(voyage: Row) -> tuple[str, str]:
        return voyage["from_port"] or "(at sea)", voyage["to_port"] or "(at sea)"

    def sums(some: Sequence[Row]) -> list[str]:
        filled = ratio(total(some, "filled_distance_nm") or 0, total(some, "distance_nm"))
        return [
            figure(total(some, "distance_nm")),
            percent(filled),
            figure(ratio(total(some, "sea_distance_nm"), total(some, "sea_hours")), 1),
            figure(total(some, "cube_fuel_t"), 1),
            figure(total(some, *_IMO4_COLUMNS), 1),
        ]

    if not voyages:
        return []
    head = ["From", "To", "Distance, nm", "Filled", "Speed, kn", "Cube law, t", "IMO4, t"]
    blocks: list[Block] = []
    many = len(voyages) > _VOYAGES_OPEN
    if many:
        routes = defaultdict(list)
        for voyage in voyages:
            routes[ports(voyage)].append(voyage)
        ranked = sorted(routes.items(), key=lambda route: -(total(route[1], "distance_nm") or 0))
        groups = ranked[: _VOYAGES_OPEN - 5]
        if rest := [voyage for _, some in ranked[len(groups) :] for voyage in some]:
            groups.append((("Other routes", ""), rest))
        rows = [[*route, *sums(some), figure(len(some))] for route, some in groups]
        blocks.append(Table("Voyages, summed by route", [*head, "Voyages"], "llrrrrrr", rows))
    if len(voyages) <= _VOYAGES_LISTED:
        rows = [[day(voyage["start_time"]), *ports(voyage), *sums([voyage])] for voyage in voyages]
        caption = f"All {count(len(voyages), 'voyage')}" if many else "Voyages"
        blocks.append(Table(caption, ["Start", *head], "nllrrrrr", rows, folded=many))
    note = (
        "A voyage includes the stay that follows it. The cube law covers the main engine, "
        "IMO4 the whole ship. The fleet workbook lists every voyage."
    )
    return [*blocks, Text(note, "small")]


def reconciliation_section(ship: ShipYear) -> Section:
    """Yang 2019, Tables 9 and 10."""
    verdict, lines = ship.verdict, ship.reconciliation
    blocks: list[Block] = [reports_table(ship)] if ship.reported else []
    if lines:
        rows = [
            [
                line["item"],
                figure(line["value"], _decimals(verdict["reported_fuel_t"]) if line["unit"] else 3),
                line["unit"] or "",
                "Assumed: " * (line["assumed"] and not line["total"]) + (line["basis"] or ""),
            ]
            for line in lines
        ]
        totals = [number for number, line in enumerate(lines) if line["total"]]
        head = ["Line", "Figure", "", "Basis"]
        blocks.append(
            Table("From the reported fuel to the cube-law ratio", head, "lrls", rows, totals)
        )
    figures = [
        ("Reported / cube law, if the boiler's fuel is left in", "cube_ratio_with_boiler", 3, ""),
        ("Main engine and boiler fuel for each AIS mile", "fuel_kg_per_nm", 1, "kg/nm"),
        ("Main engine and boiler fuel for each hour sailed", "fuel_t_per_hour", 3, "t/h"),
    ]
    rows = [
        [name, figure(verdict[key], decimals, unit)]
        for name, key, decimals, unit in figures
        if verdict[key] is not None
    ]
    if rows:
        rows.append(["AIS records kept for the estimate", percent(verdict["kept_share"], 1)])
        blocks.append(Table("The measures of Yang et al. (2019)", [], "lr", rows))
    if verdict["cube_ratio"] is not None:
        blocks.append(Text(_CUBE_RATIO + _NOT_THE_VERDICT * (verdict["method"] != "cube"), "small"))
    return Section("Reconciliation", blocks)


def reports_table(ship: ShipYear, *, sources: bool = True) -> Table:
    fuels = [key for key in FUELS if total(ship.reported, f"{key}_t")]
    head = [
        "Period",
        *(f"{spelt(FUELS[key].name)}, t" for key in fuels),
        "Distance, nm",
        "Under way, h",
    ]
    columns = [*(f"{key}_t" for key in fuels), "distance_nm", "hours_underway"]
    rows = [
        [period(report["start_time"], report["end_time"])]
        + [figure(report[key], 1) for key in columns]
        + ([_source(report)] if sources else [])
        for report in ship.reported
    ]
    return Table(
        "As reported", head + ["Source"] * sources, "l" + "r" * len(columns) + "s" * sources, rows
    )


def _source(report: Row) -> str:
    row = f", row {report['source_row']}" if report["source_row"] else ""
    return PurePath(report["source_file"] or "").name + row


def estimates_section(ship: ShipYear) -> Section:
    verdict = ship.verdict
    main_t, whole_t = verdict["reported_main_fuel_t"], verdict["reported_fuel_t"]
    estimates = [
        ("Cube law", "Main engine", "cube_fuel_t", main_t),
        ("ISO 15016", "Main engine", "iso_fuel_t", main_t),
        ("Learned from the ship's log", "Main engine", "learned_fuel_t", main_t),
        ("Fourth IMO GHG Study (IMO4)", "Whole ship", "imo4_fuel_t", whole_t),
        ("Expected, for the verdict", "Whole ship", "expected_fuel_t", whole_t),
    ]
    rows = [
        [
            name,
            scope,
            amount(verdict[key]),
            amount(reported_t),
            percent(ratio(reported_t, verdict[key]) - 1, sign=True),
        ]
        for name, scope, key, reported_t in estimates
        if verdict[key] is not None
    ]
    if not rows:
        return Section("Estimates", [])
    head = ["Method", "Covers", "Estimate, t", "Reported, t", "Report against estimate"]
    totals = [len(rows) - 1] if verdict["expected_fuel_t"] is not None else []
    caption = f"In tonnes of {FUELS[verdict['main_fuel'] or 'hfo'].name}, by energy"
    return Section("Estimates by each method", [Table(caption, head, "llrrr", rows, totals)])
