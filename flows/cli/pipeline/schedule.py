"""`aisfuel schedule`: serve the run as a Prefect deployment."""

import json
import logging
from argparse import ArgumentParser, Namespace

from aisfuel.flows.cli.options import add_run_options, run_flags
from aisfuel.flows.server import use_server
from aisfuel.verification.errors import InputError


def configure(parser: ArgumentParser) -> None:
    add_run_options(parser)
    parser.add_argument("--cron", required=True, metavar="EXPR", help="such as '0 2 * * *'")
    parser.add_argument("--timezone", default="UTC", help="such as Asia/Seoul (default: UTC)")
    parser.add_argument("--name", help="name of the deployment (default: the folder's)")


def main(args: Namespace) -> None:
    await_server = use_server(scheduler=True)

    from prefect.client.schemas.schedules import CronSchedule
    from prefect.types.entrypoint import EntrypointType
    from pydantic import ValidationError

    from aisfuel.flows.settings import load_settings
    from aisfuel.flows.verify import scheduled

    folder = args.folder.resolve()
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. `aisfuel init {folder}` makes one.")
    try:
        schedule = CronSchedule(cron=args.cron, timezone=args.timezone)
    except ValidationError as error:
        raise InputError(
            f"--cron {args.cron!r} --timezone {args.timezone!r}: "
            + "; ".join(f"bad {fault['loc'][0]}" for fault in error.errors())
            + ". Give them like --cron '0 2 * * *' --timezone Asia/Seoul."
        ) from None
    given = run_flags(args)
    flags = json.loads(load_settings(folder, **given).run.model_dump_json(include=set(given)))

    await_server()
    name = args.name or folder.name
    logging.getLogger("aisfuel").info(
        "Serving aisfuel/%s at '%s' (%s). Ctrl-C stops it.", name, args.cron, args.timezone
    )
    scheduled.serve(
        name=name,
        schedules=[schedule],
        parameters={"folder": str(folder), "flags": flags, "time_zone": args.timezone},
        limit=1,
        print_starting_message=False,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
