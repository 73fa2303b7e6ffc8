"""`aisfuel schedule`: serve the run as a Prefect deployment."""

import logging
import re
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

    from aisfuel.flows.notify import check_targets
    from aisfuel.flows.scheduled import hand_over, scheduled
    from aisfuel.flows.settings import load_settings
    from aisfuel.verification.ingest.files.remote import without_secrets
    from aisfuel.verification.store.layout import Store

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
    run = load_settings(folder, **given).run
    check_targets(run.notify)
    flags = run.model_dump(mode="json", include=set(given))
    urls = [place for place in run.ais if isinstance(place, str)]
    secret = ["notify", *["ais"] * any(url != without_secrets(url) for url in urls)]
    private_flags = {key: flags.pop(key) for key in secret if key in flags}
    store = Store.open_or_create(run.store or folder / "store")  # to record the first failure in
    hand_over(private_flags, store.root, run.notify)

    await_server()
    name = re.sub(r"[/%&<>]", "-", args.name or folder.name) or "root"  # Prefect refuses these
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
