"""What can be drawn. Lengths are in points, from the top left; colours are `#rrggbb`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats

INK, FAINT_INK, RULE, GRID, SHADE, ACCENT = "#1d2430", "#5b6675", "#aab3c0", "#e4e8ee", "#f3f5f8", "#173a5e"
DASHES = (4.0, 2.5)

Anchor = Literal["start", "middle", "end"]


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height


@dataclass(frozen=True, eq=False)
class Line:
    points: Floats  # One row for each corner.
    colour: str
    width: float = 0.5
    dashed: bool = False


@dataclass(frozen=True, eq=False)
class Area:
    points: Floats
    colour: str
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class Dots:
    points: Floats
    colour: str
    radius: float


@dataclass(frozen=True)
class Label:
    """`y` is the baseline. Upright text reads from the bottom up."""

    x: float
    y: float
    text: str
    size: float
    colour: str = INK
    anchor: Anchor = "start"
    bold: bool = False
    upright: bool = False


@dataclass(frozen=True, eq=False)
class Picture:
    box: Box
    pixels: NDArray[np.uint8]


@dataclass(frozen=True)
class Clipped:
    box: Box
    shapes: Sequence["Shape"]


Shape = Line | Area | Dots | Label | Picture | Clipped


def rule(x1: float, y1: float, x2: float, y2: float, colour: str = RULE, width: float = 0.5) -> Line:
    return Line(np.array([(x1, y1), (x2, y2)]), colour, width)


def filled(box: Box, colour: str) -> Area:
    corners = [(box.left, box.top), (box.right, box.top), (box.right, box.bottom), (box.left, box.bottom)]
    return Area(np.array(corners), colour)
