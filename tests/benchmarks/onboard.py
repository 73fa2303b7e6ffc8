"""`aisfuel performance` on a synthetic 10-second log as long as the MISO paper's.

python -m tests.benchmarks.onboard [ROWS]
"""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from tests.onboard.logs import DELAYS_S, GAINS, sensor_log

VOYAGE_ROWS = 100_000
FOULING = (0.0, 12.0)


def write_log(path, rows):
    log = sensor_log(max(rows // VOYAGE_ROWS, 2), VOYAGE_ROWS, apart_days=32, fouling=FOULING)
    log["time"] = log["time"].dt.as_unit("s")
    pyarrow.csv.write_csv(pa.Table.from_pandas(log), path)
    return len(log)


def main(rows=5_700_000):
    with tempfile.TemporaryDirectory() as folder:
        log, out = Path(folder, "log.csv"), Path(folder, "out")
        with ProcessPoolExecutor(1) as pool:  # so that its memory is not counted below
            rows = pool.submit(write_log, log, rows).result()
        program = "import sys; from aisfuel.flows.cli.main import main; sys.exit(main())"
        start = time.perf_counter()
        run = subprocess.Popen([sys.executable, "-c", program, "performance", log, "--out", out])
        _, status, usage = os.wait4(run.pid, 0)
        if status:
            sys.exit("aisfuel performance failed")
        print(
            f"{rows:,} rows, {log.stat().st_size / 1e6:,.0f} MB: {time.perf_counter() - start:.1f} "
            f"s, {usage.ru_utime + usage.ru_stime:.1f} CPU s, {usage.ru_maxrss / 1024:,.0f} MB"
        )
        print(f"True: gains {GAINS}, delays {DELAYS_S} s, loss {FOULING[0]}% to {FOULING[1]}%")
        used = pd.read_csv(out / "filters.csv")["remaining"].iloc[-1] / rows
        print(f"ISO 19030 keeps {used:.1%} of the rows")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
