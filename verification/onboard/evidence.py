"""The results of `curves` and `performance` as evidence in a run."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import fmean

import pandas as pd
from pydantic import TypeAdapter, ValidationError

from aisfuel.schemas.findings import Assumption, Finding
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.onboard import OnboardSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.fuel.model import FuelModel
from aisfuel.verification.onboard.curves.learned import LearnedFuel
from aisfuel.verification.onboard.results import LearnedModel, Source, SpeedLoss

_METHODS = {
    "iso19030": "ISO 19030-2, which leaves the effect of waves in",
    "miso": "MISO, less current, waves and wind",
}

Period = tuple[datetime, datetime]


@dataclass
class Onboard:
    speed_loss_percent: dict[int, float] = field(default_factory=dict)
    model: FuelModel | None = None
    assumptions: list[Assumption] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def onboard_files(folder: Path) -> list[Path]:
    """The results under `folder` that a run reads."""
    return sorted(file for kind in (LearnedModel, SpeedLoss) for file in folder.rglob(kind.FILE))


def read_onboard(
    files: Sequence[Path], year: int, reported: pd.DataFrame, settings: Settings
) -> Onboard:
    """What the ships' own logs add to the run of `year`, and why any result is not used."""
    results: dict[int, list[LearnedModel | SpeedLoss]] = {}
    for file in files:
        result = _read(file)
        results.setdefault(_ship_of(file, result.source), []).append(result)
    onboard, models = Onboard(), {}
    for imo, own in sorted(results.items()):
        reports = reported[reported["imo"] == imo]
        start = min([datetime(year, 1, 1, tzinfo=UTC), *reports["start_time"]])
        end = max([datetime(year + 1, 1, 1, tzinfo=UTC), *reports["end_time"]])
        learned = [result for result in own if isinstance(result, LearnedModel)]
        if learned and (model := _choose_model(onboard, imo, learned, (start, end))):
            models[imo] = model
        if losses := [result for result in own if isinstance(result, SpeedLoss)]:
            _take_speed_loss(onboard, imo, losses, (start, end), settings.onboard)
    onboard.model = LearnedFuel(models) if models else None
    return onboard


def _read(file: Path) -> LearnedModel | SpeedLoss:
    try:
        return TypeAdapter[LearnedModel | SpeedLoss](LearnedModel | SpeedLoss).validate_json(
            file.read_bytes()
        )
    except ValidationError:
        raise InputError(
            f"{file}: this is not a result of `aisfuel curves` or `aisfuel performance` that this "
            "version reads. Run that command again, or move the file away."
        ) from None


def _ship_of(file: Path, source: Source) -> int:
    named = re.search(r"(?<!\d)[1-9]\d{6}(?!\d)", file.parent.name)
    if named and source.imo not in (None, int(named[0])):
        raise InputError(f"{file}: it is of IMO {source.imo}. Move it out of {named[0]}'s folder.")
    if imo := source.imo or (named and int(named[0])):
        return imo
    raise InputError(
        f"{file}: it names no ship. Put it in a folder named by the ship's IMO number, or make it "
        "again with --imo."
    )


def _choose_model(
    onboard: Onboard, imo: int, models: list[LearnedModel], period: Period
) -> LearnedModel | None:
    """Of the models that never saw the period, the nearest in time."""
    start, end = period
    apart = [model for model in models if model.last_time <= start or model.first_time >= end]
    if not apart:
        message = (
            f"The curves learned from {models[0].source.file} ({_span(models[0])}) are refused: "
            "they were trained on the period under verification, and a company must not vouch "
            f"for itself. Learn them with `--until {start - timedelta(days=1):%Y-%m-%d}`."
        )
        request = f"The ship's log from before {start:%Y-%m-%d}"
        onboard.findings.append(Finding(imo, "learned_model_refused", "note", message, request))
        return None
    model = min(apart, key=lambda model: max(start - model.last_time, model.first_time - end))
    basis = (
        f"Company-supplied evidence: {model.rows:,} rows of {_named(model.source)}, "
        f"{_span(model)}, in that log's usual weather and taken as burning the main fuel"
    )
    error = f"{model.errors_percent['network']:.1f}% error on later voyages"
    onboard.assumptions.append(Assumption(imo, "learned_curves", error, basis))
    if model.unbeaten:
        message = (
            f"The curves learned from {model.source.file} do not beat "
            f"{' or '.join(model.unbeaten)} on the log's later voyages."
        )
        onboard.findings.append(Finding(imo, "learned_model_weak", "note", message))
    return model


def _take_speed_loss(
    onboard: Onboard, imo: int, losses: list[SpeedLoss], period: Period, settings: OnboardSettings
) -> None:
    def within(loss: SpeedLoss) -> list[float]:
        first, last = period[0].date(), (period[1] - timedelta(seconds=1)).date()
        return [percent for day, percent in loss.daily_percent.items() if first <= day <= last]

    loss = max(losses, key=lambda loss: (loss.from_clean_hull, len(within(loss))))
    days = within(loss)
    if not loss.from_clean_hull:
        why = (
            "it is counted from the start of the log, when the hull may have been foul already. "
            "Run `aisfuel performance` with --reference or --docking"
        )
    elif len(days) < settings.min_loss_days:
        why = f"{len(days)} of its days lie in the period, and {settings.min_loss_days} are needed"
    elif abs(fmean(days)) > settings.max_loss_percent:
        why = f"a loss of {fmean(days):.1f}% points to a wrong sensor or reference curve"
    else:
        onboard.speed_loss_percent[imo] = percent = max(fmean(days), 0)
        basis = (
            f"Company-supplied evidence, in place of the default fouling factor: the mean of "
            f"{len(days)} days of {_named(loss.source)} by {_METHODS[loss.method]}, against "
            f"{loss.reference}"
        )
        onboard.assumptions.append(Assumption(imo, "speed_loss_percent", f"{percent:.2f}", basis))
        message = (
            f"A speed loss of {percent:.1f}%, measured in the company's own log, replaces the "
            "default fouling factor. It is company-supplied evidence, which AIS does not confirm."
        )
        onboard.findings.append(Finding(imo, "speed_loss_supplied", "note", message))
        return
    message = f"The speed loss measured in {loss.source.file} is not used: {why}."
    onboard.findings.append(Finding(imo, "speed_loss_unused", "note", message))


def _named(source: Source) -> str:
    return f"{source.file} (SHA-256 {source.sha256[:12]})"


def _span(model: LearnedModel) -> str:
    return f"{model.first_time:%Y-%m-%d} to {model.last_time:%Y-%m-%d}"
