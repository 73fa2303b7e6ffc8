"""The reports."""

from typing import Literal

from aisfuel.schemas.settings.section import Section


class ReportSettings(Section):
    """The reports."""

    pages: Literal["all", "review"] = "all"
    """Ships that get a page in a run; `aisfuel report` makes any other."""
    state: str | None = None
    """Flag State named in a draft Statement of Compliance."""
    administration: str | None = None
    """Body that sends the letters of inquiry and issues the Statements."""
