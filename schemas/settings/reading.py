"""How input files are read."""

from schemas.settings.section import Section


class InputSettings(Section):
    """How input files are read."""
