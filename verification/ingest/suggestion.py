"""A guess at a table's mapping, and the block of aisfuel.toml that states it."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

from aisfuel.schemas.settings.reading import FileSettings

_TABLES = ("columns", "units", "constants")
_SAMPLE_CHARS = 40
_COMMENT_COLUMN = 44


@dataclass(frozen=True)
class HeaderGuess:
    """What one header is taken for."""

    header: str
    """As a mapping must name it: `column 7` if it is blank or repeated."""
    sample: str
    column: str = ""
    unit: str = ""
    state: Literal["read", "guessed", "unread", "other"] = "other"
    """`read` needs no mapping, and `guessed` does. `unread` holds figures that may be fuel,
    distance, hours or power. `other` is harmless."""


@dataclass(frozen=True)
class SheetGuess:
    """What one table is taken for: a file, a member of an archive, or a sheet."""

    name: str
    tab: str = ""
    """The sheet's name in its workbook."""
    header_rows: list[int] | None = None
    """The rows that hold the headers; `[]` if there are none, and None if the format has keys."""
    columns: list[HeaderGuess] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    """The columns that are needed, and for which no header was found."""
    constants: dict[str, str] = field(default_factory=dict)
    """Those that the table needs. A blank one is for the user to fill in."""
    settings: dict[str, str] = field(default_factory=dict)
    """Others that it needs, such as `date_order`. A blank one is for the user to fill in."""


def as_toml(pattern: str, guess: SheetGuess, given: FileSettings) -> str:
    """The mapping for `pattern`: what is `given` for it already, and what is guessed.

    Only guesses take effect when it is pasted. All else is a comment.
    """
    table = f"input.files.{_toml(pattern)}"
    kept = given.model_dump(exclude_defaults=True)
    lines = [f"[{table}]", *_settings(guess, kept), *_ignored(guess, given)]
    sections = _columns(guess, given), _units(guess, given), _constants(guess, given)
    for name, section in zip(_TABLES, map(list, sections), strict=True):
        lines += ["", f"[{table}.{name}]", *section] if section else []
    return "\n".join(lines)


def comment(text: str) -> str:
    return "# " + " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _settings(guess: SheetGuess, kept: dict[str, Any]) -> Iterator[str]:
    if guess.header_rows is not None and "header_rows" not in kept:
        found = "# " if guess.header_rows else ""  # the next file's may stand elsewhere
        yield f"{found}header_rows = {guess.header_rows}"
    for name, value in kept.items():
        if name not in (*_TABLES, "ignore_columns"):
            yield f"{name} = {_toml(value)}"
    yield from (_guessed(n, value) for n, value in guess.settings.items() if n not in kept)


def _ignored(guess: SheetGuess, given: FileSettings) -> Iterator[str]:
    """A header that may be needed is never ignored without the user's own edit."""
    lines = [f"    {_toml(name)}," for name in given.ignore_columns]
    for each in guess.columns:
        if each.state in ("unread", "other") and not given.ignores(each.header):
            is_safe = each.state == "other" and bool(each.sample) and not guess.missing
            doubt = "may be needed: map it below, or ignore it" if each.state == "unread" else ""
            line = f"    {'' if is_safe else '# '}{_toml(each.header)},"
            lines.append(_remarked(line, _sample(each), doubt))
    yield from ["ignore_columns = [", *lines, "]"] if lines else []


def _columns(guess: SheetGuess, given: FileSettings) -> Iterator[str]:
    for column in dict.fromkeys([*(each.column for each in guess.columns), *given.columns]):
        parts = [each for each in guess.columns if each.column == column]
        used = [each for each in parts if each.state in ("read", "guessed")]
        is_guess = any(each.state == "guessed" for each in used)
        if not column or not (used or column in given.columns):
            continue
        headers = [each.header for each in used]
        if column in given.columns and not is_guess:
            headers = given.headers_of(column)
        line = f"{_key(column)} = {_headers(headers)}"
        samples = ", ".join(map(_sample, used))
        if is_guess or column in given.columns:
            yield _remarked(line, samples, "a guess" if is_guess else "")
        else:
            yield _remarked(f"# {line}", samples, "read without a mapping")
    for each in guess.columns:
        if each.state == "unread":
            same = (h for h in guess.columns if each.column and h.column == each.column)
            headers = [h.header for h in same if h.state != "unread"] + [each.header]
            line = f"# {each.column or 'COLUMN'} = {_headers(headers)}"
            yield _remarked(line, _sample(each), "not read; this line would read it")
    for column in guess.missing:
        yield _remarked(f'# {column.split()[0]} = "HEADER"', "needed, and not found")


def _units(guess: SheetGuess, given: FileSettings) -> Iterator[str]:
    yield from (f"{_key(name)} = {_toml(unit)}" for name, unit in given.units.items())
    for each in guess.columns:
        if each.state == "guessed" and each.unit and not given.unit_of(each.column, each.header):
            yield _guessed(each.header, each.unit)


def _constants(guess: SheetGuess, given: FileSettings) -> Iterator[str]:
    yield from (f"{_key(name)} = {_toml(value)}" for name, value in given.constants.items())
    yield from (
        _guessed(n, value) for n, value in guess.constants.items() if n not in given.constants
    )


def _guessed(name: str, value: str) -> str:
    line = f"{_key(name)} = {_toml(value)}"
    return _remarked(line, "a guess") if value else _remarked(f"# {line}", "needed: fill it in")


def _headers(names: list[str]) -> str:
    return _toml(names[0] if len(names) == 1 else names)


def _sample(guess: HeaderGuess) -> str:
    return guess.sample[:_SAMPLE_CHARS] or "(blank)"


def _remarked(line: str, *remarks: str) -> str:
    text = "; ".join(filter(None, remarks))
    return f"{line:<{_COMMENT_COLUMN}}  {comment(text)}" if text else line


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)


def _toml(value: Any) -> str:
    """JSON's strings, numbers and lists are TOML's too."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(n)} = {_toml(v)}" for n, v in value.items()) + " }"
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)
