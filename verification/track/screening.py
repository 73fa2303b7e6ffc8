"""An outcome for each record, and what else a record's interval needs to know."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from aisfuel.schemas.settings import Settings
from aisfuel.schemas.table import Table
from aisfuel.schemas.track import OUTCOMES
from aisfuel.verification.sql import Connection, script
from aisfuel.verification.store.tables import write_query
from aisfuel.verification.track.periods import Span, each
from aisfuel.verification.track.records import Columns, fetch, offer, spread_over
from aisfuel.verification.track.tracklets import Fixes, find_tracklets

CODES = {outcome: code for code, outcome in enumerate(OUTCOMES)}

_FASTEST_KN = 60.0  # stands in for a maximum speed that the register lacks
_TANKERS = (
    "chemical_tanker",
    "liquefied_gas_tanker",
    "lng_carrier",
    "oil_tanker",
    "other_liquids_tanker",
)


def limits(ships: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """What screening needs of each ship, indexed by IMO number."""
    speed_kn, design_m = ships["reference_speed_kn"], ships["design_draught_m"]
    return (
        pd.DataFrame(
            {
                "reference_speed_kn": speed_kn,
                "top_speed_kn": speed_kn.fillna(_FASTEST_KN) + settings.track.overspeed_margin_kn,
                "min_draught_m": (design_m * settings.fuel.min_draught_ratio).fillna(0.5),
                "max_draught_m": (design_m * settings.fuel.max_draught_ratio).fillna(25.4),
                "tanker": ships["ship_type"].isin(_TANKERS),
            }
        )
        .set_index(ships["imo"].to_numpy(np.int64))
        .sort_index()
    )


def first_rules(
    con: Connection, records: Columns, ships: pd.DataFrame, settings: Settings
) -> Columns:
    """The records with an `outcome` by the rules up to `overspeed`, and their `tracklet`.

    `ships` is the frame of `limits`. A record that these rules reject has no tracklet.
    """
    top_speed_kn = each(ships["top_speed_kn"], records["imo"])
    screened = {name: records[name] for name in (*Fixes._fields, "sog_kn")}
    offer(con, "records", screened | {"top_speed_kn": top_speed_kn})
    records = records | fetch(
        con, script(__file__, "outcomes").format(**CODES, **dict(settings.track))
    )
    rows = np.flatnonzero(records["outcome"] >= CODES["berth"])
    fixes = Fixes(*(records[name][rows] for name in Fixes._fields))
    tracklet = find_tracklets(fixes, top_speed_kn[rows], settings.track)
    return records | {
        "tracklet": spread_over(tracklet.astype(np.int32), rows, len(top_speed_kn), -1)
    }


class Context(NamedTuple):
    """All that a window's results owe to anything but its own records."""

    wild: pd.DataFrame
    """Its tracklets that are position jumps."""
    edges: pd.DataFrame
    """The fixes just before and after it, for the ships where they could make a speed jump."""
    draughts: pd.DataFrame
    """Draughts from before it, and from static messages."""
    periods: pd.DataFrame


def last_rules(con: Connection, records: Columns, context: Context, settings: Settings) -> Columns:
    """The records with their final outcomes, position jumps and speed jumps included."""
    outcome = records["outcome"].copy()
    if len(context.wild):
        wild = np.isin(records["tracklet"], context.wild["tracklet"], kind="table")
        outcome[wild] = CODES["position_jump"]
    rows = np.flatnonzero(outcome >= CODES["berth"])
    speeds = {name: records[name][rows] for name in ("imo", "time_us", "sog_kn")}
    offer(con, "speeds", speeds | {"row": rows})
    con.register("edges", context.edges)
    limit = settings.track.speed_jump_kn_per_minute - 1e-6
    jumps = fetch(con, script(__file__, "speed_jumps").format(limit=limit))["row"]
    outcome[jumps] = CODES["speed_jump"]
    return records | {"outcome": outcome}


def write_counts(con: Connection, records: Columns, span: Span, table: Table, folder: Path) -> None:
    """Store the span's records as counted in `SCREENING` or `SPEED_CLASSES`."""
    counted = {"counted": span.holds(records["time_us"])}
    offer(con, "records", {name: records[name] for name in ("imo", "outcome", "sog_kn")} | counted)
    query = script(__file__, str(table.name)).format(outcomes=list(OUTCOMES))
    write_query(con, query, table, folder)


def edges(tracklets: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """`Context.edges` for each `part`, from the kept tracklets in order."""
    this, after = tracklets.iloc[:-1].reset_index(), tracklets.iloc[1:].reset_index()
    change_kn = (after["first_sog_kn"] - this["last_sog_kn"]).abs()
    steep = change_kn >= settings.track.speed_jump_kn_per_minute - 1e-6
    meet = (this["imo"] == after["imo"]) & (this["part"] != after["part"]) & steep
    this, after = this[meet], after[meet]
    return pd.merge(
        after[["part", "imo"]].assign(
            before_time_us=this["last_time_us"], before_sog_kn=this["last_sog_kn"]
        ),
        this[["part", "imo"]].assign(
            after_time_us=after["first_time_us"], after_sog_kn=after["first_sog_kn"]
        ),
        how="outer",
    ).astype({"before_time_us": "Int64", "after_time_us": "Int64"})
