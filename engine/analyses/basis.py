"""The model, conventions and exclusions that a report states behind its figures."""

from collections.abc import Sequence
from typing import Any

from engine.core.settings import SettingGroup
from engine.core.version import VERSION
from engine.core.wording import counted, listed
from engine.documents.document import Block, Column, Fact, Facts, Table, Text
from engine.market.calendars import CALENDARS
from engine.market.numbered import day_name
from engine.models.model import Model
from engine.portfolio.book import Book
from engine.portfolio.coverage import proxied_share
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk
from engine.risk.methods import fields_used, method_of

COVERAGE_HELP = "The share of gross exposure that follows a proxy, or whose past is filled from one."


def setting_facts(title: str, group: SettingGroup, names: Sequence[str] | None = None) -> Facts:
    """The values of a group's settings, or of the named ones."""
    by_name = {setting.name: setting for setting in group.settings()}
    facts = []
    for setting in (by_name[name] for name in names or by_name):
        value = getattr(group, setting.name)
        text = setting.text(value).replace(setting.separator, ", ") or setting.blank or "none"
        if meaning := setting.choices.get(text) if setting.choices else None:
            text = f"{setting.words(value)}: {meaning}"
        facts.append(Fact(setting.title, text, help=setting.help))
    return Facts(title, facts)


def model_facts(model: Model) -> Facts:
    parts = setting_facts(f"Model: {model.name}", model, fields_used(model))
    return Facts(parts.title, [Fact("Method", method_of(model).summary), *parts.facts])


def book_facts(book: Book, valuation: Valuation) -> Facts:
    history = book.history
    kinds = [
        Fact(
            f"{kind.capitalize()} changes",
            listed((n for n, k in zip(history.names, history.kinds, strict=True) if k == kind), 12),
        )
        for kind in dict.fromkeys(history.kinds.tolist())
    ]
    span = f"{history.dates[0]} to {history.as_of}, {history.today:,} daily changes"
    step = history.calendar_days_per_day
    ageing = f"{step:g} calendar {'day' if step == 1 else 'days'} for each trading day" if valuation.ageing else "none"
    calendar = f"{history.days_in_year} days a year. {CALENDARS[valuation.calendar]}"
    return Facts(
        "Book and conventions",
        [
            Fact("Valuation date", history.as_of, "date"),
            Fact("Base currency", book.base or "none: nothing is converted"),
            Fact("Positions priced", len(book.places), "integer"),
            Fact("Positions excluded", ", ".join(book.excluded) or "none"),
            *reconciliation_facts(book),
            Fact("Exposure proxied", f"{share:.1%}" if (share := proxied_share(book)) else "none", help=COVERAGE_HELP),
            *([Fact("Proxies", "; ".join(valuation.proxy))] if valuation.proxy else []),
            *([Fact("Net assets", valuation.nav, "money")] if valuation.nav else []),
            Fact("Risk factors", len(history.names), "integer"),
            Fact("History", span if history.today else "none: a risk table replaces all that a model would estimate"),
            *([Fact("Calendar", calendar)] if history.today else []),
            *kinds,
            Fact("Sign", "P&L is positive for a gain; VaR and ES are positive for a loss"),
            Fact("Ageing", ageing),
        ],
    )


def in_currency(title: str, base: str | None) -> str:
    return f"{title} ({base})" if base else title


def coverage_figures(book: Book) -> dict[str, Any]:
    return {"coverage": {"proxied": proxied_share(book)}}


def coverage_notes(book: Book) -> list[Text]:
    """For a summary, since a figure that rests on proxies must say so where it is read."""
    share = proxied_share(book)
    return [Text(f"{share:.1%} of the gross exposure rests on a proxy, for want of history.", "note")] if share else []


def reconciliation_facts(book: Book) -> list[Fact]:
    own = book.reconciliation
    return [Fact("Against its file", own.verdict(book.base))] if own and own.independent else []


def reconciliation_figures(book: Book) -> dict[str, float] | None:
    own = book.reconciliation
    return None if own is None else {"stated": own.stated_total, "computed": own.computed_total}


def book_figures(book: Book) -> dict[str, Any]:
    return {
        "as_of": book.history.as_of.isoformat(),
        "base": book.base,
        "value": float(book.values.sum()),
        "reconciliation": reconciliation_figures(book),
        **coverage_figures(book),
    }


def input_blocks(desk: Desk) -> list[Block]:
    files = [(source.role.capitalize(), source.name, source.sha256) for source in desk.sources]
    columns = [Column("Input", "text"), Column("File", "text"), Column("SHA-256 of the file as imported", "text")]
    blocks: list[Block] = [Table("Source files", columns, files)] if files else []
    facts = []
    for name, market in (("Market data", desk.market), ("Daily P&L and VaR", desk.ledger)):
        if market is not None and len(market.dates):
            first, last = day_name(market.dates[0]), day_name(market.dates[-1])
            span = f"{counted(len(market.series), 'series', 'series')}, {first} to {last}"
            facts += [Fact(name, span), Fact(f"{name}, hash as used", market.digest)]
    if desk.portfolio.rows:
        facts += [Fact("Book", counted(len(desk.portfolio.rows), "position"))]
        facts += [Fact("Book, hash as used", desk.portfolio.digest)]
    return [*blocks, Facts("Inputs as used", [*facts, Fact("Computed by", f"Fractile {VERSION}")])] if facts else blocks
