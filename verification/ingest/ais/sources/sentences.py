"""Decode a stretch of an NMEA log into one tab-separated row a line.

This file also runs as a script, one process a core, so it imports nothing of ours. pyais decodes
the payloads. Checksums, tag blocks and the joining of fragments are done here, because its
streams accept bad checksums and lose interleaved messages and lines with two tag blocks.
"""

import re
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyais import bit_vector
from pyais.messages import MSG_CLASS
from pyais.util import checksum

HEADERS = ["message", "mmsi", "imo", "time", "lat", "lon", "sog_kn", "cog_deg", "heading_deg"]
HEADERS += ["draught_m", "nav_status"]
CONTENT_CHARS = 300
NO_TIME = "no time"
SEPARATOR = "\x1e"
"""Stands between the sentences of one line, which were one cell of a table."""

# Fragments further apart than the reach are not joined. Each stretch is read with a margin on
# both sides, so that the result does not depend on where the log is cut.
_REACH_BYTES = 1 << 16
_MARGIN_BYTES = 4 * _REACH_BYTES

# The shortest payload that is taken (ITU-R M.1371), less the fill bits that some
# receivers miscount.
_BITS = {1: 163, 2: 163, 3: 163, 5: 419, 18: 163, 19: 307, 24: 155, 27: 91}
_DRAUGHT_END_BIT = 302

_SENTENCE = re.compile(
    rb"([^!$]*)[!$](..VD[MO],([1-9]),([1-9]),(\d{0,4},[^,]?),([0-W`-w]*),([0-5]))"
    rb"\*([0-9A-Fa-f]{2})([^!]*)"
)
_OTHER = re.compile(rb"[^!$]*[!$](?!..VD[MO])([A-Z][A-Z0-9]{3,9},[^*!$]*)\*([0-9A-Fa-f]{2})")
_TAG_BLOCK = re.compile(rb"\\([^\\*]*)(?:\*([0-9A-Fa-f]{2}))?\\")
_GROUP = re.compile(rb"^g:[\d-]+,")
_GATEHOUSE = re.compile(rb"PGHP,1,(\d{4}),(\d\d?),(\d\d?),(\d\d?),(\d\d?),(\d\d?),(\d{1,3}),")
_STATION = re.compile(rb",([rb][^,]+)")
_TIME = re.compile(
    rb"(?<![\w.-])(?:[12]\d{9}(?:\d{3}){0,3}(?:\.\d+)?|20\d{6}[T_ ]?\d{6}Z?"
    rb"|\d{1,4}[-/.](?:\d\d?|[A-Za-z]{3})[-/.]\d{1,4}"
    rb"[T_ ,;\t]+\d\d?[:.]\d\d[:.]\d\d(?:[.,]\d{1,9})?"
    rb"(?: ?[AP]M)?(?: ?(?:(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?|Z|UTC|GMT|[A-Z]{1,3}T))?)(?![\w.])"
)

_EMPTY = "\t" * (len(HEADERS) + 1)
_PASSED = "0" + _EMPTY  # a line that is sound, but holds no position or static message


class _UnreadableError(Exception):
    """Why a line is set aside."""


@dataclass
class _Message:
    """The fragments that have come of one message."""

    offset: int
    station: bytes
    time: str = ""
    fill: int = 0
    in_doubt: bool = False
    """Another message could have had one of its fragments."""
    payloads: dict[int, bytes] = field(default_factory=dict)
    rows: list[int] = field(default_factory=list)


class _Decoder:
    def __init__(self) -> None:
        self.rows: list[str] = []
        self.waiting: dict[tuple[Any, ...], list[_Message]] = {}
        self.announced = ""
        """The time that the line before gave for this one."""

    def take(self, line: bytes, offset: int) -> None:
        start = len(self.rows)
        for text in line.split(b"\x1e"):
            try:
                self.rows.append(self._row(text, offset) if text else _EMPTY)
            except _UnreadableError as fault:
                self.rows.append(_aside(str(fault), text))
        if len(self.rows) > start + 1 and set(self.rows[start:-1]) == {_PASSED}:
            waiting = (m for messages in self.waiting.values() for m in messages)
            if not any(row >= start for message in waiting for row in message.rows):
                del self.rows[start:-1]  # a whole message in one line is one row

    def _row(self, line: bytes, offset: int) -> str:
        announced, self.announced = self.announced, ""
        tags, bare = _tags(line) if b"\\" in line else ({}, line)
        if not (sentence := _SENTENCE.fullmatch(bare)):
            return self._other(bare, tags)
        before, body, count, number, channel, payload, fill, check, after = sentence.groups()
        if checksum(body) != int(check, 16):
            raise _UnreadableError("wrong checksum")
        time = (
            tags.get(b"c", b"").decode("ascii", "replace") or _time_in(after, before) or announced
        )
        if count == b"1":
            return _decoded(payload, int(fill), time)
        if number > count:
            raise _UnreadableError("not an AIS sentence, or cut short")
        station = tags.get(b"s") or b"".join(_STATION.findall(after)[:1])
        group = tags.get(b"g", b"").rpartition(b"-")[2]
        key = (group, body[:5], count, channel)
        message = self._message(key, int(number), _Message(offset, station, time), bool(group))
        message.payloads[int(number)] = payload
        message.time = message.time or time
        message.fill = int(fill) if number == count else message.fill
        if len(message.payloads) < int(count):
            message.rows.append(len(self.rows))
            raise _UnreadableError("a fragment whose other part is missing")
        self.waiting[key].remove(message)
        for row in message.rows:
            self.rows[row] = _PASSED
        whole = b"".join(part for _, part in sorted(message.payloads.items()))
        sure_bits = 6 * len(message.payloads[1] if message.in_doubt else whole)
        return _decoded(whole, message.fill, message.time, sure_bits >= _DRAUGHT_END_BIT)

    def _message(self, key: tuple[Any, ...], number: int, new: _Message, grouped: bool) -> _Message:
        """The waiting message that this fragment belongs to, or else `new`."""
        near = [m for m in self.waiting.get(key, ()) if new.offset - m.offset < _REACH_BYTES]
        self.waiting[key] = near
        fitting = [
            message
            for message in near
            if number not in message.payloads
            and (grouped or number - 1 in message.payloads)
            and (message.station == new.station or not (message.station and new.station))
        ]
        if not fitting:
            near.append(new)
            return new
        fitting = [message for message in fitting if message.time == new.time] or fitting
        for message in fitting:
            message.in_doubt |= len(fitting) > 1
        return fitting[-1]

    def _other(self, bare: bytes, tags: dict[bytes, bytes]) -> str:
        if not bare:
            self.announced = tags.get(b"c", b"").decode("ascii", "replace")
            return _PASSED
        if bare.startswith(b"#"):
            return _EMPTY
        if not (sentence := _OTHER.match(bare)) or b"VDM," in bare:
            raise _UnreadableError("not an AIS sentence, or cut short")
        if clock := _GATEHOUSE.match(sentence[1]):
            if checksum(sentence[1]) != int(sentence[2], 16):
                raise _UnreadableError("wrong checksum")
            form = "{}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}Z"
            self.announced = form.format(*map(int, clock.groups()))
        return _PASSED


def _tags(line: bytes) -> tuple[dict[bytes, bytes], bytes]:
    """The fields of every tag block (IEC 61162-1), and the line without them."""
    tags: dict[bytes, bytes] = {}
    for block, check in _TAG_BLOCK.findall(line):
        # Kystverket's feed puts the group in front of a block without mending its checksum.
        if check and checksum(block) != int(check, 16) != checksum(_GROUP.sub(b"", block)):
            raise _UnreadableError("wrong checksum in the tag block")
        for tag in block.split(b","):
            name, _, value = tag.partition(b":")
            tags.setdefault(name, value)  # a relay's block does not overrule the first
    bare = _TAG_BLOCK.sub(b"", line)
    if b"\\" in bare:
        raise _UnreadableError("a tag block is cut short")
    return tags, bare


def _time_in(after: bytes, before: bytes) -> str:
    found = _TIME.search(before) or _TIME.search(after)
    if not found:
        return ""
    text = found[0].decode()
    return re.sub(r"[,;\t ]+(?=\d\d?:)", " ", text) if ":" in text else text


def _decoded(payload: bytes, fill: int, time: str, sure_of_draught: bool = True) -> str:
    bits = bit_vector(payload, fill)
    kind = bits.get(0, 6) if payload else 0
    if kind not in _BITS:
        return f"{kind}{_EMPTY}"
    if len(bits) < _BITS[kind]:
        raise _UnreadableError(f"too short for message {kind}")
    if not time or not time.isprintable():
        raise _UnreadableError(NO_TIME)
    if kind == 24:  # static, but with neither draught nor IMO number
        return f"24\t{bits.get(8, 30)}\t\t{time}{_EMPTY[3:]}"
    m: Any = MSG_CLASS[kind].from_vector(bits)
    if kind == 5:
        draught = m.draught if sure_of_draught else ""
        return f"5\t{m.mmsi}\t{m.imo}\t{time}\t\t\t\t\t\t{draught}\t\t\t"
    position = "\t" if m.lat == 91 or m.lon == 181 else f"{m.lat}\t{m.lon}"
    speed = "" if m.speed == 102.3 else m.speed
    heading = "" if kind == 27 else m.heading
    status = "" if kind in (18, 19) else int(m.status)
    return f"{kind}\t{m.mmsi}\t\t{time}\t{position}\t{speed}\t{m.course}\t{heading}\t\t{status}\t\t"


def _aside(reason: str, line: bytes) -> str:
    text = " ".join(line[:CONTENT_CHARS].decode(errors="replace").split())
    return f"{_EMPTY[1:]}{reason}\t{text}"


def decode(log: Path, start: int, end: int, target: Path) -> None:
    """Write a row for each line that begins from byte `start` up to `end`."""
    decoder, first, last = _Decoder(), 0, 0
    with log.open("rb") as file:
        offset = file.seek(max(start - _MARGIN_BYTES - 1, 0))
        offset += len(file.readline()) if offset else 0
        for line in file:
            if offset >= end + _MARGIN_BYTES:
                break
            decoder.take(line.removeprefix(b"\xef\xbb\xbf").strip(), offset)
            if offset < end:
                last = len(decoder.rows)
                first = last if offset < start else first
            offset += len(line)
    with target.open("w", encoding="utf-8", newline="") as out:
        out.writelines(f"{row}\n" for row in decoder.rows[first:last])


if __name__ == "__main__":
    decode(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]), Path(sys.argv[4]))
