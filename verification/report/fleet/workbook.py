"""The fleet workbook: its sheets, and how their columns look."""

from pathlib import Path

from aisfuel.schemas.cases import DECISIONS
from aisfuel.schemas.findings import ASSUMPTIONS, FINDINGS, PROBLEMS
from aisfuel.schemas.register import SHIP_TYPES
from aisfuel.schemas.runs import INPUTS
from aisfuel.schemas.table import Table, units
from aisfuel.schemas.track import VOYAGES
from aisfuel.schemas.verdicts import VERDICTS
from aisfuel.verification.cases import decisions
from aisfuel.verification.report import terms
from aisfuel.verification.report.render.xlsx import Column, Sheet, write_xlsx
from aisfuel.verification.report.results import fleet_query
from aisfuel.verification.sql import Connection, script

_WIDTHS = dict.fromkeys(("summary", "message", "request", "basis", "reason", "meaning"), 80)
_WIDTHS |= dict.fromkeys(("path", "sha256"), 66)
_WIDTHS |= dict.fromkeys(("name", "code", "from_port", "to_port", "field", "column", "run_id"), 26)
_SHARES = ("coverage", "kept_share", "fleet_offset")

# Tints of the pages' colours, on which black text can be read.
_TINTS = {"red": "#f4c7ab", "orange": "#fbe7b2", "grey": "#e1e5e9", "green": "#bfe8da"}
_VERDICT_FILLS = {look.name: _TINTS[look.colour] for look in terms.VERDICTS.values()}
# `_W` pads a number by the width of a W, to part it from the text in the next column.
_OVERVIEW = (
    Column("rank", "BIGINT", "Rank", 8, "0_W"),
    Column("imo", "BIGINT", "IMO number", 14, "0_W"),
    Column("name", "VARCHAR", "Ship", 24, "General"),
    Column("company", "VARCHAR", "Company", 26, "General"),
    Column("ship_type", "VARCHAR", "Type", 18, "General"),
    Column("verdict", "VARCHAR", "Verdict", 16, "General", _VERDICT_FILLS),
    Column("reported_fuel_t", "DOUBLE", "Fuel reported, t", 18, "#,##0"),
    Column("expected_fuel_t", "DOUBLE", "Fuel expected, t", 18, "#,##0"),
    Column("difference", "DOUBLE", "Difference", 13, "+0%;-0%;0%"),
    Column("coverage", "DOUBLE", "AIS coverage", 15, "0%_W"),
    Column("rating", "VARCHAR", "CII rating", 12, "General"),
    Column("decision", "VARCHAR", "Decision", 30, "General"),
    Column("summary", "VARCHAR", "Main reason", 120, "General"),
)


def write_workbook(con: Connection, path: Path) -> None:
    views = [
        (VERDICTS, fleet_query()),
        (FINDINGS, _by_rank("findings")),
        (VOYAGES, script(__file__, "voyages")),
        (ASSUMPTIONS, _by_rank("assumptions")),
        (DECISIONS, "FROM decided ORDER BY imo, decided_at"),
        (PROBLEMS, "SELECT code, message FROM problems"),
        (INPUTS, "SELECT * EXCLUDE (year, run_id) FROM inputs ORDER BY kind, path"),
    ]
    sheets = [_sheet(con, str(schema.name), sql, units(schema)) for schema, sql in views]
    glossary = [
        entry
        for sheet, (schema, _) in zip(sheets, views, strict=True)
        for entry in _glossary(sheet, schema)
    ]
    sheets.append(_sheet(con, "columns", "SELECT unnest(?, recursive := true)", {}, glossary))
    # It comes last, since programs find the others by their position.
    write_xlsx(con, [*sheets, _overview(con)], path, active="Overview")


def _overview(con: Connection) -> Sheet:
    words = {code: terms.spelt(code) for code in (*SHIP_TYPES, *decisions.DECISIONS)}
    words |= {code: look.name for code, look in terms.VERDICTS.items()}
    query = f"CREATE OR REPLACE TEMP TABLE overview_sheet AS {script(__file__, 'overview')}"
    con.execute(query, {"codes": list(words), "words": list(words.values())})
    return Sheet("overview_sheet", "Overview", _OVERVIEW, frozen_columns=3)


def _by_rank(view: str) -> str:
    return (
        "SELECT imo, v.name, t.* EXCLUDE (imo, year, run_id, stored) "
        f"FROM (SELECT *, row_number() OVER () AS stored FROM {view}) t "
        "JOIN verdicts v USING (imo) ORDER BY v.rank, stored"
    )


def _sheet(con: Connection, name: str, sql: str, unit: dict[str, str], *values: object) -> Sheet:
    table = f"{name}_sheet"
    con.execute(f"CREATE OR REPLACE TEMP TABLE {table} AS {sql}", values)
    types = {row[0]: row[1] for row in con.execute(f"DESCRIBE {table}").fetchall()}
    columns = [_column(key, sql_type, unit.get(key, "")) for key, sql_type in types.items()]
    return Sheet(table, name, columns, list(types).index("name") + 1 if "name" in types else 0)


def _column(name: str, sql_type: str, unit: str) -> Column:
    if sql_type.startswith("TIMESTAMP"):
        form = "yyyy-mm-dd hh:mm"
    elif sql_type != "DOUBLE":
        form = "General"
    elif name in _SHARES:
        form = "0.0%"
    else:
        form = "#,##0.0" if unit in ("t", "nm", "h") else "0.000"
    heading = f"{name} ({unit})" if unit else name
    least = 10 if sql_type in ("DOUBLE", "BIGINT") else 17
    return Column(name, sql_type, heading, _WIDTHS.get(name, max(len(heading) + 3, least)), form)


def _glossary(sheet: Sheet, schema: Table) -> list[dict[str, str]]:
    return [
        {"sheet": sheet.name, "column": column.heading, "meaning": described.description or ""}
        for column in sheet.columns
        if (described := schema.columns.get(column.name)) is not None
    ]
