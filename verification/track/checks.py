"""Signs that a ship's AIS, or the register's speed, is unreliable."""

import numpy as np
import pandas as pd

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.settings.track import TrackSettings
from aisfuel.verification.screen.limits import limit_of
from aisfuel.verification.sea.geodesy import distance_nm
from aisfuel.verification.units import HOUR_US

_FAULTS = ["no_position", "no_speed", "overspeed", "position_jump", "speed_jump"]
_SLACK_NM = 25.0
# Hourly positions cut corners, so they may fall well short of the distance, but not exceed it.
_POSITIONS_OVER_SPEEDS = (0.5, 1.15)


def many_rejected(screening: pd.DataFrame, settings: TrackSettings) -> list[Finding]:
    """Ships whose estimate rests on what is left of badly damaged data."""
    counts = screening.pivot_table("records", "imo", "outcome", aggfunc="sum", fill_value=0)
    faults = counts.reindex(columns=_FAULTS, fill_value=0)
    rejected = faults.sum(axis=1)
    distinct = rejected + counts.reindex(columns=["berth", "used"], fill_value=0).sum(axis=1)
    findings = []
    for imo in faults.index[rejected > settings.rejected_share * distinct]:
        most = faults.loc[imo].idxmax()
        message = (
            f"{rejected[imo]:,.0f} of {distinct[imo]:,.0f} AIS records were rejected, most of "
            f"them as `{most}`."
        )
        if most == "overspeed":
            message += " The register's speed may be too low, or the file's speeds not in knots."
        findings.append(Finding(int(imo), "many_records_rejected", "note", message))
    return findings


def speeds_against_positions(hourly: pd.DataFrame, limits: pd.DataFrame) -> list[Finding]:
    """Ships whose distance by speed over ground differs from their distance by position."""
    imo, time_us, lat, lon, filled, summed_hours, logged_nm = (
        hourly[name].to_numpy()
        for name in ("imo", "time_us", "lat", "lon", "filled", "hours", "distance_nm")
    )
    hours = np.diff(time_us) / HOUR_US
    made_nm = distance_nm(lat[:-1], lon[:-1], lat[1:], lon[1:])
    seen = (np.diff(imo) == 0) & ~filled[:-1]
    seen &= np.abs(hours - summed_hours[:-1]) < 0.01
    seen &= made_nm <= limit_of(limits, "top_speed_kn", imo[:-1]) * hours
    both = {"made_nm": made_nm[seen], "logged_nm": logged_nm[:-1][seen]}
    sums = pd.DataFrame(both).groupby(imo[:-1][seen]).sum()
    low, high = (share * sums["logged_nm"] for share in _POSITIONS_OVER_SPEEDS)
    odd = sums[~sums["made_nm"].between(low - _SLACK_NM, high + _SLACK_NM)]
    return [
        Finding(
            int(number),
            "speed_disagrees_with_positions",
            "note",
            f"The AIS speeds add up to {logged:,.0f} nm where the positions, hour by hour, make "
            f"{made:,.0f} nm. Distance and fuel rest on the speeds, so they may be wrong.",
            "The ship's logbook distances, and the last survey of its AIS",
        )
        for number, made, logged in odd.itertuples()
    ]
