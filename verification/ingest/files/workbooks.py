"""The cells of a spreadsheet."""

import math
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.files.parts import Part

MAX_CELLS = 50_000_000

_CELL = rb'<c r="([A-Z]{1,3})([1-9]\d{0,6})"'
_ERROR = re.compile(_CELL + rb'[^<>]* t="e"[^<>]*>(?:<f[^<>]*/>|<f[^<]*</f>)?<v>([^<]*)')
_UNCALCULATED = re.compile(
    _CELL + rb'(?![^<>]* t="str")[^<>]*>(?:<f[^<>]*/>|<f[^<]*</f>)(?:<v ?/>|<v></v>)?</c>()'
)
_FILLED = re.compile(_CELL + rb"[^<>/]*>")
_EXTENT = re.compile(rb'<dimension ref="[^:"]*:([A-Z]{1,3})([1-9]\d{0,6})"')
_DAMAGE = (
    ElementTree.ParseError,
    EOFError,
    LookupError,
    NotImplementedError,
    OSError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
)

Place = tuple[int, int]


def worksheets(part: Part) -> Iterator[tuple[str, list[list[Any]]]]:
    """The name and cells of each sheet. A formula that has failed gives its error, not a blank."""
    try:
        failed = _failed_formulas(part) if zipfile.is_zipfile(part.path) else {}
        with part.path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            for name in book.sheet_names:
                grid: list[list[Any]] = book.get_sheet_by_name(name).to_python(False)
                for (row, column), error in failed.get(name, {}).items():
                    grid += [[] for _ in range(row + 1 - len(grid))]
                    grid[row] += [""] * (column + 1 - len(grid[row]))
                    grid[row][column] = error
                yield name, grid
    except (CalamineError, *_DAMAGE) as error:
        raise InputError(
            f"{part.name}: the workbook cannot be opened ({error}). "
            "Save it again as .xlsx, without a password."
        ) from None


def _failed_formulas(part: Part) -> dict[str, dict[Place, str]]:
    """By sheet of an .xlsx file, the cells that calamine would give as blank and are not."""
    failed = {}
    with zipfile.ZipFile(part.path) as archive:
        for name, member in _sheet_members(archive):
            xml = archive.read(member)
            _check_extent(f"{part.name}, sheet {name}", xml)
            found = _ERROR.findall(xml) if b't="e"' in xml else []
            found += _UNCALCULATED.findall(xml) if b"</f>" in xml else []
            failed[name] = {
                _place(column, row): error.decode() or "#UNCALCULATED"
                for column, row, error in found
            }
    return failed


def _sheet_members(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    if "xl/workbook.xml" not in archive.namelist():
        return
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next((value for name, value in sheet.items() if name.endswith("}id")), "")
        member = str(PurePosixPath("/xl", targets.get(link, ""))).removeprefix("/")
        if member in archive.namelist():
            yield sheet.attrib["name"], member


def _place(column: bytes, row: bytes) -> Place:
    number = 0
    for letter in column:
        number = number * 26 + letter - ord("A") + 1
    return int(row) - 1, number - 1


def _check_extent(where: str, xml: bytes) -> None:
    """One stray cell in a far corner would have the whole rectangle held in memory."""
    stated = _EXTENT.search(xml, 0, 4096)
    if stated and math.prod(_place(*stated.groups())) < MAX_CELLS:
        return
    places = [_place(*cell) for cell in _FILLED.findall(xml)]
    rows, columns = (max(axis) + 1 for axis in zip((0, 0), *places, strict=True))
    if rows * columns <= MAX_CELLS:
        return
    raise InputError(
        f"{where}: its cells spread over {rows:,} rows and {columns:,} columns, which is over "
        f"{MAX_CELLS:,} cells. Clear any stray cells, or save it as CSV."
    )
