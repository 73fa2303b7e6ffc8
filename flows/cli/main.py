"""The `aisfuel` command. Only the chosen command's module is imported, so that each starts fast."""

import argparse
import errno
import io
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from aisfuel.flows.progress import show_progress
from aisfuel.verification import version
from aisfuel.verification.errors import InputError

# Each command's summary, by the package that holds its module.
PACKAGES = {
    "pipeline": {
        "run": "verify a year: ingest, estimate, reconcile, report",
        "init": "write empty templates, or the sample fleet",
        "inspect": "say how a file is read, storing nothing",
        "backtest": "measure the expected fuel on ship-years whose fuel is known",
        "schedule": "serve the run as a scheduled Prefect deployment",
    },
    "cases": {
        "report": "write one ship's report from the store",
        "decide": "record the verifier's decision on a ship-year",
    },
    "store": {
        "query": "run read-only SQL over the results",
        "rerun": "repeat a past run from its recorded inputs and settings",
        "diff": "show what changed for each ship between two runs",
        "prune": "remove old runs and leftovers from the store",
    },
    "ship": {
        "route": "find the least-fuel route between two places",
        "performance": "measure speed loss in an onboard log (ISO 19030 and MISO)",
        "curves": "learn fuel-speed curves from an onboard log",
    },
}
COMMANDS = {name: summary for group in PACKAGES.values() for name, summary in group.items()}


def command_module(name: str) -> ModuleType:
    package = next(package for package, group in PACKAGES.items() if name in group)
    return import_module(f"aisfuel.flows.cli.{package}.{name}")


def main(argv: Sequence[str] | None = None) -> int:
    """Exit 0 when the job finished, 2 for bad input or usage, 1 for a fault of the machine."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="aisfuel", description="Check ships' annual fuel reports (IMO DCS) against AIS."
    )
    parser.add_argument("--version", action="version", version=f"aisfuel {version.VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")  # whatever the locale
    progress = show_progress()
    try:
        for name, summary in COMMANDS.items():
            command = commands.add_parser(name, help=summary, description=summary)
            if words[:1] == [name]:
                module = command_module(name)
                module.configure(command)
                command.set_defaults(main=module.main)
        args = parser.parse_args(words)
        args.main(args)
        sys.stdout.flush()
    except InputError as error:
        return _fail(str(error), 2)
    except KeyboardInterrupt:
        return _fail("interrupted; the last finished results are untouched.", 130)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        bad_path = (errno.ENOENT, errno.EACCES, errno.EISDIR, errno.ENOTDIR, errno.EEXIST)
        return _fail(str(error), 2 if error.errno in bad_path else 1)
    except Exception as error:
        from aisfuel.verification.faults import of_the_machine

        if message := of_the_machine(error):
            return _fail(message, 1)
        raise
    finally:
        logging.getLogger("aisfuel").removeHandler(progress)
    return 0


def _fail(message: str, status: int) -> int:
    print(f"aisfuel: {message}", file=sys.stderr)
    return status
