"""Accuracy of the expected fuel on real ship-years; without a folder, the comparison's cost.

python -m tests.benchmarks.verdict [FOLDER]

The folder holds `mrv_ship_years.csv` and `bulker_ship_years.csv`. The reference fleet is fitted
afresh for each table, without the years that are scored.
"""

import sys
import time
from pathlib import Path

import pandas as pd

from aisfuel.schemas.settings import Settings
from aisfuel.schemas.ship_years import PEER_YEARS
from aisfuel.schemas.table import conform
from aisfuel.verification.reconcile.expected.estimate import estimate
from aisfuel.verification.reconcile.expected.refit import fit_table
from aisfuel.verification.reconcile.verdict import reconcile
from tests.reconcile.fleets import evidence, fleet

DRAWS = 8
BULKER_YEARS = (2019, 2020)


def cost():
    for count in (100, 5000):
        given = evidence(**fleet(count))
        start = time.process_time()
        reconcile(given, Settings())
        print(f"{count:,} made-up ships: {time.process_time() - start:.1f} CPU s")


def ship_years(rows):
    return conform(rows.astype({"ship_id": str}).reset_index(drop=True), PEER_YEARS)


def full_years(mrv, year):
    rows = mrv[(mrv["year"] == year) & mrv["sea_hours"].between(3000, 8784)]
    return ship_years(rows[(rows["distance_nm"] / rows["sea_hours"]).between(5, 35)])


def score(rows, test="expected"):
    """Percentages. A row with no estimate counts as 100% off, and as outside the range."""
    fuel_t, low_t = rows["reported_fuel_t"], rows[f"{test}_low_t"]
    either_t = rows[["expected_low_t", f"{test}_low_t"]].max(axis=1)
    shares = {
        "error": (rows[f"{test}_fuel_t"] / fuel_t - 1).abs().clip(upper=1).fillna(1),
        "inside": fuel_t.between(low_t, rows[f"{test}_high_t"]),
        "below": fuel_t < either_t,
        "caught_20": 0.8 * fuel_t < either_t,
        "caught_30": 0.7 * fuel_t < either_t,
    }
    return pd.Series({"rows": len(rows)} | {name: 100 * s.mean() for name, s in shares.items()})


def by_type(rows, test="expected"):
    types = {kind: score(own, test) for kind, own in rows.groupby("ship_type")}
    return pd.DataFrame({"all": score(rows, test)} | types).T


def mrv_without_peers(mrv, year):
    """The scored rows, and the reference fleet of the years before."""
    targets, table = full_years(mrv, year), fit_table(mrv[mrv["year"] < year])
    return estimate(targets, targets[:0], Settings(), table).rows, table


def mrv_with_history(mrv, year, table, years):
    """The scored ships' earlier rows are their history, and each other's peers."""
    targets = full_years(mrv, year)
    earlier = ship_years(mrv[mrv["year"].between(year - years, year - 1)])
    rows = estimate(
        targets, earlier[earlier["ship_id"].isin(targets["ship_id"])], Settings(), table
    )
    return rows.rows


def bulkers(folder, mrv):
    """The bulk carriers with real AIS, and a reference fleet that has not seen their years."""
    rows = ship_years(pd.read_csv(folder / "bulker_ship_years.csv"))
    return rows, fit_table(mrv[~mrv["year"].isin(BULKER_YEARS)])


def show(title, table):
    print(f"\n{title}\n{table.round(1).to_string()}", flush=True)


def accuracy(folder):
    mrv = pd.read_csv(folder / "mrv_ship_years.csv")
    year = mrv["year"].max()
    rows, table = mrv_without_peers(mrv, year)
    show(f"{year}, no peers", by_type(rows))
    for years in (1, 3):
        rows = mrv_with_history(mrv, year, table, years)
        show(f"{year}, with {years} earlier years: peers", by_type(rows)[:1])
        show("and history", by_type(rows[rows["history_fuel_t"].notna()], "history"))
    years, table = bulkers(folder, mrv)
    scores = {"no peers": score(estimate(years, years[:0], Settings(), table).rows)}
    for count in (5, 30, 150):
        draws = []
        for seed in range(DRAWS):
            peers = years.sample(count, random_state=seed)
            others = years[~years["ship_id"].isin(peers["ship_id"])].sample(300, random_state=seed)
            draws.append(estimate(others, peers, Settings(), table).rows)
        scores[f"{count} peers"] = score(pd.concat(draws))
    scores["all other ships"] = score(estimate(years, years, Settings(), table).rows)
    show("Bulk carriers with real AIS", pd.DataFrame(scores).T)


if __name__ == "__main__":
    accuracy(Path(sys.argv[1])) if sys.argv[1:] else cost()
