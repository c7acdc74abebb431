"""Where recomputed figures depart from recorded ones."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 1e-6, 1e-9
TOLERANCE = "1 part in 1,000,000, or 0.000000001 if that is more; counts, dates and words must be identical"
MISSING, LENGTH = "(missing)", "the length of "


@dataclass(frozen=True)
class Pair:
    place: str  # Such as `results[0].var`.
    recorded: Any
    recomputed: Any

    @property
    def gap(self) -> float:
        """As a share of the larger. Zero for what is not a pair of numbers."""
        if not self._approximate or abs(self.recorded - self.recomputed) <= ABSOLUTE_TOLERANCE:
            return 0.0
        return abs(self.recorded - self.recomputed) / max(abs(self.recorded), abs(self.recomputed))

    @property
    def agrees(self) -> bool:
        if self._approximate:
            return self.gap <= RELATIVE_TOLERANCE
        return type(self.recorded) is type(self.recomputed) and self.recorded == self.recomputed

    @property
    def key(self) -> str:
        return self.place.rpartition(".")[2].partition("[")[0]

    @property
    def is_of_shape(self) -> bool:
        """One side lacks a key, or has a longer list."""
        return self.place.startswith(LENGTH) or MISSING in (self.recorded, self.recomputed)

    def of_kind(self, kind: type) -> bool:
        return type(self.recorded) is type(self.recomputed) is kind and not self.is_of_shape

    def within(self, margin: float) -> bool:
        return self._numbers and abs(self.recorded - self.recomputed) <= margin

    @property
    def _numbers(self) -> bool:
        sides = self.recorded, self.recomputed
        return all(type(side) in (int, float) and abs(side) < 1e308 for side in sides)

    @property
    def _approximate(self) -> bool:
        return float in (type(self.recorded), type(self.recomputed)) and self._numbers


def pairs(
    recorded: Any, recomputed: Any, place: str = "", expected: Callable[[str], bool] = lambda _: False
) -> Iterator[Pair]:
    """Every recorded figure with its counterpart. One that was not recorded counts only if its place is `expected`."""
    if isinstance(recorded, dict) and isinstance(recomputed, dict):
        for key, value in recorded.items():
            yield from pairs(value, recomputed.get(key, MISSING), f"{place}.{key}".lstrip("."), expected)
        for key in (key for key in recomputed if key not in recorded):
            if expected(own := f"{place}.{key}".lstrip(".")):
                yield Pair(own, MISSING, recomputed[key])
    elif isinstance(recorded, list) and isinstance(recomputed, list):
        if len(recorded) != len(recomputed):
            yield Pair(LENGTH + place, len(recorded), len(recomputed))
        for index, (old, new) in enumerate(zip(recorded, recomputed, strict=False)):
            yield from pairs(old, new, f"{place}[{index}]", expected)
    else:
        yield Pair(place, recorded, recomputed)
