"""The fleet page: how many ships need attention, which first, and what is wrong with the data."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple

import numpy as np

from aisfuel.schemas.findings import MISSING_AIS_CODES
from aisfuel.verification.figures import ratio
from aisfuel.verification.report.folder import FAILED, Folder
from aisfuel.verification.report.provenance import footer, run_section, standing
from aisfuel.verification.report.render.blocks import (
    Banner,
    Block,
    Chart,
    Document,
    Item,
    Items,
    Section,
    Series,
    Text,
)
from aisfuel.verification.report.render.html import render
from aisfuel.verification.report.render.words import (
    BLANK,
    amount,
    at_least,
    count,
    figure,
    moment,
    percent,
)
from aisfuel.verification.report.results import Row, Run
from aisfuel.verification.report.terms import LIMITS, VERDICTS, spelt

DECISIONS = {
    "accepted": "Accepted by the verifier",
    "corrected": "Corrected by the company",
    "rejected": "Rejected by the verifier",
}
_ROWS_AT_ONCE = 50
_MARKS: dict[str, Literal["dots", "squares", "triangles"]] = {
    "consistent": "dots",
    "insufficient_data": "squares",
    "review": "triangles",
}


class ShipRow(NamedTuple):
    rank: int
    name: str
    link: str
    detail: str
    verdict: str
    reasons: str
    summary: str
    decided: bool
    decision: str
    reported: str
    expected: str
    range: str
    difference: str
    detects: str
    coverage: str
    rating: str


def fleet_page(
    run: Run,
    verdicts: Sequence[Row],
    problems: Sequence[Row],
    folder: Folder,
    days: Sequence[Row],
) -> str:
    """It links to the ships' pages that are in `folder`, and names those that failed."""
    linked, failed = folder.ships_with(".html"), sorted(folder.ships_with(FAILED))
    ships = [_ship_row(v, folder.link(v["imo"]) if v["imo"] in linked else "") for v in verdicts]
    missing = [problem for problem in problems if problem["code"] in MISSING_AIS_CODES]
    problems = [problem for problem in problems if problem not in missing]
    items = [Item(spelt(problem["code"]), problem["message"]) for problem in problems]
    items += [
        Item("Page not written", f"The page of IMO {imo} failed: see {folder.link(imo, FAILED)}.")
        for imo in failed
    ]
    alerts = [Banner(spelt(problem["code"]), problem["message"], "red") for problem in missing]
    supply = Section("AIS by day", [*alerts, _records_chart(days)])
    sections = [
        Section("Reported against expected", _scatter(verdicts, ships)),
        Section("Data problems", [Items(items) if items else Text("None.")]),
        run_section(run),
    ]
    sections.insert(0 if missing else 1, supply)
    subtitle = f"{count(len(ships), 'ship')} checked against AIS on {moment(run.created_at)} UTC"
    counts = Counter(ship.verdict for ship in ships)
    return render(
        "fleet.html",
        document=Document(f"Fuel reports for {run.year}", subtitle, sections, footer(run)),
        above_ships=1 if missing else 0,
        ships=ships,
        looks=VERDICTS,
        counts={verdict: figure(counts[verdict]) for verdict in VERDICTS},
        warnings=_warnings(run, failed),
        problems=count(len(problems), "data problem") if problems else "",
        limits=LIMITS,
        workbook=folder.fleet(".xlsx").name,
        csv=folder.fleet(".csv").name,
        at_once=_ROWS_AT_ONCE,
    )


def _warnings(run: Run, failed: Collection[int]) -> list[Banner]:
    warnings = standing(run)
    if failed:
        label = f"{count(len(failed), 'page')} could not be written"
        warnings.append(Banner(label, "The verdicts stand. See “Data problems” below.", "red"))
    return warnings


def _ship_row(verdict: Row, link: str) -> ShipRow:
    times = ratio(verdict["reported_fuel_t"], verdict["expected_fuel_t"])
    decision, stale = verdict["decision"], verdict["decision_stale"]
    ends = verdict["expected_low_t"], verdict["expected_high_t"]
    return ShipRow(
        verdict["rank"],
        verdict["name"] or f"IMO {verdict['imo']}",
        link,
        " · ".join(filter(None, [str(verdict["imo"]), spelt(verdict["ship_type"])])),
        verdict["verdict"],
        " · ".join(map(spelt, (verdict["review_codes"] or "").split())),
        "" if verdict["verdict"] == "consistent" else verdict["summary"],
        bool(decision) and not stale,
        f"{DECISIONS[decision]}{' (stale)' if stale else ''}" if decision else "",
        amount(verdict["reported_fuel_t"]),
        amount(verdict["expected_fuel_t"]),
        "" if None in ends else " to ".join(map(amount, ends)),
        percent(times - 1, sign=True),
        percent(ratio(verdict["detectable_percent"], 100)),
        at_least(verdict["coverage"]),
        verdict["corrected_rating"] or verdict["reported_rating"] or BLANK,
    )


def _records_chart(days: Sequence[Row]) -> Block:
    if not days:
        return Text("This run has no count of records by day.")
    x = np.array([day["day"] for day in days], "datetime64[s]")
    records = np.array([day["records"] for day in days], float)
    silent = np.array([day["silent"] for day in days])
    series = [Series("Records", x, records)]
    if silent.any():
        series.append(Series("Counted as missing", x[silent], records[silent], "dots", "red"))
    return Chart("The whole fleet's AIS records on each day", "", "Records", series, height_px=160)


def _scatter(verdicts: Sequence[Row], ships: Sequence[ShipRow]) -> list[Block]:
    drawn = [
        (verdict["expected_fuel_t"], verdict["reported_fuel_t"], ship)
        for verdict, ship in zip(verdicts, ships, strict=True)
        if min(verdict["expected_fuel_t"] or 0, verdict["reported_fuel_t"] or 0) > 0
    ]
    if not drawn:
        return [Text("No ship has both a reported and an expected figure.")]
    ends = [0.9 * min(x for x, _, _ in drawn), 1.1 * max(x for x, _, _ in drawn)]
    series = [Series("Reported = expected", ends, ends, "dashed", "grey")]
    for verdict, mark in _MARKS.items():
        if points := [point for point in drawn if point[2].verdict == verdict]:
            x, y, rows = zip(*points, strict=True)
            names = [
                f"{row.name}\n{row.reported} t reported, {row.expected} t expected" for row in rows
            ]
            look, links = VERDICTS[verdict], [row.link for row in rows]
            series.append(Series(look.name, x, y, mark, look.colour, names=names, links=links))
    caption = (
        "Whole-ship fuel, on logarithmic scales. A ship below the line reported less than expected"
    )
    blocks: list[Block] = [
        Chart(caption, "Expected, t", "Reported, t", series, log=True, height_px=420)
    ]
    if missing := len(ships) - len(drawn):
        blocks.append(Text(f"Not drawn: {count(missing, 'ship')} without both figures.", "small"))
    return blocks
