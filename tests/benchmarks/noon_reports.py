"""The errors of `aisfuel curves` and `aisfuel rpm` on the last 30% of real tankers' days at sea.

python -m tests.benchmarks.noon_reports REAL_DATA_FOLDER
"""

import io
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
import pandas as pd

from aisfuel.flows.cli.main import main
from aisfuel.schemas.settings import Settings
from aisfuel.verification.ingest.onboard.reader import Log, read_log
from aisfuel.verification.onboard.curves.fit import learn_curves
from aisfuel.verification.onboard.rpm.solve import solve_log
from tests.benchmarks import real_logs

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


def curve_scores(real):
    """Each model's mean error on all nine logs, as the command itself scores them."""
    errors = {}
    for name, log in real_logs.read_logs(real).groupby("ship"):
        log = log.assign(sog_kn=log["distance_nm"] / log["hours"], wind_force_bft=log["beaufort"])
        log = log[(log["hours"] >= 12) & log["sog_kn"].between(6, 20)].reset_index(drop=True)
        log["time"] = pd.date_range("2020-01-01", periods=len(log), tz="UTC")  # only their order
        log = log.drop(columns="event").dropna(axis="columns", how="all")
        headers = {"main_fuel_t": "main_fuel_t"}
        scores = learn_curves(Log(Path(__file__), log, headers, []), Settings().onboard).scores
        errors[name] = scores.set_index("model")["mean_error_percent"]
    return pd.DataFrame(errors)


def rpm_scores(path, name):
    log = read_log(path, Settings())
    return solve_log(log, real_logs.ships()[name], Settings()).scores.set_index("quantity")


if __name__ == "__main__":
    real = Path(sys.argv[1])
    paths = {f"noon_{ship}": real / f"fuel/noon_tanker_{ship}.csv" for ship in "abc"}
    predicted = pd.DataFrame({name: errors_percent(path) for name, path in paths.items()})
    for table in (predicted, curve_scores(real)):
        print(table.assign(all=table.mean(axis="columns")).T.round(1), flush=True)
    print(
        pd.concat({name: rpm_scores(path, name) for name, path in paths.items()})
        .round(1)
        .to_string()
    )
