"""A sheet of reports or of a log, as rows with a ship, a period and figures."""

from typing import Any

import pandas as pd

from aisfuel.schemas.findings import Finding, Problem
from aisfuel.schemas.fuels import FUELS
from aisfuel.schemas.reported import FUEL_PARTS, FUEL_TOTALS
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.parse.fuel_words import lexicon
from aisfuel.verification.ingest.reports.columns import EXTRA_SUMS, EXTRAS, TRAVEL
from aisfuel.verification.ingest.reports.factors import fuel_factors
from aisfuel.verification.ingest.reports.masses import Masses, Notes, read_masses
from aisfuel.verification.ingest.reports.periods import DAY, year_of
from aisfuel.verification.ingest.reports.running_totals import settle_running_totals
from aisfuel.verification.ingest.reports.sheet import ASK_FOR_CORRECTION, Remarks, ReportSheet
from aisfuel.verification.ingest.reports.sums import add_up, differ, present, total, with_totals
from aisfuel.verification.ingest.reports.totals import AT_SEA, is_within
from aisfuel.verification.ingest.reports.travel import read_travel
from aisfuel.verification.ingest.reports.weights import NO_FUEL_NAMED, unread_in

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
    periods = sheet.calendar.periods(form, imo).assign(imo=imo)
    settle_running_totals(sheet, periods)
    masses = _masses(sheet, imo, notes)
    is_log = form == "single" or sheet.has("event")
    columns = {**periods, **read_travel(cells, sheet.travel, is_log=is_log)}
    columns |= {"event": cells.column("event")} if sheet.has("event") else {}
    columns |= {slot.column: tonnes for slot, tonnes in masses.tonnes.items()}
    columns |= fuel_factors(cells, masses.named)
    rows = pd.DataFrame(columns).assign(source_file=sheet.name, source_row=cells.text.index)
    rows = _with_balances(sheet, rows)
    if cells.faults:
        return rows.iloc[:0], ""
    rows["year"] = year_of(rows)
    rows = _with_extras(sheet, rows, remarks)
    sheet.note_doubts(masses.doubts, rows, remarks)
    if form == "single":
        _check_is_log(sheet, rows)
    _check_total_rows(sheet, rows, remarks)
    totalled = with_totals(rows)
    _check_untyped(sheet, totalled, masses, remarks)
    remarks.add_unread(unread_in(sheet, totalled, masses), rows)
    for position in sheet.running & cells.used.keys():
        name, unit = cells.used[position]
        cells.used[position] = (f"{name}, as the steps of a running total", unit)
    if sheet.row_names or (len(rows) > 1 and rows.duplicated(present(rows, _PERIOD)).any()):
        totalled = with_totals(_one_row_a_period(sheet, _by_activity(sheet, rows), remarks))
    return totalled.assign(logged=form == "single"), _layout(sheet, form)


def _masses(sheet: ReportSheet, imo: "pd.Series[Any]", notes: Notes) -> Masses:
    """A log's stock is not its fuel burnt, so a reading that cannot be read costs only a note."""
    cells = sheet.cells
    masses = read_masses(cells, sheet.fuel.masses, imo, notes)
    stock = {c.name for c in sheet.fuel.masses if c.role == "stock" and sheet.is_side_column(c)}
    sheet.side_faults = [fault for fault in cells.faults if fault.column in stock]
    cells.faults = [fault for fault in cells.faults if fault.column not in stock]
    return masses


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


def _with_extras(sheet: ReportSheet, rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    cells = sheet.cells
    for name in filter(sheet.has, EXTRAS):
        if name not in rows:
            rows[name] = cells.column(name)
    if "collection_method" in rows:
        rows["collection_method"] = rows["collection_method"].replace(_METHODS)
    for fault in (*cells.faults, *sheet.side_faults):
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
    cells, kept = sheet.cells, sheet.cells.text
    if sheet.totals.empty or sheet.has("consumer", "unit"):
        return
    columns = [column for column in sheet.fuel.masses if column.is_burnt]
    cells.text = pd.concat([kept, sheet.totals]).sort_index()
    tonnes = {column.header: cells.peek(column.match) for column in columns}
    cells.text = kept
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
            cells.fault(row, cells.matches.get("imo") or sheet.calendar.first, problem)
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


def _check_untyped(
    sheet: ReportSheet, rows: pd.DataFrame, masses: Masses, remarks: Remarks
) -> None:
    """A column of all fuel, or all of a consumer's, must be the sum of those of each fuel."""
    cells, fuels = sheet.cells, sheet.fuel.masses
    for column in sheet.fuel.untyped:
        if not (fuels and column.is_burnt and cells.holds_figures(column.position)):
            continue
        if column.is_volume:
            continue
        names = [f"{column.consumer}_{fuel}_t".removeprefix("_") for fuel in FUELS]
        is_part = bool(column.share or column.index) or not present(rows, names)
        if not present(rows, names) and any(c.is_burnt and not c.consumer for c in fuels):
            names = list(FUEL_TOTALS)
        stated, typed = cells.peek(column.match), total(rows, names).fillna(0)
        role = "a part of the fuels' sum" if is_part else "a check on the sum of the fuels"
        cells.used[column.position] = (role, "t")
        wrong = differ(stated, typed) | ((stated > 0) & (typed == 0))
        if is_part or sheet.is_ovd:  # in OVD it may be the part from one delivery note
            wrong &= stated > typed
        # Unless it says that it is their total, it may be a fuel: `Fuel oil` beside `Diesel oil`.
        agrees = 2 * wrong.sum() <= stated.count() and not (typed[wrong] == 0).any()
        if is_part or sheet.is_ovd or not (agrees or "total" in column.phrase.all("plain")):
            lost = rows.index[wrong & (stated != 0)].tolist()
            masses.unread += [(column, lost, NO_FUEL_NAMED)] * bool(lost)
            continue
        for _, ship in rows[wrong & differ(stated, typed)].groupby(["imo", "year"]):
            row = ship.index[0]
            message = (
                f"{sheet.name}, row {row}, column {column.header!r}: the total is "
                f"{stated[row]:,g} t, but the fuels add up to {typed[row]:,g} t, which is used."
            )
            _remark_on_total(ship, message, remarks)


def _by_activity(sheet: ReportSheet, rows: pd.DataFrame) -> pd.DataFrame:
    """A row such as `Main engine (not under way)` is a part of its period's row for the whole."""
    cells, known = sheet.cells, lexicon(sheet.cells.settings.fuels)
    share = pd.Series("", rows.index)
    for position in sheet.row_names:
        text = cells.text[position]
        share = share.mask(share == "", text.map({t: known.parse(t).share for t in text.unique()}))
        cells.used.setdefault(position, ("activity", ""))
    if (share == "").all():
        return rows
    periods = rows.groupby(present(rows, _PERIOD), dropna=False).ngroup()
    shares = share.groupby(periods).agg(set)
    within = pd.Series(list(map(is_within, share, shares[periods])), rows.index)
    wholes = with_totals(rows.mask(share != "", axis="index").filter(regex="_t$"))
    rows = rows.copy()
    for name in present(rows, (*FUEL_TOTALS, *FUEL_PARTS)):
        if (stopped := rows[name].where(share == "stopped")).notna().any():
            rows[f"not_underway_{name}"] = stopped
        has_whole = wholes[name].notna().groupby(periods).transform("any")
        rows[name] = rows[name].mask((share != "") & (has_whole | within))
    for name in present(rows, TRAVEL):  # each activity may have its own
        counts = ~rows.assign(share=share, period=periods).duplicated(["period", "share", name])
        counts &= (share != "") & (share.isin(AT_SEA) | (name == "distance_nm"))
        summed = rows[name].where(counts & ~within).groupby(periods)
        differs = rows[name].groupby(periods).transform("nunique") > 1
        whole = rows[name].where(share == "").groupby(periods).transform("max")
        rows[name] = rows[name].mask(differs, whole.fillna(summed.transform("sum", min_count=1)))
    return rows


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
