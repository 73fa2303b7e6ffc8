"""ISO 15016 through a whole run, on made-up tracks."""

import numpy as np
import pandas as pd
import pytest

from tests.sea.weather.files import dataset, saved

INTO, AWAY, TUG = 9000015, 9000027, 9000039


def write_run(folder, start, course_deg, time, hours):
    """Two sister ships at 12 kn on one line, each way; and a tug beside the first."""
    run_deg = np.linspace(0, hours * 12 / 60, hours * 12 + 1)
    lat = start[0] + run_deg * np.cos(np.radians(course_deg))
    lon = start[1] + run_deg * np.sin(np.radians(course_deg)) / np.cos(np.radians(lat.mean()))
    times = pd.date_range(time, periods=len(lat), freq="5min")
    tracks = [
        pd.DataFrame({"imo": imo, "time": times, "lat": lat[::way], "lon": lon[::way]}).assign(
            sog_kn=12.0, draught_m=11.0
        )
        for imo, way in ((INTO, 1), (AWAY, -1), (TUG, 1))
    ]
    (folder / "ais").mkdir()
    pd.concat(tracks).to_csv(folder / "ais" / "ais.csv", index=False)
    (folder / "ships.csv").write_text(
        "imo,ship_type,main_engine_kw,max_speed_kn,sfoc_g_kwh,lpp_m,beam_m,design_draught_m,"
        "block_coefficient\n"
        f"{INTO},container,36000,23,175,237,37.5,11,0.65\n"
        f"{AWAY},container,36000,23,175,237,37.5,11,0.65\n"
        f"{TUG},service_tug,4000,13,200,,,,\n"
    )
    day = time[:10]
    (folder / "reported.csv").write_text(
        "imo,start_date,end_date,hfo_t\n"
        + "".join(f"{imo},{day},{day},30\n" for imo in (INTO, AWAY, TUG))
    )
    return folder


@pytest.mark.parametrize("method", ["iso15016", "iso15016-2002"])
def test_a_track_into_the_real_storm_burns_more(shared, verify, tmp_path, method):
    folder = write_run(tmp_path, (39.9, 1.9), 50, "2020-01-20T06:00", 14)
    storm = shared / "real" / "weather" / "medsea_waves_2020-01-20.nc"
    sums = verify(folder, method=method, weather=[storm]).query("FROM activity").set_index("imo")
    calm, rough = sums["iso_calm_t"], sums["iso_fuel_t"]
    assert calm[INTO] == pytest.approx(calm[AWAY])
    assert rough[INTO] > 1.5 * calm[INTO]
    assert rough[INTO] > 1.5 * rough[AWAY]


def test_a_run_splits_the_fuel_and_falls_back_for_a_tug(verify, tmp_path):
    folder = write_run(tmp_path, (42, -19), 90, "2025-03-01T00:00", 18)
    saved(dataset(u10=-12, v10=0, swh=3, mwp=8), folder / "weather" / "era5.nc")
    run = verify(folder, method="iso15016")

    sums = run.query("FROM activity").set_index("imo")
    assert sums["iso_wind_t"][INTO] > 0 > sums["iso_wind_t"][AWAY]
    assert sums["iso_fuel_t"][INTO] == pytest.approx(
        sums.loc[INTO, ["iso_calm_t", "iso_wind_t"]].sum()
    )
    assert sums["iso_weather_hours"][INTO] == pytest.approx(18)
    assert (
        "no wave direction" in run.query("FROM problems WHERE code = 'weather_unused'").message[0]
    )

    assert pd.isna(run.verdicts["iso_fuel_t"][TUG])
    assert run.verdicts["expected_fuel_t"][TUG] > 0
    assert list(run.query("FROM findings WHERE code = 'iso_not_covered'")["imo"]) == [TUG]
    assumed = run.query(f"FROM assumptions WHERE imo = {INTO}")
    assert {"propeller_diameter_m", "weather"} <= set(assumed["field"])
