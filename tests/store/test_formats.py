"""A store of each released format opens whole, and takes new runs.

`format-N/` is a store of synthetic ships, and `format-N.json` a snapshot of its views. Neither
is ever remade. `python -m tests.store.test_formats` adds the pair for a new format.
"""

import json
import shutil
import tempfile
from pathlib import Path

import pytest

import aisfuel
from aisfuel.flows.cli.main import main
from aisfuel.verification.store.layout import FORMAT
from tests.folders import CUBE_FUEL_T, SHIPS, small_folder

HERE = Path(__file__).parent


def contents(store, view, columns="*"):
    """The number of rows, and each column's least and greatest value."""
    rows = aisfuel.query(f"SELECT {columns} FROM {view}", store)
    values = {name: rows[name].dropna() for name in rows}
    ends = {name: [str(v.min()), str(v.max())] if len(v) else [] for name, v in values.items()}
    return {"rows": len(rows), "columns": ends}


@pytest.fixture(params=range(1, FORMAT + 1))
def released(request, tmp_path):
    name = f"format-{request.param}"
    snapshot = json.loads((HERE / f"{name}.json").read_bytes())
    return shutil.copytree(HERE / name, tmp_path / "store"), snapshot


def test_a_released_store_opens_whole(released):
    store, snapshot = released
    for view, held in snapshot.items():
        assert contents(store, view, ", ".join(f'"{name}"' for name in held["columns"])) == held
    fuel_t = aisfuel.query("SELECT sum(cube_fuel_t) AS t FROM intervals GROUP BY imo", store)["t"]
    assert list(fuel_t) == pytest.approx([CUBE_FUEL_T] * 3)


def test_a_released_store_gives_reports_and_repeats_and_takes_a_new_year(released, tmp_path, cli):
    store, _ = released
    (run_id,) = aisfuel.query("FROM runs", store)["run_id"]
    assert cli("report", SHIPS[0], "--store", store, "--out", tmp_path / "out")[0] == 0
    status, changes, _ = cli("rerun", run_id, "--store", store, "--format", "json")
    assert status == 0
    assert not {"verdict", "cube_fuel_t"} & {row["field"] for row in json.loads(changes)}
    aisfuel.verify(small_folder(tmp_path / "next", 2025), store=store)
    assert sorted(set(aisfuel.query("FROM verdicts", store)["year"])) == [2024, 2025]
    assert list(aisfuel.query("FROM decisions", store)["stale"]) == [False]


def test_a_newer_format_is_refused_untouched(released, folder, cli):
    store, _ = released
    (store / "format.json").write_text(json.dumps({"format": FORMAT + 1}))

    def listing():
        return {path: path.stat().st_mtime_ns for path in (store, *store.rglob("*"))}

    before = listing()
    with pytest.raises(aisfuel.InputError, match="Upgrade aisfuel"):
        aisfuel.verify(folder, store=store)
    for words in (["query", "FROM runs"], ["prune"], ["diff"], ["report", SHIPS[0]]):
        assert cli(*words, "--store", store)[0] == 2
    assert listing() == before


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = small_folder(Path(scratch))
        with (folder / "ais/day-0.csv").open("a") as file:
            file.write("449000015,yesterday,10,-35,12\n")
        aisfuel.verify(folder, method="cube")
        store = folder / "store"
        decision = [str(SHIPS[0]), "accepted", "--by", "test", "--reason", "Fits the track"]
        assert main(["decide", *decision, "--store", str(store)]) == 0
        for words in (["note", "--text", "Tank readings seen"], ["sent"], ["issue"]):
            assert main([*words, str(SHIPS[0]), "--by", "test", "--store", str(store)]) == 0
        views = {
            view: contents(store, view) for view in aisfuel.query("SHOW TABLES", store)["name"]
        }
        disposable = shutil.ignore_patterns("catalog.*", "*.lock", "hashes.cache", "bundles")
        shutil.copytree(store, HERE / f"format-{FORMAT}", ignore=disposable)
        lines = ",\n".join(
            f"{json.dumps(view)}: {json.dumps(held)}" for view, held in views.items()
        )
        (HERE / f"format-{FORMAT}.json").write_text(f"{{\n{lines}\n}}\n")
