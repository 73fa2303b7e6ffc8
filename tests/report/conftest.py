import shutil
import subprocess

import pytest

import aisfuel
from tests.report.fleet import write_fleet


@pytest.fixture(scope="session")
def verified(tmp_path_factory):
    """The fleet's folder after a run. Tests only read it."""
    folder = write_fleet(tmp_path_factory.mktemp("fleet"))
    aisfuel.verify(folder)
    return folder


@pytest.fixture
def folder(verified, tmp_path, monkeypatch):
    """A copy to change, as the working directory."""
    copy = shutil.copytree(verified, tmp_path / "fleet")
    monkeypatch.chdir(copy)
    return copy


@pytest.fixture
def pdf_text():
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext (poppler-utils)")

    def read(path):
        text = subprocess.check_output(["pdftotext", "-layout", path, "-"], encoding="utf-8")
        return " ".join(text.split())

    return read
