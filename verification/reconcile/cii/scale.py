"""The required CII and the rating boundaries of a ship (MARPOL Annex VI, regulation 28)."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.schemas.verdicts import RATINGS
from aisfuel.verification.figures import known, ratio
from aisfuel.verification.reconcile.case import Row
from aisfuel.verification.reference_tables import read_reference_table

_CII_TYPE_OF_SHIP_TYPE = {
    "bulk_carrier": "bulk_carrier",
    "chemical_tanker": "tanker",
    "combination_carrier": "combination_carrier",
    "container": "container_ship",
    "cruise": "cruise_passenger_ship",
    "ferry_ropax": "ro_ro_passenger_ship",
    "general_cargo": "general_cargo_ship",
    "liquefied_gas_tanker": "gas_carrier",
    "lng_carrier": "lng_carrier",
    "oil_tanker": "tanker",
    "other_liquids_tanker": "tanker",
    "refrigerated_bulk": "refrigerated_cargo_carrier",
    "ro_ro": "ro_ro_cargo_ship",
    "vehicle": "vehicle_carrier",
}
# Appendix IX's name for the CII on each measure of capacity, and its unit.
_METRICS = {"dwt": ("AER", "g/dwt·nm"), "gt": ("cgDIST", "g/GT·nm")}


@dataclass(frozen=True)
class Scale:
    """What one ship is rated against in one year. Blank where the rules give nothing."""

    cii_type: str | None = None
    metric: str | None = None
    unit: str | None = None
    capacity: float = math.nan
    reference: float = math.nan
    required: float = math.nan
    boundaries: tuple[float, ...] = ()
    """A/B, B/C, C/D and D/E, as multiples of the required CII."""

    def attained(self, co2_t: float, distance_nm: float) -> float:
        """Grams of CO2 per unit of capacity and mile: MEPC.352(78), equation 1."""
        return ratio(co2_t * 1e6, self.capacity * distance_nm)

    def rating(self, attained: float) -> str | None:
        """A value on a boundary gets the better rating."""
        if not known(attained / self.required):
            return None
        return RATINGS[bisect_left(self.boundaries, round(attained / self.required, 12))]


def cii_type_of(ship: Row, settings: VerdictSettings) -> str | None:
    """None for a ship outside DCS, or of a type that regulation 28 does not cover."""
    if ship["gt"] < settings.dcs_min_gt or ship["cii_type"] == "none":
        return None
    return ship["cii_type"] or _CII_TYPE_OF_SHIP_TYPE.get(ship["ship_type"])


def scale_of(ship: Row, year: int, settings: VerdictSettings) -> Scale:
    if (cii_type := cii_type_of(ship, settings)) is None:
        return Scale()
    lines = _size_bands("cii_reference_lines_2022", cii_type)
    measure = lines[0]["capacity_unit"]
    if not (size := ship[measure]) > 0:
        return Scale(cii_type, *_METRICS[measure])
    line = _band_of(size, lines)
    capacity = line["fixed_capacity"] or size
    reference = line["a"] * capacity ** -line["c"]  # MEPC.353(78), equation 1
    reductions = {row["year"]: row["z_percent"] for row in _table("cii_reduction_factors_2025")}
    boundaries = _band_of(size, _size_bands("cii_rating_boundaries_2022", cii_type))
    return Scale(
        cii_type,
        *_METRICS[measure],
        capacity=capacity if settings.cii_cap_attained else size,
        reference=reference,
        required=reference * (1 - reductions.get(year, math.nan) / 100),
        boundaries=tuple(boundaries[f"exp_d{number}"] for number in range(1, 5)),
    )


def _table(name: str) -> list[dict[str, Any]]:
    return read_reference_table(Path(__file__).with_name("data") / f"{name}.csv")


def _size_bands(table: str, cii_type: str) -> list[dict[str, Any]]:
    return [row for row in _table(table) if row["cii_type"] == cii_type]


def _band_of(size: float, bands: list[dict[str, Any]]) -> dict[str, Any]:
    return [band for band in bands if band["size_from"] <= size][-1]
