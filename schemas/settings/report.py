"""The reports."""

from schemas.settings.section import Section


class ReportSettings(Section):
    """The reports."""
