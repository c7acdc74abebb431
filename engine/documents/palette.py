"""The colours of every chart, the same in the window, the workbook and the PDF.

The first hues follow Okabe and Ito's set, which people with the common kinds of colour blindness can tell apart.
"""

import zlib

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats
from engine.documents.document import Chart

# Key -> (on a light background, on a dark one).
_MODELS = {
    "filtered": ("#0072b2", "#56b4e9"),
    "mixture-copula": ("#d55e00", "#f58a3c"),
    "normal": ("#009e73", "#35c99b"),
    "historical": ("#b8599a", "#e094c8"),
    "riskmetrics": ("#d99500", "#f0c440"),
    "t-copula": ("#4b3aa8", "#a396f5"),
    "delta-normal": ("#3fa5dc", "#a6dcf7"),
    "student-t": ("#882255", "#e0668f"),
    "cornish-fisher": ("#8a8a22", "#c4c455"),
    "delta-gamma": ("#8c5a2b", "#c99b6d"),
    "mixture-bayes": ("#117733", "#7fcf7f"),
    "mixture-rotation": ("#e5747f", "#ffb3b8"),
    "jump-diffusion": ("#1f5f6b", "#5cbcc4"),
}
_LATER_MODELS = {"adaptive": ("#7b2fbe", "#c792f5")}  # Kept out of the cycle, whose length decides other keys' colours.
_MEANINGS = {
    "data": ("#7d8a9c", "#8f9db1"),
    "good": ("#1a7f52", "#4cc38a"),
    "caution": ("#d08700", "#f2b33d"),
    "bad": ("#c62f2f", "#ff6f6b"),
}
_FIXED = _MODELS | _LATER_MODELS | _MEANINGS
_CYCLE = tuple(_MODELS.values())

# The most negative value, zero and the most positive value, on a light and on a dark background.
_HEAT = np.array([[(33, 102, 172), (247, 247, 247), (190, 72, 28)], [(86, 170, 240), (36, 41, 50), (250, 140, 70)]])
_NO_VALUE = 150


def colour(key: str, dark: bool = False) -> str:
    """`#rrggbb` for a model or a meaning. Any other key gets a colour that depends on the key alone."""
    return (_FIXED.get(key) or _CYCLE[zlib.crc32(key.encode()) % len(_CYCLE)])[dark]


def curve_colours(chart: Chart, dark: bool = False) -> list[str]:
    """A colour for each curve. Models and meanings keep theirs; other keys take those that are left, in order."""
    keys = [curve.colour or curve.name for curve in chart.curves]
    chosen = {key: _FIXED[key] for key in keys if key in _FIXED}
    free = [pair for pair in _CYCLE if pair not in chosen.values()] or list(_CYCLE)
    others = dict.fromkeys(key for key in keys if key not in chosen)
    chosen |= {key: free[index % len(free)] for index, key in enumerate(others)}
    return [chosen[key][dark] for key in keys]


def marker_colours(chart: Chart, dark: bool = False) -> list[str]:
    """A colour for each marker: that of the curve with its key, or a neutral one if it has no key."""
    keys = (curve.colour or curve.name for curve in chart.curves)
    of_curves = dict(zip(keys, curve_colours(chart, dark), strict=True))
    neutral = "#c5ccd6" if dark else "#3d4654"
    return [of_curves.get(m.colour) or colour(m.colour, dark) if m.colour else neutral for m in chart.markers]


def heat_pixels(values: Floats, limit: float = 1.0, dark: bool = False) -> NDArray[np.uint8]:
    """Red, green and blue on a last axis: blue at −`limit`, neutral at zero, orange at +`limit`, grey for NaN."""
    shares = np.asarray(values, dtype=float) / (limit or 1.0)
    channels = [np.interp(shares, (-1, 0, 1), stops) for stops in _HEAT[int(dark)].T]
    return np.nan_to_num(np.stack(channels, axis=-1), nan=_NO_VALUE).round().astype(np.uint8)


def heat_colour(value: float, limit: float = 1.0, dark: bool = False) -> str:
    return "#" + heat_pixels(np.array(value), limit, dark).tobytes().hex()


def ink_on(background: str) -> str:
    """Black or white, whichever reads better on `#rrggbb`."""
    red, green, blue = bytes.fromhex(background[1:])
    return "#000000" if 0.299 * red + 0.587 * green + 0.114 * blue > 140 else "#ffffff"
