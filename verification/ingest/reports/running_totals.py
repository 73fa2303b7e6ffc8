"""Columns of a log that add up from row to row, and so are not the figure of their own row."""

from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from aisfuel.verification.ingest.parse.vocabulary import tokens
from aisfuel.verification.ingest.reports.sheet import ReportSheet

_MOST_IN_A_DAY = {"distance_nm": 1200, "hours_underway": 26}


class _Figure(NamedTuple):
    position: int
    quantity: object
    """Equal for the columns that give the same thing."""
    running: bool
    """The header says so."""


def settle_running_totals(sheet: ReportSheet, rows: pd.DataFrame) -> None:
    """Leave out a running total that has its rows' own figures beside it; else take its steps.

    `rows` has each row's `imo`, `start_time` and `end_time`.
    """
    if sheet.row_names or rows["imo"].is_unique:
        return
    cells = sheet.cells
    figures = [_Figure(c.match.position, c.match.column.name, c.running) for c in sheet.travel]
    figures += [
        _Figure(c.position, (c.consumer, c.fuel), "running" in c.phrase.all("plain"))
        for c in sheet.fuel.masses
        if c.is_burnt
    ]
    rows = rows.sort_values("end_time", kind="stable")
    ships = rows["imo"]
    daily = (rows["end_time"].groupby(ships).diff() <= pd.Timedelta(days=2)).mean() >= 0.5
    repeated = set()
    for figure in figures:
        alike = [f for f in figures if f.quantity == figure.quantity and f is not figure]
        says_total = "total" in tokens(cells.sheet.headers[figure.position])
        most = _MOST_IN_A_DAY.get(str(figure.quantity)) if daily else None
        sample = cells.text[figure.position].iloc[:: len(rows) // 100 + 1]
        if most and pd.to_numeric(sample, errors="coerce").median(skipna=False) <= most:
            most = None
        if not (alike or says_total or figure.running or most):
            continue
        values = cells.figures(figure.position)[rows.index]
        steps = _steps(values, ships)
        if not (figure.running or _rises(steps)):
            continue
        own = [f for f in alike if figure.running > f.running or _are_steps(steps, sheet, f)]
        if own:
            cells.used[figure.position] = (f"running total of {cells.header(own[0].position)}", "")
            repeated.add(figure.position)
        elif figure.running or _outgrows(values, steps, ships, says_total, most):
            _replace_by_steps(sheet, figure.position, values, steps, ships)
    known = sheet.taken.union(sheet.figure_positions)
    for position in () if sheet.is_ovd else set(cells.unread()) - known:
        if cells.holds_figures(position):
            steps = _steps(cells.figures(position)[rows.index], ships)
            own = [f for f in figures if _rises(steps) and _are_steps(steps, sheet, f)]
            if own:
                cells.used[position] = (f"running total of {cells.header(own[0].position)}", "")
    sheet.travel = [column for column in sheet.travel if column.match.position not in repeated]
    masses = [column for column in sheet.fuel.masses if column.position not in repeated]
    sheet.fuel = replace(sheet.fuel, masses=masses)


def _steps(values: "pd.Series[float]", ships: "pd.Series[Any]") -> "pd.Series[float]":
    return values - values.groupby(ships).ffill().groupby(ships).shift()


def _rises(steps: "pd.Series[float]") -> bool:
    """It may start again now and then, as with each voyage."""
    return bool((steps > 0).any() and 4 * (steps < 0).sum() <= (steps > 0).sum())


def _are_steps(steps: "pd.Series[float]", sheet: ReportSheet, other: _Figure) -> bool:
    own = sheet.cells.figures(other.position)[steps.index]
    return bool(((steps - own).abs() <= 0.02 * own)[steps > 0].mean() >= 0.8)


def _outgrows(
    values: "pd.Series[float]",
    steps: "pd.Series[float]",
    ships: "pd.Series[Any]",
    says_total: bool,
    most: float | None,
) -> bool:
    """True if it comes to more than a day can have, or is a `Total` that only ever multiplies."""
    if most and (steps > 0).sum() > 1 and steps.max() <= most < values.median():
        return True
    growth = values.groupby(ships).last() / values.where(values > 0).groupby(ships).first()
    rising = (steps > 0).sum() > 1 and not (steps < 0).any()
    return bool(says_total and rising and growth.median() >= 2.5)


def _replace_by_steps(
    sheet: ReportSheet,
    position: int,
    values: "pd.Series[float]",
    steps: "pd.Series[float]",
    ships: "pd.Series[Any]",
) -> None:
    """A first or restarted reading is its row's own figure, unless it is too large to be."""
    fresh = values.where(values <= 2 * steps.groupby(ships).transform("max"))
    steps = steps.where(steps >= 0, fresh)
    text = sheet.cells.text[position]
    # A cell that is no number stays, to be reported. Six decimals are never taken for thousands.
    written = steps.map("{:.6f}".format, na_action="ignore").fillna("").astype("str")
    sheet.cells.set_text(position, text.mask(values.notna()[text.index], written[text.index]))
    sheet.running.add(position)
