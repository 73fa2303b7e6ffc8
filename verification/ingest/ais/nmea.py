"""Decode an NMEA log on all cores."""

import math
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from aisfuel.verification.ingest.ais import sentences

# Below the least, starting a process costs more than it saves. The most bounds its memory.
STRETCH_BYTES = (2 << 20, 24 << 20)
_PROCESS_MB = 120


def decode_log(log: Path, folder: Path, threads: int, memory_mb: int) -> list[Path]:
    """Files that hold, in order, a row for each line of `log`."""
    size = log.stat().st_size
    least, most = STRETCH_BYTES
    workers = max(1, min(threads, memory_mb // _PROCESS_MB, size // least))
    count = workers * math.ceil(size / workers / most)
    stretches = [
        (log, size * n // count, size * (n + 1) // count, folder / f"decoded-{n}.tsv")
        for n in range(count)
    ]
    if workers == 1:
        for stretch in stretches:
            sentences.decode(*stretch)
    else:
        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(_in_a_process, stretches))
    return [stretch[-1] for stretch in stretches]


def _in_a_process(stretch: tuple[Path, int, int, Path]) -> None:
    # A plain child: forking is unsafe beside threads, and spawning re-runs the caller's script.
    done = subprocess.run(
        [sys.executable, "-P", sentences.__file__, *map(str, stretch)],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2] or f"exit status {done.returncode}"
        raise OSError(f"a process that decodes NMEA failed: {cause}")
