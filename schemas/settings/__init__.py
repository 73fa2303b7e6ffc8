"""Every setting, with its default and meaning."""

from aisfuel.schemas.settings.iso import IsoSettings
from aisfuel.schemas.settings.onboard import OnboardSettings
from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.schemas.settings.report import ReportSettings
from aisfuel.schemas.settings.route import RouteSettings
from aisfuel.schemas.settings.run import RunSettings
from aisfuel.schemas.settings.section import Section
from aisfuel.schemas.settings.track import FuelSettings, TrackSettings
from aisfuel.schemas.settings.verdict import VerdictSettings


class Settings(Section):
    """The tables of `aisfuel.toml`."""

    run: RunSettings = RunSettings()
    input: InputSettings = InputSettings()
    track: TrackSettings = TrackSettings()
    fuel: FuelSettings = FuelSettings()
    iso: IsoSettings = IsoSettings()
    verdict: VerdictSettings = VerdictSettings()
    report: ReportSettings = ReportSettings()
    route: RouteSettings = RouteSettings()
    onboard: OnboardSettings = OnboardSettings()
