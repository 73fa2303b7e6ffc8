"""`aisfuel note`: add a note to a case."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from aisfuel.flows.cli.cases import event_options as shared


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--text", required=True, help="the note")
    parser.add_argument("--file", type=Path, help="a file to keep with it")
    shared.add_case_options(parser)


def main(args: Namespace) -> None:
    from aisfuel.verification.cases.events import note

    store, cases, by = shared.named_cases(args)
    note(store, cases, by, args.text, shared.attachment(args.file))
    shared.confirm(store, cases, "note added")
