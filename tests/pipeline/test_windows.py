"""What Windows does differently, simulated."""

import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr

import aisfuel
from aisfuel.flows import server
from aisfuel.flows.cli.main import main
from aisfuel.flows.settings import load_settings
from aisfuel.verification.sea.weather import netcdf
from aisfuel.verification.store import atomic, content
from aisfuel.verification.store.layout import Store
from tests.folders import SHIPS
from tests.sea.weather.files import dataset, saved


@pytest.fixture
def held_open(monkeypatch):
    """How many more times a rename onto each file name fails, as it does while the file is open."""
    refusals, real = {}, os.replace

    def replace(source, target):
        if refusals.get(name := Path(target).name):
            refusals[name] -= 1
            raise PermissionError(13, "Access is denied")
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr(atomic, "RETRY_DELAYS_S", (0, 0, 0))
    return refusals


@pytest.mark.slow
def test_open_files_are_named_and_the_rest_is_written(folder, held_open, cli, caplog):
    page = f"{SHIPS[0]}-2024.html"
    held_open |= {"fleet-2024.csv": 99, "catalog.duckdb": 99, page: 99}
    held_open["fleet-2024.html"] = 2  # a virus scanner, which lets go
    with pytest.raises(OSError, match=r"fleet-2024\.csv is open in .*Excel.*`aisfuel report`"):
        aisfuel.verify(folder, method="cube")
    written = {file.name for file in (folder / "reports").rglob("*")}
    assert {"fleet-2024.html", "fleet-2024.xlsx", f"{SHIPS[1]}-2024.html"} <= written
    assert "catalog.duckdb is open in a program such as a DuckDB client" in caplog.text
    assert f"{page} is open" in caplog.text

    held_open.clear()
    assert cli("report", folder)[0] == 0
    assert all(
        map(Path.exists, [folder / "reports/fleet-2024.csv", folder / "store/catalog.duckdb"])
    )


def test_a_file_rewritten_under_its_old_times_is_hashed_again(tmp_path, monkeypatch):
    """Where the time of change is not known, as `st_ctime` does not give it on Windows."""
    monkeypatch.setattr(content, "_change_time_ns", lambda file, stat: 0)
    (file := tmp_path / "reported.csv").write_text("12")
    store, stat = Store(tmp_path), file.stat()
    before = content.hash_files(store, [file])
    file.write_text("21")
    os.utime(file, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    assert content.hash_files(store, [file]) != before


@pytest.mark.parametrize(
    "line",
    [
        r'ais = "D:\ais"',
        r'ais = ["x", "D:\new\today"]',
        r'out = "\\server\reports"',
        r'store = "a\b"',
    ],
)
def test_a_backslash_in_double_quotes_gets_its_remedy(tmp_path, line):
    (tmp_path / "aisfuel.toml").write_text(f"[run]\n{line}\n")
    with pytest.raises(aisfuel.InputError, match=r"line 2: .*in single quotes"):
        load_settings(tmp_path)


@pytest.mark.parametrize("value", [r"'D:\new'", r'"D:\\new"  # not "D:\new"'])
def test_a_backslash_that_is_quoted_rightly_is_kept(tmp_path, value):
    (tmp_path / "aisfuel.toml").write_text(f"[run]\nout = {value}\n")
    assert str(load_settings(tmp_path).run.out).endswith("D:\\new")


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_netcdf_is_never_given_a_path_outside_ascii(tmp_path, monkeypatch, form):
    monkeypatch.setattr(netcdf, "_ON_WINDOWS", True)
    file = saved(dataset(swh=2.5), tmp_path / "waves.nc", format=form).rename(tmp_path / "날씨.nc")
    store = netcdf.netcdf_store(file)
    assert store.ds.filepath().isascii()
    with xr.open_dataset(store, engine="store") as opened:
        assert opened["swh"].mean() == 2.5


def test_the_servers_folder_is_removed_once_its_files_are_closed(tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    helpers, real = [], subprocess.Popen
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "rmtree", lambda *_, **__: None)
        patch.setattr(subprocess, "Popen", lambda *a, **k: helpers.append(real(*a, **k)))
        server.remove_home(home)
    assert helpers[0].wait(60) == 0
    assert not home.exists()


def test_a_log_file_names_a_korean_folder_whatever_the_code_page(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stderr", io.TextIOWrapper(io.BytesIO(), "cp1252", "backslashreplace"))
    assert main(["status", "--store", str(tmp_path / "선박")]) == 2
    assert "선박 is not a store" in sys.stderr.detach().getvalue().decode()
