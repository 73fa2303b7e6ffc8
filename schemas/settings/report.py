"""The reports."""

from pathlib import Path
from typing import Literal

from aisfuel.schemas.settings.section import Section


class ReportSettings(Section):
    """The reports."""

    pages: Literal["all", "review"] = "all"
    """Ships that get a page in a run; `aisfuel report` makes any other."""
    state: str | None = None
    """Flag State named in a Statement of Compliance."""
    administration: str | None = None
    """Body that sends the letters of inquiry and issues the Statements."""
    logo: Path | None = None
    """PNG, JPEG or SVG file for the head of letters and Statements, from the run's folder."""
    letter_ranges: bool = False
    """Letters give the expected fuel and its range, which tells a company what would pass."""
    csv_bom: bool = False
    """CSV files start with the byte order mark that Excel needs to show names outside ASCII."""
