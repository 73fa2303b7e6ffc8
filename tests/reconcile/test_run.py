"""The other evidence, from its files to the verdict."""

import pandas as pd

from tests.folders import SHIPS
from tests.reconcile.fleets import Outcome, fleet


def test_a_run_reads_eu_mrv_and_peers_from_its_folder(folder, verify):
    report = pd.read_csv(folder / "reported.csv").iloc[0]
    imo, year = report["imo"], report["start_date"][:4]
    (folder / "mrv").mkdir()
    (folder / "mrv/emsa.csv").write_text(
        f"IMO Number,Reporting Period,Total fuel consumption [m tonnes]\n{imo},{year},20000\n"
    )
    peers = Outcome("imo4", **fleet(40, types=["bulk_carrier"])).all.ship_years
    peers.assign(imo=peers["imo"] + 1000).to_csv(folder / "peers.csv", index=False)
    run = verify(folder)
    assert (run.verdicts["peer_count"] >= 40).all()
    assert list(run.query("SELECT imo FROM findings WHERE code = 'fuel_below_mrv'")["imo"]) == [imo]


def test_a_run_sets_a_ships_log_against_its_days_of_ais(folder, verify):
    """Each ship makes 288 nm a day. The second one's voyage log claims 500 for the second day."""
    rows = ["imo,voyage,start_date,end_date,distance_nm,hfo_t"]
    for imo, second_day_nm in zip(SHIPS, (288, 500), strict=False):
        rows += [
            f"{imo},A,2024-03-01,2024-03-01,288,20",
            f"{imo},B,2024-03-02,2024-03-02,{second_day_nm},20",
        ]
    (folder / "reported.csv").write_text("\n".join(rows) + "\n")
    found = verify(folder).query("FROM findings WHERE code = 'log_distance_departs'")
    assert list(found["imo"]) == [SHIPS[1]]
    assert "788 nm" in found["message"][0]
    assert "576 nm" in found["message"][0]
