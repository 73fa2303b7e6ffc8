import csv
import json
from concurrent.futures import ThreadPoolExecutor

import duckdb
import openpyxl
import pytest

import aisfuel
from aisfuel.verification.cases.decisions import record
from aisfuel.verification.report.results import current_run_id, rows
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.views import open_store
from tests.report.fleet import FORMULA, KOREAN, NAMES, NORDIC, SCRIPT, SILENT, write_fleet

pytestmark = pytest.mark.slow

REASON = '=SUM(1) <b>BDNs</b> agree; it\'s #panic("y")'


def standing(folder):
    """From the catalog, as another DuckDB client sees it."""
    with duckdb.connect(folder / "store/catalog.duckdb", read_only=True) as con:
        return con.sql("SELECT imo, decision, latest, stale FROM decisions").fetchall()


def page(folder, imo):
    return (folder / f"reports/ships/{imo}-2025.html").read_text(encoding="utf-8")


def test_a_decision_is_recorded_during_a_run_and_shows_everywhere(folder, cli):
    with Store.open(folder / "store").locked("run"):
        status, out, _ = cli("decide", SCRIPT, "accepted", "--by", "Desk 4", "--reason", REASON)
    assert status == 0 and "accepted by Desk 4" in out
    assert standing(folder) == [(SCRIPT, "accepted", True, False)]

    assert "Desk 4" in page(folder, SCRIPT) and "&lt;b&gt;BDNs" in page(folder, SCRIPT)
    reports = folder / "reports"
    assert "Accepted by the verifier" in (reports / "fleet-2025.html").read_text(encoding="utf-8")
    with (reports / "fleet-2025.csv").open(encoding="utf-8-sig") as file:
        decided = {row["imo"]: row["decision"] for row in csv.DictReader(file) if row["decision"]}
    assert decided == {str(SCRIPT): "accepted"}
    cells = openpyxl.load_workbook(reports / "fleet-2025.xlsx")["decisions"][2]
    assert ("s", REASON) in [(cell.data_type, cell.value) for cell in cells]
    cli("report", SCRIPT, "--format", "json")
    (saved,) = json.loads((reports / f"ships/{SCRIPT}-2025.json").read_bytes())["decisions"]
    assert (saved["reason"], saved["decided_by"]) == (REASON, "Desk 4")


def test_decisions_are_only_added_survive_runs_and_go_stale_with_their_ships_inputs(folder, cli):
    cli("decide", SCRIPT, "rejected", "--reason", "no answer")
    (first,) = (folder / "store/decisions").iterdir()
    before = first.read_bytes()
    cli("decide", SCRIPT, KOREAN, "accepted", "--reason", "answered")
    past = current_run_id(folder / "store", [], None)
    write_fleet(folder, main_fuel_t={SCRIPT: 170})
    aisfuel.verify(folder)

    assert first.read_bytes() == before
    assert sorted(standing(folder)) == [
        (SCRIPT, "accepted", True, True),
        (SCRIPT, "rejected", False, True),
        (KOREAN, "accepted", True, False),
    ]
    assert "Stale decision" in page(folder, SCRIPT)
    assert "Stale" not in page(folder, KOREAN)
    status, _, err = cli("report", SCRIPT, "--format", "statement")
    assert status == 2 and "inputs have changed" in err

    cli("report", SCRIPT, "--run", past)
    assert "Past run" not in page(folder, SCRIPT)
    assert b"Past run" in (folder / f"reports/run-{past}/ships/{SCRIPT}-2025.html").read_bytes()


def test_decisions_at_the_same_moment_are_all_kept(folder):
    with open_store(folder / "store") as con:
        verdict = rows(con, f"FROM verdicts WHERE imo = {SCRIPT}")
    store = Store.open(folder / "store")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: record(store, verdict, "accepted", "desk", str(n)), range(4)))
    assert [latest for _, _, latest, _ in standing(folder)] == [False, False, False, True]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((SCRIPT, 9999993, "accepted", "--reason", "x"), "no results for IMO 9999993"),
        ((SCRIPT, "accepted", "--reason", "x", "--year", 2024), "Give --year one of: 2025"),
        ((SCRIPT, "accepted", "--reason", " "), "--reason is blank"),
        ((SCRIPT, "accepted", "--reason", "x", "--by", ""), "--by is blank"),
        ((SCRIPT, NORDIC, "accepted", "--reason", "x"), f"IMO {NORDIC} has no report"),
    ],
)
def test_a_bad_decision_records_nothing(folder, cli, words, message):
    status, _, err = cli("decide", *words)
    assert status == 2 and message in err
    assert not list(folder.glob("store/decisions/*"))


def test_a_decision_stands_when_a_report_cannot_be_rewritten(folder, cli):
    workbook = folder / "reports/fleet-2025.xlsx"
    workbook.unlink()
    workbook.mkdir()
    status, _, err = cli("decide", SCRIPT, "rejected", "--reason", "x")
    assert status == 0 and "the decision is recorded" in err
    assert standing(folder) == [(SCRIPT, "rejected", True, False)]


def test_only_an_accepted_or_corrected_report_gets_a_statement(folder, cli, pdf_text):
    status, _, err = cli("report", SILENT, "--format", "statement")
    assert status == 2 and "has no decision" in err
    cli("decide", SCRIPT, "rejected", "--reason", "x")
    status, _, err = cli("report", SCRIPT, "--format", "statement")
    assert status == 2 and "was rejected" in err

    cli("decide", SILENT, "accepted", "--reason", "x")
    cli("decide", FORMULA, "corrected", "--reason", "x")
    (folder / "aisfuel.toml").write_text('[report]\nstate = "the Republic of Example"\n')
    assert cli("report", "--format", "statement")[0] == 0
    drafts = {int(p.name[:7]): pdf_text(p) for p in folder.glob("reports/ships/*-statement.pdf")}
    assert set(drafts) == {SILENT, FORMULA}
    for imo, text in drafts.items():
        assert "DRAFT" in text and NAMES[imo] in text and "the Republic of Example" in text
    # 4,000 t × 3.114 / (52,000 t × 50,000 nm) = 4.79 g/t·nm; regulation 9.12 gives the expiry.
    assert "was 4.79 g" in drafts[SILENT] and "valid until 31 May 2027" in drafts[SILENT]
    assert "1 Jan 2025 to 10 Jan 2025" in drafts[FORMULA]
    assert "CII is left open" in drafts[FORMULA] and "2027" not in drafts[FORMULA]
