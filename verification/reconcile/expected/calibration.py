"""Expected fuel and its range for ship-years: the baseline, moved by other ships' reports."""

import math
import zlib
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.verification.reconcile.expected.features import steps, with_features
from aisfuel.verification.reconcile.expected.model import Fleet, Index, normal_reach

FOLDS = 10
_ONE_BY_ONE = 60  # up to this many ships, each is a fold of its own
_LARGEST_POOL, _SPLIT_POOL = 1500, 1000  # a fit costs the cube of its rows
_TARGETS_AT_ONCE = 1500
_CREDIBLE_RATIO = (0.25, 4.0)
_NEAREST = 5
_RESULTS = ("log_ratio", "half_width", "peer_count", "peers_of_type", "fleet_offset")


def calibrate(targets: pd.DataFrame, peers: pd.DataFrame, rules: VerdictSettings) -> pd.DataFrame:
    """`targets`, with the columns below. Both frames are rows of `baseline`.

    `expected_fuel_t`, `expected_low_t`, `expected_high_t` and `expected_basis`; `half_width`, the
    range in logs; `peer_count`, `peers_of_type` and `fleet_offset`; and `nearest`, a list of rows
    of `PEERS`. The targets' reported fuel is not read, and no row of `peers` that has a target's
    `ship_id` has any say in that target's figures.
    """
    results = pd.DataFrame(np.nan, targets.index, list(_RESULTS))
    nearest: dict[int, list[dict[Hashable, Any]]] = {}
    known, judged = (with_features(rows[sailed(rows, rules)]) for rows in (peers, targets))
    for pool, group in _pools(known, judged):
        for rows, figures, names in _predict(pool, group, rules):
            results.loc[rows] = figures
            nearest.update(zip(rows, names, strict=True))
    counts = results[["peer_count", "peers_of_type"]].fillna(0)
    by_peers = (counts >= [rules.min_peers, rules.min_peers_of_type]).all(axis=1)
    basis = pd.Series("physics", targets.index).mask(targets["reference_t"] > 0, "reference_fleet")
    fuel_t = targets["baseline_t"] * np.exp(results["log_ratio"].fillna(0))
    half_width = results["half_width"].fillna(normal_reach(rules.range_probability) * targets["sd"])
    return targets.assign(
        **counts,
        fleet_offset=results["fleet_offset"],
        half_width=half_width,
        expected_basis=basis.mask(by_peers, "peers").where(fuel_t.notna()),
        expected_fuel_t=fuel_t,
        expected_low_t=fuel_t * np.minimum(np.exp(-half_width), 1 - rules.materiality),
        expected_high_t=fuel_t * np.maximum(np.exp(half_width), 1 + rules.materiality),
        nearest=pd.Series([nearest.get(row, []) for row in targets.index], dtype=object),
    )


def sailed(rows: pd.DataFrame, rules: VerdictSettings) -> "pd.Series[bool]":
    """Which rows of `baseline` have an estimate, and enough time at sea to compare."""
    estimated = rows["baseline_t"].between(0, np.inf, inclusive="neither")
    return estimated & (rows["sea_hours"] >= rules.peer_min_sea_hours)


def credible(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Which rows of `baseline` have a report to learn from."""
    ratio = rows["reported_fuel_t"] / rows["baseline_t"]
    return rows["usable_as_peer"].fillna(True).astype(bool) & ratio.between(*_CREDIBLE_RATIO)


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
    fleet, places = _fleet(pool, targets)
    usable = credible(pool).to_numpy()
    ratio = pool["reported_fuel_t"].to_numpy() / pool["baseline_t"].to_numpy()
    to_physics = (pool["reported_fuel_t"] / pool["physics_t"]).to_numpy()
    cards = pool[["ship_id", "name", "year", "dwt"]].assign(ratio=to_physics)
    records = cards.rename(columns={"ship_id": "id"}).add_prefix("peer_").to_dict("records")
    fold_of = _folds(set(pool["ship_id"]))
    pool_folds = np.array([fold_of[ship] for ship in pool["ship_id"]])
    target_folds = np.array([fold_of.get(ship, -1) for ship in targets["ship_id"]])
    for fold in np.unique(target_folds):
        peers, rows = np.flatnonzero(usable & (pool_folds != fold)), places[target_folds == fold]
        if not len(peers):
            continue
        prediction = fleet.predict(peers, np.log(ratio[peers]), rows, rules.range_probability)
        of_type = fleet.count_by_type(peers)
        offset = pd.Series(to_physics[peers]).median() - 1
        figures = np.broadcast_arrays(
            *prediction, of_type.sum(), of_type[fleet.types[rows]], offset
        )
        names = [[records[peer] for peer in _nearest(fleet, row, peers)] for row in rows]
        yield targets.index.to_numpy()[target_folds == fold], np.column_stack(figures), names


def _fleet(pool: pd.DataFrame, targets: pd.DataFrame) -> tuple[Fleet, Index]:
    """The pool's rows and then the targets that are not among them; and where each target is."""
    both = pd.concat([pool, targets], ignore_index=True)
    key = ["ship_id", "year", "ship_type", "baseline_t", "sd"]
    same = both.groupby([*key, *both.filter(like="x_")], dropna=False, sort=False).ngroup()
    kept = (both.index < len(pool)) | ~same.duplicated()
    rows = both[kept]
    place_of = dict(zip(same[kept], range(len(rows)), strict=True))
    # A ship that the reference fleet does not cover errs in other ways than the rest of its type.
    kinds = rows["ship_type"] + rows["reference_t"].isna().astype(str)
    ships, types, years = (
        pd.factorize(values, use_na_sentinel=False)[0]
        for values in (rows["ship_id"], kinds, rows["year"])
    )
    sd, model_sd = rows[["sd", "model_sd"]].to_numpy().T
    fleet = Fleet.of(steps(rows, pool).to_numpy(), ships, types, years, sd, model_sd)
    return fleet, np.array([place_of[group] for group in same[len(pool) :]])


def _folds(ships: set[str]) -> dict[str, int]:
    if len(ships) <= _ONE_BY_ONE:
        return {ship: fold for fold, ship in enumerate(sorted(ships))}
    return {ship: zlib.crc32(ship.encode()) % FOLDS for ship in ships}


def _nearest(fleet: Fleet, row: int, peers: Index) -> list[int]:
    """The most similar year of each of the most similar ships of the row's type."""
    likeness = fleet.likeness[row, peers]
    found: dict[int, int] = {}
    for place in np.argsort(-likeness, kind="stable"):
        if len(found) == _NEAREST or likeness[place] == 0:
            break
        found.setdefault(fleet.ships[peers[place]], peers[place])
    return list(found.values())
