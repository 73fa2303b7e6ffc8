"""A decision from the first release stays in force when this one runs on the same files."""

import shutil
from pathlib import Path

import aisfuel
from tests.folders import SHIPS, small_folder


def test_a_released_decision_outlives_the_upgrade_and_gives_a_statement(tmp_path, cli):
    folder = small_folder(tmp_path)
    store = shutil.copytree(Path(__file__).parents[1] / "store/format-1", folder / "store")
    (record,) = (store / "decisions").glob("*.parquet")
    recorded = record.read_bytes()
    aisfuel.verify(folder, method="cube")

    decisions = aisfuel.query("SELECT imo, decision, reason, latest, stale FROM decisions", store)
    assert decisions.to_numpy().tolist() == [[SHIPS[0], "accepted", "Fits the track", True, False]]
    assert record.read_bytes() == recorded

    # A PDF whose record was lost may be on paper, so its number is passed over.
    (store / "statements").mkdir()
    (store / "statements/2024-0001-0123abcd.pdf").write_bytes(b"%PDF")
    status, out, _ = cli("issue", SHIPS[0], "--store", store)
    assert status == 0 and "Statement 2024-0002" in out
    status, _, err = cli("issue", SHIPS[0], "--store", store)
    assert status == 2 and "has Statement 2024-0002 already" in err
