"""An outcome for each record, and what else a record's interval needs to know."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from schemas.settings import Settings
from schemas.track import OUTCOMES
from verification.sea.geodesy import Ints
from verification.sql import Connection, parquet, script
from verification.track import draughts, places
from verification.track.periods import DAY_US, HOUR_US, each, ship_second, stretch
from verification.track.tracklets import Fixes, find_tracklets, summarise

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


def load_fixes(
    con: Connection, files: Sequence[Path], claims: pd.DataFrame, settings: Settings
) -> None:
    """Make the table `fixes` of the claimed records. A `source` in it is an index in `files`."""
    senders = claims[["mmsi", "stated", "day", "imo", "trust", "part", "top_speed_kn"]]
    con.register("claims", senders.fillna({"mmsi": -1, "stated": -1}).drop_duplicates())
    # Plain ranges, by which the reader skips the row groups of other ships and days.
    mmsis, imos = claims["mmsi"].dropna(), claims["stated"][claims["mmsi"].isna()]
    ranges = [f"a.mmsi BETWEEN {mmsis.min()} AND {mmsis.max()}"] * (len(mmsis) > 0)
    ranges += [f"a.imo BETWEEN {imos.min()} AND {imos.max()}"] * (len(imos) > 0)
    first_us, last_us = (
        int(day) * DAY_US for day in (claims["day"].min(), claims["day"].max() + 1)
    )
    wanted = (
        f"({' OR '.join(ranges)}) AND a.time >= make_timestamptz({first_us}::BIGINT) "
        f"AND a.time < make_timestamptz({last_us}::BIGINT)"
    )
    con.execute(
        script(__file__, "fixes").format(
            ais=parquet(files), wanted=wanted, **CODES, **dict(settings.track)
        )
    )


class Threaded(NamedTuple):
    """One part of `fixes`, with the tracklet of each record that passed the first rules."""

    part: int
    outcome: Ints
    rows: Ints
    fixes: Fixes
    tracklet: Ints

    def tracklets(self) -> pd.DataFrame:
        return summarise(self.fixes, self.tracklet)


def thread(con: Connection, part: int, ships: pd.DataFrame, settings: Settings) -> Threaded:
    """`ships` is the frame of `limits`."""
    source = f"FROM fixes WHERE part = {part}"
    outcome = np.asarray(con.execute(f"SELECT outcome {source}").fetchnumpy()["outcome"])
    columns = con.execute(
        "SELECT imo, time_us, lat, lon, sog_kn, coalesce(draught_m, 'nan') AS draught_m, trust "
        f"{source} AND outcome >= {CODES['berth']}"
    ).fetchnumpy()
    fixes = Fixes(*(np.asarray(columns[name]) for name in Fixes._fields))
    fixes = fixes._replace(draught_m=draughts.credible(fixes.imo, fixes.draught_m, ships))
    tracklet = find_tracklets(fixes, each(ships["top_speed_kn"], fixes.imo), settings.track)
    return Threaded(part, outcome, np.flatnonzero(outcome >= CODES["berth"]), fixes, tracklet)


class Context(NamedTuple):
    """All that a window's results owe to anything but its own records."""

    wild: pd.DataFrame
    """Its tracklets that are position jumps."""
    edges: pd.DataFrame
    """The fixes just before and after it, for the ships where they could make a speed jump."""
    draughts: pd.DataFrame
    """Draughts from before it, and from static messages."""
    periods: pd.DataFrame


def screen(
    con: Connection, threaded: Threaded, context: Context, ships: pd.DataFrame, settings: Settings
) -> None:
    """Make the view `screened`: the part's records, in order, with their final outcomes."""
    track, outcome, fixes = settings.track, threaded.outcome.copy(), threaded.fixes
    wild = np.isin(threaded.tracklet, context.wild["tracklet"], kind="table")
    outcome[threaded.rows[wild]] = CODES["position_jump"]
    rows, fixes = threaded.rows[~wild], Fixes(*(column[~wild] for column in fixes))
    draught_m = draughts.last_known(fixes, context.draughts)

    speeds = {"row": rows, "imo": fixes.imo, "time_us": fixes.time_us, "sog_kn": fixes.sog_kn}
    con.register("speeds", pd.DataFrame(speeds, copy=False))
    con.register("edges", context.edges)
    limit = {"limit": track.speed_jump_kn_per_minute - 1e-6}
    jumps = con.execute(script(__file__, "speed_jumps"), limit).fetchnumpy()["row"]
    outcome[np.asarray(jumps)] = CODES["speed_jump"]

    passed = stretch(context.periods, ship_second(fixes.imo, fixes.time_us))
    kept = outcome[rows] >= CODES["berth"]
    imo, time_us = fixes.imo[kept], fixes.time_us[kept]
    starts = np.ones(len(imo), dtype=bool)
    starts[1:] = (np.diff(imo) != 0) | (np.diff(time_us // DAY_US) != 0)
    starts[1:] |= (np.diff(passed[kept]) != 0) | (np.diff(time_us) > track.gap_hours * HOUR_US)
    tanker = each(ships["tanker"], fixes.imo)

    def of_all_rows(values: np.ndarray, at: Ints = rows) -> np.ndarray:
        spread = np.zeros(len(outcome), dtype=values.dtype)
        spread[at] = values
        return spread

    marks = {
        "row": np.arange(len(outcome)),
        "outcome": outcome,
        "piece": of_all_rows(starts.cumsum(), rows[kept]),
        "in_period": of_all_rows(passed % 2 == 1),
        "zone": of_all_rows(places.zones(fixes.lat, fixes.lon, fixes.sog_kn, tanker, track)),
        "last_draught_m": of_all_rows(draught_m),
    }
    con.register("marks", pd.DataFrame(marks, copy=False))
    con.execute(
        "CREATE OR REPLACE TEMP VIEW screened AS FROM "
        f"(SELECT * EXCLUDE (part, trust, outcome) FROM fixes WHERE part = {threaded.part}) "
        "POSITIONAL JOIN marks"
    )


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
