"""Numbers and lists as they read in a sentence, and text as a workbook holds it."""

import re
from collections.abc import Iterable

SYMBOLS = {"EUR": "€", "USD": "$", "GBP": "£", "JPY": "¥"}


def listed(names: Iterable[str], most: int = 5) -> str:
    """`A, B and C`, or `A, B and 7 more`."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def money(amount: float, currency: str | None) -> str:
    """Three significant figures: `€1.24m`."""
    size = float(f"{abs(amount):.3g}")
    unit, suffix = next(((u, s) for u, s in ((1e9, "bn"), (1e6, "m")) if size >= u), (1.0, ""))
    digits = f"{size:,.0f}" if size >= 1000 and not suffix else f"{size / unit:,.6g}{suffix}"
    prefix = SYMBOLS.get(currency, f"{currency} ") if currency else ""
    return f"{'−' if amount < 0 else ''}{prefix}{digits}"


def in_full(amount: float, currency: str | None) -> str:
    """To the unit, for amounts that a reader will look for in a file: `€1,243,500`."""
    prefix = SYMBOLS.get(currency, f"{currency} ") if currency else ""
    return f"{'−' if amount < 0 else ''}{prefix}{abs(amount):,.{2 if abs(amount) < 100 else 0}f}"


def makes(pnl: float, base: str | None) -> str:
    """What a book or a move does, as the end of a sentence."""
    return f"{'loses' if pnl < 0 else 'gains'} {money(abs(pnl), base)}" if pnl else "makes nothing"


def for_a_cell(text: str) -> str:
    """A workbook reads `_x0041_` as the code of a character, and openpyxl does not escape it."""
    return re.sub("_(x[0-9A-Fa-f]{4}_)", r"_x005F_\1", text)


_CHOICE_WORDS = {
    **{name: name.upper() for name in ("ewma", "garch", "egarch", "dcc")},
    **{name: name.capitalize() for name in ("gaussian", "bayes", "hill", "huisman", "european", "american")},
    **{f"duffie-pan-{number}": f"Duffie and Pan's case {number}" for number in (1, 2, 3)},
    "gjr": "GJR GARCH",
    "t": "Student's t",
    "student-t": "Student's t",
    "skew-t": "skewed t",
    "evt": "Pareto tails",
    "displaced-chi2": "displaced χ²",
    "still": "stay as they are",
    "follow": "follow the shocks",
    "sqrt": "square root of time",
    "delta-gamma": "delta and gamma",
}


def choice_words(name: str) -> str:
    """One of a setting's choices as it is read, not as it is typed: "student-t:hill" is "Student's t (Hill)"."""
    choice, _, variant = name.partition(":")
    return _CHOICE_WORDS.get(choice, choice.replace("-", " ")) + (f" ({choice_words(variant)})" if variant else "")
