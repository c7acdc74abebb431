"""Settings declared once, from which the command line makes its flags and the window its forms.

What a user has set is kept as they typed it, in `Options`: `{"simulation.confidence": "99%"}`. A `SettingGroup` is a
frozen dataclass that reads its own keys from those, so a key that is absent means the default.
"""

import dataclasses
import math
import re
import types
import typing
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, ClassVar, Literal, Self, cast

from engine.core.errors import InputError
from engine.core.findings import Code
from engine.core.wording import choice_words

Options = Mapping[str, str]
Choices = Mapping[str, str]  # Name -> what it means.

TRUE_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
AMOUNT = re.compile(r"([1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?|(?:\d+\.?\d*|\.\d+)(?:e\+?\d{1,2})?) *(k|m|bn|)")
_MULTIPLES = {"": 1.0, "k": 1e3, "m": 1e6, "bn": 1e9}

SETTING_UNUSED = Code("setting-unused", "caution", "A setting was given, and has no effect on this result.")


@dataclass(frozen=True)
class Setting:
    help: str
    label: str = ""
    choices: Choices | None = None
    parse: Callable[[str], Any] | None = None  # For one item; raises ValueError with the cure.
    low: float | None = None
    high: float | None = None
    blank: str = ""  # What no value means, in words.
    repeat: bool = False  # Items may hold commas: one flag, or one line, for each.
    series: bool = False  # Names a market series, so a form can offer them.
    expert: bool = False
    # Filled in from the field:
    scope: str = ""
    name: str = ""
    item_type: type = str
    many: bool = False
    default: Any = None

    @property
    def key(self) -> str:
        return f"{self.scope}.{self.name.strip('_')}"

    @property
    def flag(self) -> str:
        return "--" + self.name.strip("_").replace("_", "-")

    @property
    def title(self) -> str:
        return self.label or self.name.strip("_").replace("_", " ").capitalize()

    @property
    def separator(self) -> Literal["\n", ","]:
        return "\n" if self.repeat else ","

    def read(self, text: str) -> Any:
        items = [item.strip() for item in text.split(self.separator)] if self.many else [text.strip()]
        values = tuple(self._read_item(item) for item in items if item)
        if not values:
            return self.default
        return values if self.many else values[0]

    def text(self, value: Any) -> str:
        """The inverse of `read`."""
        if value is None:
            return ""
        if isinstance(value, tuple):
            return self.separator.join(map(self.text, value))
        if isinstance(value, bool):
            return "yes" if value else "no"
        return f"{value:.12g}" if isinstance(value, float) else str(value)

    def words(self, value: Any) -> str:
        """A value as a form shows it."""
        if isinstance(value, tuple):
            return ", ".join(map(self.words, value)) or self.blank or "none"
        if value is None or value == "":
            return self.blank or "none"
        if self.name == "confidence":
            return f"{100 * value:g}%"
        if type(value) is int and "seed" not in self.name:
            return f"{value:,}"
        # A model goes by its name in every report.
        return choice_words(value) if self.choices and self.name != "model" else self.text(value)

    def _read_item(self, text: str) -> Any:
        try:
            value = self.parse(text) if self.parse else _PARSERS[self.item_type](text)
            if self.choices is not None:
                return _choose(text, self.choices)
            if self.low is not None and value < self.low:
                raise ValueError(f"use {self.low:,g} or more")
            if self.high is not None and value > self.high:
                raise ValueError(f"use {self.high:,.12g} or less")
        except ValueError as cure:
            raise InputError(f"{self.title} ({self.flag}) cannot be '{text}': {cure}.", option=self.key) from None
        return value


def setting(default: Any, help: str, **details: Any) -> Any:
    """A dataclass field that users can set. `details` are the fields of `Setting`."""
    return dataclasses.field(default=default, metadata={"setting": Setting(help, **details)})


class SettingGroup:
    """Base of frozen dataclasses whose fields are made with `setting`."""

    scope: ClassVar[str]

    @classmethod
    def settings(cls) -> tuple[Setting, ...]:
        return _settings_of(cast(Hashable, cls))

    @classmethod
    def given(cls, options: Options) -> dict[str, Any]:
        """The values of the fields that `options` sets."""
        return {
            s.name: s.read(options[s.key]) for s in _settings_of(cast(Hashable, cls)) if options.get(s.key, "").strip()
        }

    @classmethod
    def read(cls, options: Options) -> Self:
        return cls(**cls.given(options))


class Borrowed(SettingGroup):
    """Offers some of the settings that other groups declare."""

    @classmethod
    def given(cls, options: Options) -> dict[str, Any]:
        return {s.name: s.read(options[s.key]) for s in cls.settings() if options.get(s.key, "").strip()}


def parse_number(text: str) -> float:
    """`0.2` or `20%`."""
    try:
        value = float(text.removesuffix("%"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError("give a number, with a point for decimals")
    return value / 100 if text.endswith("%") else value


def parse_amount(text: str) -> float:
    """`1500000`, `1,500,000` and `1.5m` mean the same."""
    match = AMOUNT.fullmatch(text.strip().lower())
    if match is None:
        raise ValueError("give an amount such as 1500000, 1.5m or 750k")
    return float(match[1].replace(",", "")) * _MULTIPLES[match[2]]


def parse_confidence(text: str) -> float:
    """`0.99`, `99` and `99%` mean the same."""
    value = parse_number(text)
    value = round(value / 100 if value > 1 and not text.endswith("%") else value, 12)
    if not 0.5 <= value < 1:
        raise ValueError("give a confidence of at least 50% and under 100%, such as 99%")
    return value


def parse_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ValueError("write a date as year-month-day, such as 2024-03-28") from None


def parse_count(text: str) -> int:
    value = parse_number(text.replace(",", "").replace(" ", ""))
    if value != int(value):
        raise ValueError("give a whole number")
    return int(value)


def as_typed(parse: Callable[[str], object]) -> Callable[[str], str]:
    """For items with a grammar of their own: checks one and keeps its text, which is what a recorded run stores."""

    def checked(text: str) -> str:
        parse(text)
        return text

    return checked


def _parse_switch(text: str) -> bool:
    return TRUE_WORDS[_choose(text, dict.fromkeys(TRUE_WORDS, ""))]


def _choose(text: str, choices: Choices) -> str:
    for name in choices:
        if name.casefold() == text.casefold():
            return name
    raise ValueError(f"choose from {', '.join(choices)}")


_PARSERS: dict[type, Callable[[str], Any]] = {
    str: str,
    int: parse_count,
    float: parse_number,
    bool: _parse_switch,
    date: parse_date,
}


@cache
def _settings_of(group: Any) -> tuple[Setting, ...]:
    hints = typing.get_type_hints(group)
    found = []
    for field in dataclasses.fields(group):
        if "setting" not in field.metadata:
            continue
        hint = hints[field.name]
        if isinstance(hint, types.UnionType):
            (hint,) = (member for member in typing.get_args(hint) if member is not type(None))
        many = typing.get_origin(hint) is tuple
        found.append(
            dataclasses.replace(
                field.metadata["setting"],
                scope=group.scope,
                name=field.name,
                item_type=typing.get_args(hint)[0] if many else hint,
                many=many,
                default=field.default,
            )
        )
    return tuple(found)
