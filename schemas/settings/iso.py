"""The ISO 15016 methods and the weather."""

from schemas.settings.section import Section


class IsoSettings(Section):
    """The ISO 15016 methods and the weather."""
