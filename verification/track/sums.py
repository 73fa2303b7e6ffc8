"""Days, voyages and the reporting period, summed from the hourly rows."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from schemas.settings.track import TrackSettings
from schemas.track import ACTIVITY, DAILY, FUEL, SCREENING, SUMS, VOYAGES
from verification.sql import Connection, parquet, script
from verification.store.tables import write_query
from verification.track.voyages import find_voyages

_SUMS = ", ".join(f"sum({name}) AS {name}" for name in SUMS)
# With no interval a ship was seen to sail nothing, but its fuel is unknown.
_ZERO_IF_UNSEEN = [n for n in SUMS if n not in FUEL] + ["filled_cube_hours", "filled_waiting_hours"]


def load_hourly(con: Connection, files: Sequence[Path], settings: TrackSettings) -> pd.DataFrame:
    """Make the table `hourly`, in order, and give the columns that trace the track."""
    con.execute(
        f"CREATE OR REPLACE TABLE hourly AS FROM {parquet(files)} "
        "ORDER BY imo, start_time, hours, phase"
    )
    trace: pd.DataFrame = con.sql(
        f"""SELECT imo, epoch_us(start_time) AS time_us, lat, lon, hours, distance_nm, filled,
            sea_distance_nm,
            phase IN ('berth', 'anchored') AND distance_nm <= {settings.still_speed_kn} * hours
                AS stopped
        FROM hourly"""
    ).df()
    return trace


def write_sums(
    con: Connection,
    hourly: pd.DataFrame,
    periods: pd.DataFrame,
    folder: Path,
    settings: TrackSettings,
) -> None:
    """Store `daily`, `voyages` and `activity`. The last needs the relation `longest_gaps`."""
    day = "make_date((epoch_us(start_time) // 86400000000)::INTEGER)"
    daily = f"SELECT imo, {day} AS day, {_SUMS} FROM hourly GROUP BY 1, 2 ORDER BY 1, 2"
    write_query(con, daily, DAILY, folder)

    voyages, of_hour = find_voyages(hourly, settings)
    con.register("found", voyages.assign(number=voyages.index))
    con.register("numbers", pd.DataFrame({"number": of_hour}))
    times = ", ".join(
        f"make_timestamptz({name}_us::BIGINT) AS {name}_time"
        for name in ("start", "arrival", "end")
    )
    query = f"""SELECT *, {times} FROM found JOIN (
        SELECT number, {_SUMS} FROM hourly POSITIONAL JOIN numbers GROUP BY number
    ) USING (number) ORDER BY number"""
    write_query(con, query, VOYAGES, folder)

    con.register("periods", periods)
    activity = script(__file__, "activity").format(
        sums=_SUMS,
        zero_if_unseen=", ".join(_ZERO_IF_UNSEEN),
        zeros=", ".join(f"coalesce(summed.{name}, 0) AS {name}" for name in _ZERO_IF_UNSEEN),
    )
    write_query(con, activity, ACTIVITY, folder)


def write_screening(con: Connection, counts: str, folder: Path) -> pd.DataFrame:
    """Store and give `screening`, from the windows' counts."""
    query = f"SELECT imo, outcome, sum(records)::BIGINT AS records FROM {counts} GROUP BY ALL"
    write_query(con, f"{query} ORDER BY ALL", SCREENING, folder)
    screening: pd.DataFrame = con.sql(query).df()
    return screening
