"""How input files are read."""

import codecs
import re
import unicodedata
from datetime import date, timedelta, timezone, tzinfo
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import PurePath
from typing import Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import PositiveInt, ValidationInfo, field_validator

from aisfuel.schemas.fuels import FUELS
from aisfuel.schemas.settings.section import Section

DateOrder = Literal["dmy", "mdy", "ymd"]


def zone_named(name: str) -> tzinfo:
    """The zone of a name such as `Asia/Seoul`, `UTC+9` or `-03:30`."""
    if offset := re.fullmatch(r"(?:UTC|GMT)? ?([+-])([01]?\d):?([0-5]\d)?", name, re.IGNORECASE):
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(size if offset[1] == "+" else -size)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f"{name!r} is no time zone such as Asia/Seoul or +09:00") from None


@lru_cache(maxsize=1 << 14)
def key(text: str) -> str:
    """`text` without case, spaces or punctuation, which is how headers are compared."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def _names(name: str, header: str, position: int | None = None) -> bool:
    """True if `name` in a mapping means this header: by its words, a pattern, or its place."""
    if position is not None and key(name) == f"column{position + 1}":
        return True
    if not key(name):
        return name.strip() in ("*", header.strip() or None)
    pattern = "*".join(map(key, name.split("*")))
    return key(name) == key(header) or ("*" in name and fnmatchcase(key(header), pattern))


class FileSettings(Section):
    """A mapping: what a file does not say about itself.

    A header is named by its words, by a pattern such as `ROB *`, or by its place, as `column 7`.
    """

    columns: dict[str, str | list[str]] = {}
    """The header that holds a column, such as `{ sog_kn = "Fart" }`. Of several headers, amounts
    are added, and the parts of a time or a position are joined."""
    ignore_columns: list[str] = []
    """Headers to leave unread, such as `["Remarks", "ROB *"]`."""
    ignore_sheets: list[str] = []
    """Sheets of a workbook to leave unread."""
    units: dict[str, str] = {}
    """The unit or scale of a column, or of one header, that states none, such as
    `{ sog_kn = "km/h", draught_m = 0.1 }`."""
    constants: dict[str, str] = {}
    """The value of a column that the file lacks, such as `{ imo = 9000015, year = 2024 }`.
    `fuel` is the fuel of every column and row that names none."""
    header_rows: list[PositiveInt] | None = None
    """The rows that hold the headers, such as `[3, 4]`, or `[]` for none; by default found."""
    date_order: DateOrder | None = None
    """Order of day, month and year in a date such as 03/04/2024; by default the file settles it."""
    time_zone: str | None = None
    """Zone of times that state none, such as `Asia/Seoul` or `+09:00`; by default UTC."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark in a number such as 1,234; by default the file settles it."""
    encoding: str | None = None
    """Encoding of text that is not Unicode, such as `cp1251`; by default detected."""
    fuels: dict[str, str] = {}
    """The fuel behind a trade name, such as `{ ULSFO = "mdo" }`."""
    imo_check_digit: bool = True
    """A wrong IMO check digit costs a ship of the register its verdict, and refuses a report."""

    def column_of(self, header: str, position: int | None = None) -> str | None:
        """The column that `columns` maps a header to. `position` counts from 0."""
        if self.ignores(header, position):
            return None
        found = [
            ("*" in name, column)
            for column in self.columns
            for name in self.headers_of(column)
            if _names(name, header, position)
        ]
        return min(found, key=lambda pair: pair[0])[1] if found else None

    def headers_of(self, column: str) -> list[str]:
        """The names that `columns` gives for a column, in their order."""
        names = self.columns.get(column, [])
        return [names] if isinstance(names, str) else names

    def ignores(self, header: str, position: int | None = None) -> bool:
        """True if the header is to be left unread. A pattern spares a header mapped by name."""
        return any(
            _names(name, header, position)
            and not ("*" in name and self._is_listed(header, position))
            for name in self.ignore_columns
        )

    def ignores_sheet(self, title: str) -> bool:
        return any(_names(name, title) for name in self.ignore_sheets)

    def unit_of(self, column: str, header: str, position: int | None = None) -> str | None:
        """The unit that `units` gives for a header, or else for the column that it holds."""
        own = (
            unit
            for name, unit in self.units.items()
            if name != column and _names(name, header, position)
        )
        return next(own, self.units.get(column))

    def _is_listed(self, header: str, position: int | None) -> bool:
        names = (name for column in self.columns for name in self.headers_of(column))
        return any("*" not in name and _names(name, header, position) for name in names)

    @field_validator("ignore_columns")
    @classmethod
    def _not_mapped(cls, names: list[str], info: ValidationInfo) -> list[str]:
        """A header that one mapping both maps and ignores is read."""
        listed = info.data.get("columns", {}).values()
        mapped = {name for each in listed for name in ([each] if isinstance(each, str) else each)}
        return [name for name in names if name not in mapped]

    @field_validator("units", "constants", mode="before")
    @classmethod
    def _as_text(cls, given: Any) -> Any:
        """TOML's numbers and dates, as the text that a cell would hold."""
        if not isinstance(given, dict):
            return given
        return {n: str(v) if isinstance(v, int | float | date) else v for n, v in given.items()}

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name is not None:
            zone_named(name)
        return name

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except LookupError:
            raise ValueError(f"{name!r} is no encoding such as cp1252") from None
        return name and codecs.lookup(name).name

    @field_validator("fuels")
    @classmethod
    def _known_fuels(cls, fuels: dict[str, str]) -> dict[str, str]:
        if unknown := set(fuels.values()) - set(FUELS):
            raise ValueError(f"{', '.join(sorted(unknown))}: use one of {', '.join(FUELS)}")
        return fuels


class InputSettings(FileSettings):
    """How input files are read. What a header or a value states beats these settings."""

    files: dict[str, FileSettings] = {}
    """The settings above for some files only, as `[input.files."vendor/*.csv"]`; for some
    sheets, as `"acme.xlsx#Noon*"`; or for members of an archive, as `"2024.zip/*.csv"`."""
    max_line_bytes: PositiveInt = 2_000_000
    """A file with a longer line, or JSON record, is refused."""
    max_expansion: PositiveInt = 500
    """An archive that unpacks to over 64 MB and over this many times its size is refused."""

    def for_file(self, path: PurePath) -> Self:
        """These settings, with each mapping in `files` whose pattern matches `path`.

        Mappings for its sheets, or for its members if it is an archive, stay in `files`.
        """
        merged, inner = self, {}
        for pattern, mapping in self.files.items():
            archives = [pattern[: end.end()] for end in re.finditer(r"\.\w+(?=/)", pattern)]
            if _matches(path, pattern):
                merged = merged.with_mapping(mapping)
            elif any(_matches(path, file) for file in (pattern.rpartition("#")[0], *archives)):
                inner[pattern] = mapping
        return merged.model_copy(update={"files": inner})

    def for_sheet(self, title: str) -> Self:
        """A file's settings, with the mappings for its sheet of this title."""
        merged = self
        for pattern, mapping in self.files.items():
            if "#" in pattern and _names(pattern.rpartition("#")[2], title):
                merged = merged.with_mapping(mapping)
        return merged.model_copy(update={"files": {}})

    def with_mapping(self, mapping: FileSettings) -> Self:
        """These settings under `mapping`. Its tables add to these; all else replaces."""
        given = mapping.model_dump(exclude_defaults=True, include=set(FileSettings.model_fields))
        for name in given.keys() & {"columns", "units", "constants", "fuels"}:
            given[name] = getattr(self, name) | given[name]
        return self.model_copy(update=given)


def _matches(path: PurePath, pattern: str) -> bool:
    """True if the pattern fits the end of the path. `**` stands for any depth of folders."""
    if "**" not in pattern:
        return bool(PurePath(pattern).parts) and path.match(pattern)
    depths = range(len(path.parts))
    return any(
        _matches(path, re.sub(r"\*\*+/?", "*/" * depth, pattern, count=1)) for depth in depths
    )
