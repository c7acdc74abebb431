"""Limits as they are typed: `MEASURE[:QUALIFIER][@BOOK]=AMOUNT`."""

import re
from dataclasses import dataclass
from typing import ClassVar

from engine.core.settings import SettingGroup, as_typed, parse_confidence, setting

TAIL_MEASURES = {"var": "VaR", "es": "ES"}
FACTOR_MEASURES = {"exposure": "Exposure", "total-exposure": "Exposure with correlation", "pv01": "PV01"}
MEASURES = TAIL_MEASURES | FACTOR_MEASURES

_AMOUNT = re.compile(r"([1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?|(?:\d+\.?\d*|\.\d+)(?:e\+?\d{1,2})?) *(k|m|bn|)")
_MULTIPLES = {"": 1.0, "k": 1e3, "m": 1e6, "bn": 1e9}


@dataclass(frozen=True)
class Limit:
    measure: str
    qualifier: str  # A confidence, which may be blank, or a series or a curve.
    book: str  # Blank: all positions.
    amount: float

    def __str__(self) -> str:
        return f"{limit_subject(self.measure, self.qualifier, self.book)}={self.amount:.15g}"


def limit_subject(measure: str, qualifier: str, book: str) -> str:
    return measure + (f":{qualifier}" if qualifier else "") + (f"@{book}" if book else "")


def parse_amount(text: str) -> float:
    """`1500000`, `1,500,000` and `1.5m` mean the same."""
    match = _AMOUNT.fullmatch(text.strip().lower())
    if match is None:
        raise ValueError("give an amount such as 1500000, 1.5m or 750k")
    return float(match[1].replace(",", "")) * _MULTIPLES[match[2]]


def parse_limit(text: str) -> Limit:
    subject, _, amount = text.rpartition("=")
    subject, _, book = subject.partition("@")
    measure, _, qualifier = (part.strip() for part in subject.partition(":"))
    if measure.lower() not in MEASURES:
        raise ValueError(
            f"write a measure and an amount, such as var=1.5m or exposure:EURUSD@FX/Options=20m; the measures are "
            f"{', '.join(MEASURES)}"
        )
    limit = Limit(measure.lower(), qualifier, book.strip(), parse_amount(amount))
    if limit.amount <= 0:
        raise ValueError("give an amount above zero")
    if limit.measure in FACTOR_MEASURES and not qualifier:
        raise ValueError(f"name the series after the measure, as in {limit.measure}:NAME={amount}")
    if limit.measure in TAIL_MEASURES and qualifier:
        parse_confidence(qualifier)
    return limit


@dataclass(frozen=True)
class Limits(SettingGroup):
    scope: ClassVar[str] = "limits"

    limit: tuple[str, ...] = setting(
        (),
        "A limit in the base currency: var=1.5m, es:97.5%@FX/Options=800k, exposure:EURUSD=20m, "
        "total-exposure:EURUSD=30m or pv01:UST=50k. A breach gives exit status 3.",
        parse=as_typed(parse_limit),
        repeat=True,
    )
