"""From the rows of all sheets, each ship's reports, so that nothing counts twice.

A stated report comes first, then the sum of the log, then the balance of the bunker notes.
"""

import pandas as pd

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.reported import FUEL_TOTALS
from aisfuel.verification.ingest.reports.bunkers import balances, gather_bunkers, note_half_balances
from aisfuel.verification.ingest.reports.columns import EXTRA_SUMS, OTHER_FUEL, TRAVEL
from aisfuel.verification.ingest.reports.logs import (
    covered,
    is_detail,
    note_left_out,
    summed,
    tidy_log,
)
from aisfuel.verification.ingest.reports.periods import DAY, TICK
from aisfuel.verification.ingest.reports.sheet import Remarks
from aisfuel.verification.ingest.reports.sums import FUEL_COLUMNS, add_up, present, total

_NO_ROWS = {
    "imo": "Int64",
    "start_time": "datetime64[us, UTC]",
    "end_time": "datetime64[us, UTC]",
    "year": "int32",
    "logged": "bool",
}


def assemble(
    sheets: list[pd.DataFrame], deliveries: list[pd.DataFrame], remarks: Remarks
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The tables `reported`, `log` and `bunkers`."""
    sheets = [rows for rows in sheets if not rows.empty]
    rows = pd.concat(sheets or [pd.DataFrame(columns=list(_NO_ROWS)).astype(_NO_ROWS)])
    rows = _joined_across_sheets(rows.reset_index(drop=True))
    detail = is_detail(rows)
    stated, log = rows[~detail], rows[detail]
    _note_spilling(stated, remarks)
    reported = stated
    if not log.empty:
        log = tidy_log(log, remarks)
        rest = summed(log[~covered(log, stated)])
        # One row just outside a stated period is the log's lead-in, and no report.
        beside = pd.MultiIndex.from_frame(rest[["imo", "year"]]).isin(
            list(zip(stated["imo"], stated["year"], strict=True))
        )
        if total(stated).isna().any():
            reported = _with_fuel_of(stated, summed(log))
        length = rest["end_time"] - rest["start_time"]
        void = (beside & (rest["rows"] == 1) & (length <= 2 * DAY)) | (length <= pd.Timedelta(0))
        note_left_out(rest[void], "outside any period that has a report", remarks)
        rest = rest[~void]
        reported = pd.concat([reported, rest], ignore_index=True)
    bunkers = gather_bunkers(deliveries, stated, log)
    if not bunkers.empty:
        burnt = balances(bunkers)
        alone = ~pd.MultiIndex.from_frame(burnt[["imo", "year"]]).isin(
            list(zip(reported["imo"], reported["year"], strict=True))
        )
        reported = pd.concat([_with_fuel_of(reported, burnt), burnt[alone]], ignore_index=True)
        note_half_balances(bunkers, reported, burnt[alone], remarks)
    return reported.sort_values(["imo", "start_time", "end_time"], kind="stable"), log, bunkers


def _joined_across_sheets(rows: pd.DataFrame) -> pd.DataFrame:
    """A workbook may have a sheet for each fuel. Such rows of one period are one report."""
    period = present(rows, ("imo", "start_time", "end_time", "event", "filed_date"))
    if "source_file" not in rows or not (shared := rows.duplicated(period, keep=False)).any():
        return rows
    own = rows[shared]
    workbook = own["source_file"].str.partition(", sheet ")[0]
    groups = own.groupby([workbook, *period], dropna=False).ngroup()
    burnt = own[present(own, tuple(FUEL_TOTALS))].fillna(0) != 0
    once = (burnt.groupby(groups).transform("sum") <= 1).all(axis="columns")
    fuelled = own["source_file"].where(burnt.any(axis="columns"))
    own = own[once & (fuelled.groupby(groups).transform("nunique") > 1)]
    if own.empty:
        return rows
    joined, ships = add_up(own, groups[own.index]), present(own, (*TRAVEL, *EXTRA_SUMS))
    joined[ships] = own[ships].groupby(groups[own.index]).max()
    return pd.concat([rows.drop(own.index), joined], ignore_index=True)


def _with_fuel_of(reports: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    """A report with no fuel takes another source's for the same period, give or take a day."""
    period = ["imo", "start_time", "end_time"]
    names = present(others, (*FUEL_COLUMNS, *OTHER_FUEL))
    lacking = reports.loc[total(reports).isna(), period].reset_index()
    pairs = lacking.merge(others[period + names], on="imo", suffixes=("", "_other"))
    for end in period[1:]:
        pairs = pairs[(pairs[end] - pairs[f"{end}_other"]).abs() <= DAY]
    found = pairs.drop_duplicates("index").set_index("index")[names]
    return reports if found.empty else reports.combine_first(found)


def _note_spilling(reports: pd.DataFrame, remarks: Remarks) -> None:
    first, last = reports["start_time"], reports["end_time"] - TICK
    spills = ((first + DAY).dt.year < reports["year"]) | ((last - DAY).dt.year > reports["year"])
    for imo, year, start, end in zip(
        reports["imo"][spills], reports["year"][spills], first[spills], last[spills], strict=True
    ):
        message = (
            f"The report for {start:%Y-%m-%d} to {end:%Y-%m-%d} runs over New Year. It is checked "
            f"whole, under {year}."
        )
        request = "A report for each calendar year."
        remarks.add(year, Finding(imo, "period_spans_years", "note", message, request))
