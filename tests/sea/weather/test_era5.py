"""`aisfuel weather`, against a local stand-in. No test meets the real service."""

from datetime import date

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aisfuel.verification.errors import InputError, MachineError
from aisfuel.verification.sea.weather import era5
from aisfuel.verification.sea.weather.era5 import Download
from tests.sea.weather.data_store import KEY, serving

DAY = date(2025, 3, 1)
TWO_FILES = [Download(term, DAY, DAY, -5, 5, -10, 0) for term in era5.VARIABLES]


@pytest.fixture(autouse=True)
def service(monkeypatch, tmp_path):
    with serving() as server:
        monkeypatch.setenv("CDSAPI_URL", server.url)
        monkeypatch.setenv("CDSAPI_KEY", KEY)
        monkeypatch.setenv("CDSAPI_RC", str(tmp_path / "absent"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server


def cells(rows):
    frame = pd.DataFrame(rows, columns=["day", "south", "west"])
    return frame.assign(day=pd.Timestamp(DAY) + pd.to_timedelta(frame["day"], unit="D"))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.integers(0, 70), st.integers(-18, 17), st.integers(-36, 35)),
        min_size=1,
        max_size=12,
    )
)
def test_a_plan_covers_each_cell_once_and_nothing_is_left_after_it(rows):
    sailed = cells([(day, 5 * row, 5 * column) for day, row, column in rows])
    downloads = era5.plan(sailed, ["other.nc"])
    assert (sum(each.covers(sailed) for each in downloads) == len(era5.VARIABLES)).all()
    assert all(each.first.month == each.last.month for each in downloads)
    assert era5.plan(sailed, [each.name for each in downloads]) == []


def test_a_track_across_the_date_line_does_not_ask_for_the_whole_world():
    downloads = era5.plan(cells([(0, 30, 175), (1, 30, -180)]), [])
    assert {each.area for each in downloads} == {"30N-35N-175E-180E", "30N-35N-180W-175W"}
    assert downloads[0].size_bytes == 11 * 11 * 9 * 3 * 4  # nodes, hours, variables, bytes


@pytest.mark.parametrize("fault", ["failed", "cut short", "archive"])
def test_a_fault_keeps_the_finished_files_and_no_part_of_another(fault, service, tmp_path):
    service.faults[1] = fault
    with pytest.raises(MachineError, match="give the command again"):
        era5.fetch(TWO_FILES, tmp_path / "weather")
    assert [path.name for path in (tmp_path / "weather").iterdir()] == [TWO_FILES[0].name]


def test_a_wrong_or_missing_key_says_how_to_get_one(monkeypatch, tmp_path):
    monkeypatch.setenv("CDSAPI_KEY", "wrong-key")
    with pytest.raises(InputError, match=r"Authentication failed.*cdsapirc"):
        era5.fetch(TWO_FILES, tmp_path)
    monkeypatch.delenv("CDSAPI_KEY")
    with pytest.raises(InputError, match=r"No key.*cdsapirc"):
        era5.fetch(TWO_FILES, tmp_path)


@pytest.mark.slow
def test_the_command_resumes_and_gives_a_run_weather_for_every_hour(cli, service, verify, tmp_path):
    time = pd.date_range("2025-01-30", "2025-02-03", freq="h")
    lon = (170 + 0.2 * pd.RangeIndex(len(time)) + 180) % 360 - 180
    track = {"imo": 9000015, "time": time, "lat": 4.9, "lon": lon, "sog_kn": 12}
    (tmp_path / "ais").mkdir()
    pd.DataFrame(track).to_csv(tmp_path / "ais/track.csv", index=False)
    (tmp_path / "ships.csv").write_text(
        "imo,ship_type,dwt,service_speed_kn,main_engine_kw\n9000015,bulk_carrier,58000,14,9500\n"
    )
    (tmp_path / "reported.csv").write_text("imo,year,hfo_t\n9000015,2025,100\n")

    status, said, _ = cli("weather", tmp_path, "--dry-run")
    assert (status, "8 files" in said, service.jobs) == (0, True, []), said
    verify(tmp_path, store=tmp_path / "store")
    assert service.jobs == []
    assert cli("weather", tmp_path, "--year", 2024)[0] == 2
    service.faults[2] = "failed"
    assert cli("weather", tmp_path)[0] == 1
    assert "6 files" in cli("weather", tmp_path)[1]
    assert "Nothing to fetch" in cli("weather", tmp_path)[1]
    assert len(service.jobs) == 9
    hours = verify(tmp_path).query("SELECT iso_weather_hours, underway_hours FROM activity")
    assert hours.to_numpy()[0].tolist() == pytest.approx([96, 96])
