"""The cost of the comparison; and, given a file of ship-years, accuracy with few or old peers.

python -m tests.benchmarks.verdict [SHIP_YEARS.csv]
"""

import sys
import time
from pathlib import Path

import pandas as pd

from aisfuel.schemas.settings import Settings
from aisfuel.verification.ingest.peers.ship_years import read_ship_years
from aisfuel.verification.reconcile.expected.calibration import calibrate
from aisfuel.verification.reconcile.verdict import reconcile
from tests.reconcile.fleets import evidence, fleet

DRAWS = 20


def cost():
    for count in (100, 5000):
        given = evidence(**fleet(count))
        start = time.process_time()
        reconcile(given, Settings())
        print(f"{count:,} made-up ships: {time.process_time() - start:.1f} CPU s")


def score(label, rows):
    fuel_t, low_t = rows["reported_fuel_t"], rows["expected_low_t"]
    print(
        f"{label}: mean error {(rows['expected_fuel_t'] / fuel_t - 1).abs().mean():.1%}, "
        f"inside the range {fuel_t.between(low_t, rows['expected_high_t']).mean():.0%}, "
        f"30% understatements caught {(0.7 * fuel_t < low_t).mean():.0%}"
    )


def accuracy(path):
    settings = Settings()
    years = read_ship_years(path, settings.input)
    score("no peers", calibrate(years, years[:0], settings))
    for count in (30, 60, 150):
        results = []
        for seed in range(DRAWS):
            peers = years.sample(count, random_state=seed)
            others = years[~years["ship_id"].isin(peers["ship_id"])]
            results.append(calibrate(others.sample(200, random_state=seed), peers, settings))
        score(f"{count} peers, {DRAWS} draws", pd.concat(results))
    latest = years["year"] == years["year"].max()
    score("the latest year from earlier ones", calibrate(years[latest], years[~latest], settings))


if __name__ == "__main__":
    accuracy(Path(sys.argv[1])) if sys.argv[1:] else cost()
