"""Results for other programs: CSV for the fleet and for Appendix IX, and JSON for a ship."""

import csv
import io
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, fields
from datetime import date

from aisfuel.schemas.reported import FUEL_PARTS, FUEL_TOTALS, REPORTED, SOURCE
from aisfuel.verification.cases.differences import given
from aisfuel.verification.report.results import Row, ShipYear, rows
from aisfuel.verification.report.terms import last_instant
from aisfuel.verification.sql import Connection, script

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

# MARPOL Annex VI, Appendix IX, with the fields added by MEPC.362(79) and MEPC.385(81).
_OF_THE_SHIP = (
    *("ship_type", "built", "gt", "nt", "dwt", "main_engine_kw", "aux_engine_kw"),
    *("eedi", "eexi", "ice_class"),
)
_OF_THE_REPORT = (
    *FUEL_TOTALS,
    *("other_cf", "collection_method", "distance_nm", "hours_underway"),
    *FUEL_PARTS,
    *("shore_power_kwh", "laden_distance_nm", "transport_work", "attained_cii", "cii_rating"),
)
_OF_THE_CHECK = (
    *("required_cii", "reported_cii", "reported_rating"),
    *("verdict", "decision", "decision_stale"),
)
_FIRST_COLUMNS = ("imo", "start_date", "end_date", *_OF_THE_SHIP, *_OF_THE_REPORT, *_OF_THE_CHECK)
# Programs read those by position, so later columns follow them.
_LATER_COLUMNS = (
    "name",
    *(c for c in REPORTED.columns if c not in (*_FIRST_COLUMNS, *SOURCE, "start_time", "end_time")),
    *("cii_type", "cii_unit", "corrected_cii", "corrected_rating", "fossil_cii", "fossil_rating"),
    *("statement_number", "statement_date", "corrective_plan"),
)


def as_csv(names: Sequence[str], records: Iterable[Row], *, bom: bool = False) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def cell(value: object) -> object:
        is_formula = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
        return f"'{value}" if is_formula else value

    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(names)
    writer.writerows([cell(record.get(name)) for name in names] for record in records)
    return "\N{BYTE ORDER MARK}" * bom + text.getvalue()


def appendix_ix(
    con: Connection, verdicts: Sequence[Row], *, issued_only: bool = False, bom: bool = False
) -> str:
    """A row for each report of these ships. A particular that the run assumed is left blank.

    With `issued_only`, a report is left out unless a Statement for it stands and is not stale.
    """
    checks = {verdict["imo"]: verdict for verdict in verdicts}
    ships = {ship["imo"]: ship for ship in rows(con, "FROM ships")}
    for imo, field in con.execute("SELECT imo, field FROM assumptions").fetchall():
        ships[imo][field] = None
    records = {}
    for report in rows(con, script(__file__, "appendix_ix")):
        if (imo := report["imo"]) in checks and (report["is_issued"] or not issued_only):
            record = ships[imo] | checks[imo] | {c: ships[imo][c] for c in _OF_THE_SHIP} | report
            record["company"] = report["company"] or ships[imo]["company"]
            record["start_date"] = f"{report['start_time']:%d/%m/%Y}"
            record["end_date"] = f"{last_instant(report['end_time']):%d/%m/%Y}"
            for column in ("filed_date", "statement_date"):
                record[column] = report[column] and f"{report[column]:%d/%m/%Y}"
            records[imo, *given(report).items()] = record  # a report that is given twice is one
    return as_csv([*_FIRST_COLUMNS, *_LATER_COLUMNS], records.values(), bom=bom)


def ship_json(ship: ShipYear) -> str:
    """The columns of `verdicts`, then the ship's rows of each other view under its name."""
    apart = ("run", "verdict", "track")
    content = {"imo": ship.imo, "year": ship.run.year, **ship.verdict}
    content |= {f.name: getattr(ship, f.name) for f in fields(ship) if f.name not in apart}
    content["run"] = asdict(ship.run)
    return json.dumps(_plain(content), indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def _plain(value: object) -> object:
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_plain(inner) for inner in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.isoformat() if isinstance(value, date) else value
