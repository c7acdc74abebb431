"""Frozen dataclasses to JSON and back, guided by their type hints. Decoding builds only the types that it is given."""

import dataclasses
import enum
import math
import types
import typing
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache
from typing import Any, Literal, TypeVar

import numpy as np

Value = TypeVar("Value")

NOT_FINITE = ("inf", "-inf", "nan")


class DecodeError(ValueError):
    """Data that does not have the shape of its type."""


def encode(value: Any) -> Any:
    """What `decode` reads back. JSON has no infinity, so one is written as text."""
    return _encode(value, lossless=True)


def plain(value: Any) -> Any:
    """For scripts to read: as `encode`, with null for whatever is not finite."""
    return _encode(value, lossless=False)


def decode(kind: type[Value], data: Any, **ready: Any) -> Value:
    """Builds a dataclass from `data` and the fields that are `ready`.

    A field that both lack takes its default, so a field added later must default to the old behaviour.
    """
    if not isinstance(data, dict):
        raise DecodeError(f"{kind.__name__} cannot be {data!r:.40}")
    return _decode_fields(kind, data, kind.__name__, **ready)


def _encode(value: Any, lossless: bool) -> Any:
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[D]")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, enum.Enum):
        return value.value
    if isinstance(value, float) and not math.isfinite(value):
        return repr(value) if lossless else None
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, date):
        return value.isoformat()
    if dataclasses.is_dataclass(value):
        return {f.name: _encode(getattr(value, f.name), lossless) for f in dataclasses.fields(value) if f.init}
    if isinstance(value, Mapping):
        return {str(key): _encode(item, lossless) for key, item in value.items()}
    if isinstance(value, Sequence):
        return [_encode(item, lossless) for item in value]
    raise TypeError(f"A {type(value).__name__} cannot be written as JSON.")


def _decode(kind: Any, data: Any, place: str) -> Any:
    if kind is Any or type(data) is kind:
        return data
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):
        return _decode_union(arguments, data, place)
    if origin is Literal and data in arguments:
        return data
    if origin in (tuple, list, Sequence) and isinstance(data, list):
        fixed = origin is tuple and arguments[-1] is not Ellipsis
        kinds = arguments if fixed else arguments[:1] * len(data)
        if len(kinds) == len(data):
            items = [_decode(kinds[index], item, f"{place}[{index}]") for index, item in enumerate(data)]
            return items if origin is list else tuple(items)
    if origin in (dict, Mapping) and isinstance(data, dict):
        return {key: _decode(arguments[1], item, f"{place}.{key}") for key, item in data.items()}
    if dataclasses.is_dataclass(kind) and isinstance(data, dict):
        return _decode_fields(kind, data, place)
    return _decode_scalar(kind, data, place)


def _decode_union(members: tuple[Any, ...], data: Any, place: str) -> Any:
    if type(data) in members:
        return data
    faults = []
    for member in members:
        try:
            return _decode(member, data, place)
        except DecodeError as fault:
            faults.append(fault)
    raise faults[0]


def _decode_fields(kind: Any, data: dict[str, Any], place: str, /, **ready: Any) -> Any:
    hints = _hints(kind)
    if unknown := sorted(data.keys() - hints.keys()):
        raise DecodeError(f"{place} holds '{unknown[0]}', which this release does not know")
    values = {name: _decode(hints[name], item, f"{place}.{name}") for name, item in data.items()}
    try:
        return kind(**values, **ready)
    except (TypeError, ValueError) as fault:
        raise DecodeError(f"{place} is incomplete or inconsistent ({fault})") from None


@cache
def _hints(kind: Any) -> dict[str, Any]:
    hints = typing.get_type_hints(kind)
    return {field.name: hints[field.name] for field in dataclasses.fields(kind) if field.init}


def _decode_scalar(kind: Any, data: Any, place: str) -> Any:
    try:
        if kind is float and (type(data) is int or data in NOT_FINITE):
            return float(data)
        if kind is date:
            return date.fromisoformat(data)
        if isinstance(kind, enum.EnumType):
            return kind(data)
    except (TypeError, ValueError, OverflowError):
        pass
    raise DecodeError(f"{place} cannot be {data!r:.40}")
