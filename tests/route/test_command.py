import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import aisfuel
from aisfuel.schemas.settings import Settings
from aisfuel.verification.fuel import iso
from aisfuel.verification.route.ends import read_end
from aisfuel.verification.route.engine import Engine
from aisfuel.verification.route.page import cut_at_180
from aisfuel.verification.route.sources import from_register
from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.land import is_land
from aisfuel.verification.sea.weather import Weather
from tests.route.seas import write_storm

SHIPS = """\
imo,name,ship_type,dwt,max_speed_kn,service_speed_kn,main_engine_kw,sfoc_g_kwh,lpp_m,beam_m,design_draught_m
9000015,<b>Full</b>,bulk_carrier,58000,15,14,9500,175,185,32.3,12.6
9000027,Bare,,,15,,8000,175,,,
9000039,No engine,bulk_carrier,58000,15,,,,,,
"""
OPEN_SEA = "--from=0,-34", "--to=0,-26"  # 480.3 nm


@pytest.fixture
def ships(tmp_path, monkeypatch):
    monkeypatch.setenv("AISFUEL_ROUTE_CELLS", "1200")
    (tmp_path / "ships.csv").write_text(SHIPS)
    return tmp_path / "ships.csv"


@pytest.fixture
def route(cli, ships, tmp_path):
    """Gives the features and what was printed, or the status and the error."""

    def run(*words, imo=9000015):
        out = tmp_path / "route.geojson"
        given = "--ships", ships, "--imo", imo, "--depart", "2025-01-01T00:00Z", "--out", out
        status, printed, error = cli("route", *given, *words)
        return (status, error) if status else (json.loads(out.read_text())["features"], printed)

    return run


@pytest.fixture
def storm(tmp_path):
    return write_storm(tmp_path / "storm.nc", 0, -30, 60)


def parts(feature):
    shape = feature["geometry"]
    lines = [shape["coordinates"]] if shape["type"] == "LineString" else shape["coordinates"]
    return [np.array(line)[:, ::-1] for line in lines]


def soundings(feature):
    """Points 0.05 nm apart on the lines as a GIS draws them: straight in degrees."""
    shares = np.linspace(0, 1, 101)[:, None, None]
    drawn = [line[:-1] + shares * np.diff(line, axis=0) for line in parts(feature)]
    return np.concatenate([points.reshape(-1, 2) for points in drawn])


def test_without_weather_it_gives_the_great_circle_at_the_service_speed(route, tmp_path):
    (economical, shortest), printed = route(*OPEN_SEA)
    figures = economical["properties"]
    assert (figures["route"], shortest["properties"]["route"]) == ("economical", "shortest")
    assert figures["distance_nm"] == pytest.approx(480.32, abs=0.01)
    assert figures["arrive"] == "2025-01-02T10:19:00Z"  # at 14 kn
    assert sum(leg["fuel_t"] for leg in figures["legs"]) == pytest.approx(figures["fuel_t"], 1e-4)
    assert "A-S1" in printed and "Speed loss" in printed and "With no weather" in printed
    page = (tmp_path / "route.html").read_text()
    assert "&lt;b&gt;Full" in page and "<b>Full" not in page


def test_a_ship_with_too_few_particulars_uses_imo4_and_says_so(route, storm):
    (economical, _), printed = route(*OPEN_SEA, "--weather", storm, "--speed", 12, imo=9000027)
    load = 0.8**3 * 0.85**0.66 / (0.909 * 0.917)  # Fourth IMO GHG Study, eqs. 8 and 10
    t_per_hour = load * (0.455 * load**2 - 0.71 * load + 1.28) * 8000 * 175 / 1e6
    assert economical["properties"]["fuel_t"] == pytest.approx(t_per_hour * 480.32 / 12, rel=1e-4)
    assert economical["properties"]["method"] == "imo4" and "IMO4 is used" in printed


@pytest.mark.parametrize("option", ["--method=iso15016-2002", "--algorithm=astar"])
def test_a_storm_in_a_weather_file_is_gone_round(route, storm, option):
    features, _ = route(*OPEN_SEA, "--weather", storm, "--speed", 11, option)
    economical, shortest = (feature["properties"] for feature in features)
    assert economical["distance_nm"] > 1.02 * shortest["distance_nm"]
    assert economical["fuel_t"] < 0.95 * shortest["fuel_t"]
    assert economical["highest_wave_m"] < 4 and shortest["highest_wave_m"] > 6.9


def test_a_tight_arrival_time_gives_up_some_of_the_saving(route, storm, tmp_path):
    words = *OPEN_SEA, "--weather", storm, "--speed", 9
    free, shortest = (feature["properties"] for feature in route(*words)[0])
    assert "Isochrones" in (tmp_path / "route.html").read_text()
    due = datetime(2025, 1, 1) + timedelta(hours=round(free["hours"] - 1.5))  # noqa: DTZ001
    tight = route(*words, "--arrive-by", due.isoformat())[0][0]["properties"]
    assert tight["arrive"] <= f"{due.isoformat()}Z"
    assert free["fuel_t"] < tight["fuel_t"] < shortest["fuel_t"]


def test_the_speed_is_raised_to_be_on_time_unless_the_user_set_it(route):
    (economical, _), printed = route(*OPEN_SEA, "--arrive-by", "2025-01-02T18:00+09:00")
    assert economical["properties"]["speed_kn"] == pytest.approx(480.32 / 33, abs=0.001)
    assert "raised from 14.0 kn" in printed
    status, error = route(*OPEN_SEA, "--arrive-by", "2025-01-02T09:00", "--speed", 14)
    assert status == 2 and "2025-01-02 10:19" in error and "higher --speed" in error


def test_weather_of_another_place_is_not_passed_over_in_silence(route, storm):
    _, printed = route("--from=30,-50", "--to=30,-45", "--weather", storm)
    assert "no wind, waves or current at these places" in printed


def test_an_overloaded_engine_slows_the_ship_as_the_forward_solve_does(ships, storm):
    depart, weather = datetime(2025, 1, 1, tzinfo=UTC), Weather([storm])
    ship = from_register(ships, 9000015, Settings()).ship
    engine, *_ = Engine.of(ship, weather, depart, None, Settings())
    rng = np.random.default_rng(1)
    points, course_deg = rng.normal([0, -30], 0.7, (300, 2)), rng.uniform(0, 360, 300)
    steaming = engine.task(13, np.inf).vessel(np.ones(300), points, course_deg)
    full = iso.at_load(engine.hull, 1, course_deg, weather.sample(depart, *points.T))
    assert 0.2 < (full.sog_kn < 13).mean() < 1
    assert steaming.sog_kn == pytest.approx(np.clip(full.sog_kn, 3, 13), rel=0.01)
    assert steaming.fuel_t_per_hour.max() == pytest.approx(9500 * 175 * 1.025 / 1e6)


@pytest.mark.parametrize(
    ("origin", "destination", "parts_of_line"),
    [
        ("Busan", "Kaohsiung", 1),
        ("USHNL", "seattle", 1),
        ("Yokohama", "Long Beach", 2),
        ("Rotterdam", "Genoa", 1),
    ],
)
def test_routes_between_ports_never_cross_land(route, origin, destination, parts_of_line):
    """The benchmark checks them, in storms, against the global-land-mask package too."""
    (economical, _), _ = route("--from", origin, "--to", destination)
    assert len(parts(economical)) == parts_of_line
    assert not is_land(*soundings(economical).T).any()


def test_an_end_just_inside_the_coast_moves_to_the_water(route):
    (economical, _), printed = route("--from=38.80,-9.44", "--to=38,-12")
    start = parts(economical)[0][0]
    assert not is_land(*start) and geodesy.distance_nm(*start, 38.8, -9.44) < 3
    assert "38.8,-9.44 is on land" in printed


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--from=40.4,-3.7", "--to=38,-12"], "40.4,-3.7 is inland"),
        (["--from=-1,33", "--to=38,-12"], "is inland"),  # Lake Victoria
        (["--from=129,35", "--to=38,-12"], "latitude first"),
        (["--from=Rotterdm", "--to=Genoa"], "Did you mean Rotterdam"),
        (["--from=0,180", "--to=0,-180"], "the same place"),
        (["--from=0,-34"], "Give --to"),
        ([*OPEN_SEA, "--arrive-by=2025-01-02"], "cannot be met"),
        ([*OPEN_SEA, "--arrive-by=2024-12-31"], "not after the departure"),
        ([*OPEN_SEA, "--speed=19"], "3 to 15.0 kn"),
        ([*OPEN_SEA, "--draught=40"], "--draught 40 is outside"),
        ([*OPEN_SEA, "--imo=9000039"], "no usable `main_engine_kw`"),
        ([*OPEN_SEA, "--imo=9000041"], "has no ship"),
        ([*OPEN_SEA, "--out=ships.csv"], "name a .geojson"),
        ([*OPEN_SEA, "--voyage=1"], "drop --ships"),
    ],
)
def test_bad_input_gets_a_clear_error_and_writes_nothing(route, tmp_path, words, message):
    status, error = route(*words)
    assert status == 2 and message in error
    assert not list(tmp_path.glob("route.*"))


@pytest.mark.parametrize("text", ["-33.5,-70", " 33.5 S, 70°w", "−33.5,290"])
def test_positions_in_other_spellings(text):
    assert read_end(text)[1:3] == (-33.5, -70)


def test_a_line_is_cut_where_it_meets_the_antimeridian():
    west, east = cut_at_180(np.array([[10, 179.0], [14, -177.0]]))
    assert (west.tolist(), east.tolist()) == ([[10, 179], [11, 180]], [[11, -180], [14, -177]])


def test_a_stored_voyage_is_set_beside_its_economical_route(cli, ships, tmp_path):
    """The ship makes a dog-leg of 2 × 339.6 nm where the great circle is 480.3 nm."""
    dog_leg = np.array([[0, -34.0], [4, -30], [0, -26]])
    lat, lon = geodesy.along(dog_leg, np.linspace(0, geodesy.length_nm(dog_leg), 61)).T
    time = pd.date_range("2025-01-01", periods=61, freq="h")
    (tmp_path / "ais").mkdir()
    track = pd.DataFrame({"imo": 9000015, "time": time, "lat": lat, "lon": lon, "sog_kn": 11.32})
    track.to_csv(tmp_path / "ais" / "track.csv", index=False)
    (tmp_path / "reported.csv").write_text(
        "imo,start_date,end_date,hfo_t\n9000015,2025-01-01,2025-01-03,50\n"
    )
    aisfuel.verify(tmp_path)
    out = tmp_path / "voyage.geojson"
    words = "route", "--imo", 9000015, "--store", tmp_path / "store", "--out", out
    status, printed, _ = cli(*words, "--voyage", 1)
    economical, _, sailed = (f["properties"] for f in json.loads(out.read_text())["features"])
    assert status == 0 and "Sailed" in printed
    assert (sailed["distance_nm"], sailed["hours"]) == pytest.approx((679.2, 60), rel=1e-3)
    assert economical["fuel_t"] / sailed["fuel_t"] == pytest.approx(480.3 / 679.2, rel=1e-3)
    status, _, error = cli(*words, "--voyage", 7)
    assert status == 2 and "no voyage 7" in error


def test_in_a_real_storm_the_route_takes_the_lee_of_mallorca(route, shared):
    files = sorted((shared / "real" / "weather").glob("medsea_waves_*.nc"))
    words = "--from=39.3,1.7", "--to=40.9,5.3", "--depart=2020-01-20T06:00", "--speed=12"
    economical, shortest = route(*words, "--weather", *files)[0]
    at_3_east = [np.interp(3, *parts(each)[0].T[::-1]) for each in (economical, shortest)]
    assert at_3_east[0] < 39.3 and at_3_east[1] > 39.9
    assert economical["properties"]["fuel_t"] < 0.95 * shortest["properties"]["fuel_t"]
