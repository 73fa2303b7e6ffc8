"""Which fuel models a run uses."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from aisfuel.schemas.settings import Settings
from aisfuel.verification.fuel.cube import CubeModel
from aisfuel.verification.fuel.imo4.model import Imo4Model
from aisfuel.verification.fuel.model import FuelModel
from aisfuel.verification.pipeline.fleet import Fleet


def fuel_models(
    fleet: Fleet, weather: Mapping[Path, str], settings: Settings
) -> tuple[Fleet, list[FuelModel]]:
    """The models of this run, and the fleet with what they assume and find."""
    models: list[FuelModel] = [CubeModel(), Imo4Model(settings.fuel)]
    if weather or settings.run.method.startswith("iso"):
        from aisfuel.verification.fuel.iso import prepare

        model, assumptions, findings = prepare(fleet.ships, weather, settings)
        models.append(model)
        fleet = replace(
            fleet,
            assumptions=fleet.assumptions + assumptions,
            findings=fleet.findings + findings,
            problems=fleet.problems + model.problems,
        )
    return fleet, [*models, fleet.learned] if fleet.learned else models
