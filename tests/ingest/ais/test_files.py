"""Encodings, and files that were copied in part."""

import io
import tarfile
from datetime import UTC, datetime

import pytest

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.files.parts import open_parts
from aisfuel.verification.ingest.parse.times import Clock
from tests.ingest.ais.track import CLEAN, HEADER, LINES, text


def opened(tmp_path, content, **settings):
    path = tmp_path / "file"
    path.write_bytes(content)
    parts = open_parts(path, InputSettings(**settings))
    return [(part.path.read_text(encoding="utf-8"), part.warnings) for part in parts]


@pytest.mark.parametrize(
    ("encoding", "words", "sure"),
    [
        ("gbk", "时间,经度,纬度,航速,航向,船首向,吃水", True),
        ("gbk", "远洋之星", False),
        ("big5", "時間,經度,緯度,航速,航向", True),
        ("big5", "長榮海運", False),
        ("cp932", "さくら丸", False),
        ("cp932", "日時,緯度,経度,対地速力", True),
        ("euc_jp", "さくら丸", False),
        ("cp949", "한라", True),
        ("cp949", "똠방각하,벌크선", True),
        ("cp1254", "Bar\u0131ş Doğan,Dökme yük", False),
        ("cp1254", "ŞEHİT ALİ", False),
        ("cp1251", "Академик Фёдоров", True),
        ("cp1253", "Άγιος Νικόλαος", True),
        ("cp1252", "Ålesund,São João", True),
        ("cp1252", "34°30'N,m³", True),
        ("cp1252", "Bø", False),
        ("cp1252", "Müller,Größe m³", False),
    ],
)
def test_the_encoding_is_detected_with_a_warning_where_unsure(tmp_path, encoding, words, sure):
    content = f"imo,name\n9000015,{words}\n"
    ((read, warnings),) = opened(tmp_path, content.encode(encoding))
    assert read == content
    assert ["`encoding`" in warning for warning in warnings] == ([] if sure else [True])
    assert opened(tmp_path, content.encode(encoding), encoding=encoding) == [(content, ())]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("rows", [6, 6000])
@pytest.mark.parametrize("lost", [(0.5, 1), (0.2, 1), (0, 1), (0.3, 0.8)])
def test_a_file_with_nul_bytes_for_text_is_refused(tmp_path, encoding, rows, lost):
    content = bytearray(text(HEADER, *[LINES[0]] * rows).encode(encoding))
    start, end = (int(len(content) * share) for share in lost)
    content[start:end] = bytes(end - start)
    with pytest.raises(InputError, match="NUL bytes"):
        opened(tmp_path, content)


def test_a_loggers_short_outage_costs_the_lines_that_it_cut(tmp_path):
    whole = text(HEADER, *[LINES[0]] * 3000)
    ((read, (warning,)),) = opened(tmp_path, (whole + "44,1" + "\0" * 512 + "2.5\nend\n").encode())
    assert read == whole + "\nend\n"
    assert "line 3002, 519 characters" in warning


def test_nul_bytes_that_pad_a_field_are_no_damage(tmp_path):
    assert opened(tmp_path, b"name,imo\nA" + bytes(19) + b",1\n\0") == [("name,imo\nA,1\n", ())]


def test_a_tar_that_ends_before_its_last_member_is_refused(tmp_path):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", format=tarfile.USTAR_FORMAT) as archive:
        for index in range(30):
            member = tarfile.TarInfo(f"{index}.csv")
            member.size = len(CLEAN)
            archive.addfile(member, io.BytesIO(CLEAN.encode()))
    whole = buffer.getvalue()
    assert len(opened(tmp_path, whole)) == 30
    for cut in (whole[:1024], whole[:1100], whole[:2048].ljust(len(whole), b"\0"), whole * 2):
        with pytest.raises(InputError, match="damaged, cut short"):
            opened(tmp_path, cut)


@pytest.mark.parametrize(
    "written",
    [
        "2024年3月14日 23:30",
        "2024年3月14日23時30分",
        "2024年03月14日 23时30分00秒",
        "2024/3/14 下午 11:30:00",
        "2024년 3월 14일 23시 30분",
        "14 MAR 2024 2330LT",
        "14 MAR 2024 2330 hrs",
        "1.710459E9",
        "1.710459000E+09",
    ],
)
def test_forms_of_time(written):
    assert Clock().read(written) == datetime(2024, 3, 14, 23, 30, tzinfo=UTC)


def test_a_spreadsheets_rounded_epoch_is_no_time():
    with pytest.raises(ValueError, match="71046"):
        Clock().read("1.71046E+09")
