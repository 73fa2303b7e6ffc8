"""Position jumps: of a ship's tracklets, the sequence that one ship can have sailed.

The track is the sequence with the most records. No fix is trusted for coming first.
"""

import numpy as np
import pandas as pd

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.settings.track import TrackSettings
from aisfuel.verification.screen.senders import Span
from aisfuel.verification.screen.tracklets import chains, reach_nm
from aisfuel.verification.sea.geodesy import Bools, Ints, distance_nm
from aisfuel.verification.units import DAY_US, HOUR_US, Floats

_LOOK_BACK = 1000  # tracklets
# A jump costs this many hours of records for each hour of sailing that it leaves unexplained.
JUMP_PENALTY, SHARED_MMSI_JUMP_PENALTY = 4, 100
_TRIMMED = 2  # fixes beside a single jump that may be dropped to remove it
_PER_NM = 1e-7  # of two sequences with as many records, the shorter is the likelier
_SHARED_TURNS = 8  # a track that alternates this often with the kept one is a second sender's
_PER_MATCH_STRENGTH = 100.0  # one step of match strength outweighs this many times the records
_REQUEST = "The ship's logbook positions for those days"


class _ShipTracklets:
    """One ship's tracklets, in the order in which they start."""

    def __init__(self, columns: dict[str, np.ndarray], settings: TrackSettings) -> None:
        self.columns, self.settings = columns, settings
        self.first_us, self.last_us = columns["first_time_us"], columns["last_time_us"]
        self.records, self.top_speed_kn = columns["records"], columns["top_speed_kn"]
        self.steps = np.arange(len(self.records) - 1)
        self.follows = self.excess_nm(self.steps, self.steps + 1)[0] <= 0

    def excess_nm(self, i: Ints, j: Ints) -> tuple[Floats, Floats]:
        """How far tracklet j starts beyond reach of the end of i, and how far from it."""
        c, step_us = self.columns, self.first_us[j] - self.last_us[i]
        apart_nm = distance_nm(
            c["last_lat"][i], c["last_lon"][i], c["first_lat"][j], c["first_lon"][j]
        )
        excess_nm = apart_nm - reach_nm(self.top_speed_kn[i], step_us, self.settings)
        return np.where(step_us < 0, np.inf, excess_nm), apart_nm

    def best_sequence(self, weight: Floats, penalty: float) -> Bools:
        """The heaviest sequence, by dynamic programming.

        A step that cannot be sailed is allowed at a price. Otherwise a lasting fault in the clock
        or the position would discard all records on one side of it.
        """
        per_hour = self.records.sum() / (24 * len(np.unique(self.first_us // DAY_US)))
        step_excess_nm, step_nm = self.excess_nm(self.steps, self.steps + 1)

        def price(excess_nm: Floats) -> Floats:
            hours = self.settings.jump_hours + penalty * excess_nm / self.top_speed_kn[0]
            return np.where(excess_nm > 0, np.maximum(per_hour * hours, _TRIMMED + 0.5), 0)

        # A jump could be hidden by dropping records until its far side comes within reach.
        # Such a skip is charged the price of the jump.
        step_price = np.nan_to_num(price(step_excess_nm), posinf=0)
        breaks = ~self.joins(self.steps, self.steps + 1)
        run, run_end_price = np.r_[0, np.cumsum(breaks)], np.r_[step_price[breaks], 0]
        records_so_far = np.cumsum(self.records)

        # `score[j]` is that of the best sequence that ends at j, and `top` the best end so far.
        score, before, top = weight.copy(), [-1] * len(weight), 0
        for j in range(1, len(weight)):
            if top == j - 1 and self.follows[top]:
                i, gain = top, score[top] - _PER_NM * step_nm[top]
            else:
                earlier = np.arange(max(j - _LOOK_BACK, 0), j)
                earlier[0] = min(earlier[0], top)
                excess_nm, apart_nm = self.excess_nm(earlier, np.array([j]))
                skipped = records_so_far[j - 1] - records_so_far[earlier]
                hides_jump = (run[earlier] == run[j] - 1) & (skipped > _TRIMMED)
                prices = np.maximum(price(excess_nm), hides_jump * run_end_price[run[j] - 1])
                gains = score[earlier] - prices - _PER_NM * apart_nm
                i, gain = int(earlier[gains.argmax()]), gains.max()
            if gain > 0:
                score[j] += gain
                before[j] = i
            if score[j] > score[top]:
                top = j
        kept = np.zeros(len(weight), dtype=bool)
        while top >= 0:
            kept[top], top = True, before[top]
        return kept

    def joins(self, i: Ints, j: Ints) -> Bools:
        """Whether tracklet j goes on from i, with neither a gap nor a jump."""
        soon: Bools = self.first_us[j] - self.last_us[i] <= self.settings.gap_hours * HOUR_US
        return soon & (self.excess_nm(i, j)[0] <= 0)

    def has_second_sender(self, kept: Bools) -> bool:
        """Whether the other tracklets make a track of their own, which alternates with this."""
        dropped, runs = np.flatnonzero(~kept), self.columns["runs"][~kept]
        kept_until_us = np.maximum.accumulate(np.where(kept, self.last_us, 0))
        a, b = dropped[:-1], dropped[1:]
        resumed = self.joins(a, b) & (kept_until_us[b] > self.last_us[a])
        return bool((runs - 1).sum() + resumed.sum() >= _SHARED_TURNS)

    def choose(self) -> Bools:
        kept = self.best_sequence(self.records.astype(float), JUMP_PENALTY)
        if not self.has_second_sender(kept):
            return kept
        # With two senders the one that states the ship's IMO number wins, then the busier one.
        joined = self.joins(self.steps, self.steps + 1)
        sender = chains(joined, ~joined, self.joins)
        records = np.bincount(sender, self.records)
        strength = np.zeros(len(records))
        np.maximum.at(strength, sender, self.columns["match_strength"])
        behind = np.maximum(strength[records > _TRIMMED].max(initial=0) - strength, 0)
        weight = self.records / _PER_MATCH_STRENGTH ** behind[sender]
        kept = self.best_sequence(weight, SHARED_MMSI_JUMP_PENALTY)
        # Choose again without the other sender, so that its fixes cannot fill this ship's gaps.
        dropped = np.bincount(sender, self.records * kept) < records / 2
        return (
            self.best_sequence(np.where(dropped[sender], -np.inf, weight), SHARED_MMSI_JUMP_PENALTY)
            if (~dropped).any()
            else kept
        )


def choose_tracks(
    tracklets: pd.DataFrame, span: Span, settings: TrackSettings
) -> tuple[Bools, list[Finding]]:
    """Which tracklets are kept. They are in order of ship and start, with `top_speed_kn`."""
    columns = {name: tracklets[name].to_numpy() for name in tracklets.columns}
    imo, kept, findings = columns["imo"], np.ones(len(tracklets), dtype=bool), []
    conflicts = ~_ShipTracklets(columns, settings).follows & (imo[1:] == imo[:-1])
    for number in np.unique(imo[1:][conflicts]).tolist():
        rows = slice(*np.searchsorted(imo, [number, number + 1]))
        ship = _ShipTracklets({name: values[rows] for name, values in columns.items()}, settings)
        kept[rows] = ship.choose()
        findings += _findings(number, ship, kept[rows], span)
    return kept, findings


def _findings(imo: int, ship: _ShipTracklets, kept: Bools, span: Span) -> list[Finding]:
    day = ship.first_us // DAY_US
    counted = (day >= span.first_day) & (day <= span.last_day)
    dropped, findings = ~kept & counted, []
    hours = (ship.last_us - ship.first_us)[dropped & (ship.columns["runs"] == 1)].sum() / HOUR_US
    if dropped.any():
        first, last = (_day(number) for number in day[dropped][[0, -1]])
        what = f"{ship.records[dropped].sum():,} records from {first} to {last}"
        if ship.has_second_sender(~dropped):
            message = (
                f"Two tracks run side by side under this ship's identity. The one that its static "
                f"data name was kept, or else the one with more records; {what} were set aside."
            )
            findings.append(Finding(imo, "shared_mmsi", "note", message, _REQUEST))
        elif hours > ship.settings.gap_hours:
            message = (
                f"{what}, {hours:,.0f} h of track, lie out of reach of the rest and were set "
                "aside. They may be another ship's, or the work of GNSS interference."
            )
            findings.append(Finding(imo, "track_set_aside", "note", message, _REQUEST))
    order = np.flatnonzero(kept)
    excess_nm, apart_nm = ship.excess_nm(order[:-1], order[1:])
    if (jumps := np.flatnonzero((excess_nm > 0) & counted[order[1:]])).size:
        worst = jumps[apart_nm[jumps].argmax()]
        message = (
            f"The track jumps and goes on from the new place ({len(jumps)} in all; the longest "
            f"is {apart_nm[worst]:,.1f} nm, on {_day(day[order[worst + 1]])}). Both sides were "
            "kept. The jump itself adds no distance and no fuel."
        )
        findings.append(Finding(imo, "track_broken", "note", message, _REQUEST))
    return findings


def _day(number: int) -> str:
    return str(np.datetime64(int(number), "D"))
