"""A ship's speed loss from its log, by ISO 19030-2 and by the MISO model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from aisfuel.schemas.onboard import RECORD_LOSSES, RESPONSES
from aisfuel.schemas.settings.onboard import OnboardSettings
from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.schemas.table import empty
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.onboard.reader import Log
from aisfuel.verification.ingest.register.reader import read_register
from aisfuel.verification.onboard import conditions
from aisfuel.verification.onboard.blocks import Mask, block_means, run_labels
from aisfuel.verification.onboard.conditions import values
from aisfuel.verification.onboard.performance import iso19030, losses, miso
from aisfuel.verification.onboard.performance.hull import hull_of, wind_power_kw
from aisfuel.verification.onboard.performance.indicators import indicators
from aisfuel.verification.onboard.performance.losses import Method
from aisfuel.verification.onboard.performance.reference import (
    GivenCurves,
    Reference,
    fit_curve,
    given_curves,
)
from aisfuel.verification.onboard.results import SpeedLoss, source_of
from aisfuel.verification.onboard.voyages import long_enough, number_voyages
from aisfuel.verification.units import DAY_S, Floats

_FIT_STEP_S = 3 * 3600  # points nearer than this are too alike to count apart


@dataclass(frozen=True)
class History:
    """What the user knows of the ship, beside its log."""

    particulars: Mapping[Any, Any] = field(default_factory=dict)
    """Its row of the register."""
    curves: pd.DataFrame | None = None
    """REFERENCE_CURVES."""
    curves_name: str = ""
    dockings: Sequence[date] = ()
    maintenance: Sequence[date] = ()


@dataclass(frozen=True)
class Performance:
    log: Log
    speed_loss: SpeedLoss
    methods: dict[str, Method]
    """`raw`, and those of `iso19030` and `miso` that the log carries."""
    miso: miso.Miso | None
    miso_refusal: str
    tables: dict[str, pd.DataFrame]


def read_particulars(register: Path, imo: int | None, settings: InputSettings) -> dict[Any, Any]:
    """The ship's row of the register. A register of one ship needs no `imo`."""
    ships = read_register(register, settings).ships
    rows = ships if imo is None else ships[ships["imo"] == imo]
    if len(rows) != 1:
        fault = f"IMO {imo} is not in it. Check" if imo else "it has several ships. Pick one with"
        raise InputError(f"{register}: {fault} --imo.")
    return rows.to_dict("records")[0]


def measure(log: Log, history: History, settings: OnboardSettings) -> Performance:
    if "shaft_power_kw" not in log.frame:
        raise log.lacks("shaft_power_kw")
    records = _Records(log, history, settings)
    sieve = iso19030.Sieve(np.ones(len(log.frame), bool))
    found = {"iso19030": records.by_iso19030(sieve)}
    model, refusal = None, ""
    try:
        model = miso.analyse(records.frame, records.voyage, settings)
        log.notes.extend(model.notes)
        found["miso"] = records.by_miso(model)
    except miso.Refused as why:
        refusal = f"MISO is refused: {why}."
    methods = {name: method for name, method in found.items() if method}
    if not methods:
        steps = sieve.table().dropna(subset="dropped").query("dropped > 0")
        dropped = "; ".join(f"{row.step}: {row.dropped:,}" for row in steps.itertuples())
        raise InputError(
            f"{log.path}: too few of its {len(log.frame):,} records pass ISO 19030's filters. "
            f"It needs {losses.FEWEST_POINTS} reports or ten-minute blocks. Dropped: "
            f"{dropped or 'none'}. Check the units and the reference curve, or give a longer log."
        )
    reference = methods.get("miso", next(iter(methods.values()))).reference
    methods = {"raw": records.raw(reference)} | methods
    daily = losses.daily_losses(methods)
    events = [
        [pd.Timestamp(day) for day in days] for days in (history.dockings, history.maintenance)
    ]
    by_record = methods["miso"].records if "miso" in methods else None
    tables = {
        "filters": sieve.table(),
        "daily_losses": daily,
        "voyage_losses": losses.voyage_losses(methods, records.voyages()),
        "record_losses": empty(RECORD_LOSSES) if by_record is None else by_record,
        "trends": losses.trends(methods, records.cleanings_s),
        "indicators": indicators(daily, events[0], events[1], settings),
        "responses": model.responses if model else empty(RESPONSES),
        "speed_power": losses.speed_power(methods),
    }
    return Performance(log, _evidence(records, methods, daily), methods, model, refusal, tables)


class _Records:
    """The log's columns that both methods use, and each method's way through them."""

    def __init__(self, log: Log, history: History, settings: OnboardSettings) -> None:
        self.log, self.history, self.settings = log, history, settings
        self.frame = frame = conditions.completed(log)
        self.time_s, self.voyage = conditions.seconds(frame), number_voyages(frame, settings)
        self.power_kw = values(frame, "shaft_power_kw")
        self.speed_kn, self.water_kn = conditions.ship_speed_kn(frame), _water_speed_kn(log, frame)
        self.cleanings_s = sorted(map(_seconds, {*history.dockings, *history.maintenance}))
        states = [name for name in ("displacement_t", "draught_m") if name in frame]
        self.given: GivenCurves | None = None
        if history.curves is not None:
            states = [name for name in states if name in history.curves]
            self.given = given_curves(history.curves, next(iter(states), None), history.curves_name)
        if not states:
            log.notes.append(
                "No correction for displacement: it needs `displacement_t` or `draught_m`"
                f" in the log{' and in the reference curve' if self.given else ''}."
            )
        self.loading = values(frame, states[0]) if states else np.ones(len(frame))
        self.passage = long_enough(frame, settings)
        self.complete = (self.power_kw > 0) & (self.loading > 0)

    def by_iso19030(self, sieve: iso19030.Sieve) -> Method | None:
        settings, speed_kn = self.settings, self.water_kn
        short = "" if conditions.is_sensor_data(self.frame) else ", or a short report"
        sieve.drop(f"Not on passage above {settings.min_speed_kn:g} kn{short}", ~self.passage)
        hull = hull_of(self.history.particulars, self.frame, settings)
        wind_kw, how = wind_power_kw(hull, self.frame, settings)
        self.log.notes.append(how)
        if conditions.step_s(self.frame) > settings.block_max_step_s:
            self.log.notes.append(
                "ISO 19030-2 is meant for fast sensor data. On this log its result is a guide."
            )
        power_kw = self.power_kw - wind_kw
        complete = self.complete & (power_kw > 0) & (speed_kn > 0)
        sieve.drop("Speed, power or draught missing", ~complete)
        iso19030.filter_blocks(sieve, self.log.frame, settings)
        iso19030.filter_conditions(sieve, self.frame, speed_kn, hull.beam_m, settings)
        if self.given:
            trim = (values(self.frame, "trim_m"), hull.lpp_m)
            iso19030.filter_to_curves(sieve, self.given, power_kw, self.loading, trim, settings)
        if not (reference := self._reference(sieve.kept, speed_kn, power_kw)):
            self.log.notes.append("ISO 19030 gives no result: too few records pass its filters.")
            return None
        loss = iso19030.speed_loss_percent(
            speed_kn, self._expected_kn(reference, sieve.kept, power_kw)
        )
        limit = settings.max_record_loss_percent
        sieve.drop(
            f"Speed over {limit:g}% from the curve",
            np.abs(loss) > limit,
            "A wrong figure; this step is not the standard's",
        )
        points = self._points(sieve.kept, speed_kn=speed_kn, power_kw=power_kw, loss_percent=loss)
        return Method(points, reference) if len(points) >= losses.FEWEST_POINTS else None

    def by_miso(self, model: miso.Miso) -> Method:
        """Speeds with the resolved inputs' losses added back, and no filter but for faults."""
        parts = {s.input: model.loss_kn(s, self.voyage, self.settings) for s in model.signals}
        parts = {name: kn for name, kn in parts.items() if not np.isnan(kn[self.passage]).all()}
        if "current" not in parts and {"sog_kn", "stw_kn"} <= set(self.frame):
            parts["current"] = self.water_kn - self.speed_kn
        calm_kn = self.speed_kn + sum(parts.values())
        kept = self.passage & self.complete & (calm_kn > 0)
        if self.given:
            sieve, no_trim = iso19030.Sieve(kept), (np.zeros(len(kept)), np.nan)
            iso19030.filter_to_curves(
                sieve, self.given, self.power_kw, self.loading, no_trim, self.settings
            )
            kept = sieve.kept
        if reference := self._reference(kept, calm_kn, self.power_kw):
            expected_kn = self._expected_kn(reference, kept, self.power_kw)
            loss = iso19030.speed_loss_percent(calm_kn, expected_kn)
            kept = np.abs(loss) <= self.settings.max_record_loss_percent
            speeds = {"speed_kn": calm_kn, "expected_kn": expected_kn, "measured_kn": self.speed_kn}
            speeds |= parts
            points = self._points(kept, power_kw=self.power_kw, loss_percent=loss, **speeds)
            if len(points) >= losses.FEWEST_POINTS:
                return Method(points, reference, self._record_losses(kept, speeds))
        raise miso.Refused("too few records have a power and draught that the reference curve fits")

    def raw(self, reference: Reference) -> Method:
        kept = self.passage & self.complete
        expected_kn = self._expected_kn(reference, kept, self.power_kw)
        loss = iso19030.speed_loss_percent(self.speed_kn, expected_kn)
        kept = np.abs(loss) <= self.settings.max_record_loss_percent
        return Method(self._points(kept, speed_kn=self.speed_kn, power_kw=self.power_kw), reference)

    def voyages(self) -> pd.DataFrame:
        rows = self.frame.reindex(columns=["time", "draught_m"]).groupby(self.voyage)
        spans = rows.agg(
            start_time=("time", "min"), end_time=("time", "max"), draught_m=("draught_m", "mean")
        )
        return spans[spans.index > 0]

    def clean_start(self, time_s: Floats) -> int | None:
        """The first of these times that follows a docking closely."""
        for docked_s in sorted(map(_seconds, self.history.dockings)):
            days = (time_s - docked_s) / DAY_S
            if (soon := (days >= 0) & (days <= self.settings.clean_hull_days)).any():
                return int(soon.argmax())
        return None

    def _reference(self, kept: Mask, speed_kn: Floats, power_kw: Floats) -> Reference | None:
        if not kept.any() or self.given:
            return self.given
        step_s = np.clip(np.ptp(self.time_s[kept]) / 100, iso19030.BLOCK_S, _FIT_STEP_S)
        points = self._points(kept, step_s, speed_kn=speed_kn, power_kw=power_kw)
        if len(points) < losses.FEWEST_POINTS:
            return None
        time_s, speed_kn, power_kw, loading = (
            values(points, c) for c in ("time_s", "speed_kn", "power_kw", "loading")
        )
        as_of = self.clean_start(time_s) or 0
        return fit_curve(time_s, speed_kn, power_kw, loading, self.cleanings_s, as_of)

    def _expected_kn(self, reference: Reference, kept: Mask, power_kw: Floats) -> Floats:
        expected_kn = np.full(len(kept), np.nan)
        expected_kn[kept] = reference.speed_kn(power_kw[kept], self.loading[kept])
        return expected_kn

    def _record_losses(self, kept: Mask, speeds: Mapping[str, Floats]) -> pd.DataFrame:
        """In single precision, since a log may have millions of records."""
        rows = pd.DataFrame({name: kn[kept].astype(np.float32) for name, kn in speeds.items()})
        table = losses.miso_losses(rows).round(3)
        table = table.assign(time=self.frame["time"].array[kept], voyage=self.voyage[kept])
        return table.reindex(columns=list(RECORD_LOSSES.columns))

    def _points(
        self, kept: Mask, step_s: float = iso19030.BLOCK_S, /, **columns: Floats
    ) -> pd.DataFrame:
        """Means of the kept records over each `step_s` of a voyage."""
        block = run_labels(self.time_s[kept] // step_s, self.voyage[kept])
        columns |= {
            "time_s": self.time_s,
            "voyage": self.voyage.astype(float),
            "loading": self.loading,
        }
        means = {name: block_means(column[kept], block) for name, column in columns.items()}
        return pd.DataFrame(means | {"records": np.bincount(block)})


def _water_speed_kn(log: Log, frame: pd.DataFrame) -> Floats:
    if "stw_kn" in frame:
        return values(frame, "stw_kn")
    less = " less `current_kn`" if "current_kn" in frame else ", with the current left in it"
    log.notes.append(f"The log lacks `stw_kn`, so ISO 19030 takes speed over ground{less}.")
    return values(frame, "sog_kn") - np.nan_to_num(values(frame, "current_kn"))


def _evidence(records: _Records, methods: dict[str, Method], daily: pd.DataFrame) -> SpeedLoss:
    """MISO's rest where it has taken out both waves and wind; else ISO 19030's loss."""
    by_miso = "miso" in methods and (
        "iso19030" not in methods or {"waves", "wind"} <= set(methods["miso"].points)
    )
    loss = daily.set_index("day")["rest_loss_percent" if by_miso else "iso_loss_percent"].dropna()
    time_s = values(methods["miso" if by_miso else "iso19030"].points, "time_s")
    clean = records.clean_start(time_s)
    reference = (
        f"the ship's own curve on {pd.Timestamp(time_s[clean or 0], unit='s'):%d %b %Y}, "
        + ("at the start of the log" if clean is None else "after docking")
    )
    return SpeedLoss(
        source=source_of(records.log),
        method="miso" if by_miso else "iso19030",
        reference=records.history.curves_name or reference,
        from_clean_hull=bool(records.given) or clean is not None,
        daily_percent=dict(zip(pd.DatetimeIndex(loss.index).date, loss.round(3), strict=True)),
    )


def _seconds(day: date) -> float:
    return pd.Timestamp(day).timestamp()
