"""Where each optimiser stopped, so that another processor can carry on from the same parameters.

Rounding differs between processors, and a search magnifies it. So a run keeps the end of every search. `verify`
searches again, and takes the kept parameters in place of its own if they fit the data as well.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

from engine.core.arrays import Floats

# By kind of fit, a line for each: its mark, then its parameters. One that did not converge has none.
Fits = Mapping[str, tuple[str, ...]]
Search = Callable[[], Floats | None]
Standing = Literal["confirmed", "refuted", "unknown"]
Value = TypeVar("Value")

SAME_MARK = 1e-10
SLACK = 1e-4  # Of log-likelihood, which is a seventieth of a standard error.
SHAKE = 1e-13
MOST_SHAKES = 200
SPREADS = 10  # What shaking has been seen to change may be out by so many times that change.


class Fit(NamedTuple):
    kind: str
    mark: float  # Tells its data from that of others, whatever the rounding and in whatever order they are made.
    point: tuple[float, ...]
    standing: Standing = "unknown"


@dataclass(frozen=True)
class _Replay:
    kept: Mapping[str, Sequence[tuple[float, ...]]] = field(default_factory=dict)  # In the order of their marks.
    shake: int = 0


# Not arguments, since they would have to pass through every function for the sake of `verify` alone.
_MADE: ContextVar[list[Fit] | None] = ContextVar("made", default=None)
_REPLAY: ContextVar[_Replay] = ContextVar("replay", default=_Replay())  # noqa: B039 - it is frozen.


def best_fit(kind: str, mark: float, search: Search, cost: Callable[[Floats], float], found: Any = ...) -> Any:
    """What `search` gives, which is None if it fails. Its result may have been `found` already, in a batch.

    `search` passes its data or its start through `shaken`. `cost` is minus the log-likelihood, and is infinite out of
    bounds. `mark` is of order one.
    """
    found = search() if found is ... else found
    own = () if found is None else tuple(found.tolist())
    rows = _REPLAY.get().kept.get(kind, ())
    near = rows[bisect_left(rows, (mark - SAME_MARK,)) : bisect_right(rows, (mark + SAME_MARK,))]
    standing: Standing = "unknown"
    if near:
        kept = min((row[1:] for row in near), key=lambda point: _distance(point, own))
        if kept != own and not _could_end_at(kept, found, search, cost):
            standing = "refuted"
        else:
            # Series that are pegged to each other share a mark, and it is not known whose fit is whose.
            found, standing = np.array(kept) if kept else None, "confirmed" if len(near) == 1 else "unknown"
    note_fits([Fit(kind, mark, () if found is None else tuple(found.tolist()), standing)])
    return found


def mark_of(values: Floats) -> float:
    flat = values.ravel()
    return float((np.abs(flat) + flat * np.cos(np.arange(len(flat)))).mean())


def shaken(values: Any) -> Any:
    """As they are, unless `verify` is asking how much another processor's rounding could matter."""
    if not (seed := _REPLAY.get().shake):
        return values
    return values * (1 + SHAKE * np.random.default_rng(seed).uniform(-1, 1, np.shape(values)))


def bounded(cost: Callable[[Floats], float], bounds: Any, days: float = 1.0) -> Callable[[Floats], float]:
    """A cost for each day as one for `best_fit`."""
    low, high = np.transpose(bounds)
    return lambda point: days * cost(point) if ((low <= point) & (point <= high)).all() else np.inf


def _distance(first: tuple[float, ...], second: tuple[float, ...]) -> float:
    return sum(abs(a - b) for a, b in zip(first, second, strict=True)) if len(first) == len(second) else np.inf


def _could_end_at(kept: tuple[float, ...], found: Floats | None, search: Search, cost: Callable[..., float]) -> bool:
    """On a flat or ragged likelihood a search may stall or fail by chance, so it gets more tries."""
    try:
        with np.errstate(all="ignore"):
            claimed = cost(np.array(kept)) if kept else None
    except (ValueError, ArithmeticError, LookupError, TypeError):
        return False
    if claimed is not None and not np.isfinite(claimed):
        return False
    lost = any(fit.standing == "refuted" for fit in _MADE.get() or ())
    costs = []
    for shake in range(1, 2 if lost else MOST_SHAKES):
        if found is None and claimed is None:
            return True
        if found is not None and claimed is not None and np.isfinite(own := cost(found)):
            costs.append(own)
            if claimed <= min(costs) + SLACK + SPREADS * (max(costs) - min(costs)):
                return True
        with _set(_REPLAY, replace(_REPLAY.get(), shake=shake)):
            found = search()
    return False


@contextmanager
def _set(variable: ContextVar[Any], value: Value) -> Iterator[Value]:
    token = variable.set(value)
    try:
        yield value
    finally:
        variable.reset(token)


def note_fits(fits: Iterable[Fit]) -> None:
    if (made := _MADE.get()) is not None:
        made.extend(fits)


@contextmanager
def noting_fits() -> Iterator[list[Fit]]:
    """Gives the fits that are made inside it, or taken from a cache."""
    made: list[Fit] = []
    try:
        with _set(_MADE, made):
            yield made
    finally:
        made[:] = dict.fromkeys(made)
        note_fits(made)


@contextmanager
def replaying(fits: Fits, shake: int = 0) -> Iterator[list[Fit]]:
    """As `noting_fits`, with these offered to each search. Use a cache of its own inside it. Raises ValueError."""
    kept = {kind: sorted(tuple(map(float, line.split(" "))) for line in lines) for kind, lines in fits.items()}
    with _set(_REPLAY, _Replay(kept, shake)), noting_fits() as made:
        yield made


def stored_fits(made: Iterable[Fit]) -> Fits:
    lines: dict[str, dict[tuple[float, tuple[float, ...]], str]] = {}
    for fit in sorted(made):
        if np.isfinite([fit.mark, *fit.point]).all():
            line = " ".join([f"{fit.mark:.12f}", *map(repr, fit.point)])
            lines.setdefault(fit.kind, {}).setdefault((round(fit.mark, 11), fit.point), line)
    return {kind: tuple(own.values()) for kind, own in lines.items()}


@dataclass(frozen=True)
class Elsewhere:
    """Work for another process, which shares no context with this one. It returns its fits beside its result."""

    work: Callable[[Any], Any]
    replay: _Replay = field(default_factory=_REPLAY.get)

    def __call__(self, item: Any) -> tuple[Any, list[Fit]]:
        with _set(_REPLAY, self.replay), noting_fits() as made:
            return self.work(item), made
