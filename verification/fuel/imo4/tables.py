"""Look-ups in the Fourth IMO GHG Study's tables."""

from functools import cache
from pathlib import Path
from typing import Any

from aisfuel.schemas.fuels import FUELS
from aisfuel.verification.reference_tables import read_reference_table

# The Study has no classes of their own for these.
_STUDY_TYPE = {"lng_carrier": "liquefied_gas_tanker", "combination_carrier": "oil_tanker"}
_AGES = ("to_1983_g_kwh", "to_2000_g_kwh", "from_2001_g_kwh")


def _rows(file: str) -> list[dict[str, Any]]:
    return read_reference_table(Path(__file__).with_name(file))


@cache
def size_classes(ship_type: str | None) -> list[dict[str, Any]]:
    """The rows of Tables 17 and 44 for a type, smallest class first."""
    kind = _STUDY_TYPE.get(ship_type or "", ship_type) or "miscellaneous_other"
    return [row for row in _rows("imo4_classes_2020.csv") if row["ship_type"] == kind]


def size_class(ship_type: str | None, size: float | None) -> dict[str, Any]:
    """The class that holds `size`, given in the type's `size_unit`; the smallest if unknown."""
    return [row for row in size_classes(ship_type) if row["size_from"] <= (size or 0)][-1]


@cache
def base_sfc_g_kwh(engine: str, fuel: str, built: int | None) -> float:
    """Table 19, for a main engine type, `auxiliary` or `boiler`, in grams of `fuel`.

    Pilot oil is included, and a fuel that the table lacks is converted, both by energy.
    """
    rows = {row["fuel"]: row for row in _rows("imo4_sfc_2020.csv") if row["engine"] == engine}
    nearest = "hfo" if fuel in ("lfo", "other") else "mdo"
    row = rows.get(fuel) or rows.get(nearest) or rows["lng"]
    age = 2 if built is None else (built > 1983) + (built > 2000)
    sfc_g_kwh: float = next(row[column] for column in _AGES[age:] if row[column])
    pilot_g_kwh: float = row["pilot_mdo_g_kwh"] or 0.0
    return sfc_g_kwh * same_energy(row["fuel"], fuel) + pilot_g_kwh * same_energy("mdo", fuel)


def same_energy(fuel: str, other: str) -> float:
    """The mass of `other` that holds the energy of one unit of `fuel`."""
    return FUELS[fuel].lcv_mj_per_kg / FUELS[other].lcv_mj_per_kg
