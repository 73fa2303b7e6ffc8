"""The fleet page's warning of missing AIS, and its table."""

import re

import aisfuel
from tests.report.fleet import FORMULA


def page_of(folder):
    return (folder / "reports/fleet-2025.html").read_text(encoding="utf-8")


def test_missing_ais_stands_above_the_ships_with_the_records_by_day(verified):
    """One ship reports the whole year, and the fleet's AIS ends on 11 January."""
    above, below = page_of(verified).split('<table id="ships">')
    assert " to 2025-12-31" in above and "AIS records on each day" in above
    assert " to 2025-12-31" not in below and "AIS records on each day" not in below


def test_with_no_ais_missing_the_ships_come_first(folder):
    reported = folder / "reported.csv"
    reported.write_text(reported.read_text().replace("2025-12-31", "2025-01-10"))
    aisfuel.verify(folder)
    above, below = page_of(folder).split('<table id="ships">')
    assert "AIS records on each day" in below and "AIS is missing" not in above + below


def test_the_table_says_what_the_check_would_catch(verified):
    sql = f"SELECT detectable_percent FROM verdicts WHERE imo = {FORMULA}"
    detectable = aisfuel.query(sql, verified / "store")["detectable_percent"].item()
    (row,) = (line for line in page_of(verified).split("<tr ") if f"ships/{FORMULA}" in line[:200])
    cells = re.findall(r'<td class="r wide">([^<]*)', row)
    assert cells[3] == f"{detectable:.0f}%"
