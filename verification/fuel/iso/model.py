"""ISO 15016 as a fuel model: each leg's rates tabulated in NumPy, each interval's fuel in SQL."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from aisfuel.schemas.findings import Assumption, Finding, Problem
from aisfuel.schemas.settings import Settings
from aisfuel.verification.fuel.iso.curves import Curves, Edition
from aisfuel.verification.fuel.iso.design import NotCovered
from aisfuel.verification.fuel.iso.hull import Real
from aisfuel.verification.fuel.iso.ranges import describe_ranges
from aisfuel.verification.fuel.iso.ship import PARTS, Ship, read_curves, tabulated
from aisfuel.verification.sea.weather import Conditions, Weather
from aisfuel.verification.sql import Connection, views_in, with_relations

_RATES = (*PARTS, "load")
_BATCH = 16_384  # legs worked on at once, which keeps their arrays in the processor's cache
_REQUEST = "The ship's hull and propeller particulars and its sea-trial curve"


def prepare(
    ships: pd.DataFrame, weather: Mapping[Path, str], settings: Settings
) -> tuple["IsoModel", list[Assumption], list[Finding]]:
    """The model for these rows of `SHIPS`. `weather` maps each file to its SHA-256."""
    edition: Edition = "2002" if settings.run.method == "iso15016-2002" else "2015"
    index = Weather(sorted(weather), settings.iso)
    lacking = [term for term in ("wind", "waves", "current", "depth") if term not in index.terms]
    curves, assumptions, findings = {}, [], []
    for row in ships[ships["estimable"]].to_dict("records"):
        imo = int(row["imo"])
        try:
            curves[imo], assumed = read_curves(row, settings.iso, edition)
        except NotCovered as reason:
            message = f"ISO 15016 does not cover this ship: {reason}. IMO4 stands in for it."
            findings.append(Finding(imo, "iso_not_covered", "note", message, _REQUEST))
            continue
        basis = "ISO 15016: outside these ranges the formulas are extrapolated"
        ranges = Assumption(imo, "formula_ranges", describe_ranges(curves[imo]), basis)
        assumptions += [*assumed, ranges]
        if lacking:
            basis = f"ISO 15016: no weather file gives {', '.join(lacking)}"
            assumptions.append(Assumption(imo, "weather", "Calm, deep water in part", basis))
    hashes = tuple(weather[path] for path in sorted(weather))
    return IsoModel(curves, index, hashes, edition, settings), assumptions, findings


@dataclass(frozen=True)
class IsoModel:
    curves: Mapping[int, Curves]
    weather: Weather
    weather_hashes: tuple[str, ...]
    edition: Edition
    settings: Settings
    side_table: str = "iso_legs"

    @property
    def fingerprint(self) -> str:
        settings = self.settings
        inputs = (
            self.edition,
            self.weather_hashes,
            settings.iso.model_dump_json(exclude={"weather_cache_mb"}),
            settings.fuel.unknown_draught_ratio,
            settings.track.underway_speed_kn,
        )
        return hashlib.sha256(repr(inputs).encode()).hexdigest()

    @property
    def problems(self) -> list[Problem]:
        return self.weather.problems

    def prepare(self, con: Connection, ships: pd.DataFrame) -> pd.DataFrame:
        covered = ", ".join(str(imo) for imo in ships["imo"] if imo in self.curves) or "NULL"
        query = with_relations(self._views(), f"FROM leg_extremes WHERE imo IN ({covered})")
        legs = con.execute(query).fetchnumpy()
        stopped = legs["leg"] == -1
        moving = pd.DataFrame(self._rates({name: v[~stopped] for name, v in legs.items()}))
        no_fuel = pd.DataFrame(
            {name: np.zeros(stopped.sum(), t) for name, t in moving.dtypes.items()}
        )
        keys = {name: legs[name][stopped] for name in ("imo", "batch", "leg")}
        return pd.concat([moving, no_fuel.assign(**keys)], ignore_index=True)

    def query(self) -> str:
        return with_relations(self._views(), "FROM iso_fuel")

    def _views(self) -> dict[str, str]:
        variables = dict(self.settings.iso) | dict(self.settings.track)
        return views_in(__file__, "iso", variables | {"has_weather": bool(self.weather.terms)})

    def _rates(self, legs: dict[str, Real]) -> dict[str, Real]:
        """The columns of `iso_legs`."""
        legs["course_deg"] = _middle_deg(legs["least_course_deg"], legs["most_course_deg"])
        sea = self.weather.sample(*_halfway(legs))
        count = len(legs["imo"])
        ends = np.zeros((2, len(_RATES), count))
        out_of_range = np.zeros(count, bool)
        order = np.argsort(legs["imo"], kind="stable")
        imos, firsts = np.unique(legs["imo"][order], return_index=True)
        for imo, of_ship in zip(imos, np.split(order, firsts[1:]), strict=False):
            ship = tabulated(self.curves[imo])
            for rows in np.split(of_ship, range(_BATCH, len(of_ship), _BATCH)):
                ends[:, :, rows], out_of_range[rows] = self._at_ends(ship, legs, sea, rows)

        slowest, fastest = (
            legs[end] * legs[end] * legs[end] for end in ("slowest_kn", "fastest_kn")
        )
        return {
            "imo": legs["imo"],
            "batch": legs["batch"],
            "leg": legs["leg"],
            "slowest_cubed": slowest,
            "per_cubed": np.divide(1, fastest - slowest, np.zeros(count), where=fastest > slowest),
            "has_weather": (sea.has_wind | sea.has_waves) & np.isfinite(legs["heading_deg"]),
            "out_of_range": out_of_range,
            **dict(zip(_RATES, ends[0], strict=True)),
            **{f"{name}_rise": rise for name, rise in zip(_RATES, ends[1] - ends[0], strict=True)},
        }

    def _at_ends(
        self, ship: Ship, legs: dict[str, Real], sea: Conditions, rows: Real
    ) -> tuple[Real, Real]:
        """`_RATES` at each leg's slowest and fastest speed, and if either is out of range."""
        draught_m = legs["draught_m"][rows]
        usual_m = self.settings.fuel.unknown_draught_ratio * ship.design.draught_m
        at = ship.at_speed(
            np.array([legs["slowest_kn"][rows], legs["fastest_kn"][rows]]),
            legs["course_deg"][rows],
            sea[rows],
            np.where(np.isnan(draught_m), usual_m, draught_m),
            legs["heading_deg"][rows],
        )
        return np.stack([getattr(at, name) for name in _RATES], 1), at.out_of_range.any(axis=0)


def _middle_deg(least_deg: Real, most_deg: Real) -> Real:
    """Between two angles, the short way round."""
    return (least_deg + most_deg) / 2 + 180 * (most_deg - least_deg > 180)


def _halfway(legs: dict[str, Real]) -> tuple[Real, Real, Real]:
    """Each leg's middle in time and place: half an interval on from the middle of its starts."""
    half_hours = legs["step_hours"] / 2
    course = np.radians(np.nan_to_num(legs["course_deg"]))
    run_deg = legs["slowest_kn"] * half_hours / 60 * np.isfinite(legs["course_deg"])
    lon = _middle_deg(legs["least_lon"], legs["most_lon"])
    return (
        legs["start_s"] + 3600 * half_hours,
        legs["lat"] + run_deg * np.cos(course),
        lon + run_deg * np.sin(course) / np.cos(np.radians(legs["lat"])),
    )
