"""The package installs under one name, beside a user's own modules."""

import os
import subprocess
import sys
from importlib.metadata import PathDistribution
from pathlib import Path

import pytest

from tests.folders import small_folder

ROOT = Path(__file__).parents[1]
SOURCE = ("flows", "sample_data", "schemas", "verification")

USER_PROGRAM = """
import aisfuel, flows.etl, schemas, verification

assert aisfuel.__file__.startswith({site!r}), aisfuel.__file__
assert flows.etl.OWN and schemas.OWN and verification.OWN
print(len(aisfuel.verify("fleet")))
"""


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def tracked(*folders):
    return run("git", "ls-files", *folders, cwd=ROOT).splitlines()


@pytest.fixture(params=["wheel", "wheel from the sdist", "git URL without symlinks"])
def site(request, tmp_path):
    """A folder into which aisfuel alone has been installed."""
    site, environment = tmp_path / "site", dict(os.environ)
    if request.param.startswith("git"):
        no_links = {"COUNT": "1", "KEY_0": "core.symlinks", "VALUE_0": "false"}  # as on Windows
        environment |= {f"GIT_CONFIG_{name}": value for name, value in no_links.items()}
        package = f"git+{ROOT.as_uri()}"
    else:
        kind = "sdist" if request.param.endswith("sdist") else "wheel"
        run(sys.executable, "-m", "hatchling", "build", "-t", kind, "-d", tmp_path, cwd=ROOT)
        (package,) = tmp_path.glob("aisfuel-*")
    options = ("--quiet", "--no-deps", "--no-build-isolation", "--no-compile", "--no-index")
    run(sys.executable, "-m", "pip", "install", *options, "-t", site, package, env=environment)
    return site


@pytest.mark.slow
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")
def test_an_install_is_whole_and_works_beside_modules_of_the_same_names(site, tmp_path):
    (metadata,) = site.glob("*.dist-info")
    assert {path.name for path in site.iterdir()} == {"aisfuel", "bin", metadata.name}
    missing = [n for n in (*tracked(*SOURCE), "py.typed") if not (site / "aisfuel" / n).is_file()]
    assert not missing
    texts = {path.name for path in (metadata / "licenses").rglob("*.txt")}
    assert {"Apache-2.0.txt", "EUPL-1.2.txt"} <= texts
    for licence in ("MIT", "Apache-2.0", "EUPL-1.2", "BSD-2-Clause"):
        assert licence in PathDistribution(metadata).metadata["License-Expression"].split()

    home = tmp_path / "home"
    small_folder(home / "fleet")
    (home / "flows").mkdir()
    for module in ("flows/etl.py", "schemas.py", "verification.py"):
        (home / module).write_text("OWN = True\n")
    program = USER_PROGRAM.format(site=str(site))
    environment = os.environ | {"PYTHONPATH": str(site)}
    assert run(sys.executable, "-c", program, cwd=home, env=environment) == "3\n"
