"""A track as the packed data that `templates/explorer.js` draws, with the coast around it."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from aisfuel.schemas.track import OUTCOMES
from aisfuel.verification.report.render import coast
from aisfuel.verification.report.render.blocks import COLOURS, Explorer, Span
from aisfuel.verification.report.tracks import Fixes, Track
from aisfuel.verification.units import HOUR_S

# With the libraries and the report's text, this keeps a page under 600 kB. The coastline takes
# what the track leaves; the desk serves the rest of it.
_DATA_CHARACTERS = 280_000
_STILL_KN = 3


def explorer_data(block: Explorer) -> dict[str, Any]:
    data = {
        "period": block.period_s,
        "hours": _hours(block.track),
        "rejected": packed_fixes(block.track.rejected),
        "outcomes": [block.outcomes[outcome] for outcome in OUTCOMES],
        "referenceKn": block.reference_kn,
        "spans": {name: _spans(spans) for name, spans in block.spans.items()},
        "places": [[p.name, round(p.lat, 4), round(p.lon, 4)] for p in block.places],
        "colours": COLOURS,
        "levels": coast.LEVELS,
    }
    return data | {"coast": _coast(block.track, _DATA_CHARACTERS - len(json.dumps(data)))}


def packed_fixes(fixes: Fixes) -> dict[str, Any]:
    return {
        "total": fixes.total,
        "t": _packed(fixes.time_s, 1),
        "lat": _packed(fixes.lat, 1e-5),
        "lon": _packed(fixes.lon, 1e-5),
        "kn": _packed(fixes.sog_kn, 0.1),
        "draught": _packed(fixes.draught_m, 0.1),
        "outcome": _packed(fixes.outcome, 1),
    }


def _hours(track: Track) -> dict[str, Any]:
    """One point for the rows of a clock hour, which `hourly` keeps apart by phase."""
    clock_hour = track.start_s // HOUR_S
    first = np.flatnonzero(np.r_[True, (np.diff(clock_hour) > 0) | np.diff(track.filled)])
    hours = np.add.reduceat(track.hours, first)
    speed_kn = np.add.reduceat(track.distance_nm, first) / np.maximum(hours, 1e-9)
    return {
        "t": _packed(track.start_s[first], 60),
        "lasts": _packed(hours * HOUR_S, 60),
        "lat": _packed(track.lat[first], 2e-4),
        "lon": _packed(track.lon[first], 2e-4),
        "kn": _packed(speed_kn, 0.1),
        "draught": _packed(np.maximum.reduceat(track.draught_m, first), 0.1),
        "filled": _packed(track.filled[first], 1),
    }


def _spans(spans: Sequence[Span]) -> dict[str, Any]:
    """Each text is given once, since a ferry makes the same voyage thousands of times."""
    texts: dict[str, int] = {}
    columns = {
        name: [texts.setdefault(getattr(span, name), len(texts)) for span in spans]
        for name in ("label", "detail", "message")
    }
    columns |= {
        name: [getattr(s, name) for s in spans] for name in ("start_s", "end_s", "rejected")
    }
    return {"texts": list(texts), "packed": {name: _packed(v, 1) for name, v in columns.items()}}


def _packed(values: Any, step: float) -> tuple[float, str]:
    return step, coast.pack(np.round(np.asarray(values, float) / step))


def _coast(track: Track, budget: int) -> dict[str, str]:
    """The world, the coasts along the track, and in detail those where the ship lay longest."""
    still = track.distance_nm <= _STILL_KN * track.hours
    wanted = [
        coast.keys_near(1, track.lat[::6], track.lon[::6], 5),
        coast.keys_near(2, track.lat[still], track.lon[still], 0.7),
        coast.keys_near(3, track.lat[still], track.lon[still], 0.15),
    ]
    tiles = coast.tiles(coast.world_keys(), _DATA_CHARACTERS)
    for keys, share in zip(wanted, (0.4, 0.45, 1), strict=True):
        tiles |= coast.tiles(keys, int(share * (budget - len(json.dumps(tiles)))))
    return tiles
