"""Every setting, with its default and meaning."""

from schemas.settings.iso import IsoSettings
from schemas.settings.onboard import OnboardSettings
from schemas.settings.reading import InputSettings
from schemas.settings.report import ReportSettings
from schemas.settings.route import RouteSettings
from schemas.settings.run import RunSettings
from schemas.settings.section import Section
from schemas.settings.track import FuelSettings, TrackSettings
from schemas.settings.verdict import VerdictSettings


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
