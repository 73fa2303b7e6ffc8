"""What surrounds a run: the lock, the log of attempts, and the tests of whether to store it."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from aisfuel.schemas.findings import Problem
from aisfuel.schemas.settings import Settings
from aisfuel.verification.cases.decisions import rejected_reports
from aisfuel.verification.cases.filing_history import known_filings
from aisfuel.verification.errors import InputError
from aisfuel.verification.faults import message_of
from aisfuel.verification.pipeline.fleet import Fleet, read_fleet
from aisfuel.verification.pipeline.inputs import Files, copy_small_inputs, find_inputs, in_place
from aisfuel.verification.screen.missing_ais import gone_problems
from aisfuel.verification.sql import connect, parquet
from aisfuel.verification.store import attempts
from aisfuel.verification.store.atomic import remove_folder
from aisfuel.verification.store.damage import (
    discard_damaged,
    own_damage,
    require_sound_records,
    results_damage,
    sound_run,
)
from aisfuel.verification.store.layout import Store, folders_in
from aisfuel.verification.store.runs import (
    Input,
    Run,
    all_runs,
    current_runs,
    find_run,
    recorded_runs,
    source_key,
)

log = logging.getLogger(__name__)

_FEWEST_LOST_REPORTS = 5
"""A small fleet may well withdraw most of its few reports."""


class NothingToVerify(Exception):
    """A scheduled run found no report for its year, as is usual on 1 January."""


@contextmanager
def prepare(
    folder: Path, settings: Settings, *, trial: bool, scheduled: bool
) -> Iterator[tuple[Files, Fleet, Store]]:
    """Hold the store, read copies of the small inputs, and log how the block ends."""
    root, year = settings.run.store or folder / "store", settings.run.year
    with ExitStack() as held:
        with nullcontext() if trial else attempts.recording_failure(root, year):
            originals = find_inputs(folder, settings)
            store = Store.open_or_create(root)
            held.enter_context(store.writing("run"))
        attempt = attempts.new_attempt("running", year)
        try:
            if not trial:
                attempts.record(store, attempt)
            require_sound_records(store)
            files = copy_small_inputs(originals, store.scratch)
            with in_place(files, originals):
                fleet = read_fleet(files, settings, known_filings(store.root))
            attempt = replace(attempt, year=fleet.year)
            before = _current_run(store, fleet.year)
            if not trial:
                _require_reports(store, fleet, before, scheduled=scheduled)
            discard_damaged(store)
            yield files, fleet, store
            after = _current_run(store, fleet.year)
            stored = after is not None and (before is None or after.run_id != before.run_id)
            result: attempts.Result = "stored" if stored else "unchanged"
            attempt = replace(attempt, result=result, run_id=after.run_id if after else None)
        except BaseException as error:
            if isinstance(error, NothingToVerify):
                attempt = replace(attempt, result="waiting", message=str(error))
            else:
                attempt = replace(attempt, result="failed", message=message_of(error))
            raise
        finally:
            if not trial:
                attempts.record(store, attempt)


def _current_run(store: Store, year: int) -> Run | None:
    return current_runs(recorded_runs(store)).get(year)


def _require_reports(store: Store, fleet: Fleet, current: Run | None, *, scheduled: bool) -> None:
    """Refuse a run that would replace a year's results with an empty or nearly empty year."""
    has, had = fleet.reported["imo"].nunique(), _reporting_ships(store, current)
    if current and had and (not has or had - has > max(has, _FEWEST_LOST_REPORTS - 1)):
        raise InputError(
            f"The folder has reports of {fleet.year} for {has} ships, and run {current.run_id} "
            f"had them for {had}. That run stays current. Put the reports back, or give another "
            "--year. If you do mean to replace it, run with --trial and then "
            "`aisfuel promote RUN_ID`."
        )
    if scheduled and not has:
        raise NothingToVerify(
            f"No ship has a report for {fleet.year} yet, so no run is stored. "
            "To verify another year, set `year` under [run]."
        )


def _reporting_ships(store: Store, run: Run | None) -> int:
    """A damaged run is no reason to refuse the one that replaces it."""
    if run is None or own_damage(store, run):
        return 0
    with connect() as con:
        reported = parquet(store.root / name for name in run.tables["reported"])
        ((ships,),) = con.execute(f"SELECT count(DISTINCT imo) FROM {reported}").fetchall()
    return int(ships)


class History(NamedTuple):
    """What a run takes from the store, besides AIS."""

    earlier: list[Run]
    """The runs of earlier years, which give peers and last year's figures."""
    rejected: list[list[int]]
    """The IMO number and year of each report that the verifier has rejected."""
    problems: list[Problem]


def history(store: Store, year: int, inputs: Sequence[Input], past: Run | None = None) -> History:
    """As it is today, or as it was for the run `past`."""
    if past:
        runs = recorded_runs(store)
        earlier = [sound_run(store, find_run(runs, run_id)) for run_id in past.earlier_runs]
        return History(earlier, past.rejected, [])
    current = current_runs(recorded_runs(store))
    earlier, problems = [], gone_problems(inputs, current.get(year))
    for run in (run for run in current.values() if run.year < year):
        if damage := own_damage(store, run):
            message = (
                f"Run {run.run_id} is damaged ({damage[0].path.name} {damage[0].fault}), so "
                f"{run.year} gave no peers and no history. Run `aisfuel check --repair`, "
                "and then this year again."
            )
            problems.append(Problem("earlier_run_damaged", message))
        else:
            earlier.append(run)
    return History(earlier, [*map(list, rejected_reports(store))], problems)


def unchanged_run(
    store: Store, year: int, settings: dict[str, Any], inputs: Sequence[Input]
) -> Run | None:
    """The year's current run, if running again would only repeat it or the latest one.

    The latest one differs from the current one after `aisfuel promote`, which a night without
    news must not undo.
    """
    runs = [run for run in all_runs(store) if run.year == year]
    current = _current_run(store, year)
    if current is None or results_damage(store, current):
        return None
    earlier, rejected, _ = history(store, year, inputs)
    earlier_ids = [run.run_id for run in earlier]
    today = (source_key(), _but_for_the_year(settings), [*inputs], earlier_ids, rejected)
    for run in (current, *[run for run in runs if not run.trial][-1:]):
        settings_then = _but_for_the_year(run.settings)
        if today == (run.source_key, settings_then, run.inputs, run.earlier_runs, run.rejected):
            log.info("Nothing has changed since run %s, so no new run is stored.", run.run_id)
            return current
    return None


def _but_for_the_year(settings: dict[str, Any]) -> dict[str, Any]:
    """A schedule names the year that a run by hand takes from the reports."""
    return settings | {"run": settings["run"] | {"year": None}}


@contextmanager
def watching_weather(store: Store, files: Files) -> Iterator[None]:
    """Estimates are stored under the weather's hash, so drop them if it changed meanwhile."""
    before = set(folders_in(store.shards))
    try:
        yield
    finally:
        if changed := [file for file in files.of("weather") if file.has_changed()]:
            for folder in set(folders_in(store.shards)) - before:
                remove_folder(folder)
            changed[0].require_unchanged()
