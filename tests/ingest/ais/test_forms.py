"""However the track is packed, encoded or laid out, the same fixes come of it."""

import bz2
import gzip
import io
import json
import lzma
import math
import tarfile
import zipfile

import duckdb
import pandas as pd
import pytest
import zstandard

from aisfuel.schemas.ais import AIS
from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.ais import clean_rows, inspect_ais, is_ais
from aisfuel.verification.ingest.files.paths import find_files
from tests.ingest.ais.track import (
    CLEAN,
    FIXES,
    FORMS,
    HEADER,
    LINES,
    MMSI,
    RECORDS,
    saved,
    text,
)


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.csv", content)
    return buffer.getvalue()


def tarred(content):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        member = tarfile.TarInfo("a.csv")
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


@pytest.mark.parametrize("path", sorted(FORMS.glob("[!.]*")), ids=lambda path: path.name)
def test_saved_forms(ingest, path):
    read = ingest(path)
    assert (read.fixes, read.aside, read.warnings) == (FIXES, [], "")
    assert is_ais(path, InputSettings())


FEATURES = [
    {
        "geometry": {"coordinates": [r["lon"], r["lat"]]},
        "properties": {**r, "lat": None, "lon": None},
    }
    for r in RECORDS
]
PLAIN = "{mmsi},{t:%Y-%m-%d %H:%M:%S},{lat},{lon},{sog}"
FORM_OF = {
    "zstd": zstandard.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "tar.gz": tarred(CLEAN.encode()),
    "utf-16 in gzip in zip": zipped(a=gzip.compress(CLEAN.encode("utf-16"))),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "cp1252": saved(f"{HEADER},name", PLAIN + ",Bø").encode("cp1252"),
    "CR": CLEAN.replace("\n", "\r"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CRCRLF": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "spaces": CLEAN.replace(",", "   "),
    "bars": CLEAN.replace(",", " | "),
    "a title with a quote": 'Export of the 12" radar\n\n' + CLEAN,
    "the header again": text(HEADER, *LINES[:2], "\ufeff" + HEADER.upper(), *LINES[2:]),
    "empty rows and comments": text(HEADER, "", *LINES[:3], ",,,,", "# note", *LINES[3:], "", " "),
    "a delimiter after each row": saved(HEADER, PLAIN + ","),
    "empty last cells left out": saved(f"{HEADER},name,note", PLAIN),
    "a line break in a cell": saved(f"{HEADER},name", PLAIN + ',"A,\nB"'),
    "a stray quote": saved(f"name,{HEADER}", '"A,' + PLAIN),
    "a thousand columns": saved(HEADER + ",z" * 990, PLAIN + "," * 990).replace("\n", "\n\n"),
    "quoted decimal commas": saved(HEADER, '{mmsi},{t},"{lat}","{lon}","{sog}"').replace(".", ","),
    "hemispheres": saved(HEADER, "{mmsi},{t},{lat}N,E {lon},{sog} kn"),
    "a geometry": saved("mmsi,time,geom,sog", "{mmsi},{t},POINT ({lon} {lat}),{sog}"),
    "JSON": json.dumps(RECORDS, indent=2),
    "JSON with NaN": json.dumps([{**record, "cog": math.nan} for record in RECORDS]),
    "JSON pages": text(*(json.dumps({"data": page}) for page in (RECORDS[:2], RECORDS[2:]))),
    "JSON after a status": json.dumps([{"ERROR": False}, RECORDS]),
    "GeoJSON": json.dumps({"type": "FeatureCollection", "features": FEATURES}),
    "JSON Lines with a mark": "\ufeff" + text(*map(json.dumps, RECORDS)),
}


@pytest.mark.parametrize("form", FORM_OF)
def test_other_forms(ingest, form):
    read = ingest(FORM_OF[form])
    assert (read.fixes, read.aside, read.warnings) == (FIXES, [], "")


@pytest.mark.parametrize(
    "columns",
    [
        "mmsi, time, lat, lon, sog_kn",
        "mmsi::DOUBLE mmsi, time::TIMESTAMP::TIMESTAMP_NS AS time, lat, lon, sog_kn::FLOAT sog",
        "mmsi::UINTEGER mmsi, epoch_ms(time) ts, lat::DECIMAL(9, 5) lat, lon, sog_kn, [1] AS list",
        "mmsi, time::DATE AS date, time::TIMESTAMP::TIME AS time, lat, lon, sog_kn",
        "mmsi, time, format('POINT({} {})', lon, lat)::GEOMETRY AS geometry, sog_kn",
        "COLUMNS(*)::VARCHAR",
    ],
)
def test_parquet(ingest, tmp_path, columns):
    with duckdb.connect() as con:
        con.execute("SET TimeZone = 'UTC'")
        con.sql(f"SELECT {columns} FROM '{FORMS}/clean.csv'").write_parquet(f"{tmp_path}/a.parquet")
    assert ingest(tmp_path / "a.parquet").fixes == FIXES
    assert is_ais(tmp_path / "a.parquet", InputSettings())


def test_workbook_with_notes_a_title_and_two_sheets(ingest, tmp_path):
    frame = pd.DataFrame(FIXES, columns=["MMSI", "Time", "Lat", "Lon", "SOG"])
    frame["Time"] = frame["Time"].dt.tz_localize(None)
    frame = frame.astype({"Lat": object})
    frame.loc[6] = [MMSI, frame["Time"][0], "north", 1, 1]
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"Notes": ["none"]}).to_excel(book, sheet_name="Notes")
        frame[:4].to_excel(book, sheet_name="A", index=False)
        frame[4:].to_excel(book, sheet_name="B", index=False, startrow=2)
    read = ingest(tmp_path / "a.xlsx")
    assert read.fixes == FIXES
    assert [(row["file"], row["line"]) for row in read.aside] == [("sheet B", 6)]
    assert "sheet Notes: not read" in read.warnings


def test_members_of_an_archive_are_each_read_in_their_own_way(ingest):
    second = text(HEADER, *LINES[3:], "x,y").replace(",", ";")
    read = ingest(zipped(a=text(HEADER, *LINES[:3]), b=second, c="Terms of use\n"))
    assert read.fixes == FIXES
    assert [(row["file"], row["line"]) for row in read.aside] == [("b.csv", 5)]
    assert [reading.name for reading in read.summary.readings] == ["a.csv", "b.csv"]
    assert read.warnings.startswith("c.csv: not read")
    assert [day["records"] for day in read.days] == [3, 3]


def test_json_field_that_comes_late_and_a_cut_first_line(ingest):
    late = {**RECORDS[5], "voyage": {"draught": 9.5}}
    read = ingest(text('"sog": 1}', *[json.dumps(RECORDS[0])] * 300, "", "[]", json.dumps(late)))
    assert read.column("draught_m") == [None] * 300 + [9.5]
    assert read.faults == [(1, "not JSON, or cut short"), (303, "a record with no AIS field")]


@pytest.mark.parametrize(
    ("content", "settings", "message"),
    [
        (CLEAN + "x" * 2_100_000, {}, "max_line_bytes"),
        (json.dumps([{**RECORDS[0], "x": "x" * 2_100_000}]), {}, "max_line_bytes"),
        (zstandard.compress(b"\n" * (65 << 20)), {}, "max_expansion"),
        (zipped(a=zipped(a=zipped(a=zipped(a=zipped(a=CLEAN))))), {}, "nest over 4"),
        ('{"a":' * 5000 + "1" + "}" * 5000, {}, "nests over 32"),
        (gzip.compress(CLEAN.encode())[:-20], {}, "damaged"),
        (zstandard.compress(CLEAN.encode())[:-20], {}, "damaged"),
        (json.dumps(RECORDS)[:-20], {}, "JSON is damaged"),
        (b"PAR1" + bytes(100), {}, "Parquet is damaged"),
        (zipped(readme="Terms"), {}, "no data file"),
        (b"%PDF-1.7", {}, "no table"),
        (zipped(a="imo,name\n9000015,A\n"), {}, "no column for"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_limits_and_damage(ingest, content, settings, message):
    with pytest.raises(InputError, match=message):
        ingest(content, **settings)


def test_folders_and_globs(tmp_path):
    for name in ("a [1]/x.csv", "a [1]/deep/y.gz", "a [1]/.hidden", "a [1]/README.txt", "b.csv"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    folder = tmp_path / "a [1]"
    assert find_files([folder, folder / "x.csv"]) == [folder / "deep/y.gz", folder / "x.csv"]
    assert find_files([folder / "*.csv"]) == [folder / "x.csv"]
    with pytest.raises(InputError, match="no such file"):
        find_files([tmp_path / "*.zip"])


def test_inspection(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text(text(HEADER, *reversed(LINES), "x").replace("Z", ""))
    seen = inspect_ais(path, InputSettings())
    assert (seen.ships, seen.first, seen.last) == (1, FIXES[0][1], FIXES[-1][1])
    assert seen.reasons == {"too few cells for the 5 headers": 1}
    assert seen.unreadable[["line", "content"]].values.tolist() == [[8, "x"]]
    assert seen.summary.readings[0].time_zone == "UTC (assumed: the file states none)"
    (rows,) = clean_rows(path, InputSettings())
    assert list(rows) == list(AIS.columns)
    assert list(rows[["mmsi", "time", "lat", "lon", "sog_kn"]].itertuples(index=False)) == FIXES


def test_a_register_is_not_ais(tmp_path):
    (tmp_path / "a.csv").write_text(
        "imo,mmsi,max_speed_kn,main_engine_kw\n9000015,440100010,15,1\n"
    )
    assert not is_ais(tmp_path / "a.csv", InputSettings())
