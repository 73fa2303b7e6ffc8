"""A sheet of reports or of a log, as rows with a ship, a period and figures."""

import re
from typing import Any

import pandas as pd

from aisfuel.schemas.findings import Finding, Problem
from aisfuel.schemas.fuels import FUELS
from aisfuel.schemas.reported import FUEL_TOTALS, STATED_CF
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.reports.columns import EXTRA_SUMS, EXTRAS, OTHER_FUEL, TRAVEL
from aisfuel.verification.ingest.reports.fuel_columns import holds_figures
from aisfuel.verification.ingest.reports.masses import Notes, read_masses, read_tonnes
from aisfuel.verification.ingest.reports.periods import DAY, year_of
from aisfuel.verification.ingest.reports.sheet import ASK_FOR_CORRECTION, Remarks, ReportSheet
from aisfuel.verification.ingest.reports.sums import add_up, differ, present, total, with_totals

_PERIOD = ("imo", "start_time", "end_time", "event", "filed_date")
_METHODS = {"1": "bunker delivery notes", "2": "flow meters", "3": "tank monitoring"}
_LONGEST_DAY_HOURS = 26  # a ship's day, with the clocks put back


def read_rows(sheet: ReportSheet, notes: Notes, remarks: Remarks) -> tuple[pd.DataFrame, str]:
    """The rows, and the name of the layout. No rows if a cell is at fault.

    Beside the columns of `REPORTED` and `LOG` that the sheet has, the rows may have stock and
    deliveries (`opening_hfo_t`), `logged` if they are detail, and `stamped` if they have one time.
    """
    cells = sheet.cells
    sheet.drop_other_rows()
    sheet.fill_merged_cells()
    imo = sheet.ships()
    if not (form := sheet.calendar.form(imo)):
        ends = ("start", "end")
        raise sheet.missing(
            *(f"{e}_date" for e in ends if not sheet.calendar.has(f"{e}_date", f"{e}_time"))
        )
    masses = read_masses(cells, sheet.fuel.masses, imo, notes)
    columns = {"imo": imo, **sheet.calendar.periods(form, imo)}
    columns |= {name: cells.column(name) for name in (*TRAVEL, "event") if sheet.has(name)}
    columns |= {slot.column: tonnes for slot, tonnes in masses.tonnes.items()}
    rows = pd.DataFrame(columns).assign(source_file=sheet.name, source_row=cells.text.index)
    rows = _with_other_fuel(sheet, _with_balances(sheet, rows))
    if cells.faults:
        return rows.iloc[:0], ""
    rows["year"] = year_of(rows)
    rows = _with_extras(sheet, rows, remarks)
    sheet.note_doubts(masses.doubts, rows, remarks)
    if form == "single":
        _check_is_log(sheet, rows)
    _check_total_rows(sheet, rows, remarks)
    _check_untyped(sheet, with_totals(rows), remarks)
    _check_unread(sheet, remarks)
    if sheet.row_names or rows.duplicated(present(rows, _PERIOD)).any():
        rows = _one_row_a_period(sheet, rows, remarks)
    return with_totals(rows).assign(logged=form == "single"), _layout(sheet, form)


def _layout(sheet: ReportSheet, form: str) -> str:
    if sheet.has("elapsed_hours"):
        return "log abstract, a row an event"
    what = "day or event" if form == "single" else "voyage" if sheet.has("event") else "period"
    return f"reports, a row a {what}" + " and fuel" * bool(sheet.row_names)


def _with_balances(sheet: ReportSheet, rows: pd.DataFrame) -> pd.DataFrame:
    """Without a figure for fuel burnt: opening stock + deliveries − offloaded − closing stock."""
    for fuel in FUELS:
        names = [f"{role}_{fuel}_t" for role in ("opening", "delivery", "offloaded", "closing")]
        if not present(rows, names):
            continue
        opening, delivery, offloaded, closing = (
            column for _, column in rows.reindex(columns=names).items()
        )
        burnt = with_totals(rows).reindex(columns=[f"{fuel}_t"])[f"{fuel}_t"]
        if names[1] not in rows and not any(c.role == "delivery" for c in sheet.fuel.masses):
            continue  # the deliveries are in another file
        balance = (opening + delivery.fillna(0) - offloaded.fillna(0).abs() - closing).round(9)
        if any(column.role in ("", "burnt") for column in sheet.fuel.masses):
            balance = balance.where(burnt.isna())
        else:
            for row in rows.index[balance.isna() & (total(rows, names) > 0)]:
                problem = f"needs both the opening and the closing stock of {fuel}, even if 0"
                sheet.cells.fault(row, sheet.fuel.masses[0].match, problem)
        rows[f"{fuel}_t"] = rows.get(f"{fuel}_t", balance).fillna(balance)
    return rows


def _with_other_fuel(sheet: ReportSheet, rows: pd.DataFrame) -> pd.DataFrame:
    """The Cf and calorific value of the other fuel, from their columns or the fuel's header."""
    others = [name for name in rows.columns if name.endswith("other_t")]
    if not others:
        return rows
    burnt = total(rows, others) > 0
    stated = {c.phrase.cf for c in sheet.fuel.masses if c.fuel and c.fuel.fuel == "other"} - {None}
    if len(stated) == 1:
        rows["other_cf"] = pd.Series(stated.pop(), rows.index).where(burnt)
    for name in filter(sheet.has, OTHER_FUEL):
        rows[name] = sheet.cells.column(name).where(burnt)
    return rows


def _with_extras(sheet: ReportSheet, rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    cells = sheet.cells
    for name in filter(sheet.has, (*EXTRAS, *STATED_CF)):
        rows[name] = cells.column(name)
    if "collection_method" in rows:
        rows["collection_method"] = rows["collection_method"].replace(_METHODS)
    for fault in cells.faults:
        imo, year = rows["imo"][fault.row], rows["year"][fault.row]
        message = f"{fault}. It was not used."
        remarks.add(year, Finding(imo, "unreadable_field", "note", message, ASK_FOR_CORRECTION))
    cells.faults.clear()
    return rows


def _check_is_log(sheet: ReportSheet, rows: pd.DataFrame) -> None:
    """Rows with one date are a log's days; else their period is unknown."""
    if "stamped" in rows or rows.empty:
        return
    steps = rows.drop_duplicates(["imo", "end_time"]).sort_values("end_time")
    step = steps.groupby("imo")["end_time"].diff()
    hours = rows.get("hours_underway", pd.Series(dtype="float64")).dropna()
    daily = hours.median() <= _LONGEST_DAY_HOURS if hours.any() else step.median() <= 2 * DAY
    if not daily:
        raise InputError(
            f"{sheet.name}: the rows have one date each, but are not a ship's consecutive days. "
            "Give `start_date` and `end_date`; or, for bunker notes, head the date `Delivery date`."
        )


def _check_total_rows(sheet: ReportSheet, rows: pd.DataFrame, remarks: Remarks) -> None:
    """A row of totals is not read as a report, but it must be the sum of rows above it."""
    cells, kept, faults = sheet.cells, sheet.cells.text, sheet.cells.faults
    if sheet.totals.empty or sheet.has("consumer", "unit"):
        return
    columns = [column for column in sheet.fuel.masses if column.role in ("", "burnt")]
    cells.text, cells.faults = pd.concat([kept, sheet.totals]).sort_index(), []
    tonnes = {column.header: read_tonnes(cells, column) for column in columns}
    cells.text, cells.faults = kept, faults
    previous = 0
    for row in sheet.totals.index:
        above = rows[rows.index < row]
        block = above[above.index > previous]
        previous = row
        if block.empty and not above.empty:
            continue
        if above.empty:
            above = block = rows
        if block.empty:
            problem = "is a total of no rows; give its ship and dates in place of the word"
            cells.fault(row, cells.matches.get("imo") or columns[0].match, problem)
            return
        ship = above[above["imo"] == block["imo"].iloc[-1]]
        for header, values in tonnes.items():
            sums = [values[part.index].sum() for part in (block, ship, above)]
            if all(differ(values[row], summed) for summed in sums):
                message = (
                    f"{sheet.name}, row {row}, column {header!r}: the total is {values[row]:,g} t, "
                    f"but its rows add up to {sums[0]:,g} t. The rows are used."
                )
                _remark_on_total(block, message, remarks)


def _remark_on_total(rows: pd.DataFrame, message: str, remarks: Remarks) -> None:
    if rows["imo"].nunique() > 1:
        remarks.problems.append(Problem("total_differs", message))
    else:
        finding = Finding(
            rows["imo"].iloc[0], "total_differs", "review", message, ASK_FOR_CORRECTION
        )
        remarks.add(rows["year"].mode().iloc[0], finding)


def _check_untyped(sheet: ReportSheet, rows: pd.DataFrame, remarks: Remarks) -> None:
    """A column of all fuel, or all of a consumer's, must be the sum of those of each fuel."""
    for column in sheet.fuel.untyped:
        if column.role not in ("", "burnt") or column.share:
            continue
        if not holds_figures(sheet.cells, column.position):
            continue
        names = [f"{column.consumer}_{fuel}_t".removeprefix("_") for fuel in FUELS]
        if not present(rows, names):
            message = (
                f"{sheet.name}, column {column.header!r} does not say which fuel it is, and is "
                f"not read. Name it as in `{names[0]}`."
            )
            remarks.problems.append(Problem("column_not_read", message))
            continue
        if column.index:  # one of several engines
            continue
        stated, typed = read_tonnes(sheet.cells, column), total(rows, names).fillna(0)
        sheet.cells.used[column.position] = ("a check on the sum of the fuels", "t")
        wrong = differ(stated, typed)
        if sheet.has("elapsed_hours"):  # in OVD it may be the part from one delivery note
            wrong &= stated > typed
        if "total" not in column.phrase.all("plain") and 2 * wrong.sum() > stated.count():
            raise InputError(sheet.which_fuel(column))  # as `Fuel oil` beside `Diesel oil`
        for _, ship in rows[wrong].groupby(["imo", "year"]):
            row = ship.index[0]
            message = (
                f"{sheet.name}, row {row}, column {column.header!r}: the total is "
                f"{stated[row]:,g} t, but the fuels add up to {typed[row]:,g} t, which is used."
            )
            _remark_on_total(ship, message, remarks)


def _check_unread(sheet: ReportSheet, remarks: Remarks) -> None:
    unread = [
        h
        for h in sheet.unread_figures()
        if not re.fullmatch(r"#|id|row|index|번호|순번|연번", h.lower())
    ]
    if unread and not sheet.fuel.masses:
        raise sheet.missing("hfo_t or another fuel")
    if unread and not sheet.has("elapsed_hours"):  # a log abstract has hundreds of other columns
        message = (
            f"{sheet.name}: the figures under {', '.join(map(repr, unread[:20]))} are not read. If "
            "they are fuel, distance or hours, set `columns` under [input] in aisfuel.toml; if "
            "not, `ignore_columns` ends this message."
        )
        remarks.problems.append(Problem("column_not_read", message))


def _one_row_a_period(sheet: ReportSheet, rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """Join a period's rows of each fuel or consumer. A fuel named again starts a new report."""
    period: list[Any] = [rows[name] for name in present(rows, _PERIOD)]
    if sheet.row_names:
        apart = filter(sheet.has, ("collection_method", "grade", "other_cf"))
        places = sheet.row_names + [sheet.cells.matches[name].position for name in apart]
        names = [sheet.cells.text[place] for place in places]
        again = rows.groupby(period + names, dropna=False).cumcount()
    else:  # each row fills the column of its own fuel
        burnt = with_totals(rows).reindex(columns=list(FUEL_TOTALS)).fillna(0) != 0
        burnt["none"] = 2 * ~burnt.any(axis="columns")
        twice = (burnt.groupby(period, dropna=False).transform("sum") > 1).any(axis="columns")
        again = rows.groupby(period, dropna=False).cumcount() * twice
    groups = rows.groupby([*period, again], dropna=False).ngroup()
    joined = add_up(rows, groups)
    for name in present(rows, (*TRAVEL, *EXTRA_SUMS)):
        # These are the ship's, whether given once or again beside each fuel.
        highest = rows[name].groupby(groups).max()
        disputed = rows[name].mask(rows[name] == 0).groupby(groups).nunique() > 1
        joined[name] = highest.mask(rows[name].groupby(groups).min() < 0, joined[name]).mask(
            disputed
        )
        ships = joined[disputed[joined.index]].drop_duplicates(["imo", "year"])
        for ship in ships.to_dict("records"):
            message = (
                f"{sheet.name}, row {ship['source_row']}: the rows of one period give different "
                f"figures for `{name}`. None was used."
            )
            finding = Finding(ship["imo"], "unreadable_field", "note", message, ASK_FOR_CORRECTION)
            remarks.add(ship["year"], finding)
    return joined
