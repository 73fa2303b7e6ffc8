"""Tell a ship's log from its reports, and add up a log that has no report."""

import numpy as np
import pandas as pd

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.fuels import FUELS
from aisfuel.verification.ingest.reports.columns import EXTRA_SUMS, TRAVEL
from aisfuel.verification.ingest.reports.periods import DAY, TICK, year_of
from aisfuel.verification.ingest.reports.sheet import ASK_FOR_CORRECTION, Remarks
from aisfuel.verification.ingest.reports.sums import FUEL_COLUMNS, add_up, differ, present, total

_MOST_REPORTS = 12  # in a year and a sheet; more are days or voyages
_CLOCK_CHANGE = pd.Timedelta(minutes=90)
_OF_A_WHOLE_YEAR = (
    "attained_cii",
    "cii_rating",
    "uncorrected_cii",
    "eepi",
    "cbdist",
    "cldist",
    "eeoi",
)
_SHIP_YEAR = ["imo", "year"]
_PERIOD = ["imo", "start_time", "end_time"]


def is_detail(rows: pd.DataFrame) -> "pd.Series[bool]":
    """True for the rows of a log: days, voyages, and the months or quarters behind a report."""
    detail: pd.Series[bool] = rows["logged"].astype(bool)
    if not rows.duplicated(_SHIP_YEAR).any():
        return detail
    stated = rows[~detail]
    whole, count = _wholes_and_parts(stated, [*_SHIP_YEAR, "source_file"])
    voyages = stated["event"].notna() if "event" in stated else False
    detail.loc[stated.index[~whole & ((count > _MOST_REPORTS) | (voyages & (count > 1)))]] = True
    # Several parts of a whole period: its detail, unless one sheet gives both and they disagree.
    stated = rows[~detail]
    whole, count = _wholes_and_parts(stated, _SHIP_YEAR)
    keys, fuel_t = [stated[name] for name in _SHIP_YEAR], total(stated)
    sums = fuel_t.mask(whole | stated.duplicated(_PERIOD)).groupby(keys).transform("sum")
    agree = ~differ(sums, fuel_t.where(whole).groupby(keys).transform("max"))
    apart = ~whole.groupby([*keys, stated["source_file"]]).transform("any")
    behind = ~whole & whole.groupby(keys).transform("any") & (count > 1)
    behind &= agree | apart | (count > 3)
    detail.loc[behind.index[behind]] = True
    return detail


def _wholes_and_parts(
    rows: pd.DataFrame, keys: list[str]
) -> tuple["pd.Series[bool]", "pd.Series[int]"]:
    """The rows that span all of their group, and how many other periods the group has."""
    groups = rows.groupby(keys)
    whole = (rows["start_time"] == groups["start_time"].transform("min")) & (
        rows["end_time"] == groups["end_time"].transform("max")
    )
    parts = ~whole & ~rows.duplicated([*keys, "start_time", "end_time"])
    return whole, parts.groupby([rows[name] for name in keys]).transform("sum")


def tidy_log(rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """In order of time, each row once and within one year."""
    rows = _with_starts(_without_corrected(_last_filed(rows), remarks))
    rows = rows.sort_values(_PERIOD, kind="stable")
    rows["year"] = year_of(rows)
    figures = present(rows, (*_PERIOD, *TRAVEL, *FUEL_COLUMNS, "event"))
    repeated = rows.duplicated(figures)
    _note_repeats(rows[repeated], remarks)
    rows = _without_stragglers(_cut_at_new_year(_finest_log(rows[~repeated], remarks)), remarks)
    return rows.sort_values(_PERIOD, kind="stable", ignore_index=True)


def _last_filed(rows: pd.DataFrame) -> pd.DataFrame:
    """Of the versions of one row, that with the last `filed_date`."""
    if "filed_date" not in rows:
        return rows
    last = rows.groupby(_PERIOD, dropna=False)["filed_date"].transform("max")
    return rows[~(rows["filed_date"] < last)]


def _without_corrected(rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """Two events at one time both count, but a row for the same event corrects the earlier one.

    Rows of one sheet that state neither their event nor their duration are different events.
    """
    if "stamped" not in rows:
        return rows
    events = rows[rows["stamped"].notna()]
    same = present(events, (*_PERIOD, "event"))
    earlier = events.duplicated(same, keep="last")
    if not earlier.any():
        return rows
    earlier &= ~(events["start_time"] == events["end_time"])  # each only adds to what went before
    unnamed = events.reindex(columns=["start_time", "event"]).isna().all(axis="columns")
    last_file = events.groupby(same, dropna=False)["source_file"].transform("last")
    earlier &= ~(unnamed & (events["source_file"] == last_file))
    repeated = events.duplicated([*same, *present(events, (*TRAVEL, *FUEL_COLUMNS))], keep="last")
    for _, own in events[earlier & ~repeated].groupby(_SHIP_YEAR):
        first = own.iloc[0]
        message = (
            f"Rows of the log that a later row for the same time and event replaces: {len(own):,}, "
            f"with {total(own).sum():,.1f} t of fuel. The first is {first['source_file']}, row "
            f"{first['source_row']}."
        )
        remarks.add(first["year"], Finding(first["imo"], "log_rows_left_out", "note", message))
    _note_repeats(events[repeated], remarks)
    return rows.drop(events.index[earlier | repeated])


def _note_repeats(rows: pd.DataFrame, remarks: Remarks) -> None:
    for imo, year, count in rows.value_counts(_SHIP_YEAR).reset_index().to_numpy():
        message = f"Rows of the log that are given again, unchanged: {count:,}. They count once."
        remarks.add(year, Finding(imo, "log_repeated", "note", message))


def _with_starts(rows: pd.DataFrame) -> pd.DataFrame:
    """A row stamped with one time covers the time since the row before (DNV OVD)."""
    if "stamped" not in rows:
        return rows
    stamped = rows["stamped"].notna()
    events = rows[stamped].sort_values(["imo", "end_time", "start_time"], kind="stable")
    start, end = events["start_time"], events["end_time"]
    previous = end.groupby(events["imo"]).shift()
    hours = events["hours_underway"] if "hours_underway" in events else pd.Series(0, events.index)
    sailed = pd.to_timedelta(hours.fillna(0).clip(0, 8784), unit="h").dt.round("s")
    # Without a stated duration, a long silence is missing rows rather than one long one.
    least = end - sailed.where(sailed > DAY, DAY)
    guess = previous.where(least - previous <= DAY / 2, least)
    guess = guess.mask(previous.isna() & ~(total(events) > 0), end)
    # A row that has fuel covers some time, even if it states none.
    start = start.mask((start == end) & (total(events) > 0) & (guess == previous), previous)
    start = start.mask((start - previous).abs() <= _CLOCK_CHANGE, previous).fillna(guess)
    return pd.concat([rows[~stamped], events.assign(start_time=start.astype(end.dtype))])


def covered(rows: pd.DataFrame, by: pd.DataFrame) -> "pd.Series[bool]":
    """True where the middle of a row lies in a period that `by` has for the same ship."""
    if rows.empty or by.empty:
        return pd.Series(False, rows.index)
    middle = rows["start_time"] + (rows["end_time"] - rows["start_time"]) / 2
    points = pd.DataFrame({"imo": rows["imo"], "start_time": middle}).sort_values("start_time")
    periods = by[_PERIOD].sort_values("start_time")
    periods["end_time"] = periods.groupby("imo")["end_time"].cummax()
    found = pd.merge_asof(points, periods, on="start_time", by="imo").set_axis(points.index)
    return (found["start_time"] < found["end_time"])[rows.index]


def _finest_log(rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """Where two sheets log the same days, as by day and by voyage, the finer one counts.

    Of two as fine as each other, the later filed counts, and they may differ.
    """
    filed = rows["filed_date"] if "filed_date" in rows else pd.Series(pd.NaT, rows.index)
    spans = rows.assign(length=rows["end_time"] - rows["start_time"], filed=filed)
    logs = spans.groupby(["imo", "source_file"]).agg(
        start=("start_time", "min"),
        end=("end_time", "max"),
        length=("length", "median"),
        filed=("filed", "max"),
    )
    logs = logs.reset_index().sort_values(["imo", "start"])
    reach = logs.groupby("imo")["end"].cummax().groupby(logs["imo"]).shift()
    logs = logs[logs["imo"].isin(logs.loc[reach - logs["start"] > DAY, "imo"])]
    if logs.empty:
        return rows
    ranked = logs.sort_values(["length", "filed", "source_file"], ascending=[True, False, True])
    logs["rank"] = ranked.groupby("imo").cumcount()
    rank = rows.join(logs.set_index(["imo", "source_file"])["rank"], on=["imo", "source_file"])[
        "rank"
    ]
    kept = rank.fillna(0) == 0
    for level in range(1, int(rank.max()) + 1):
        kept[rank == level] = ~covered(rows[rank == level], rows[kept])
    left_out, twice = rows[~kept], rows[kept][covered(rows[kept], rows[~kept])]
    last_filed = left_out["imo"].map(filed[twice.index].groupby(twice["imo"]).max())
    left_out = left_out[~(filed[left_out.index] < pd.to_datetime(last_filed))]
    used_t = total(twice).groupby([twice["imo"], twice["year"]]).sum()
    for _, other in left_out.groupby(_SHIP_YEAR):
        imo, year = other[_SHIP_YEAR].to_numpy()[0]
        other_t = total(other).groupby(other["source_file"]).sum()
        own_t = used_t.get((imo, year), 0)
        if differ(own_t, other_t.sum()) and differ(own_t, other_t).any():
            message = (
                f"Two logs cover the same days. {other_t.index[0]} has {other_t.iloc[0]:,.1f} t "
                f"of fuel; the other has {own_t:,.1f} t, and is used."
            )
            remarks.add(year, Finding(imo, "logs_differ", "review", message, ASK_FOR_CORRECTION))
    return rows[kept]


def _cut_at_new_year(rows: pd.DataFrame) -> pd.DataFrame:
    """Share out by time a row that runs over New Year."""
    first, last = rows["start_time"].dt.year, (rows["end_time"] - TICK).dt.year
    crossing = rows[last > first]
    pieces: list[pd.DataFrame] = [rows[last <= first]]
    quantities = present(rows, (*TRAVEL, *FUEL_COLUMNS, *EXTRA_SUMS))
    years = range(first.min(), last.max() + 1) if not crossing.empty else ()
    for year in years:
        low, high = (pd.Timestamp(y, 1, 1, tz="UTC").as_unit("us") for y in (year, year + 1))
        start, end = (crossing[name].clip(low, high) for name in ("start_time", "end_time"))
        share = (end - start) / (crossing["end_time"] - crossing["start_time"])
        piece = crossing.assign(start_time=start, end_time=end, year=year)
        piece[quantities] = piece[quantities].mul(share, axis="index")
        for name in piece.filter(regex="^(stock|opening|closing|delivery|offloaded)_"):
            own_end = "start_time" if name.startswith("opening") else "end_time"
            piece[name] = piece[name].where(piece[own_end] == crossing[own_end])
        pieces.append(piece[share > 0])
    return pd.concat(pieces, ignore_index=True)


def _without_stragglers(rows: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """A log's first or last row, alone on the far side of New Year, is no log of that year."""
    at_edge = rows["start_time"].dt.is_year_start | rows["end_time"].dt.is_year_start
    count = rows.groupby(_SHIP_YEAR)["imo"].transform("size")
    short = rows["end_time"] - rows["start_time"] < 180 * DAY
    lone: pd.Series[bool] = (count == 1) & (count.groupby(rows["imo"]).transform("max") > 1)
    left_out = rows[at_edge & short & lone]
    year = left_out["year"] + np.where(left_out["end_time"].dt.is_year_start, 1, -1)
    note_left_out(left_out.assign(year=year), "in a year of which the log has no more", remarks)
    return rows.drop(left_out.index)


def note_left_out(rows: pd.DataFrame, where: str, remarks: Remarks) -> None:
    for row, fuel_t in zip(rows.to_dict("records"), total(rows), strict=True):
        if fuel_t > 0:
            message = (
                f"{row['source_file']}, row {row['source_row']}: {fuel_t:,.1f} t of fuel falls "
                f"{where}, and is not counted."
            )
            remarks.add(row["year"], Finding(row["imo"], "log_rows_left_out", "note", message))


def summed(log: pd.DataFrame) -> pd.DataFrame:
    """A report for each unbroken stretch of a log, with the number of its `rows`.

    A hole ends a stretch, so that AIS is compared only with days that the log has; a row without
    fuel is a hole. So does an overlap of over a day, which the verdict then finds.
    """
    fuel_t, length = total(log), log["end_time"] - log["start_time"]
    keys = [log[name] for name in _SHIP_YEAR]
    fuelled = fuel_t.notna().groupby(keys).transform("any")
    log = log[fuel_t.notna() | ~fuelled | (length <= pd.Timedelta(0))]
    reach = (
        log.groupby(_SHIP_YEAR)["end_time"].cummax().groupby([k[log.index] for k in keys]).shift()
    )
    overlap = reach - log["start_time"]
    stretch = (~overlap.between(-_CLOCK_CHANGE, DAY)).astype(int).cumsum()
    reports = add_up(log.drop(columns=present(log, _OF_A_WHOLE_YEAR)), stretch)
    reports["rows"] = stretch.value_counts()
    for names, lacking in _blanks_that_matter(log, stretch):
        reports.loc[lacking.groupby(stretch).any(), present(reports, names)] = np.nan
    return reports


def _blanks_that_matter(
    log: pd.DataFrame, stretch: "pd.Series[int]"
) -> list[tuple[list[str], "pd.Series[bool]"]]:
    """Columns, and the rows whose blank in them makes their sum unknown. In port, blank is none."""
    travel = log.reindex(columns=list(TRAVEL))
    sailing = (travel > 0).any(axis="columns")
    hours = (log["end_time"] - log["start_time"]).dt.total_seconds() / 3600
    rate = total(log) / hours.where(hours > 0)
    at_sea = rate > rate.where(sailing).groupby(stretch).transform("median") / 2
    sailing |= at_sea & travel.isna().all(axis="columns")
    main = [f"main_{fuel}_t" for fuel in FUELS]
    blanks = [([name], sailing & travel[name].isna()) for name in TRAVEL]
    # A ship may shift berth without its main engine.
    without_main = sailing & total(log, main).isna()
    miles = travel["distance_nm"].groupby(stretch).transform("sum")
    shifted = travel["distance_nm"].where(without_main).groupby(stretch).transform("sum")
    without_main &= ~((shifted < 0.002 * miles) & travel["distance_nm"].notna())
    return [*blanks, (main, without_main)]
