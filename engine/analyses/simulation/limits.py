"""Limits and their utilisation."""

from collections.abc import Sequence
from typing import Any

from engine.analyses.columns import money_column
from engine.core.wording import counted, listed
from engine.documents.document import Block, Column, Table, Text
from engine.risk.limits.usage import NEAR, Usage


def limit_blocks(usages: Sequence[Usage], model: str, base: str | None) -> list[Block]:
    if not usages:
        return []
    columns = [
        Column("Measure", "text"),
        Column("Book", "text"),
        money_column("Used", base, "A book's VaR and ES are those that it has alone."),
        Column("Limit", "money", "A limit on an exposure holds whether the book is long or short."),
        Column("Utilisation", "percent", decimals=1),
        Column("Headroom", "money", "What is left of the limit."),
        Column("Status", "text"),
    ]
    rows = [
        (
            u.name,
            u.limit.book or "All",
            u.used,
            u.limit.amount,
            u.utilisation,
            u.limit.amount * (1 - u.utilisation),
            _status(u),
        )
        for u in usages
    ]
    return [_verdict(usages), Table("Limits", columns, rows, f"Measured under {model}.", key="limits")]


def limit_figures(usages: Sequence[Usage]) -> dict[str, Any]:
    limits = [
        {
            "limit": str(u.limit),
            "amount": u.limit.amount,
            "used": u.used,
            "utilisation": u.utilisation,
            "breached": u.breached,
        }
        for u in usages
    ]
    return {"limits": limits, "breached": any(usage.breached for usage in usages)}


def _status(usage: Usage) -> str:
    return "Breached" if usage.breached else "Near" if usage.utilisation >= NEAR else "Within"


def _verdict(usages: Sequence[Usage]) -> Text:
    def named(usage: Usage) -> str:
        return f"{usage.name}{f' in {usage.limit.book}' if usage.limit.book else ''} at {usage.utilisation:.1%}"

    if breaches := [named(usage) for usage in usages if usage.breached]:
        return Text(f"{counted(len(breaches), 'limit is', 'limits are')} breached: {listed(breaches)}.", "bad")
    fullest = max(usages, key=lambda usage: usage.utilisation)
    tone: Any = "caution" if fullest.utilisation >= NEAR else "good"
    return Text(f"No limit is breached. The most used is {named(fullest)}.", tone)
