"""Tell the encoding of a text file."""

import codecs
import re
from collections.abc import Iterable
from typing import NamedTuple

import chardetng_py  # type: ignore[import-untyped]

_SAMPLE_BYTES = 1 << 16
_ENOUGH_LETTERS = 8
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Windows writes these supersets of the standards that the detector names.
_SUPERSETS = {"euc_kr": "cp949", "shift_jis": "cp932", "big5": "cp950", "gbk": "gb18030"}
_LATIN = ("cp1250", "cp1257", "cp1258", "iso8859-2", "iso8859-4", "iso8859-13")
_HAN = ("gb18030", "cp950", "cp932", "euc_jp")
_USUAL = ("cp1252", "cp949")


class Encoding(NamedTuple):
    name: str
    warning: str = ""
    """Given if the text is too short to be sure."""


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, from a byte order mark or from a NUL beside each letter."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[:2000:2].count(0), head[1:2000:2].count(0)
    if max(even, odd) > len(head[:2000]) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def detect_encoding(chunks: Iterable[bytes], stated: str | None) -> Encoding:
    """UTF-8 if most of the text fits it; else the `stated` encoding; else the detector's guess."""
    sample = _lines_beyond_ascii(chunks)
    if not sample or sample.startswith(codecs.BOM_UTF8) or _share(sample, "utf-8", "[^ �]") > 0.7:
        return Encoding("utf-8")
    if stated:
        return Encoding(stated)
    name = guess = _guess(sample)
    # For the detector one stray byte rules Korean out, and a few accents fit many encodings.
    if guess not in _HAN and _share(sample, "euc_kr", "[가-힣]{2,}") > 0.8:
        name = "cp949"
    elif guess in _LATIN:
        name = _guess(sample, domain=b"fr")
    text = sample.decode(name, errors="replace")
    letters = {letter for letter in text if letter.isalpha() and not letter.isascii()}
    sure = name == guess and (name in _USUAL or len(letters) >= _ENOUGH_LETTERS)
    if not letters or (sure and "�" not in text):
        return Encoding(name)
    word = next(word for word in re.findall(r"\w+", text) if letters.intersection(word))
    return Encoding(
        name,
        f"the text is not Unicode, and its encoding is not certain. As {name} it has the word "
        f"{word[:40]!r}. If that is garbled, set `encoding` under [input] in aisfuel.toml.",
    )


def _guess(sample: bytes, domain: bytes | None = None) -> str:
    """Firefox's guess, which leans to the usual encoding of a country's `domain`."""
    label = chardetng_py.detect(sample, tld=domain).replace("windows-", "cp")
    name = codecs.lookup(label).name
    return _SUPERSETS.get(name, name)


def _lines_beyond_ascii(chunks: Iterable[bytes]) -> bytes:
    sample = b""
    for chunk in chunks:
        if not chunk.isascii():
            sample += b"".join(line + b"\n" for line in chunk.splitlines() if not line.isascii())
        if len(sample) > _SAMPLE_BYTES:
            return sample[: sample.find(b"\n", _SAMPLE_BYTES) + 1]
    return sample


def _share(sample: bytes, encoding: str, pattern: str) -> float:
    """The share of the characters beyond ASCII that match `pattern`, when read in `encoding`."""
    text = re.sub(r"[\x00-\x7f]", " ", sample.decode(encoding, errors="replace"))
    return len("".join(re.findall(pattern, text))) / max(len(text.replace(" ", "")), 1)
