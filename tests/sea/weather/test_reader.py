"""Weather files in the forms that suppliers give them."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from aisfuel.schemas.settings.iso import IsoSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.sea.weather import Weather, storage
from tests.sea.weather.files import LAT, LON, TIMES, dataset, saved

NOON = "2025-03-01T12:00"


def slope(hours, lat, lon):
    return 1 + hours / 10 + (lat - 40) / 5 + ((lon + 180) % 360 - 160) / 20


@pytest.fixture
def read(tmp_path):
    def weather(*datasets, **settings):
        files = [saved(each, tmp_path / f"{n}.nc") for n, each in enumerate(datasets)]
        return Weather(files, IsoSettings(**settings))

    return weather


def forecast(data):
    steps = data.assign_coords(step=("time", (TIMES - TIMES[0]).values)).swap_dims(time="step")
    return steps.rename(time="valid_time").assign_coords(time=TIMES[0])


def preliminary(data):
    final = data.time < TIMES[2]
    return xr.concat([data.where(final), data.where(~final)], pd.Index([1, 5], name="expver"))


def climate_data_store(data):
    data = data.rename(time="valid_time").astype("float32")
    data = data.assign_coords(number=0, expver=("valid_time", ["0001"] * len(TIMES)))
    data.swh.attrs = {"units": "m", "standard_name": "unknown", "GRIB_gridType": "regular_ll"}
    data.swh.encoding = {"zlib": True, "chunksizes": (3, 4, 7)}
    return data


FORMS = {
    "compressed ERA5": lambda d: [climate_data_store(d)],
    "plain": lambda d: [d],
    "descending": lambda d: [d.isel(latitude=slice(None, None, -1))],
    "0 to 360": lambda d: [d.assign_coords(longitude=d.longitude % 360)],
    "transposed": lambda d: [d.transpose("longitude", "time", "latitude")],
    "short names": lambda d: [d.rename(latitude="lat", longitude="lon", time="valid_time")],
    "a file a step": lambda d: [d.isel(time=n) for n in (2, 0, 3, 1)],
    "overlapping files": lambda d: [d.isel(time=[0, 1, 2]), d.isel(time=[2, 3])],
    "regions": lambda d: [d.isel(longitude=slice(0, 6)), d.isel(longitude=slice(5, None))],
    "forecast": lambda d: [forecast(d)],
    "one member": lambda d: [d.expand_dims(number=[0])],
    "final and preliminary": lambda d: [preliminary(d)],
    "CMEMS": lambda d: [d.rename(swh="VHM0")],
    "GFS": lambda d: [d.rename(swh="HTSGW_surface")],
    "CF": lambda d: [
        d.swh.assign_attrs(standard_name="sea_surface_wave_significant_height").rename("x")
    ],
    "centimetres": lambda d: [(d.swh * 100).assign_attrs(units="cm")],
    "with rain": lambda d: [d.assign(tp=d.swh.assign_attrs(units="m"))],
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_a_linear_field_exactly(read, form):
    uniform = np.random.default_rng(0).uniform
    hours, lat, lon = uniform(0, 18, 200), uniform(40, 45, 200), uniform(-20, -10, 200)
    weather = read(*FORMS[form](dataset(swh=slope)))
    found = weather.sample(TIMES[0] + pd.to_timedelta(hours, "h"), lat, lon).wave_height_m
    assert found == pytest.approx(slope(hours, lat, lon), rel=1e-5)


def test_outside_the_files_nothing_is_known(read):
    later = dataset(TIMES + pd.Timedelta(days=10), swh=2)
    weather = read(dataset(swh=2), later)
    assert np.isnan(weather.sample(NOON, [39.9, 42, 42], [-15, -9.9, 165]).wave_height_m).all()
    times = ["2025-02-28T22:00", "2025-03-01T18:30", "2025-03-05T00:00", "2025-03-11T03:00"]
    assert list(np.isnan(weather.sample(times, 42, -15).wave_height_m)) == [1, 0, 1, 0]


@pytest.mark.parametrize(
    ("lon", "at"),
    [
        (np.arange(0.0, 360), -0.5),
        (np.arange(-180.0, 180), 179.5),
        (np.array([178.0, 179, -180, -179]), 179.5),
        (np.array([0.0, 1, 358, 359]), -0.5),
    ],
)
def test_the_seam_of_a_grid_is_interpolated_across(read, lon, at):
    weather = read(dataset(lon=lon, swh=lambda h, lat, lon: 1 + lon % 2))
    assert weather.sample(NOON, 42, [at, at + 360]).wave_height_m == pytest.approx(1.5)


def test_land_is_left_out_of_the_interpolation(read):
    weather = read(dataset(swh=lambda h, lat, lon: np.where(lon > -15, np.nan, 3.0)))
    coast, inland = weather.sample(NOON, 42, [-14.2, -13.5]).wave_height_m
    assert coast == pytest.approx(3)
    assert np.isnan(inland)


@pytest.mark.parametrize(
    "packing",
    [
        {"dtype": "int16", "scale_factor": 0.001, "add_offset": 20.0, "_FillValue": -18000},
        {"dtype": "int8", "scale_factor": 0.02, "_Unsigned": "true", "_FillValue": -1},
        {"dtype": "float32", "_FillValue": 1e20},
        {"dtype": "float32", "_FillValue": None, "missing_value": 9.9},
    ],
)
def test_packed_values_are_unpacked_and_their_fill_is_missing(read, packing):
    data = dataset(swh=lambda h, lat, lon: np.where(lon > -15, np.nan, 3.0))
    data.swh.encoding = packing
    found = read(data).sample(NOON, 42, [-14.5, -12]).wave_height_m
    assert found == pytest.approx([3, np.nan], rel=1e-5, nan_ok=True)


def test_an_undeclared_fill_value_is_missing(read):
    assert np.isnan(read(dataset(swh=9999)).sample(NOON, 42, -15).wave_height_m)


@pytest.mark.parametrize(("standard_name", "turn"), [("from", 0), ("to", 180)])
def test_directions_are_interpolated_as_vectors(read, standard_name, turn):
    attrs = {"standard_name": f"sea_surface_wave_{standard_name}_direction"}
    weather = read(dataset(mwd=(lambda h, lat, lon: (350 + 40 * (lon % 2) + turn) % 360, attrs)))
    assert weather.sample(NOON, 42, -14.5).wave_from_deg == pytest.approx(10, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "over_t1"), [("VTM01", 1), ("VTPK", 1.296), ("mwp", 1.111), ("VTM02", 0.920)]
)
def test_each_period_becomes_t1(read, name, over_t1):
    weather = read(dataset(**{name: 8 * over_t1}))
    assert weather.sample(NOON, 42, -15).wave_period_s == pytest.approx(8)


def test_wind_by_speed_and_direction_and_from_another_height(read):
    polar = dataset(wind_speed=(20, {"units": "knots"}), wind_from_direction=90)
    found = read(polar).sample(NOON, 42, -15)
    assert (found.wind_east_m_s, found.wind_north_m_s) == pytest.approx((-10.289, 0), abs=1e-3)
    aloft = dataset(eastward_wind=10, northward_wind=0).expand_dims(height=[100.0])
    assert read(aloft).sample(NOON, 42, -15).wind_east_m_s == pytest.approx(10 * 0.1 ** (1 / 7))


def test_the_sea_is_read_at_its_surface_and_in_celsius(read):
    levels = [dataset(uo=u, vo=0, thetao=(t, {"units": "K"})) for u, t in ((0.1, 277), (0.7, 293))]
    found = read(xr.concat(levels, pd.Index([900.0, 0.5], name="depth"))).sample(NOON, 42, -15)
    assert (found.current_east_m_s, found.water_temperature_c) == pytest.approx((0.7, 19.85), 1e-4)


@pytest.mark.parametrize(("name", "value"), [("deptho", 30), ("elevation", -30)])
def test_bathymetry_holds_at_any_time(read, name, value):
    weather = read(dataset(**{name: value}).isel(time=0, drop=True))
    assert weather.sample("1999-01-01", 42, -15).depth_m == pytest.approx(30)


def test_the_finer_grid_wins_where_it_has_a_value(read):
    fine = dataset(lat=LAT[:2] / 2 + 21, lon=LON[:2] / 2 - 5, VHM0=5)
    found = read(dataset(swh=2), fine).sample(NOON, [41.2, 44], -14.8)
    assert found.wave_height_m == pytest.approx([5, 2])


def test_an_incomplete_term_is_reported(read):
    weather = read(dataset(swh=2, mwp=8, u10=1, v10=1))
    assert weather.terms == ["wind"]
    assert "no wave direction" in weather.problems[0].message


def test_only_the_slices_that_a_track_touches_are_read(tmp_path, monkeypatch):
    times = pd.date_range(TIMES[0], periods=96, freq="h")
    world = dataset(times, np.arange(-90.0, 91), np.arange(0.0, 360), swh=2).astype("float32")
    weather, tiles, read_tile = Weather([saved(world, tmp_path / "w.nc")]), [], storage._read
    monkeypatch.setattr(storage, "_read", lambda *at: tiles.append(read_tile(*at)) or tiles[-1])
    assert weather.sample(times[:24], np.linspace(40, 45, 24), 20).wave_height_m == pytest.approx(2)
    assert sum(tile.size for tile in tiles) < world.swh.size / 40


def test_threads_and_copies_agree_under_a_small_cache(read):
    lat, lon = np.linspace(40, 45, 150), np.linspace(-20, -10, 150)
    weather = pickle.loads(
        pickle.dumps(read(dataset(lat=lat, lon=lon, swh=slope), weather_cache_mb=1))
    )
    with ThreadPoolExecutor(4) as pool:
        for found in pool.map(lambda _: weather.sample(NOON, lat[:, None], lon), range(8)):
            assert np.allclose(found.wave_height_m, slope(12, lat[:, None], lon), rtol=1e-5)


def test_a_rewritten_file_is_read_anew(read):
    heights = [read(dataset(swh=h)).sample(NOON, 42, -15).wave_height_m for h in (2, 3)]
    assert heights == pytest.approx([2, 3])


def curvilinear(data):
    lon, lat = np.meshgrid(LON, LAT)
    grid = data.rename(latitude="y", longitude="x").drop_vars(["x", "y"])
    return grid.assign_coords(lat=(("y", "x"), lat + lon / 10), lon=(("y", "x"), lon))


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (curvilinear, "projected, curvilinear or unstructured"),
        (lambda d: d.rename(latitude="y", longitude="x"), "has no latitude"),
        (lambda d: d.drop_vars("latitude"), "has no latitude"),
        (lambda d: d.assign_coords(latitude=LAT * 1e5), "not in degrees"),
        (lambda d: d.isel(latitude=[0]), "an area, not a point"),
        (lambda d: d.assign_coords(time=np.arange(4)), "no time that can be placed"),
        (lambda d: d.rename(swh="t2m"), "it has t2m"),
        (lambda d: d.swh.assign_attrs(units="fathom"), "'fathom'"),
        (lambda d: d.expand_dims(number=[0, 1]), "2 values of `number`"),
        (lambda d: d.rename(swh="sst"), "`sst` has no units"),
    ],
)
def test_what_cannot_be_placed_is_refused_with_the_reason(read, spoil, reason):
    with pytest.raises(InputError, match=rf"0\.nc: .*{reason}"):
        read(spoil(dataset(swh=2)))


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_64BIT"])
@pytest.mark.parametrize("kept", [0, 0.02, 0.6])
def test_a_broken_download_is_refused(tmp_path, form, kept):
    file = saved(dataset(swh=slope, mwp=8), tmp_path / "w.nc", format=form)
    file.write_bytes(file.read_bytes()[: int(file.stat().st_size * kept)])
    with pytest.raises(InputError, match=r"w\.nc: .*Download it again"):
        Weather([file])


def test_grib_is_read(tmp_path):
    eccodes = pytest.importorskip("eccodes")
    with (tmp_path / "era5.grib").open("wb") as file:
        for name, base in (("10u", 0), ("10v", 5), ("swh", 1)):
            for hour in (6, 18):
                message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib2")
                keys = {"shortName": name, "dataDate": 20250301, "dataTime": 100 * hour}
                for key, value in keys.items():
                    eccodes.codes_set(message, key, value)
                count = eccodes.codes_get(message, "numberOfPoints")
                lat = eccodes.codes_get_array(message, "latitudes")[:count]
                eccodes.codes_set_values(message, base + hour / 6 + lat / 20)
                eccodes.codes_write(message, file)
                eccodes.codes_release(message)
    found = Weather([tmp_path]).sample(NOON, 41, 11)
    values = found.wind_east_m_s, found.wind_north_m_s, found.wave_height_m
    assert values == pytest.approx((4.05, 9.05, 5.05), abs=1e-3)
    assert [file.name for file in tmp_path.iterdir()] == ["era5.grib"]
