"""`aisfuel backtest`, and the readers of ship-years and of EU MRV."""

import json

import pandas as pd
import pytest
from pytest import approx

from aisfuel.schemas.settings import Settings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.peers.mrv import read_mrv
from tests.reconcile.fleets import Outcome, fleet

EXPECTED = ["expected_fuel_t", "expected_low_t", "expected_high_t"]
HISTORY = ["history_fuel_t", "history_low_t", "history_high_t"]


@pytest.fixture(scope="module")
def run():
    return Outcome("auto", **fleet(70))


@pytest.fixture
def predict(cli, tmp_path):
    def backtest(rows, fit=None):
        rows.to_csv(tmp_path / "rows.csv", index=False)
        words = ["backtest", tmp_path / "rows.csv", "--out", tmp_path / "out.csv"]
        if fit is not None:
            fit.to_csv(tmp_path / "fit.csv", index=False)
            words += ["--fit", tmp_path / "fit.csv"]
        status, _, err = cli(*words)
        assert status == 0, err
        return pd.read_csv(tmp_path / "out.csv")

    return backtest


def test_the_backtest_measures_the_model_that_a_run_uses(run, predict):
    rows = run.all.ship_years.sample(frac=1, random_state=0)
    out = predict(rows)
    assert list(out.columns) == [*rows.columns, *EXPECTED, *HISTORY, "expected_basis"]
    assert list(out["imo"]) == list(rows["imo"])
    assert out[EXPECTED].to_numpy() == approx(run.verdicts.loc[rows["imo"], EXPECTED], abs=1e-3)


def test_with_fit_neither_a_rows_fuel_nor_its_neighbours_are_read(run, predict):
    rows, fit = run.all.ship_years[:10], run.all.ship_years[10:]
    whole = predict(rows, fit)[EXPECTED]
    alone = predict(rows[:1].drop(columns=["reported_fuel_t", "imo"]), fit)[EXPECTED]
    assert list(alone.iloc[0]) == approx(list(whole.iloc[0]))


@pytest.mark.parametrize("value", [None, 0.01, 1e7])
def test_a_blank_or_absurd_particular_does_not_wreck_a_prediction(run, predict, value):
    years = run.all.ship_years.drop(columns=["imo4_fuel_t", "physics_fuel_t"])
    fields = ["dwt", "gt", "built", "design_draught_m", "service_speed_kn", "main_engine_kw"]
    fields += ["sfoc_g_kwh", "lpp_m", "mean_draught_m"]
    rows = years.iloc[[0] * (len(fields) + 1)].astype(object).reset_index(drop=True)
    for place, field in enumerate(fields, start=1):
        rows.loc[place, field] = value and (round(value) if field == "built" else value)
    fuel_t = predict(rows, years)["expected_fuel_t"]
    assert list(fuel_t) == approx([fuel_t[0]] * len(rows), rel=0.12)


def test_a_blank_sum_is_worked_out_from_the_others(run, predict):
    years = run.all.ship_years.drop(columns=["imo4_fuel_t", "physics_fuel_t"])
    fields = ["hours", "sea_hours", "distance_nm", "mean_sea_speed_kn", "cube_hours", "load_hours"]
    fields += ["aux_boiler_fuel_t", "filled_hours", "year"]
    rows = years.iloc[[0] * (len(fields) + 1)].astype(object).reset_index(drop=True)
    for place, field in enumerate(fields, start=1):
        rows.loc[place, field] = None
    fuel_t = predict(rows, years)["expected_fuel_t"]
    assert list(fuel_t) == approx([fuel_t[0]] * len(rows), rel=0.12)


def test_a_row_with_no_fuel_and_no_engine_gets_the_reference_fleets_figure(predict):
    """The CII's reference line for a bulk carrier (MEPC.353(78)) is the median ship of 2019."""
    row = {"ship_type": "bulk_carrier", "dwt": 82_000, "gt": 44_000, "built": 2012}
    out = predict(pd.DataFrame([row | {"sea_hours": 5000, "distance_nm": 56_000, "name": "=1+1"}]))
    by_reference_line_t = 4745 * 82_000**-0.622 * 82_000 * 56_000 / 3.114e6
    assert out.loc[0, "expected_fuel_t"] == approx(by_reference_line_t, rel=0.15)
    assert list(out.loc[0, ["expected_basis", "name"]]) == ["reference_fleet", "'=1+1"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "empty"),
        ("imo,reported_fuel_t\n1,2\n", "sea_hours"),
        ("imo,sea_hours,distance_nm,reported_fuel_t\n1,2,far,4\n", "row 2, column 'distance_nm'"),
        ("imo,sea_hours,distance_nm,reported_fuel_t\n1,2,3,4\n", "is an input"),
    ],
)
def test_bad_input(cli, tmp_path, text, said):
    (path := tmp_path / "rows.csv").write_text(text)
    status, _, err = cli("backtest", path, *(["--out", path] if said == "is an input" else []))
    assert (status, said in err, path.read_text()) == (2, True, text)


@pytest.mark.slow
def test_accuracy_on_real_bulk_carriers(cli, shared):
    _, out, _ = cli("backtest", shared / "real/fuel/bulker_ship_years.csv", "--format", "json")
    got = {row["measure"]: row["value"] for row in json.loads(out)}
    assert got["scored"] == 1422
    assert got["mean_error_percent"] <= 9.6
    assert 87 <= got["inside_range_percent"] <= 93
    assert got["caught_30_percent"] >= 88
    assert got["tainted_error_growth"] <= 1.5


def test_mrv_in_the_layout_of_2024(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    sheets = {
        "Full": [["9000015", 2024, 1200.5], ["9000027", 2024, "Division by zero!"]],
        "Partial": [["9000015", "2024 (1/1 - 14/6)", 500], ["9000039", "2024 (1/1 - 2/2)", 70]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        header = ["IMO Number", "Reporting Period", "Total fuel consumption [m tonnes]"]
        for row in (["Ship"], [], header, *rows):
            sheet.append(row)
    book.save(tmp_path / "mrv.xlsx")
    mrv = read_mrv([tmp_path / "mrv.xlsx"], Settings().input)
    assert mrv.to_numpy().tolist() == [[9000015, 2024, 1200.5], [9000039, 2024, 70]]


def test_a_file_that_is_not_mrv_is_refused(tmp_path):
    (tmp_path / "x.csv").write_text("imo,hfo_t\n9000015,3\n")
    with pytest.raises(InputError, match="no column for year, fuel_t"):
        read_mrv([tmp_path / "x.csv"], Settings().input)


@pytest.mark.parametrize(
    ("year", "ships", "fuel_t"), [(2022, 12_788, 43_176_108), (2023, 12_826, 41_496_650)]
)
def test_emsas_workbooks(shared, year, ships, fuel_t):
    """The counts and sums are those of a plain `pandas.read_excel`."""
    path = shared / f"real/fuel/eu_mrv_{year}.xlsx"
    mrv = read_mrv([path], Settings().input)
    assert (set(mrv["year"]), len(mrv)) == ({year}, ships)
    assert mrv["fuel_t"].sum() == approx(fuel_t, abs=1)
