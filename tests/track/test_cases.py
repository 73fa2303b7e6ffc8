"""Published figures and made-up traps, through the whole product; and real tracks."""

from pathlib import Path

import pandas as pd
import pytest

from tests.benchmarks import gaps

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = [
    pytest.param(folder.name, row, id=f"{folder.name}: {row.case}: {row.field}")
    for folder in sorted(file.parent for file in CASES.glob("*/expected.csv"))
    for row in pd.read_csv(folder / "expected.csv").itertuples()
]
# Yang 2019, Table 8. Its 18th row needs a record that the table does not print.
TABLE_8_G = [
    *(332.68, 365.95, 322.43, 445.83, 308.09, 385.12, 399.04, 478.84, 342.30),
    *(513.45, 342.30, 454.62, 359.13, 462.14, 276.25, 332.68, 320.36),
]


@pytest.fixture(scope="module")
def run(verify):
    runs = {}

    def of(name):
        if name not in runs:
            runs[name] = found = verify(CASES / name, method="cube")
            found.counts = found.query("FROM screening").set_index(["imo", "outcome"])["records"]
        return runs[name]

    return of


@pytest.mark.parametrize(("name", "row"), EXPECTED)
def test_expected(run, name, row):
    if row.field.startswith("screening."):
        found = run(name).counts.get((row.imo, row.field.partition(".")[2]), 0)
    else:
        found = run(name).verdicts.loc[row.imo, row.field]
    if pd.isna(row.tolerance):
        assert str(found) == str(row.expected).removesuffix(".0")
    else:
        assert found == pytest.approx(float(row.expected), rel=row.tolerance, abs=1e-9)


def test_each_row_of_yangs_table_8(run):
    fuel_t = run("yang-table-8").query("FROM intervals ORDER BY start_time")["cube_fuel_t"]
    assert (fuel_t * 1e6).tolist() == pytest.approx(TABLE_8_G, rel=0.0005)


def test_real_tracks(verify, shared):
    verdicts = verify(shared / "real" / "tracks", method="cube").verdicts
    assert verdicts.loc[9144914, "cube_fuel_t"] == pytest.approx(580, rel=0.03)
    assert verdicts.loc[9144914, "ais_distance_nm"] == pytest.approx(6667, rel=0.03)
    assert verdicts.loc[[9277785, 9135652], "verdict"].tolist() == ["review", "not_reported"]


@pytest.mark.slow
def test_two_days_a_week_cut_from_real_tracks(shared, tmp_path):
    errors = gaps.errors(shared / "real" / "tracks", tmp_path)
    assert len(errors) == 15
    assert errors["cube_fuel_t"].abs().mean() <= 0.025
    assert errors["distance_nm"].abs().mean() <= 0.02
