"""Changes of method that alter a stored figure. The old method stays, so that a run made with it can be verified."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

# Of the methods. Every run records it, and a release that corrects anything raises it by one.
EDITION = 2

CORRECTIONS: dict[str, "Correction"] = {}


@dataclass(frozen=True)
class Correction:
    """Declared beside the code that it changes, which takes the old way unless it `applies`.

    Ask only where the two ways could differ for the inputs in hand. What is kept between runs, on a market or a
    portfolio, must not depend on the answer.
    """

    name: str
    edition: int  # The first that has it.
    summary: str  # What is now done, and what was done before.

    def __post_init__(self) -> None:
        if CORRECTIONS.setdefault(self.name, self) != self:
            raise ValueError(f"The correction {self.name} is declared twice.")

    def applies(self) -> bool:
        past = _PAST.get()
        if past is None or self.edition <= past.edition or self in past.granted:
            return True
        past.withheld[self] = None
        return False


@dataclass(frozen=True)
class _Past:
    edition: int
    granted: Collection[Correction]
    withheld: dict[Correction, None] = field(default_factory=dict)


# Not an argument, since it would have to pass through every function for the sake of `verify` alone.
_PAST: ContextVar[_Past | None] = ContextVar("past", default=None)


@contextmanager
def as_in_edition(edition: int, granted: Collection[Correction] = ()) -> Iterator[Collection[Correction]]:
    """Computes as that edition did, but for the `granted` corrections. Gives those that get asked for and refused.

    Use a cache of its own inside it.
    """
    past = _Past(edition, granted)
    token = _PAST.set(past)
    try:
        yield past.withheld
    finally:
        _PAST.reset(token)
