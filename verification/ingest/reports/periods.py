"""The period that each row of a report covers."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any, Final, NamedTuple

import numpy as np
import pandas as pd

from aisfuel.verification.ingest.parse import numbers
from aisfuel.verification.ingest.parse.headers import Match
from aisfuel.verification.ingest.parse.times import EPOCH, Clock, has_time_of_day, settle_order
from aisfuel.verification.ingest.parse.values import in_row_zone
from aisfuel.verification.ingest.reports.columns import MOMENTS, SPANS
from aisfuel.verification.ingest.tables import Cells

DAY = pd.Timedelta(days=1).as_unit("us")
TICK = pd.Timedelta(1, "us").as_unit("us")
_UTC: Final = "datetime64[us, UTC]"
_MICROSECOND = timedelta(microseconds=1)
_RANGE = re.compile(r" *[~\u2013\u2014] *| +(?:-|to|until) +|(?<=[./]\d{4})-(?=\d)", re.IGNORECASE)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_MONTH += "(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
_DATE = rf"(?i:\d{{4}}[-./]\d\d?[-./]\d\d?|\d\d?[-./ ](?:\d\d?|{_MONTH})[-./ ]\d{{4}})"
_PART = rf"(?<![a-z])(?:Q[1-4]|H[12]|{_MONTH})(?![a-z])"
_PERIOD = re.compile(
    rf"(?:{_PART}[ -]?)?(?<!\d)20[1-4]\d(?!\d)(?:[ -]?{_PART}|[-.]\d\d(?!\d)|[年년] ?\d\d?[月월])?",
    re.IGNORECASE,
)


def year_of(rows: pd.DataFrame) -> "pd.Series[int]":
    """The year that holds the middle of each period."""
    start, end = rows["start_time"], rows["end_time"]
    return (start + (end - start) / 2 - TICK).fillna(end - TICK).dt.year


class Calendar:
    """The date columns of one sheet."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self.found: dict[str, Match] = {}
        for name in (*MOMENTS, *SPANS):
            # `From` and `To` may as well be ports.
            dated = (m for m in cells.candidates.get(name, []) if name == "month" or self._dated(m))
            if match := next(dated, None):
                self.found[name] = match

    def take_period_from_names(self) -> None:
        """A sheet without dates is for the period in its title, its name or its file's name."""
        months = self.found.keys() == {"month"}
        if months and self.cells.text[self.found["month"].position].str.contains(r"\d{4}").any():
            return
        names = self.cells.names
        for source in ("the sheet's name", "the title", "the file's name"):
            if (months or not self.found) and (period := _period_in(names[source])):
                name = "year" if months else "period"
                self.cells.add_constant(name, period, source)
                self.found[name] = self.cells.matches[name]
                return

    def _dated(self, match: Match) -> bool:
        texts = [text for text in self.cells.text[match.position].unique() if text]
        plain = match.rank <= 0 or "date" in match.header.lower()
        return plain or not texts or any(re.search(r"\d.*\d.*\d", text) for text in texts)

    def has(self, *names: str) -> bool:
        return not self.found.keys().isdisjoint(names)

    @property
    def first(self) -> Match:
        return next(iter(self.found.values()))

    def positions(self) -> list[int]:
        return [match.position for match in self.found.values()]

    def form(self, imo: "pd.Series[Any]") -> str:
        """`range`, `span` or `single`: two dates, a named period, or one date. Else empty."""
        starts, ends = self.has("start_date", "start_time"), self.has("end_date", "end_time")
        if starts and ends:
            return "range"
        if starts or ends:
            return ""
        if self.has("date") and self.has(*SPANS):  # perhaps only the day that it was sent
            dates = self.cells.text[self.found["date"].position]
            return "single" if (dates.groupby(imo).nunique() > 1).any() else "span"
        return "span" if self.has(*SPANS) else "single" if self.has("date", "time") else ""

    def periods(self, form: str, imo: "pd.Series[Any]") -> pd.DataFrame:
        """`start_time` and `end_time`. A row that is only stamped with a time may have no start."""
        if form == "single":
            return self._single(imo)
        start, end = self._range(imo) if form == "range" else self._span()
        return pd.DataFrame({"start_time": start, "end_time": end})

    def days(self) -> "pd.Series[Any]":
        """The day of each row of a list of deliveries."""
        name = "delivery_date" if self.has("delivery_date") else "date"
        days: pd.Series[Any] = self._moments(name, "")["day"].dt.tz_localize(None)
        return days

    def _range(self, imo: "pd.Series[Any]") -> tuple["pd.Series[Any]", "pd.Series[Any]"]:
        first, last = (
            self._moments("start_date", "start_time"),
            self._moments("end_date", "end_time"),
        )
        start, end = first["day"], last["day"] + DAY
        if first["timed"].any() or last["timed"].any() or not self.has("end_date"):
            # Midnight is a date, unless the ship's other rows give times of day.
            timed = (first["timed"] | last["timed"]).groupby(imo).transform("any")
            timed = timed.fillna(False).astype(bool) | (not self.has("end_date"))
            mostly = last["timed"].groupby(imo).transform("mean") >= 0.5
            start = start.mask(timed & first["clocked"], first["instant"])
            end = end.mask(timed & (last["clocked"] | mostly), last["instant"])
        if imo.duplicated().any():
            end = end.mask(_ends_are_next_starts(imo, start, end), end - DAY)
        match = self.found.get("end_date") or self.found["end_time"]
        instant = (end == start) & (last["timed"] | first["timed"])
        for row in end.index[(end <= start) & ~instant]:
            self.cells.fault(row, match, f"is before the start, {start[row]:%Y-%m-%d}")
        return start, end

    def _single(self, imo: "pd.Series[Any]") -> pd.DataFrame:
        moments = self._moments("date", "time")
        stamped = moments["timed"].any() or "elapsed_hours" in self.cells.matches
        stamped |= self.has("time") and "event" in self.cells.matches
        if not (stamped and (moments["clocked"].any())):
            return pd.DataFrame({"start_time": moments["day"], "end_time": moments["day"] + DAY})
        elapsed = pd.to_timedelta(self.cells.column("elapsed_hours").clip(0, 8784), unit="h")
        end = moments["instant"]
        start = (end - elapsed.dt.round("s")).astype(_UTC)
        return pd.DataFrame({"start_time": start, "end_time": end, "stamped": True}, imo.index)

    def _span(self) -> tuple["pd.Series[Any]", "pd.Series[Any]"]:
        match = next(self.found[name] for name in SPANS if name in self.found)
        text = self.cells.text[match.position]
        self.cells.refuse_cells(match, numbers.is_blank, "is blank; give the date")
        if (year := self.found.get("year")) and year is not match:
            self.cells.used[year.position] = ("year", "")
            dated = text.str.contains(r"\d{4}") | (text == "")
            text = text.where(dated, text + " " + self.cells.text[year.position])
        ends = (end for cell in text.unique() for end in _RANGE.split(cell))
        spans = self.cells.read(match, partial(_read_span, self._clock(match, ends)), text=text)
        self.cells.used[match.position] = (match.column.name, "")
        start, end = (
            pd.Series([span and span[side] for span in spans], text.index, _UTC) for side in (0, 1)
        )
        return start, end

    def _moments(self, date_name: str, time_name: str) -> pd.DataFrame:
        """Each row's `day`, `instant`, `clocked` and `timed`, as in `_Moment`."""
        cells = self.cells
        match = self.found.get(date_name) or self.found[time_name]
        text = cells.text[match.position].str.replace("\n", " ")
        self.cells.refuse_cells(match, numbers.is_blank, "is blank; give the date")
        dates = (self.found[name] for name in MOMENTS if name in self.found)
        clock = self._clock(match, (t for m in dates for t in cells.text[m.position].unique()))
        if (hour := self.found.get(time_name)) and hour is not match:
            clock = Clock(clock.order, hour.stated_zone or clock.zone)
            cells.zone(hour)  # refuses local times of no known zone
            cells.used[hour.position] = (time_name, str(clock.zone))
            text = text + "\n" + cells.text[hour.position]
            text = text.mask(cells.text[match.position].map(numbers.is_blank).astype(bool), "")
        if not match.stated_zone:
            text = cells.with_zones(hour or match, text)
        cells.used[match.position] = (match.column.name, str(clock.zone))
        moments = cells.read(match, partial(_read_moment, clock), text=text).tolist()
        day, instant, clocked, timed = (
            np.array([m or _NO_MOMENT for m in moments], int).reshape(-1, 4).T
        )
        times = {"day": day, "instant": instant}
        columns = {
            name: pd.array(us.view("datetime64[us]")).tz_localize(UTC) for name, us in times.items()
        }
        return pd.DataFrame(columns | {"clocked": clocked > 0, "timed": timed > 0}, text.index)

    def _clock(self, match: Match, texts: Iterable[str]) -> Clock:
        settings, where = self.cells.settings, self.cells.name
        stated = next((m.date_order for m in (match, *self.found.values()) if m.date_order), None)
        order = stated or settings.date_order or settle_order(texts, where)
        return Clock(order, self.cells.zone(match))


def _period_in(text: str) -> str:
    """The one period that a title or name gives: `DCS 2024`, `Q1 2024`, or two dates.

    A single date is the day that the file was made, and says nothing.
    """
    text = re.sub(r"_|\.\w{3,4}$", " ", text)
    if dates := re.search(rf"({_DATE}) *(?:-|~|\u2013|to|until) *({_DATE})", text):
        return f"{dates[1]} to {dates[2]}"
    found = {match[0].strip() for match in _PERIOD.finditer(re.sub(_DATE, " ", text))}
    return found.pop() if len(found) == 1 else ""


def _ends_are_next_starts(
    imo: "pd.Series[Any]", start: "pd.Series[Any]", end: "pd.Series[Any]"
) -> "pd.Series[bool]":
    """True for a ship whose rows run 1 to 2 May, 2 to 3 May, or from each first of a month to the
    next: its last dates are not inclusive."""
    rows = pd.DataFrame({"imo": imo, "start": start, "last": end - DAY})
    steps = rows.dropna().drop_duplicates().sort_values(["imo", "start"])
    chained = steps["last"] == steps.groupby("imo")["start"].shift(-1)
    regular = (steps["last"] - steps["start"] == DAY) | (
        (steps["last"].dt.day == 1) & (steps["last"] > steps["start"])
    )
    ships = pd.DataFrame({"chained": chained, "regular": regular}).groupby(steps["imo"]).mean()
    return imo.isin(ships.index[(ships["regular"] == 1) & (ships["chained"] >= 0.5)]).astype(bool)


class _Moment(NamedTuple):
    day_us: int
    """The date as written, in microseconds since 1970."""
    instant_us: int
    clocked: bool
    """A time of day is written."""
    timed: bool
    """It is neither midnight nor the day's last minute."""


_NO_MOMENT = _Moment(pd.NaT.value, pd.NaT.value, False, False)


def _read_moment(clock: Clock, text: str) -> _Moment:
    """From a date and, after a line break, a time of day."""
    clock, text = in_row_zone(clock, text)
    date, _, hour = text.partition("\n")
    try:
        if re.search(r"\d{4}.\d|\d.\d{4}", hour):  # the time column has the date too
            date = hour
        elif not numbers.is_blank(hour):
            date = f"{clock.read(date):%Y-%m-%d} {hour.zfill(4)}"
        moment = clock.read(date)
    except ValueError:
        raise ValueError("is not a date such as 2024-03-31, or 2024-03-31 14:30") from None
    if re.search(r"[ T]24[:.]?00", date):
        moment -= timedelta(seconds=1)
    day = moment.replace(hour=0, minute=0, second=0, microsecond=0)
    if late := (moment.hour, moment.minute) == (23, 59):  # stands for the end of the day
        moment = day + timedelta(days=1)
    day_us, instant_us = ((t - EPOCH) // _MICROSECOND for t in (day.replace(tzinfo=UTC), moment))
    return _Moment(day_us, instant_us, has_time_of_day(date), moment > day and not late)


def _read_span(clock: Clock, text: str) -> tuple[datetime, datetime]:
    """From `2024`, `Q1 2024`, `2024-03`, `March 2024` or two dates."""
    year = re.search(r"(?<!\d)(19[89]\d|2,?[01]\d\d)(?!\d)(\.0+$)?", text)
    rest = (
        re.sub(r"^(CY|FY)?[\W년年度]*|[\W년월年月度]*$", "", text.replace(year[0], "", 1))
        if year
        else ""
    )
    try:
        if len(ends := _RANGE.split(text)) == 2:
            first, last = (clock.read(end).replace(tzinfo=UTC) for end in ends)
            if first <= last:
                return first, pd.Timestamp(last).normalize().to_pydatetime() + timedelta(days=1)
        elif year:
            month, months = _months(rest, clock)
            start = datetime(int(year[1].replace(",", "")), month, 1, tzinfo=UTC)
            years, month = divmod(month + months - 1, 12)
            return start, start.replace(year=start.year + years, month=month + 1)
    except ValueError:
        pass
    raise ValueError("is not a period such as 2024, 2024-03 or 2024-01-01 to 2024-06-30")


def _months(text: str, clock: Clock) -> tuple[int, int]:
    """The first month of a part of a year, and how many it has."""
    if not text:
        return 1, 12
    if part := re.fullmatch(r"([QH])([1-4])", text.upper()):
        months = 3 if part[1] == "Q" else 6
        return (int(part[2]) - 1) * months + 1, months
    if number := re.fullmatch(r"(\d\d?)(-01)?", text):  # a spreadsheet makes a month its first day
        return int(number[1]), 1
    return clock.read(f"1 {text} 2000").month, 1
