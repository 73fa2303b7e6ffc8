"""The manual is true of the product."""

import json
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from aisfuel.flows.cli.main import COMMANDS
from aisfuel.schemas.table import sql_types

ROOT = Path(__file__).parents[1]
GENERATOR = runpy.run_path(str(ROOT / "docs" / "generate.py"))
QUERIES = re.findall(r"```sql\n(.*?)```", (ROOT / "docs/queries.md").read_text(), re.DOTALL)
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


DUCKDB_ALONE = """
import duckdb, json, sys
con = duckdb.connect(sys.argv[1], read_only=True)
con.execute("SET TimeZone = 'UTC'")
print(json.dumps([con.sql(query).to_arrow_table().to_pylist() for query in sys.argv[2:]]))
"""


def test_the_generated_pages_are_current():
    for path, text in GENERATOR["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run `make docs`"


def test_the_dictionary_has_every_view_with_its_columns_and_types(sample):
    schemas = GENERATOR["schemas_of"](" ".join(GENERATOR["VIEWS"].values()))
    assert set(sample.query("SHOW TABLES")["name"]) == {schema.name for schema in schemas}
    for schema in schemas:
        described = sample.query(f"DESCRIBE {schema.name}")
        types = described["column_type"].replace("TIMESTAMP WITH TIME ZONE", "TIMESTAMPTZ")
        found = dict(zip(described["column_name"], types, strict=True))
        assert found == sql_types(schema) | {"year": "BIGINT", "run_id": "VARCHAR"}, schema.name


def test_each_query_answers_alike_in_aisfuel_and_in_duckdb_alone(sample, cli):
    command = [sys.executable, "-c", DUCKDB_ALONE, sample.store / "catalog.duckdb", *QUERIES]
    answers = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    assert len(answers) >= 10
    for query, rows in zip(QUERIES, answers, strict=True):
        assert rows, query
        assert (
            json.loads(cli("query", query, "--store", sample.store, "--format", "json")[1]) == rows
        )
    assert all(row["intervals_t"] == row["verdict_t"] for row in answers[-1])


def test_the_reference_lists_every_command():
    listed = re.findall(r"^\| `aisfuel (\w+)", (ROOT / "docs/reference.md").read_text(), re.M)
    assert sorted(listed) == sorted(COMMANDS)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.M)
            slugs = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
            assert anchor in slugs, f"{target}#{anchor}"
