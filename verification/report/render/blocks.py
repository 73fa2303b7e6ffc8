"""What a document says, apart from how it looks: `html` and `pdf` both set these blocks.

Every string in a block is plain text. Neither renderer reads markup in it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple, TypeAlias

import numpy.typing as npt

from aisfuel.verification.report.tracks import Track

Colour = Literal["blue", "sky", "orange", "green", "red", "grey"]

# Okabe and Ito's hues, which readers with colour-blindness tell apart, and a grey.
COLOURS: dict[Colour, str] = {
    "blue": "#0072b2",
    "sky": "#56b4e9",
    "orange": "#e69f00",
    "green": "#009e73",
    "red": "#c44e00",
    "grey": "#7b8794",
}


@dataclass(frozen=True)
class Text:
    kind: ClassVar[str] = "text"
    text: str
    style: Literal["plain", "small", "strong"] = "plain"


@dataclass(frozen=True)
class Banner:
    """The one thing to read first."""

    kind: ClassVar[str] = "banner"
    label: str
    text: str
    colour: Colour = "grey"
    request: str = ""


class Fact(NamedTuple):
    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Facts:
    """Headline figures, side by side."""

    kind: ClassVar[str] = "facts"
    facts: Sequence[Fact]


class Item(NamedTuple):
    label: str
    text: str
    request: str = ""
    urgent: bool = False


@dataclass(frozen=True)
class Items:
    """A numbered list, each item with what to ask for."""

    kind: ClassVar[str] = "items"
    items: Sequence[Item]


@dataclass(frozen=True)
class Table:
    """Cells of text.

    `align` has a letter a column: `l` for words, `r` for figures, `n` for words kept on one line,
    `s` for a remark in small type, `h` for a hash.
    """

    kind: ClassVar[str] = "table"
    caption: str
    head: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    totals: Sequence[int] = ()
    """Rows set in bold."""
    folded: bool = False
    """Detail that opens on a click, and that a PDF leaves out."""


@dataclass(frozen=True)
class Series:
    """`x` holds numbers or datetime64 values in UTC. NaN in `y` breaks a line.

    Bars stack in order and share one `x`. A band runs from `y` up to `high`.
    """

    label: str
    x: npt.ArrayLike
    y: npt.ArrayLike
    style: Literal["line", "dashed", "bars", "band", "dots", "triangles", "squares"] = "line"
    colour: Colour = "blue"
    high: npt.ArrayLike | None = None
    names: Sequence[str] = ()
    """For each point, what the pointer shows."""
    links: Sequence[str] = ()
    """For each point, the page that a click opens."""


@dataclass(frozen=True)
class Chart:
    kind: ClassVar[str] = "chart"
    caption: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    categories: Sequence[str] = ()
    """Names for x = 0, 1, 2 and so on."""
    log: bool = False
    """Both axes are logarithmic."""
    from_zero: bool = True
    height_px: int = 240
    pdf_only: bool = False
    """A page leaves it out, because its `Explorer` shows the same."""


class Line(NamedTuple):
    """NaN breaks the line. It may cross 180°."""

    label: str
    lat: npt.ArrayLike
    lon: npt.ArrayLike
    colour: Colour = "blue"
    dashed: bool = False


class Place(NamedTuple):
    name: str
    lat: float
    lon: float


@dataclass(frozen=True)
class Map:
    """Lines on a coastline. Where the names of places would collide, the earlier one is kept."""

    kind: ClassVar[str] = "map"
    caption: str
    lines: Sequence[Line]
    places: Sequence[Place] = ()


class Span(NamedTuple):
    """A time on a track that the reader can go to, in Unix seconds."""

    label: str
    detail: str
    """What the page shows beside its days."""
    start_s: int
    end_s: int
    message: str = ""
    """The finding that leads here, as the page prints it."""
    rejected: bool = False
    """Going here shows the rejected records."""


@dataclass(frozen=True, kw_only=True)
class Explorer(Map):
    """A map that zooms, with a chart of speed and lists of spans. A PDF prints the plain map."""

    kind: ClassVar[str] = "explorer"
    track: Track
    period_s: tuple[int, int]
    reference_kn: float | None
    spans: Mapping[str, Sequence[Span]]
    outcomes: Mapping[str, str]
    """Why a record with each outcome of screening was rejected; blank if it was kept."""


@dataclass(frozen=True)
class Gauge:
    """A reported figure against the range that was expected, in tonnes."""

    kind: ClassVar[str] = "gauge"
    reported_t: float | None
    expected_t: float
    low_t: float
    high_t: float
    colour: Colour


@dataclass(frozen=True)
class Blanks:
    """Lines to fill in by hand."""

    kind: ClassVar[str] = "blanks"
    labels: Sequence[str]


Block: TypeAlias = Text | Banner | Facts | Items | Table | Chart | Map | Gauge | Blanks


class Section(NamedTuple):
    heading: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    sections: Sequence[Section]
    footer: str = ""
    draft: bool = False
    back: tuple[str, str] | None = None
    """Text and address of a link to the page above."""
