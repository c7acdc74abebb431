"""Shocks, named scenarios and replays as they are typed, and what a shock does to a level."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from engine.core.settings import parse_date
from engine.risk.stress.crises import CRISES, Period

VOLATILITY = "volatility"
ALL_CRISES, WORST = "crises", "worst"
UNIT_TITLES = {"%": "%", "bp": "bp", "pt": "points"}
CLASS_TITLES = {
    "equity": "All equities",
    "fx": "All exchange rates",
    "rate": "All interest rates",
    "credit": "All credit spreads",
    "commodity": "All commodities",
}

_MOVE = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,2})?) *(%|bp|pt|)s?", re.IGNORECASE)


@dataclass(frozen=True)
class Shock:
    target: str  # A series, a curve, a class, "volatility", or "volatility:" and an underlying.
    size: float
    unit: str  # "%" of the level, "bp", "pt" for the series' own units, or blank for a bare number.

    def __str__(self) -> str:
        return f"{self.target}={self.size:+.12g}{self.unit}"


def in_words(shock: Shock) -> str:
    word, _, underlying = shock.target.partition(":")
    target = CLASS_TITLES.get(shock.target, shock.target)
    if word == VOLATILITY:
        target = f"Volatility of {underlying} options" if underlying else "Volatility of all options"
    unit = "%" if shock.unit == "%" else f" {UNIT_TITLES[shock.unit or 'pt']}"
    return f"{target} {'down' if shock.size < 0 else 'up'} {abs(shock.size):g}{unit}"


def parse_shock(text: str) -> Shock:
    target, _, move = text.rpartition("=")
    match = _MOVE.fullmatch(move.strip().replace("−", "-"))
    if not target.strip() or match is None:
        raise ValueError("write a name and a move, such as EURUSD=-10%, UST 10Y=+25bp or volatility=+5pt")
    shock = Shock(target.strip(), float(match[1]), match[2].lower())
    if shock.unit == "%" and shock.size <= -100:
        raise ValueError("a level cannot fall by 100% or more; for a total loss write -99.99%")
    return shock


def parse_scenario(text: str) -> tuple[str, tuple[Shock, ...]]:
    """`Name: shock; shock`."""
    name, _, shocks = text.partition(":")
    if not name.strip() or "=" in name or not shocks.strip("; "):
        raise ValueError("write a name and its shocks, such as Dollar slump: EURUSD=+10%; EURJPY=-5%")
    return name.strip(), tuple(parse_shock(shock) for shock in shocks.split(";") if shock.strip())


def scenario_text(name: str, shocks: Sequence[object]) -> str:
    return f"{name}: {'; '.join(map(str, shocks))}"


def parse_replay(text: str) -> Period | str:
    """A period, or one of the two words that stand for several."""
    word = text.casefold()
    if word in (ALL_CRISES, WORST):
        return word
    if word in CRISES:
        return CRISES[word]
    first, colon, last = text.partition(":")
    if not colon:
        raise ValueError(
            f"give two dates, such as 2008-09-12:2008-10-10, or {ALL_CRISES}, {WORST}, {', '.join(CRISES)}"
        )
    dates: list[date] = [parse_date(first.strip()), parse_date(last.strip())]
    if dates[0] >= dates[1]:
        raise ValueError("the first close must come before the last")
    return Period(f"Replay {dates[0]} to {dates[1]}", *dates)
