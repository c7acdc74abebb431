"""Limits and their utilisation."""

from collections.abc import Sequence
from typing import Any

from engine.analyses.columns import money_column
from engine.core.wording import counted, listed
from engine.documents.document import Block, Column, Table, Text
from engine.risk.limits.basis import MAIN_TERMS, used_words
from engine.risk.limits.usage import NEAR, Usage

LIMIT_COLUMNS = (
    Column("Measure", "text"),
    Column("Book", "text"),
    Column("Set with", "text", "A limit keeps these terms, whatever the settings of the run."),
)


def limit_blocks(usages: Sequence[Usage]) -> list[Block]:
    if not usages:
        return []
    columns = [
        *LIMIT_COLUMNS,
        money_column("Used", shared_base(usages), "A book's VaR and ES are those of a run of that book alone."),
        Column("Limit", "money", "A limit on an exposure holds whether the book is long or short."),
        Column("Utilisation", "percent", decimals=1),
        Column("Headroom", "money", "What is left of the limit."),
        Column("Status", "text"),
    ]
    rows = [
        (*limit_cells(u), u.used, u.limit.amount, u.utilisation, u.limit.amount * (1 - u.utilisation), status(u))
        for u in usages
    ]
    return [_verdict(usages), Table("Limits", columns, rows, terms_note(usages), key="limits")]


def limit_cells(usage: Usage) -> tuple[str, str, str]:
    details = [f"{name} {value}" for name, value in usage.limit.terms if name not in MAIN_TERMS]
    terms = [usage.horizon and counted(usage.horizon, "day"), usage.base, usage.model, *details]
    return usage.name, usage.limit.book or "All", ", ".join(term for term in terms if term)


def shared_base(usages: Sequence[Usage]) -> str | None:
    return usages[0].base if len({usage.base for usage in usages}) == 1 else None


def terms_note(usages: Sequence[Usage]) -> str:
    if all(usage.as_the_run for usage in usages):
        return ""
    return "Each limit is measured on the terms with which it was set, which differ from this run's."


def limit_figures(usages: Sequence[Usage]) -> dict[str, Any]:
    limits = [
        {
            "limit": str(u.limit),
            "amount": u.limit.amount,
            "used": u.used,
            "utilisation": u.utilisation,
            "breached": u.breached,
            "confidence": u.confidence,
            "horizon": u.horizon,
            "base": u.base,
            "model": u.model,
        }
        for u in usages
    ]
    return {"limits": limits, "breached": any(usage.breached for usage in usages)}


def status(usage: Usage) -> str:
    return "Breached" if usage.breached else "Near" if usage.utilisation >= NEAR else "Within"


def named(usage: Usage) -> str:
    days = f" over {usage.horizon} days" if (usage.horizon or 1) > 1 else ""
    where = f" in {usage.limit.book}" if usage.limit.book else ""
    used = used_words(usage.used, usage.base, usage.other_terms)
    return f"{usage.name}{days * (days not in used)}{where} at {usage.utilisation:.1%}{used}"


def _verdict(usages: Sequence[Usage]) -> Text:
    if breaches := [named(usage) for usage in usages if usage.breached]:
        return Text(f"{counted(len(breaches), 'limit is', 'limits are')} breached: {listed(breaches)}.", "bad")
    fullest = max(usages, key=lambda usage: usage.utilisation)
    tone: Any = "caution" if fullest.utilisation >= NEAR else "good"
    return Text(f"No limit is breached. The most used is {named(fullest)}.", tone)
