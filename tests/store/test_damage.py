"""Files of a store are deleted, cut short or changed by one bit."""

import os
import random
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import aisfuel
from aisfuel.flows.cli.main import main
from aisfuel.flows.desk.uploads import replace_register
from aisfuel.schemas.settings import Settings
from aisfuel.verification.cases.events import Attachment, answer, note
from aisfuel.verification.store import content
from aisfuel.verification.store.content import code_key
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import all_runs
from tests.folders import CUBE_FUEL_T, SHIPS, small_folder, write_day, write_reports

pytestmark = pytest.mark.slow

RESULTS = {
    "verdicts": "SELECT imo, verdict, reported_fuel_t, cube_fuel_t FROM verdicts",
    "positions": "SELECT imo, count(*) AS n, round(sum(lat), 6) AS lat FROM positions GROUP BY imo",
    "intervals": "SELECT imo, round(sum(cube_fuel_t), 6) AS t FROM intervals GROUP BY imo",
    "hourly": "SELECT imo, round(sum(cube_fuel_t), 6) AS t FROM hourly GROUP BY imo",
}
# Each folder of records, and the question that they answer.
RECORDS = {
    "decisions": "SELECT imo, decision, reason FROM decisions",
    "statements": "SELECT imo, number, sha256, withdrawn FROM statements",
    "case_events": "SELECT imo, text, file FROM case_events WHERE event IN ('note', 'answer')",
    "uploads": "SELECT path, action FROM uploads",
}


def run(folder, **settings):
    return aisfuel.verify(folder, method="cube", **settings)["run_id"][0]


def flip_a_bit(file, chance=None):
    data = bytearray(file.read_bytes() or b"0")
    data[chance.randrange(len(data)) if chance else len(data) // 3] ^= 1
    file.write_bytes(data)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A past run that was promoted once, the current run, and a decision on it."""
    folder = small_folder(tmp_path_factory.mktemp("original"))
    write_reports(folder, hfo_t=(37.0, 36.0))
    write_day(folder, 0, ships=SHIPS[:2])
    past = run(folder)
    assert main(["promote", past, str(folder)]) == 0
    current = run(small_folder(folder))
    assert main(["decide", str(folder), str(SHIPS[0]), "accepted", "--reason", "Fits"]) == 0
    return SimpleNamespace(folder=folder, past=past, current=current)


@pytest.fixture
def copy(original, tmp_path):
    folder = shutil.copytree(original.folder, tmp_path / "copy")
    return SimpleNamespace(**vars(original) | {"folder": folder, "store": folder / "store"})


def test_a_flipped_bit_gives_no_figure_until_it_is_repaired(copy, cli):
    assert cli("check", "--store", copy.store)[0] == 0
    flip_a_bit(copy.store / "runs" / copy.current / "verdicts.parquet")
    for words in (["query", "FROM verdicts WHERE verdict = 'review'"], ["report", SHIPS[0]]):
        status, out, err = cli(*words, copy.folder)
        assert (status, out) == (2, "")
        assert "verdicts.parquet has changed" in err
    assert cli("status", copy.folder)[0] == 1
    status, out, _ = cli("check", "--store", copy.store)
    assert status == 1
    assert "verdicts.parquet has changed" in out

    shutil.rmtree(copy.folder / "ais")
    assert cli("check", "--repair", copy.folder)[0] == 0
    verdicts = aisfuel.query("FROM verdicts ORDER BY imo", copy.store)
    assert list(verdicts["verdict"]) == ["consistent", "review", "not_reported"]
    assert list(verdicts["cube_fuel_t"]) == pytest.approx([CUBE_FUEL_T] * 3)


def test_check_finds_rot_that_changed_no_timestamp(copy, cli, monkeypatch):
    real = content.signature
    monkeypatch.setattr(
        content, "signature", lambda f: real(f)._replace(modified_ns=0, changed_ns=0)
    )
    assert cli("query", "FROM hourly", copy.folder)[0] == 0
    for file in copy.store.glob("shards/*/hourly.parquet"):
        flip_a_bit(file)
    assert cli("check", copy.folder)[0] == 1
    assert "hourly.parquet has changed" in cli("query", "FROM hourly", copy.folder)[2]


def test_lost_shard_files_stop_neither_query_nor_prune_and_are_rebuilt(copy, cli):
    for file in copy.store.glob("shards/*/hourly.parquet"):
        file.unlink()
    assert cli("query", "FROM verdicts", copy.folder)[0] == 0
    assert cli("prune", "--keep", 1, copy.folder)[0] == 0
    run(copy.folder)
    fuel_t = aisfuel.query("SELECT sum(cube_fuel_t) AS t FROM hourly", copy.store)["t"][0]
    assert fuel_t == pytest.approx(3 * CUBE_FUEL_T)
    assert cli("check", copy.folder)[0] == 0


def test_a_damaged_past_run_is_named_and_passed_over(copy, cli):
    (copy.store / "runs" / copy.past / "run.json").write_text("{")
    for words in (["query", "FROM verdicts"], ["prune"]):
        status, _, err = cli(*words, copy.folder)
        assert (status, copy.past in err) == (0, True)
    assert cli("check", copy.folder)[0] == 0


def test_rerun_refuses_a_changed_copy_of_an_input(copy, cli):
    for file in copy.store.glob("inputs/*/reported.csv"):
        file.write_text(file.read_text().replace("37.0", "73.0"))
    status, _, err = cli("rerun", copy.current, copy.folder)
    assert (status, "reported.csv has changed" in err) == (2, True)


def test_check_finds_a_lost_decision_and_a_lost_run(copy, cli):
    shutil.rmtree(copy.store / "runs" / copy.current)
    assert "older results are shown" in cli("query", "FROM verdicts", copy.folder)[2]
    assert cli("status", copy.folder)[0] == 1
    shutil.rmtree(copy.store / "decisions")
    status, out, _ = cli("check", copy.folder)
    assert status == 1
    assert "000001.parquet is missing" in out
    assert f"{copy.current} is missing" in out


def test_a_hash_of_source_that_is_not_there_is_an_error():
    with pytest.raises(FileNotFoundError, match="renamed"):
        code_key("schemas", "verification/renamed")


def test_a_damaged_earlier_year_is_a_problem_of_the_next(copy):
    flip_a_bit(copy.store / "runs" / copy.current / "ship_years.parquet")
    run(small_folder(copy.folder, 2025))
    problems = dict(aisfuel.query("SELECT code, message FROM problems", copy.store).to_numpy())
    assert copy.current in problems["earlier_run_damaged"]


def test_prune_frees_a_full_disk(copy, tmp_path):
    (disk := tmp_path / "disk").mkdir()
    private = ["unshare", "--map-root-user", "--mount", "sh", "-ec"]
    mount = f"mount -t tmpfs -o size=4m tmpfs {disk}"
    if not shutil.which("unshare") or subprocess.run([*private, mount]).returncode:
        pytest.skip("cannot mount a small disk here")
    command = Path(sys.executable).with_name("aisfuel")
    script = f"""{mount}; cp -r {copy.store} {disk}/store; mkdir {disk}/tmp
        cat /dev/zero > {disk}/filler || true
        TMPDIR={disk}/tmp {command} prune --keep 1 --store {disk}/store
        {command} query 'SELECT run_id FROM runs' --store {disk}/store --format csv"""
    done = subprocess.run([*private, script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.split()[-2:] == ["run_id", copy.current]


@pytest.fixture(scope="module")
def season(original, tmp_path_factory):
    """`original` with a Statement, an upload, and enough case events to be bundled."""
    folder = shutil.copytree(original.folder, tmp_path_factory.mktemp("season") / "flag")
    (folder / "aisfuel.toml").write_text("[run]\nmethod = 'cube'\n")
    assert main(["issue", str(folder), str(SHIPS[0])]) == 0
    store = Store.open(folder / "store")
    cases = [{"imo": SHIPS[1], "year": 2024, "run_id": original.current}]
    for number in range(8):
        note(store, cases, "A verifier", f"Note {number}")
    answer(store, cases, "A verifier", text="See file", file=Attachment("bunkers.txt", b"36 t"))
    register = Attachment("ships.csv", (folder / "ships.csv").read_bytes())
    replace_register(store, all_runs(store)[-1], folder, Settings(), register, "A verifier")
    return SimpleNamespace(**vars(original) | {"folder": folder})


def kinds_of_file(season):
    """The files by their place and ending. AISFUEL_TEST_EVERY_FILE makes each name a kind."""
    store, kinds = season.folder / "store", {}
    for file in sorted(f.relative_to(store) for f in store.rglob("*") if f.is_file()):
        place = file.parts[0] + " (past)" * (season.past in file.parts)
        every = "AISFUEL_TEST_EVERY_FILE" in os.environ
        name = re.sub(r"[\da-f-]{4,}", "", file.name) if every else file.suffix
        kinds.setdefault((place, name), []).append(file)
    return kinds


def follow_remedies(cli, folder, *words):
    """Repeat a command, and do what it says, until it succeeds. Gives what it said."""
    said = ""
    for _ in range(4):
        status, out, err = cli(*words, folder)
        if status == 0:
            return out, said
        assert words[0] == "check" or out == ""
        said += out + err
        remedies = re.findall(r"`aisfuel ([^`]+)`", out + err)
        assert remedies, said
        # The first remedy may have been tried already, so each of them gets its turn.
        for remedy in map(shlex.split, remedies[: said.count(remedies[0])]):
            run(folder) if remedy[0] == "run" else cli(*remedy, folder)
    pytest.fail(f"no remedy worked: {said}")


def test_each_kind_of_damage_gives_the_right_answer_or_a_remedy_that_works(season, tmp_path, cli):
    chance = random.Random(int(os.environ.get("AISFUEL_TEST_EVERY_FILE", "0")))
    harms = {
        "deleted": Path.unlink,
        "cut short": lambda file: os.truncate(file, file.stat().st_size // 2),
        "flipped": lambda file: flip_a_bit(file, chance),
    }

    def asking(**queries):
        """One query that gives the rows of all of these, since opening a store takes time."""
        rows = (f"SELECT '{name}', q::VARCHAR FROM ({sql}) q" for name, sql in queries.items())
        return "query", " UNION ALL ".join(rows) + " ORDER BY ALL", "--format", "csv"

    question = asking(**RESULTS, **RECORDS)
    right = cli(*question, season.folder)[1].splitlines()
    assert {line.split(",")[0] for line in right[1:]} == {*RESULTS, *RECORDS}
    (statement,) = season.folder.glob("store/statements/*.pdf")
    kinds = kinds_of_file(season)
    assert {*RECORDS, "filings", "bundles", "ais", "shards"} < {place for place, _ in kinds}

    folder = tmp_path / "copy"
    for (place, _), files in kinds.items():
        shutil.copytree(season.folder, folder)
        file, harm = chance.choice(files), chance.choice(list(harms))
        harms[harm](folder / "store" / file)
        case = f"{file} {harm}"

        out, told = follow_remedies(cli, folder, *question)
        lost = [line for line in right if line not in out.splitlines()]
        assert set(out.splitlines()) <= set(right), case
        assert all(line.startswith(place) and "cannot be rebuilt" in told for line in lost), case
        if file.suffix == ".pdf":
            status, _, err = cli("report", folder, "--format", "statement", "--issued")
            assert (status, statement.name in err, "backup" in err) == (2, True, True), case
        if not told:
            disposable = re.match(r"catalog|hashes|attempts|bundles|.*\.lock", place)
            assert cli("check", folder)[0] == (0 if disposable else 1), case
        follow_remedies(cli, folder, "prune", "--keep", 5)
        follow_remedies(cli, folder, "check")
        assert cli(*question, folder)[1] == out, case
        shutil.rmtree(folder)


def test_a_backup_restores_everything_elsewhere(season, tmp_path, cli):
    """The steps of docs/operations.md."""
    folder = shutil.copytree(season.folder, tmp_path / "dcs")
    views = aisfuel.query("SHOW TABLES", folder / "store")["name"]
    before = {view: aisfuel.query(f"FROM {view} ORDER BY ALL", folder / "store") for view in views}
    archive = shutil.make_archive(tmp_path / "backup", "tar", folder)
    shutil.rmtree(folder)
    shutil.unpack_archive(archive, restored := tmp_path / "restored", filter="data")
    assert cli("check", restored)[0] == 0
    for view, rows in before.items():
        after = aisfuel.query(f"FROM {view} ORDER BY ALL", restored / "store")
        pd.testing.assert_frame_equal(after, rows)
    assert cli("rerun", season.current, restored)[:2] == (0, "")
