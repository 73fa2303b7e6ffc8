"""How input files are read."""

import codecs
import re
from datetime import timedelta, timezone, tzinfo
from pathlib import PurePath
from typing import Literal, Self
from zoneinfo import ZoneInfo

from pydantic import PositiveInt, field_validator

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


class FileSettings(Section):
    """What a file does not say about itself."""

    columns: dict[str, str] = {}
    """The header that holds a column, such as `{ sog_kn = "Fart" }`."""
    ignore_columns: list[str] = []
    """Headers to leave unread."""
    units: dict[str, str] = {}
    """The unit of a column whose header states none, such as `{ sog_kn = "km/h" }`."""
    date_order: DateOrder | None = None
    """Order of day, month and year in a date such as 03/04/2024; by default the file settles it."""
    time_zone: str | None = None
    """Zone of times that state none, such as `Asia/Seoul` or `+09:00`; by default UTC."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark in a number such as 1,234; by default the file settles it."""
    encoding: str | None = None
    """Encoding of text that is not Unicode, such as `cp1251`; by default cp949 or cp1252."""
    fuels: dict[str, str] = {}
    """The fuel behind a trade name, such as `{ ULSFO = "mdo" }`."""
    imo_check_digit: bool = True
    """A wrong IMO check digit costs a ship of the register its verdict, and refuses a report."""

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
    """The settings above for some files only, as `[input.files."vendor/*.csv"]`."""
    max_line_bytes: PositiveInt = 2_000_000
    """A file with a longer line, or JSON record, is refused."""
    max_expansion: PositiveInt = 500
    """An archive that unpacks to over 64 MB and over this many times its size is refused."""

    def for_file(self, path: PurePath) -> Self:
        """These settings, with those of each pattern in `files` that `path` matches."""
        merged = self.model_copy(update={"files": {}})
        for pattern, own in self.files.items():
            if pattern and path.match(pattern):
                given = own.model_dump(exclude_defaults=True)
                for name in given.keys() & {"columns", "units", "fuels"}:
                    given[name] = getattr(merged, name) | given[name]
                merged = merged.model_copy(update=given)
        return merged
