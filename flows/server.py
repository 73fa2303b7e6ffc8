"""A temporary Prefect server on loopback, for users who have none.

Prefect's own starts only after Prefect is imported, prints to our terminal, and outlives a
killed run. This one starts at once, logs to its own home, and ends when its parent does.
"""

import os
import secrets
import shutil
import socket
import sqlite3
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

_START_TIMEOUT_S = 300
_LOG = "server.log"
_DATABASE = "prefect.db"

# Read when Prefect is imported. Its own console log would repeat our errors, with tracebacks.
_CLIENT = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_TO_API_WHEN_MISSING_FLOW": "ignore",
}

_REMOVE_LATER = """
import os, shutil, sys, time
for _ in range(60):
    if os.path.exists(sys.argv[1]):
        time.sleep(0.5)
        shutil.rmtree(sys.argv[1], ignore_errors=True)
"""

# Held until this process ends, since Prefect sends its last logs and events at exit.
_servers: list["subprocess.Popen[bytes]"] = []


def use_server(*, scheduler: bool = False) -> Callable[[], None]:
    """Point Prefect, which must not be imported yet, at `PREFECT_API_URL` or at a new server.

    Gives a function that waits until the server answers; do other work before calling it.
    """
    os.environ.update(_CLIENT | dict(os.environ))
    if url := os.environ.get("PREFECT_API_URL", ""):
        return lambda: _check(url)

    home, password = Path(tempfile.mkdtemp(prefix="aisfuel-prefect-")), secrets.token_hex()
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        if name not in _CLIENT:  # they are meant for some other server
            del os.environ[name]
    no_proxy = ",".join(filter(None, [os.getenv("no_proxy") or os.getenv("NO_PROXY"), "127.0.0.1"]))
    os.environ.update(
        PREFECT_HOME=str(home),
        PREFECT_API_AUTH_STRING=f"aisfuel:{password}",
        PREFECT_SERVER_API_AUTH_STRING=f"aisfuel:{password}",
        PREFECT_SERVER_API_BLOCKS_REGISTER_ON_START="false",
        PREFECT_SERVER_DATABASE_CONNECTION_URL=f"sqlite+aiosqlite:///{home / _DATABASE}",
        PREFECT_API_BLOCKS_REGISTER_ON_START="false",
        PREFECT_SERVER_UI_ENABLED="false",
        no_proxy=no_proxy,
    )
    with suppress(OSError):
        shutil.copyfile(_blank_database(), home / _DATABASE)
    with (home / _LOG).open("wb") as log:
        server = subprocess.Popen(
            [sys.executable, "-P", __file__, *["--scheduler"] * scheduler],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            cwd=home,
            # Ctrl-C is for us alone: the server must still record the run's end.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    assert server.stdout
    url = f"http://127.0.0.1:{server.stdout.readline().decode().strip()}/api"
    os.environ["PREFECT_API_URL"] = url
    _servers.append(server)
    return lambda: _await_start(url, home)


def _check(url: str) -> None:
    from prefect import get_client

    from aisfuel.verification.errors import InputError

    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise InputError(
                f"no Prefect server answers at {url} ({error}). "
                "Start it, or unset PREFECT_API_URL to use a temporary one."
            )


def _await_start(url: str, home: Path) -> None:
    import httpx

    try:
        httpx.get(f"{url}/health", timeout=_START_TIMEOUT_S, trust_env=False).raise_for_status()
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        last_words = (home / _LOG).read_text(errors="replace").strip().rpartition("\n")[2]
        raise OSError(f"Prefect's temporary server did not start: {last_words or error}") from None
    with suppress(OSError, sqlite3.Error):  # a cache is no reason to stop
        _keep_blank_database(home / _DATABASE)


def _blank_database() -> Path:
    """Each server starts from a copy of this, since making the tables takes half its start."""
    return user_cache_path("aisfuel") / f"prefect-{version('prefect')}.db"


def _keep_blank_database(database: Path) -> None:
    from aisfuel.verification.store.atomic import replacing

    if not (blank := _blank_database()).exists():
        blank.parent.mkdir(parents=True, exist_ok=True)
        with replacing(blank) as work, closing(sqlite3.connect(database)) as con:
            con.execute("VACUUM INTO ?", [str(work)])


def _serve(scheduler: bool) -> None:
    listener = socket.create_server(("127.0.0.1", 0))  # requests wait here until we are up
    with suppress(BrokenPipeError):  # the parent was killed already; we still tidy up
        print(listener.getsockname()[1], flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    # On Windows a pending read of standard input blocks every library that is loaded meanwhile.
    parent = os.dup(sys.stdin.fileno())
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    threading.Thread(target=_end_with_parent, args=[parent], daemon=True).start()

    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not scheduler, final=True)
    uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on")).run([listener])


def _end_with_parent(pipe: int) -> None:
    try:
        os.read(pipe, 1)
        remove_home(Path(os.environ["PREFECT_HOME"]))
    finally:
        os._exit(0)


def remove_home(home: Path) -> None:
    """Windows keeps a folder whose files are open, so a helper removes it once we have ended."""
    shutil.rmtree(home, ignore_errors=True)
    if home.exists():
        silent = subprocess.DEVNULL
        command = [sys.executable, "-I", "-c", _REMOVE_LATER, str(home)]
        subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent, cwd=home.parent)


if __name__ == "__main__":
    _serve("--scheduler" in sys.argv)
