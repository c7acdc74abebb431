"""Turns an axis's values (numbers, dates or categories) into plot coordinates and back, and chooses its ticks."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from engine.core.arrays import Floats
from engine.documents.document import Axis, Plain
from engine.documents.drawing.scales import Scale as Span
from engine.documents.formats import display

_POWERS = (-300, 300)
_DAYS = (-600_000, 2_000_000)  # Within what Python's dates can hold.


class Scale:
    def __init__(self, axis: Axis, columns: Iterable[Sequence[Any] | np.ndarray] = ()) -> None:
        """`columns` are the values that will be drawn, from which a text axis takes its categories."""
        self.axis = axis
        names = (str(name) for column in columns for name in column) if axis.format == "text" else ()
        self.categories = list(dict.fromkeys(names))
        self._places = {name: place for place, name in enumerate(self.categories)}

    def place(self, values: Any) -> Floats:
        """NaN for what cannot be drawn."""
        if self.axis.format == "text":
            return np.array([self._places.get(str(name), np.nan) for name in values], dtype=float)
        if self.axis.format == "date":
            return (np.asarray(values, dtype="datetime64[D]") - np.datetime64(0, "D")) / np.timedelta64(1, "D")
        with np.errstate(divide="ignore", invalid="ignore"):
            numbers = np.asarray(values, dtype=float)
            places = np.log10(numbers) if self.axis.log else numbers
        return np.where(np.isfinite(places), places, np.nan)

    def value(self, place: float) -> Plain:
        if self.axis.format == "text":
            return self.categories[min(max(round(place), 0), len(self.categories) - 1)]
        if self.axis.format == "date":
            return np.datetime64(int(np.clip(round(place), *_DAYS)), "D").item()
        number = float(10 ** min(place, 300) if self.axis.log else place)
        return round(number) if self.axis.format == "integer" else float(f"{number:.12g}")

    def text(self, place: float) -> str:
        return display(self.value(place) if math.isfinite(place) else None, self.axis.format)

    def ticks(self, low: float, high: float, most: float) -> list[tuple[float, str]]:
        """At most about `most` round values between two coordinates, with their labels, as the reports have them."""
        bounds = _DAYS if self.axis.format == "date" else _POWERS if self.axis.log else (-math.inf, math.inf)
        low, high, count = max(low, bounds[0]), min(high, bounds[1]), max(int(most), 2)
        if not high > low:
            return []
        if self.categories:
            shown = range(max(math.ceil(low), 0), min(math.floor(high) + 1, len(self.categories)))
            return [(place, self.categories[place]) for place in shown[:: max(math.ceil(len(shown) / count), 1)]]
        span = Span(self.axis, low, high)
        if len(ticks := span.ticks(count)) < 2:  # One tick gives no scale.
            ticks = span.ticks(count + 2)
        return [(low + share * (high - low), text) for share, text in ticks]
