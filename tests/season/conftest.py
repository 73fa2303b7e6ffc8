import pytest

import aisfuel
from tests.report.conftest import pdf_text  # noqa: F401
from tests.season.fleet import write_fleet


@pytest.fixture(scope="session")
def april(tmp_path_factory):
    """The fleet's folder after its first run. Tests only read it."""
    folder = write_fleet(tmp_path_factory.mktemp("season"))
    aisfuel.verify(folder)
    return folder
