"""How well the expected fuel and its range do on ship-years whose fuel is known."""

import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from aisfuel.schemas.settings import Settings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.peers.ship_years import read_ship_year_table, read_ship_years
from aisfuel.verification.reconcile.expected.baseline import WIDE_DISAGREEMENT
from aisfuel.verification.reconcile.expected.estimate import estimate
from aisfuel.verification.reconcile.expected.history import HISTORY
from aisfuel.verification.store.layout import replacing

EXPECTED = ["expected_fuel_t", "expected_low_t", "expected_high_t"]
_MOST_TO_REPEAT = 5000  # the test with peers who understate doubles the time


class Measure(NamedTuple):
    measure: str
    value: float
    meaning: str


class Backtest(NamedTuple):
    measures: list[Measure]
    warnings: list[str]


def backtest(
    path: Path, settings: Settings, *, fit: Path | None = None, out: Path | None = None
) -> Backtest:
    """Predict each row of `path` from the reports in `fit`, or else in `path` itself."""
    if out and out.exists() and any(file and out.samefile(file) for file in (path, fit)):
        raise InputError(f"{out} is an input. Give --out another name.")
    table = read_ship_year_table(path, settings.input, with_fuel=False)
    years = read_ship_years(fit, settings.input) if fit else table.frame
    peers = years[years["reported_fuel_t"] > 0]
    rows = estimate(table.frame, peers, settings).rows
    if out:
        _write(table.text, rows, out)
    measures = _counts(rows)
    known = (rows["reported_fuel_t"] > 0) & rows["usable_as_peer"].fillna(True)
    scored = known & (rows["expected_fuel_t"] > 0)
    if scored.any():
        measures += _accuracy(rows[scored])
    if (with_history := scored & rows["history_fuel_t"].notna()).any():
        measures += _history_accuracy(rows[with_history])
    if (scored & (rows["expected_basis"] == "peers")).any() and len(peers) <= _MOST_TO_REPEAT:
        measures += _contaminated(table.frame[scored], peers, rows[scored], settings)
    if not (out or scored.any()):
        measures += _totals(rows)
    rounded = [m._replace(value=round(m.value, 2)) for m in measures if m.value == m.value]
    return Backtest(rounded, list(_warnings(rows)))


def _counts(rows: pd.DataFrame) -> list[Measure]:
    basis = rows["expected_basis"].value_counts()
    return [
        Measure("ship_years", len(rows), "rows read"),
        Measure("calibrated", int(basis.get("peers", 0)), "rows that rest on peers"),
        Measure(
            "by_reference_fleet", int(basis.get("reference_fleet", 0)), "on the reference fleet"
        ),
        Measure("by_physics", int(basis.get("physics", 0)), "on physics"),
        Measure("with_history", int(rows["history_fuel_t"].count()), "rows with an earlier year"),
    ]


def _totals(rows: pd.DataFrame) -> list[Measure]:
    """For a file with no fuel to score."""
    return [
        Measure(name, float(rows[name].sum()), "sum over the rows; --out gives each row's")
        for name in EXPECTED
    ]


def _percent(values: "pd.Series[float] | pd.Series[bool]") -> float:
    return 100 * float(values.mean())


def _errors(rows: pd.DataFrame, estimate: str = "expected_fuel_t") -> "pd.Series[float]":
    return (rows[estimate] / rows["reported_fuel_t"] - 1).abs()


def _accuracy(rows: pd.DataFrame) -> list[Measure]:
    fuel_t, low_t, high_t = (rows[name] for name in ("reported_fuel_t", *EXPECTED[1:]))
    offset = float((fuel_t / rows["physics_t"]).median()) - 1
    measures = [
        ("scored", len(rows), "rows with a known fuel, each predicted without its own ship"),
        ("mean_error_percent", _percent(_errors(rows)), "mean of |expected / reported - 1|"),
        ("capped_error_percent", _percent(_errors(rows).clip(upper=1)), "with none over 100%"),
        ("median_error_percent", 100 * float(_errors(rows).median()), "their median"),
        (
            "physics_error_percent",
            _percent(_errors(rows, "physics_t")),
            "its mean by physics alone",
        ),
        ("fleet_offset_percent", 100 * offset, "median of reported / physics - 1"),
        ("inside_range_percent", _percent(fuel_t.between(low_t, high_t)), "reports in the range"),
        ("below_range_percent", _percent(fuel_t < low_t), "reports below it"),
        ("above_range_percent", _percent(fuel_t > high_t), "reports above it"),
    ]
    for cut in (10, 20, 30):
        caught = _percent(fuel_t * (1 - cut / 100) < low_t)
        measures.append((f"caught_{cut}_percent", caught, f"below it if understated by {cut}%"))
    return [Measure(*measure) for measure in measures]


def _history_accuracy(rows: pd.DataFrame) -> list[Measure]:
    fuel_t, low_t = rows["reported_fuel_t"], rows[["expected_low_t", "history_low_t"]].max(axis=1)
    inside = fuel_t.between(rows["history_low_t"], rows["history_high_t"])
    measures: list[tuple[str, pd.Series[Any], str]] = [
        (
            "history_error_percent",
            _errors(rows, "history_fuel_t").clip(upper=1),
            "capped mean error",
        ),
        ("inside_history_percent", inside, "reports in the history's range"),
        ("below_either_percent", fuel_t < low_t, "reports with a history below either range"),
        ("either_caught_30_percent", 0.7 * fuel_t < low_t, "the same if understated by 30%"),
    ]
    return [Measure(name, _percent(values), meaning) for name, values, meaning in measures]


def _contaminated(
    targets: pd.DataFrame, peers: pd.DataFrame, clean: pd.DataFrame, settings: Settings
) -> list[Measure]:
    """The same again, with a tenth of the peers understating by 30%."""
    ships = sorted(set(peers["ship_id"]), key=lambda ship: (zlib.crc32(ship[::-1].encode()), ship))
    cheats = ships[: round(len(ships) / 10)]
    honest = ~targets["ship_id"].isin(cheats)
    if not honest.any():
        return []
    fuel_t = peers["reported_fuel_t"]
    tainted = peers.assign(reported_fuel_t=fuel_t.mask(peers["ship_id"].isin(cheats), 0.7 * fuel_t))
    rows = estimate(targets[honest], tainted, settings).rows
    growth = _percent(_errors(rows)) - _percent(_errors(clean[honest]))
    caught = _percent(0.7 * rows["reported_fuel_t"] < rows["expected_low_t"])
    return [
        Measure(
            "tainted_error_growth",
            growth,
            "points of error added to the others if a tenth of the peers understate by 30%",
        ),
        Measure("tainted_caught_30_percent", caught, "30% understatements caught with those peers"),
    ]


def _warnings(rows: pd.DataFrame) -> Iterator[str]:
    said = {
        "lack the type, size, engine or activity for any estimate": rows["expected_basis"].isna(),
        "rest on physics, since the reference fleet and the peers have too few such ships": (
            rows["expected_basis"] == "physics"
        ),
        "have a wider range, since physics and the reference fleet disagree": (
            rows["disagreement"].abs() > WIDE_DISAGREEMENT
        ),
        "have a size or dimension that does not fit the others, and that was not used": (
            rows["set_aside"].fillna("") != ""
        ),
    }
    for what, which in said.items():
        if count := int(which.sum()):
            ships = ", ".join(rows.loc[which, "ship_id"].head(3)) + ", ..." * (count > 3)
            yield f"{count:,} of {len(rows):,} rows ({ships}) {what}."


def _write(text: pd.DataFrame, rows: pd.DataFrame, out: Path) -> None:
    """The file's own cells, with the estimates added or replaced."""
    added = [*EXPECTED, *HISTORY, "expected_basis"]
    cells = text.drop(columns=added, errors="ignore").reset_index(drop=True)
    # A spreadsheet would run such text as a formula.
    cells = cells.replace(r"^([=@]|[+-][^\d.]|[+-].*[^\d.,eE+-])", r"'\1", regex=True)
    cells = cells.rename(columns=lambda name: f"'{name}" if name[:1] in set("=@+-") else name)
    out.parent.mkdir(parents=True, exist_ok=True)
    with replacing(out) as work:
        cells.join(rows[added].round(3)).to_csv(work, index=False, lineterminator="\n")
