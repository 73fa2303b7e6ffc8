"""The SQL page only reads, only the store, and only for so long."""

import re
from pathlib import Path

import pytest

from aisfuel.flows.desk import sql
from aisfuel.verification.errors import InputError
from aisfuel.verification.store.confined import example_queries, open_confined_query
from tests.desk.served import submit, words


def test_the_examples_are_the_documented_queries():
    page = (Path(__file__).parents[2] / "docs/queries.md").read_text(encoding="utf-8")
    documented = re.findall(r"^## \d+\. (.*?)\n\n```sql\n(.*?)\n```", page, re.M | re.S)
    assert dict(documented) == example_queries()


def test_every_view_can_be_read_and_has_its_meanings_on_the_page(verified):
    with open_confined_query(verified / "store", "SHOW TABLES") as con:
        assert {name for (name,) in con.fetchall()} == set(sql.VIEWS)
        assert con.execute("FROM positions").fetchone()


@pytest.mark.parametrize(
    "query",
    [
        "FROM read_text('{folder}/ships.csv')",
        "FROM '{folder}/store/../ships.csv'",
        "FROM glob('{folder}/*')",
        "FROM read_text('{folder}/store-2/a.txt')",
        "COPY verdicts TO '{folder}/store/copy.csv'",
        "SET enable_external_access = true",
        "SELECT 1; DROP VIEW verdicts",
        "FROM enable_logging(storage = 'file', storage_path = '{folder}/store/logs')",
    ],
)
def test_a_query_writes_nothing_and_reads_nothing_outside_the_store(verified, query):
    (verified / "store-2").mkdir(exist_ok=True)
    (verified / "store-2/a.txt").write_text("private")
    before = set(verified.rglob("*"))
    with (
        pytest.raises(InputError),
        open_confined_query(verified / "store", query.format(folder=verified)) as con,
    ):
        con.fetchall()
    assert set(verified.rglob("*")) == before


@pytest.mark.slow
def test_the_page_and_its_download_are_bounded_and_say_so(desk, monkeypatch):
    page = desk.get("/2025/sql?example=1")
    assert "2 rows" in words(page) and "Share of the period in intervals" in words(page)
    assert "Only the first 1,000 rows" in words(submit(desk, page, sql="FROM range(1e12::BIGINT)"))
    download = submit(desk, page, "csv", sql="SELECT name FROM verdicts WHERE name LIKE '=%'")
    assert download.text.split() == ["name", "'=1+1"]

    monkeypatch.setitem(sql.ROWS, "csv", 10)
    assert "more than 10 rows" in words(submit(desk, page, "csv", sql="FROM range(11)"))
    monkeypatch.setattr(sql, "SECONDS", 1)
    endless = "SELECT sum(hash(range)) FROM range(1e15::BIGINT)"
    assert "stopped after 1 seconds" in words(submit(desk, page, sql=endless))
