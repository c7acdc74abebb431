"""What an imported market, portfolio, ledger or risk table holds."""

from collections import Counter
from typing import Any

import numpy as np

from engine.analyses.data.faults import fault_figures, faults_table
from engine.analyses.data.stated import file_blocks, file_findings
from engine.core.wording import counted
from engine.documents.document import Block, Column, Document, Section, Table, Text
from engine.market.currencies import pair_of
from engine.market.market import Market, SeriesInfo
from engine.market.meaning import Meaning, meaning_of
from engine.market.numbered import day_name, iso_date
from engine.market.quality import find_faults
from engine.market.risk_table import RiskTable
from engine.portfolio.table import Portfolio

MOST_FINDINGS_SHOWN = 15
GUESS_NOTE = "A question mark means a guess."
TRAIT_COLUMNS = {
    "class": Column("Class", "text", "What a shock to a whole class goes by."),
    "unit": Column("Unit", "text", "What a basis point and a yield are measured in."),
}
UNITS = {1.0: "", 0.01: ", in percent", 0.0001: ", in basis points"}


def describe_contents(kind: str, content: Market | Portfolio | RiskTable) -> Document:
    if isinstance(content, Portfolio):
        blocks, figures = _portfolio(content)
    elif isinstance(content, RiskTable):
        blocks, figures = _risk_table(content)
    else:
        blocks, figures = _ledger(content) if kind == "ledger" else _market(content)
    findings = (*content.findings, *(file_findings(content) if isinstance(content, Portfolio) else ()))
    return Document("Contents", [Section("What it holds", blocks)], findings, figures=figures)


def market_headline(market: Market) -> str:
    series, days = counted(len(market.series), "series", "series"), counted(len(market.dates), "day")
    return f"{series} over {days}, from {market.dates[0]} to {market.dates[-1]}."


def what_it_holds(info: SeriesInfo) -> str:
    if info.content != "levels":
        return ("differences" if info.content == "absolute" else f"{info.content} returns") + UNITS.get(info.scale, "")
    pair, per = pair_of(info), info.said.per or info.filed.per or 1
    held = f"{pair[1]} per {pair[0]}" if pair else "levels" if info.to_close is None else "adjusted closes"
    return held + (f", from prices per {per:,}" if per > 1 else "")


def marked(meaning: Meaning, trait: str) -> str:
    """A trait as a table shows it, with a mark on a guess."""
    return (meaning.traits[trait] or "") + "?" * meaning.guessed(trait)


def series_figures(market: Market) -> list[dict[str, Any]]:
    """Values are as the file prints them, but for one unit, and for one day if they are returns."""
    figures = []
    for info, values in zip(market.series, market.values.T, strict=True):
        rows = np.flatnonzero(~np.isnan(values))
        entry: dict[str, Any] = {"name": info.name, "observations": len(rows)}
        for end, row in (("first", rows[:1]), ("last", rows[-1:])):
            entry[f"{end}_date"] = iso_date(market.dates[row[0]]) if len(row) else None
            entry[f"{end}_value"] = float(values[row[0]]) if len(row) else None
        figures.append(entry | {"content": info.content, "scale": info.scale})
    return figures


def series_table(market: Market, figures: list[dict[str, Any]], holds: bool = True) -> Table:
    columns = [
        Column("Series", "text"),
        Column("Days", "integer", "Days on which it has a value."),
        Column("First date", "date"),
        Column("First value"),
        Column("Last date", "date"),
        Column("Last value"),
        Column("Holds", "text"),
        *TRAIT_COLUMNS.values(),
    ]
    rows = [
        (
            entry["name"],
            entry["observations"],
            np.datetime64(entry["first_date"], "D").item(),
            entry["first_value"],
            np.datetime64(entry["last_date"], "D").item(),
            entry["last_value"],
            what_it_holds(info),
            *(marked(meaning_of(market, info.name), trait) for trait in TRAIT_COLUMNS),
        )
        for info, entry in zip(market.series, figures, strict=True)
    ]
    return (
        Table("Series", columns, rows, note=GUESS_NOTE)
        if holds
        else Table("Figures", columns[:6], [row[:6] for row in rows])
    )


def _market(market: Market) -> tuple[list[Block], dict[str, Any]]:
    series, faults = series_figures(market), find_faults(market)
    blocks: list[Block] = [Text(f"Market history: {market_headline(market)}", "headline"), series_table(market, series)]
    if faults:
        blocks.append(faults_table(faults[:MOST_FINDINGS_SHOWN]))
    if len(faults) > MOST_FINDINGS_SHOWN:
        blocks.append(Text(f"The quality report (`fractile study quality`) lists all {len(faults):,} faults.", "note"))
    for entry in series:
        entry |= meaning_of(market, entry["name"]).figures
    return blocks, {"kind": "market", "series": series, "findings": fault_figures(faults)}


def _ledger(ledger: Market) -> tuple[list[Block], dict[str, Any]]:
    series = series_figures(ledger)
    span = f"from {day_name(ledger.dates[0])} to {day_name(ledger.dates[-1])}"
    blocks: list[Block] = [Text(f"Daily P&L and VaR: {counted(len(ledger.dates), 'day')}, {span}.", "headline")]
    blocks.append(series_table(ledger, series, holds=False))
    return blocks, {"kind": "pnl", "days": len(ledger.dates), "series": series}


def _portfolio(portfolio: Portfolio) -> tuple[list[Block], dict[str, Any]]:
    types = dict(Counter(kind or "spot" for kind in portfolio.cells("type")).most_common())
    factors = [factor for factor in dict.fromkeys(portfolio.cells("factor")) if factor]
    blocks: list[Block] = [
        Text(
            f"A portfolio: {counted(len(portfolio.rows), 'position')} on {counted(len(factors), 'factor')}.", "headline"
        ),
        Table("Positions", [Column("Type", "text"), Column("Count", "integer")], list(types.items())),
        *file_blocks(portfolio),
    ]
    return blocks, {"kind": "portfolio", "positions": len(portfolio.rows), "types": types, "factors": factors}


def _risk_table(table: RiskTable) -> tuple[list[Block], dict[str, Any]]:
    levels = [None if np.isnan(level) else level for level in table.levels.tolist()]
    rows = list(zip(table.names, levels, table.volatilities.tolist(), strict=True))
    blocks: list[Block] = [
        Text(f"Volatilities and correlations of {counted(len(rows), 'series', 'series')}.", "headline"),
        Table("Series", [Column("Series", "text"), Column("Level"), Column("Daily volatility", "percent")], rows),
    ]
    series = [dict(zip(("name", "level", "volatility"), row, strict=True)) for row in rows]
    return blocks, {"kind": "risk-table", "series": series, "correlations": table.correlations.tolist()}
