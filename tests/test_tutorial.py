"""The tutorial works as written.

A `csv` block is saved under the file name last mentioned, the commands of an `sh` block are run,
and a `text` block is what the last of them printed. The `console` blocks install, run the sample
and serve the desk, which other tests do.
"""

import re
import shlex
from pathlib import Path

import pytest

from tests.flows.conftest import environment, finished

TUTORIAL = (Path(__file__).parents[1] / "docs/tutorial.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_tutorial_leads_to_a_decision(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = ""
    for block in re.finditer(r"```(\w+)\n(.*?)```", TUTORIAL, re.DOTALL):
        kind, text = block.groups()
        if kind == "csv":
            name = re.findall(r"`(fleet/\S+\.csv)`", TUTORIAL[: block.start()])[-1]
            Path(name).write_text(text)
        elif kind == "sh":
            for line in text.splitlines():
                words = shlex.split(line.removeprefix("aisfuel "))
                status, printed, errors = finished(*words, env=environment())
                assert status == 0, f"{line}\n{errors}"
        elif kind == "text":
            assert printed.splitlines() == text.splitlines()
    for page in re.findall(r"`(fleet/reports/\S+)`", TUTORIAL):
        assert Path(page).is_file()
    assert cli("issue", "3000025", "fleet")[0] == 0
