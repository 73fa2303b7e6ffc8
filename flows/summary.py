"""A finished run in a few lines, for the terminal and for Prefect's UI."""

import logging
import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

from aisfuel.flows.cli.output import print_rows
from aisfuel.schemas.verdicts import VERDICT_ORDER
from aisfuel.verification.cases.attention import closing_lines
from aisfuel.verification.pipeline.job import Outcome
from aisfuel.verification.report.render.words import at_least
from aisfuel.verification.store.query import ranked_verdicts

_SHIPS_SHOWN = 50
_HEADINGS = ("IMO", "Name", "Verdict", "Reported t", "Expected t", "Range t", "Coverage", "Reason")


@dataclass(frozen=True)
class Summary:
    counts: str
    rows: list[tuple[Any, ...]]
    """The first ships, in the order to work in."""
    problems: list[str]
    closing: list[str]


def read_summary(outcome: Outcome) -> Summary:
    run = outcome.run
    ships, problems = ranked_verdicts(outcome.store, run.run_id)
    counts = Counter(ship["verdict"] for ship in ships)
    tally = ", ".join(
        f"{counts[verdict]} {verdict}" for verdict in VERDICT_ORDER if counts[verdict]
    )
    closing = [
        f"Run:     {run.run_id}" + " (a trial: the year's current run is unchanged)" * run.trial,
        f"Reports: {outcome.fleet_page}",
        f"Store:   {outcome.store}",
        *closing_lines(outcome.store, run),
    ]
    if len(ships) > _SHIPS_SHOWN:
        tally += f". The table has the first {_SHIPS_SHOWN}"
    rows = [_row(ship) for ship in ships[:_SHIPS_SHOWN]]
    return Summary(f"{run.year}: {tally}.", rows, problems, closing)


def _row(ship: dict[str, Any]) -> tuple[Any, ...]:
    reported, expected, low, high = (
        _tonnes(ship[f"{name}_t"])
        for name in ("reported_fuel", "expected_fuel", "expected_low", "expected_high")
    )
    coverage = None if ship["coverage"] is None else at_least(ship["coverage"])
    span = None if low is None or high is None else f"{low} to {high}"
    return (
        ship["imo"],
        ship["name"],
        ship["verdict"],
        reported,
        expected,
        span,
        coverage,
        ship["why"],
    )


def _tonnes(value: float | None) -> float | None:
    return None if value is None else round(value) if value >= 100 else round(value, 1)


def print_summary(summary: Summary) -> None:
    for problem in summary.problems:
        logging.getLogger("aisfuel").warning("Data problem: %s", problem)
    print_rows(_HEADINGS, summary.rows)
    print("", summary.counts, *summary.closing, sep="\n")


def as_markdown(summary: Summary) -> str:
    def plain(value: object) -> str:
        text = "" if value is None else " ".join(str(value).split())
        return re.sub(r"[^\w .,%]|_", lambda sign: f"&#{ord(sign[0])};", text)

    table = [_HEADINGS, *summary.rows]
    lines = ["| " + " | ".join(map(plain, row)) + " |" for row in table]
    lines.insert(1, "|---" * len(_HEADINGS) + "|")
    notes = [f"- {plain(line)}" for line in (*summary.problems, *summary.closing)]
    return "\n".join([plain(summary.counts), "", *lines, "", *notes])
