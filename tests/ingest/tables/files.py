"""Small files from text, and what the readers make of them."""

from textwrap import dedent

import pandas as pd

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.ingest.register.reader import read_register
from aisfuel.verification.ingest.reports import read_reports

A, B, C = 9000015, 9000027, 9000039


def write(folder, text, name="table.csv", encoding="utf-8"):
    path = folder / name
    path.write_text(dedent(text).lstrip("\n"), encoding=encoding)
    return path


def register(folder, text, **settings):
    return read_register(write(folder, text), InputSettings(**settings))


def reports(folder, *texts, **settings):
    paths = [write(folder, text, f"file{number}.csv") for number, text in enumerate(texts)]
    return read_reports(paths, InputSettings(**settings))


def rows(frame):
    """Each row's values that are not blank, with times as text and without the source."""
    return [
        {
            name: f"{value:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
            if isinstance(value, pd.Timestamp)
            else value
            for name, value in row.items()
            if pd.notna(value) and not name.startswith("source_")
        }
        for row in frame.to_dict("records")
    ]


def figures(frame):
    """`rows` without the ship and period."""
    return rows(frame.drop(columns=["imo", "start_time", "end_time"]))


def periods(frame):
    return [tuple(row.values()) for row in rows(frame[["start_time", "end_time"]])]


def codes(found):
    return [finding.code for finding in found.findings] + [p.code for p in found.problems]
