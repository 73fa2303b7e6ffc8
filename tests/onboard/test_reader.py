"""The log reader, and its fast path."""

import numpy as np
import pandas as pd
import pytest

from aisfuel.schemas.settings import Settings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.onboard import bulk as onboard_bulk
from aisfuel.verification.ingest.onboard.reader import read_log
from aisfuel.verification.onboard import conditions
from tests.onboard.logs import noon_log, save, sensor_log

SETTINGS = Settings()
TOLERANT = Settings(onboard={"max_unreadable": 0.5})


def written(tmp_path, text):
    (tmp_path / "log.csv").write_text(text, encoding="utf-8")
    return tmp_path / "log.csv"


@pytest.fixture(params=["ordinary", "fast"])
def either_path(request, monkeypatch):
    if request.param == "fast":
        monkeypatch.setattr(onboard_bulk, "LARGE_ROWS", 1)
        monkeypatch.setattr(onboard_bulk, "_BATCH_BYTES", 2000)


@pytest.fixture(scope="module")
def truth():
    log = sensor_log(voyages=2, rows=60, apart_days=20)
    return log.assign(time=log["time"].dt.tz_localize("UTC").dt.as_unit("us"))


def times(pattern, zone="UTC"):
    return lambda log: log.assign(time=log["time"].dt.tz_convert(zone).dt.strftime(pattern))


FORMS = {
    "iso": lambda log: log,
    "offset": times("%Y-%m-%dT%H:%M:%S%z", "Asia/Kolkata"),
    "day first": times("%d/%m/%Y %H:%M:%S"),
    "am and pm": times("%m/%d/%Y %I:%M:%S %p"),
    "compact": times("%Y%m%d_%H%M%S"),
    "epoch": lambda log: log.assign(time=log["time"].astype("int64") // 10**6),
    "date apart": lambda log: log.assign(date=log["time"].dt.date, time=log["time"].dt.time),
    "shuffled, with repeats": lambda log: pd.concat([log, log[:9]]).sample(frac=1, random_state=1),
    "synonyms and units": lambda log: log.assign(
        shaft_power_kw=log["shaft_power_kw"] / 1000
    ).rename(
        columns={"shaft_power_kw": "Shaft Power (MW)", "stw_kn": "Log speed", "draught_m": "Draft"}
    ),
}


def assert_same(found, truth):
    pd.testing.assert_frame_equal(found[truth.columns], truth, check_dtype=False)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_log(form, truth, tmp_path, either_path):
    assert_same(read_log(save(FORMS[form](truth), tmp_path / "log.csv"), SETTINGS).frame, truth)


def test_other_files_give_the_same_log(truth, tmp_path, either_path):
    truth.to_csv(tmp_path / "log.csv.gz", index=False, sep=";", decimal=",")
    truth.to_parquet(tmp_path / "zoned.parquet")
    truth.assign(time=truth["time"].dt.tz_localize(None)).to_parquet(tmp_path / "naive.parquet")
    for file in tmp_path.iterdir():
        assert_same(read_log(file, SETTINGS).frame, truth)


def test_faults_are_named_by_their_row(truth, tmp_path, either_path):
    lines = truth[["time", "sog_kn", "draught_m"]].to_csv(index=False).splitlines()
    lines[5:5] = ["", lines[0]]
    lines[20] += ",1"
    lines[100] = lines[100].rsplit(",", 1)[0] + ",ERR"
    lines[101] = lines[101].rsplit(",", 1)[0] + ",-999"
    path = written(tmp_path, "\n".join(["Ship's log", *lines]))
    with pytest.raises(InputError, match=r"(?s)row 22: has 4.*row 102, column 'draught_m': 'ERR'"):
        read_log(path, SETTINGS)
    log = read_log(path, TOLERANT)
    assert log.frame["draught_m"].isna().sum() == 2
    assert "the first in row 103" in " ".join(log.notes)


@pytest.mark.parametrize(
    ("headers", "step", "value", "t_per_day"),
    [
        ("ME consumption (kg/h)", "10s", 1000, 24),
        ("ME consumption (kg)", "1h", 1000, 24),
        ("ME consumption (t/day)", "24h", 20, 20),
        ("ME consumption", "12h", 10, 20),
        ("fuelConsumption", "1h", 20, 20),
        ("main_fuel_t", "1h", 1, 24),
    ],
)
def test_fuel_is_an_amount_or_a_rate_by_its_unit(headers, step, value, t_per_day, tmp_path):
    rows = [f"{time},12,{value}" for time in pd.date_range("2024-01-01", periods=4, freq=step)]
    log = read_log(written(tmp_path, "\n".join([f"time,speed,{headers}", *rows])), SETTINGS)
    assert conditions.fuel_rate(log, conditions.completed(log))[1:] == pytest.approx(t_per_day)


def test_a_missing_report_does_not_stretch_the_next(tmp_path):
    log = read_log(save(noon_log(8).drop(index=4, columns="hours"), tmp_path / "n.csv"), SETTINGS)
    np.testing.assert_equal(conditions.completed(log)["hours"][3:6].to_numpy(), [24, np.nan, 24])


def test_true_wind_follows_from_the_relative_wind(tmp_path):
    text = "time,sog,aws,awa\n2024-01-01 00:00,12,20,53.1301\n2024-01-01 00:01,12,12,0"
    frame = conditions.completed(read_log(written(tmp_path, text), SETTINGS))
    assert frame["wind_speed_kn"].tolist() == pytest.approx([16, 0], abs=1e-4)  # 12, 16, 20
    assert frame["wind_angle_deg"][0] == pytest.approx(90, abs=1e-3)


def test_a_fleet_log_needs_a_ship(tmp_path):
    path = save(noon_log(6).assign(imo=[9000015, 9000027] * 3), tmp_path / "log.csv")
    assert len(read_log(path, SETTINGS, 9000027).frame) == 3
    for imo in (None, 9000039):
        with pytest.raises(InputError, match="--imo"):
            read_log(path, SETTINGS, imo)
