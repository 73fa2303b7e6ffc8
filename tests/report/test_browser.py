"""The pages as a reader meets them: opened from a file, in Chromium."""

import re
import shutil
from pathlib import Path

import pytest

from tests.report.fleet import FORMULA, KOREAN, NAMES, SCRIPT, TYPST

playwright = pytest.importorskip("playwright.sync_api", reason="needs the dev extra")


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        found = shutil.which("chromium") or shutil.which("chromium-browser")
        if not found and not Path(driver.chromium.executable_path).exists():
            pytest.skip("needs Chromium on PATH, or `playwright install chromium`")
        quiet = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
        yield driver.chromium.launch(executable_path=found, args=quiet)


@pytest.fixture
def page(browser):
    """Fails the test on a console error, a dialog, or a request for anything but a page."""
    page, faults = browser.new_page(offline=True), []
    page.on("console", lambda m: faults.append(m.text) if m.type == "error" else None)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda r: None if _is_page(r) else faults.append(r.url))
    yield page
    page.close()
    assert faults == []


def _is_page(request):
    return request.url.startswith("file:") and request.is_navigation_request()


def listed(page):
    return page.locator("#ships tbody a").all_text_contents()


def test_filter_sort_search_and_follow_a_link(page, verified):
    page.goto((verified / "reports/fleet-2025.html").as_uri())
    assert sorted(listed(page)) == sorted(NAMES.values())

    page.click(".counts button[value=review]")
    assert set(listed(page)) == {NAMES[SCRIPT], NAMES[TYPST]}
    page.select_option("#verdict", "consistent")
    assert set(listed(page)) == {NAMES[FORMULA], NAMES[KOREAN]}
    page.select_option("#verdict", "")

    for first in ("106", "4,000"):  # by value, with the blank last both ways
        page.get_by_role("button", name="Reported, t").click()
        figures = page.locator("#ships tbody td:nth-child(4)").all_text_contents()
        assert (figures[0], figures[-1]) == (first, "–")

    page.fill("#search", "sjoo")
    assert listed(page) == ["Ærø Sjöö Þór"]
    page.fill("#search", str(SCRIPT))
    page.click("#ships tbody a")
    playwright.expect(page.locator("h1")).to_have_text(NAMES[SCRIPT])
    playwright.expect(page.locator(".uplot canvas")).to_have_count(3)
    page.click("nav a")
    playwright.expect(page.locator("h1")).to_have_text("Fuel reports for 2025")


def test_every_page_fits_a_phone_and_keeps_its_name_as_text(page, verified):
    page.set_viewport_size({"width": 360, "height": 740})
    for imo, name in NAMES.items():
        page.goto((verified / f"reports/ships/{imo}-2025.html").as_uri())
        assert page.text_content("h1") == name
        assert page.title().startswith(name)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.goto((verified / "reports/fleet-2025.html").as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_verdict_reason_and_request_are_on_a_phones_first_screen(page, verified):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto((verified / f"reports/ships/{SCRIPT}-2025.html").as_uri())
    banner = page.locator(".banner").first
    for words in ("Review", "50% below", "Ask for: Bunker delivery notes"):
        assert words in banner.inner_text()
    playwright.expect(banner).to_be_in_viewport(ratio=1)


def test_no_table_is_clipped_on_a_phone(page, verified):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto((verified / f"reports/ships/{TYPST}-2025.html").as_uri())
    overhang = "boxes => boxes.map(box => box.scrollWidth - box.clientWidth)"
    assert page.locator("[id^=estimates] .scroll:visible").count()
    assert max(page.locator(".scroll:visible").evaluate_all(overhang)) <= 1


def test_brush_hover_and_go_to_a_gap_on_the_offline_page(page, verified):
    page.goto((verified / f"reports/ships/{TYPST}-2025.html").as_uri())
    status, scale = page.locator("[data-part=status]"), page.locator(".leaflet-control-scale")
    assert status.inner_text().startswith("1 Jan 2025 00:00 to 11 Jan 2025 00:00 UTC")
    whole_nm = float(scale.inner_text().split()[0])

    plot = page.locator(".explorer .u-over")
    width = plot.bounding_box()["width"]
    at = [{"x": share * width, "y": 20} for share in (0.15, 0.25)]  # of ten days
    plot.drag_to(plot, source_position=at[0], target_position=at[1])
    assert re.match(r"2 Jan 2025 1[12]:\d\d to 3 Jan 2025 1[12]:\d\d UTC", status.inner_text())
    assert float(scale.inner_text().split()[0]) < whole_nm / 4

    page.locator("[data-part=map]").hover()  # the middle of the map is the middle of the span
    assert re.match(r"[23] Jan 2025 .* UTC\n12.0 kn", page.inner_text(".readout"))

    page.get_by_role("button", name="Gaps").click()
    page.get_by_role("button", name="filled").click()
    assert status.inner_text().startswith("5 Jan 2025 04:00 to 6 Jan 2025 04:00 UTC")
    page.get_by_role("button", name="Show the whole track").first.click()
    assert status.inner_text().startswith("1 Jan 2025 00:00 to 11 Jan 2025 00:00 UTC")
