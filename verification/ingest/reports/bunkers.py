"""Bunker deliveries and stock readings, and the fuel burnt that follows from them."""

import re

import numpy as np
import pandas as pd

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.fuels import FUELS
from aisfuel.schemas.reported import BUNKERS
from aisfuel.verification.ingest.reports.masses import read_masses
from aisfuel.verification.ingest.reports.periods import DAY, TICK
from aisfuel.verification.ingest.reports.sheet import Remarks, ReportSheet
from aisfuel.verification.ingest.reports.sums import present
from aisfuel.verification.ingest.reports.weights import unread_in

# What a row's words make it. The first that fits decides.
_KINDS = {
    "sum": r"annual (supply|fuel|other|correction)|consumption|consumed|소모량",
    "opening": r"opening|initial|beginning|start|first day|기초",
    "closing": r"closing|\bfinal|\bend(ing)?\b|last day|기말",
    "offloaded": r"de-? ?bunker|off-?load|양륙",
    "stock": r"stock|\bROB\b|remain|sounding|inventory|tank reading|재고|잔량",
    "delivery": r"deliver|bunker|\bBDN\b|suppl|correction|수급|급유",
}
_COLUMNS = [*BUNKERS.columns, "rank"]
# Where two sources give a ship's deliveries or stock, the lower rank counts.
_NOTES, _REPORT, _LOG = range(3)


def read_deliveries(sheet: ReportSheet, remarks: Remarks) -> pd.DataFrame:
    """The rows of a list of deliveries. A reading of kind `stock` is not yet either end."""
    cells = sheet.cells
    kinds = _kinds(sheet)
    cells.used_rows.update(kinds.index[kinds == "sum"])
    cells.keep_rows(kinds != "sum")
    sheet.drop_other_rows()
    sheet.fill_merged_cells()
    rows = pd.DataFrame({"imo": sheet.ships(), "date": sheet.calendar.days()})
    rows = rows.assign(note_number=cells.column("note_number"), source_row=rows.index)
    masses = read_masses(cells, sheet.fuel.masses, rows["imo"], {})
    given = (
        pd.DataFrame(dict(enumerate(masses.tonnes.values())), rows.index)
        .notna()
        .any(axis="columns")
    )
    blamed = {fault.row for fault in cells.faults}.union(*(own for _, own, _ in masses.unread))
    for row in rows.index[~given & (rows["note_number"].notna() | bool(sheet.row_names))]:
        if row not in blamed:
            cells.fault(row, sheet.fuel.masses[0].match, "is blank; give the tonnes")
    if cells.faults:
        return pd.DataFrame(columns=_COLUMNS)
    dated = rows.assign(year=rows["date"].dt.year)
    sheet.note_doubts(masses.doubts, dated, remarks)
    remarks.add_unread(unread_in(sheet, dated, masses), dated)
    if not masses.tonnes:
        return pd.DataFrame(columns=_COLUMNS)
    entries = []
    for slot, tonnes in masses.tonnes.items():
        kind = kinds[rows.index]
        if slot.role == "stock":
            kind = kind.where(kind.isin(["opening", "closing"]), "stock")
        elif slot.role != "burnt":
            kind = kind.where((kind == "offloaded") & (slot.role == "delivery"), slot.role)
        entries.append(rows.assign(kind=kind, fuel=slot.fuel, mass_t=tonnes))
    found = _signed(pd.concat(entries, ignore_index=True))
    return found.assign(source_file=sheet.name, rank=_NOTES)


def _kinds(sheet: ReportSheet) -> "pd.Series[str]":
    """Each row's kind, from its own words or else from the heading of its block."""
    text = sheet.cells.text
    figures = text[[column.position for column in sheet.fuel.masses]]
    labels = text[sheet.label_positions].to_numpy().tolist()
    kinds, block, heading = [], "delivery", ""
    for words, filled in zip(labels, (figures != "").any(axis="columns"), strict=True):
        label = " ".join(words)
        kind = next((k for k, pattern in _KINDS.items() if re.search(pattern, label, re.I)), "")
        dated = re.search(r"\d\d.\d\d|\d{5}", label)
        if kind and not filled and not dated:
            block, heading = block if kind == "sum" else kind, label
        elif label == heading:  # the block's last line repeats its heading, with its sum
            kind = "sum"
        kinds.append(kind if kind and not (kind == "sum" and dated) else block)
    return pd.Series(kinds, text.index, "str")


def _signed(entries: pd.DataFrame) -> pd.DataFrame:
    """Fuel taken off is a negative delivery."""
    off = entries["kind"] == "offloaded"
    entries = entries.assign(
        mass_t=entries["mass_t"].mask(off, -entries["mass_t"].abs()),
        kind=entries["kind"].mask(off, "delivery"),
    )
    return entries[entries["mass_t"].notna()]


def gather_bunkers(
    lists: list[pd.DataFrame], stated: pd.DataFrame, log: pd.DataFrame
) -> pd.DataFrame:
    """Each delivery once, and each fuel's stock at both ends of a ship's year, from all sources."""
    entries = [*lists, *_from_columns(stated, _REPORT), *_from_columns(log, _LOG)]
    if not (entries := [part for part in entries if not part.empty]):
        return pd.DataFrame(columns=_COLUMNS)
    rows = pd.concat(entries, ignore_index=True).reindex(columns=_COLUMNS)
    rows = pd.concat([rows, *_log_stock(log, rows[rows["kind"] == "delivery"])], ignore_index=True)
    # A report's stock cannot be balanced if nothing says what was delivered, even that it was 0.
    delivery = rows["kind"] == "delivery"
    rows = rows[(rows["rank"] == _NOTES) | rows["imo"].isin(rows["imo"][delivery])]
    rows = _at_year_ends(rows)
    rows = rows[(rows["kind"] != "delivery") | (rows["mass_t"] != 0)]
    year = rows["date"].dt.year.rename("year")
    same = rows.groupby(["imo", year, "kind"])["rank"]
    rows = rows[rows["rank"] == same.transform("min")]
    dates = rows.groupby(["imo", year, "kind", "fuel"])["date"]
    inner = ((rows["kind"] == "opening") & (rows["date"] > dates.transform("min"))) | (
        (rows["kind"] == "closing") & (rows["date"] < dates.transform("max"))
    )
    rows = rows[~inner]
    # Two barges may bring the same amount on one day, but two files give the same delivery twice.
    entry = ["imo", "date", "kind", "fuel", "mass_t"]
    again = rows.groupby([*entry, "source_file"]).cumcount()
    return rows[~rows[entry].assign(again=again).duplicated()].sort_values(entry)


def _day(times: "pd.Series[pd.Timestamp]") -> "pd.Series[pd.Timestamp]":
    return times.dt.tz_localize(None).dt.normalize()


def _from_columns(rows: pd.DataFrame, rank: int) -> list[pd.DataFrame]:
    """The stock and deliveries that reports and logs give beside their fuel."""
    entries = []
    for kind in ("opening", "delivery", "offloaded", "closing"):
        for name in present(rows, [f"{kind}_{fuel}_t" for fuel in FUELS]):
            date = _day(rows["start_time"] if kind == "opening" else rows["end_time"] - TICK)
            fuel = name.removeprefix(f"{kind}_").removesuffix("_t")
            entry = rows[["imo", "source_file", "source_row"]].assign(
                date=date, kind=kind, fuel=fuel, mass_t=rows[name], rank=rank
            )
            entries.append(_signed(entry))
    return entries


def _log_stock(log: pd.DataFrame, deliveries: pd.DataFrame) -> list[pd.DataFrame]:
    """Stock from a log's readings of fuel on board, for ships whose deliveries are known."""
    entries = []
    for fuel in FUELS:
        if (name := f"stock_{fuel}_t") not in log:
            continue
        rows = log[log[name].notna() & log["imo"].isin(deliveries["imo"])].assign(
            fuel=fuel, rank=_LOG
        )
        first = rows.drop_duplicates(["imo", "year"])
        # A reading is taken at the end of its row. A delivery within that row may be in it or not.
        near = first.reset_index().merge(deliveries[["imo", "fuel", "date"]], on=["imo", "fuel"])
        within = near["date"].between(_day(near["start_time"]), _day(near["end_time"] - TICK))
        first = first.drop(near.loc[within & (near["end_time"] > near["start_time"]), "index"])
        burnt = first[f"{fuel}_t"].fillna(0) if f"{fuel}_t" in first else 0
        date = _day(first["start_time"])
        entries.append(first.assign(kind="opening", date=date, mass_t=first[name] + burnt))
        last = rows.drop_duplicates(["imo", "year"], keep="last")
        date = _day(last["end_time"] - TICK)
        entries.append(last.assign(kind="closing", date=date, mass_t=last[name]))
    return [entry.reindex(columns=_COLUMNS) for entry in entries if not entry.empty]


def _at_year_ends(rows: pd.DataFrame) -> pd.DataFrame:
    """Settle which readings open and close a year. One at New Year may do both."""
    kind, date = rows["kind"], rows["date"]
    shift = pd.Series(
        np.where(date.dt.is_year_end, 1, np.where(date.dt.is_year_start, -1, 0)), rows.index
    )
    moved = ((kind == "opening") & (shift == 1)) | ((kind == "closing") & (shift == -1))
    rows = rows.assign(date=date.mask(moved, date + shift * DAY))
    if not (loose := kind == "stock").any():
        return rows
    twins = rows[loose & (shift != 0)].assign(date=(date + shift * DAY)[loose & (shift != 0)])
    stock = pd.concat([rows[loose], twins], ignore_index=True)
    dates = stock.groupby(["imo", stock["date"].dt.year, "fuel"])["date"]
    first, last = dates.transform("min"), dates.transform("max")
    opening = stock[(stock["date"] == first) & (first < last)].assign(kind="opening")
    closing = stock[(stock["date"] == last) & (first < last)].assign(kind="closing")
    return pd.concat([rows[~loose], opening, closing], ignore_index=True)


def balances(bunkers: pd.DataFrame) -> pd.DataFrame:
    """A report for each ship-year whose every fuel has both its stocks.

    Burnt = opening stock + deliveries − closing stock (SEEMP guidelines, 7.1).
    """
    rows = bunkers.assign(year=bunkers["date"].dt.year, date=bunkers["date"].dt.tz_localize("UTC"))
    ship_year = ["imo", "year"]
    ends = {
        "start_time": rows[rows["kind"] == "opening"].groupby(ship_year)["date"].min(),
        "end_time": rows[rows["kind"] == "closing"].groupby(ship_year)["date"].max() + DAY,
    }
    rows = rows.join(pd.DataFrame(ends).dropna(), on=ship_year, how="inner")
    rows = rows[(rows["date"] >= rows["start_time"]) & (rows["date"] < rows["end_time"])]
    repeated = rows.duplicated(["imo", "date", "kind", "fuel", "mass_t", "note_number"])
    rows = rows[~repeated | rows["note_number"].isna()]
    kinds = rows.groupby([*ship_year, "fuel", "kind"])["mass_t"].sum().unstack()
    kinds = kinds.reindex(columns=["opening", "delivery", "closing"])
    burnt = (kinds["opening"] + kinds["delivery"].fillna(0) - kinds["closing"]).round(9)
    whole = burnt.notna().groupby(ship_year).all()
    reports = rows.groupby(ship_year)[[*ends, "source_file", "source_row"]].first()
    reports = reports.join(burnt.unstack().add_suffix("_t"))[whole]
    return reports.reset_index().assign(collection_method="bunker delivery notes")


def note_half_balances(
    bunkers: pd.DataFrame, reported: pd.DataFrame, derived: pd.DataFrame, remarks: Remarks
) -> None:
    """Deliveries without stock are no report, and stock without deliveries is a doubtful one."""

    def ship_years(rows: pd.DataFrame) -> set[tuple[int, int]]:
        years = rows["year"] if "year" in rows else rows["date"].dt.year
        return set(zip(rows["imo"], years, strict=True))

    for imo, year in sorted(ship_years(bunkers) - ship_years(reported)):
        message = (
            "There are bunker notes, but no report. The fuel burnt follows from the notes only "
            "with the opening and the closing stock of every fuel."
        )
        request = "The report, or the tank readings at both ends of the period."
        remarks.add(year, Finding(imo, "bunkers_without_stock", "note", message, request))
    for imo, year in sorted(
        ship_years(derived) - ship_years(bunkers[bunkers["kind"] == "delivery"])
    ):
        message = "The fuel is the fall in stock alone, since no delivery is listed."
        request = "The bunker delivery notes."
        remarks.add(year, Finding(imo, "stock_without_deliveries", "note", message, request))
