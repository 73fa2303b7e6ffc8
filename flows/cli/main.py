"""The `aisfuel` command. Only the chosen command's module is imported, so that each starts fast."""

import argparse
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from aisfuel.flows.cli.options import with_folder_flag
from aisfuel.flows.progress import print_in_utf8, show_progress
from aisfuel.verification import version
from aisfuel.verification.faults import explain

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
        "desk": "work through the season in a browser",
        "sent": "record that a letter went to the company",
        "answer": "record the company's answer",
        "note": "add a note to a case",
        "assign": "give a case to someone",
        "decide": "record the verifier's decision on a ship-year",
        "issue": "issue the Statement of Compliance for a decided ship-year",
        "withdraw": "withdraw an issued Statement",
    },
    "store": {
        "query": "run read-only SQL over the results",
        "rerun": "repeat a past run from its recorded inputs and settings",
        "diff": "show what changed for each ship between two runs",
        "promote": "make a past run, or a trial, the year's current run",
        "status": "say how the last runs went; exits with 1 if the last one failed",
        "check": "compare the store with its checksums; exits with 1 on damage",
        "prune": "remove old runs and leftovers from the store",
    },
    "ship": {
        "route": "find the least-fuel route between two places",
        "performance": "measure speed loss in an onboard log (ISO 19030 and MISO)",
        "curves": "learn fuel-speed curves from an onboard log",
        "rpm": "work out speed and fuel from the revolutions in an onboard log",
        "weather": "fetch ERA5 wind and waves for where and when the fleet sailed",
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
    print_in_utf8()
    progress, status = show_progress(), 0
    try:
        for name, summary in COMMANDS.items():
            command = commands.add_parser(name, help=summary, description=summary)
            if words[:1] == [name]:
                module = command_module(name)
                module.configure(command)
                command.set_defaults(main=module.main)
                words[1:] = with_folder_flag(command, words[1:])
        args = parser.parse_args(words)
        status = args.main(args) or 0
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (Exception, KeyboardInterrupt) as error:
        if not (explained := explain(error)):
            raise
        message, status = explained
        print(f"aisfuel: {message}", file=sys.stderr)
    finally:
        logging.getLogger("aisfuel").removeHandler(progress)
    return status
