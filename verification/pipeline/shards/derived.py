"""What a run keeps of the record path.

It stores no record a second time. `positions` and `intervals` are derived from the stored AIS and
the side tables, by the SQL that the run itself used. The run keeps that SQL, so its rows stay the
same under a later release. Other clients read it from the catalog, so it must suit DuckDB 1.4.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import pyarrow.parquet as pq

from aisfuel.schemas.track import FUEL, INTERVALS
from aisfuel.verification.fuel.model import FuelModel
from aisfuel.verification.ingest.ais.encoding import stored_ais
from aisfuel.verification.pipeline.shards.stages import Folders, Worker


def stored_tables(folders: Folders, models: Sequence[FuelModel]) -> dict[str, list[Path]]:
    """The files of each table. A side table's name starts with an underscore, and is no view."""
    tracklets, batches, year = folders.tracklets, folders.batches, [folders.year]
    places = {
        **dict.fromkeys(("_duplicates", "_zones"), tracklets),
        **dict.fromkeys(("_position_jumps", "_speed_jumps", "rejected"), batches),
        **dict.fromkeys(("_draughts", "_first_draughts"), batches),
        **dict.fromkeys(("_sender_days", "_limits", "_stretches", "_link_legs"), year),
        **dict.fromkeys(("screening", "speed_classes", "daily", "stops", "voyages"), year),
        "activity": year,
        "hourly": batches + year,
    }
    for name in (model.side_table for model in models):
        by_batch = "batch" in pq.read_schema(folders.year / f"{name}.parquet").names
        places[f"_{name}"] = batches + year if by_batch else year
    return {
        name: [folder / f"{name.lstrip('_')}.parquet" for folder in held_in]
        for name, held_in in places.items()
    }


def derived_views(
    worker: Worker, tables: Mapping[str, Sequence[Path]], ais: Sequence[Path]
) -> dict[str, str]:
    """The SQL of `positions` and `intervals`, in which `{_name}` stands for a table's files."""
    db = worker.relations()
    db.define("stored_ais", stored_ais(ais, "{_ais}"))
    for name in tables:
        if name.startswith("_"):
            db.define(name[1:], f"FROM {{{name}}}")
    fuels = re.findall(r"AS (\w+)", worker.queries["fuel"])
    columns = (
        f"NULL::DOUBLE AS {name}" if name in FUEL and name not in fuels else name
        for name in INTERVALS.columns
    )
    return {
        "positions": db.sql("FROM positions"),
        "intervals": db.sql(f"SELECT {', '.join(columns)} FROM fuel"),
    }
