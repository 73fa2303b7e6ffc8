"""The queue's states, the commands for events, and the desk's forms over them."""

import re
import shutil
from datetime import timedelta
from pathlib import Path

import pytest

import aisfuel
from aisfuel.flows.desk import uploads
from aisfuel.schemas.settings import Settings
from aisfuel.verification.cases.events import Attachment, today
from tests.desk.served import submit, words
from tests.folders import SHIPS
from tests.report.fleet import FORMULA, KOREAN, NORDIC, SCRIPT, TYPST, write_fleet

CASE = f"/2025/cases/{SCRIPT}"


def standing(imo):
    return aisfuel.query(f"FROM queue WHERE imo = {imo}", "store").iloc[0]


def listed(page):
    return {int(imo) for imo in re.findall(r'name="case" value="(\d+):', page.text)}


@pytest.mark.slow
def test_the_commands_move_a_case_through_its_states(folder, cli):
    sent = today() - timedelta(15)
    assert cli("sent", SCRIPT, TYPST, "--on", sent)[0] == 0
    case = standing(SCRIPT)
    assert (case["state"], case["overdue"]) == ("waiting", True)
    assert str(case["due_date"])[:10] == str(sent + timedelta(14))

    assert cli("answer", SCRIPT, "--file", "ships.csv", "--by", "Clerk")[0] == 0
    assert cli("assign", SCRIPT, "--to", "Surveyor")[0] == 0
    assert standing(SCRIPT)[["state", "overdue", "assignee"]].tolist() == [
        "answered",
        False,
        "Surveyor",
    ]
    cli("decide", SCRIPT, FORMULA, "accepted", "--reason", "The bunker notes agree")
    assert standing(SCRIPT)["state"] == "decided"

    # A new filing answers a letter, and reopens a case that was decided on the old one.
    write_fleet(folder, main_fuel_t={TYPST: 170, FORMULA: 160})
    with (folder / "ships.csv").open("a") as register:  # too small to owe a report
        register.write("9000077,Small,,bulk_carrier,3000,4500,12,1500,190,hfo\n")
    aisfuel.verify(folder)
    assert [standing(imo)["state"] for imo in (9000077, NORDIC)] == ["not_due", "to_look_at"]
    assert standing(TYPST)["state"] == "answered"
    assert standing(FORMULA)[["state", "reopened"]].tolist() == ["to_look_at", True]
    events = aisfuel.query(f"SELECT event FROM case_events WHERE imo = {SCRIPT}", "store")
    assert list(events["event"]) == ["filing", "letter_sent", "answer", "assigned", "decision"]


def test_the_stores_check_covers_events_and_their_files(desk, folder, cli):
    page = submit(desk, desk.get(CASE), "answer", file=("bunker notes.pdf", b"as sent"))
    (kept,) = (folder / "store/case_events").glob("*.kept")
    kept.write_bytes(b"altered")
    link = re.search(r'href="([^"]*)">bunker notes', page.text)[1]
    assert "has changed" in words(desk.get(link))
    (folder / "store/case_events/000001.parquet").unlink()
    assert "000001.parquet is missing" in words(desk.get("/2025/queue"))
    status, *printed = cli("check")
    assert status and kept.name in str(printed) and "000001.parquet" in str(printed)


@pytest.mark.slow
def test_an_event_that_makes_no_sense_is_refused_and_records_nothing(folder, cli):
    for words_given, said in [
        (("note", SCRIPT, "--text", " "), "--text is blank"),
        (("note", SCRIPT, 9999999, "--text", "x"), "9999999"),
        (("answer", SCRIPT), "the answer is empty"),
        (("sent", SCRIPT, "--on", today() + timedelta(5)), "has not come yet"),
        (("sent", SCRIPT, "--due", "2020-01-01"), "before the letter"),
    ]:
        status, _, error = cli(*words_given)
        assert status == 2 and said in error
    assert not (folder / "store/case_events").exists()


def test_the_filter_is_in_the_address_and_in_the_links(desk):
    review = desk.get("/2025/queue?verdict=review")
    assert listed(review) == {SCRIPT, TYPST}
    assert listed(desk.get("/2025/queue?q=SJOO+imo")) == {NORDIC}
    assert listed(desk.get("/2025/queue", params={"company": "한바다"})) == {KOREAN}
    following = desk.get(f"{CASE}?verdict=review").text
    assert f'href="/2025/cases/{TYPST}?verdict=review"' in following

    ticked = re.findall(r'name="case" value="([^"]+)"', review.text)
    submit(desk, review, "assign", case=ticked, assignee="Surveyor")
    assert listed(desk.get("/2025/queue?assignee=Surveyor")) == {SCRIPT, TYPST}
    assert not listed(desk.get("/2025/queue?assignee=-")) & {SCRIPT, TYPST}


def test_acting_on_a_page_that_is_out_of_date_is_refused_and_keeps_the_words(desk, cli):
    page = desk.get(CASE)
    cli("note", SCRIPT, "--text", "The company rang", "--by", "Surveyor")
    refused = submit(desk, page, "decide", decision="rejected", reason="No word from them")
    assert refused.status_code == 409
    for text in ("has changed since you opened", "The company rang", "No word from them"):
        assert text in words(refused)
    assert aisfuel.query("FROM decisions", "store").empty
    again = submit(desk, refused, "decide", decision="rejected", reason="They admit it")
    assert "The decision is recorded" in words(again)


@pytest.mark.slow
def test_passes_as_strong_as_asked_are_accepted_and_get_their_statements(desk):
    strength = aisfuel.query("FROM verdicts", "store").set_index("imo")["detectable_percent"]
    assert not listed(desk.get(f"/2025/passes?within={int(strength.min()) - 1}"))
    page = desk.get("/2025/passes?within=100")
    assert listed(page) == {FORMULA, KOREAN}
    ticked = re.findall(r'name="case" value="([^"]+)"', page.text)
    assert listed(submit(desk, page, case=ticked, reason="Strong pass")) == {FORMULA, KOREAN}
    assert list(aisfuel.query("FROM decisions", "store")["decision"]) == ["accepted"] * 2

    page = desk.get("/2025/statements")
    assert listed(page) == {FORMULA, KOREAN} and "blank in the register" in words(page)
    ticked = re.findall(r'name="case" value="([^"]+)"', page.text)
    assert "2 of 6 Statements issued" in words(submit(desk, page, case=ticked))
    assert submit(desk, page, case=ticked).status_code == 409  # as by a second click
    assert len(aisfuel.query("FROM statements", "store")) == 2


def test_a_new_register_is_shown_first_and_the_old_one_is_kept(desk, folder):
    old = (folder / "ships.csv").read_bytes()
    header, *ships = old.decode().splitlines()
    new = "\n".join([f"{header},Mascot", *(f"{ship},cat" for ship in ships[1:])]).encode()
    shown = submit(desk, desk.get("/2025/files"), file=("Register 2.txt", new))
    assert "lacks 1 ship" in words(shown) and "not read in Register 2.txt: Mascot" in words(shown)
    assert (folder / "ships.csv").read_bytes() == old

    files = submit(desk, shown, "add", to="/2025/files/confirm")
    assert [file.read_bytes() for file in folder.glob("ships.*")] == [new]
    kept = re.search(r'href="([^"]*)">ships.csv<', files.text)[1]
    assert desk.get(kept).content == old
    assert "confirmed already" in words(submit(desk, shown, "add", to="/2025/files/confirm"))


@pytest.mark.slow
def test_a_bad_file_gets_the_terminals_words_and_a_wrong_one_can_be_taken_out(desk, folder, cli):
    header = "imo,start_date,end_date,distance_nm,hours_underway,hfo_t\n"
    (bad := folder / "bad.csv").write_text("imo,colour\n9000015,red\n")
    said = cli("inspect", "bad.csv", "--kind", "reported")[2].removeprefix("aisfuel: ")
    page = desk.get("/2025/files")
    refused = submit(desk, page, kind="reported", file=(bad.name, bad.read_bytes()))
    assert refused.status_code == 400 and " ".join(said.split()) in words(refused)

    report = f"{header}{NORDIC},2025-01-01,2025-01-10,2880,240,190\n".encode()
    shown = submit(desk, page, file=("late.csv", report))
    page = submit(desk, shown, "add", to="/2025/files/confirm")
    (added,) = (folder / "reported").iterdir()
    assert added.read_bytes() == report and added.name != "late.csv"
    submit(desk, page, to="/2025/files/remove", path="ships.csv")
    submit(desk, page, to="/2025/files/remove", path=f"reported/{added.name}")
    assert not added.exists() and (folder / "ships.csv").exists()
    assert list(aisfuel.query("FROM uploads", "store")["action"]) == ["added", "removed"]


def test_an_upload_keeps_what_its_name_says_or_is_refused(tmp_path):
    settings = Settings(input={"files": {"acme*.csv": {"constants": {"imo": SCRIPT}}}})
    for number in range(300):  # some of these hashes have seven digits in a row
        content = str(number).encode()
        assert not re.search(r"\d", uploads.own_name(Attachment("noon 2025.csv", content)))
    named = uploads.destination("reported", tmp_path, settings, Attachment(f"{NORDIC}.csv", b"x"))
    assert named.name.endswith(f"-IMO{NORDIC}.csv")
    with pytest.raises(aisfuel.InputError, match="has a mapping for the name"):
        uploads.destination("reported", tmp_path, settings, Attachment("acme 2.csv", b"x"))


@pytest.mark.slow
def test_a_damaged_run_is_not_hidden_by_the_one_before(desk, folder):
    aisfuel.verify(write_fleet(folder, main_fuel_t={TYPST: 170}))
    first, latest = sorted((folder / "store/runs").iterdir())
    (first / "verdicts.parquet").write_bytes(b"lost")
    assert "Run: ▲ Review" in words(desk.get(CASE))
    (latest / "run.json").write_bytes(b"lost")
    (folder / "store/runs").touch()
    assert "damaged" in words(desk.get("/2025/queue"))


@pytest.mark.slow
def test_a_store_of_the_first_release_can_be_worked_in(tmp_path, visitor):
    shutil.copytree(Path(__file__).parents[1] / "store/format-1", tmp_path / "store")
    with visitor(tmp_path) as desk:
        queue = desk.get(desk.access.address)
        assert listed(queue) == set(SHIPS) and "1 Decided" in words(queue)
        noted = submit(desk, desk.get(f"/2024/cases/{SHIPS[0]}"), "note", text="An old case")
        assert "An old case" in words(noted)
        assert desk.get(f"{noted.url.path}/records?start=0&end=2000000000").json()["total"]
        assert desk.get(f"{noted.url.path}/report").content.startswith(b"%PDF")
        for page in ("files", "passes", "statements", "sql"):
            assert desk.get(f"/2024/{page}").status_code == 200
