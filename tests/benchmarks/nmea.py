"""Ingest a synthetic NMEA log on one core and on all, beside pyais's own file reader.

usage: python -m tests.benchmarks.nmea [LINES]
"""

import itertools
import os
import sys
import tempfile
import time
from functools import reduce
from operator import xor
from pathlib import Path

import pyais

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.ingest.ais import ingest_ais

START_S = 1735689600
DISTINCT_MESSAGES = 2000  # encoding is slow, so they are used again and again


def checked(body):
    return f"{body}*{reduce(xor, body.encode(), 0):02X}"


def sentences(**fields):
    return pyais.encode_dict(fields, talker_id="AI", sentence_type="VDM", radio_channel="A")


def message(number):
    """Of 20 messages, one is static, one a base station's and the rest positions."""
    ship = number % 199
    if number % 20 == 3:
        return sentences(type=5, mmsi=440000000 + ship, imo=9000000 + ship, draught=9.3)
    kind = {7: 4, 11: 18, 13: 3, 17: 27}.get(number % 20, 1)
    return sentences(type=kind, mmsi=440000000 + ship, lat=ship / 4, lon=-ship / 2, speed=0)


def log_lines(count):
    """Lines with tag blocks, ten messages a second."""
    messages = [message(number) for number in range(min(count, DISTINCT_MESSAGES))]
    lines = (
        f"\\{checked(f's:station{number % 7},c:{START_S + number // 10}')}\\{sentence}\n"
        for number, parts in enumerate(itertools.cycle(messages))
        for sentence in parts
    )
    return itertools.islice(lines, count)


def report(name, count, job):
    before, start = sum(os.times()[:4]), time.perf_counter()
    job()
    cpu_s, wall_s = sum(os.times()[:4]) - before, time.perf_counter() - start
    print(f"{name:22}{cpu_s:7.1f} s CPU{wall_s:7.1f} s wall{count / wall_s:12,.0f} lines a second")


def main(count=1_000_000):
    with tempfile.TemporaryDirectory() as name:
        folder, log = Path(name), Path(name, "log.nmea")
        with log.open("w") as out:
            out.writelines(log_lines(count))
        print(f"{count:,} synthetic lines, {log.stat().st_size / 1e6:.0f} MB")

        def ours(threads):
            limits = {"scratch": folder, "threads": threads, "memory_mb": 2048}
            assert ingest_ais(log, folder, InputSettings(), **limits).rows_read == count

        def theirs():
            with pyais.FileReaderStream(str(log)) as stream:
                for sentence in stream:
                    sentence.decode()

        for threads in sorted({1, os.cpu_count()}):
            report(f"ingest, {threads} core(s)", count, lambda threads=threads: ours(threads))
        report("pyais, decoding only", count, theirs)


if __name__ == "__main__":
    main(*(int(float(word)) for word in sys.argv[1:]))
