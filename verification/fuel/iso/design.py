"""A ship's design from its register entry, with what is missing estimated and recorded."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from aisfuel.schemas.findings import Assumption
from aisfuel.schemas.settings.iso import IsoSettings
from aisfuel.verification.fuel.imo4.model import known
from aisfuel.verification.fuel.iso.coefficients import of_family
from aisfuel.verification.fuel.iso.hull import Hull, Real, froude
from aisfuel.verification.fuel.iso.resistance.holtrop import LENGTH_BEAM_RANGE, MAX_FROUDE
from aisfuel.verification.fuel.iso.resistance.water import REFERENCE
from aisfuel.verification.fuel.iso.resistance.wind import transverse_area_m2
from aisfuel.verification.units import M_S_PER_KN

FAMILIES = {
    "bulk_carrier": "bulk",
    "combination_carrier": "bulk",
    "chemical_tanker": "tanker",
    "oil_tanker": "tanker",
    "other_liquids_tanker": "tanker",
    "liquefied_gas_tanker": "gas",
    "lng_carrier": "gas",
    "container": "container",
    "cruise": "passenger",
    "ferry_pax_only": "passenger",
    "ferry_ropax": "passenger",
    "ro_ro": "passenger",
    "vehicle": "vehicle",
    "general_cargo": "general",
    "refrigerated_bulk": "general",
    "miscellaneous_other": "general",
    None: "general",
}
# Bounds that no merchant ship passes; they catch slips of unit, or columns in the wrong order.
_POSSIBLE = {
    "lpp_m": (20, 460),
    "loa_m": (20, 480),
    "beam_m": (4, 80),
    "block_coefficient": (0.45, 0.90),
    "transverse_area_m2": (10, 6000),
    "speed_loss_percent": (-30, 50),
}
_BEAM_DRAUGHT_RANGE = 1.8, 6.0
_MAX_PRISMATIC = 0.89  # Holtrop's wake has a pole just above
_MIN_END_RATIO = 0.08  # the regression for a container ship's run turns negative below CB 0.54


class NotCovered(Exception):
    """Why ISO 15016 cannot be applied to a ship."""


@dataclass(frozen=True)
class Design:
    """At the design draught."""

    family: str
    lpp_m: float
    beam_m: float
    draught_m: float
    block_coefficient: float
    lcb_percent: float
    transverse_area_m2: float
    speed_m_s: float
    """The service speed, else the speed at MCR."""
    mcr_kw: float
    sfoc_g_kwh: float
    turbine: bool
    fouling_loss: float
    """Share of its speed that the ship has lost at constant power."""
    trial: tuple[tuple[float, float], ...]
    """Knots and brake kilowatts; empty without a sea-trial curve."""
    trial_draught_m: float

    def hull(self, draught_m: Real) -> Hull:
        """The form at a draught, by the rules of the US EPA's ShipPowerModel."""
        family = of_family("families", self.family)
        lighter = self.draught_m / draught_m
        midship = 1 - (1 - family["midship"]) * lighter
        block = 1 - (1 - self.block_coefficient) * np.cbrt(lighter)
        block = np.clip(block, 0.4, _MAX_PRISMATIC * midship * family["waterline_ratio"])
        section_m2 = midship * self.beam_m * draught_m
        entrance, run = (
            np.maximum(family[f"{end}_a"] + family[f"{end}_b"] * block, _MIN_END_RATIO)
            for end in ("entrance", "run")
        )
        return Hull(
            lpp_m=self.lpp_m,
            waterline_m=self.lpp_m * family["waterline_ratio"],
            beam_m=self.beam_m,
            draught_m=draught_m,
            volume_m3=block * self.lpp_m * self.beam_m * draught_m,
            midship_coefficient=midship,
            waterplane_coefficient=0.55 + 0.45 * block,
            lcb_percent=self.lcb_percent,
            entrance_m=entrance * self.lpp_m,
            run_m=run * self.lpp_m,
            bulb_area_m2=0.08 * section_m2,
            bulb_height_m=0.4 * draught_m,
            transom_area_m2=0.051 * section_m2,
        )


class Particulars:
    """A row of `SHIPS`, with a record of the values that were assumed for it."""

    def __init__(self, row: Mapping[Any, Any]) -> None:
        self._values = {field: known(row, field) for field in row}
        self.assumptions: list[Assumption] = []

    def __getitem__(self, field: str) -> Any:
        return self._values.get(field)

    def or_assume(self, field: str, value: float, basis: str) -> float:
        """The register's value, else this one."""
        if not self[field]:
            self._values[field] = value
            self.state(field, f"{value:.4g}", basis)
        return float(self[field])

    def state(self, field: str, value: str, basis: str) -> None:
        self.assumptions.append(Assumption(self["imo"], field, value, f"ISO 15016: {basis}"))

    def check(self, field: str, low: float, high: float) -> None:
        if self[field] is not None and not low <= self[field] <= high:
            raise NotCovered(f"its `{field}` of {self[field]:g} is outside {low:g} to {high:g}")


def read_design(ship: Particulars, settings: IsoSettings) -> Design:
    """Raises `NotCovered` for a hull that the formulas were not made for."""
    family = FAMILIES.get(ship["ship_type"])
    if family is None:
        raise NotCovered(f"its formulas are for merchant hulls, not for type {ship['ship_type']}")
    for field, bounds in _POSSIBLE.items():
        ship.check(field, *bounds)
    speed_m_s = (ship["service_speed_kn"] or ship["reference_speed_kn"]) * M_S_PER_KN
    lpp_m, beam_m, draught_m = _dimensions(ship, family, speed_m_s, settings)
    froude_number = float(froude(speed_m_s, lpp_m))
    _check_form(lpp_m / beam_m, beam_m / draught_m, froude_number)

    block = ship.or_assume(
        "block_coefficient",
        watson_gilfillan_block(froude_number),
        "Watson and Gilfillan's line, at the design speed",
    )
    area_m2 = ship.or_assume(
        "transverse_area_m2",
        transverse_area_m2(family, ship["loa_m"] or lpp_m / settings.lpp_loa_ratio, beam_m),
        "Kitamura's regression on length and breadth",
    )
    at_rest, slope = settings.lcb_line_percent
    lcb_percent = float(np.clip(at_rest + slope * froude_number, -3.5, 3.5))
    ship.state(
        "hull_form",
        f"{family} ship, centre of buoyancy {lcb_percent:+.1f}% of the length from midships",
        "midship section, waterplane, bulb, transom and wind coefficients usual for the type",
    )
    trial = _trial_curve(ship["trial_curve"], ship["main_engine_kw"]) if ship["trial_curve"] else ()
    if trial:
        ship.or_assume("trial_draught_m", draught_m, "the design draught")
        ship.check("trial_draught_m", 0.25 * draught_m, 1.3 * draught_m)
    return Design(
        family=family,
        lpp_m=lpp_m,
        beam_m=beam_m,
        draught_m=draught_m,
        block_coefficient=block,
        lcb_percent=lcb_percent,
        transverse_area_m2=area_m2,
        speed_m_s=speed_m_s,
        mcr_kw=ship["main_engine_kw"],
        sfoc_g_kwh=ship["sfoc_g_kwh"],
        turbine=ship["engine_type"] in ("gas_turbine", "steam_turbine"),
        fouling_loss=(ship["speed_loss_percent"] or 0) / 100,
        trial=trial,
        trial_draught_m=ship["trial_draught_m"] if trial else draught_m,
    )


def watson_gilfillan_block(froude_number: float) -> float:
    """The block coefficient that designers choose for a speed (Watson and Gilfillan 1977)."""
    return 0.70 + math.atan((23 - 100 * froude_number) / 4) / 8


def _dimensions(
    ship: Particulars, family: str, speed_m_s: float, settings: IsoSettings
) -> tuple[float, float, float]:
    """Lpp, breadth and design draught: from each other, and from the deadweight of a cargo ship."""
    slender, flat = settings.length_beam_ratio, settings.beam_draught_ratio
    full = family in ("tanker", "bulk")
    ratio = settings.deadweight_ratio_full if full else settings.deadweight_ratio_fine
    by_weight = ship["dwt"] and family not in ("passenger", "vehicle")

    def box_m3(lpp_m: float) -> float:
        block = ship["block_coefficient"] or watson_gilfillan_block(froude(speed_m_s, lpp_m))
        return float(ship["dwt"] / ratio / (REFERENCE.density_kg_m3 / 1000) / block)

    from_weight = f"from the deadweight, taken as {ratio:g} of the displacement"
    if ship["loa_m"]:
        share = settings.lpp_loa_ratio
        ship.or_assume("lpp_m", share * ship["loa_m"], f"{share:g} × the length overall")
    elif ship["beam_m"]:
        ship.or_assume("lpp_m", slender * ship["beam_m"], f"{slender:g} × the breadth")
    elif by_weight:
        lpp_m = 150.0
        for _ in range(8):  # the block coefficient depends on the length
            lpp_m = math.cbrt(box_m3(lpp_m) * slender**2 * flat)
        ship.or_assume("lpp_m", lpp_m, from_weight)
    if not ship["lpp_m"]:
        raise NotCovered(
            "the register gives no length or breadth, nor a size that they follow from"
        )
    ship.check("lpp_m", *_POSSIBLE["lpp_m"])
    lpp_m = float(ship["lpp_m"])
    beam_m = ship.or_assume("beam_m", lpp_m / slender, f"the length over {slender:g}")
    if by_weight:
        draught_m = float(np.clip(box_m3(lpp_m) / (lpp_m * beam_m), beam_m / 4, beam_m / 2.1))
        return lpp_m, beam_m, ship.or_assume("design_draught_m", draught_m, from_weight)
    if not ship["design_draught_m"]:
        raise NotCovered("the register gives no design draught, nor a size that it follows from")
    return lpp_m, beam_m, float(ship["design_draught_m"])


def _check_form(length_beam: float, beam_draught: float, froude_number: float) -> None:
    for name, value, (low, high) in (
        ("length over breadth", length_beam, LENGTH_BEAM_RANGE),
        ("breadth over draught", beam_draught, _BEAM_DRAUGHT_RANGE),
        ("Froude number", froude_number, (0, MAX_FROUDE)),
    ):
        if not low <= value <= high:
            raise NotCovered(f"its {name} of {value:.2f} is outside {low:g} to {high:g}")


def _trial_curve(text: str, mcr_kw: float) -> tuple[tuple[float, float], ...]:
    pair = r"(\d+(?:\.\d+)?)\s*:\s*(\d+(?:\.\d+)?)"
    points = sorted((float(kn), float(kw)) for kn, kw in re.findall(pair, text))
    if not points or re.sub(pair, "", text).strip(" ,;|\t\r\n"):
        raise NotCovered(
            f"its `trial_curve` ({text}) is not knots:kW pairs such as 12:3900 14:6300"
        )
    if not all(a[0] < b[0] and a[1] < b[1] for a, b in pairwise([(0.0, 0.0), *points])):
        raise NotCovered(f"the power of its `trial_curve` ({text}) does not rise with speed")
    if not (0.1 <= points[-1][1] / mcr_kw <= 2 and points[-1][0] <= 60):
        raise NotCovered(f"its `trial_curve` ({text}) does not fit an engine of {mcr_kw:,.0f} kW")
    return tuple(points)
