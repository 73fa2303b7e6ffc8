"""`aisfuel answer`: record the company's answer."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from aisfuel.flows.cli.cases import event_options as shared


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--file", type=Path, help="the answer, to keep with the case")
    parser.add_argument("--text", default="", help="what the company said")
    parser.add_argument(
        "--on", type=shared.iso_date, metavar="DATE", help="when it came (default: today)"
    )
    shared.add_case_options(parser)


def main(args: Namespace) -> None:
    from aisfuel.verification.cases.events import answer

    store, cases, by = shared.named_cases(args)
    answer(store, cases, by, received_on=args.on, text=args.text, file=shared.attachment(args.file))
    shared.confirm(store, cases, "answer recorded")
