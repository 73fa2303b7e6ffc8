"""Whatever a release offered is still there.

`interface.txt` lists it. Lines are only ever added: `python -m tests.test_interface` adds the new.
"""

import argparse
import inspect
import re
import runpy
from pathlib import Path

import aisfuel
from aisfuel.flows.cli.main import COMMANDS, command_module
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.table import sql_types

ROOT = Path(__file__).parents[1]
RELEASED = Path(__file__).with_name("interface.txt")


def offered():
    for name in COMMANDS:
        command_module(name).configure(parser := argparse.ArgumentParser())
        flags = (flag for action in parser._actions for flag in action.option_strings)
        yield from (f"command {name} {flag}" for flag in flags if flag != "-h")
    for name in aisfuel.__all__:
        value = getattr(aisfuel, name)
        arguments = inspect.signature(value).parameters if inspect.isfunction(value) else ()
        yield f"python {name}"
        yield from (f"python {name} {place} {argument}" for place, argument in enumerate(arguments))
    for name, section in Settings():
        yield from (f"setting {name} {key}" for key in type(section).model_fields)
    docs = runpy.run_path(str(ROOT / "docs/generate.py"))
    for schema in docs["schemas_of"](" ".join((docs["VIEWS"] | docs["FILES"]).values())):
        yield from (f"column {schema.name} {name} {sql}" for name, sql in sql_types(schema).items())
    codes = r"^\| `(\w+)` \| (?:review|note|problem) \|"
    yield from (
        f"code {c}" for c in re.findall(codes, (ROOT / "docs/findings.md").read_text(), re.M)
    )


def test_the_interface_only_grows_and_on_purpose():
    released, now = set(RELEASED.read_text().splitlines()), set(offered())
    assert not released - now, "a released name is gone"
    assert not now - released, "new names: list them with `python -m tests.test_interface`"


if __name__ == "__main__":
    released = RELEASED.read_text().splitlines() if RELEASED.exists() else []
    RELEASED.write_text("\n".join(sorted({*released, *offered()})) + "\n")
