"""CPU seconds to read registers and reports: `python -m tests.benchmarks.tables`.

The ships are synthetic.
"""

import random
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.ingest.parse.numbers import has_valid_check_digit
from aisfuel.verification.ingest.register.reader import read_register
from aisfuel.verification.ingest.reports import read_reports

IMOS = [imo for imo in range(9_000_000, 9_050_000) if has_valid_check_digit(imo)]
REPORT = "imo,start_date,end_date,distance_nm,hours_underway,hfo_t,mdo_t,boiler_hfo_t"
_RANDOM = random.Random(0)


def figures(*sizes):
    return ",".join(f"{size * _RANDOM.uniform(0.8, 1.2):.2f}" for size in sizes)


def register(imos):
    yield "imo,mmsi,name,ship_type,gt,dwt,max_speed_kn,main_engine_kw,sfoc_g_kwh,built,main_fuel"
    for imo in imos:
        sizes = figures(30_000, 52_000, 15, 8000, 175)
        yield f"{imo},{431_000_000 + imo},Ship {imo},Bulk carrier,{sizes},2010,HFO"


def yearly(imos):
    yield REPORT
    for imo in imos:
        yield f"{imo},2024-01-01,2024-12-31,{figures(50_000, 4000, 3700, 250, 130)}"


def by_fuel(imos):
    yield "imo,start_date,end_date,fuel,quantity"
    for imo in imos:
        for fuel in ("HFO", "LFO", "MGO"):
            yield f"{imo},2024-01-01,2024-12-31,{fuel},{figures(1000)}"


def daily(imos):
    yield "imo,date,distance_nm,hours_underway,hfo_t,mdo_t"
    for imo in imos:
        for day in range(366):
            yield f"{imo},{date(2024, 1, 1) + timedelta(day)},{figures(200, 18, 20, 2)}"


def main():
    cases = {
        "register, 20 ships": [register(IMOS[:20])],
        "reports, 20 ships": [yearly(IMOS[:20])],
        "register, 5,000 ships": [register(IMOS)],
        "reports, 5,000 ships": [yearly(IMOS)],
        "reports, 5,000 ships, a row a fuel": [by_fuel(IMOS)],
        "reports, 200 files of one ship": [yearly([imo]) for imo in IMOS[:200]],
        "daily logs, 500 ships (183,000 rows)": [daily(IMOS[:500])],
    }
    for name, files in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, f"{number}.csv") for number in range(len(files))]
            for path, lines in zip(paths, files, strict=True):
                path.write_text("\n".join(lines) + "\n")
            start = time.process_time()
            if name.startswith("register"):
                read_register(paths[0], InputSettings())
            else:
                read_reports(paths, InputSettings())
            print(f"{name}: {time.process_time() - start:.2f} CPU s")


if __name__ == "__main__":
    main()
