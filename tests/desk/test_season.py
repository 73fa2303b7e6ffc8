"""A real desk on loopback: a case from the queue to its Statement, a run, and a kill."""

import re
import threading
import time
from contextlib import suppress

import httpx
import psutil
import pytest

import aisfuel
from tests.desk.served import client_of, served, submit, words
from tests.report.fleet import NAMES, SCRIPT
from tests.report.test_browser import browser, playwright  # noqa: F401

pytestmark = pytest.mark.slow
CORRECTION = (
    "imo,start_date,end_date,distance_nm,hours_underway,hfo_t,main_hfo_t\n"
    f"{SCRIPT},2025-01-01,2025-01-10,2880,240,192,172\n"
)


class Pointer:
    def __init__(self, page):
        self.page = page

    def press(self, control, key=None):
        control.click()

    def write(self, control, text):
        control.fill(text)


class Keyboard(Pointer):
    """Reaches each control with the Tab key alone."""

    def reach(self, control):
        control.wait_for()
        self.page.wait_for_load_state()
        for _ in range(60):
            if control.evaluate("control => control === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        pytest.fail(f"the Tab key does not reach {control}")

    def press(self, control, key="Enter"):
        is_radio = control.get_attribute("type") == "radio"
        self.reach(self.page.get_by_role("radio").first if is_radio else control)
        while is_radio and not control.is_checked():
            self.page.keyboard.press("ArrowDown")
        if not is_radio:
            self.page.keyboard.press(key)

    def write(self, control, text):
        self.reach(control)
        self.page.keyboard.type(text)


@pytest.mark.parametrize("means", [Pointer, Keyboard])
def test_from_the_queue_to_a_statement_by_a_letter_a_correction_and_a_run(
    browser,  # noqa: F811
    folder,
    tmp_path,
    means,
):
    (correction := tmp_path / "corrected report.csv").write_text(CORRECTION)
    page, faults = browser.new_page(), []
    page.set_default_timeout(60_000)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("filechooser", lambda chooser: chooser.set_files(correction))
    user = means(page)

    def press(role, name):
        user.press(page.get_by_role(role, name=name).first)

    def sees(selector, text, seconds=60):
        shown = playwright.expect(page.locator(selector).first)
        shown.to_contain_text(text, timeout=1000 * seconds)

    with served(folder) as (_, address):
        page.goto(address)
        user.write(page.get_by_label("Search"), str(SCRIPT))
        press("button", "Filter")
        page.wait_for_url(f"**/queue?q={SCRIPT}")
        press("link", NAMES[SCRIPT])
        press("link", "Write the letter")
        user.write(page.get_by_label("Your own paragraph"), "Was a tank left out?")
        press("button", "Mark as sent")
        sees(".steps .state", "Waiting for the company")

        user.press(page.get_by_text("Add a corrected report"))
        user.press(page.get_by_label("Excel or CSV"), "Space")
        playwright.expect(page.get_by_label("Excel or CSV")).to_have_value(re.compile("corrected"))
        press("button", "See how it is read")
        sees("h1", "How corrected report.csv is read")
        press("button", "Confirm and start a run")
        sees("h1", "The run has finished", seconds=300)
        press("link", "Back to the case")
        sees(".steps .state", "Answered")
        sees(".timeline", "New filing read")

        user.press(page.get_by_role("radio", name="Corrected"))
        user.write(page.get_by_role("textbox", name="Reason"), "A tank had been left out.")
        press("button", "Record the decision")
        sees(".steps .state", "Decided")
        press("button", "Issue")
        sees(".steps .state", "Statement issued")
        with page.expect_download() as saved:
            press("link", "Download Statement 2025-0001")
        (statement,) = aisfuel.query("FROM statements", "store").to_dict("records")
        assert (
            saved.value.path().read_bytes() == (folder / "store" / statement["file"]).read_bytes()
        )
        assert (statement["imo"], statement["issued_by"]) == (SCRIPT, "Clerk")

        if means is Pointer:  # the last day has a record each hour, and one at its end
            page.get_by_label("From", exact=True).fill("2025-01-10T00:00")
            sees("[data-part=status]", "All 25 AIS records")
        press("link", "← Queue")
        page.wait_for_url(f"**/queue?q={SCRIPT}")
        page.close()
    assert faults == []


def test_it_answers_during_a_run_and_a_kill_loses_no_confirmed_action(folder, cli):
    case, confirmed = f"/2025/cases/{SCRIPT}", []
    with served(folder) as (process, address), client_of(address) as client:
        submit(client, client.get("/2025/files"), to="/2025/run")
        while "Verifying 2025:" not in client.get("/2025/run").text:  # the run now holds the store
            assert "A run is going on" in words(client.get("/2025/queue"))
            time.sleep(0.5)
        run = psutil.Process(process.pid).children(recursive=True)
        try:
            run[0].suspend()  # so that it lasts as long as the test needs
            client.follow_redirects = False
            with pytest.raises(httpx.TransportError):
                for number in range(1000):
                    page = client.get(case)
                    assert "A run is going on" in words(page)
                    if number == 2:  # the kill falls within a later step
                        threading.Timer(0.05, process.kill).start()
                    assert submit(client, page, "note", text=f"Note {number}").status_code == 303
                    confirmed.append(f"Note {number}")
        finally:
            for each in run:
                with suppress(psutil.NoSuchProcess):
                    each.kill()
    notes = aisfuel.query("SELECT text FROM case_events WHERE event = 'note'", "store")["text"]
    assert len(confirmed) >= 2 and list(notes)[: len(confirmed)] == confirmed
    assert cli("check")[0] == 0
