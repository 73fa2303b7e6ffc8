"""`aisfuel run`: the main job."""

import signal
import threading
import time
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext

from aisfuel.flows.cli.options import add_run_options, run_flags
from aisfuel.flows.server import use_server


def configure(parser: ArgumentParser) -> None:
    add_run_options(parser)
    parser.add_argument(
        "--trial", action="store_true", help="store the run without making it the current one"
    )


def main(args: Namespace) -> None:
    await_server = use_server()

    from aisfuel.flows.notify import check_targets, notifying
    from aisfuel.flows.settings import load_settings
    from aisfuel.flows.summary import print_summary, read_summary
    from aisfuel.verification.pipeline.job import open_job
    from aisfuel.verification.store.attempts import recording_failure

    usual_store = args.store or args.folder / "store"
    with nullcontext() if args.trial else recording_failure(usual_store):
        settings = load_settings(args.folder, **run_flags(args))
        check_targets(settings.run.notify)
    targets = [] if args.trial else settings.run.notify
    with (
        notifying(targets, args.folder, settings.run.store or usual_store),
        open_job(args.folder, settings, trial=args.trial) as job,
    ):
        from aisfuel.flows.verify import run_flow

        await_server()
        signal.signal(signal.SIGINT, _stop)
        outcome = run_flow(job)
    print_summary(read_summary(outcome))


def _stop(*_: object) -> None:
    """Ctrl-C reaches the main thread alone, and the flow would wait for its tasks' queries."""
    from aisfuel.verification.sql import interrupt_queries

    def keep_interrupting() -> None:
        while True:
            interrupt_queries()
            time.sleep(0.02)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=keep_interrupting, daemon=True).start()
    raise KeyboardInterrupt
