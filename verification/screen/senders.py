"""Which ship each AIS sender is, day by day. Reads only the files' counts of records by day."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from aisfuel.schemas.findings import Finding, Problem
from aisfuel.verification.ingest.ais.encoding import IMO_DIGITS
from aisfuel.verification.sql import Connection, parquet, script

_NEIGHBOUR_DAYS = 2  # days with records that are borrowed from each neighbouring year
_LISTED = 10
_NO_AIS = """(SELECT 0 AS file_index, 0::BIGINT AS mmsi, 0::BIGINT AS imo, 0 AS records,
    DATE '1970-01-01' AS day, now() AS time LIMIT 0)"""
_REQUEST = "The ship's radio licence, with each MMSI that it held and the dates"


class Span(NamedTuple):
    """The days whose records a run counts, numbered from 1970. Both are included."""

    first_day: int
    last_day: int


class Matching(NamedTuple):
    sender_days: pd.DataFrame
    """`file_index`, `sender`, `day` and `records`, with the ship's `imo` and `match_strength`."""
    findings: list[Finding]
    problems: list[Problem]


def match_senders(
    con: Connection, folders: Sequence[Path], ships: pd.DataFrame, mmsis: pd.DataFrame, span: Span
) -> Matching:
    """Match the senders in the ingested `folders` to ships. `file_index` indexes `folders`."""
    con.register("ships", ships[["imo"]])
    con.register("mmsis", mmsis)
    for name in ("ais_days", "ais_statics"):
        files = parquet(folder / f"{name}.parquet" for folder in folders) if folders else _NO_AIS
        con.execute(f"CREATE VIEW {name} AS SELECT *, file_index FROM {files}")
    for name, day in span._asdict().items():
        con.execute(f"SET VARIABLE {name} = {day}")
    for name in ("sender_days", "identity_doubts", "unmatched_senders"):
        con.execute(script(__file__, name))
    sender_days = con.execute(
        f"""SELECT file_index, day, records, imo, match_strength,
            coalesce(mmsi, 0) * {IMO_DIGITS} + coalesce(stated, 0) AS sender
        FROM sender_days WHERE imo IS NOT NULL
        QUALIFY day BETWEEN $first_day AND $last_day OR {_NEIGHBOUR_DAYS} >= dense_rank() OVER (
            PARTITION BY imo, day < $first_day, day > $last_day ORDER BY abs(day - $first_day)
        )
        ORDER BY imo, day, sender, file_index""",
        span._asdict(),
    ).df()
    held: dict[int, list[int]] = {imo: [] for imo in ships["imo"].tolist()}
    for imo, mmsi in con.sql("SELECT DISTINCT imo, mmsi FROM held ORDER BY ALL").fetchall():
        held[imo].append(mmsi)
    doubts = con.sql("FROM identity_doubts").fetchall()
    unmatched = con.sql("FROM unmatched_senders").fetchall()
    heard = set(sender_days["imo"][sender_days["day"].between(*span)])
    return Matching(
        sender_days,
        [_identity_finding(bool(held[row[0]]), *row) for row in doubts]
        + [_no_ais_finding(imo, held[imo]) for imo in held if imo not in heard],
        [_unmatched_problem(unmatched)] if unmatched else [],
    )


def _identity_finding(
    has_mmsi: bool, imo: int, doubt: str, mmsi: int, other: int | None, records: int
) -> Finding:
    if doubt == "unregistered":
        lack = "does not give it for those days" if has_mmsi else "has no MMSI for the ship"
        message = (
            f"{records:,} records of MMSI {mmsi} were taken as this ship's, because their static "
            f"data state its IMO number. The register {lack}."
        )
        return Finding(imo, "mmsi_from_ais", "note", message, _REQUEST if has_mmsi else None)
    if doubt == "contested":
        message = (
            f"The register gives MMSI {mmsi} to another ship as well, and no static data tell "
            f"them apart. Its {records:,} records were used for neither."
        )
    elif records:
        message = f"{records:,} records of MMSI {mmsi} state IMO {other}, and were left out."
    else:
        message = (
            f"The static data of MMSI {mmsi} state IMO {other}. Its records were taken as this "
            "ship's, as the register says; they may be another ship's."
        )
    return Finding(imo, "shared_mmsi", "note", message, _REQUEST)


def _no_ais_finding(imo: int, mmsis: list[int]) -> Finding:
    sought = (
        f"has its MMSI ({', '.join(map(str, mmsis))}) on a day that it held it"
        if mmsis
        else "has an MMSI for it, and the register gives none"
    )
    message = f"No AIS record of the year states the ship's IMO number or {sought}."
    return Finding(imo, "no_ais", "note", message, _REQUEST)


def _unmatched_problem(senders: list[tuple[int | None, int | None, int]]) -> Problem:
    names = [
        f"{f'IMO {imo}' if mmsi is None else f'MMSI {mmsi}'} ({records:,})"
        for mmsi, imo, records in senders[:_LISTED]
    ]
    more = f" and {len(senders) - _LISTED:,} more" if len(senders) > _LISTED else ""
    return Problem(
        "unmatched_mmsi",
        f"{sum(sender[2] for sender in senders):,} AIS records match no ship in the register: "
        f"{', '.join(names)}{more}. If one is yours, add its MMSI and dates to the register.",
    )
