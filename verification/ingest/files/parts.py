"""Open a file as it arrived: unpack it, tell its format by content, and turn text into UTF-8."""

import bz2
import codecs
import gzip
import lzma
import re
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, Literal

import numpy as np
import zstandard

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.files.paths import is_data

Format = Literal["delimited", "json", "nmea", "parquet", "excel", "empty", "unknown"]

MAX_NESTING = 4
MAX_MEMBERS = 100_000
CHUNK_BYTES = 1 << 20
_FREE_EXPANSION_BYTES = 64 << 20
_HEAD_BYTES = 1 << 16

_SENTENCE = re.compile(rb"[!$][A-Z-]{2}VD[MO],\d")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DAMAGE = (
    EOFError,
    NotImplementedError,
    gzip.BadGzipFile,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
    zstandard.ZstdError,
)


@dataclass(frozen=True)
class Part:
    """A file, or a member of an archive. Text at `path` is UTF-8, whatever it arrived in."""

    name: str
    path: Path
    format: Format
    settings: InputSettings
    encoding: str = ""
    lines: int = 0
    """Lines up to the last that is not empty."""

    def as_delimited(self) -> "Part":
        return replace(self, format="delimited")


def open_parts(path: Path, settings: InputSettings, scratch: Path | None = None) -> Iterator[Part]:
    """The parts of `path`. Each one's file lasts until the next is asked for."""
    if not path.is_file():
        raise InputError(f"{path}: no such file. Check the path.")
    allowance = max(_FREE_EXPANSION_BYTES, settings.max_expansion * path.stat().st_size)
    with tempfile.TemporaryDirectory(dir=scratch, prefix="unpack-") as folder:
        yield from _Unpacker(Path(folder), settings, allowance).parts(str(path), path, 0)


def chunks(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(stream.read, CHUNK_BYTES), b"")


@dataclass
class _Unpacker:
    folder: Path
    settings: InputSettings
    allowance: int

    def parts(self, name: str, path: Path, depth: int) -> Iterator[Part]:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        members = next((m for mark, m in _CONTAINERS.items() if re.match(mark, head, re.S)), None)
        settings = self.settings.for_file(PurePosixPath(name))
        if head.startswith(b"PAR1"):
            yield Part(name, path, "parquet", settings)
        elif head.startswith(b"\xd0\xcf\x11\xe0") or self._is_workbook(name, path, head):
            yield Part(name, path, "excel", settings)
        elif members is None:
            yield _text_part(name, path, head, settings, self.folder / "text")
        elif depth == MAX_NESTING:
            raise InputError(f"{name}: archives nest over {MAX_NESTING} deep. Unpack it first.")
        else:
            target = self.folder / f"level-{depth}"
            member = None
            for member in self._unpacked(name, members(name, path), target):
                yield from self.parts(member, target, depth + 1)
            if member is None:
                raise InputError(f"{name}: the archive holds no data file. Move it away.")

    def _unpacked(
        self, name: str, members: Iterable[tuple[str, Iterable[bytes]]], target: Path
    ) -> Iterator[str]:
        with _intact(name):
            for count, (member, content) in enumerate(members):
                if count == MAX_MEMBERS:
                    raise InputError(f"{name}: over {MAX_MEMBERS:,} members. Unpack it first.")
                with target.open("wb") as out:
                    for chunk in content:
                        self._spend(name, out.write(chunk))
                yield member

    def _is_workbook(self, name: str, path: Path, head: bytes) -> bool:
        if not head.startswith(b"PK\x03\x04"):
            return False
        with _intact(name), zipfile.ZipFile(path) as archive:
            if not {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()):
                return False
            self._spend(name, sum(member.file_size for member in archive.infolist()))
        return True

    def _spend(self, name: str, size: int) -> None:
        self.allowance -= size
        if self.allowance < 0:
            raise InputError(
                f"{name}: unpacks to over {self.settings.max_expansion} times its size. "
                "If that is right, raise `max_expansion` under [input] in aisfuel.toml."
            )


@contextmanager
def _intact(name: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, UnicodeDecodeError, OSError) as error:
        if isinstance(error, OSError) and error.errno not in (None, 22):  # the machine's fault
            raise
        raise InputError(
            f"{name}: the archive is damaged, cut short or of a rare kind ({error}). "
            "Fetch it again, or unpack it first."
        ) from None


Members = Iterator[tuple[str, Iterable[bytes]]]


def _wanted(member: str) -> bool:
    return all(is_data(PurePosixPath(step)) for step in PurePosixPath(member).parts)


def _zip_members(name: str, path: Path) -> Members:
    with zipfile.ZipFile(path) as archive:
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            if member.flag_bits & 1:
                raise InputError(f"{name}: the archive has a password. Unpack it first.")
            if member.file_size and _wanted(member.filename):
                with archive.open(member) as stream:
                    yield f"{name}/{member.filename}", chunks(stream)


def _tar_members(name: str, path: Path) -> Members:
    with tarfile.open(path, "r:") as archive:
        for member in archive:
            if member.isfile() and _wanted(member.name) and (stream := archive.extractfile(member)):
                yield f"{name}/{member.name}", chunks(stream)


def _compressed(opener: Callable[[Path], Any], name: str, path: Path) -> Members:
    with opener(path) as stream:
        yield name, chunks(stream)


def _zstd_members(name: str, path: Path) -> Members:
    def content() -> Iterator[bytes]:
        # The library's file reader takes a cut frame for the end of the file.
        frame = None
        with path.open("rb") as file:
            # Small steps, since a few bytes can stand for a whole block.
            for data in iter(partial(file.read, 8192), b""):
                while data:
                    frame = frame or zstandard.ZstdDecompressor().decompressobj()
                    yield frame.decompress(data)
                    data, frame = (frame.unused_data, None) if frame.eof else (b"", frame)
        if frame:
            raise EOFError("it ends inside a frame")

    yield name, content()


_CONTAINERS: dict[bytes, Callable[[str, Path], Members]] = {
    rb"PK(\x03\x04|\x05\x06)": _zip_members,
    rb"\x1f\x8b": partial(_compressed, gzip.open),
    rb"BZh\d1AY": partial(_compressed, bz2.open),
    rb"\xfd7zXZ": partial(_compressed, lzma.open),
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": _zstd_members,
    rb".{257}ustar[\x00 ]": _tar_members,
}


def _text_part(name: str, path: Path, head: bytes, settings: InputSettings, spare: Path) -> Part:
    encoding = _wide_encoding(head)
    if not encoding and len(re.findall(rb"[\x01-\x08\x0e-\x19]", head)) > len(head) / 50:
        return Part(name, path, "unknown", settings)
    survey = None if encoding else _survey(path)
    if survey is None or not survey.plain:
        encoding = encoding or _narrow_encoding(path, settings)
        with path.open(encoding=encoding, errors="replace") as text, spare.open("wb") as out:
            for chunk in iter(partial(text.read, CHUNK_BYTES), ""):
                out.write(chunk.replace("\0", "").replace("\x1a", "").encode(errors="replace"))
        path, survey = spare, _survey(spare)
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    form = _text_format(head) if survey.lines else "empty"
    if form != "json" and survey.longest > settings.max_line_bytes:
        raise InputError(
            f"{name}: a line is over {settings.max_line_bytes:,} bytes long. "
            "If that is right, raise `max_line_bytes` under [input] in aisfuel.toml."
        )
    return Part(name, path, form, settings, encoding or "utf-8", survey.lines)


def _text_format(head: bytes) -> Format:
    start = head.removeprefix(codecs.BOM_UTF8).lstrip()
    # JSON Lines may start in the middle of a record.
    if re.match(rb'\{\s*["}]|\[\s*[\[{\]]|.*\n\{\s*".*\}\r?\n', start):
        return "json"
    if re.match(rb"%PDF|<[?!a-zA-Z]", start):
        return "unknown"
    return "nmea" if _SENTENCE.search(head) else "delimited"


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[:2000:2].count(0), head[1:2000:2].count(0)
    if max(even, odd) > len(head[:2000]) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _narrow_encoding(path: Path, settings: InputSettings) -> str:
    """UTF-8 if most of what is not ASCII fits it, cp949 if it reads as Korean, else cp1252."""
    sample = b""
    with path.open("rb") as file:
        for chunk in chunks(file):
            if not chunk.isascii():
                sample += b"\n".join(line for line in chunk.splitlines() if not line.isascii())
                if len(sample) > _HEAD_BYTES:
                    break

    def share(encoding: str, pattern: str) -> float:
        wide = re.sub(r"[\x00-\x7f]", " ", sample.decode(encoding, errors="replace"))
        return len("".join(re.findall(pattern, wide))) / max(len(wide.replace(" ", "")), 1)

    if not sample or sample.startswith(codecs.BOM_UTF8) or share("utf-8", "[^ \ufffd]") > 0.7:
        return "utf-8"
    return settings.encoding or ("cp949" if share("cp949", "[가-힣]{2,}") > 0.6 else "cp1252")


@dataclass
class _Survey:
    lines: int = 0
    longest: int = 0
    """Of the lines that span chunks, which all very long ones do."""
    plain: bool = True
    """UTF-8 without NULs, with one kind of line end."""


def _survey(path: Path) -> _Survey:
    survey, decoder = _Survey(), codecs.getincrementaldecoder("utf-8")()
    feeds = returns = running = 0
    with path.open("rb") as file:
        for chunk in chunks(file):
            try:
                if not chunk.isascii() or decoder.getstate()[0]:
                    decoder.decode(chunk)
            except UnicodeDecodeError:
                return _Survey(plain=False)
            if b"\0" in chunk or b"\x1a" in chunk:
                return _Survey(plain=False)
            codes = np.frombuffer(chunk, np.uint8)
            feeds += int(np.count_nonzero(codes == ord("\n")))
            returns += int(np.count_nonzero(codes == ord("\r"))) if b"\r" in chunk else 0
            if body := chunk.rstrip():
                survey.lines = feeds - chunk.count(b"\n", len(body)) + 1
            first = chunk.find(b"\n")
            survey.longest = max(survey.longest, running + (len(chunk) if first < 0 else first))
            running = running + len(chunk) if first < 0 else len(chunk) - chunk.rfind(b"\n") - 1
    survey.plain = returns in (0, feeds) and not decoder.getstate()[0]
    return survey
