"""The SQL files of the record path, as they stand, on the worked example in the docs."""

import re
from pathlib import Path

import duckdb
import pytest

from aisfuel.schemas.track import INTERVALS, MATCHED, SCREENED

ROOT = Path(__file__).parents[2]
EXAMPLE = (ROOT / "docs" / "record_path.sql").read_text(encoding="utf-8")
READ = re.compile(r"^\.read (.*)$", re.MULTILINE)


def text_of(file):
    return (ROOT / file).read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def example():
    with duckdb.connect() as con:
        yield con.execute(READ.sub(lambda line: text_of(line[1]), EXAMPLE))


def test_each_record_gets_its_outcome(example):
    outcomes = example.execute("SELECT list(outcome ORDER BY record) FROM screened").fetchall()[0][
        0
    ]
    assert outcomes == [
        *("used", "duplicate", "no_speed", "overspeed", "used"),
        *("speed_jump", "used", "position_jump", "berth", "berth"),
    ]


def test_an_hour_at_12_knots_and_half_an_hour_stopped(example):
    minutes = example.execute(
        "SELECT list(hours * 60 ORDER BY start_time) FROM intervals"
    ).fetchall()[0]
    assert minutes[0] == pytest.approx([29, 2, 29, 30])
    sums = "SELECT distance_nm, underway_hours, uncovered_hours, cube_fuel_t FROM activity"
    assert example.execute(sums).fetchall()[0] == pytest.approx(
        (12, 1, 22.5, 0.8**3 * 8000 * 175e-6)
    )


def test_the_relations_have_the_columns_of_their_schemas(example):
    for schema in (MATCHED, SCREENED):
        assert example.view(schema.name).columns == list(schema.columns)
    required = {name for name, column in INTERVALS.columns.items() if not column.nullable}
    assert required <= set(example.view("intervals").columns)


@pytest.mark.parametrize("file", READ.findall(EXAMPLE))
def test_a_file_runs_alone_on_the_inputs_that_it_names_in_any_order(example, file):
    text = text_of(file)
    made = re.findall(r"CREATE OR REPLACE VIEW (\w+)", text)
    header = re.search(r"-- Reads:.*\n(--.*\n)*", text)[0]
    relations = {name for (name,) in example.sql("SHOW TABLES").fetchall()}
    with duckdb.connect(config={"threads": 4}) as alone:
        alone.execute("".join(re.findall(r"^SET .*", EXAMPLE, re.MULTILINE)))
        for name in relations.intersection(re.findall(r"\w+", header)).difference(made):
            alone.register(name, example.sql(f"FROM {name} ORDER BY ALL DESC").to_arrow_table())
        alone.execute(text)
        for name in made:
            found, expected = (
                con.sql(f"FROM {name} ORDER BY ALL").to_arrow_table() for con in (alone, example)
            )
            assert found.equals(expected)
