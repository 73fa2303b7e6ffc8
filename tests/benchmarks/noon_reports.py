"""The error of `aisfuel curves --predict` on the last 30% of each log's days at sea.

python -m tests.benchmarks.noon_reports LOG.csv...
"""

import io
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
import pandas as pd

from aisfuel.flows.cli.main import main

INPUTS = "sog_kn cog_deg draught_m current_kn wind_speed_kn wind_from_deg wave_height_m"


def errors_percent(path):
    """Of the model, which sees only the later days' inputs, and of two baselines."""
    log = pd.read_csv(path)
    days = log[(log["hours"] >= 12) & (log["sog_kn"] > 6)]
    split = int(0.7 * len(days))
    with tempfile.TemporaryDirectory() as folder:
        earlier, later = Path(folder, "earlier.csv"), Path(folder, "later.csv")
        log.loc[: days.index[split - 1]].to_csv(earlier, index=False)
        days[split:][INPUTS.split()].to_csv(later, index=False)
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            main(["curves", str(earlier), "--out", folder, "--predict", str(later)])
        learned = pd.read_csv(Path(folder, "predictions.csv"))["fuel_t_per_day"].to_numpy()
    fuel, cubed = np.array([24 * days["main_fuel_t"] / days["hours"], days["sog_kn"] ** 3])
    predicted = {
        "learned": learned,
        "cube law": np.linalg.lstsq(cubed[:split, None], fuel[:split])[0] * cubed[split:],
        "mean": fuel[:split].mean(),
    }
    return {name: 100 * np.abs(p / fuel[split:] - 1).mean() for name, p in predicted.items()}


if __name__ == "__main__":
    table = pd.DataFrame({Path(path).name: errors_percent(path) for path in sys.argv[1:]})
    print(table.assign(all=table.mean(axis="columns")).T.round(2))
