"""Reconcile the estimates with the reports, and store the results as a run."""

import json
import secrets
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd

from aisfuel.schemas.ais import UNREADABLE
from aisfuel.schemas.cases import CHANGES, FILINGS
from aisfuel.schemas.findings import ASSUMPTIONS, FINDINGS, PROBLEMS, as_frame
from aisfuel.schemas.register import MMSIS
from aisfuel.schemas.reported import BUNKERS, LOG, REPORTED
from aisfuel.schemas.runs import INPUTS, RUNS
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.ship_years import SHIP_YEARS
from aisfuel.schemas.ships import SHIPS
from aisfuel.schemas.table import Table, conform, empty
from aisfuel.schemas.track import ACTIVITY, DAILY, SCREENING, VOYAGES
from aisfuel.schemas.verdicts import EARLIER_YEARS, PEERS, RECONCILIATION, VERDICTS
from aisfuel.verification.cases.changes import compare_with_earlier
from aisfuel.verification.cases.filing_history import filings_table, record_filings
from aisfuel.verification.pipeline.fleet import Fleet
from aisfuel.verification.pipeline.inputs import relative
from aisfuel.verification.pipeline.shards import ShardResult
from aisfuel.verification.reconcile.cii.claims import read_claim_evidence
from aisfuel.verification.reconcile.evidence import DAILY_FIGURES, Evidence
from aisfuel.verification.reconcile.verdict import reconcile
from aisfuel.verification.sql import Connection, connect, literal, parquet
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Input, Run, recorded_runs
from aisfuel.verification.store.tables import table_file, write_frame, write_query
from aisfuel.verification.store.views import write_catalog
from aisfuel.verification.version import VERSION


@dataclass(frozen=True)
class Basis:
    """What a run records of itself, so that it can be repeated."""

    folder: Path
    settings: dict[str, Any]
    inputs: Sequence[Input]
    earlier: Sequence[Run]
    """The runs of earlier years, which give peers and last year's figures."""
    trial: bool
    rejected: Sequence[Sequence[int]] = ()
    """IMO number and year of the rejected reports, which are neither peers nor history."""


def store_results(
    store: Store, fleet: Fleet, estimates: Sequence[ShardResult], basis: Basis, settings: Settings
) -> Run:
    """The run appears whole or not at all."""
    bulk: dict[str, list[str]] = defaultdict(list)
    for estimate in estimates:
        for view, files in estimate.tables.items():
            bulk[view] += map(store.name_of, files)
    with connect() as con:
        results = reconcile(_evidence(con, store, fleet, bulk, basis), settings)
        frames = [
            (VERDICTS, results.verdicts),
            (FINDINGS, results.findings),
            (ASSUMPTIONS, results.assumptions),
            (RECONCILIATION, results.reconciliation),
            (PEERS, results.peers),
            (EARLIER_YEARS, results.earlier_years),
            (SHIP_YEARS, results.ship_years),
            (SHIPS, fleet.ships),
            (MMSIS, fleet.mmsis),
            (REPORTED, fleet.reported),
            (LOG, fleet.log),
            (BUNKERS, fleet.bunkers),
            (PROBLEMS, as_frame([*fleet.problems, *results.problems], PROBLEMS)),
            (INPUTS, pd.DataFrame(map(asdict, basis.inputs))),
        ]
        own = [UNREADABLE, FILINGS, CHANGES, *(schema for schema, _ in frames)]
        run = _new_run(store, fleet.year, basis, bulk, own)
        run.views.update(view for estimate in estimates for view in estimate.views.items())
        with store.building(store.runs / run.run_id) as work:
            for schema, frame in frames:
                write_frame(con, frame, schema, work)
            write_query(con, _unreadable(store, basis.inputs), UNREADABLE, work)
            write_frame(con, filings_table(fleet.filings, run), FILINGS, work)
            write_frame(con, compare_with_earlier(store, run, work), CHANGES, work)
            write_frame(con, _row_of(run), RUNS, work)
            run.write(work)
    record_filings(store, run, fleet.filings)
    write_catalog(store)
    return run


def _evidence(
    con: Connection, store: Store, fleet: Fleet, bulk: dict[str, list[str]], basis: Basis
) -> Evidence:
    def read(schema: Table, *groups: list[str]) -> pd.DataFrame:
        """Each group of files is of one version, so has one set of columns."""
        tables = (parquet(store.root / name for name in names) for names in groups)
        query = " UNION ALL BY NAME ".join(f"FROM {table}" for table in tables)
        return conform(con.sql(query).df(), schema) if groups else empty(schema)

    def files_of(view: str) -> str:
        return parquet(store.root / name for name in bulk[view])

    earlier = basis.earlier
    # A report in today's files replaces the same ship-year of an earlier run.
    given, stored = fleet.earlier_reported, read(REPORTED, *(r.tables["reported"] for r in earlier))
    keys = [pd.MultiIndex.from_arrays([f["imo"], f["start_time"].dt.year]) for f in (stored, given)]
    con.register("logged", fleet.log[["imo"]])
    daily = con.sql(
        f"SELECT imo, day, {', '.join(DAILY_FIGURES)} "
        f"FROM {files_of('daily')} SEMI JOIN logged USING (imo)"
    ).df()
    return Evidence(
        year=fleet.year,
        ships=fleet.ships,
        assumptions=as_frame(fleet.assumptions, ASSUMPTIONS),
        findings=as_frame(fleet.findings, FINDINGS),
        reported=fleet.reported,
        log=fleet.log,
        bunkers=fleet.bunkers,
        earlier_reported=pd.concat([stored[~keys[0].isin(keys[1])], given], ignore_index=True),
        earlier_ship_years=read(SHIP_YEARS, *(run.tables["ship_years"] for run in earlier)),
        activity=read(ACTIVITY, bulk["activity"]),
        daily=daily,
        voyages=read(VOYAGES, bulk["voyages"]),
        screening=read(SCREENING, bulk["screening"]),
        mrv=fleet.mrv,
        peer_years=fleet.peer_years,
        unreported_days=read(DAILY, *filter(None, [bulk.get("_unreported_days")])),
        replaced_reports=fleet.filings.replaced,
        rejected=frozenset((imo, year) for imo, year in basis.rejected),
        claim_evidence=read_claim_evidence(con, files_of("hourly"), fleet.reported),
    )


def _new_run(
    store: Store, year: int, basis: Basis, bulk: dict[str, list[str]], own: Sequence[Table]
) -> Run:
    now = datetime.now(UTC)
    run_id = f"{now:%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"
    folder = store.runs / run_id
    return Run(
        run_id=run_id,
        sequence=max((run.sequence for run in recorded_runs(store)), default=0) + 1,
        year=year,
        created_at=now.isoformat(),
        version=VERSION,
        trial=basis.trial,
        folder=relative(basis.folder.resolve(), store.root),
        settings=basis.settings,
        inputs=list(basis.inputs),
        earlier_runs=[run.run_id for run in basis.earlier],
        rejected=[list(each) for each in basis.rejected],
        tables=dict(bulk) | {str(s.name): [store.name_of(table_file(folder, s))] for s in own},
    )


def _row_of(run: Run) -> pd.DataFrame:
    """The view `runs` works out `current` afresh."""
    inputs = [{"kind": i.kind, "path": i.path, "sha256": i.sha256} for i in run.inputs]
    row = vars(run) | {
        "method": run.settings["run"]["method"],
        "current": not run.trial,
        "settings": json.dumps(run.settings),
        "inputs": json.dumps(inputs),
    }
    return pd.DataFrame([{name: row[name] for name in RUNS.columns}])


def _unreadable(store: Store, inputs: Sequence[Input]) -> str:
    """The store knows an AIS file by its content; here its rows get its name in this run."""
    selects = [
        f"SELECT * REPLACE (concat_ws('/', {literal(each.path)}, nullif(file, '')) AS file) "
        f"FROM {parquet([table_file(store.root / str(each.stored), UNREADABLE)])}"
        for each in inputs
        if each.rows_unreadable
    ]
    return " UNION ALL ".join(selects) or "SELECT '' AS file WHERE false"
