"""What changed for each ship between two runs: why its verdict moved, or its decision is stale.

Only the ship's own inputs make a decision stale. They are compared cell by cell, and not by a
hash, so that a new call sign, a setting or an upgrade of aisfuel leaves a decision in force.
"""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
import pyarrow.parquet as pq

from aisfuel.schemas.cases import CHANGES, DECISION_RECORDS, STATEMENT_RECORDS
from aisfuel.schemas.register import REGISTER
from aisfuel.schemas.table import conform
from aisfuel.verification.cases.differences import (
    Difference,
    Row,
    differences,
    given,
    listed,
    same_period,
)
from aisfuel.verification.cases.records import read_records, read_rows
from aisfuel.verification.errors import InputError
from aisfuel.verification.figures import amount
from aisfuel.verification.reconcile.words import period
from aisfuel.verification.store.changes import changed_settings
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Run, all_runs, current_runs

log = logging.getLogger(__name__)

# Particulars that neither the estimate nor the rating uses.
_LABELS = ("imo", "name", "company", "call_sign", "port_of_registry", "nt", "eedi", "eexi")
_BEARING = [name for name in REGISTER.columns if name not in _LABELS]

_FROM_FUEL_NAME = ("other_cf", "other_lcv_mj_kg")

# A fifth of the 5% at which a misstatement is material, so that a few late records do not count.
_AIS_TOLERANCE = 0.01
_AIS_SUMS = {
    "distance_nm": "distance",
    "underway_hours": "hours under way",
    "cube_hours": "hours at full power by the cube law",
}

# Findings for review that come from other documents than the report, with what each rests on.
_EVIDENCE = {
    "bunkers_unbalanced": "its bunker notes",
    "fuel_below_mrv": "its EU MRV report",
    "log_differs_from_report": "its log",
    "log_distance_departs": "its log",
    "logs_differ": "its log",
    "sailing_not_reported": "its AIS on days that no report covers",
}
# These can change a verdict while the report that counts stays as it was.
_OTHER_FILINGS = {
    "periods_overlap": "another filing for the same days",
    "refiled_without_evidence": "the evidence for its refiling",
}

_COLUMNS = {
    "verdicts": "imo, name, verdict, peer_count",
    "assumptions": "imo, field",
    "findings": "imo, code, severity",
    "screening": "imo, records",
    "log": "DISTINCT imo, source_file",
    "bunkers": "DISTINCT imo, source_file",
    "activity": f"imo, coverage, period_hours, {', '.join(_AIS_SUMS)}",
}


class _Results:
    """A run's small tables by ship, each read when it is first needed."""

    def __init__(
        self, store: Store, run: Run, imos: Collection[int] | None, work: Path | None = None
    ) -> None:
        """`work` is the folder of a run that is still being written."""
        self.run, self._store, self._work = run, store, work
        self._where = "true" if imos is None else f"imo IN ({', '.join(map(str, [0, *imos]))})"
        self._tables: dict[str, dict[int, list[Row]]] = {}

    def table(self, view: str) -> dict[int, list[Row]]:
        if view not in self._tables:
            files = [self._store.root / name for name in self.run.tables.get(view, [])]
            if self._work:
                own = self._store.runs / self.run.run_id
                files = [self._work / f.name if f.parent == own else f for f in files]
            by_ship: dict[int, list[Row]] = defaultdict(list)
            for row in read_rows(files, _COLUMNS.get(view, "*"), self._where):
                by_ship[row["imo"]].append(row)
            self._tables[view] = by_ship
        return self._tables[view]

    @cached_property
    def input_columns(self) -> set[str]:
        """The columns of a report and of the register that the run's version could hold."""
        files = (self._store.root / self.run.tables[view][0] for view in ("reported", "ships"))
        return {name for file in files for name in pq.read_schema(file).names}

    def rows(self, view: str, imo: int) -> list[Row]:
        return self.table(view).get(imo, [])

    def row(self, view: str, imo: int) -> Row:
        return next(iter(self.rows(view, imo)), {})

    def particulars(self, imo: int) -> Row:
        """As the register gives them, less the dates that say nothing of the run's year."""
        assumed = {row["field"] for row in self.rows("assumptions", imo)}
        ship = given(self.row("ships", imo), (name for name in _BEARING if name not in assumed))
        first, last = date(self.run.year, 1, 1), date(self.run.year, 12, 31)
        outside = {
            "flag_from": ship.get("flag_from", last) <= first,
            "flag_to": ship.get("flag_to", first) >= last,
            "refit_date": ship.get("refit_date", first) > last,
        }
        return {name: value for name, value in ship.items() if not outside.get(name)}

    def records(self, imo: int) -> int:
        return sum(row["records"] for row in self.rows("screening", imo))

    def review_codes(self, imo: int) -> set[str]:
        return {row["code"] for row in self.rows("findings", imo) if row["severity"] == "review"}


@dataclass(frozen=True)
class _Comparison:
    before: _Results
    after: _Results

    def ships(self, imos: Collection[int] | None) -> Iterator[dict[str, Any]]:
        """A row of `changes` for each of these ships, or for every ship of either run."""
        if imos is None:
            imos = {*self.before.table("verdicts"), *self.after.table("verdicts")}
        for imo in sorted(imos):
            old, new = self.before.row("verdicts", imo), self.after.row("verdicts", imo)
            row = {
                "imo": imo,
                "name": (new or old).get("name"),
                "since_run_id": self.before.run.run_id,
                "verdict_before": old.get("verdict"),
                "verdict": new.get("verdict"),
                "filing": self._filing(imo),
                "particulars": self._particulars(imo) if old and new else None,
            }
            row["ais"] = self._ais(imo, alone=not (row["filing"] or row["particulars"]))
            row["evidence"] = self._evidence(imo) if not row["filing"] else None
            if row["verdict"] != row["verdict_before"]:
                row["cause"] = self._cause(imo, row)
            yield row

    @cached_property
    def _kinds_changed(self) -> set[str]:
        """The kinds of input of which some file differs, or is read by other settings."""
        old, new = (
            {(each.kind, each.sha256) for each in side.run.inputs}
            for side in (self.before, self.after)
        )
        reread = any(name.startswith("input.") for name in self._settings)
        return {kind for kind, _ in (old | new if reread else old ^ new)}

    @cached_property
    def _files_unchanged(self) -> tuple[str, ...]:
        old = {each.sha256 for each in self.before.run.inputs}
        reports = (each for each in self.after.run.inputs if each.kind == "reported")
        return tuple(each.path for each in reports if each.sha256 in old)

    @cached_property
    def _settings(self) -> list[str]:
        """The changed settings of the calculation."""
        names = changed_settings(self.before.run, self.after.run)
        return [name for name in names if not name.startswith(("report.", "route."))]

    @cached_property
    def _upgraded(self) -> bool:
        old, new = self.before.run, self.after.run
        return old.version != new.version or old.tables.keys() != new.tables.keys()

    def _filing(self, imo: int) -> str | None:
        old, new = self.before.rows("reported", imo), self.after.rows("reported", imo)
        changes: list[object] = []
        for report in new:
            versions = [differences(other, report) for other in old if same_period(other, report)]
            if not versions:
                changes.append(f"a new report for {period(report)}")
                continue
            changes += [d for d in min(versions, key=len) if not self._is_newly_read(d, report)]
        gone = (report for report in old if not any(same_period(report, other) for other in new))
        changes += [f"the report for {period(report)} is gone" for report in gone]
        if not changes and _distinct(old) > _distinct(new):
            changes.append("only one of its versions counts now")
        return listed(list(dict.fromkeys(changes))) or None

    def _is_newly_read(self, difference: Difference, report: Row) -> bool:
        """A later release reads more columns, and works out more about a fuel from its name."""
        if not self._upgraded or difference.before is not None:
            return False
        return (
            self._is_from_unchanged_file(report)
            or difference.column in _FROM_FUEL_NAME
            or difference.column not in self.before.input_columns
        )

    def _particulars(self, imo: int) -> str | None:
        if "ships" not in self._kinds_changed:
            return None
        old, new = self.before.particulars(imo), self.after.particulars(imo)
        held = [name for name in _BEARING if name in self.before.input_columns]
        return listed(differences(old, new, held)) or None

    def _other_records(self, imo: int) -> bool:
        """The ship has more or fewer records, because of the files or of the MMSIs that it held."""
        return self.before.records(imo) != self.after.records(imo) and (
            "ais" in self._kinds_changed
            or self.before.rows("mmsis", imo) != self.after.rows("mmsis", imo)
        )

    def _ais(self, imo: int, *, alone: bool) -> str | None:
        """`alone` says that the ship's report and particulars are as before: they move its sums."""
        only_cause = alone and not (self._upgraded or self._settings)
        if not self._kinds_changed & {"ais", "ships"} or not (
            self._other_records(imo) or (only_cause and "ais" in self._kinds_changed)
        ):
            return None
        old, new = self.before.row("activity", imo), self.after.row("activity", imo)
        changes = []
        for column, words in _AIS_SUMS.items():
            before, after = old.get(column) or 0, new.get(column) or 0
            if abs(after - before) > _AIS_TOLERANCE * before:
                changes.append(f"{words} from {amount(before)} to {amount(after)}")
        before, after = old.get("coverage") or 0, new.get("coverage") or 0
        if abs(after - before) > _AIS_TOLERANCE:
            changes.insert(0, f"coverage from {before:.0%} to {after:.0%}")
        return ", ".join(changes[:2]) or None

    def _evidence(self, imo: int) -> str | None:
        """New findings for review, where the document that they rest on is new or changed."""
        codes = (self.after.review_codes(imo) - self.before.review_codes(imo)) & _EVIDENCE.keys()
        return (
            ", ".join(f"{_EVIDENCE[c]} ({c})" for c in sorted(codes) if self._is_new(imo, c))
            or None
        )

    def _is_new(self, imo: int, code: str) -> bool:
        if code == "fuel_below_mrv":
            return "mrv" in self._kinds_changed
        if code == "sailing_not_reported":
            return self._other_records(imo)
        rows = self.after.rows("bunkers" if code.startswith("bunkers") else "log", imo)
        return not all(map(self._is_from_unchanged_file, rows))

    def _is_from_unchanged_file(self, row: Row) -> bool:
        """`source_file` may name a sheet after the file."""
        return str(row.get("source_file")).startswith(self._files_unchanged)

    def _cause(self, imo: int, row: Row) -> str:
        """The ship's own inputs and the settings; failing those, what the fleet shares."""
        if row["verdict"] is None:
            return "it is no longer in the register or the reports"
        if row["verdict_before"] is None:
            return "its filing is new" if row["filing"] else "it is new in the register"
        own = {"filing": "its filing", "particulars": "its particulars", "ais": "its AIS"}
        causes = [f"{words} ({row[key]})" for key, words in own.items() if row[key]]
        if not row["filing"] and self._kinds_changed & {"reported", "mrv"}:
            codes = self.before.review_codes(imo) ^ self.after.review_codes(imo)
            documents = _EVIDENCE | _OTHER_FILINGS
            causes += sorted({documents[code] for code in codes & documents.keys()})
        if self._settings:
            causes.append(f"a setting ({listed(self._settings)})")
        return " and ".join(causes or self._shared_causes(imo)) or "a change in aisfuel"

    def _shared_causes(self, imo: int) -> list[str]:
        calibrated = any(
            s.row("verdicts", imo).get("peer_count") for s in (self.before, self.after)
        )
        others_changed = self._kinds_changed & {"ships", "reported", "ais", "peers"}
        earlier_changed = self.before.run.earlier_runs != self.after.run.earlier_runs
        possible = {
            "its AIS": self._other_records(imo),
            "its peers": calibrated and others_changed,
            "its earlier years or its peers'": earlier_changed,
            "a rejection, which takes a report out of the peers and the earlier years": (
                self.before.run.rejected != self.after.run.rejected
            ),
            "the weather files": "weather" in self._kinds_changed,
            "the onboard logs": "onboard" in self._kinds_changed,
            f"the upgrade to aisfuel {self.after.run.version}": self._upgraded,
        }
        return [cause for cause, holds in possible.items() if holds]


def _distinct(reports: Sequence[Row]) -> int:
    return len({tuple(given(report).items()) for report in reports})


def compare_with_earlier(store: Store, run: Run, work: Path) -> pd.DataFrame:
    """The table `changes` of a run whose other tables are in the folder `work`.

    Every ship is compared with the year's current run, on which someone may be deciding at this
    moment. A ship is also compared with each older run on which it was decided.
    """
    runs = {each.run_id: each for each in all_runs(store) if each.year == run.year}
    ships: dict[str, set[int] | None] = {}
    for schema in (DECISION_RECORDS, STATEMENT_RECORDS):
        for record in read_records(store, schema):
            ships[record["run_id"]] = (ships.get(record["run_id"]) or set()) | {record["imo"]}
    if current := current_runs(list(runs.values())).get(run.year):
        ships[current.run_id] = None
    after = _Results(store, run, None, work)
    rows: list[Row] = []
    for run_id in sorted(ships.keys() & runs.keys()):
        before = _Results(store, runs[run_id], ships[run_id])
        try:
            rows += list(_Comparison(before, after).ships(ships[run_id]))
        except (InputError, duckdb.Error) as error:  # the views then go by `inputs_hash`
            log.warning("Run %s is damaged, and is not compared with: %s", run_id, error)
    return conform(pd.DataFrame(rows), CHANGES)


def verdict_changes(store: Store, before: Run, after: Run) -> list[str]:
    """A line for each ship whose verdict differs between two runs, with its name and the cause."""
    sides = [_Results(store, run, None) for run in (before, after)]
    old, new = ({imo: r[0]["verdict"] for imo, r in s.table("verdicts").items()} for s in sides)
    moved = {imo for imo in old | new if old.get(imo) != new.get(imo)}
    comparison = _Comparison(_Results(store, before, moved), _Results(store, after, moved))
    rows = sorted(comparison.ships(moved), key=lambda row: row["verdict"] != "review")
    return [_line(row) for row in rows]


def since_last_run(store: Store, run: Run) -> list[str] | None:
    """`verdict_changes` from the run that was current before `run`; None for a year's first."""
    earlier = [each for each in all_runs(store) if each.sequence < run.sequence]
    before = current_runs(earlier).get(run.year)
    return verdict_changes(store, before, run) if before else None


def ship_named(imo: int, name: str | None) -> str:
    """For the terminal, so without control characters."""
    name = "".join(letter if letter.isprintable() else " " for letter in name or "")
    return f"{name} (IMO {imo})" if name else f"IMO {imo}"


def _line(row: Row) -> str:
    was, now = (row[key] or "absent" for key in ("verdict_before", "verdict"))
    return f"{ship_named(row['imo'], row['name'])}: {was} -> {now}. Cause: {row['cause']}."
