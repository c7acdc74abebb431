"""What a result says, apart from how it is drawn. Every string is plain text, never markup."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

from numpy.typing import NDArray

from engine.core.arrays import Floats
from engine.core.findings import Finding
from engine.core.fits import Fits

# "percent" takes a share (0.01 shows as 1.00%); "money" is in whole units unless the column's amounts are small.
Format = Literal["text", "integer", "number", "money", "percent", "date"]
Tone = Literal["plain", "headline", "good", "caution", "bad", "note"]
Plain = str | int | float | bool | date | None


@dataclass(frozen=True)
class Formula:
    """A figure that Excel works out again. `{scenarios:2}` in `text` is column 2 of the table with that `key`."""

    value: float
    text: str


Cell = Plain | Formula


@dataclass(frozen=True)
class Text:
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Column:
    title: str
    format: Format = "number"
    help: str = ""  # What the statistic means: a tooltip in the window, a header comment in Excel.
    decimals: int | None = None  # None: as many as the column's values need.


@dataclass(frozen=True, eq=False)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    key: str = ""  # For formulas, and for views that add behaviour to one table.
    bulk: bool = False  # Raw data: its own sheet in Excel, and left out of the terminal, PDF and window pages.
    picks: tuple[str, ...] = ()  # Options that a click on a row sets, to the row's first cells.


@dataclass(frozen=True)
class Fact:
    name: str
    value: Plain
    format: Format = "text"
    help: str = ""


@dataclass(frozen=True)
class Facts:
    title: str
    facts: Sequence[Fact]


@dataclass(frozen=True)
class Axis:
    title: str
    format: Format = "number"  # With "date" the values are datetime64; with "text" they are category names.
    log: bool = False
    limits: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Curve:
    name: str
    x: NDArray[Any]  # For a histogram, the bin edges.
    y: Floats
    style: Literal["line", "dashed", "points", "crosses", "bars", "histogram"] = "line"
    colour: str = ""  # A key of `palette.colour`: a model's name, "data", "good", "bad". Blank: by `name`.
    band: tuple[Floats, Floats] | None = None  # Low and high: shading on a line, error bars otherwise.


@dataclass(frozen=True)
class Marker:
    """A labelled line across a chart."""

    name: str
    at: float | date
    vertical: bool = True
    colour: str = ""
    moves: str = ""  # The option that dragging it sets.


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x: Axis
    y: Axis
    curves: Sequence[Curve]
    markers: Sequence[Marker] = ()
    key: str = ""
    picks: str = ""  # The option that a click on a point or cross sets, to its x.
    low: bool = False  # The window draws it lower, to share a small screen with a table.


@dataclass(frozen=True, eq=False)
class HeatMap:
    """Colours diverge from zero to ±`limit`."""

    title: str
    row_names: Sequence[str]
    column_names: Sequence[str]
    values: Floats
    limit: float = 1.0
    format: Format = "number"
    picks: tuple[str, str] | None = None  # The options that a click sets, to the row's and the column's name.

    @property
    def warmest(self) -> float:
        """The value that is drawn most orange. For money that is the greatest loss."""
        return -self.limit if self.format == "money" else self.limit


@dataclass(frozen=True)
class SideBySide:
    """Blocks that share a row where there is room."""

    blocks: Sequence["Block"]


Block = Text | Table | Facts | Chart | HeatMap | SideBySide


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    """The first section is the summary, and fits on a page."""

    title: str
    sections: Sequence[Section]
    findings: Sequence[Finding] = ()
    basis: Sequence[Facts] = ()  # The model, conventions and exclusions behind it, which every report states.
    figures: Mapping[str, Any] = field(default_factory=dict)  # What `--json` prints, apart from the findings.
    inputs: Sequence[Block] = ()  # What was read, with its hashes, which only reports print.
    fits: Fits = field(default_factory=dict)  # Never shown: a recorded run keeps them.
