"""`aisfuel assign`: give a case to someone."""

from argparse import ArgumentParser, Namespace

from aisfuel.flows.cli.cases import event_options as shared


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--to", required=True, metavar="NAME", help='who takes it; "" for nobody')
    shared.add_case_options(parser)


def main(args: Namespace) -> None:
    from aisfuel.verification.cases.events import assign

    store, cases, by = shared.named_cases(args)
    assign(store, cases, by, args.to)
    shared.confirm(store, cases, f"assigned to {args.to.strip() or 'nobody'}")
