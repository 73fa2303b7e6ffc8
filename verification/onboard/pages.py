"""What the outputs of `curves` and `performance` share: their folder, tables and provenance."""

from collections.abc import Mapping, Sequence
from itertools import starmap
from pathlib import Path

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from aisfuel.schemas.onboard import ONBOARD_LOG, RECORD_LOSSES
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.onboard.reader import Log
from aisfuel.verification.onboard.results import LearnedModel, Source, SpeedLoss
from aisfuel.verification.report.render.blocks import (
    Banner,
    Block,
    Document,
    Fact,
    Facts,
    Item,
    Items,
    Section,
    Table,
)
from aisfuel.verification.report.render.html import write_html
from aisfuel.verification.report.render.words import day
from aisfuel.verification.store.atomic import replacing, write_atomically

_MOST_DOTS = 1500


def write_results(
    out: Path,
    page: tuple[str, Document],
    result: LearnedModel | SpeedLoss | None,
    tables: Mapping[str, pd.DataFrame],
    inputs: Sequence[Path],
) -> Path:
    """Write the tables, the result that a run reads, and the page, whose path is returned."""
    files = {out / f"{name}.csv": table for name, table in tables.items()}
    for file in [*files, *([out / result.FILE] if result else [])]:
        if file.exists() and any(file.samefile(path) for path in inputs):
            raise InputError(f"{file}: a result would overwrite this input. Choose another --out.")
    out.mkdir(parents=True, exist_ok=True)
    for file, table in files.items():
        if file.stem == RECORD_LOSSES.name:
            _write_long_csv(file, table)
        else:
            write_atomically(file, _csv(table))
    if result:
        write_atomically(out / result.FILE, result.model_dump_json(indent=1) + "\n")
    return write_html(page[1], out / page[0])


def document(
    title: str,
    log: Log,
    source: Source,
    opening: tuple[Banner, Sequence[Fact]],
    sections: Mapping[str, Sequence[Block]],
) -> Document:
    """A page of company-supplied evidence, which ends with how the log was read."""
    headline, facts = opening
    times = log.frame["time"]
    ship = f"IMO {source.imo} · " if source.imo else ""
    columns = [
        [header, name, ONBOARD_LOG.columns[name].description or ""]
        for name, header in log.headers.items()
    ]
    blocks: list[Block] = [Items([Item("", _plain(note)) for note in log.notes])] * bool(log.notes)
    blocks.append(
        Table(
            "How the columns were read", ("Header", "Read as", "Meaning"), "lnl", columns, (), True
        )
    )
    return Document(
        title,
        f"{ship}{source.file} · {day(times.iloc[0])} to {day(times.iloc[-1])}",
        [
            Section("", [headline, Facts(facts)]),
            *starmap(Section, sections.items()),
            Section("The log, and what was assumed", blocks),
        ],
        f"Company-supplied evidence: {len(times):,} rows of {source.file}, SHA-256 "
        f"{source.sha256}. Made by {source.program}.",
    )


def thinned(rows: pd.DataFrame, most: int = _MOST_DOTS) -> pd.DataFrame:
    """An even sample, small enough to draw."""
    return rows.iloc[:: max(-(-len(rows) // most), 1)]


def instants(times: pd.Series) -> npt.NDArray[np.datetime64]:
    return times.to_numpy("datetime64[us]")


def _plain(note: str) -> str:
    return note.replace("`", "")


def _csv(table: pd.DataFrame) -> str:
    days = {str(name): table[name].dt.date for name in table.select_dtypes("datetime")}
    return table.assign(**days).to_csv(
        index=False, float_format="%.6g", date_format="%Y-%m-%dT%H:%M:%SZ", lineterminator="\n"
    )


def _write_long_csv(file: Path, table: pd.DataFrame) -> None:
    """For a row to each record, on which pandas would take minutes."""
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    with replacing(file) as work, work.open("wb") as written:
        written.write(",".join(table.columns).encode() + b"\n")
        for rows in pa.Table.from_pandas(table, preserve_index=False).to_batches(100_000):
            time = rows["time"].cast(pa.timestamp("s"), safe=False).cast(pa.string())
            time = pc.binary_join_element_wise(pc.replace_substring(time, " ", "T"), "Z", "")
            pyarrow.csv.write_csv(rows.set_column(0, "time", time), written, options)
