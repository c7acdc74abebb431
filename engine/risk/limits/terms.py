"""Limits as they are typed: `MEASURE[:QUALIFIER][@BOOK]=AMOUNT[; TERM=VALUE]...`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from engine.core.settings import AMOUNT, SettingGroup, as_typed, parse_amount, parse_confidence, setting

OPTION = "limits.limit"
TAIL_MEASURES = {"var": "VaR", "es": "ES"}
FACTOR_MEASURES = {"exposure": "Exposure", "total-exposure": "Exposure with correlation", "pv01": "PV01"}
MEASURES = TAIL_MEASURES | FACTOR_MEASURES

# A book's name may hold a semicolon, so the terms start only after an amount.
_WITH_TERMS = re.compile(rf"(?P<head>.*?=\s*{AMOUNT.pattern})\s*;(?P<terms>.*)", re.IGNORECASE)


@dataclass(frozen=True)
class Limit:
    measure: str
    qualifier: str  # A confidence, which may be blank, or a series or a curve.
    book: str  # Blank: all positions.
    amount: float
    terms: tuple[tuple[str, str], ...] = ()  # The settings that it is measured with, by the names of their flags.

    def __str__(self) -> str:
        """Without the terms: scripts know a limit by this."""
        return f"{limit_subject(self.measure, self.qualifier, self.book)}={self.amount:.15g}"


def limit_subject(measure: str, qualifier: str, book: str) -> str:
    return measure + (f":{qualifier}" if qualifier else "") + (f"@{book}" if book else "")


def term_text(terms: Iterable[tuple[str, str]]) -> str:
    return "".join(f"; {name}={value}" for name, value in terms)


def parse_limit(text: str) -> Limit:
    if re.search(r"=[^=]*,\s*(confidence|horizon|base|model)\s*=", text):
        raise ValueError("put a semicolon before each term, as in var=1.5m; horizon=10")
    with_terms = _WITH_TERMS.fullmatch(text)
    subject, _, amount = (with_terms["head"] if with_terms else text).rpartition("=")
    subject, _, book = subject.partition("@")
    measure, _, qualifier = (part.strip() for part in subject.partition(":"))
    if measure.lower() not in MEASURES:
        raise ValueError(
            f"write a measure and an amount, such as var=1.5m or exposure:EURUSD@FX/Options=20m; the measures are "
            f"{', '.join(MEASURES)}"
        )
    terms = _parse_terms(with_terms["terms"]) if with_terms else ()
    limit = Limit(measure.lower(), qualifier, book.strip(), parse_amount(amount), terms)
    if limit.amount <= 0:
        raise ValueError("give an amount above zero")
    if limit.measure in FACTOR_MEASURES and not qualifier:
        raise ValueError(f"name the series after the measure, as in {limit.measure}:NAME={amount}")
    if limit.measure in TAIL_MEASURES and qualifier:
        parse_confidence(qualifier)
    return limit


def _parse_terms(text: str) -> tuple[tuple[str, str], ...]:
    terms: dict[str, str] = {}
    for piece in filter(str.strip, text.split(";")):
        name, _, value = (part.strip() for part in piece.partition("="))
        if not value:
            raise ValueError("write each term with its value, as in var=1.5m; horizon=10; model=historical")
        if name.lower() in terms:
            raise ValueError(f"it gives the {name} twice")
        terms[name.lower()] = value
    return tuple(terms.items())


@dataclass(frozen=True)
class Limits(SettingGroup):
    scope: ClassVar[str] = "limits"

    limit: tuple[str, ...] = setting(
        (),
        "A limit on VaR, ES, an exposure or a PV01 (--limit var=1.5m, es:97.5%@FX/Options=800k, exposure:EURUSD=20m, "
        "total-exposure:EURUSD=30m or pv01:UST=50k; a breach gives exit status 3). It keeps the confidence, horizon, "
        "base and model with which it is set (--limit 'var=5m; horizon=10' names others).",
        parse=as_typed(parse_limit),
        repeat=True,
    )
