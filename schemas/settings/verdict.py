"""The comparison, the peers and the cross-checks."""

from schemas.settings.section import Section


class VerdictSettings(Section):
    """The comparison, the peers and the cross-checks."""
