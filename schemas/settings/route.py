"""The search for economical routes."""

from schemas.settings.section import Section


class RouteSettings(Section):
    """The search for economical routes."""
