"""A schedule on a real Prefect server, the operator's notifications, and a Dask cluster."""

import json
import os
import signal
import subprocess
import threading
from contextlib import ExitStack
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import httpx
import pandas as pd
import pytest

import aisfuel
from aisfuel.flows import cluster, notify
from aisfuel.verification.errors import MachineError
from tests.benchmarks.noaa import make_folder
from tests.flows.conftest import eventually, free_port, started
from tests.folders import SHIPS, small_folder, write_reports

pytestmark = pytest.mark.slow

SECRET = "dummy-secret-7f3a"
TELL_A_BLOCK = """
import sys
from pathlib import Path
from prefect.blocks.notifications import CustomWebhookNotificationBlock
from aisfuel.flows.notify import send_failure
data = {"title": "{{subject}}", "message": "{{body}}"}
CustomWebhookNotificationBlock(name="dcs", url=sys.argv[1], json_data=data).save("dcs")
send_failure(["custom-webhook/dcs"], Path("flag"), "a bad file")
"""


@pytest.fixture
def operator(monkeypatch):
    """A web hook on loopback, at `host`, and the titles and messages that it was `told`."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    told = []

    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            sent = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            told.append((sent["title"], sent["message"]))
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Hook) as hook:
        threading.Thread(target=hook.serve_forever, daemon=True).start()
        yield SimpleNamespace(host=f"127.0.0.1:{hook.server_port}", told=told)
        hook.shutdown()


def test_the_operator_is_told_of_a_good_night_a_bad_file_and_the_recovery(
    tmp_path, server, operator, cli
):
    year = datetime.now(UTC).year - 1
    folder = small_folder(tmp_path / "R&D", year)
    with (folder / "reported.csv").open("a") as file:
        file.write(f"{SHIPS[0]},{year + 1}-01-01,{year + 1}-01-01,288,24,19,1,1\n")
    env = server.env | {"PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    flags = "--cron", "0 2 29 2 *", "--timezone", "Asia/Seoul", "--method", "cube"
    target = f"json://me:{SECRET}@{operator.host}/"

    def firings():
        return [run for run in server.rows("flow_runs") if run["deployment_id"]]

    def night():
        """Bring the schedule's next firing forward. Gives how it ended."""
        (deployment,) = eventually(lambda: server.rows("deployments"))
        url = f"{env['PREFECT_API_URL']}/deployments/{deployment['id']}/create_flow_run"
        once = {"idempotency_key": str(len(operator.told))}  # a busy server says to ask again
        run_id = eventually(lambda: httpx.post(url, json=once, trust_env=False).json().get("id"))
        (ended,) = eventually(
            lambda: [run for run in firings() if run["id"] == run_id and run["end_time"]]
        )
        assert ended["name"] == f"verify {year}"
        return ended["state_type"]

    with (
        (terminal := tmp_path / "terminal.txt").open("w") as output,
        started("aisfuel", "schedule", folder, *flags, "--notify", target, env=env, output=output),
    ):
        assert (night(), cli("status", folder)[0]) == ("COMPLETED", 0)

        (bad := folder / "ais/late.csv.gz").write_bytes(b"\x1f\x8b\x08\x00 cut short")
        assert (night(), cli("status", folder)[0]) == ("FAILED", 1)
        assert bad.name in cli("status", folder)[1]

        bad.unlink()
        write_reports(folder, year, hfo_t=(37.0, 36.0))
        assert (night(), cli("status", folder)[0]) == ("COMPLETED", 0)

    assert [title for title, _ in operator.told] == [
        f"aisfuel, R&D: results for {year}",
        "aisfuel, R&D: the run failed",
        f"aisfuel, R&D: runs work again; verdicts changed for {year} (1)",
    ]
    _, failure, recovery = (message for _, message in operator.told)
    assert (bad.name in failure, str(SHIPS[1]) in recovery) == (True, True)
    printed = terminal.read_text()
    assert f"aisfuel: {failure}" in printed
    assert "Traceback" not in printed
    (deployment,) = server.rows("deployments")
    assert deployment["schedules"][0]["schedule"]["timezone"] == "Asia/Seoul"
    assert SECRET not in printed + json.dumps([deployment, firings(), server.rows("logs")])


def test_the_cron_expression_fires_by_itself(tmp_path, server):
    year = datetime.now(UTC).year - 1
    folder = small_folder(tmp_path / "nightly", year - 1)  # as on 1 January
    env = server.env | {"PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    with started("aisfuel", "schedule", folder, "--cron", "* * * * * */5", env=env, output=None):
        attempts = (folder / "store/attempts").glob
        eventually(lambda: any('"waiting"' in f.read_text() for f in attempts("[0-9]*")))
    assert not list(folder.glob("store/runs/*"))


def test_a_prefect_block_is_told(server, operator):
    with started("python", "-c", TELL_A_BLOCK, f"http://{operator.host}/", env=server.env) as run:
        _, err = run.communicate(timeout=600)
    assert operator.told == [("aisfuel, flag: the run failed", "a bad file")], err


def test_missing_ais_is_told_and_a_dead_target_stops_nothing(folder, operator, caplog):
    targets = [f"json://me:{SECRET}@127.0.0.1:{free_port()}/", f"json://{operator.host}/"]
    aisfuel.verify(folder, method="cube")
    (folder / "ais/day-1.csv").unlink()
    with notify.notifying(targets, folder, folder / "store"):
        aisfuel.verify(folder, method="cube")
    ((title, message),) = operator.told
    assert ("AIS is missing" in title, "ais/day-1.csv" in message) == (True, True)
    assert "`notify`, entry 1, could not be told" in caplog.text
    assert SECRET not in caplog.text


@pytest.fixture
def dask(server):
    """A scheduler on loopback with its `client`; `add_workers` starts worker processes."""
    from distributed import Client

    address = f"tcp://127.0.0.1:{(port := free_port())}"
    on_loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    with ExitStack() as stack:

        def start(*words):
            silent = {"env": server.env, "output": subprocess.DEVNULL}
            return stack.enter_context(started("dask", *words, *on_loopback, **silent))

        def add_workers(count):
            workers = [
                start("worker", address, "--nthreads", 1, "--no-nanny") for _ in range(count)
            ]
            client.wait_for_workers(count, timeout=600)
            return workers

        start("scheduler", "--port", port)
        client = stack.enter_context(Client(address, timeout=600))
        yield SimpleNamespace(address=address, client=client, add_workers=add_workers)


def test_three_dask_workers_give_the_local_results_though_one_is_killed(
    tmp_path, server, dask, verify
):
    folder = make_folder(tmp_path / "busy", 400_000, 8, 4)
    local, store, workers = verify(folder), folder / "store", dask.add_workers(3)
    pids = dask.client.run(os.getpid)
    with started("aisfuel", "run", folder, "--dask-address", dask.address, env=server.env) as run:

        def in_a_shard():
            assert run.poll() is None, run.stderr.read()
            tasks = dask.client.processing().items()
            return [worker for worker, keys in tasks if any("screen" in key for key in keys)]

        os.kill(pids[eventually(in_a_shard)[0]], signal.SIGKILL)
        _, err = run.communicate(timeout=600)
    assert run.returncode == 0, err
    assert sum(worker.poll() is None for worker in workers) == 2
    for view in ("verdicts", "findings", "screening", "voyages", "hourly"):
        query = f"SELECT * EXCLUDE (run_id) FROM {view} ORDER BY ALL"
        pd.testing.assert_frame_equal(aisfuel.query(query, store), local.query(query), rtol=1e-9)


def test_a_run_that_has_lost_all_its_workers_says_so(dask, monkeypatch, caplog):
    monkeypatch.setattr(cluster, "WORKER_WAIT_S", 1)
    (worker,) = dask.add_workers(1)
    worker.kill()
    with (
        pytest.raises(MachineError, match="lost all its Dask workers"),
        cluster._watching(dask.client, dask.address),
    ):
        dask.client.submit(abs, -1).result(timeout=600)
    assert "All Dask workers are lost" in caplog.text


def test_a_broken_connection_to_the_scheduler_is_no_traceback():
    from distributed.client import FutureCancelledError

    reconnected = SimpleNamespace(nthreads=lambda: {"worker": 1})
    with (
        pytest.raises(MachineError, match="lost its connection to the Dask scheduler"),
        cluster._watching(reconnected, "tcp://127.0.0.1:1"),
    ):
        raise FutureCancelledError("ingest", "scheduler-connection-lost")
