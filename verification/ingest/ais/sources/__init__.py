"""Every format as one kind of table: headers, a sample, and blocks of Arrow columns."""

from collections.abc import Iterator

from aisfuel.verification.ingest.ais.layouts import candidates
from aisfuel.verification.ingest.ais.sources import delimited, nested, nmea, parquet
from aisfuel.verification.ingest.ais.sources.source import Source, Workspace, from_rows
from aisfuel.verification.ingest.files.parts import Part
from aisfuel.verification.ingest.files.sheets import Sheet, sheets


def sources(part: Part, workspace: Workspace) -> Iterator[Source]:
    """The tables of `part`. Read each before asking for the next."""
    if part.format == "parquet":
        yield parquet.read(part, workspace)
    elif part.format in ("json", "xml"):
        yield nested.read(part, workspace)
    elif part.format == "nmea":
        yield nmea.table_or_log(part, next(_tables(part)), workspace)
    elif part.format == "excel":
        for sheet in _tables(part):
            rows = [cells for _, cells in sheet.rows]
            yield from_rows(sheet, "Excel", sheet.settings or part.settings, rows.__iter__)
    else:
        yield from (delimited.read(part, sheet) for sheet in _tables(part))


def first_columns(part: Part) -> list[set[str]]:
    """The columns of AIS that each table of `part` starts with, at less cost than `sources`."""
    if part.format in ("parquet", "json", "xml"):
        names = (parquet if part.format == "parquet" else nested).field_names(part)
        return [set(candidates(names, part.settings))]
    tables = _tables(part) if part.format != "unknown" else ()
    return [set(candidates(sheet.headers, sheet.settings or part.settings)) for sheet in tables]


def _tables(part: Part) -> Iterator[Sheet]:
    return sheets(
        part.as_delimited() if part.format == "nmea" else part,
        lambda headers: len(candidates(headers, part.settings)),
    )
