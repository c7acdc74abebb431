"""The tables of one closed day."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from engine.analyses.columns import VAR_PART, money_column
from engine.documents.document import Cell, Column, Table
from engine.project.record.journal import ClosedDay
from engine.project.record.limit_terms import terms_apart

Parts = Sequence[dict[str, Any]]  # As `detail_figures` lists them.


def books_table(day: ClosedDay, most: int | None = None) -> Table:
    """Of too many, those with an exception are kept, and then the highest and the riskiest."""
    now = {book.book: (book.value, book.var, book.es) for book in day.forecast.books}
    made = day.book_outcomes
    hit = {path for path, (pnl, var) in made.items() if -pnl > var}
    columns = [Column("Book", "text"), money_column("Value", day.forecast.base)]
    columns += [Column(title, "money", "As a run of that book alone reports it.") for title in ("VaR", "ES")]
    columns += [Column("P&L", "money"), Column("Previous VaR", "money"), Column("Exception", "text")] * bool(made)
    paths = list(now | made)
    kept = sorted(paths, key=lambda p: (p not in hit, p.count("/"), -now[p][1] if p in now else 0))[:most]
    rows: list[Sequence[Cell]] = []
    for path in (path for path in paths if path in kept):
        outcome = *made.get(path, (None, None)), "yes" * (path in hit)
        rows.append((path, *now.get(path, (None, None, None)), *(outcome if made else ())))
    return Table("Books", columns, rows, _cut(len(rows), len(paths)), "books")


def limits_table(day: ClosedDay, most: int | None = None) -> Table:
    uses = sorted(day.forecast.limits, key=lambda use: -use.utilisation)
    columns = [Column(title, "text") for title in ("Measure", "Book", "Currency")]
    columns += [Column("Used", "money"), Column("Limit", "money"), Column("Utilisation", "percent", decimals=1)]
    names = {use: f"{use.name} ({terms})" for use, terms in terms_apart(day).items() if terms}
    rows = [(names.get(u, u.name), u.book or "All", u.base or "", u.used, u.amount, u.utilisation) for u in uses[:most]]
    return Table("Limits", columns, rows, _cut(len(rows), len(uses)), "limits")


def changes_table(changes: Sequence[Sequence[str]], most: int | None = None) -> Table:
    columns = [Column(title, "text") for title in ("Position", "Book", "Change", "Size before", "Size after")]
    return Table("Changes", columns, changes[:most], _cut(len(changes[:most]), len(changes)))


def stress_table(day: ClosedDay, most: int | None = None) -> Table:
    rows = [(each.scenario, each.pnl) for each in sorted(day.details.stress, key=lambda each: each.pnl)]
    columns = [Column("Scenario", "text"), money_column("P&L", day.forecast.base)]
    return Table("Worst stress scenarios" if most else "Scenarios", columns, rows[:most])


def drivers_table(details: dict[str, Parts], most: int) -> Table:
    return _largest("Largest parts of VaR", "Position", details["positions"], "var", VAR_PART, most)


def pnl_tables(day: ClosedDay, details: dict[str, Parts], most: int | None) -> list[Table]:
    """By position, and by factor."""
    if not day.before:
        return []
    pnl = money_column("P&L", day.before.forecast.base)
    return [
        _largest(f"P&L by {kind}", kind.capitalize(), details[f"pnl_by_{kind}"], "pnl", pnl, most)
        for kind in ("position", "factor")
    ]


def whole_tables(day: ClosedDay, details: dict[str, Parts], changes: Sequence[Sequence[str]]) -> list[Table]:
    """Every row of what a page shows the first few of, for a workbook."""
    named = [Column("Position", "text"), Column("Book", "text")]
    held = [(part["name"], part["book"], part["value"], part["var"]) for part in details["positions"]]
    tables = {"All positions": Table("", [*named, money_column("Value", day.forecast.base), VAR_PART], held)}
    if day.before:
        made = [(part["name"], part["book"], part["pnl"]) for part in details["pnl_by_position"]]
        tables["All P&L by position"] = Table("", [*named, money_column("P&L", day.before.forecast.base)], made)
        tables["All P&L by factor"] = pnl_tables(day, details, None)[1]
    tables |= {
        "All books": books_table(day),
        "All limits": limits_table(day),
        "All scenarios": stress_table(day),
        "All changes": changes_table(changes),
    }
    return [replace(table, title=title, key="", bulk=True) for title, table in tables.items() if table.rows]


def unexplained(table: Table) -> Table:
    """Without the help that a PDF would add a page for."""
    return replace(table, columns=[replace(column, help="") for column in table.columns])


def _largest(title: str, subject: str, parts: Parts, key: str, column: Column, most: int | None) -> Table:
    noise = 1e-10 * max((abs(part[key] or 0.0) for part in parts), default=0.0)
    ranked = sorted((part for part in parts if abs(part[key] or 0.0) > noise), key=lambda part: -abs(part[key]))
    count = len(ranked) if most is None or len(ranked) <= most else most - 1
    rows = [(part["name"], part[key]) for part in ranked[:count]]
    if rest := ranked[count:]:
        rows.append((f"The other {len(rest):,}", sum(part[key] for part in rest)))
    return Table(title, [Column(subject, "text"), column], rows)


def _cut(shown: int, count: int) -> str:
    return f"{shown:,} of {count:,}. The workbook has them all." if shown < count else ""
