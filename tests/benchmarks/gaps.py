"""The error of gap filling: cut 48 hours of each week from real tracks, and compare.

usage: python -m tests.benchmarks.gaps FOLDER [HOUR ...]

FOLDER has `ships.csv`, `reported.csv` and `ais/*.csv` with `imo` and `time` columns. A cut starts
at each given hour of the week (default 10, 60 and 110), from the midnight before the first record.
The truth is the estimate from the whole track. A ship that stays in port is not scored.
"""

import sys
import tempfile
from itertools import product
from pathlib import Path

import pandas as pd

from tests.track.harness import Estimate

CUT_HOURS, WEEK_HOURS = 48, 168
FIGURES = ["cube_fuel_t", "distance_nm"]


def errors(folder, scratch, starts=(10, 60, 110), *, whole=False, **settings):
    """The relative error of fuel and distance, for each ship and cut.

    It is taken over the days that the folder's reports cover, as a run of the folder gives it, or
    over the `whole` track. Either way a cut that takes a track's end is lost to any filling.
    """
    ais = pd.concat(map(pd.read_csv, sorted((folder / "ais").glob("*.csv"))), ignore_index=True)
    time = pd.to_datetime(ais["time"], utc=True)
    hour = (time - time.min().floor("D")) / pd.Timedelta(hours=1)
    ships = pd.read_csv(folder / "ships.csv").assign(main_fuel="hfo")
    reports = pd.read_csv(folder / "reported.csv", parse_dates=["start_date", "end_date"])
    first, last = reports["start_date"].min(), reports["end_date"].max() + pd.Timedelta(days=1)

    # Each cut is run as ships of their own, whose IMO numbers have a digit of the cut in front.
    cuts = [ais] + [ais[(hour - start) % WEEK_HOURS >= CUT_HOURS] for start in starts]
    tracks, fleet = (
        pd.concat(f.assign(imo=f["imo"] % 10**6 + n * 10**6) for n, f in enumerate(frames, 1))
        for frames in (cuts, [ships] * len(cuts))
    )
    periods = [] if whole else [(imo, first, last) for imo in fleet["imo"]]
    options = {"ships": fleet.to_dict("records"), "periods": periods, "year": first.year}
    activity = Estimate(scratch, tracks, **options, **settings).activity
    sums = activity.set_index([activity["imo"] // 10**6, activity["imo"] % 10**6])[FIGURES]
    truth = sums.loc[1].query("distance_nm > 100")
    return pd.concat(sums.loc[n + 2] / truth - 1 for n in range(len(starts))).dropna()


def main(folder, *hours):
    starts = [int(hour) for hour in hours] or (10, 60, 110)
    for whole, gap_fill in product((False, True), ("sea_path", "great_circle")):
        with tempfile.TemporaryDirectory() as scratch:
            found = errors(Path(folder), Path(scratch), starts, whole=whole, gap_fill=gap_fill)
        for name, error in found.items():
            print(
                f"{'whole track' if whole else 'reported days'}, {gap_fill}, {name}: mean error "
                f"{error.abs().mean():.2%}, bias {error.mean():+.1%}, worst "
                f"{error.abs().max():.1%}, of {len(error)} tracks"
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
