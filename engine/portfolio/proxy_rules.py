"""Proxies as they are typed: `PATTERN=SERIES[, beta=B][, specific=S%]`."""

import re
from dataclasses import dataclass

from engine.core.errors import InputError
from engine.core.settings import parse_number
from engine.core.wording import listed
from engine.market.market import Market

OPTION = "valuation.proxy"
EVERY_NAME = "*"
HIGHEST_BETA = 10.0
HIGHEST_SPECIFIC = 3.0

_LAST_TERM = re.compile(r"(.*=.*)[,;]\s*(\w+)\s*=([^=]*)", re.DOTALL)
_FORM = "write PATTERN=SERIES, such as '*=SPX, beta=1.1, specific=30%' or 'sector:Energy=XLE'"


@dataclass(frozen=True)
class Rule:
    text: str
    pairing: str  # The pattern and the series. Either may hold an equals sign, so only a market can part them.
    beta: float | None = None
    specific: float | None = None

    def sides(self, market: Market) -> tuple[str, str]:
        """The pattern, and the series as the market spells it."""
        splits = _splits(self.pairing)
        for pattern, series in splits:
            if name := market.proper_name(series):
                return pattern, name
        raise InputError(
            f"The proxy '{self.text}' (--proxy) cannot be used: the market data has no series '{splits[0][1]}'. It has "
            f"{listed(market.names, 12)}.",
            option=OPTION,
        )


def parse_rule(text: str) -> Rule:
    pairing, terms = text.strip(",; "), dict[str, float]()
    while match := _LAST_TERM.fullmatch(pairing):
        pairing, term = match[1].strip(), match[2].lower()
        if term not in ("beta", "specific") or term in terms:
            raise ValueError(f"after the series come beta and specific, once each; {_FORM}")
        terms[term] = parse_number(match[3].strip())
    if not _splits(pairing):
        raise ValueError(_FORM)
    if abs(terms.get("beta", 0)) > HIGHEST_BETA:
        raise ValueError(f"give a beta between -{HIGHEST_BETA:g} and {HIGHEST_BETA:g}, such as 1.2")
    if not 0 <= terms.get("specific", 0) <= HIGHEST_SPECIFIC:
        raise ValueError(f"give specific as a yearly volatility up to {HIGHEST_SPECIFIC:.0%}, such as 30%")
    return Rule(text, pairing, **terms)


def with_rule(held: str, text: str) -> str:
    """The setting's lines with one more, which takes the place of any for the same pattern."""
    pattern = text.partition("=")[0].strip().casefold()
    lines = [line for line in held.splitlines() if line.strip()]
    same = [at for at, line in enumerate(lines) if line.partition("=")[0].strip().casefold() == pattern]
    at = same[-1] if same else len(lines)
    return "\n".join([*lines[:at], text, *lines[at + 1 :]])


def rule_text(pairing: str, beta: float | None = None, specific: float | None = None) -> str:
    terms = [f"beta={beta:g}"] if beta is not None else []
    terms += [f"specific={100 * specific:g}%"] if specific is not None else []
    return ", ".join([pairing, *terms])


def _splits(pairing: str) -> list[tuple[str, str]]:
    splits = [(pairing[:at].strip(), pairing[at + 1 :].strip()) for at, char in enumerate(pairing) if char == "="]
    return [split for split in splits if all(split)]
