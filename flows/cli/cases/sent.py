"""`aisfuel sent`: record that a letter went to the company."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from aisfuel.flows.cli.cases import event_options as shared


def configure(parser: ArgumentParser) -> None:
    day = shared.iso_date
    parser.add_argument("--on", type=day, metavar="DATE", help="when it was sent (default: today)")
    parser.add_argument("--due", type=day, metavar="DATE", help="default: 14 days later")
    parser.add_argument("--file", type=Path, help="the letter, to keep with the case")
    parser.add_argument("--text", default="", help="a remark")
    shared.add_case_options(parser)


def main(args: Namespace) -> None:
    from aisfuel.verification.cases.events import letter_sent

    store, cases, by = shared.named_cases(args)
    letter = shared.attachment(args.file)
    due = letter_sent(
        store, cases, by, sent_on=args.on, due_date=args.due, text=args.text, letter=letter
    )
    shared.confirm(store, cases, f"letter sent; the answer is due on {due}")
