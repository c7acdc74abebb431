"""What a method chose where a setting left it the choice, so that a form can show the value in force."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_CHOSEN: ContextVar[dict[str, str] | None] = ContextVar("chosen", default=None)


def note_choice(key: str, text: str) -> None:
    if (chosen := _CHOSEN.get()) is not None:
        chosen[key] = text


@contextmanager
def noting_choices() -> Iterator[dict[str, str]]:
    chosen: dict[str, str] = {}
    token = _CHOSEN.set(chosen)
    try:
        yield chosen
    finally:
        _CHOSEN.reset(token)
