"""The store as the desk holds it open, and the check that a page was not out of date."""

import logging
import os
import threading
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from aisfuel.flows.cli.cases.common import settings_and_out
from aisfuel.verification.cases import decisions
from aisfuel.verification.cases.queue import Queue, load_run_events
from aisfuel.verification.cases.records import recording
from aisfuel.verification.errors import InputError
from aisfuel.verification.report.request import refresh
from aisfuel.verification.report.results import Row, Run, named_verdicts, open_run, select_records
from aisfuel.verification.sql import Connection
from aisfuel.verification.store.damage import sound_run
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Run as StoredRun
from aisfuel.verification.store.runs import current_runs, recorded_runs
from aisfuel.verification.store.views import reload_records, write_catalog

log = logging.getLogger(__name__)

_RUN_FOLDERS = ("runs", "promotions")
_RECORD_FOLDERS = ("case_events", "decisions", "statements")
_REWRITE_AFTER_S = 30


class OutOfDateError(InputError):
    """Someone acted on a page that no longer showed the case as it is."""


@dataclass(frozen=True)
class Season:
    """A year's current run and its cases."""

    con: Connection
    run: Run
    queue: Queue
    records_stamp: object


class Seasons:
    """Opens the store's views once, and again after a run. A new record costs much less."""

    def __init__(self, store: Path) -> None:
        self.store = Store.open(store)
        self._lock = threading.RLock()
        self._closing = ExitStack()
        self._runs_stamp: object = None
        self._runs: dict[int, StoredRun] = {}
        self._open: dict[int, tuple[Connection, Run]] = {}
        self._seasons: dict[int, Season] = {}

    def runs(self) -> dict[int, StoredRun]:
        """Each year's current run, even if it is damaged: an earlier one must not pass for it."""
        with self._lock:
            if (stamp := self._stamp_of(_RUN_FOLDERS)) != self._runs_stamp:
                self.close()
                self._runs, self._runs_stamp = current_runs(recorded_runs(self.store)), stamp
            if not self._runs:
                raise InputError(
                    f"{self.store.root} holds no current run. Run `aisfuel run` first."
                )
            return self._runs

    def run_of(self, year: int) -> StoredRun:
        if not (run := self.runs().get(year)):
            raise InputError(f"the store has no results for {year}.")
        return run

    @contextmanager
    def reading(self, year: int) -> Iterator[Season]:
        """The connection serves one thread at a time, so render the page after the block."""
        with self._lock:
            run = self.run_of(year)
            if year not in self._open:
                opened = open_run(self.store.root, sound_run(self.store, run).run_id)
                con, shown = self._closing.enter_context(opened)
                load_run_events(con, self.store, year)
                self._open[year] = con, shown
            # What is overdue changes with the date.
            stamp = self._stamp_of(_RECORD_FOLDERS), datetime.now(UTC).date()
            if year not in self._seasons or self._seasons[year].records_stamp != stamp:
                con, shown = self._open[year]
                reload_records(con, self.store)
                select_records(con, year)
                self._seasons[year] = Season(con, shown, Queue(con, year), stamp)
            yield self._seasons[year]

    @contextmanager
    def acting(self, year: int, seen: Mapping[int, str]) -> Iterator[list[Row]]:
        """The cases, if each is at the revision that its page showed. They stay so in the block."""
        with recording(self.store):
            with self.reading(year) as season:
                cases = season.queue.cases(list(seen))
            now = {case["imo"]: case["revision"] for case in cases}
            if changed := [str(imo) for imo in seen if now.get(imo) != seen[imo]]:
                named = ", ".join(changed[:5]) + " and others" * (len(changed) > 5)
                raise OutOfDateError(
                    f"Nothing was recorded: the case of IMO {named} has changed since you opened "
                    "the page. Look at it as it is now, and act again if you still want to."
                )
            yield cases

    def decide(self, cases: list[Row], decision: str, by: str, reason: str) -> None:
        with self.reading(cases[0]["year"]) as season:
            if season.run.run_id != cases[0]["run_id"]:
                raise OutOfDateError("Nothing was recorded: a run has just finished. Look again.")
            verdicts = named_verdicts(season.con, [case["imo"] for case in cases])
        decisions.record(self.store, verdicts, decision, by, reason, catalog=False)

    def close(self) -> None:
        with self._lock:
            self._open.clear()
            self._seasons.clear()
            self._closing.close()

    def _stamp_of(self, names: Sequence[str]) -> object:
        """Changes whenever one of these folders gains or loses a file."""
        folders = (self.store.root / name for name in names)
        return [(f.stat().st_mtime_ns, len(os.listdir(f))) for f in folders if f.is_dir()]  # noqa: PTH208


class OfflinePages:
    """Rewrites the catalog and the reports on disk after a step, as the commands do.

    That takes seconds for a large fleet, so it waits for a pause in the work.
    """

    def __init__(self, seasons: Seasons) -> None:
        self._seasons = seasons
        self._lock = threading.Lock()
        self._due: dict[int, set[int]] = defaultdict(set)
        self._is_due = False
        self._timer = threading.Timer(0, self.rewrite)

    def rewrite_soon(self, cases: Sequence[Row] = ()) -> None:
        """`cases` are those whose reports have changed."""
        with self._lock:
            self._is_due = True
            for case in cases:
                self._due[case["year"]].add(case["imo"])
            self._timer.cancel()
            self._timer = threading.Timer(_REWRITE_AFTER_S, self.rewrite)
            self._timer.start()

    def rewrite(self) -> None:
        with self._lock:
            self._timer.cancel()
            if not self._is_due:
                return
            due, self._due, self._is_due = self._due, defaultdict(set), False
        store = self._seasons.store
        try:
            write_catalog(store)
            for year, imos in due.items():
                run_id = self._seasons.run_of(year).run_id
                settings, out = settings_and_out(store.root, run_id, None)
                refresh(store.root, run_id, sorted(imos), out, settings)
        except (OSError, InputError) as error:
            log.warning("A report could not be rewritten: %s. Run `aisfuel report`.", error)
