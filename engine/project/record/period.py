"""What the closed days of a period come to: the range of VaR, the use of limits, and each book's exceptions."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean

from engine.analyses.columns import money_column
from engine.core.wording import counted, listed, makes
from engine.documents.document import Block, Cell, Column, Table, Text
from engine.portfolio.identity import position_names
from engine.project.record.entries import LimitUse, Tail
from engine.project.record.journal import ClosedDay
from engine.risk.attribution.groups import BLANK, book_path

ALL = "All"


def period_blocks(days: Sequence[ClosedDay], book: str | None) -> list[Block]:
    tables = _range_table(days, book), _limits_table(days, book), _accepted_table(days)
    return [*(table for table in tables if table.rows), *(() if book else _worst_stress(days))]


def book_exceptions(days: Sequence[ClosedDay], book: str | None) -> Table:
    """With `book`, those of it and of the books under it."""
    columns = [Column("Date", "date"), Column("Book", "text")]
    columns += [Column(title, "money") for title in ("Loss", "VaR", "Excess")]
    columns += [Column("Main position", "text", "The one that lost most."), Column("Comment", "text")]
    rows = [
        (day.date, path, -pnl, var, -pnl - var, _main_position(day, path), " / ".join(day.comments))
        for day in reversed(days)
        for path, (pnl, var) in day.book_outcomes.items()
        if -pnl > var and within(path, book)
    ]
    return Table("Exceptions by book", columns, rows, key="book-exceptions")


def book_days(days: Sequence[ClosedDay]) -> Table:
    columns = [Column("Date", "date"), Column("Book", "text"), Column("Currency", "text")]
    columns += [Column(title, "money") for title in ("Value", "VaR", "ES", "P&L", "Previous VaR")]
    rows: list[Sequence[Cell]] = []
    for day in days:
        now, made = {b.book: (b.value, b.var, b.es) for b in day.forecast.books}, day.book_outcomes
        rows += [
            (day.date, path, day.forecast.base, *now.get(path, (None,) * 3), *made.get(path, (None,) * 2))
            for path in now | made
        ]
    return Table("Days by book", columns, rows, bulk=True)


def _range_table(days: Sequence[ClosedDay], book: str | None) -> Table:
    last = days[-1].forecast
    alike = [day for day in days if day.terms == days[-1].terms]
    tails: dict[str, list[Tail]] = defaultdict(list)
    made: dict[str, float] = defaultdict(float)
    for day in alike:
        tails[""].append(day.forecast.official)
        for own in day.forecast.books:
            tails[own.book].append(own)
    for day in days:
        if day.outcome and day.before and day.before.forecast.base == last.base:
            for path, pnl in (("", day.outcome.pnl), *((own.book, own.pnl) for own in day.outcome.books)):
                made[path] += pnl
    columns = [Column("Book", "text"), Column("Days", "integer"), money_column("Last VaR", last.base)]
    columns += [Column(title, "money") for title in ("Lowest", "Average", "Highest", "Average ES")]
    columns.append(Column("P&L", "money", "The sum of the days' P&L, which leaves out trading within a day."))
    rows: list[Sequence[Cell]] = []
    for path in sorted((path for path in tails if within(path, book)), key=lambda path: path.casefold().split("/")):
        var = [tail.var for tail in tails[path]]
        latest = var[-1] if not path or any(own.book == path for own in last.books) else None
        es = fmean(tail.es for tail in tails[path])
        rows.append((path or ALL, len(var), latest, min(var), fmean(var), max(var), es, made.get(path)))
    others = len(days) - len(alike)
    note = f"VaR and ES leave out {counted(others, 'day')} with another confidence, horizon or currency." * bool(others)
    return Table("VaR and P&L over the period", columns, rows, note, "period")


def _limits_table(days: Sequence[ClosedDay], book: str | None) -> Table:
    uses: dict[tuple[str, str, float], list[tuple[LimitUse, ClosedDay]]] = defaultdict(list)
    for day in days:
        for use in day.forecast.limits:
            if within(use.book, book):
                uses[use.name, use.book, use.amount].append((use, day))
    columns = [Column("Measure", "text"), Column("Book", "text"), Column("Limit", "money")]
    columns += [Column(title, "percent", decimals=1) for title in ("Average use", "Highest use")]
    columns += [Column("On", "date"), Column("Days breached", "integer")]
    rows = []
    for (name, path, amount), own in uses.items():
        peak, day = max(own, key=lambda pair: pair[0].utilisation)
        mean, breaches = fmean(use.utilisation for use, _ in own), sum(use.breached for use, _ in own)
        rows.append((name, path or ALL, amount, mean, peak.utilisation, day.date, breaches))
    return Table("Limits over the period", columns, rows, key="period-limits")


def _accepted_table(days: Sequence[ClosedDay]) -> Table:
    found: dict[tuple[str, str], list[tuple[ClosedDay, str]]] = defaultdict(list)
    for day in days:
        for finding in day.findings:
            if finding.severity == "serious":
                found[finding.code, finding.accepted or ""].append((day, finding.message))
    rows = [
        (listed(dict.fromkeys(str(day.date) for day, _ in own), 3), own[-1][1], reason)
        for (_, reason), own in found.items()
    ]
    columns = [Column(title, "text") for title in ("Days", "Finding, as it last stood", "Accepted because")]
    return Table("Serious findings with which days were closed", columns, rows, key="accepted")


def _worst_stress(days: Sequence[ClosedDay]) -> list[Text]:
    base = days[-1].forecast.base
    tried = [(each, day) for day in days if day.forecast.base == base for each in day.details.stress]
    if not tried:
        return []
    worst, day = min(tried, key=lambda pair: pair[0].pnl)
    return [Text(f"At its worst, under stress, the book {makes(worst.pnl, base)}: {worst.scenario}, on {day.date}.")]


def _main_position(day: ClosedDay, path: str) -> str:
    if not (day.before and day.outcome_details):
        return ""
    held, made = day.before.portfolio, day.outcome_details.by_position
    own = [at for at, (cell, pnl) in enumerate(zip(held.cells("book"), made, strict=False)) if pnl and _in(cell, path)]
    return position_names(held, [min(own, key=lambda at: made[at] or 0.0)])[0] if own else ""


def _in(cell: str, path: str) -> bool:
    return within(book_path(cell) or BLANK, path)


def within(path: str, book: str | None) -> bool:
    return not book or f"{path}/".casefold().startswith(f"{book}/".casefold())
