"""The analysis of onboard logs."""

from schemas.settings.section import Section


class OnboardSettings(Section):
    """The analysis of onboard logs."""
