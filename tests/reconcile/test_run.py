"""The other evidence, from its files to the verdict."""

import pandas as pd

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
