"""What letters and Statements say, and who may have a Statement."""

import csv
from dataclasses import replace
from datetime import UTC, date, datetime

import openpyxl
import pytest

from aisfuel.schemas.reported import REPORTED, SOURCE
from aisfuel.schemas.settings.report import ReportSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.report.documents import statements
from aisfuel.verification.report.documents.letters import letter_of_inquiry, without_estimates
from aisfuel.verification.report.exports import appendix_ix
from aisfuel.verification.report.render.html import render
from aisfuel.verification.report.results import (
    current_run_id,
    fleet_query,
    open_run,
    read_ships,
    rows,
)
from tests.season.fleet import HONEST, LATE, RATED_D, RATED_E, REGISTER, UNDERSTATER

pytestmark = pytest.mark.slow

TODAY = datetime(2026, 5, 4, tzinfo=UTC)


@pytest.fixture(scope="module")
def run(april):
    with open_run(april / "store", current_run_id(april / "store", [], 2025)) as opened:
        yield opened


@pytest.fixture(scope="module")
def ships(run):
    return {ship.imo: ship for ship in read_ships(*run, list(REGISTER))}


def decided(ship, decision="accepted", changed=None):
    made = {"decision": decision, "decided_by": "Desk 4", "decided_at": TODAY}
    return replace(ship, decisions=[made | {"stale": bool(changed), "changed": changed}])


def text(document):
    return render("page.html", document=document).partition("<body")[2]


def issued(ship, plan=None):
    made = statements.Issue("2025-0001", TODAY.date(), "Desk 4", plan)
    return text(statements.statement_of_compliance(decided(ship), ReportSettings(), made))


def test_a_letter_gives_the_range_only_if_the_setting_asks(ships):
    ship = ships[UNDERSTATER]
    figures = [f"{ship.verdict[f'expected_{end}_t']:,.0f}" for end in ("low", "high")]
    plain, open_ = (
        text(letter_of_inquiry(ship, ReportSettings(letter_ranges=shown)))
        for shown in (False, True)
    )
    assert "fuel is less than" in plain and not any(t in plain for t in [*figures, "6,279"])
    assert all(tonnes in open_ for tonnes in figures)


@pytest.mark.parametrize(
    ("code", "message", "kept"),
    [
        ("fuel_below_history", "It is 20% below the 777 t predicted.", "earlier years"),
        ("fuel_below_own_distance", "It is 20% below the 777 t of such a ship.", "same report"),
        ("sailing_not_reported", "At sea in July: 900 nm. That is 777 t of fuel.", "July: 900 nm."),
        (
            "voyages_missing",
            "Miles are short. Its fuel is 777 t short. See St. John's.",
            "St. John",
        ),
        ("distance_below_ais", "It is below AIS; 777 nm to 900 nm would fit.", "below AIS."),
    ],
)
def test_no_finding_takes_an_estimate_into_a_letter(code, message, kept):
    said = without_estimates(code, message)
    assert kept in said and "777" not in said


def test_a_consistent_ship_gets_a_letter_only_for_what_its_statement_needs(ships):
    assert "plan of corrective actions" in text(letter_of_inquiry(ships[RATED_E], ReportSettings()))
    with pytest.raises(InputError, match="nothing to ask"):
        letter_of_inquiry(ships[HONEST], ReportSettings())


@pytest.mark.parametrize(
    ("imo", "decision", "changed", "reason"),
    [
        (HONEST, "rejected", None, "was rejected"),
        (HONEST, "accepted", "its AIS", "changed since: its AIS"),
        (HONEST, "corrected", None, "have not changed"),
        (UNDERSTATER, "corrected", None, "have not changed"),
        (RATED_E, "accepted", None, "rates E, so a corrective action plan is due"),
    ],
)
def test_what_stands_in_the_way_of_a_statement(ships, imo, decision, changed, reason):
    found = statements.obstacle(decided(ships[imo], decision, changed))
    assert reason in found and "2025" in found


def test_accepted_overrules_a_review(ships):
    assert statements.obstacle(decided(ships[UNDERSTATER])) is None


def test_a_statement_says_that_no_plan_is_required_only_where_that_is_known(ships):
    assert "plan is not required" in issued(ships[HONEST])
    assert "☐ yes" in issued(ships[RATED_D])  # its two earlier ratings are not on file
    third_d = replace(ships[RATED_D], findings=[{"code": "corrective_plan_due"}])
    assert "third year running" in statements.obstacle(decided(third_d))
    for ship in (third_d, ships[RATED_E]):
        draft = text(statements.statement_of_compliance(decided(ship), ReportSettings()))
        final = issued(ship, "Plan 7")
        assert "Plan 7" in final and "not required" not in draft + final


def test_a_part_year_has_no_cii_and_runs_from_its_issue(ships):
    (report,) = ships[HONEST].reported
    half = replace(
        ships[HONEST], reported=[report | {"end_time": datetime(2025, 7, 1, tzinfo=UTC)}]
    )
    assert "No operational CII" in issued(half) and "3.86" not in issued(half)
    assert statements.valid_until(half, date(2026, 1, 5)) == date(2028, 5, 31)  # regulation 9.12
    assert statements.valid_until(ships[HONEST], date(2026, 1, 5)) == date(2027, 5, 31)
    assert "port of registry" in statements.warnings(half)[0]


def test_the_export_has_every_field_of_a_report_and_a_mark_for_excel_on_request(run):
    con, _ = run
    verdicts = rows(con, fleet_query())
    plain = appendix_ix(con, verdicts)
    exported = {int(row["imo"]): row for row in csv.DictReader(plain.splitlines())}
    assert set(exported) == set(REGISTER) - {LATE}
    assert set(REPORTED.columns) - set(exported[HONEST]) == {"start_time", "end_time", *SOURCE}
    assert (exported[RATED_E]["corrected_rating"], exported[HONEST]["name"]) == ("E", "Ærø")
    assert appendix_ix(con, verdicts, bom=True).encode() == b"\xef\xbb\xbf" + plain.encode()


def test_the_workbook_opens_on_the_overview(april):
    book = openpyxl.load_workbook(april / "reports/fleet-2025.xlsx")
    assert (book.active.title, book.sheetnames[0]) == ("Overview", "verdicts")
    first = {head.value: cell.value for head, cell in zip(*book.active[1:2], strict=True)}
    assert (first["Ship"], first["Company"]) == ("Short Measure", "South Line")
    assert (first["Verdict"], first["Fuel reported, t"]) == ("Review", 3600)
