"""`aisfuel run` and `aisfuel schedule` as processes, with real Prefect and Dask servers."""

import shlex
import shutil
import signal
import subprocess

import pandas as pd
import psutil
import pytest

import aisfuel
from tests.benchmarks.noaa import make_folder
from tests.flows.conftest import BIN, environment, eventually, finished, started
from tests.folders import SHIPS

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def busy_folder(tmp_path_factory):
    """Enough work to be caught in the middle of."""
    return make_folder(tmp_path_factory.mktemp("busy"), 400_000, 8, 4)


def test_a_first_run_needs_no_server_and_leaves_none(folder, tmp_path):
    (temporary := tmp_path / "tmp").mkdir()
    env = environment(XDG_CACHE_HOME=str(tmp_path / "cache"), TMPDIR=str(temporary))
    status, out, err = finished("run", folder, "--method", "cube", env=env)
    assert status == 0, err
    listed = [line.split()[0] for line in out.splitlines() if line[:7].isdigit()]
    assert listed == [str(SHIPS[1]), str(SHIPS[2])]  # the consistent ship needs no look
    assert "less fuel than expected".lower() in out.lower() and "fuel_below_range" not in out
    assert str(folder / "reports" / "fleet-2024.html") in out
    assert "Ingest" in err
    assert not any(word in err for word in ("Traceback", "prefect", "Prefect"))
    eventually(lambda: not list(temporary.iterdir()), 20)


def test_a_killed_run_takes_its_server_along(folder):
    with started("aisfuel", "run", folder, env=environment()) as run:
        (server,) = eventually(psutil.Process(run.pid).children)
        run.kill()
        eventually(lambda: not server.is_running() or server.status() == "zombie", 60)


def test_a_server_shows_named_tasks_and_the_verdicts(folder, server):
    (folder / "ais/day-0.csv").rename(folder / "ais/{day}.csv")
    assert finished("run", folder, env=server.env)[0] == 0
    names = {"ingest: ais/{day}.csv", "reconcile: 2024", "report: 2024"}
    eventually(lambda: names <= {task["name"] for task in server.rows("task_runs")})
    (artifact,) = (row for row in server.rows("artifacts") if row["key"] == "verdicts-2024")
    assert f"| {SHIPS[1]} | SHIP {SHIPS[1]} | review |" in artifact["data"]


def test_bad_input_inside_the_flow_gives_no_traceback(folder, server):
    (folder / "ais/bad.csv").write_text("mmsi,time,lat,lon,sog_kn\nx,y,z,z,z\n")
    status, out, err = finished("run", folder, env=server.env)
    assert (status, out) == (2, "")
    assert "bad.csv" in err
    assert "Traceback" not in err
    failed = ("ingest: ais/bad.csv", "FAILED")
    eventually(lambda: failed in {(t["name"], t["state_type"]) for t in server.rows("task_runs")})


RETRIES = """
import errno
from aisfuel.flows.server import use_server
use_server()()
from prefect import flow
from aisfuel.flows.verify import stage
from types import SimpleNamespace

def attempts(code):
    made = []
    @stage("work")
    def work(step):
        made.append(code)
        if len(made) == 1:
            raise OSError(code, "fault")
    work(SimpleNamespace(name=code), return_state=True)
    return len(made)

flow(lambda: print(attempts(errno.ESTALE), attempts(errno.ENOSPC)), name="retries")()
"""


def test_only_a_passing_fault_is_retried(server):
    with started("python", "-c", RETRIES, env=server.env) as process:
        assert process.communicate(timeout=120)[0] == "2 1\n"


def test_ctrl_c_leaves_the_last_results(folder, busy_folder, server):
    store = folder / "store"
    before = aisfuel.verify(folder)
    flags = "--store", store, "--out", folder / "reports"
    with started("aisfuel", "run", busy_folder, *flags, env=server.env) as run:
        eventually(lambda: list(store.glob("scratch/*")))
        run.send_signal(signal.SIGINT)
        _, err = run.communicate(timeout=120)
    assert run.returncode == 130, err
    assert "Traceback" not in err
    pd.testing.assert_frame_equal(aisfuel.query("FROM verdicts ORDER BY rank", store), before)
    assert list(aisfuel.verify(folder)["verdict"]) == list(before["verdict"])


def test_a_full_disk_leaves_the_last_results(folder, busy_folder, server, tmp_path):
    (disk := tmp_path / "disk").mkdir()
    private = ["unshare", "--map-root-user", "--mount", "sh", "-ec"]
    mount = f"mount -t tmpfs -o size=3m tmpfs {disk}"
    if not shutil.which("unshare") or subprocess.run([*private, mount]).returncode:
        pytest.skip("cannot mount a small disk here")
    before = aisfuel.verify(folder)
    script = f"""{mount}; cp -r {shlex.quote(str(folder / "store"))} {disk}/store
        {BIN}/aisfuel run {busy_folder} --store {disk}/store --out {tmp_path}/out || echo $?
        {BIN}/aisfuel query 'SELECT count(*) AS n FROM verdicts' --store {disk}/store --format csv
        cp -r {disk}/store {tmp_path}/after"""
    done = subprocess.run([*private, script], env=server.env, capture_output=True, text=True)
    assert done.stdout.split() == ["1", "n", "3"], done.stderr
    assert "No space left on device" in done.stderr
    assert "Traceback" not in done.stderr
    after = aisfuel.verify(folder, store=tmp_path / "after")
    pd.testing.assert_frame_equal(after.drop(columns="run_id"), before.drop(columns="run_id"))
