"""Arithmetic and wording of figures that may be unknown, shared by the findings and the pages."""

import math

BLANK = "–"


def ratio(numerator: float | None, denominator: float | None) -> float:
    """NaN unless both are known and the denominator is positive."""
    if numerator is None or denominator is None or not denominator > 0:
        return math.nan
    return numerator / denominator


def known(value: float) -> bool:
    return not math.isnan(value)


def or_zero(value: float) -> float:
    return 0.0 if math.isnan(value) else value


def amount(value: float | None, unit: str = "", *, space: str = " ", minus: str = "-") -> str:
    """Such as `1,234 t` or `12.3 h`. Under 1 it has three decimals, so 0.412 t is not `0.4 t`."""
    if value is None or not math.isfinite(value):
        return BLANK
    size = abs(value)
    decimals = 0 if size >= 100 or size == 0 else 1 if size >= 1 else 3
    digits = f"{value:z,.{decimals}f}".replace("-", minus)
    return f"{digits}{space}{unit}" if unit else digits


def tonnes(value: float | None) -> str:
    return amount(value, "t")
