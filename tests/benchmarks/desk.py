"""How fast a real desk answers for 5,000 synthetic ships, late in a season.

usage: python -m tests.benchmarks.desk [FOLDER]

Five ships have a year of AIS at one record in five minutes, and the others ten days at one an
hour. The store holds 4,000 records of one event or decision each. Times are by the clock, over
HTTP, as the median of nine; the desk's CPU seconds stand beside them, for a busy machine. FOLDER
keeps the store for another time. Exits 1 if the queue or a case is over its limit.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import psutil
import pyarrow as pa
import pyarrow.parquet as pq

import aisfuel
from aisfuel.verification.cases import decisions, events
from aisfuel.verification.sql import connect, literal
from aisfuel.verification.store import checksums
from aisfuel.verification.store.layout import Store
from tests.benchmarks.noaa import imo_number, make_folder
from tests.desk.served import client_of, served, submit, words

SHIPS, DENSE = 5000, 5
QUEUE_LIMIT_S, CASE_LIMIT_S = 0.5, 1
SETTINGS = '[report]\npages = "review"\n'
RECORDS = {"case_events": 3000, "decisions": 1000}
TEN_DAYS = """
    SELECT imo, TIMESTAMP '2025-01-01' + to_hours(hour) AS time, -30 AS lat,
        round(-160 + 12 * hour / (60 * sqrt(0.75)), 5) AS lon, 12 AS sog_kn
    FROM unnest($imos) AS ships(imo), range(241) AS hours(hour)"""


def make_fleet(folder):
    make_folder(folder, DENSE * 365 * 288, DENSE)
    imos = [imo_number(ship) for ship in range(DENSE, SHIPS)]
    with connect() as con:
        con.execute(f"COPY ({TEN_DAYS}) TO {literal(folder / 'ais/short.csv')}", {"imos": imos})
    with (folder / "ships.csv").open("a") as ships, (folder / "reported.csv").open("a") as reports:
        for n, imo in enumerate(imos):
            ships.write(
                f"{imo},,SHIP {n},bulk_carrier,32000,55000,2010,16,9000,175,HFO,183,32,12\n"
            )
            fuel_t = (170 + n % 37) * (0.5 if n % 20 == 0 else 1)
            reports.write(f"{imo},2025-01-01,2025-01-10,2880,240,{fuel_t},{15 + n % 7}\n")
    (folder / "aisfuel.toml").write_text(SETTINGS)
    aisfuel.verify(folder)


def fill_season(folder):
    """One record of each kind is made as usual, and copied for other ships."""
    store = Store.open(folder / "store")
    case = aisfuel.query("FROM verdicts ORDER BY rank DESC LIMIT 1", store.root).to_dict("records")
    events.letter_sent(store, case, "Clerk")
    decisions.record(store, case, "accepted", "Clerk", "The bunker notes agree.")
    for name, count in RECORDS.items():
        first = pq.read_table(store.root / name / "000001.parquet")
        for n in range(2, count + 1):
            row = first.to_pylist()[0] | {"imo": imo_number(n), "sequence": n}
            table = pa.Table.from_pylist([row], first.schema)
            pq.write_table(table, store.root / name / f"{n:06d}.parquet")
        checksums.register(store.root / name)


def measure(folder):
    queue, case = "/2025/queue", f"/2025/cases/{imo_number(2)}"
    with served(folder) as (process, address), client_of(address) as client:
        desk = psutil.Process(process.pid)

        def timed(name, request, before=lambda: None):
            """`request` is given what `before` returns, and only `request` is timed."""
            seconds, cpu_s = [], []
            for _ in range(9):
                prepared = before()
                start, start_cpu = time.perf_counter(), sum(desk.cpu_times()[:2])
                assert not request(prepared).is_error
                seconds.append(time.perf_counter() - start)
                cpu_s.append(sum(desk.cpu_times()[:2]) - start_cpu)
            median, cpu = statistics.median(seconds), statistics.median(cpu_s)
            print(f"{name}: {median:.2f} s (most {max(seconds):.2f}), {cpu:.2f} CPU s", flush=True)
            return median

        def get(path):
            return lambda _=None: client.get(path)

        def decide(page):
            return submit(client, page, "decide", decision="accepted", reason="Seen")

        def after_a_decision():
            decide(client.get(case))

        client.follow_redirects = False
        queue_s = [
            timed("queue", get(queue)),
            timed("queue, searched", get(f"{queue}?q=ship+49&state=to_look_at")),
            timed("queue, first after a decision", get(queue), after_a_decision),
        ]
        case_s = [
            timed("case", get(case)),
            timed("case, first after a decision", get(case), after_a_decision),
        ]
        timed("recording a decision", decide, get(case))
        timed("a month's AIS records", get(f"{case}/records?start=1740787200&end=1743465600"))

        (folder / "aisfuel.toml").write_text(f"{SETTINGS}administration = '{time.time()}'\n")
        submit(client, client.get("/2025/files"), to="/2025/run")
        while "Verifying 2025:" not in (page := client.get("/2025/run").text):
            assert "A run is going on" in page
            time.sleep(1)
        timed("queue during a run", get(queue))
        timed("case during a run", get(case))
        assert "A run is going on" in words(client.get(queue))
    return max(queue_s) < QUEUE_LIMIT_S and max(case_s) < CASE_LIMIT_S


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(sys.argv[1] if sys.argv[1:] else scratch)
        if not (root / "store").exists():
            make_fleet(root)
            fill_season(root)
        sys.exit(not measure(root))
