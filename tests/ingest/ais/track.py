"""One synthetic track of six fixes. `forms/` holds it as eleven programs would save it."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

FORMS = Path(__file__).with_name("forms")
HEADER, *LINES = (FORMS / "clean.csv").read_text().splitlines()
MMSI = 440100010
START = datetime(2024, 3, 12, 23, 30, tzinfo=UTC)
FIXES = [
    (MMSI, START + timedelta(minutes=10 * step), lat, lon, sog_kn)
    for step, (lat, lon, sog_kn) in enumerate(
        [
            (34.5, 127.25, 12.0),
            (34.5333, 127.251, 12.1),
            (34.5666, 127.252, 11.9),
            (34.5999, 127.253, 12.4),
            (34.6332, 127.254, 12.6),
            (34.6665, 127.255, 12.0),
        ]
    )
]
RECORDS = [
    {"mmsi": mmsi, "time": time.isoformat(), "lat": lat, "lon": lon, "sog": sog_kn}
    for mmsi, time, lat, lon, sog_kn in FIXES
]


def text(*lines):
    return "".join(f"{line}\n" for line in lines)


def saved(header, row):
    """The track under `header`, with `row` as a format string over each fix."""
    return text(
        header, *(row.format(mmsi=m, t=t, lat=lat, lon=lon, sog=v) for m, t, lat, lon, v in FIXES)
    )


CLEAN = text(HEADER, *LINES)
