"""A verifier's season, and the start of the next, through the command line."""

import csv
import hashlib

import pytest

import aisfuel
from tests.flows.conftest import finished, server  # noqa: F401
from tests.season.fleet import (
    HONEST,
    LATE,
    MAIN_T,
    RATED_D,
    RATED_E,
    REGISTER,
    UNDERSTATER,
    report,
    write_ais,
    write_csv,
    write_fleet,
    write_register,
)


def rows(sql):
    return [tuple(row) for row in aisfuel.query(sql, "store").to_numpy(object, na_value=None)]


@pytest.mark.slow
def test_a_season(tmp_path, monkeypatch, cli, pdf_text, server):  # noqa: F811
    folder = write_fleet(tmp_path)
    monkeypatch.chdir(folder)
    reports = folder / "reports"

    def run(*flags):
        status, out, err = finished("run", folder, *flags, env=server.env)
        assert status == 0, err
        return out

    def done(*words):
        status, out, err = cli(*words)
        assert status == 0, err
        return out

    def refused(*words):
        status, _, err = cli(*words)
        assert status == 2
        return err

    # April: one ship is late and one understates. Their letters give no figure to aim at.
    run()
    assert rows("SELECT imo, verdict FROM verdicts WHERE verdict <> 'consistent' ORDER BY imo") == [
        (UNDERSTATER, "review"),
        (LATE, "not_reported"),
    ]
    done("report", "--format", "letter", "--reply-by", "2026-04-30")
    letters = {int(path.name[:7]): path for path in reports.glob("ships/*-letter.pdf")}
    assert set(letters) == {UNDERSTATER, LATE}
    letter = pdf_text(letters[UNDERSTATER])
    assert "To: South Line" in letter and "Bunker delivery notes" in letter
    ((low, expected, high),) = rows(
        "SELECT expected_low_t, expected_fuel_t, expected_high_t FROM verdicts "
        f"WHERE imo = {UNDERSTATER}"
    )
    assert not any(f"{tonnes:,.0f}" in letter for tonnes in (low, expected, high, MAIN_T))
    assert "no record of the 2025" in pdf_text(letters[LATE])

    # Calling the report corrected does not make it so.
    assert "has no decision" in refused("issue", UNDERSTATER)
    done("decide", UNDERSTATER, "corrected", "--reason", "They promise a correction")
    assert "have not changed" in refused("issue", UNDERSTATER)
    assert "have not changed" in refused("report", UNDERSTATER, "--format", "statement")
    done("decide", HONEST, RATED_E, "accepted", "--reason", "Fits the track")

    # May: the correction and the late report arrive beside the first file. A call sign is added.
    write_csv(folder / "reported/may.csv", [report(UNDERSTATER), report(LATE)])
    write_register(folder, call_sign="UT001")
    out = run()
    change = f"Short Measure (IMO {UNDERSTATER}): review -> consistent. Cause: its filing (hfo_t"
    assert change in out and f"Tardy (IMO {LATE}): not_reported -> consistent" in out
    assert done("diff").startswith(f"Verdicts that changed: 2\n  {change}")
    assert "OUT OF DATE" in pdf_text(letters[UNDERSTATER])
    assert rows(f"SELECT version, counts, hfo_t FROM filings WHERE imo = {UNDERSTATER}") == [
        (1, False, 3600),
        (2, True, 6779),
    ]
    assert rows("SELECT imo FROM decisions WHERE stale") == [(UNDERSTATER,)]
    assert "hfo_t from 3,600 to 6,779" in refused("issue", UNDERSTATER)

    # The Statements. 6,779 t × 3.114 / (52,000 t × 105,120 nm) = 3.86 g/t·nm.
    done("decide", UNDERSTATER, "corrected", "--reason", "The new figure fits")
    done("issue", UNDERSTATER, HONEST, "--by", "Desk 4")
    assert "corrective action plan is due" in refused("issue", RATED_E)
    done("issue", RATED_E, "--corrective-plan", "SEEMP III rev. 2")
    statement = pdf_text(reports / f"statements/{UNDERSTATER}-2025-0002.pdf")
    for words in ("No. 2025-0002", "The Maritime Office", "was 3.86 g/dwt·nm", "rated A", "Desk 4"):
        assert words in statement
    assert "DRAFT" not in statement
    statement = pdf_text(reports / f"statements/{RATED_E}-2025-0003.pdf")
    assert "SEEMP III rev. 2" in statement and "not required" not in statement

    done("withdraw", HONEST, "--reason", "Wrong port of registry")
    assert (reports / f"statements/{HONEST}-2025-0001-withdrawn.pdf").exists()
    done("report", "--format", "appendix-ix", "--issued")
    with (reports / "fleet-2025-appendix-ix-issued.csv").open(encoding="utf-8") as file:
        sent = [(int(r["imo"]), r["hfo_t"], r["statement_number"]) for r in csv.DictReader(file)]
    assert sent == [(UNDERSTATER, "6779.0", "2025-0002"), (RATED_E, "6779.0", "2025-0003")]

    # Next year, on the same store. Last year's record stays as it was.
    views = ("filings", "decisions", "statements", "verdicts")
    record = {view: rows(f"FROM {view} WHERE year = 2025 ORDER BY ALL") for view in views}
    write_ais(folder, 2026)
    write_csv(folder / "reported/2026.csv", [report(imo, year=2026) for imo in REGISTER])
    run("--year", 2026)
    assert record == {view: rows(f"FROM {view} WHERE year = 2025 ORDER BY ALL") for view in views}
    assert f"the 2026 report of IMO {UNDERSTATER} has no decision" in refused("issue", UNDERSTATER)
    done("decide", RATED_D, "accepted", "--reason", "Fits the track")
    assert "2026: Statement 2026-0001" in done("issue", "--all")

    assert rows("SELECT imo, year, rating, withdrawn, stale FROM statements ORDER BY number") == [
        (HONEST, 2025, "A", True, False),
        (UNDERSTATER, 2025, "A", False, False),
        (RATED_E, 2025, "E", False, False),
        (RATED_D, 2026, "D", False, False),
    ]
    for file, sha256 in rows("SELECT file, sha256 FROM statements"):
        assert hashlib.sha256((folder / "store" / file).read_bytes()).hexdigest() == sha256
    assert rows(f"SELECT decision, latest, stale FROM decisions WHERE imo = {UNDERSTATER}") == [
        ("corrected", False, True),
        ("corrected", True, False),
    ]
    assert rows(f"SELECT year, version FROM filings WHERE imo = {LATE}") == [(2025, 1), (2026, 1)]
