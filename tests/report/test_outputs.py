import csv
import json
import re
import shutil
from datetime import timedelta

import openpyxl
import pytest
import typst

from aisfuel.schemas.settings.report import ReportSettings
from aisfuel.verification.report import write
from aisfuel.verification.report.documents.statements import statement_of_compliance
from aisfuel.verification.report.render import pdf, xlsx
from aisfuel.verification.report.render.html import write_html
from aisfuel.verification.report.results import current_run_id, open_run, read_ships
from aisfuel.verification.report.ship.page import ship_document
from aisfuel.verification.sql import connect
from tests.report.fleet import (
    CUBE_FUEL_T,
    FORMULA,
    KOREAN,
    NAMES,
    NORDIC,
    SCRIPT,
    SILENT,
    START,
    TYPST,
)


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {int(row["imo"]): row for row in csv.DictReader(file)}


def read_ship(folder, imo):
    with open_run(folder / "store", current_run_id(folder / "store", [], None)) as (con, run):
        return next(read_ships(con, run, [imo]))


def words(path):
    html = re.sub(r"<(script|style).*?</\1>", "", path.read_text(encoding="utf-8"), flags=re.S)
    return " ".join(re.sub(r"<[^>]*>", " ", html).split())


def test_a_ships_page_gives_the_figures_and_marks_what_is_assumed(verified):
    text = words(verified / f"reports/ships/{SCRIPT}-2025.html")
    assert "Cube law Main engine 172 86.0 −50%" in text
    assert "All records 241 100.0%" in text
    assert re.search(r"Fuel of the auxiliary engines [\w ]+ Assumed:", text)
    assert "MCR of all main engines 8,000 kW Type" in text
    assert str(verified) not in text


def test_a_ship_that_ais_did_not_see_is_not_compared_with_zero(verified):
    text = words(verified / f"reports/ships/{SILENT}-2025.html")
    assert "Distance reported 50,000 nm No AIS figure" in text


def test_the_iso_estimate_is_split_by_cause(verified, tmp_path):
    ship = read_ship(verified, FORMULA)
    parts = {"calm": 160, "wind": 14, "waves": 30, "current": -6, "depth": 2, "fuel": 200}
    ship.activity.update({f"iso_{key}_t": t for key, t in parts.items()}, iso_weather_hours=180)
    text = words(write_html(ship_document(ship), tmp_path / "iso.html"))
    assert (
        "Calm, deep water 160.0 80.0% Wind 14.0 7.0% Waves 30.0 15.0% Current −6.0 −3.0% "
        "Shallow water 2.0 1.0% Main engine 200.0 100.0% There was weather for 75% of the hours"
    ) in text


def test_workbook_has_text_units_and_frozen_headers(verified):
    book = openpyxl.load_workbook(verified / "reports/fleet-2025.xlsx")
    assert book.sheetnames[:3] == ["verdicts", "findings", "voyages"]
    for sheet in book:
        assert sheet.freeze_panes.endswith("2")
        assert all(cell.data_type != "f" for row in sheet for cell in row)
    head, *rows = book["verdicts"].values
    ships = {row[0]: dict(zip(head, row, strict=True)) for row in rows}
    assert {imo: ship["name"] for imo, ship in ships.items()} == NAMES
    assert ships[FORMULA]["cube_fuel_t (t)"] == pytest.approx(CUBE_FUEL_T)
    assert ships[NORDIC]["reported_fuel_t (t)"] is None
    head, first, *_ = book["voyages"].values
    voyage, start = dict(zip(head, first, strict=True)), START.replace(tzinfo=None)
    assert voyage["start_time (UTC)"] == start
    assert voyage["end_time (UTC)"] == start + timedelta(days=10)


def test_any_text_and_number_reads_back_from_a_workbook(tmp_path):
    texts = [" a & <b> ", "]]></t>", "한\n글", "a\x00b\x1b", "https://example.invalid", None]
    numbers = [1e-300, -0.1, 1.7e308, float("nan"), float("inf"), None]
    columns = [xlsx.Column(n, t, n, 9, "General") for n, t in [("a", "VARCHAR"), ("b", "DOUBLE")]]
    with connect() as con:
        con.execute("CREATE TABLE t AS SELECT unnest(?) AS a, unnest(?) AS b", [texts, numbers])
        xlsx.write_xlsx(con, [xlsx.Sheet("t", "t", columns, 0)], tmp_path / "t.xlsx")
    texts[3] = "a b "
    expected = list(zip(texts, [*numbers[:3], None, None], strict=False))
    assert list(openpyxl.load_workbook(tmp_path / "t.xlsx")["t"].values)[1:6] == expected


def test_rows_beyond_excels_limit_go_on_to_another_sheet(folder, cli, monkeypatch):
    monkeypatch.setattr(xlsx, "ROWS_A_SHEET", 4)
    cli("report")
    book = openpyxl.load_workbook(folder / "reports/fleet-2025.xlsx")
    found = [cell.value for name in ("verdicts", "verdicts 2") for cell in book[name]["A"][1:]]
    assert sorted(found) == sorted(NAMES)


def test_csv_is_ranked_and_holds_no_formula(verified):
    ships = read_csv(verified / "reports/fleet-2025.csv")
    assert [ship["rank"] for ship in ships.values()] == list("123456")
    assert ships[FORMULA]["name"] == "'=1+1" and ships[KOREAN]["name"] == NAMES[KOREAN]


def test_json_for_each_ship(folder, cli):
    _, out, _ = cli("report", "--format", "json")
    ships = [json.loads((folder / line).read_bytes()) for line in out.splitlines()]
    assert {ship["imo"]: ship["name"] for ship in ships} == NAMES
    (ship,) = (ship for ship in ships if ship["imo"] == SCRIPT)
    assert ship["verdict"] == "review" and ship["findings"][0]["code"] == "fuel_below_range"
    assert ship["cube_ratio"] == pytest.approx(86 / CUBE_FUEL_T)
    assert str(folder.parent.parent) not in json.dumps(ship)


def test_appendix_ix_has_what_was_reported_and_nothing_assumed(folder, cli):
    cli("report", "--format", "appendix-ix")
    ships = read_csv(folder / "reports/fleet-2025-appendix-ix.csv")
    assert set(ships) == set(NAMES) - {NORDIC}
    keys = ("start_date", "end_date", "hfo_t", "mdo_t", "built", "gt")
    expected = ["01/01/2025", "10/01/2025", "106.0", "", "", "30000.0"]
    assert [ships[SCRIPT][key] for key in keys] == expected


@pytest.mark.parametrize("imo", [SCRIPT, TYPST, FORMULA])
def test_pdf_prints_the_name_and_a_block_to_sign(folder, cli, pdf_text, caplog, imo):
    assert cli("report", imo, "--format", "pdf", "--out", "sent")[0] == 0
    text = pdf_text(folder / f"sent/ships/{imo}-2025.pdf")
    assert text.startswith(NAMES[imo]) and "Signature" in text
    assert int(re.search(r"page 1 of (\d+)", text)[1]) <= 5
    assert "font" not in caplog.text


def test_a_korean_name_prints(folder, cli, pdf_text):
    if "Noto Sans CJK KR" not in typst.Fonts().families():
        pytest.skip("needs the font Noto Sans CJK")
    cli("report", KOREAN, "--format", "pdf")
    assert pdf_text(folder / f"reports/ships/{KOREAN}-2025.pdf").startswith(NAMES[KOREAN])


def test_without_fonts_nordic_prints_and_korean_names_the_font(
    folder, cli, monkeypatch, caplog, pdf_text
):
    monkeypatch.setattr(pdf, "_fonts", lambda: typst.Fonts(include_system_fonts=False))
    assert cli("report", NORDIC, "--format", "pdf")[0] == 0 and not caplog.text
    assert pdf_text(folder / f"reports/ships/{NORDIC}-2025.pdf").startswith(NAMES[NORDIC])
    assert cli("report", KOREAN, "--format", "pdf")[0] == 0
    assert "install Noto Sans CJK" in caplog.text


def test_letters_go_to_ships_under_review_and_do_not_accuse(folder, cli, pdf_text):
    cli("report", "--format", "letter")
    letters = {int(p.name[:7]): pdf_text(p) for p in folder.glob("reports/ships/*-letter.pdf")}
    assert set(letters) == {SCRIPT, TYPST, NORDIC}
    assert "no record of" in letters.pop(NORDIC)
    for imo, text in letters.items():
        assert "DRAFT" in text and f"To: {NAMES[imo]}" in text
        assert "Bunker delivery notes" in text and "no finding that the report is wrong" in text
    editable = (folder / f"reports/ships/{SCRIPT}-2025-letter.html").read_text(encoding="utf-8")
    assert "<script" not in editable

    status, _, err = cli("report", FORMULA, "--format", "letter")
    assert status == 2 and "nothing to ask" in err


def test_pages_can_be_limited_to_ships_under_review(folder, cli):
    def with_pages():
        return {int(path.name[:7]) for path in folder.glob("reports/ships/*.html")}

    (folder / "aisfuel.toml").write_text('[report]\npages = "review"\n')
    cli("report")
    assert with_pages() == {SCRIPT, TYPST}
    fleet = (folder / "reports/fleet-2025.html").read_text(encoding="utf-8")
    assert f"ships/{SCRIPT}" in fleet and f"ships/{KOREAN}" not in fleet
    cli("report", f"IMO {KOREAN}")
    assert with_pages() == {SCRIPT, TYPST, KOREAN}


def test_a_page_that_fails_costs_no_other_and_leaves_no_old_page(folder, cli, monkeypatch):
    whole = write.ship_document
    monkeypatch.setattr(
        write, "ship_document", lambda ship, back: whole(None if ship.imo == TYPST else ship)
    )
    assert cli("report")[0] == 0
    assert len(list(folder.glob("reports/ships/*.html"))) == len(NAMES) - 1
    assert f"The page of IMO {TYPST} failed" in words(folder / "reports/fleet-2025.html")


def test_every_ship_of_the_sample_gets_a_small_page_with_its_ports(sample):
    pages = {int(path.name[:7]): path for path in sample.out.glob("ships/*-2025.html")}
    assert set(pages) == set(sample.verdicts.index)
    assert max(path.stat().st_size for path in pages.values()) < 600_000
    busiest = "SELECT imo, mode(to_port) AS port FROM voyages GROUP BY imo ORDER BY -count(*)"
    imo, port = sample.query(busiest).iloc[0]
    assert port in pages[imo].read_text("utf-8") and "Voyages, summed by route" in words(pages[imo])


def test_a_statement_leaves_the_cii_open_when_the_company_states_another(verified):
    ship = read_ship(verified, SILENT)
    accepted = {"decision": "accepted", "stale": False, "decided_by": "desk", "decided_at": START}
    ship.decisions.append(accepted)
    ship.reported[0]["attained_cii"] = 4.2
    text = repr(statement_of_compliance(ship, ReportSettings()))
    assert "the company states 4.20, but its figures give 4.79" in text and "was 4." not in text


def test_a_store_alone_gives_a_report(verified, cli, tmp_path):
    store = shutil.copytree(verified / "store", tmp_path / "archive/2025")
    status, out, _ = cli("report", SCRIPT, "--store", store, "--out", tmp_path / "out")
    assert (status, out.strip()) == (0, str(tmp_path / f"out/ships/{SCRIPT}-2025.html"))
    assert "Fleet, 2025" not in words(tmp_path / f"out/ships/{SCRIPT}-2025.html")  # no dead link


def test_notes_on_the_models_and_the_cii_stand_beside_their_figures(verified, tmp_path):
    ship = read_ship(verified, FORMULA)
    for code in ("cii_rating_in_doubt", "iso_above_mcr", "shared_mmsi"):
        ship.findings.append({"code": code, "severity": "note", "message": code, "request": None})
    text = words(write_html(ship_document(ship), tmp_path / "notes.html"))
    marks = ("shared_mmsi", "Track", "iso_above_mcr", "Carbon intensity", "cii_rating_in_doubt")
    places = [text.index(mark) for mark in marks]
    assert places == sorted(places)
