"""Expected fuel and its range for ship-years, from the reports of other ships."""

import math
import zlib
from collections.abc import Hashable, Iterator
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.verification.reconcile.expected.features import describe, steps
from aisfuel.verification.reconcile.expected.model import Fleet, Index
from aisfuel.verification.reconcile.expected.particulars import PARTICULARS

FOLDS = 10
_ONE_BY_ONE = 60  # up to this many ships, each is a fold of its own
_LARGEST_POOL, _SPLIT_POOL = 1500, 1000  # a fit costs the cube of its rows
_TARGETS_AT_ONCE = 1500
_CREDIBLE_RATIO = (0.25, 4.0)
_NEAREST = 5
_USUAL_HOTEL_SHARE = 0.25  # up to this, the published spread allows for auxiliaries and boilers
_RESULTS = ("log_ratio", "half_width", "peer_count", "peers_of_type", "fleet_offset")


def calibrate(targets: pd.DataFrame, peers: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """`targets`, mended and with the columns below. Both are tables of `PEER_YEARS`.

    `physics_t`; `expected_fuel_t`, `expected_low_t` and `expected_high_t`, by physics where
    `calibrated` is false; `peer_count`, `peers_of_type` and `fleet_offset`; and `nearest`, a
    list of rows of `PEERS`. The targets' reported fuel is not read, and no row of `peers` that
    has a target's `ship_id` has any say in that target's figures.
    """
    rules = settings.verdict
    targets, peers = (rows.fillna({"ship_type": ""}) for rows in (targets, peers))
    peers = peers.sort_values(["ship_id", "year", "distance_nm", "reported_fuel_t"])
    judged = describe(targets.reset_index(drop=True), peers, settings)
    results = pd.DataFrame(np.nan, judged.index, list(_RESULTS))
    nearest: dict[int, list[dict[Hashable, Any]]] = {}
    if len(peers):
        known = describe(peers.reset_index(drop=True), peers, settings)
        for pool, group in _pools(_sailed(known, rules), _sailed(judged, rules)):
            for rows, figures, names in _predict(pool, group, rules):
                results.loc[rows] = figures
                nearest.update(zip(rows, names, strict=False))
    calibrated = results["log_ratio"].notna()
    fuel_t = judged["physics_t"] * np.exp(results["log_ratio"].fillna(0))
    reach = np.exp(results["half_width"])
    low, high = physics_range(judged, rules)
    return judged.assign(
        **results[["peer_count", "peers_of_type", "fleet_offset"]],
        calibrated=calibrated,
        expected_fuel_t=fuel_t,
        expected_low_t=fuel_t * np.minimum(1 / reach, 1 - rules.materiality).where(calibrated, low),
        expected_high_t=fuel_t * np.maximum(reach, 1 + rules.materiality).where(calibrated, high),
        nearest=pd.Series([nearest.get(row, []) for row in judged.index], dtype=object),
    ).set_axis(targets.index)


def physics_range(ship: Any, rules: VerdictSettings) -> tuple[Any, Any]:
    """The ends of the range without peers, as multiples of the estimate. For a row or a frame."""
    hotel_share = ship["aux_boiler_fuel_t"] / np.maximum(ship["physics_t"], 1e-9)
    doubt = np.sqrt(
        rules.assumed_margin**2 * ship["assumed"]
        + rules.unvalidated_margin**2 * np.isin(ship["ship_type"], rules.unvalidated_types)
        + (rules.hotel_margin * np.maximum(hotel_share - _USUAL_HOTEL_SHARE, 0)) ** 2
    )
    filled = rules.filled_margin * ship["filled_share"]
    return (
        (1 - filled) * np.exp(-np.hypot(math.log(rules.physics_ratio_low), doubt)),
        (1 + filled) * np.exp(np.hypot(math.log(rules.physics_ratio_high), doubt)),
    )


def _sailed(rows: pd.DataFrame, rules: VerdictSettings) -> pd.DataFrame:
    enough = rows["sea_hours"] >= rules.peer_min_sea_hours
    return rows[enough & (rows["physics_t"] > 0) & (rows["physics_t"] < np.inf)]


def _pools(
    peers: pd.DataFrame, targets: pd.DataFrame
) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Peers with their targets. A large fleet is cut into pools by type and size."""
    types = sorted({*peers["ship_type"], *targets["ship_type"]})

    def place(rows: pd.DataFrame) -> "pd.Series[float]":
        return rows["ship_type"].map(types.index).astype(float) * 100 + rows["x_size"].fillna(0)

    if peers.empty or targets.empty:
        return
    peers = peers.loc[place(peers).sort_values(kind="stable").index]
    count = 1 if len(peers) <= _LARGEST_POOL else math.ceil(len(peers) / _SPLIT_POOL)
    pools = [peers.iloc[rows] for rows in np.array_split(np.arange(len(peers)), count)]
    numbers = np.searchsorted([place(pool).iloc[0] for pool in pools[1:]], place(targets), "right")
    for number, pool in enumerate(pools):
        group = targets[numbers == number]
        for start in range(0, len(group), _TARGETS_AT_ONCE):
            yield pool, group.iloc[start : start + _TARGETS_AT_ONCE]


def _predict(
    pool: pd.DataFrame, targets: pd.DataFrame, rules: VerdictSettings
) -> Iterator[tuple[Index, Any, list[list[dict[Hashable, Any]]]]]:
    """For each fold: its targets' labels, their `_RESULTS`, and their nearest peers."""
    fleet, places = _fleet(pool, targets, rules)
    ratio = (pool["reported_fuel_t"] / pool["physics_t"]).to_numpy()
    usable = pool["usable_as_peer"].fillna(True).to_numpy(bool)
    usable = usable & (ratio > _CREDIBLE_RATIO[0]) & (ratio < _CREDIBLE_RATIO[1])
    cards = pool[["ship_id", "name", "year", "dwt"]].assign(ratio=ratio)
    records = cards.rename(columns={"ship_id": "id"}).add_prefix("peer_").to_dict("records")
    fold_of = _folds(set(pool["ship_id"]))
    pool_folds = np.array([fold_of[ship] for ship in pool["ship_id"]])
    target_folds = np.array([fold_of.get(ship, -1) for ship in targets["ship_id"]])
    for fold in np.unique(target_folds):
        peers, rows = np.flatnonzero(usable & (pool_folds != fold)), places[target_folds == fold]
        _, firsts = np.unique(fleet.ships[peers], return_index=True)
        of_type = np.bincount(fleet.types[peers[firsts]], minlength=fleet.types.max() + 1)
        figures = np.full((len(rows), len(_RESULTS)), np.nan)
        figures[:, 2], figures[:, 3] = len(firsts), of_type[fleet.types[rows]]
        names = []
        if len(firsts) >= rules.min_peers:
            served = figures[:, 3] >= rules.min_peers_of_type
            prediction = fleet.predict(peers, np.log(ratio[peers]), rows, rules.range_probability)
            figures[served, :2] = np.column_stack(prediction)[served]
            figures[:, 4] = np.median(ratio[peers]) - 1
            names = [[records[peer] for peer in _nearest(fleet, row, peers)] for row in rows]
        yield targets.index.to_numpy()[target_folds == fold], figures, names


def _fleet(
    pool: pd.DataFrame, targets: pd.DataFrame, rules: VerdictSettings
) -> tuple[Fleet, Index]:
    """The pool's rows and then the targets that are not among them; and where each target is."""
    both = pd.concat([pool, targets], ignore_index=True)
    key = ["ship_id", "year", "ship_type", *PARTICULARS, "physics_t", "filled_share"]
    key += ["assumed", "unknowns"]
    same = both.groupby([*key, *both.filter(like="x_")], dropna=False, sort=False).ngroup()
    kept = (both.index < len(pool)) | ~same.duplicated()
    rows = both[kept]
    place_of = dict(zip(same[kept], range(len(rows)), strict=True))
    # The margins are ends of a 90% range.
    margins = (rules.filled_margin * rows["filled_share"]) ** 2
    margins += rules.assumed_margin**2 * (rows["assumed"] + rows["unknowns"])
    ships, types, years = (
        pd.factorize(rows[name], use_na_sentinel=False)[0]
        for name in ("ship_id", "ship_type", "year")
    )
    fleet = Fleet.of(
        steps(rows, pool).to_numpy(),
        ships,
        types,
        years,
        sea_hours=rows["sea_hours"].to_numpy(),
        doubt=margins.to_numpy() / NormalDist().inv_cdf(0.95) ** 2,
        usual_sea_hours=pool["sea_hours"].median(),
    )
    return fleet, np.array([place_of[group] for group in same[len(pool) :]])


def _folds(ships: set[str]) -> dict[str, int]:
    if len(ships) <= _ONE_BY_ONE:
        return {ship: fold for fold, ship in enumerate(sorted(ships))}
    return {ship: zlib.crc32(ship.encode()) % FOLDS for ship in ships}


def _nearest(fleet: Fleet, row: int, peers: Index) -> list[int]:
    """The likest year of each of the likest ships of the row's type."""
    likeness = fleet.likeness[row, peers]
    found: dict[int, int] = {}
    for place in np.argsort(-likeness, kind="stable"):
        if len(found) == _NEAREST or likeness[place] == 0:
            break
        found.setdefault(fleet.ships[peers[place]], peers[place])
    return list(found.values())
