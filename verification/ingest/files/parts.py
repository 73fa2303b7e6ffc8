"""Open a file as it arrived: unpack it, tell its format by content, and turn text into UTF-8."""

import bz2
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
from typing import Any, Literal

import zstandard

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.files.paths import is_data
from aisfuel.verification.ingest.files.text import HEAD_BYTES, TextFormat, chunks, open_text

Format = TextFormat | Literal["parquet", "excel"]

MAX_NESTING = 4
MAX_MEMBERS = 100_000
_FREE_EXPANSION_BYTES = 64 << 20
_TAR_END_BYTES = 2 * tarfile.BLOCKSIZE
_PARQUET_SUMMARIES = ("_metadata", "_common_metadata")  # the footers of the files beside them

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
    encoding_warning: str = ""
    damage_warning: str = ""
    scratch: Path | None = None
    """A folder for temporary files."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the user should know of the file as a whole."""
        return tuple(filter(None, (self.encoding_warning, self.damage_warning)))

    def as_delimited(self) -> "Part":
        return replace(self, format="delimited")


def open_parts(path: Path, settings: InputSettings, scratch: Path | None = None) -> Iterator[Part]:
    """The parts of `path`. Each one's file lasts until the next is asked for."""
    if not path.is_file():
        raise InputError(f"{path}: no such file. Check the path.")
    allowance = max(_FREE_EXPANSION_BYTES, settings.max_expansion * path.stat().st_size)
    with tempfile.TemporaryDirectory(dir=scratch, prefix="unpack-") as folder:
        yield from _Unpacker(Path(folder), settings, allowance).parts(str(path), path, settings)


@dataclass
class _Unpacker:
    folder: Path
    settings: InputSettings
    allowance: int

    def parts(self, name: str, path: Path, outer: InputSettings, depth: int = 0) -> Iterator[Part]:
        """`outer` are the settings of the archive that holds the file, if one does."""
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
        members = next((m for mark, m in _CONTAINERS.items() if re.match(mark, head, re.S)), None)
        settings = outer.for_file(Path(name).absolute())
        if head.startswith(b"PAR1"):
            is_summary = Path(name).name in _PARQUET_SUMMARIES
            yield Part(name, path, "empty" if is_summary else "parquet", settings)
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
                yield from self.parts(member, target, settings, depth + 1)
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
        end = archive.offset
    # tarfile stops without an error at any header that it cannot read. A whole archive ends in
    # two empty blocks, and is padded to a whole record.
    size = path.stat().st_size
    with path.open("rb") as file:
        file.seek(end)
        if size - end < _TAR_END_BYTES or any(chunk.strip(b"\0") for chunk in chunks(file)):
            raise EOFError("its last member is not followed by the end of the archive")
    if size - end > max(_TAR_END_BYTES + tarfile.RECORDSIZE, size / 100):
        raise EOFError(f"its last {size - end:,} bytes are NUL bytes")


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
    text = open_text(name, path, head, settings.encoding, spare)
    if text.format not in ("json", "xml") and text.longest_line > settings.max_line_bytes:
        raise InputError(
            f"{name}: a line is over {settings.max_line_bytes:,} bytes long. "
            "If that is right, raise `max_line_bytes` under [input] in aisfuel.toml."
        )
    warnings = text.encoding_warning, text.damage_warning
    facts = text.path, text.format, settings, text.encoding, text.lines
    return Part(name, *facts, *warnings, spare.parent)
