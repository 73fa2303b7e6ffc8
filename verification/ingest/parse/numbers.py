"""Numbers and identifiers as people type them."""

import re
from collections.abc import Container, Iterable

BLANKS: tuple[str, ...] = ("", "-", "--", "–", "—", "n/a", "n.a.", "n.a", "na", "nan", "nat")
BLANKS += ("null", "none", "\\n", "unknown", "undefined", "not available", "not applicable")
BLANKS += ("<na>", "#n/a", "해당없음", "nil")

_LARGEST = 1e100  # sums and products of such figures are still finite
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_NOT_ZERO = re.compile(r"[-+ 0.,]*[1-9]")
_FIGURE = re.compile(
    r"(?:[~≈(]|ca\.?|abt\.?|approx\.?)?[-−+ 0.,:]*(?!0)\d[\d.,:' \u2019\u00a0\u202fx×+]*"
    r"(?:[eE][+-]?\d+|\D{1,14}[23]?)?",
    re.IGNORECASE,
)
_DATE = re.compile(r"\d\d?\. ?\d\d?\. ?\d{4}|\d{4}\. ?\d\d?\. ?\d")
_WITH_MARK = {
    mark: re.compile(
        rf"[+-]?([1-9]\d{{0,2}}((\{group}\d\d)*(\{group}\d{{3}})+|([ '\u2019]\d{{3}})+)|\d*)"
        rf"(\{mark}\d*)?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


def is_blank(text: str) -> bool:
    return text.casefold() in BLANKS


def starts_as_number(text: str) -> bool:
    """True if the text starts as a number other than zero."""
    return bool(_NOT_ZERO.match(text))


def is_figure(text: str) -> bool:
    """True for an amount other than zero, with or without a unit, and false for a date."""
    return bool(_FIGURE.fullmatch(text)) and not _DATE.match(text)


def is_prose(text: str) -> bool:
    """True for words that cannot be a date: several of them, and no year or time among them."""
    return bool(re.search(r"[^\W\d]{2}.* ", text)) and not re.search(r"\d\d[.:/-]?\d\d", text)


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that `texts` prove. 1,234 proves none; 12,5 and 1.234.567 a comma."""
    marks: set[str] = set()
    for text in texts:
        if len(fitting := [mark for mark, form in _WITH_MARK.items() if form.fullmatch(text)]) == 1:
            marks.update(fitting)
    return marks


def marks_of_thousands(texts: Iterable[str]) -> set[str]:
    """The decimal marks that `texts` prove, if each is a hundred or more: 52.000 proves a comma."""
    return {"," if "." in t else "." for t in texts if is_ambiguous(t) and len(t) < len("100.000")}


def is_ambiguous(text: str) -> bool:
    """True for 1,234 and 1.234."""
    return bool(_EITHER.fullmatch(text.replace("−", "-")))


def read_number(text: str, decimal: str | None) -> float:
    """`text` as a number. `decimal` settles 1,234 and 1.234. ValueError says what is wrong."""
    text = text.replace("−", "-")
    if _EITHER.fullmatch(text):
        if decimal is None:
            raise ValueError(
                'may have a decimal mark or a thousands separator; set `decimal` to "." or "," '
                "under [input] in aisfuel.toml"
            )
    elif not _PLAIN.fullmatch(text):
        decimal = next((mark for mark, form in _WITH_MARK.items() if form.fullmatch(text)), None)
    else:
        decimal = "."
    if decimal:
        digits = re.sub(rf"[^\d{decimal}eE+-]", "", text).replace(",", ".")
        if _PLAIN.fullmatch(digits) and abs(value := float(digits)) < _LARGEST:
            return value
    raise ValueError("is not a number")


def read_duration(text: str) -> float | None:
    """Hours from `4077:21`, `4,077:21:30`, `169 days 21:21` or `4077 h 21 min`; else None."""
    days = re.match(r"(\d{1,4}) ?d(?:ays?)?,? ", text)
    match = re.fullmatch(
        r"(\d{1,3}(?:[,. ]\d{3})|\d{1,6}) ?(?::|h|hrs?) ?([0-5]?\d)(?::([0-5]\d)| ?m| ?mins?)?",
        text[days.end() :] if days else text,
    )
    if not match:
        return None
    hours = int(re.sub(r"\D", "", match[1])) + (24 * int(days[1]) if days else 0)
    return hours + int(match[2]) / 60 + int(match[3] or 0) / 3600


def read_imo(text: str) -> int:
    """Seven digits, with or without `IMO`. The check digit is not looked at."""
    return _identifier(
        r"(?:IMO(?: ?No)?[ .:#-]*)?([1-9][,. ]?\d{3}[,. ]?\d{3})", text, "an IMO number of 7 digits"
    )


def read_mmsi(text: str) -> int:
    return _identifier(
        r"(?:MMSI[ :]*)?([1-9]\d\d[,. ]?\d{3}[,. ]?\d{3})", text, "an MMSI of 9 digits"
    )


def _identifier(pattern: str, text: str, what: str) -> int:
    if match := re.fullmatch(pattern + r"(?:[.,]0+)?", text, re.IGNORECASE | re.ASCII):
        return int(re.sub(r"\D", "", match[1]))
    raise ValueError(f"is not {what}")


def has_valid_check_digit(imo: int) -> bool:
    """The last digit is that of the sum of the first six times 7, 6, ... 2 (IMO A.1117(30))."""
    *digits, check = map(int, str(imo))
    return sum(digit * (7 - place) for place, digit in enumerate(digits)) % 10 == check


def read_checked_imo(text: str, registered: Container[int] = ()) -> int:
    """A number that the register has too is that ship's, whatever its check digit."""
    if not has_valid_check_digit(imo := read_imo(text)) and imo not in registered:
        raise ValueError("fails the check digit of an IMO number; look for a mistyped digit")
    return imo
