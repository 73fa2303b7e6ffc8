"""Each ship's year as the peer calibration sees it, and what the calibration makes of it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.schemas.ship_years import FIGURES, PEER_YEARS
from aisfuel.schemas.table import conform
from aisfuel.verification.figures import known, or_zero, ratio, tonnes
from aisfuel.verification.reconcile.case import Case, Row, rows
from aisfuel.verification.reconcile.evidence import Evidence
from aisfuel.verification.reconcile.expected.calibration import calibrate
from aisfuel.verification.reconcile.expected.expectation import (
    Expectation,
    aux_boiler_t,
    imo4_t,
    weather_t,
)
from aisfuel.verification.reconcile.words import departure

_AS_GIVEN = ("hours", "sea_hours", "filled_hours", "distance_nm", "cube_hours", "load_hours")
_MENDED = {"main_engine_kw": "main_engine_kw", "service_speed_kn": "reference_speed_kn"}


def ship_year(case: Case, findings: Sequence[Finding], settings: VerdictSettings) -> Row:
    """A row of `SHIP_YEARS`. `findings` are those that need no fuel model."""
    activity = case.activity
    usable = (
        case.reported_fuel_t > 0
        and known(imo4_t(case))
        and activity["coverage"] >= settings.min_coverage
        and activity["uncovered_hours"] <= settings.peer_max_uncovered * activity["period_hours"]
        and all(finding.severity != "review" for finding in findings)
        and all(finding.code != "figures_not_read" for finding in findings)
    )
    return {
        "imo": case.imo,
        "year": case.year,
        **{name: case.ship[name] for name in FIGURES if name in case.ship},
        **{name: activity[name] for name in (*_AS_GIVEN, "filled_cube_hours")},
        "service_speed_kn": case.ship["reference_speed_kn"],
        "mean_sea_speed_kn": ratio(activity["sea_distance_nm"], activity["sea_hours"]),
        "mean_draught_m": ratio(activity["draught_m_hours"], activity["draught_hours"]),
        "aux_boiler_fuel_t": aux_boiler_t(case),
        "reported_fuel_t": case.reported_fuel_t,
        "imo4_fuel_t": imo4_t(case),
        "weather_fuel_t": weather_t(case, settings),
        "assumed_particulars": len(case.assumed),
        "usable_as_peer": bool(usable),
    }


def calibrate_fleet(
    targets: pd.DataFrame, this_year: pd.DataFrame, evidence: Evidence, settings: Settings
) -> dict[int, Row]:
    """By IMO number, the calibration of each target. The frames are `SHIP_YEARS`."""
    earlier = evidence.earlier_ship_years
    peers = _as_peers(pd.concat([this_year, earlier[earlier["year"] < evidence.year]]))
    if (given := evidence.peer_years) is not None:
        # Where the user's file repeats a ship-year of the store, the store's counts.
        keys = [pd.MultiIndex.from_frame(frame[["ship_id", "year"]]) for frame in (given, peers)]
        peers = pd.concat([peers, given[~keys[0].isin(keys[1])]], ignore_index=True)
    usable = peers["usable_as_peer"].fillna(True) & (peers["reported_fuel_t"] > 0)
    if len(ships := set(peers.loc[usable, "ship_id"])) < settings.verdict.min_peers:
        return {
            row["imo"]: {**row, "calibrated": False, "peer_count": len(ships - {str(row["imo"])})}
            for row in rows(targets)
        }
    results = calibrate(_as_peers(targets), peers, settings)
    pairs = zip(rows(results.drop(columns="nearest")), results["nearest"], strict=True)
    return {int(row["ship_id"]): {**row, "nearest": nearest} for row, nearest in pairs}


def _as_peers(ship_years: pd.DataFrame) -> pd.DataFrame:
    estimated = ship_years[ship_years["imo4_fuel_t"].notna()]
    return conform(estimated.assign(ship_id=estimated["imo"].astype(str)), PEER_YEARS)


def with_peers(
    case: Case, physics: Expectation, result: Row, settings: VerdictSettings
) -> tuple[Expectation, list[Finding]]:
    """The expectation under `auto`, given the ship's row of the calibration."""
    if not result["calibrated"]:
        reason = _why_not(result, settings)
        message = f"The expected fuel rests on physics alone, with its wider range: {reason}."
        expected = replace(physics, basis=f"{physics.basis} Peers were not used: {reason}.")
        return expected, [case.finding("too_few_peers", "note", message)]
    fuel_t, physics_t = result["expected_fuel_t"], result["physics_t"]
    basis = (
        f"IMO4 gives {tonnes(physics_t)}. Calibrated on the reports of {result['peer_count']:,.0f} "
        f"other ships, {result['peers_of_type']:,.0f} of this type, the expected fuel is "
        f"{departure(fuel_t, physics_t)} that. Their median report is "
        f"{departure(1 + result['fleet_offset'], 1)} IMO4; peers cannot reveal a bias that they "
        f"all share. The range should hold {settings.range_probability:.0%} of honest reports"
    )
    if case.assumed:
        basis += f", and is widened for the assumed {', '.join(case.assumed)}"
    expected = replace(
        physics,
        basis=f"{basis}.",
        physics_t=physics_t,
        fuel_t=fuel_t,
        low_t=result["expected_low_t"],
        high_t=result["expected_high_t"],
    )
    ask = "The ship's particulars and its sea-trial report, to correct the register."
    notes = [
        case.finding(
            "particular_unlike_peers",
            "note",
            f"The register's `{field}`, {case.ship[field]:,.6g}, is far from that of ships of "
            f"this type and size. The expected fuel uses {result[column]:,.5g}.",
            ask,
        )
        for column, field in _MENDED.items()
        if abs(result[column] - case.ship[field]) > 0
    ]
    return expected, notes


def _why_not(result: Row, settings: VerdictSettings) -> str:
    if not result["sea_hours"] >= settings.peer_min_sea_hours:
        return f"AIS shows under {settings.peer_min_sea_hours:g} h at sea"
    if (count := or_zero(result["peer_count"])) < settings.min_peers:
        return f"it takes {settings.min_peers} usable peers, and the ship has {count:.0f}"
    return (
        f"it takes {settings.min_peers_of_type} usable peers of the same type, "
        f"and the ship has {result['peers_of_type']:.0f}"
    )


def peer_columns(result: Row | None) -> dict[str, Any]:
    """The verdict's columns on the calibration."""
    if not (result and result["calibrated"]):
        return {}
    return {
        "peer_factor": result["expected_fuel_t"] / result["physics_t"],
        "peer_count": result["peer_count"],
        "fleet_offset": result["fleet_offset"],
    }
