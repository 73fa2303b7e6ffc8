"""What the job is measured against. Each runs in a process of its own, and prints its own work's
CPU and wall seconds and the records that it did.

usage: python -m tests.benchmarks.rivals scan|pandas|cetos|job|one_ship FOLDER
"""

import json
import os
import sys
import time
from itertools import pairwise
from pathlib import Path

import duckdb
import pandas as pd
import psutil

from tests.benchmarks.noaa import imo_number

CETOS_RECORDS = 100_000


def scan(folder):
    """Parse the eight useful columns, and keep nothing."""
    columns = ("MMSI", "BaseDateTime", "LAT", "LON", "SOG", "COG", "Heading", "Draft")
    maxima = ", ".join(f'max("{name}")' for name in columns)
    query = f"SELECT count(*), {maxima} FROM read_csv(?)"
    return lambda: duckdb.execute(query, [f"{folder}/ais/*.csv"]).fetchone()[0]


def pandas(folder):
    """The cube law alone, as one would write it in a notebook."""

    def work():
        columns = ["MMSI", "BaseDateTime", "SOG"]
        files = sorted(folder.glob("ais/*.csv"))
        ais = pd.concat(pd.read_csv(file, usecols=columns) for file in files)
        records = len(ais)
        ais["time"] = pd.to_datetime(ais.pop("BaseDateTime"))
        ships = pd.read_csv(folder / "ships.csv").set_index("mmsi")
        ais = ais.join(ships[["max_speed_kn", "main_engine_kw", "sfoc_g_kwh"]], on="MMSI")
        ais = ais[ais["SOG"] <= ais["max_speed_kn"] + 4].sort_values(["MMSI", "time"])
        hours = (ais.groupby("MMSI")["time"].shift(-1) - ais["time"]).dt.total_seconds() / 3600
        load = (ais["SOG"] / ais["max_speed_kn"]) ** 3
        fuel_t = load * ais["main_engine_kw"] * ais["sfoc_g_kwh"] * hours / 1e6
        assert fuel_t.groupby(ais["MMSI"]).sum().gt(0).all()
        return records

    return work


def cetos(folder):
    """cetos 0.0.0 interval by interval, on clean records that are already in memory."""
    from cetos import ais_adapter, imo

    rows = duckdb.execute(
        f"""SELECT LAT, LON, Draft, SOG, BaseDateTime FROM read_csv(?)
        WHERE MMSI = 440000001 AND SOG BETWEEN 1 AND 20 LIMIT {CETOS_RECORDS}""",
        [f"{folder}/ais/*.csv"],
    ).fetchall()
    ship = ais_adapter.guesstimate_vessel_data(70, 160, 30, 16, 16, 12, 12.1, *rows[0][:2])
    design = ship["design_speed"], ship["design_draft"]
    legs = [(a, b) for a, b in pairwise(rows) if abs(a[0] - b[0]) < 0.1 and a[4] < b[4]]

    def work():
        for a, b in legs:
            drafts = (min(each[2], ship["design_draft"]) for each in (a, b))
            voyage = ais_adapter.guesstimate_voyage_data(
                *a[:2], *b[:2], *drafts, a[3], b[3], a[4], b[4], *design
            )
            imo.estimate_fuel_consumption(ship, voyage)
        return len(legs)

    return work


def job(folder):
    """Every stage of `aisfuel run`, without the start of Python and Prefect."""
    import aisfuel

    verify = aisfuel.verify

    def work():
        verify(folder)
        return aisfuel.query("SELECT sum(rows_read) FROM inputs", folder / "store").iloc[0, 0]

    return work


def one_ship(folder):
    """A year of one ship's intervals, every column, from opening the store to a data frame."""
    import aisfuel

    query, sql = aisfuel.query, f"FROM intervals WHERE imo = {imo_number(7)}"
    return lambda: len(query(sql, folder / "store"))


def cpu_s():
    """With that of all child processes, ended or not."""
    children = psutil.Process().children(recursive=True)
    return sum(os.times()[:4]) + sum(sum(child.cpu_times()[:4]) for child in children)


if __name__ == "__main__":
    work = globals()[sys.argv[1]](Path(sys.argv[2]))
    cpu, wall = cpu_s(), time.perf_counter()
    records = int(work())
    print(json.dumps([cpu_s() - cpu, time.perf_counter() - wall, records]))
