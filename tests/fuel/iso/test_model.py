"""Fuel per interval in DuckDB, against the formulas."""

import pickle

import numpy as np
import pandas as pd
import pytest

from aisfuel.schemas.settings import Settings
from aisfuel.schemas.track import FUEL
from aisfuel.verification.fuel.iso import prepare
from aisfuel.verification.fuel.iso.ship import PARTS
from aisfuel.verification.sea.weather import Weather
from aisfuel.verification.sql import connect
from tests.fuel.iso.ships import BULKER, CONTAINER, by_formulas
from tests.sea.weather.files import TIMES, dataset, saved

COLUMNS = [name for name in FUEL if name.startswith("iso_")]
TUG = BULKER | {"imo": 9000039, "ship_type": "service_tug"}
SHIPS = pd.DataFrame([CONTAINER, BULKER, TUG])


@pytest.fixture(scope="module")
def weather(tmp_path_factory):
    data = dataset(
        u10=lambda h, lat, lon: -8 - h / 3,
        v10=lambda h, lat, lon: 3 * (lat - 42),
        swh=lambda h, lat, lon: 2 + h / 9,
        mwp=lambda h, lat, lon: 6 + (lon + 20) / 2,
        mwd=lambda h, lat, lon: 80 + h,
        uo=lambda h, lat, lon: 0.6 * np.cos(h / 6),
        vo=0.3,
        sst=(8, {"units": "degC"}),
        deptho=lambda h, lat, lon: 40 + 3 * (lon + 20),
    )
    return saved(data, tmp_path_factory.mktemp("weather") / "made-up.nc")


def track(imo, minutes=2, hours=17, noise=1.0, **fixed):
    """Eastwards at about 12 kn, with the speed and heading wandering."""
    normal, count = np.random.default_rng(imo).normal, hours * 60 // minutes
    sog_kn = np.round(12 + noise * (np.sin(np.arange(count) / 30) + normal(0, 0.3, count)), 1)
    heading = 90 + noise * normal(0, 4, count)
    run_deg = np.cumsum(np.append(0, sog_kn[:-1])) * minutes / 3600 / np.cos(np.radians(42))
    return pd.DataFrame(
        {
            "imo": imo,
            "start_time": pd.date_range(TIMES[0], periods=count, freq=f"{minutes}min", tz="UTC"),
            "lat": 42.0,
            "lon": -19 + run_deg,
            "sog_kn": sog_kn,
            "course_deg": heading + 2 * noise,
            "heading_deg": heading,
            "draught_m": np.where(np.arange(count) < count / 2, 10.9, 7.4),
            "phase": "sea",
            "hours": minutes / 60,
        }
        | fixed
    )


def estimate(intervals, files=(), threads=1, **settings):
    model, _, _ = prepare(SHIPS, dict.fromkeys(files, "hash"), Settings(**settings))
    with connect(threads=threads) as con:
        con.register("given", intervals)
        con.execute("CREATE TABLE intervals AS SELECT *, 0 AS batch FROM given")
        con.register(model.side_table, pickle.loads(pickle.dumps(model)).prepare(con, SHIPS))
        return con.sql(f"FROM ({model.query()}) ORDER BY imo, start_time").df()


def directly(row, intervals, weather, edition, **iso):
    """Every interval by the formulas, in the weather at its own middle."""
    half = intervals["hours"].to_numpy() / 2
    sea = Weather([weather]).sample(
        intervals["start_time"] + pd.to_timedelta(half, "h"),
        intervals["lat"],
        intervals["lon"] + intervals["sog_kn"] * half / 60 / np.cos(np.radians(42)),
    )
    sog, course, draught, heading = (
        intervals[c].to_numpy() for c in ("sog_kn", "course_deg", "draught_m", "heading_deg")
    )
    return by_formulas(row, edition, **iso).at_speed(sog, course, sea, draught, heading)


@pytest.mark.parametrize("minutes", [2, 60])
@pytest.mark.parametrize(
    ("method", "iso"),
    [
        ("iso15016", {}),
        ("iso15016", {"waves": "snnm", "holtrop": "1984"}),
        ("iso15016-2002", {}),
        ("iso15016-2002", {"added_power": "nakamura_naito", "speed_loss": "kwon"}),
    ],
)
def test_sql_agrees_with_the_formulas(weather, method, iso, minutes):
    tracks = {row["imo"]: track(row["imo"], minutes) for row in (CONTAINER, BULKER)}
    found = estimate(pd.concat(tracks.values()), [weather], run={"method": method}, iso=iso)
    for row in (CONTAINER, BULKER):
        edition = "2002" if "2002" in method else "2015"
        exact = directly(row, tracks[row["imo"]], weather, edition, **iso)
        mine, fuel_t = found[found["imo"] == row["imo"]], exact.fuel_t_per_hour * minutes / 60
        assert mine["iso_fuel_t"].sum() == pytest.approx(fuel_t.sum(), rel=0.01)
        # Single intervals differ by the weather's change within a slot, and at the formulas' steps.
        error = abs(mine["iso_fuel_t"] / fuel_t - 1)
        assert error.median() < 0.02
        assert error.quantile(0.95) < 0.06
        for part in PARTS:
            expected = getattr(exact, part).sum() * minutes / 60
            assert mine[f"iso_{part}_t"].sum() == pytest.approx(expected, abs=0.01 * fuel_t.sum())
        assert mine["iso_weather_hours"].sum() == pytest.approx(17)


def test_without_weather_it_is_all_calm_water():
    intervals = track(BULKER["imo"], draught_m=np.nan)
    found = estimate(intervals)
    exact = by_formulas(BULKER).at_speed(intervals["sog_kn"], 0, Weather().sample(0, 0, 0), 10.2)
    assert found["iso_fuel_t"].to_numpy() == pytest.approx(exact.fuel_t_per_hour / 30, rel=0.005)
    assert found["iso_calm_t"].equals(found["iso_fuel_t"])
    assert not found["iso_weather_hours"].any()


def test_hours_beyond_the_files_count_as_calm(weather):
    found = estimate(track(BULKER["imo"], 60, hours=30, noise=0), [weather])
    assert list(found["iso_weather_hours"]) == [1] * 19 + [0] * 11  # the last step holds an hour
    assert not found["iso_waves_t"][19:].any()


def test_flagged_hours_still_count():
    speeds, draughts = [12, 17, 12], [12, 12, 6]
    found = estimate(track(BULKER["imo"], 60, hours=3, sog_kn=speeds, draught_m=draughts))
    assert list(found["iso_above_mcr_hours"]) == [0, 1, 0]
    assert list(found["iso_out_of_range_hours"]) == [0, 0, 1]
    assert found["iso_fuel_t"][1] > 1.3 * 9500 * 175e-6
    assert found["iso_fuel_t"][2] > 0


def test_the_ranges_are_stated_as_draughts_and_speeds():
    """For B 37.5 m and Lpp 237 m: B/T 4.0 is 9.4 m, B/T 5.5 is 6.9 m, and Fr 0.1 is 9.4 kn."""
    stated = prepare(SHIPS[:1], {}, Settings())[1]
    assert next(each.value for each in stated if each.field == "formula_ranges") == (
        "Holtrop and Mennen: draught 9.4 to 14.2 m; "
        "STAWAVE-2: draught 6.9 to 14.2 m, speed 9.4 to 28.1 kn"
    )


def test_a_stopped_ship_burns_nothing_and_one_not_covered_has_no_figure(weather):
    stopped = track(BULKER["imo"], 60, 2, phase=["berth", "anchored"], sog_kn=[0, 0.8])
    found = estimate(pd.concat([stopped, track(TUG["imo"], 60, 2)]), [weather])
    assert (found[COLUMNS][:2] == 0).all(axis=None)
    assert found[COLUMNS][2:].isna().all(axis=None)
    _, assumptions, findings = prepare(SHIPS, {}, Settings())
    assert [(each.imo, each.code) for each in findings] == [(TUG["imo"], "iso_not_covered")]
    assert {each.imo for each in assumptions} == {CONTAINER["imo"], BULKER["imo"]}


def test_no_intervals_and_no_headings_are_no_fault(weather):
    assert estimate(track(BULKER["imo"]).astype({"phase": "category"})[:0], [weather]).empty
    found = estimate(track(BULKER["imo"], heading_deg=np.nan, course_deg=np.nan), [weather])
    assert (found["iso_fuel_t"] > 0).all()
    assert not found[["iso_wind_t", "iso_current_t", "iso_weather_hours"]].any(axis=None)


def test_row_order_and_threads_change_no_digit(weather):
    intervals = pd.concat([track(CONTAINER["imo"]), track(BULKER["imo"])])
    shuffled = intervals.sample(frac=1, random_state=0)
    assert estimate(shuffled, [weather], threads=2).equals(estimate(intervals, [weather]))


def test_a_leg_across_the_antimeridian_has_the_weather_there(tmp_path):
    strip = dataset(lon=np.arange(175.0, 186), swh=3, mwp=8, mwd=90)
    intervals = track(BULKER["imo"], noise=0)
    intervals["lon"] = (intervals["lon"] + 197.07 + 180) % 360 - 180
    found = estimate(intervals, [saved(strip, tmp_path / "pacific.nc")])
    assert (found["iso_waves_t"] > 0).all()


def test_the_fingerprint_follows_the_weather_the_edition_and_the_settings(weather):
    def fingerprint(sha256="a", **settings):
        return prepare(SHIPS, {weather: sha256}, Settings(**settings))[0].fingerprint

    changes = [{"sha256": "b"}, {"run": {"method": "iso15016-2002"}}, {"iso": {"waves": "snnm"}}]
    assert len({fingerprint(**change) for change in [{}, *changes]}) == 4
    assert fingerprint(run={"method": "iso15016"}, iso={"weather_cache_mb": 9}) == fingerprint()
