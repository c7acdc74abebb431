"""The marks of one curve."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.core.arrays import Floats
from engine.documents.document import Curve
from engine.documents.drawing.scales import Scale
from engine.documents.drawing.shapes import INK, Area, Box, Dots, Line, Shape

BAR_SHARE = 0.76
CROSS = 2.4
DENSE = 600  # Points beyond which marks are drawn finer.
FAR = 1000.0  # In plot widths. PDF readers overflow on points much further out.


@dataclass(frozen=True)
class Frame:
    """The plot area. `sideways` runs x down the left edge, where long category names have room."""

    box: Box
    x: Scale
    y: Scale
    sideways: bool = False

    def at(self, along: Any, up: Any) -> Floats:
        """Points on the page, from shares of the x and y axes."""
        along, up = np.broadcast_arrays(np.clip(along, -FAR, FAR), np.clip(up, -FAR, FAR))
        across, down = (up, along) if self.sideways else (along, 1 - up)
        return np.stack([self.box.left + across * self.box.width, self.box.top + down * self.box.height], axis=-1)

    @property
    def ground(self) -> float:
        return 0.0 if self.y.axis.log else float(np.clip(self.y.share([0.0])[0], 0, 1))


def curve_shapes(curve: Curve, colour: str, frame: Frame, slot: tuple[int, int]) -> Iterator[Shape]:
    """`slot` is this curve's place among the bars that stand side by side, and their number."""
    x, y = frame.x.share(curve.x), frame.y.share(curve.y)
    band = [frame.y.share(edge) for edge in curve.band or ()]
    if curve.style in ("line", "dashed"):
        yield from _line(x, y, band, curve.style == "dashed", colour, frame)
        return
    if curve.style == "histogram":
        heights = np.where(np.isfinite(y), y, frame.ground)
        outline = np.r_[frame.ground, np.repeat(heights, 2), frame.ground]
        yield from [Area(frame.at(np.repeat(x, 2), outline), colour, 0.55)] if len(y) else []
        x = (x[:-1] + x[1:]) / 2
    elif curve.style == "bars":
        pitch = 1 / (frame.x.high - frame.x.low) if frame.x.categories else np.diff(np.unique(x)).min(initial=0.5)
        width = BAR_SHARE * pitch / slot[1]
        x = x + width * (slot[0] - (slot[1] - 1) / 2)
        for middle, top in _finite(np.column_stack([x, y])):
            sides = middle + width / 2 * np.array([-1, -1, 1, 1])
            yield Area(frame.at(sides, [frame.ground, top, top, frame.ground]), colour)
    else:
        yield from marks(_finite(frame.at(x, y)), curve.style, colour)
    if band:
        for middle, low, high in _finite(np.column_stack([x, np.nan_to_num(band[0]), band[1]])):
            yield Line(frame.at(middle, [low, high]), INK if curve.style == "bars" else colour, 0.7)


def marks(points: Floats, style: str, colour: str) -> Iterator[Shape]:
    # Marks that fall on one another would swell the file and show nothing more.
    distinct = np.unique(np.round(points * 3) / 3, axis=0)
    if style == "points":
        yield Dots(distinct, colour, 0.8 if len(points) > DENSE else 1.2 if len(points) > DENSE / 10 else 2.0)
        return
    for point in distinct:
        for slope in (1, -1):
            yield Line(point + CROSS * np.array([(-1, -slope), (1, slope)]), colour, 1.0)


def _line(x: Floats, y: Floats, band: list[Floats], dashed: bool, colour: str, frame: Frame) -> Iterator[Shape]:
    for stretch in _stretches(np.column_stack([x, *band])) if band else ():
        along, low, high = stretch.T
        yield Area(frame.at(np.r_[along, along[::-1]], np.r_[low, high[::-1]]), colour, 0.18)
    for stretch in _stretches(frame.at(x, y)):
        if len(stretch) == 1:
            yield Dots(stretch, colour, 0.9)
        else:
            yield Line(stretch, colour, 0.6 if len(x) > DENSE else 1.2, dashed)


def _finite(rows: Floats) -> Floats:
    return rows[np.isfinite(rows).all(axis=1)]


def _stretches(rows: Floats) -> list[Floats]:
    """A gap in the data stays a gap."""
    gaps = np.flatnonzero(~np.isfinite(rows).all(axis=1))
    return [stretch for piece in np.split(rows, gaps) if len(stretch := _finite(piece))]
