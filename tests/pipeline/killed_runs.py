"""Run a folder again and again, and SIGKILL each run at a later write to its store.

usage: python -m tests.pipeline.killed_runs FOLDER STORE COPIES
Copy N of STORE is left as it stands just before the run's Nth rename, which is how every
result appears. The last copy is of a run that finished.
"""

import itertools
import os
import shutil
import signal
import sys
from pathlib import Path

import aisfuel


def run_until(folder, store, last_rename):
    renames = itertools.count(1)

    def watch(event, arguments):
        in_store = event == "os.rename" and store in Path(arguments[1]).parents
        if in_store and next(renames) == last_rename:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(watch)
    aisfuel.verify(folder, store=store, method="cube")


if __name__ == "__main__":
    folder, store, copies = map(Path, sys.argv[1:])
    for number in itertools.count(1):
        copy = shutil.copytree(store, copies / f"{number:03}")
        if os.fork() == 0:  # saves importing everything for each run
            run_until(folder, copy, number)
            os._exit(0)
        if (status := os.waitstatus_to_exitcode(os.wait()[1])) != -signal.SIGKILL:
            sys.exit(status)
