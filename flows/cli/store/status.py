"""`aisfuel status`: how the last runs went, with an exit status for a monitor."""

import textwrap
from argparse import ArgumentParser, Namespace
from datetime import UTC, datetime, timedelta

from aisfuel.flows.cli.options import add_store_option, store_path
from aisfuel.verification.store.attempts import GOOD, Attempt, read_attempts
from aisfuel.verification.store.checksums import describe
from aisfuel.verification.store.damage import results_damage, vanished_run
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import current_runs, recorded_runs

_FAILURES_SHOWN = 5
_RESULTS = {
    "stored": "good, stored as {run_id}",
    "unchanged": "good, nothing had changed since {run_id}",
    "waiting": "good, with nothing to verify",
    "failed": "FAILED",
}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--max-age",
        type=float,
        metavar="HOURS",
        help="also exit with 1 if the last good run is older, as when the schedule has stopped",
    )
    add_store_option(parser)


def main(args: Namespace) -> int:
    store = Store.open(store_path(args))
    runs = recorded_runs(store)
    attempts = read_attempts(store)
    ended = [attempt for attempt in attempts if attempt.result != "running"]
    # A run from before attempts were logged, or one whose entry has dropped out of the log.
    logged = {attempt.run_id for attempt in attempts}
    ended[:0] = [
        Attempt("", datetime.fromisoformat(run.created_at), "stored", run.year, run.run_id)
        for run in runs
        if not run.trial and run.run_id not in logged
    ]
    good = [attempt for attempt in ended if attempt.result in GOOD]
    healthy = bool(good) and good[-1] is ended[-1]

    if holder := store.holder():
        print(f"Running now:   {holder}")
    print("Last run:     ", _described(ended[-1]) if ended else "none yet")
    print("Last good run:", _line(good[-1]) if good else "none yet")
    if good and args.max_age is not None and _age(good[-1]).total_seconds() > 3600 * args.max_age:
        print(f"That is more than {args.max_age:g} hours ago. See that the schedule is running.")
        healthy = False
    for year, run in sorted(current_runs(runs).items()):
        print(f"Current, {year}: {run.run_id}" + " (promoted by hand)" * run.promoted)
        if damage := results_damage(store, run):
            print(f"    It is damaged: {describe(damage)}. `aisfuel check` says what to do.")
            healthy = False
    for lost in vanished_run(store):
        print(f"The latest run's folder {lost}. `aisfuel check` says what to do.")
        healthy = False
    if failures := [each for each in ended[:-1] if each.result == "failed"][-_FAILURES_SHOWN:]:
        print("\nEarlier failures:", *map(_described, reversed(failures)), sep="\n")
    return 0 if healthy else 1


def _described(attempt: Attempt) -> str:
    return f"{_line(attempt)}\n{textwrap.indent(attempt.message, '    ')}".rstrip()


def _line(attempt: Attempt) -> str:
    year = f", year {attempt.year}" if attempt.year else ""
    result = _RESULTS[attempt.result].format(run_id=attempt.run_id)
    return f"{attempt.time:%Y-%m-%d %H:%M} UTC ({_ago(_age(attempt))}){year}: {result}"


def _age(attempt: Attempt) -> timedelta:
    return datetime.now(UTC) - attempt.time


def _ago(age: timedelta) -> str:
    minutes = max(0, int(age.total_seconds() // 60))
    if minutes >= 48 * 60:
        return f"{minutes // (24 * 60)} days ago"
    return f"{minutes // 60} hours ago" if minutes >= 120 else f"{minutes} min ago"
