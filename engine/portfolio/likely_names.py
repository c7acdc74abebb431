"""The series that a name might mean, where the market has none of that name. Only ever a suggestion."""

import re
from difflib import get_close_matches

from engine.market.market import Market

# What data vendors add to a ticker.
DECORATION = re.compile(r"^[/^.]|( [A-Z]{2})? (Equity|Index|Curncy|Comdty)$|=[XF]?$|\.[A-Z]{1,2}$|^[A-Z]+:", re.I)
_CONTRACT = re.compile(r"([A-Z0-9]{1,4}?)[FGHJKMNQUVXZ]\d\d?")
MICRO_ROOTS = {"MES": "ES", "MNQ": "NQ", "MYM": "YM", "M2K": "RTY", "MCL": "CL", "MGC": "GC", "M6E": "6E"}


def likely_name(name: str, market: Market) -> str | None:
    """The same ticker under other decoration, a future's root, or else a near spelling."""
    series = {_bare(own): own for own in reversed(market.names)}
    root = match[1] if (match := _CONTRACT.fullmatch(_bare(name))) else _bare(name)
    if same := next((series[key] for key in (_bare(name), root, MICRO_ROOTS.get(root)) if key in series), None):
        return same
    # Short tickers that differ by a letter are different companies.
    close = get_close_matches(name.upper(), market.names, 1, 0.6 if len(name) > 3 else 0.85)
    return close[0] if close else None


def _bare(name: str) -> str:
    return re.sub(r"\W", "", DECORATION.sub("", name)).upper()
