"""A real Prefect server on loopback, and `aisfuel` as a process."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

import httpx
import psutil
import pytest

BIN = Path(sys.executable).parent
QUIET = {"DO_NOT_TRACK": "1", "PREFECT_SERVER_ANALYTICS_ENABLED": "false"}


def environment(**more):
    ours = ("PREFECT_", "AISFUEL_")
    return {k: v for k, v in os.environ.items() if not k.startswith(ours)} | more


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(condition, seconds=600):
    """The first true value of `condition`."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if value := condition():
                return value
        time.sleep(0.1)
    pytest.fail(f"still waiting after {seconds} s")


@contextmanager
def started(program, *words, env, output=subprocess.PIPE):
    """A process that ends, with its children, when the block does."""
    command = [str(word) for word in (BIN / program, *words)]
    with subprocess.Popen(command, env=env, stdout=output, stderr=output, text=True) as process:
        try:
            yield process
        finally:
            with suppress(psutil.Error):
                for child in psutil.Process(process.pid).children(recursive=True):
                    with suppress(psutil.Error):
                        child.kill()
            process.kill()


def finished(*words, env):
    """The exit status, standard output and standard error of `aisfuel`."""
    with started("aisfuel", *words, env=env) as process:
        out, err = process.communicate(timeout=300)
    return process.returncode, out, err


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """`env` points a process at the server, and `rows(kind)` lists what it has recorded."""
    port = free_port()
    url = f"http://127.0.0.1:{port}/api"
    home = str(tmp_path_factory.mktemp("prefect"))
    env = environment(PREFECT_HOME=home, PREFECT_API_URL=url, no_proxy="127.0.0.1", **QUIET)
    start = ("server", "start", "--host", "127.0.0.1", "--port", port, "--no-ui")
    with (
        started("prefect", *start, env=env, output=subprocess.DEVNULL),
        httpx.Client(base_url=url, trust_env=False, timeout=60) as api,
    ):
        eventually(lambda: api.get("health").is_success)

        def rows(kind):
            """A busy server answers 503."""
            return eventually(lambda: (a := api.post(f"{kind}/filter")).is_success and a).json()

        yield SimpleNamespace(env=env, rows=rows)
