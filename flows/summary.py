"""A finished run in a few lines, for the terminal and for Prefect's UI."""

import logging
import re
from collections import Counter
from dataclasses import dataclass
from statistics import median
from typing import Any

from aisfuel.flows.cli.output import print_rows
from aisfuel.schemas.verdicts import VERDICT_ORDER
from aisfuel.verification.cases.attention import closing_lines
from aisfuel.verification.pipeline.job import Outcome
from aisfuel.verification.report.render.words import at_least
from aisfuel.verification.report.summary import read_results
from aisfuel.verification.report.terms import worded

_SHIPS_SHOWN = 50
_HEADINGS = ("IMO", "Name", "Verdict", "Reported t", "vs expected", "Detects", "Coverage", "Reason")


@dataclass(frozen=True)
class Summary:
    counts: str
    rows: list[tuple[Any, ...]]
    """The first ships that need a look, in the order to work in."""
    problems: list[str]
    closing: list[str]
    missing_ais: list[str]
    """Those of the problems that bear on every verdict."""


def read_summary(outcome: Outcome) -> Summary:
    run = outcome.run
    ships, missing_ais, other_problems = read_results(outcome.store, run.run_id)
    counts = Counter(ship["verdict"] for ship in ships)
    tally = ", ".join(
        f"{counts[verdict]} {verdict}" for verdict in VERDICT_ORDER if counts[verdict]
    )
    listed = [ship for ship in ships if ship["verdict"] != "consistent"]
    if len(listed) > _SHIPS_SHOWN:
        tally += f". The table has the first {_SHIPS_SHOWN}"
    closing = [
        *_strength([ship for ship in ships if ship["verdict"] == "consistent"]),
        f"Run:     {run.run_id}" + " (a trial: the year's current run is unchanged)" * run.trial,
        f"Reports: {outcome.fleet_page}",
        f"Store:   {outcome.store}",
        *closing_lines(outcome.store, run),
    ]
    rows = [_row(ship) for ship in listed[:_SHIPS_SHOWN]]
    return Summary(
        f"{run.year}: {tally}.", rows, missing_ais + other_problems, closing, missing_ais
    )


def _strength(passed: list[dict[str, Any]]) -> list[str]:
    if not (percents := [p for ship in passed if (p := ship["detectable_percent"]) is not None]):
        return []
    usual, weakest = (f"{figure(percents):.0f}%" for figure in (median, max))
    line = f"For a consistent ship, the check detects an understatement of over {usual}"
    return [line + f" (median; {weakest} for the weakest)" * (weakest != usual) + "."]


def _row(ship: dict[str, Any]) -> tuple[Any, ...]:
    filed_t, compared_t, expected_t, detectable = (
        ship[name]
        for name in ("reported_mass_t", "reported_fuel_t", "expected_fuel_t", "detectable_percent")
    )
    # Within the range, a difference may only be the fuel of time that AIS did not see.
    outside = compared_t is not None and expected_t and not _within_range(ship)
    return (
        ship["imo"],
        ship["name"],
        worded(ship["verdict"]),
        None if filed_t is None else round(filed_t, None if filed_t >= 100 else 1),
        f"{compared_t / expected_t - 1:+,.0%}" if outside else None,
        None if detectable is None else f"{detectable:.0f}%",
        None if ship["coverage"] is None else at_least(ship["coverage"]),
        ship["reason"],
    )


def _within_range(ship: dict[str, Any]) -> bool:
    return bool(ship["expected_low_t"] <= ship["reported_fuel_t"] <= ship["expected_high_t"])


def print_summary(summary: Summary) -> None:
    for problem in summary.problems:
        if problem not in summary.missing_ais:
            logging.getLogger("aisfuel").warning("Data problem: %s", problem)
    for problem in summary.missing_ais:
        print(f"Missing AIS: {problem}\n")
    if summary.rows:
        print_rows(_HEADINGS, summary.rows)
        print()
    print(summary.counts, *summary.closing, sep="\n")


def as_markdown(summary: Summary) -> str:
    def plain(value: object) -> str:
        text = "" if value is None else " ".join(str(value).split())
        return re.sub(r"[^\w .,%]|_", lambda sign: f"&#{ord(sign[0])};", text)

    lines = ["| " + " | ".join(map(plain, row)) + " |" for row in (_HEADINGS, *summary.rows)]
    lines.insert(1, "|---" * len(_HEADINGS) + "|")
    problems, closing = (
        "\n".join(f"- {plain(line)}" for line in part)
        for part in (summary.problems, summary.closing)
    )
    table = "\n".join(lines) if summary.rows else ""
    return "\n\n".join(filter(None, [plain(summary.counts), problems, table, closing]))
