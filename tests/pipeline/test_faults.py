"""Kills, a full disk, a second writer and readers during a run. Each fault is really caused."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import pytest

import aisfuel
from aisfuel.verification.store.layout import Store
from tests.folders import CUBE_FUEL_T, SHIPS, write_day, write_reports

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
STATE = """
    SELECT (SELECT count(*) FROM positions), round(sum(cube_fuel_t), 3), count(DISTINCT run_id)
    FROM verdicts"""
ONE_DAY = (3 * 144, round(3 * CUBE_FUEL_T * 143 / 288, 3), 1)
TWO_DAYS = (3 * 289, round(3 * CUBE_FUEL_T, 3), 1)


def state(store):
    return tuple(aisfuel.query(STATE, store).iloc[0])


def catalog_state(store):
    with duckdb.connect() as con:
        con.execute(f"ATTACH $${store / 'catalog.duckdb'}$$ AS store (READ_ONLY); USE store")
        return con.execute(STATE).fetchone()


@pytest.fixture
def store(folder):
    """Holds a run of the first day, and the second day waits in the folder."""
    (folder / "ais/day-1.csv").unlink()
    aisfuel.verify(folder, method="cube")
    write_day(folder, 1)
    return folder / "store"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_kill_at_each_write_leaves_whole_results_and_finished_files(folder, store, tmp_path):
    command = [sys.executable, "-m", "tests.pipeline.killed_runs", folder, store, tmp_path / "all"]
    subprocess.run(command, cwd=ROOT, check=True, timeout=900)
    seen = []
    for copy in sorted((tmp_path / "all").iterdir()):
        assert catalog_state(copy) in (ONE_DAY, TWO_DAYS)
        seen.append(state(copy))
        finished = {file: file.stat().st_mtime_ns for file in copy.glob("ais/*/*")}
        aisfuel.verify(folder, store=copy, method="cube")
        assert state(copy) == catalog_state(copy) == TWO_DAYS
        assert {file: file.stat().st_mtime_ns for file in finished} == finished
    old = seen.count(ONE_DAY)
    assert seen == [ONE_DAY] * old + [TWO_DAYS] * (len(seen) - old)
    assert 3 < old < len(seen) - 1


def test_a_second_writer_is_told_who_holds_the_store(folder, store):
    with Store.open(store).locked("run"):
        prune = [Path(sys.executable).with_name("aisfuel"), "prune", "--store", store]
        second = subprocess.run(prune, capture_output=True, text=True)
        with pytest.raises(aisfuel.InputError, match=f"`aisfuel run` of .*process {os.getpid()}"):
            aisfuel.verify(folder)
        assert state(store) == ONE_DAY
    assert second.returncode == 2
    assert f"process {os.getpid()}" in second.stderr


def test_readers_see_whole_results_while_a_run_writes(folder, store):
    seen = set()
    with duckdb.connect(store / "catalog.duckdb", read_only=True) as kept_open:
        run = [sys.executable, "-c", "import aisfuel, sys; aisfuel.verify(sys.argv[1])", folder]
        with ThreadPoolExecutor() as pool:
            running = pool.submit(subprocess.run, run, check=True)
            while not running.done():
                seen |= {state(store), kept_open.execute(STATE).fetchone()}
            running.result()
        assert kept_open.execute(STATE).fetchone() == ONE_DAY
    assert seen | {catalog_state(store)} == {ONE_DAY, TWO_DAYS}


def test_a_file_that_changes_while_it_is_read_is_not_stored(folder, store, monkeypatch):
    from aisfuel.verification.pipeline import ais

    def interfering(path, *args, real=ais.ingest_ais, **options):
        write_day(folder, 1, ships=SHIPS[:1])
        return real(path, *args, **options)

    with monkeypatch.context() as patch:
        patch.setattr(ais, "ingest_ais", interfering)
        with pytest.raises(aisfuel.InputError, match="changed while it was read"):
            aisfuel.verify(folder)
    write_day(folder, 1)
    write_reports(folder)
    aisfuel.verify(folder)
    assert state(store) == TWO_DAYS
