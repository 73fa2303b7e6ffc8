"""The catalog in other people's DuckDB, and the store under awkward paths."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

import aisfuel
from tests.folders import SHIPS, small_folder
from tests.sea.weather.files import dataset, saved

READ_EVERY_VIEW = """
import duckdb, json, sys
con = duckdb.connect(sys.argv[1], read_only=True)
rows = {}
for (view,) in con.execute("SHOW TABLES").fetchall():
    rows[view] = con.sql(f"FROM {view}").to_arrow_table().to_pylist()
print(json.dumps([duckdb.__version__, rows], default=str))
"""


def every_view(store, **more_env):
    """DuckDB's version, and each view's rows as text, with numbers to six decimals."""
    command = [sys.executable, "-c", READ_EVERY_VIEW, store / "catalog.duckdb"]
    done = subprocess.run(command, env=os.environ | more_env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    version, views = json.loads(done.stdout, parse_float=lambda text: round(float(text), 6) + 0)
    return version, {view: sorted(map(str, rows)) for view, rows in views.items()}


@pytest.mark.slow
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
    store = shutil.copytree(Path(__file__).with_name("format-1"), folder / "store")  # of 2024
    saved(dataset(swh=1), folder / "weather" / "waves.nc")
    aisfuel.verify(small_folder(folder, 2025), method="iso15016")
    assert cli("decide", folder, SHIPS[0], "accepted", "--reason", "Fits")[0] == 0
    assert cli("issue", folder, SHIPS[0])[0] == 0
    assert cli("note", folder, SHIPS[1], "--text", "Asked for the log")[0] == 0

    version, views = every_view(store, PYTHONPATH=packages)
    assert version.startswith("1.4.")
    assert (len(views["positions"]), len(views["statements"])) == (2 * 3 * 289, 1)
    for view, rows in every_view(store)[1].items():
        assert views[view] == rows, view
