"""`aisfuel report`: reports and drafts from the store."""

from argparse import ArgumentParser, Namespace

from aisfuel.flows.cli.cases.common import add_places, imo_number, settings_and_out
from aisfuel.flows.cli.cases.event_options import iso_date
from aisfuel.flows.cli.options import store_path
from aisfuel.verification.errors import InputError

FORMATS = ("html", "pdf", "json", "letter", "statement", "appendix-ix")
_FORMATS_OF = {
    "by_company": ("letter",),
    "reply_by": ("letter",),
    "issued": ("appendix-ix", "statement"),
}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "imos", nargs="*", type=imo_number, metavar="IMO", help="default: the whole fleet"
    )
    parser.add_argument(
        "--format",
        choices=FORMATS,
        default="html",
        help="the report as html (default), pdf or json; a draft letter of inquiry; "
        "a draft Statement of Compliance; or the Appendix IX data as CSV",
    )
    parser.add_argument("--by-company", action="store_true", help="one letter to each company")
    parser.add_argument(
        "--reply-by", type=iso_date, metavar="DATE", help="the letters' day to answer by"
    )
    parser.add_argument(
        "--issued",
        action="store_true",
        help="the Appendix IX data of the issued ships only, or copies of the issued Statements",
    )
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--year", type=int, help="default: the ship's latest")
    which.add_argument("--run", metavar="RUN_ID", help="a trial or a past run")
    add_places(parser)


def main(args: Namespace) -> None:
    from aisfuel.verification.report.request import Options, write_reports
    from aisfuel.verification.report.results import current_run_id

    for option, formats in _FORMATS_OF.items():
        if getattr(args, option) and args.format not in formats:
            flag = option.replace("_", "-")
            raise InputError(f"--{flag} goes with --format {' or '.join(formats)}.")
    if args.issued and args.run:
        raise InputError("--issued is for a year's current run. Give --year in place of --run.")
    store = store_path(args)
    run_id = args.run or current_run_id(store, args.imos, args.year)
    settings, out = settings_and_out(store, run_id, args.out)
    options = Options(args.by_company, args.reply_by, args.issued)
    for path in write_reports(store, run_id, args.imos, args.format, out, settings, options):
        print(path)
