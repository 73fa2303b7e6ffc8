"""The whole job beside a bare scan, a pandas script and cetos, on synthetic AIS.

usage: python -m tests.benchmarks.pipeline SCRATCH [10m] [100m] [daily] [fleet] [tiny]

`100m` needs 20 GB in SCRATCH, and as much memory for the pandas script. The CSV files are reused.
cetos is measured if it is installed.
"""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import psutil

from tests.benchmarks.noaa import make_folder

AISFUEL = Path(sys.executable).with_name("aisfuel")
EMPTY_FLOW = "from prefect import flow\n@flow\ndef empty(): pass\nempty()"


def watched(*command, **environment):
    """Standard output, wall seconds, and the peak MiB of the process and its children together."""
    started, peak = time.perf_counter(), 0
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=os.environ | environment
    ) as process:
        root = psutil.Process(process.pid)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [root, *root.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.1)
        assert process.returncode == 0, command
        return process.stdout.read(), time.perf_counter() - started, peak / 2**20


def measure(rival, folder, label=None):
    printed, _, peak = watched(sys.executable, "-m", "tests.benchmarks.rivals", rival, folder)
    cpu, wall, records = json.loads(printed)
    print(
        f"  {label or rival:<18} {cpu:7.1f} CPU s {wall:7.1f} wall s {peak:7,.0f} MiB "
        f"{records / cpu:12,.0f} records a CPU s",
        flush=True,
    )
    return cpu, wall


def command(folder, *flags):
    """The command as a user runs it, with Prefect's server."""
    _, wall, peak = watched(AISFUEL, "run", without_store(folder), *flags)
    print(f"  aisfuel run {' '.join(flags)}: {wall:.1f} wall s, {peak:,.0f} MiB", flush=True)
    return wall


def without_store(folder):
    for name in ("store", "reports"):
        shutil.rmtree(folder / name, ignore_errors=True)
    return folder


def prepared(scratch, records, ships, files=1):
    print(f"{records:,} records, {ships:,} ships, {files} file(s)", flush=True)
    folder = scratch / f"{records}-{ships}-{files}"
    if not (folder / "reported.csv").exists():
        make_folder(folder, records, ships, files)
    return without_store(folder)


def against_scan(folder):
    scan_cpu, _ = measure("scan", folder)
    cpu, wall = measure("job", folder)
    print(f"  job / scan: {cpu / scan_cpu:.1f} in CPU; {cpu / wall:.2f} cores busy")
    return cpu, wall


def side_by_side(scratch, records):
    folder = prepared(scratch, records, 50)
    _, wall = against_scan(folder)
    size = sum(file.stat().st_size for file in (folder / "store").rglob("*"))
    print(f"  store: {size / records:.1f} bytes a record")
    measure("one_ship", folder, "a ship's intervals")
    print(f"  job / pandas: {wall / measure('pandas', folder)[1]:.2f} in wall time")
    if find_spec("cetos"):
        measure("cetos", folder)
    command(folder)
    command(folder, "--memory-mb", "1024")


def daily(scratch):
    one_file_cpu, _ = measure("job", prepared(scratch, 10_000_000, 50))
    folder = prepared(scratch, 10_000_000, 50, 365)
    newest = max(folder.glob("ais/*"))
    held_back = newest.rename(folder / "held-back")
    try:
        first_cpu, _ = against_scan(folder)
    finally:
        held_back.rename(newest)
    print(f"  each further file: {(first_cpu - one_file_cpu) / 363:.3f} CPU s")
    print(f"  second / first: {measure('job', folder, 'one more day')[0] / first_cpu:.2f} in CPU")


def tiny(scratch):
    folder = prepared(scratch, 5_000, 3)
    quiet = {
        "PREFECT_HOME": str(scratch / "prefect"),
        "DO_NOT_TRACK": "1",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "120",
    }
    empty = min(watched(sys.executable, "-c", EMPTY_FLOW, **quiet)[1] for _ in range(3))
    ours = min(command(folder) for _ in range(3))
    print(f"  empty flow: {empty:.1f} wall s; run / empty flow: {ours / empty:.2f}")
    query = AISFUEL, "query", "FROM verdicts", "--store", folder / "store"
    print(f"  aisfuel query: {watched(*query)[1]:.1f} wall s")


def fleet(scratch):
    folder = prepared(scratch, 5_000_000, 5_000)
    against_scan(folder)
    command(folder)


CASES = {
    "10m": lambda scratch: side_by_side(scratch, 10_000_000),
    "100m": lambda scratch: side_by_side(scratch, 100_000_000),
    "daily": daily,
    "fleet": fleet,
    "tiny": tiny,
}

if __name__ == "__main__":
    for case in sys.argv[2:] or CASES:
        CASES[case](Path(sys.argv[1]).absolute())
