"""Each ship's year as a row for the model behind `auto`, and the model's answer for each ship."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.ship_years import FIGURES, PEER_YEARS
from aisfuel.schemas.table import conform
from aisfuel.verification.figures import known, ratio
from aisfuel.verification.fuel.imo4.model import DRAUGHT_EXPONENT
from aisfuel.verification.fuel.in_service import discharged_t, weather_factor
from aisfuel.verification.reconcile.case import Case, Row, rows
from aisfuel.verification.reconcile.evidence import Evidence
from aisfuel.verification.reconcile.expected.estimate import estimate
from aisfuel.verification.reconcile.expected.expectation import (
    aux_boiler_t,
    filled_share,
    imo4_t,
    in_service_t,
    weather_t,
)

_AS_GIVEN = ("hours", "sea_hours", "filled_hours", "distance_nm", "cube_hours", "load_hours")
# An earlier year that lacks these, as those stored by the first release do, has this year's.
_UNCHANGING = ["ship_type", "gt", "dwt", "built", "loa_m", "lpp_m", "beam_m"]
_SLOWEST_KN = 3.0
_PEER_MAX_WAITING = 0.15


class ShipEstimate(NamedTuple):
    """Rows of `estimate`, for one ship."""

    by_ais: Row | None = None
    by_own_figures: Row | None = None
    earlier_years: Sequence[Row] = ()


def ship_year(case: Case, findings: Sequence[Finding], settings: Settings) -> Row:
    """A row of `SHIP_YEARS`. `findings` are those that need no fuel model."""
    activity, rules = case.activity, settings.verdict
    weather_fuel_t = weather_t(case, rules)
    weather = weather_factor(activity, settings.iso.waves) if known(weather_fuel_t) else 1.0
    usable = (
        case.reported_fuel_t > 0
        and activity["coverage"] >= rules.min_coverage
        and activity["uncovered_hours"] <= rules.peer_max_uncovered * activity["period_hours"]
        and case.unseen_hours
        <= (rules.peer_max_uncovered + _PEER_MAX_WAITING) * activity["period_hours"]
        and all(finding.severity != "review" for finding in findings)
        and all(finding.code != "figures_not_read" for finding in findings)
    )
    return {
        **_particulars(case),
        **{name: activity[name] for name in (*_AS_GIVEN, "filled_cube_hours")},
        "mean_sea_speed_kn": ratio(activity["sea_distance_nm"], activity["sea_hours"]),
        "mean_draught_m": ratio(activity["draught_m_hours"], activity["draught_hours"]),
        "aux_boiler_fuel_t": aux_boiler_t(case),
        "reported_fuel_t": case.reported_fuel_t,
        "imo4_fuel_t": imo4_t(case),
        "weather_fuel_t": weather_fuel_t,
        "physics_fuel_t": in_service_t(case, activity, weather, _discharged_t(case)),
        "usable_as_peer": bool(usable),
    }


def _discharged_t(case: Case) -> float | None:
    """The cargo landed, by the draughts; in proportion where some voyages are left out."""
    if not case.voyages:
        return None
    cargo_t = discharged_t(
        pd.Series([voyage.get("cargo_t") for voyage in case.voyages], dtype=float)
    )
    return cargo_t and cargo_t * case.activity["hours"] / sum(v["hours"] for v in case.voyages)


def own_figures_year(case: Case, settings: Settings) -> Row | None:
    """Where AIS missed much of the period, a row of `SHIP_YEARS` from the report's own figures.

    It holds no time in port, since nothing shows that the ship burnt fuel there.
    """
    activity, rules = case.activity, settings.verdict
    unseen = ratio(case.unseen_hours, activity["period_hours"])
    missed = unseen > rules.peer_max_uncovered or filled_share(case) > rules.filled_margin
    distance_nm, hours = case.reported("distance_nm"), case.reported("hours_underway")
    if not known(hours):
        hours = ratio(distance_nm, ratio(activity["sea_distance_nm"], activity["sea_hours"]))
    possible = _SLOWEST_KN <= ratio(distance_nm, hours) <= rules.fastest_ship_kn
    if not (missed and possible and case.ship["in_register"]) or case.outruns_register:
        return None
    cube_hours = hours * (distance_nm / hours / case.ship["reference_speed_kn"]) ** 3
    draught = settings.fuel.unknown_draught_ratio**DRAUGHT_EXPONENT
    sums = {"hours": hours, "sea_hours": hours, "cube_hours": cube_hours}
    physics_t = in_service_t(case, sums | {"load_hours": cube_hours * draught})
    return {**_particulars(case), **sums, "distance_nm": distance_nm, "physics_fuel_t": physics_t}


def _particulars(case: Case) -> Row:
    ship = case.ship
    return {
        "imo": case.imo,
        "year": case.year,
        **{name: ship[name] for name in FIGURES if name in ship},
        "main_engine_kw": ship["main_engine_kw"] if ship["estimable"] else None,
        "service_speed_kn": ship["reference_speed_kn"],
        "assumed_particulars": len(case.assumed),
    }


def estimate_fleet(
    by_ais: Sequence[Row],
    by_own_figures: Sequence[Row],
    this_year: pd.DataFrame,
    evidence: Evidence,
    settings: Settings,
) -> Mapping[int, ShipEstimate]:
    """By IMO number. The rows and the frame are of `SHIP_YEARS`."""
    if not (by_ais or by_own_figures):
        return {}
    targets = _as_peers(pd.DataFrame([*by_ais, *by_own_figures]))
    results = estimate(targets, _known_years(this_year, evidence), settings)
    answers = [
        {**row, "nearest": nearest}
        for row, nearest in zip(
            rows(results.rows.drop(columns="nearest")), results.rows["nearest"], strict=True
        )
    ]
    seen, own = (
        {int(row["ship_id"]): row for row in part}
        for part in (answers[: len(by_ais)], answers[len(by_ais) :])
    )
    earlier = defaultdict(list)
    for row in rows(results.earlier_years[results.earlier_years.index < len(by_ais)]):
        earlier[int(row["ship_id"])].append(row)
    return {imo: ShipEstimate(seen.get(imo), own.get(imo), earlier[imo]) for imo in seen | own}


def _known_years(this_year: pd.DataFrame, evidence: Evidence) -> pd.DataFrame:
    """This year's reports, the store's earlier ones and the user's file of peers."""
    now, stored = _as_peers(this_year), _as_peers(evidence.earlier_ship_years)
    ships = now.set_index("ship_id")
    stored = stored[stored["year"] < evidence.year]
    stored = stored.fillna({"main_fuel": stored["ship_id"].map(ships["main_fuel"])})
    years = pd.concat([now, stored], ignore_index=True)
    if (given := evidence.peer_years) is not None:
        # Where the user's file repeats a ship-year of the store, the store's counts.
        years = pd.concat([years, given[~_keys(given).isin(_keys(years))]], ignore_index=True)
    years = years.fillna({name: years["ship_id"].map(ships[name]) for name in _UNCHANGING})
    rejected = _keys(years).isin([(str(imo), year) for imo, year in evidence.rejected])
    return years.assign(usable_as_peer=years["usable_as_peer"].mask(rejected, False))


def _keys(years: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(years[["ship_id", "year"]])


def _as_peers(ship_years: pd.DataFrame) -> pd.DataFrame:
    return conform(ship_years.assign(ship_id=ship_years["imo"].astype(str)), PEER_YEARS)
