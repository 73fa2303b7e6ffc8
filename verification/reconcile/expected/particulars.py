"""Blank and absurd particulars of ship-years, mended from the proportions of their type."""

import numpy as np
import pandas as pd

# Among ships of a type, each particular goes as this power of the size.
_EXPONENTS = pd.Series(
    {
        "dwt": 1,
        "gt": 1,
        "lpp_m": 1 / 3,
        "beam_m": 1 / 3,
        "design_draught_m": 1 / 3,
        "main_engine_kw": 0.6,
        "service_speed_kn": 0,
    }
)
# A particular is absurd beyond this factor from that rule, and beyond the scatter of its type.
_ABSURD = np.log([3, 3, 1.6, 1.6, 1.8, 3.5, 1.7])
_ABSURD_MEDIAN_DEVIATIONS = 8
_FEWEST_OF_TYPE = 5

PARTICULARS = list(_EXPONENTS.index)


def mend(rows: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """The `PARTICULARS` of `rows`, with the usual value in place of a blank or absurd one.

    No reported fuel is read. A type that `reference` hardly has gets its blanks from the whole
    fleet, and nothing in it is called absurd.
    """
    given = rows[PARTICULARS].where(rows[PARTICULARS] > 0)
    known = logs_of(reference[PARTICULARS])
    mended = []
    for ship_type, own in given.groupby(rows["ship_type"]):
        alike = known[reference["ship_type"] == ship_type]
        enough = len(alike) >= _FEWEST_OF_TYPE
        middle = (alike if enough else known).median()
        logs = logs_of(own)
        usual = _usual(logs, middle)
        if enough:
            scatter = (alike - _usual(alike, middle)).abs().median()
            limit = np.fmax(_ABSURD_MEDIAN_DEVIATIONS * scatter, _ABSURD)
            own = own.mask((logs - usual).abs() > limit)
        mended.append(own.fillna(pd.DataFrame(np.exp(usual))))
    return pd.concat(mended).loc[rows.index]


def logs_of(values: pd.DataFrame) -> pd.DataFrame:
    """Natural logarithms; blank where there is none."""
    return pd.DataFrame(np.log(values.where((values > 0) & (values < np.inf))))


def _usual(logs: pd.DataFrame, middle: "pd.Series[float]") -> pd.DataFrame:
    """Each particular gives a size. The median of those gives each particular back."""
    sizes = ((logs - middle) / _EXPONENTS.where(_EXPONENTS > 0)).to_numpy()
    # With only one or two sizes, the middle of the type has the casting vote.
    votes = np.column_stack([sizes, np.where(np.isfinite(sizes).sum(axis=1) % 2, np.nan, 0)])
    size = np.nanmedian(votes, axis=1)
    return pd.DataFrame(np.outer(size, _EXPONENTS) + middle.to_numpy(), logs.index, PARTICULARS)
