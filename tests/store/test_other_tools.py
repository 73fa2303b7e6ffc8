"""The catalog in other people's DuckDB, and the store under awkward paths."""

import json
import os
import subprocess
import sys

import duckdb
import pytest

import aisfuel
from tests.folders import SHIPS, small_folder

READ_EVERY_VIEW = """
import duckdb, json, sys
con = duckdb.connect(sys.argv[1], read_only=True)
rows = {}
for (view,) in con.execute("SHOW TABLES").fetchall():
    rows[view] = len(con.execute(f"SELECT COLUMNS(*)::VARCHAR FROM {view}").fetchall())
print(json.dumps([duckdb.__version__, rows]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="no name there has a `?`")
def test_the_catalog_is_in_the_oldest_format_even_under_a_question_mark(tmp_path):
    folder = small_folder(tmp_path / "final? R&D")
    aisfuel.verify(folder, method="cube")
    (copy := tmp_path / "catalog.duckdb").write_bytes((folder / "store" / copy.name).read_bytes())
    # The header holds the storage version after "DUCK"; 64 is that of DuckDB 0.9 to 1.1.
    assert copy.read_bytes()[8:20] == b"DUCK" + (64).to_bytes(8, "little")
    with duckdb.connect(copy, read_only=True) as con:
        assert con.execute("SELECT count(*) FROM positions").fetchone() == (3 * 289,)


@pytest.mark.slow
def test_every_view_reads_the_same_in_the_long_term_release(folder, cli):
    if not (packages := os.environ.get("AISFUEL_TEST_DUCKDB_LTS")):
        pytest.skip("needs AISFUEL_TEST_DUCKDB_LTS, which `make test-slow` sets")
    store = folder / "store"
    for year in (2023, 2024):
        aisfuel.verify(small_folder(folder, year))
    assert cli("decide", folder, SHIPS[0], "accepted", "--reason", "Fits")[0] == 0
    command = [sys.executable, "-c", READ_EVERY_VIEW, store / "catalog.duckdb"]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONPATH": packages}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    version, rows = json.loads(done.stdout)
    assert version.startswith("1.4.")
    views = aisfuel.query("SHOW TABLES", store)["name"]
    assert rows == {view: len(aisfuel.query(f"FROM {view}", store)) for view in views}
    assert (rows["positions"], rows["decisions"]) == (2 * 3 * 289, 1)
