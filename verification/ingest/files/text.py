"""Turn a text file into plain UTF-8, and tell its format by its content."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Literal

import numpy as np

from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.files.encodings import Encoding, detect_encoding, wide_encoding

TextFormat = Literal["delimited", "json", "xml", "nmea", "empty", "unknown"]

CHUNK_BYTES = 1 << 20
HEAD_BYTES = 1 << 16
SENTENCE = re.compile(rb"[!$][A-Z-]{2}VD[MO],\d")
LOGGED_JSON = re.compile(rb'([^{}"\n]*\d[^{}"\n]*)(\{\s*".*\})\s*')
"""A line of a log file: the logger's time and level, then a JSON record."""

# A run of NULs, with the lines that it cuts. A short one before a delimiter only pads a field.
_LOST_TEXT = re.compile(
    r'^(?:[^\n\0]++|\0++)*?(?:\0{256,}+|\0{16,}+(?![,;\t|"\n]))[^\n]*', re.MULTILINE
)
_TOLERATED_LOSS = 0.01


@dataclass(frozen=True)
class Text:
    """A text file as UTF-8 without NULs, with one kind of line end."""

    path: Path
    format: TextFormat
    encoding: str = ""
    """The encoding that it arrived in."""
    lines: int = 0
    """Lines up to the last that is not empty."""
    longest_line: int = 0
    """Of the lines that span chunks, which all very long ones do."""
    encoding_warning: str = ""
    damage_warning: str = ""


def chunks(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(stream.read, CHUNK_BYTES), b"")


def open_text(name: str, path: Path, head: bytes, stated: str | None, spare: Path) -> Text:
    """The file at `path`, rewritten at `spare` unless it is plain UTF-8 already."""
    wide = wide_encoding(head)
    if not wide and len(re.findall(rb"[\x01-\x08\x0e-\x19]", head)) > len(head) / 50:
        return Text(path, "unknown")
    encoding, damage = Encoding(wide or "utf-8"), ""
    if wide or not (size := _measure(path)):
        if not wide:
            with path.open("rb") as file:
                encoding = detect_encoding((c + file.readline(4096) for c in chunks(file)), stated)
        damage = _rewrite(name, path, encoding.name, spare)
        path, size = spare, _measure(spare) or (0, 0)
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
    form = _format(head) if size[0] else "empty"
    return Text(path, form, encoding.name, *size, encoding.warning, damage)


def _format(head: bytes) -> TextFormat:
    start = head.removeprefix(codecs.BOM_UTF8).lstrip()
    # JSON Lines may start in the middle of a record.
    if re.match(rb'\{\s*["}]|\[\s*[\[{\]]|.*\n\{\s*".*\}\r?\n', start):
        return "json"
    if re.match(rb"%PDF|(<\?xml[^>]*>\s*)?<(!doctype )?html", start, re.IGNORECASE):
        return "unknown"
    if re.match(rb"<[?!a-zA-Z]", start):
        return "xml"
    lines = start.split(b"\n", 20)[:20]
    logged = [b'{"' in line and bool(LOGGED_JSON.fullmatch(line)) for line in lines if line]
    if 2 * sum(logged) > len(logged) and (logged[0] or not re.search(rb"[A-Za-z][,;\t]", lines[0])):
        return "json"
    return "nmea" if b"VD" in head and SENTENCE.search(head) else "delimited"


def _rewrite(name: str, path: Path, encoding: str, target: Path) -> str:
    """Write the text as UTF-8. Returns a warning if a little of it is lost to NUL bytes.

    A copy that was interrupted leaves long runs of them, as does a logger that lost power.
    """
    size = lost = lines = first_lost = 0
    with path.open(encoding=encoding, errors="replace") as text, target.open("wb") as out:
        while chunk := text.read(CHUNK_BYTES) + text.readline(CHUNK_BYTES):
            size += len(chunk)
            if "\0" in chunk and (found := _LOST_TEXT.search(chunk)):
                first_lost = first_lost or lines + chunk.count("\n", 0, found.start()) + 1
                lost += len(chunk) - len(chunk := _LOST_TEXT.sub("", chunk))
            lines += chunk.count("\n")
            out.write(chunk.replace("\0", "").replace("\x1a", "").encode(errors="replace"))
    if lost > _TOLERATED_LOSS * size:
        raise InputError(
            f"{name}, line {first_lost}: the file is damaged. {lost / size:.0%} of it is NUL "
            "bytes in place of text, as an interrupted copy leaves them. Copy it again."
        )
    if not lost:
        return ""
    return (
        f"from line {first_lost}, {lost:,} characters are lost to runs of NUL bytes. The lines "
        "that they cut are left out. If the original is whole, copy it again."
    )


def _measure(path: Path) -> tuple[int, int] | None:
    """The count of lines and the longest line; None if the file is not plain UTF-8."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    lines = longest = feeds = returns = running = 0
    with path.open("rb") as file:
        for chunk in chunks(file):
            try:
                if not chunk.isascii() or decoder.getstate()[0]:
                    decoder.decode(chunk)
            except UnicodeDecodeError:
                return None
            if b"\0" in chunk or b"\x1a" in chunk:
                return None
            codes = np.frombuffer(chunk, np.uint8)
            feeds += int(np.count_nonzero(codes == ord("\n")))
            returns += int(np.count_nonzero(codes == ord("\r"))) if b"\r" in chunk else 0
            if body := chunk.rstrip():
                lines = feeds - chunk.count(b"\n", len(body)) + 1
            first = chunk.find(b"\n")
            longest = max(longest, running + (len(chunk) if first < 0 else first))
            running = running + len(chunk) if first < 0 else len(chunk) - chunk.rfind(b"\n") - 1
    return (lines, longest) if returns in (0, feeds) and not decoder.getstate()[0] else None
