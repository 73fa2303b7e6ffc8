"""Made-up evidence, from closed formulas, for tests of the comparison."""

import numpy as np
import pandas as pd

from aisfuel.schemas.findings import ASSUMPTIONS, FINDINGS
from aisfuel.schemas.mrv import MRV
from aisfuel.schemas.reported import BUNKERS, LOG, REPORTED
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.ship_years import PEER_YEARS, SHIP_YEARS
from aisfuel.schemas.ships import SHIPS
from aisfuel.schemas.table import conform
from aisfuel.schemas.track import ACTIVITY, DAILY, SCREENING, VOYAGES
from aisfuel.verification.reconcile.evidence import Evidence
from aisfuel.verification.reconcile.verdict import reconcile

IMO = 9000015
YEAR_HOURS = 8784
# The default ship sails 5,000 h at 12 of 15 kn on 8,000 kW and 175 g/kWh.
CUBE_T = 0.8**3 * 8000 * 175e-6 * 5000
AUX_T = 0.05 * YEAR_HOURS
MDO_AS_HFO = 42.7 / 40.2
IMO4_T = 1.1 * CUBE_T + AUX_T * MDO_AS_HFO + 0.01 * YEAR_HOURS

SCHEMAS = {
    "ships": SHIPS,
    "assumptions": ASSUMPTIONS,
    "findings": FINDINGS,
    "reported": REPORTED,
    "log": LOG,
    "bunkers": BUNKERS,
    "earlier_reported": REPORTED,
    "earlier_ship_years": SHIP_YEARS,
    "activity": ACTIVITY,
    "daily": DAILY,
    "voyages": VOYAGES,
    "screening": SCREENING,
}


def ship(imo=IMO, **changes):
    return {
        "imo": imo,
        "name": f"Ship {imo}",
        "ship_type": "bulk_carrier",
        "gt": 30000,
        "dwt": 50000,
        "built": 2010,
        "design_draught_m": 12,
        "main_engine_kw": 8000,
        "sfoc_g_kwh": 175,
        "reference_speed_kn": 15,
        "main_fuel": "hfo",
        "aux_fuel": "mdo",
        "in_register": True,
        "estimable": True,
        "full_power_t_per_hour": changes.get("main_engine_kw", 8000) * 175e-6,
        "aux_sea_t_per_hour": 0.05,
        "aux_max_t_per_hour": 0.12,
        "boiler_max_t_per_hour": 0.04,
    } | changes


def sums(hours, sea_hours, filled_share=0.0, speed_kn=12.0, kw=8000):
    cube_hours = (speed_kn / 15) ** 3 * sea_hours
    return {
        "hours": hours,
        "distance_nm": speed_kn * sea_hours,
        "sea_distance_nm": speed_kn * sea_hours,
        "filled_hours": filled_share * sea_hours,
        "filled_distance_nm": filled_share * speed_kn * sea_hours,
        "filled_cube_hours": filled_share * cube_hours,
        **dict.fromkeys(("moving_hours", "underway_hours", "sea_hours"), sea_hours),
        "cube_hours": cube_hours,
        "load_hours": 0.9 * cube_hours,
        "draught_hours": hours,
        "draught_m_hours": 10 * hours,
        "cube_fuel_t": cube_hours * kw * 175e-6,
        "imo4_main_fuel_t": 1.1 * cube_hours * kw * 175e-6,
        "imo4_aux_fuel_t": 0.05 * hours,
        "imo4_boiler_fuel_t": 0.01 * hours,
    }


def activity(imo=IMO, hours=YEAR_HOURS, sea_hours=5000, filled_share=0.0, **changes):
    """The year 2024, of which AIS saw or filled `hours`."""
    drive = {key: changes.pop(key) for key in ("speed_kn", "kw") if key in changes}
    period_hours = changes.get("period_hours", YEAR_HOURS)
    return {
        "imo": imo,
        "start_time": "2024-01-01",
        "end_time": "2025-01-01",
        "period_hours": period_hours,
        "uncovered_hours": period_hours - hours,
        "coverage": (hours - filled_share * sea_hours) / period_hours,
        "filled_waiting_hours": 0,
        **sums(hours, sea_hours, filled_share, **drive),
    } | changes


def report(imo=IMO, start="2024-01-01", end="2025-01-01", **figures):
    """By default honest: the main engine's share is the cube law's."""
    if not any(name.endswith("_t") for name in figures):
        figures = {"hfo_t": CUBE_T + 100, "boiler_hfo_t": 100, "mdo_t": AUX_T} | figures
    times = {"start_time": pd.Timestamp(start), "end_time": pd.Timestamp(end)}
    return {"imo": imo} | times | figures


_USUAL = {"ships": [ship()], "activity": [activity()], "reported": [report()]}
DEFAULTS = {name: conform(pd.DataFrame(_USUAL.get(name, [])), s) for name, s in SCHEMAS.items()}


def evidence(year=2024, rejected=frozenset(), **tables):
    frames = DEFAULTS | {
        name: conform(pd.DataFrame(tables[name]), SCHEMAS[name]) for name in tables.keys() & SCHEMAS
    }
    for name, schema in (("mrv", MRV), ("peer_years", PEER_YEARS), ("unreported_days", DAILY)):
        if name in tables:
            frames[name] = conform(pd.DataFrame(tables[name]), schema)
    return Evidence(year=year, rejected=rejected, **frames)


TYPE_BIAS = {"bulk_carrier": 0.85, "oil_tanker": 1.1, "container": 0.95, "general_cargo": 1.2}


def fleet(count, seed=0, types=tuple(TYPE_BIAS), scatter=0.07):
    """Honest ships whose fuel is IMO4's times their type's bias and a lognormal scatter."""
    rng = np.random.default_rng(seed)
    tables = {"ships": [], "activity": [], "reported": []}
    for number in range(count):
        imo, kind = IMO + number, types[number % len(types)]
        dwt = rng.uniform(20_000, 120_000)
        kw = 36 * dwt**0.5 * rng.uniform(0.9, 1.1)
        size = {"dwt": dwt, "gt": dwt * rng.uniform(0.55, 0.62), "built": rng.integers(2000, 2020)}
        drive = {"speed_kn": rng.uniform(11, 13), "kw": kw}
        seen = activity(imo, sea_hours=rng.uniform(3500, 6000), **drive)
        imo4_t = seen["imo4_main_fuel_t"] + AUX_T * MDO_AS_HFO + seen["imo4_boiler_fuel_t"]
        fuel_t = imo4_t * TYPE_BIAS.get(kind, 1) * np.exp(rng.normal(0, scatter))
        tables["ships"].append(ship(imo, ship_type=kind, main_engine_kw=kw, **size))
        tables["activity"].append(seen)
        tables["reported"].append(report(imo, hfo_t=fuel_t))
    return tables


def settings(method="cube", run=None, **verdict):
    return Settings.model_validate({"run": {"method": method} | (run or {}), "verdict": verdict})


class Outcome:
    """The results, with the first ship's verdict and findings to hand."""

    def __init__(self, method="cube", *, using=None, **tables):
        self.all = reconcile(evidence(**tables), using or settings(method))
        self.verdicts = self.all.verdicts.set_index("imo")
        self.row = self.verdicts.loc[IMO]
        findings = self.all.findings[self.all.findings["imo"] == IMO]
        self.said = dict(zip(findings["code"], findings["message"], strict=True))
        self.reviews = set(findings.loc[findings["severity"] == "review", "code"])
