import shutil
import threading
from contextlib import contextmanager

import httpx
import pytest

import aisfuel
from aisfuel.flows.desk.app import listen, open_desk, server
from aisfuel.flows.desk.guard import Access
from tests.report.fleet import write_fleet

TOKEN = "a-token-of-twenty-four-letters"


@pytest.fixture(scope="session")
def verified(tmp_path_factory):
    """The fleet's folder after a run. Tests only read it."""
    folder = write_fleet(tmp_path_factory.mktemp("fleet"))
    aisfuel.verify(folder)
    shutil.rmtree(folder / "reports")  # so that no test waits for them to be rewritten
    return folder


@pytest.fixture
def folder(verified, tmp_path, monkeypatch):
    """A copy to change, as the working directory."""
    copy = shutil.copytree(verified, tmp_path / "fleet")
    monkeypatch.chdir(copy)
    return copy


@pytest.fixture(scope="session")
def visitor():
    """A client of a desk in this process, which has not shown the token yet."""

    @contextmanager
    def visit(folder, **proxy):
        with listen(0) as listener:
            access = Access(TOKEN, listener.getsockname()[1], "Clerk", **proxy)
            base = f"http://127.0.0.1:{access.port}"
            client = httpx.Client(base_url=base, follow_redirects=True, trust_env=False, timeout=60)
            with open_desk(folder / "store", access) as app, client:
                client.app, client.access, running = app, access, server(app)
                thread = threading.Thread(target=running.run, args=[[listener]])
                thread.start()
                try:
                    yield client
                finally:
                    running.should_exit = True
                    thread.join()

    return visit


@pytest.fixture
def desk(folder, visitor):
    with visitor(folder) as client:
        client.get(client.access.address, follow_redirects=False)
        yield client
