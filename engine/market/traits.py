"""What can be said about a series, by its file or by the user, and how the user writes it."""

import re
from dataclasses import dataclass, fields, replace

from engine.market.changes import CHANGE_KINDS

CLASSES = {
    "equity": "A share, a fund or an index",
    "fx": "An exchange rate",
    "rate": "A yield or an interest rate",
    "credit": "A credit spread",
    "commodity": "A commodity or a crypto-asset",
    "volatility": "An implied volatility",
}
UNITS = {"price": "A price or an index level", "percent": "1 is 1%", "bp": "100 is 1%", "decimal": "0.01 is 1%"}
CALENDARS = {"weekdays": "Five days a week", "every-day": "Seven days a week"}
AUTOMATIC = "auto"

_FIELDS = {"class": "asset_class"} | {key: key for key in ("unit", "currency", "calendar", "changes", "per")}
_CHOICES = {"class": CLASSES, "unit": UNITS, "calendar": CALENDARS, "changes": CHANGE_KINDS}
_SPELLINGS = {
    "class": {"equities": "equity", "rates": "rate", "yield": "rate", "commodities": "commodity", "vol": "volatility"},
    "unit": {"%": "percent", "pct": "percent", "decimals": "decimal", "points": "price", "level": "price"}
    | dict.fromkeys(("bps", "basis-point", "basis-points"), "bp"),
    "calendar": dict.fromkeys(("5", "five", "5-day", "weekday", "business"), "weekdays")
    | dict.fromkeys(("7", "seven", "7-day", "daily", "everyday"), "every-day"),
}


@dataclass(frozen=True)
class Traits:
    """None where nothing was said."""

    asset_class: str | None = None
    unit: str | None = None
    currency: str | None = None
    calendar: str | None = None
    changes: str | None = None
    per: int | None = None  # The file's prices are for so many units. The market holds them for one.

    def __str__(self) -> str:
        """As `amended` takes it."""
        return ", ".join(f"{key}={value}" for key, name in _FIELDS.items() if (value := getattr(self, name)))

    def __bool__(self) -> bool:
        return any(getattr(self, field.name) for field in fields(self))

    def amended(self, text: str) -> "Traits":
        """`unit=bp, class=credit`. The value `auto` takes back what was said. Raises ValueError with the cure."""
        traits = self
        for item in filter(str.strip, re.split("[,;]", text)):
            key, _, value = (part.strip().lower() for part in item.partition("="))
            if key not in _FIELDS or not value:
                raise ValueError(f"'{item.strip()}' is not KEY=VALUE, with a key from {', '.join(_FIELDS)}")
            traits = replace(traits, **{_FIELDS[key]: None if value == AUTOMATIC else _value(key, value)})  # type: ignore[arg-type]
        return traits

    def without(self, text: str) -> "Traits":
        """With nothing said of the keys that `text` has."""
        return self.amended(re.sub("=[^,;]*", f"={AUTOMATIC}", text))


def class_named(word: str) -> str | None:
    word = word.strip().lower()
    word = _SPELLINGS["class"].get(word, word)
    return word if word in CLASSES else None


def _value(key: str, text: str) -> str | int:
    if key == "currency":
        if not re.fullmatch("[a-z]{3}", text):
            raise ValueError("give the currency as a code, such as USD")
        return text.upper()
    if key == "per":
        if not re.fullmatch("10{0,6}", text):
            raise ValueError("per is 1, 10, 100, 1000 or a higher power of ten")
        return int(text)
    word = text.replace(" ", "-")
    word = _SPELLINGS.get(key, {}).get(word, word)
    if word not in _CHOICES[key]:
        raise ValueError(f"choose the {key} from {', '.join(_CHOICES[key])}")
    return word
