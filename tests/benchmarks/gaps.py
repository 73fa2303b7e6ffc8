"""The error of gap filling: cut 48 hours of each week from real tracks, and compare.

usage: python -m tests.benchmarks.gaps FOLDER [HOUR ...]

FOLDER has `ships.csv` and `ais/*.csv` with `imo` and `time` columns. A cut starts at each given
hour of the week (default 10, 60 and 110), counted from the midnight before the first record.
The truth is the estimate from the whole track. A ship that stays in port is not scored.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

from tests.track.harness import Estimate

CUT_HOURS, WEEK_HOURS = 48, 168
FIGURES = ["cube_fuel_t", "distance_nm"]


def errors(folder, scratch, starts=(10, 60, 110), **settings):
    """The relative error of fuel and distance, for each ship and cut."""
    ais = pd.concat(map(pd.read_csv, sorted((folder / "ais").glob("*.csv"))), ignore_index=True)
    time = pd.to_datetime(ais["time"], utc=True)
    hour = (time - time.min().floor("D")) / pd.Timedelta(hours=1)
    ships = pd.read_csv(folder / "ships.csv").assign(main_fuel="hfo")

    # Each cut is run as ships of their own, whose IMO numbers have the cut's number in front.
    cuts = [ais] + [ais[(hour - start) % WEEK_HOURS >= CUT_HOURS] for start in starts]
    numbered = [
        pd.concat(
            frame.assign(imo=frame["imo"] % 10**6 + n * 10**6) for n, frame in enumerate(frames, 1)
        )
        for frames in (cuts, [ships] * len(cuts))
    ]
    fleet = numbered[1].to_dict("records")
    activity = Estimate(
        scratch, numbered[0], ships=fleet, year=time.min().year, **settings
    ).activity
    sums = activity.set_index([activity["imo"] // 10**6, activity["imo"] % 10**6])[FIGURES]
    truth = sums.loc[1].query("distance_nm > 100")
    return pd.concat({start: sums.loc[n] / truth - 1 for n, start in enumerate(starts, 2)}).dropna()


def main(folder, *hours):
    for gap_fill in ("sea_path", "great_circle"):
        with tempfile.TemporaryDirectory() as scratch:
            starts = [int(hour) for hour in hours] or (10, 60, 110)
            found = errors(Path(folder), Path(scratch), starts, gap_fill=gap_fill)
        for name, error in found.items():
            print(
                f"{gap_fill}, {name}: mean error {error.abs().mean():.1%}, bias {error.mean():+.1%}, "
                f"worst {error.abs().max():.1%}, of {len(error)} tracks"
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
