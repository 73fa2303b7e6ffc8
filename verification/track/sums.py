"""Days, voyages and the reporting period, summed from the hourly rows."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from aisfuel.schemas.settings.track import TrackSettings
from aisfuel.schemas.stops import STOPS
from aisfuel.schemas.track import ACTIVITY, DAILY, FUEL, SCREENING, SUMS, VOYAGES
from aisfuel.verification.sql import Connection, parquet, script
from aisfuel.verification.store.tables import write_frame, write_query
from aisfuel.verification.track.records import Columns, fetch, offer, ship_time
from aisfuel.verification.track.voyages import split_into_voyages

# With no interval a ship was seen to sail nothing, but its fuel is unknown.
_ZERO_IF_UNSEEN = [n for n in SUMS if n not in FUEL] + ["filled_cube_hours", "filled_waiting_hours"]


def load_hourly(
    con: Connection, files: Sequence[Path], fuels: Sequence[str], settings: TrackSettings
) -> Columns:
    """The hourly rows in order. Of the columns of `FUEL` only `fuels` are read."""
    sums = ", ".join(name for name in SUMS if name in fuels or name not in FUEL)
    hourly = fetch(
        con,
        f"""SELECT imo, epoch_us(start_time) AS time_us, lat, lon, filled, {sums},
            phase IN ('berth', 'anchored') AND distance_nm <= {settings.still_speed_kn} * hours
                AS stopped,
            phase = 'berth' AS at_berth
        FROM {parquet(files)}""",
    )
    key = ship_time(hourly["imo"], hourly["time_us"])
    order = np.lexsort((~hourly["stopped"], hourly["hours"] > 0, key))
    return {name: values[order] for name, values in hourly.items()}


def write_sums(
    con: Connection,
    hourly: Columns,
    ships: pd.DataFrame,
    periods: pd.DataFrame,
    folder: Path,
    settings: TrackSettings,
) -> None:
    """Store `stops`, `daily`, `voyages` and `activity`. The last needs `longest_gaps`."""
    voyages, of_hour, stops = split_into_voyages(pd.DataFrame(hourly, copy=False), ships, settings)
    write_frame(con, stops, STOPS, folder)
    offer(con, "hourly", hourly | {"number": of_hour})
    sums = ", ".join(f"sum({name}) AS {name}" for name in SUMS if name in hourly)

    day = "make_date((time_us // 86400000000)::INTEGER)"
    daily = f"SELECT imo, {day} AS day, {sums} FROM hourly GROUP BY 1, 2 ORDER BY 1, 2"
    write_query(con, daily, DAILY, folder)

    con.register("found", voyages.assign(number=voyages.index))
    times = ", ".join(
        f"make_timestamptz({name}_us::BIGINT) AS {name}_time"
        for name in ("start", "arrival", "end")
    )
    query = f"""SELECT *, {times} FROM found
        JOIN (SELECT number, {sums} FROM hourly GROUP BY number) USING (number) ORDER BY number"""
    write_query(con, query, VOYAGES, folder)

    con.register("periods", periods)
    activity = script(__file__, "activity").format(
        sums=sums,
        zero_if_unseen=", ".join(_ZERO_IF_UNSEEN),
        zeros=", ".join(f"coalesce(summed.{name}, 0) AS {name}" for name in _ZERO_IF_UNSEEN),
    )
    write_query(con, activity, ACTIVITY, folder)


def write_screening(con: Connection, counts: str, folder: Path) -> pd.DataFrame:
    """Store and give `screening`, from the windows' counts."""
    query = f"SELECT imo, outcome, sum(records)::BIGINT AS records FROM {counts} GROUP BY ALL"
    write_query(con, f"{query} ORDER BY ALL", SCREENING, folder)
    screening: pd.DataFrame = con.execute(query).df()
    return screening
