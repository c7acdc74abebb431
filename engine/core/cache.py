"""Keeps costly results while their inputs stand."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from engine.core.fits import note_fits, noting_fits

Value = TypeVar("Value")


def digest(*parts: object) -> str:
    """SHA-256 of arrays, by their bytes, and of anything else, by its `repr`."""
    total = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            total.update(repr(part.shape).encode())
            total.update(np.ascontiguousarray(part).tobytes())
        else:
            total.update(repr(part).encode())
    return total.hexdigest()


class Cache:
    """The most recently used few values of each kind. A key must cover every input of its value."""

    def __init__(self) -> None:
        self._shelves: dict[str, OrderedDict[Hashable, Any]] = {}
        self._lock = threading.Lock()

    def get(self, kind: str, key: Hashable, make: Callable[[], Value], keep: int = 4) -> Value:
        with self._lock:
            shelf = self._shelves.setdefault(kind, OrderedDict())
            if key in shelf:
                shelf.move_to_end(key)
                value, fits = shelf[key]
                note_fits(fits)
                return value
        with noting_fits() as fits:
            value = make()
        with self._lock:
            shelf[key] = value, fits
            while len(shelf) > keep:
                shelf.popitem(last=False)
        return value
