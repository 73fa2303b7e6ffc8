"""A synthetic fleet whose results follow from arithmetic, under names that tempt a renderer.

Each ship steams along a parallel in the Pacific at 12 kn through the first ten days of 2025.
"""

import csv
from datetime import UTC, datetime, timedelta

SCRIPT, TYPST, FORMULA, KOREAN, NORDIC, SILENT = (
    9000015,
    9000027,
    9000039,
    9000041,
    9000053,
    9000065,
)
NAMES = {
    SCRIPT: "<script>alert(1)</script>",  # reports half of its fuel
    TYPST: '#panic("x")',  # reports half of its fuel, and has a gap of a day
    FORMULA: "=1+1",  # honest
    KOREAN: "한바다",  # honest, and crosses 180°
    NORDIC: "Ærø Sjöö Þór",  # has no report
    SILENT: "</title>$x$ & {{ 7*7 }}",  # has a report for the whole year, and no AIS
}
HOURS = 240
CUBE_FUEL_T = (12 / 15) ** 3 * 8000 * 175e-6 * HOURS  # 172.032 (Yang 2019, equation 2)
START = datetime(2025, 1, 1, tzinfo=UTC)


def write_fleet(folder, *, main_fuel_t=None):
    fuel_t = {SCRIPT: 86, TYPST: 86, FORMULA: 172, KOREAN: 172} | (main_fuel_t or {})
    (folder / "ais").mkdir(parents=True, exist_ok=True)
    (folder / "aisfuel.toml").write_text('[run]\nmethod = "cube"\n')
    _write(
        folder / "ships.csv",
        "imo,name,company,ship_type,gt,dwt,max_speed_kn,main_engine_kw,sfoc_g_kwh,main_fuel",
        [
            (imo, name, name, "bulk_carrier", 30000, 52000, 15, 8000, 175, "hfo")
            for imo, name in NAMES.items()
        ],
    )
    _write(
        folder / "reported.csv",
        "imo,start_date,end_date,distance_nm,hours_underway,hfo_t,main_hfo_t",
        [(imo, "2025-01-01", "2025-01-10", 2880, HOURS, t + 20, t) for imo, t in fuel_t.items()]
        + [(SILENT, "2025-01-01", "2025-12-31", 50000, 4500, 4000, 3500)],
    )
    _write(
        folder / "ais" / "positions.csv",
        "imo,time,lat,lon,sog_kn",
        [
            (imo, (START + timedelta(hours=hour)).isoformat(), -30, _lon(imo, hour), 12)
            for imo in NAMES
            for hour in range(HOURS + 1)
            if imo != SILENT and not (imo == TYPST and 100 < hour < 124)
        ],
    )
    return folder


def _lon(imo, hour):
    """A degree of longitude at 30°S is 60 × cos 30° miles."""
    start = 160 if imo == KOREAN else -160
    return round((start + 12 * hour / (60 * 0.75**0.5) + 180) % 360 - 180, 5)


def _write(path, header, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header.split(","), *rows])
