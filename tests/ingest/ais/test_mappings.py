"""A file that is refused points to `inspect --mapping`, and what that prints then works."""

import csv
import json
import re
import tomllib
from datetime import timedelta
from pathlib import Path

import pandas as pd
import pytest

from tests.ingest.ais.test_forms import zipped
from tests.ingest.ais.track import HEADER, MMSI, START, text

# A minute of latitude every five minutes is 12 kn.
TRACK = [(START + timedelta(minutes=5 * n), round(-33 - n / 60, 5), 18.25) for n in range(12)]


def track(header, row):
    def cells(t, lat, lon):
        raw = {"y": round(lat * 600_000), "x": round(lon * 600_000), "south": -lat}
        return row.format(mmsi=MMSI, t=t, lat=lat, lon=lon, epoch=int(t.timestamp()), **raw)

    return text(*filter(None, [header]), *(cells(*fix) for fix in TRACK))


GERMAN = track("Schiff;Tag;Uhr;Breite;Länge;Fahrt", "{mmsi};{t:%d.%m.%Y};{t:%H:%M};{lat};{lon};12")
UNKNOWN = track("a,b,c,d,e,f,g", "7,{mmsi},{t},{lat},{lon},180,22.224")
LAYOUTS = {
    "other words": GERMAN,
    "km/h under no name": UNKNOWN,
    "no header": track("", "{mmsi},{epoch},{lat},{lon},12"),
    "a title": "Export\nof 13 March\n\n" + UNKNOWN,
    "hemispheres": track("mmsi,time,lat,ns,lon,ew,sog", "{mmsi},{t},{south},S,{lon},E,12"),
    "radio units": track("id,when,northing,easting,v", "{mmsi},{epoch},{y},{x},120"),
    "a time in parts": track(
        "mmsi,year,month,day,hour,minute,lat,lon,sog", "{mmsi},{t:%Y,%m,%d,%H,%M},{lat},{lon},12"
    ),
    "a date, and the hour under another name": track(
        "mmsi,date,klokke,lat,lon,sog", "{mmsi},{t:%F,%T},{lat},{lon},12"
    ),
    "a header twice": track(f"{HEADER},lat", "{mmsi},{t},{lat},{lon},12,1"),
    "an unknown unit": track("mmsi,time,lat,lon,Speed (knop)", "{mmsi},{t},{lat},{lon},12"),
    "day or month": track(HEADER, "{mmsi},{t:%d/%m/%Y %H:%M},{lat},{lon},12").replace(
        "13/03", "12/03"
    ),
    "quotes in a header": UNKNOWN.replace("a,b,c,d", 'a,"the ""ship"" #1",c\\n,d*'),
    "JSON": json.dumps(
        {
            "ok": 1,
            "r": [dict(zip("abcde", (MMSI, str(t), *at, 12), strict=True)) for t, *at in TRACK],
        }
    ),
    "an archive": zipped(jan=GERMAN, feb=GERMAN),
}


@pytest.fixture
def mapped(cli, tmp_path):
    """Pastes the mapping of a file, after `edit`, and gives it with the rows that come of it."""

    def run(path, *flags, edit=lambda block: block):
        status, block, _ = cli("inspect", path, "--mapping", *flags)
        assert status == 0
        (tmp_path / "aisfuel.toml").write_text(edit(block), encoding="utf-8")
        status, out, error = cli("inspect", path, "--rows", *flags)
        assert status == 0, block + error
        return block, list(csv.DictReader(out.splitlines()))

    return run


def assert_is_the_track(rows):
    assert {(row["mmsi"], round(float(row["sog_kn"]), 6)) for row in rows} == {(str(MMSI), 12)}
    read = sorted({(float(row["lat"]), float(row["lon"])) for row in rows}, reverse=True)
    assert read == [pytest.approx(fix[1:], abs=1e-5) for fix in TRACK]
    assert any(row["time"].startswith("2024-03-12") and "23:30" in row["time"] for row in rows)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_suggestion_works_unedited(cli, mapped, tmp_path, layout):
    content, path = LAYOUTS[layout], tmp_path / "vendor [1].zip"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    status, _, error = cli("inspect", path)
    assert (status, "--mapping" in error) == (2, True)
    block, rows = mapped(path)
    assert_is_the_track(rows)
    assert mapped(path)[1] == rows, block


def test_every_header_is_shown_with_a_sample(mapped, tmp_path):
    (tmp_path / "a.csv").write_text(
        track("mmsi,time,lat,lon,Fart,Navn", "{mmsi},{t},{lat},{lon},12,ALPHA")
    )
    block, _ = mapped(tmp_path / "a.csv")
    for header, sample in {"mmsi": MMSI, "lat": -33.0, "Fart": 12, "Navn": "ALPHA"}.items():
        assert any(f'"{header}"' in line and f"# {sample}" in line for line in block.splitlines())
    assert tomllib.loads(block)["input"]["files"]["a.csv"]["columns"] == {"sog_kn": "Fart"}


def test_a_header_that_the_user_maps_need_not_be_taken_off_the_ignored(mapped, tmp_path):
    (tmp_path / "a.csv").write_text(
        track("mmsi,time,lat,lon,Fart,T0", "{mmsi},{t},{lat},{lon},12,9")
    )
    block, rows = mapped(
        tmp_path / "a.csv", edit=lambda b: b.replace("sog_kn =", 'draught_m = "T0"\nsog_kn =')
    )
    assert tomllib.loads(block)["input"]["files"]["a.csv"]["ignore_columns"] == ["T0"]
    assert float(rows[0]["draught_m"]) == 9


@pytest.mark.parametrize(
    ("content", "blank", "filled"),
    [
        (track("time,lat,lon,sog", "{t},{lat},{lon},12"), "mmsi", MMSI),
        (
            track("mmsi,Time (local),lat,lon,sog", "{mmsi},{t:%F %T},{lat},{lon},12"),
            "time_zone",
            "UTC",
        ),
    ],
)
def test_what_cannot_be_guessed_is_left_to_fill_in(mapped, tmp_path, content, blank, filled):
    (tmp_path / "a.csv").write_text(content)
    block, rows = mapped(
        tmp_path / "a.csv", edit=lambda b: b.replace(f'# {blank} = ""', f'{blank} = "{filled}"')
    )
    assert "still refused" in block
    assert_is_the_track(rows)


def test_files_with_one_layout_share_a_pattern(mapped, tmp_path):
    (tmp_path / "ais").mkdir()
    for name, content in {"de-01.csv": GERMAN, "de-02.csv": GERMAN, "x.csv": UNKNOWN}.items():
        (tmp_path / "ais" / name).write_text(content, encoding="utf-8")
    block, rows = mapped(tmp_path / "ais")
    assert list(tomllib.loads(block)["input"]["files"]) == ["ais/de-*.csv", "ais/x.csv"]
    assert len(rows) == 36


def test_each_sheet_has_its_own_mapping(mapped, tmp_path):
    frame = pd.DataFrame([(MMSI, str(t), lat, lon, 12) for t, lat, lon in TRACK])
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        frame.to_excel(book, sheet_name="First", header=list("abcde"), index=False)
        frame[[4, 0, 1, 2, 3]].to_excel(
            book, sheet_name="Second", header=list("abcde"), index=False
        )
    _, rows = mapped(tmp_path / "a.xlsx")
    assert_is_the_track(rows)
    assert len(rows) == 24


def test_the_command_that_a_refusal_names_runs_for_a_member(cli, tmp_path):
    (tmp_path / "a.zip").write_bytes(zipped(jan=GERMAN))
    error = cli("inspect", tmp_path / "a.zip", "--kind", "ais")[2]
    named = error.partition("`aisfuel ")[2].partition("`")[0]
    status, block, _ = cli(*named.split())
    assert (status, '"a.zip/jan.csv"' in block) == (0, True)


def test_the_manuals_examples_for_ais_work(cli, tmp_path):
    manual = Path(__file__).parents[3] / "docs/mappings.md"
    blocks = re.findall(r"```toml\n(.*?)```", manual.read_text(encoding="utf-8"), re.DOTALL)
    (tmp_path / "aisfuel.toml").write_text("\n".join(blocks), encoding="utf-8")
    (tmp_path / "receiver").mkdir()
    header = "Year,Month,Day,Hour,Minute,Lat,N/S,Lon,E/W,SOG"
    for name, content in {
        "receiver/a.txt": track("", "{mmsi},{epoch},{lat},{lon},120"),
        "halla.csv": track(header, "{t:%Y,%m,%d,%H,%M},{south},S,{lon},E,12"),
    }.items():
        (tmp_path / name).write_text(content)
        out = cli("inspect", tmp_path / name, "--rows")[1]
        assert_is_the_track(list(csv.DictReader(out.splitlines())))
