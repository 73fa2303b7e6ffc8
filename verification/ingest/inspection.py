"""Say how a file is read, storing nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal, cast, get_args

import pandas as pd

from aisfuel.schemas.findings import Finding, Problem
from aisfuel.schemas.reported import FUEL_TOTALS, SOURCE
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.parse.fuel_words import lexicon
from aisfuel.verification.ingest.parse.headers import mapping_hint, match_columns
from aisfuel.verification.ingest.peers.mrv import is_mrv, read_mrv
from aisfuel.verification.ingest.reading import Reading
from aisfuel.verification.ingest.register.reader import read_register, register_columns
from aisfuel.verification.ingest.reports import read_reports
from aisfuel.verification.ingest.reports.columns import recognise
from aisfuel.verification.ingest.reports.periods import DAY, TICK
from aisfuel.verification.ingest.tables import open_cells

if TYPE_CHECKING:
    from aisfuel.verification.ingest.ais import Reading as AisReading
    from aisfuel.verification.ingest.onboard.reader import Log

Kind = Literal["ais", "ships", "reported", "mrv", "onboard"]

_SMALL_BYTES = 2 << 20


@dataclass(frozen=True)
class Inspection:
    readings: list[Reading]
    facts: dict[str, str]
    remarks: list[str] = field(default_factory=list)


def kind_of_place(path: Path) -> Kind | None:
    """What a run would take the file for, if it lies in a folder that has a register."""
    path = path.absolute()
    for place in (path, *path.parents):
        for kind in get_args(Kind):
            if place.name.lower().partition(".")[0] == kind and any(place.parent.glob("ships.*")):
                return cast(Kind, kind)
    return None


def guess_kind(path: Path, settings: InputSettings) -> Kind:
    """From the headers. A report may repeat the register's columns, and a log give positions.

    AIS may have a power or a fuel too, as a radio's setting or from a vendor's own register.
    """
    from aisfuel.verification.ingest.ais import is_ais
    from aisfuel.verification.ingest.ais.layouts import FIX, candidates

    ais = is_ais(path, settings)
    if ais and path.stat().st_size > _SMALL_BYTES:
        return "ais"
    own = settings.for_file(path)

    def merits(headers: Sequence[str]) -> tuple[int, int]:
        return len(match_columns(headers, register_columns(), own)), recognise(own, headers)

    try:
        found = open_cells(path, settings, lambda headers: max(merits(headers)))
        sheets = [sheet.headers for _, sheet in found]
    except InputError:
        if ais:  # raw NMEA is no table
            return "ais"
        raise
    if any(map(is_mrv, sheets)):
        return "mrv"
    tracks = [f for h in sheets if (f := candidates(h, own).keys()) >= FIX]
    if any("mmsi" in fields for fields in tracks):
        return "ais"
    phrases = [lexicon(own.fuels).parse(header) for headers in sheets for header in headers]
    if any(p.whole and (p.fuel or "burnt" in p.all("role")) for p in phrases):
        return "reported"
    powered = any("main_engine_kw" in match_columns(h, register_columns(), own) for h in sheets)
    if powered and not tracks:
        return "ships"
    if ais:
        return "ais"
    ships, reported = max(map(merits, sheets), key=max, default=(0, 0))
    if max(ships, reported) < 2:
        if kind := kind_of_place(path):
            return kind
        shown = ", ".join(header[:40] for headers in sheets[:1] for header in headers[:20])
        hint = mapping_hint(str(path))
        raise InputError(
            f"{path}: cannot tell whether this is AIS, a register or reports. "
            + (f"Its headers are: {shown}. Give --kind. {hint}" if shown else "The file is empty.")
        )
    return "ships" if ships > reported else "reported"


def inspect(kind: Kind, paths: Sequence[Path], settings: InputSettings) -> Iterator[Inspection]:
    """One inspection for each file; but reports are read together, as a run reads them."""
    if kind == "reported":
        yield _reports(paths, settings)
    else:
        one = {"ais": _ais, "ships": _register, "mrv": _mrv, "onboard": _onboard}[kind]
        yield from (one(path, settings) for path in paths)


def clean_rows(
    kind: Kind, paths: Sequence[Path], settings: InputSettings
) -> Iterator[tuple[pd.DataFrame, list[str]]]:
    """Batches of rows in the input table's own columns, each with what there is to remark."""
    if kind == "reported":
        reports = read_reports(paths, settings)
        rows = _with_dates(reports.reported)
        if rows.empty and not reports.bunkers.empty:
            rows = reports.bunkers.assign(date=reports.bunkers["date"].dt.date)
        yield rows.drop(columns=list(SOURCE)), _remarks(reports.findings, reports.problems)
    elif kind == "ships":
        for register in (read_register(path, settings) for path in paths):
            rows = register.ships[["imo"]].merge(register.mmsis, how="left").merge(register.ships)
            rows = rows.assign(mmsi_from=rows["mmsi_from"].dt.date, mmsi_to=rows["mmsi_to"].dt.date)
            yield rows, _remarks(register.findings, register.problems)
    elif kind == "mrv":
        yield read_mrv(paths, settings), []
    elif kind == "onboard":
        yield from ((log.frame, log.notes) for log in (_log(path, settings) for path in paths))
    else:
        from aisfuel.verification.ingest import ais

        for path in paths:
            remarks: list[str] = []
            for rows in ais.clean_rows(path, settings, remarks):
                yield rows, [f"{path}: {remark}" for remark in remarks]
                remarks.clear()


def _with_dates(reported: pd.DataFrame) -> pd.DataFrame:
    """Whole days as inclusive dates, as a report gives them; other periods keep their times."""
    start, end = reported["start_time"], reported["end_time"]
    days = (start == start.dt.normalize()) & (end == end.dt.normalize())
    rows = reported.rename(columns={"start_time": "start_date", "end_time": "end_date"})
    return rows.assign(
        start_date=start.astype(object).mask(days, start.dt.date),
        end_date=end.astype(object).mask(days, (end - DAY).dt.date),
    )


def _remarks(findings: list[Finding], problems: list[Problem]) -> list[str]:
    return [p.message for p in problems] + [f"IMO {f.imo}: {f.message}" for f in findings]


def _register(path: Path, settings: InputSettings) -> Inspection:
    register = read_register(path, settings)
    ships = register.ships
    speed = ships["max_speed_kn"].fillna(ships["service_speed_kn"])
    facts = {
        "ships": f"{len(ships):,}",
        "with an MMSI": f"{register.mmsis['imo'].nunique():,}",
        "with power and speed": f"{(ships['main_engine_kw'].notna() & speed.notna()).sum():,}",
    }
    return Inspection(register.readings, facts, _remarks(register.findings, register.problems))


def _reports(paths: Sequence[Path], settings: InputSettings) -> Inspection:
    reports = read_reports(paths, settings)
    reported = reports.reported
    facts = {
        "ships": f"{len({*reported['imo'], *reports.bunkers['imo']}):,}",
        "reports": f"{len(reported):,}",
        "log rows": f"{len(reports.log):,}",
        "bunker rows": f"{len(reports.bunkers):,}",
    }
    if not reported.empty:
        first, last = reported["start_time"].min(), reported["end_time"].max() - TICK
        facts["time span"] = f"{first:%Y-%m-%d} to {last:%Y-%m-%d}"
        sums = reported[list(FUEL_TOTALS)].sum(min_count=1)
        facts["fuel"] = ", ".join(f"{str(n)[:-2]} {t:,.1f} t" for n, t in sums.dropna().items())
    return Inspection(reports.readings, facts, _remarks(reports.findings, reports.problems))


def _mrv(path: Path, settings: InputSettings) -> Inspection:
    reports = read_mrv([path], settings)
    facts = {
        "ships": f"{reports['imo'].nunique():,}",
        "years": ", ".join(map(str, sorted(set(reports["year"])))),
        "fuel": f"{reports['fuel_t'].sum():,.1f} t",
    }
    return Inspection([Reading(str(path), {}, [])], facts)


def _log(path: Path, settings: InputSettings) -> "Log":
    from aisfuel.verification.ingest.onboard.reader import read_rows

    return read_rows(path, Settings(input=settings))


def _onboard(path: Path, settings: InputSettings) -> Inspection:
    log = _log(path, settings)
    unread = [header for header in log.all_headers if header not in log.headers.values()]
    columns = [(header, name, "") for name, header in log.headers.items()]
    facts = {"rows": f"{len(log.frame):,}"}
    if "time" in log.frame:
        times = log.frame["time"]
        facts["time span"] = f"{times.min():%Y-%m-%d %H:%M} to {times.max():%Y-%m-%d %H:%M} UTC"
    reading = Reading(str(path), {"not read": ", ".join(unread)}, columns)
    return Inspection([reading], facts, log.notes)


def _ais(path: Path, settings: InputSettings) -> Inspection:
    from aisfuel.verification.ingest.ais import inspect_ais

    found = inspect_ais(path, settings)
    summary = found.summary
    facts = {
        "rows read": f"{summary.rows_read:,}",
        "positions": f"{summary.positions:,}",
        "static messages": f"{summary.statics:,}",
        "other messages": f"{summary.other_messages:,}",
        "unreadable rows": f"{summary.rows_unreadable:,}",
        **{f"  {reason}": f"{count:,}" for reason, count in found.reasons.items()},
        "ships": f"{found.ships:,}",
    }
    if found.first and found.last:
        facts["time span"] = f"{found.first:%Y-%m-%d %H:%M} to {found.last:%Y-%m-%d %H:%M} UTC"
    rows = found.unreadable.fillna({"line": 0, "content": ""})
    examples = [
        f"{row['file'] or path.name}, line {row['line']}: {row['reason']}: {row['content'][:120]}"
        for row in rows.to_dict("records")
    ]
    readings = [_ais_reading(path, reading) for reading in summary.readings]
    return Inspection(readings, facts, [*summary.warnings, *examples])


def _ais_reading(path: Path, own: "AisReading") -> Reading:
    columns = [(header, name, own.units.get(name, "")) for name, header in own.columns.items()]
    facts = {"layout": own.layout, "format": own.format, "encoding": own.encoding}
    facts |= {"delimiter": own.delimiter, "time zone": own.time_zone, "date order": own.date_order}
    facts["not read"] = ", ".join(own.unread)
    return Reading(own.name or str(path), facts, columns)
