"""Fixtures for the whole suite."""

from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from aisfuel.flows.cli.main import main
from tests.folders import small_folder

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep a file's tests on one worker, and all that use the sample, so fixtures are made once."""
    with_sample = {item.path for item in items if "sample" in item.fixturenames}
    for item in items:
        group = (
            "sample" if item.path in with_sample else f"{item.path.parent.name}-{item.path.stem}"
        )
        item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's data beside the checkout."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the folder of real data beside the checkout")
    return folder


@pytest.fixture
def cli(capsys):
    """Run `aisfuel` in this process; gives its exit status, standard output and standard error."""

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def verify(tmp_path_factory):
    """Run a folder without Prefect, into a new store and reports folder unless they are given.

    Gives `verdicts` (a frame indexed by IMO number), `query(sql)`, `store` and `out`.
    """
    import aisfuel

    def run(folder, **settings):
        scratch = tmp_path_factory.mktemp("run")
        settings = {"store": scratch / "store", "out": scratch / "reports"} | settings
        return SimpleNamespace(
            verdicts=aisfuel.verify(folder, **settings).set_index("imo"),
            query=partial(aisfuel.query, store=settings["store"]),
            store=settings["store"],
            out=settings["out"],
        )

    return run


@pytest.fixture(scope="session")
def sample(verify, tmp_path_factory):
    """The sample fleet's default run, with its `folder`. Tests must leave it as it is."""
    folder = tmp_path_factory.mktemp("sample")
    assert main(["init", str(folder), "--sample"]) == 0
    return SimpleNamespace(folder=folder, **vars(verify(folder)))


@pytest.fixture
def folder(tmp_path):
    """Three ships for two days, in a folder whose name is hard on globs, SQL and templates."""
    return small_folder(tmp_path / "flag's [2024] {fleet}")
