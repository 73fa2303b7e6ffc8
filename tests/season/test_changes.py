"""Why a verdict changed from one run to the next, and which changes make a decision stale."""

import pytest

import aisfuel
from tests.folders import SHIPS, small_folder, write_reports

HONEST, UNDERSTATER, UNREPORTED = SHIPS


@pytest.mark.slow
def test_each_change_is_put_down_to_its_cause(tmp_path, cli):
    folder = small_folder(tmp_path)
    store = folder / "store"

    def run(**settings):
        """The causes of the verdicts that changed, and what made each decision stale."""
        aisfuel.verify(folder, method="cube", **settings)
        causes = aisfuel.query("SELECT imo, cause FROM changes WHERE cause IS NOT NULL", store)
        stale = aisfuel.query("SELECT imo, changed FROM decisions WHERE stale", store)
        return dict(causes.to_numpy()), dict(stale.to_numpy())

    run()
    assert cli("decide", HONEST, "accepted", "--reason", "Fits", "--store", store)[0] == 0

    # The cube law gives 34.4 t, and the range starts at 0.8 of it. 29.5 t just passes.
    write_reports(folder, hfo_t=(37.0, 29.5))
    assert run() == ({}, {})
    review = aisfuel.query("SELECT imo, code FROM findings WHERE severity = 'review'", store)
    assert dict(review.to_numpy())[UNDERSTATER] == "refiled_without_evidence"
    assert "fuel_below_range" not in set(review["code"])

    (folder / "aisfuel.toml").write_text("[verdict]\ncube_ratio_high = 1.01\n")
    assert run() == ({HONEST: "a setting (verdict.cube_ratio_high)"}, {})

    (folder / "ais/day-1.csv").write_text("mmsi,time,lat,lon,sog_kn\n")
    _, stale = run()
    assert stale[HONEST].startswith("its AIS (coverage from 100% to 50%")


@pytest.mark.slow
def test_a_ship_that_has_left_the_flag_gets_no_reminder(tmp_path, cli):
    folder = small_folder(tmp_path)
    head, *ships = (folder / "ships.csv").read_text().splitlines()
    ships = [ship + "," + "2023-11-30" * ship.startswith(str(UNREPORTED)) for ship in ships]
    (folder / "ships.csv").write_text("\n".join([f"{head},flag_to", *ships]) + "\n")
    aisfuel.verify(folder, method="cube")
    status, out, _ = cli("report", "--format", "letter", "--folder", folder)
    assert status == 0 and str(UNDERSTATER) in out and str(UNREPORTED) not in out
