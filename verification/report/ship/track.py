"""Where and how a ship sailed, and what became of its AIS records."""

from collections import Counter

import numpy as np
import numpy.typing as npt

from aisfuel.schemas.track import OUTCOMES
from aisfuel.verification.report.render.blocks import (
    Block,
    Chart,
    Explorer,
    Line,
    Place,
    Section,
    Series,
    Table,
    Text,
)
from aisfuel.verification.report.render.words import amount, duration, figure, percent
from aisfuel.verification.report.results import Row, ShipYear
from aisfuel.verification.report.ship.spans import period_s, spans_of
from aisfuel.verification.report.terms import spelt
from aisfuel.verification.report.tracks import IN_TRACK, Track
from aisfuel.verification.units import DAY_S, HOUR_S, Floats

_HOURLY_UP_TO_S = 14 * DAY_S

_OUTCOMES = {
    "duplicate": "Repeats a record that is kept",
    "no_position": "Position blank, out of range, or 0, 0",
    "no_speed": "Speed blank or not available",
    "overspeed": "Too far above the ship's maximum speed",
    "position_jump": "Out of reach of the track around it",
    "speed_jump": "Speed departs sharply from both neighbours",
    "berth": "Lying still: in the track, with the main engine stopped",
    "used": "Moving: in the track",
}


def track_section(ship: ShipYear) -> Section:
    activity = ship.activity
    if not len(ship.track.hours):
        return Section("Track", [Text("AIS gives no track for this ship in the period.")])
    filled, unseen = activity["filled_hours"] or 0, activity["uncovered_hours"]
    account = (
        f"Of the period's {duration(activity['period_hours'])}, AIS observed "
        f"{duration(activity['hours'] - filled)}."
    )
    if filled:
        account += (
            f" Gaps of {duration(filled)} were filled by inference, "
            f"with {amount(activity['filled_distance_nm'], 'nm')} sailed."
        )
    if unseen >= 0.05:
        account += f" Nothing is known of {duration(unseen)}."
    if filled or unseen >= 0.05:
        account += " Time that AIS did not see never counts against the ship."
    return Section("Track", [_map(ship), Text(account), *_through_time(ship)])


def _map(ship: ShipYear) -> Explorer:
    track = ship.track
    # Rows of one clock hour interleave, so only a longer silence is a break.
    joined = np.diff(track.start_s) - track.hours[:-1] * HOUR_S <= HOUR_S
    filled = track.filled[:-1]
    lines = [Line("Observed by AIS", *_legs(track, joined & ~filled))]
    if (joined & filled).any():
        lines.append(Line("Gap, filled by inference", *_legs(track, joined & filled), "red", True))
    if not joined.any():
        lines = [Line("Observed by AIS", track.lat[:1], track.lon[:1])]

    # A port is marked where the ship last left it: it may have arrived at an anchorage far out.
    ends = [(v["to_port"], v["arrival_time"]) for v in ship.voyages]
    ends += [(v["from_port"], v["start_time"]) for v in ship.voyages]
    calls = [(port, time) for port, time in ends if port and time]
    there = dict(calls)
    places = []
    for port, _ in Counter(port for port, _ in calls).most_common():
        at = min(int(np.searchsorted(track.start_s, there[port].timestamp())), len(track.lat) - 1)
        places.append(Place(port, track.lat[at], track.lon[at]))
    places = places or [Place("Last position", track.lat[-1], track.lon[-1])]
    return Explorer(
        "About one position an hour, and the ports of call",
        lines,
        places,
        track=track,
        period_s=period_s(ship),
        reference_kn=ship.particulars["reference_speed_kn"],
        spans=spans_of(ship),
        outcomes={key: "" if key in IN_TRACK else why.lower() for key, why in _OUTCOMES.items()},
    )


def _legs(track: Track, chosen: npt.NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """The chosen steps from one row to the next, as a line that NaN breaks."""
    starts = chosen & ~np.r_[False, chosen[:-1]]
    keep = np.column_stack([starts, starts, chosen])
    blank = np.full(len(chosen), np.nan)
    lat, lon = (np.column_stack([blank, v[:-1], v[1:]])[keep] for v in (track.lat, track.lon))
    return lat, lon


def _through_time(ship: ShipYear) -> list[Block]:
    track = ship.track
    start_s, end_s = (ship.activity[key].timestamp() for key in ("start_time", "end_time"))
    step_s, step = (HOUR_S, "hour") if end_s - start_s <= _HOURLY_UP_TO_S else (DAY_S, "day")
    edges_s = np.arange(start_s // step_s * step_s, end_s + step_s, step_s)
    times = (edges_s[:-1] + step_s / 2).astype("datetime64[s]")

    def spread(values: Floats, filled: bool) -> Floats:
        return spread_over(edges_s, track, values * (track.filled == filled))

    def speed_kn(filled: bool) -> Floats:
        hours = spread(track.sea_hours, filled)
        enough = hours > step_s / HOUR_S / 100
        return spread(track.sea_distance_nm, filled) / np.where(enough, hours, np.nan)

    def share(filled: bool) -> Floats:
        return (100 * spread(track.hours, filled) * HOUR_S / step_s).round(1)

    speeds = [Series("Observed", times, speed_kn(False).round(1), "dots")]
    shares = [Series("Observed", times, share(False), "bars", "sky")]
    if track.filled.any():
        speeds.append(Series("Filled", times, speed_kn(True).round(1), "triangles", "red"))
        shares.append(Series("Filled", times, share(True), "bars", "red"))
    if reference_kn := ship.particulars["reference_speed_kn"]:
        label = f"Reference speed, {figure(reference_kn, 1, 'kn')}"
        speeds.append(Series(label, times[[0, -1]], [reference_kn] * 2, "dashed", "grey"))
    return [
        Chart(
            f"Mean speed at sea, each {step}", "", "Speed, kn", speeds, height_px=200, pdf_only=True
        ),
        Chart(f"Coverage, each {step}; blank is uncovered", "", "Share, %", shares, height_px=140),
    ]


def spread_over(edges_s: Floats, track: Track, values: Floats) -> Floats:
    """The sum of `values` between each two edges, a row's value lying evenly over its hours."""
    ends_s = track.start_s + track.hours * HOUR_S
    # Within a clock hour the rows overlap: each then waits for the one before it.
    elapsed_s = np.cumsum(track.hours) * HOUR_S
    ends_s = elapsed_s + np.maximum.accumulate(ends_s - elapsed_s)
    knots_s = np.column_stack([ends_s - track.hours * HOUR_S, ends_s]).ravel()
    sums = np.cumsum(values)
    return np.diff(np.interp(edges_s, knots_s, np.column_stack([sums - values, sums]).ravel()))


def records_section(ship: ShipYear) -> Section:
    """Yang 2019, Tables 7 and 4."""
    records = {row["outcome"]: row["records"] for row in ship.screening}
    total = sum(records.values())
    if not total:
        return Section("AIS records", [])

    def counted(number: int) -> list[str]:
        return [
            figure(number),
            "<0.1%" if 0 < number < total / 2000 else percent(number / total, 1),
        ]

    outcomes = [[spelt(key), _OUTCOMES[key], *counted(records.get(key, 0))] for key in OUTCOMES]
    classes = [[_speed_class(row), *counted(row["records"])] for row in ship.speed_classes]
    return Section(
        "AIS records",
        [
            Table(
                "Screening: each record gets the first outcome that applies",
                ["Outcome", "Meaning", "Records", "Share"],
                "llrr",
                [*outcomes, ["All records", "", *counted(total)]],
                totals=[len(outcomes)],
            ),
            Table("Speeds before screening", ["Speed", "Records", "Share"], "lrr", classes),
        ],
    )


def _speed_class(row: Row) -> str:
    low, high = row["from_kn"], row["below_kn"]
    if low is None:
        return "None given"
    if high is None or not np.isfinite(high):
        return f"{low:g} kn and above"
    return f"{low:g} to under {high:g} kn" if low > 0 else f"Under {high:g} kn"
