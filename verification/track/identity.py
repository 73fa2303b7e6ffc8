"""Which AIS records are whose. Settled a day at a time, from the files' indexes alone."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from aisfuel.schemas.findings import Finding, Problem
from aisfuel.verification.sql import Connection, parquet, script
from aisfuel.verification.track.periods import Span

_NEIGHBOUR_DAYS = 2  # days with records that are borrowed from each neighbouring year
_LISTED = 10
_ASK = "The ship's radio licence, with each MMSI that it held and the dates"


class Identity(NamedTuple):
    claims: pd.DataFrame
    """A sender's day in a file (`source`, `mmsi`, `stated`, `day`, `records`), `imo`, `trust`."""
    findings: list[Finding]
    problems: list[Problem]


def identify(
    con: Connection, folders: Sequence[Path], ships: pd.DataFrame, mmsis: pd.DataFrame, span: Span
) -> Identity:
    """Match the senders in the ingested `folders` to ships. A `source` is an index in `folders`."""
    con.register("ships", ships[["imo"]])
    con.register("mmsis", mmsis)
    con.execute(
        """CREATE TABLE fleet AS FROM ships;
        CREATE TABLE held AS SELECT imo, mmsi,
            coalesce(mmsi_from::DATE - DATE '1970-01-01', 0) AS first_day,
            coalesce(mmsi_to::DATE - DATE '1970-01-01', 99999) AS last_day
        FROM mmsis SEMI JOIN fleet USING (imo)"""
    )
    nothing = """(SELECT 0 AS file_index, 0::BIGINT AS mmsi, 0::BIGINT AS imo, 0 AS records,
        DATE '1970-01-01' AS day, now() AS time LIMIT 0)"""
    days, statics = (
        parquet(folder / f"ais_{name}.parquet" for folder in folders) if folders else nothing
        for name in ("days", "statics")
    )
    con.execute(
        script(__file__, "identity").format(
            days=days, statics=statics, first_day=span.first_day - 366, last_day=span.last_day + 366
        )
    )
    within = span._asdict()
    claims = con.execute(
        f"""SELECT * EXCLUDE (basis) FROM claims WHERE imo IS NOT NULL
        QUALIFY day BETWEEN $first_day AND $last_day OR {_NEIGHBOUR_DAYS} >= dense_rank() OVER (
            PARTITION BY imo, day < $first_day, day > $last_day ORDER BY abs(day - $first_day)
        )
        ORDER BY imo, day, mmsi, stated, source""",
        within,
    ).df()
    held: dict[int, list[int]] = {imo: [] for imo in ships["imo"].tolist()}
    for imo, mmsi in con.sql("SELECT DISTINCT imo, mmsi FROM held ORDER BY ALL").fetchall():
        held[imo].append(mmsi)
    doubts = con.execute(script(__file__, "identity_doubts"), within).fetchall()
    strangers = con.execute(script(__file__, "identity_strangers"), within).fetchall()
    heard = set(claims["imo"][claims["day"].between(*span)])
    return Identity(
        claims.astype({"mmsi": "Int64", "stated": "Int64"}),
        [_doubt(bool(held[row[0]]), *row) for row in doubts]
        + [_unheard(imo, held[imo]) for imo in held if imo not in heard],
        [_unmatched(strangers)] if strangers else [],
    )


def _doubt(
    has_mmsi: bool, imo: int, doubt: str, mmsi: int, other: int | None, records: int
) -> Finding:
    if doubt == "unregistered":
        lack = "does not give it for those days" if has_mmsi else "has no MMSI for the ship"
        message = (
            f"{records:,} records of MMSI {mmsi} were taken as this ship's, because their static "
            f"data state its IMO number. The register {lack}."
        )
        return Finding(imo, "mmsi_from_ais", "note", message, _ASK if has_mmsi else None)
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
    return Finding(imo, "shared_mmsi", "note", message, _ASK)


def _unheard(imo: int, mmsis: list[int]) -> Finding:
    sought = (
        f"has its MMSI ({', '.join(map(str, mmsis))}) on a day that it held it"
        if mmsis
        else "has an MMSI for it, and the register gives none"
    )
    message = f"No AIS record of the year states the ship's IMO number or {sought}."
    return Finding(imo, "no_ais", "note", message, _ASK)


def _unmatched(senders: list[tuple[int | None, int | None, int]]) -> Problem:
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
