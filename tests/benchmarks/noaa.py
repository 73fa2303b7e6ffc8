"""Make a synthetic run folder with AIS in NOAA's layout.

usage: python -m tests.benchmarks.noaa FOLDER RECORDS SHIPS [FILES]

Each ship laps its own circle in the open Pacific through 2025, and rests one day in five.
Rows come in order of time, ships interleaved, with a few faults and a gap a month.
"""

import math
import sys
from pathlib import Path

from aisfuel.verification.sql import connect, literal

YEAR = 2025
YEAR_S = 365 * 86400
LAP_S, SAILING_S = 5 * 86400, 4 * 86400

RECORDS = f"""
WITH clock AS (
    SELECT
        i, i % $ships AS ship, floor(i * $step_s)::BIGINT AS even,
        -- One day in 30 has its records squeezed into its last 12 hours, which leaves a gap.
        CASE WHEN (even // 86400 + ship) % 30 = 0
            THEN even - even % 86400 + 43200 + even % 86400 // 2 ELSE even END AS second,
        (second + ship * 7919) % {LAP_S} AS in_lap,
        11 + ship % 5 AS speed_kn,
        2 * pi() * least(in_lap / {SAILING_S}, 1) AS angle,
        speed_kn * {SAILING_S} / 3600 / (2 * pi()) / 60 AS radius_deg,
        -42 + ship % 7 + radius_deg * sin(angle) AS lat,
        -125 + ship % 23 + radius_deg * cos(angle) / cos(radians(-42 + ship % 7)) AS lon,
        hash(i) AS noise
    FROM range($first, $last) AS t(i)
)
SELECT
    440000000 + ship AS "MMSI",
    strftime(TIMESTAMP '{YEAR}-01-01' + to_seconds(second), '%Y-%m-%dT%H:%M:%S')
        AS "BaseDateTime",
    round(CASE WHEN noise % 20011 = 0 THEN lat + 9 ELSE lat END, 5) AS "LAT",
    round(lon, 5) AS "LON",
    CASE
        WHEN noise % 997 = 0 THEN 102.3
        WHEN in_lap < {SAILING_S} THEN round(speed_kn + (noise % 7) / 10 - 0.3, 1)
        ELSE 0
    END AS "SOG",
    round((720 - degrees(angle) + (noise % 31) / 10) % 360, 1) AS "COG",
    round((720 - degrees(angle)) % 359) AS "Heading",
    'SYNTHETIC SHIP ' || ship AS "VesselName",
    'IMO' || $imos[ship + 1] AS "IMO",
    'D7' || ship AS "CallSign",
    70 AS "VesselType",
    CASE WHEN in_lap < {SAILING_S} THEN 0 ELSE 1 END AS "Status",
    190.0 AS "Length",
    32.0 AS "Width",
    CASE WHEN second // {LAP_S} % 2 = 0 THEN 12.1 ELSE 7.4 END AS "Draft",
    70 AS "Cargo",
    'A' AS "TransceiverClass"
FROM clock
"""


def imo_number(ship):
    stem = 100_000 + ship
    return stem * 10 + sum(int(d) * (7 - i) for i, d in enumerate(str(stem))) % 10


def write_ais(file, records, ships, first, last):
    """Records `first` to `last` of a year that has `records`."""
    parameters = {
        "ships": ships,
        "step_s": YEAR_S / records,
        "first": first,
        "last": last,
        "imos": [imo_number(ship) for ship in range(ships)],
    }
    with connect(memory_mb=2048) as con:
        con.execute(f"COPY ({RECORDS}) TO {literal(file)} (FORMAT csv)", parameters)


def make_folder(folder, records, ships, files=1):
    (folder / "ais").mkdir(parents=True, exist_ok=True)
    for part in range(files):
        first, last = (math.ceil(records * p / files) for p in (part, part + 1))
        write_ais(folder / "ais" / f"ais-{part:03}.csv", records, ships, first, last)
    register = [
        "imo,mmsi,name,ship_type,gt,dwt,built,max_speed_kn,main_engine_kw,sfoc_g_kwh,main_fuel,"
        "lpp_m,beam_m,design_draught_m"
    ]
    reported = ["imo,start_date,end_date,distance_nm,hours_underway,hfo_t,mdo_t"]
    for ship in range(ships):
        imo, speed_kn, hours = imo_number(ship), 11 + ship % 5, 8760 * SAILING_S / LAP_S
        fuel_t = (speed_kn / 16) ** 3 * 9000 * 175e-6 * hours * (1 + (ship * 37 % 23) / 100)
        register.append(
            f"{imo},{440000000 + ship},SYNTHETIC SHIP {ship},bulk_carrier,32000,"
            f"{55000 + ship % 40 * 100},{2005 + ship % 15},16,9000,175,HFO,183,32.2,12.8"
        )
        reported.append(
            f"{imo},{YEAR}-01-01,{YEAR}-12-31,{speed_kn * hours + ship % 500:.0f},{hours:.0f},"
            f"{fuel_t:.1f},{500 + ship % 90}"
        )
    (folder / "ships.csv").write_text("\n".join(register) + "\n")
    (folder / "reported.csv").write_text("\n".join(reported) + "\n")
    return folder


if __name__ == "__main__":
    make_folder(Path(sys.argv[1]), *(int(float(word)) for word in sys.argv[2:]))
