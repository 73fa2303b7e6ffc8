"""`aisfuel run` and `aisfuel schedule` as processes, with real Prefect and Dask servers."""

import os
import shlex
import shutil
import signal
import subprocess
from contextlib import ExitStack
from datetime import UTC, datetime

import pandas as pd
import psutil
import pytest

import aisfuel
from tests.benchmarks.noaa import make_folder
from tests.flows.conftest import BIN, environment, eventually, finished, free_port, started
from tests.folders import SHIPS, small_folder, write_day


@pytest.fixture(scope="module")
def busy_folder(tmp_path_factory):
    """Enough work to be caught in the middle of."""
    return make_folder(tmp_path_factory.mktemp("busy"), 400_000, 8, 4)


def test_a_first_run_needs_no_server_and_leaves_none(folder, tmp_path):
    (temporary := tmp_path / "tmp").mkdir()
    env = environment(XDG_CACHE_HOME=str(tmp_path / "cache"), TMPDIR=str(temporary))
    status, out, err = finished("run", folder, "--method", "cube", env=env)
    assert status == 0, err
    assert [line.split()[0] for line in out.splitlines()[2:5]] == [str(SHIPS[i]) for i in (1, 2, 0)]
    assert "fuel_below_range" in out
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


def test_a_schedule_fires_for_last_year_and_picks_up_new_files(tmp_path, server):
    year = datetime.now(UTC).year - 1
    folder = small_folder(tmp_path / "nightly", year)
    with (folder / "reported.csv").open("a") as file:
        file.write(f"{SHIPS[0]},{year + 1}-01-01,{year + 1}-01-01,288,24,19,1,1\n")
    (folder / "ais/day-1.csv").unlink()
    env = server.env | {"PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    every_five_seconds = "--cron", "* * * * * */5", "--timezone", "Asia/Seoul"

    def records():
        return aisfuel.query("SELECT year, count(*) FROM positions GROUP BY ALL", folder / "store")

    with started("aisfuel", "schedule", folder, *every_five_seconds, env=env, output=None):
        eventually(lambda: list(folder.glob("reports/fleet-*.html")))
        assert records().to_numpy().tolist() == [[year, 3 * 144]]
        write_day(folder, 1, year)
        eventually(lambda: records().iloc[0, 1] == 3 * 289)
        eventually(
            lambda: any(
                run["deployment_id"] and run["state_type"] == "COMPLETED"
                for run in server.rows("flow_runs")
            )
        )
    (deployment,) = server.rows("deployments")
    assert deployment["schedules"][0]["schedule"]["timezone"] == "Asia/Seoul"


def test_dask_gives_the_local_results_though_a_worker_is_killed(busy_folder, server, verify):
    from distributed import Client

    local = verify(busy_folder)
    store, address = local.store.with_name("on-dask"), f"tcp://127.0.0.1:{(port := free_port())}"
    on_loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    with ExitStack() as stack:

        def dask(*words):
            silent = {"env": server.env, "output": subprocess.DEVNULL}
            return stack.enter_context(started("dask", *words, *on_loopback, **silent))

        dask("scheduler", "--port", port)
        workers = [dask("worker", address, "--nthreads", 1, "--no-nanny") for _ in range(2)]
        client = stack.enter_context(Client(address, timeout=120))
        client.wait_for_workers(2, timeout=120)
        pids = client.run(os.getpid)
        flags = "--store", store, "--out", store.with_name("out"), "--dask-address", address
        run = stack.enter_context(started("aisfuel", "run", busy_folder, *flags, env=server.env))

        def in_a_shard():
            assert run.poll() is None, run.stderr.read()
            begun = list(store.glob("shards/*"))
            return begun and [worker for worker, keys in client.processing().items() if keys]

        os.kill(pids[eventually(in_a_shard)[0]], signal.SIGKILL)
        _, err = run.communicate(timeout=300)
        assert run.returncode == 0, err
        assert sum(worker.poll() is None for worker in workers) == 1

    for view in ("verdicts", "screening", "voyages"):
        query = f"SELECT * EXCLUDE (run_id) FROM {view} ORDER BY ALL"
        pd.testing.assert_frame_equal(aisfuel.query(query, store), local.query(query), rtol=1e-9)
