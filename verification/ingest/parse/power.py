"""An engine's power as people type it: `2 x 4,500 kW`, `MAN 6S50MC 8,000 kW (10,880 PS)`."""

import re
from collections.abc import Callable

from aisfuel.verification.ingest.parse.units import stated_factor

_MOST_ENGINES = 12
_RATED_RPM = (40, 2600)
_SAME_RATING = 0.03  # hp and PS differ by 1.4%, and are often taken for each other

_NUMBER = r"(?<![\w.,/-])\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?(?!\d)|(?<![a-z\d.,])\d(?:[\d.,]*\d)?"
_UNIT = r"(?:m?kw|mw|ps|cv|[bsm]?hp)(?![a-z])|千瓦|[马馬]力|마력"
_RATING = re.compile(rf"({_NUMBER}) ?({_UNIT})")
_RPM = re.compile(r"(?:[@x/]|\bat)? ?(?<![\d.,])[\d.,]+ ?(?:rpm|r\.p\.m\.?|[r1]?/min|min-1)")
_PART_LOAD = re.compile(rf"\b(?:ncr|csr|cso|nor|normal|service)\b\W*(?:{_NUMBER}) ?(?:{_UNIT})?")
_SETS = r"(?:sets?|units?|engines?|off|nos?|pcs)\b\.?|[基台臺기대]"
_COUNT = re.compile(
    rf"(?<![\w.,])(\d\d?) ?(?:(?:{_SETS}) ?x?|x)|(?<=[ ()])x ?(\d\d?)(?![.,]?\d|[a-z]\d)"
)
_WORDS = re.compile(r"\b(?:s?mcr|mco|each|total|approx|abt|ca)\b\.?|[:()]")
_NOT_UNDERSTOOD = "is not a power such as 8000, 8000 kW or 2 x 4000 kW"


def read_power(text: str, number: Callable[[str], float], factor: float) -> float:
    """The kW of all the engines in `text`. `factor` is the size of a figure that has no unit."""
    text = re.sub(r"[×*]", "x", " ".join(text.casefold().split())).replace("−", "-")
    text = _RPM.sub(" ", _PART_LOAD.sub(" ", text))
    text = re.sub(rf"({_UNIT}|kw|hp|ps)x", r"\1 x", text)
    text = re.sub(r"(?<![\w.,])(\d\d?)x(?=\d)", r"\1 x ", text)
    terms = [term for term in re.split(r"(?<!\de)\+|;| and ", text) if term.strip()]
    if not terms:
        raise ValueError(_NOT_UNDERSTOOD)
    if (last := _RATING.search(terms[-1])) and len(terms) > 1:  # `4000 + 900 hp`
        factor = stated_factor(last[2], "kW") or factor
    return sum(
        _with_unit(term, number) if _RATING.search(term) else factor * _bare(term, number)
        for term in terms
    )


def states_engines(text: str) -> bool:
    """True if the cell itself counts or adds up engines."""
    plain = _RPM.sub(" ", re.sub(r"[×*]", " x ", text.casefold()))
    return bool(_COUNT.search(plain) or re.search(r"\d\D*[+;]\D*\d|total", plain))


def _with_unit(term: str, number: Callable[[str], float]) -> float:
    """Several figures must be one rating in two units, or one engine's and the total."""
    ratings = sorted(_RATING.findall(term), key=lambda rating: rating[1] not in ("kw", "mw"))
    powers = [number(figure) * (stated_factor(unit, "kW") or 1) for figure, unit in ratings]
    counts = {int(a or b) for a, b in _COUNT.findall(_RATING.sub(" (kW) ", term))}
    counts = {count for count in counts if count < _RATED_RPM[0]} or {2 if "twin" in term else 1}
    count = counts.pop()
    each = next(power for power in powers if power <= min(powers) * (1 + _SAME_RATING))
    if len(powers) == 1 and "total" in term:
        return each
    fits = (
        any(abs(power - whole) <= _SAME_RATING * whole for whole in (each, count * each))
        for power in powers
    )
    if counts or not 0 < count <= _MOST_ENGINES or not all(fits):
        raise ValueError("holds several powers; give that of all the engines")
    return count * each


def _bare(term: str, number: Callable[[str], float]) -> float:
    """A product of a power, a count of engines and a rated speed, as in `2 x 9,480 x 127`."""
    term = re.sub(rf"({_SETS})(?= ?\d)", "x", _WORDS.sub(" ", term))
    try:
        figures = [number(part.strip()) for part in re.split("[x@]", re.sub(_SETS, "", term))]
    except ValueError as error:
        raise error if "`decimal`" in str(error) else ValueError(_NOT_UNDERSTOOD) from None
    count = 1.0
    if len(figures) > 1:
        for end in (0, -1):
            if figures[end].is_integer() and 0 < figures[end] <= _MOST_ENGINES:
                count = figures.pop(end)
                break
    if len(figures) == 2 and _RATED_RPM[0] <= figures[1] <= _RATED_RPM[1]:
        figures.pop()
    if len(figures) > 1:
        raise ValueError(_NOT_UNDERSTOOD)
    return count * figures[0]
