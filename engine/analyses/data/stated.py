"""A file of positions against itself, which needs no market data: its rows' values, their prices and its totals."""

from engine.core.findings import Finding
from engine.core.wording import counted
from engine.documents.document import Block, Column, Table
from engine.portfolio.identity import position_names
from engine.portfolio.position import Faults, Position, read_positions
from engine.portfolio.table import Portfolio
from engine.portfolio.totals import shortfall, shortfall_finding

MOST_SHOWN = 20
COLUMNS = (
    Column("Row", "integer"),
    Column("Position", "text"),
    Column("Read as", "text"),
    Column("Stated value", "money"),
    Column("In", "text"),
    Column("From its price", "money", "Quantity × multiplier × the file's own price, in the currency of that price."),
)


def file_findings(portfolio: Portfolio) -> list[Finding]:
    short = shortfall(portfolio)
    return [shortfall_finding(short, portfolio.source)] if short else []


def file_blocks(portfolio: Portfolio) -> list[Block]:
    values, numbers = portfolio.stated.values, portfolio.row_numbers
    places = [place for place, number in enumerate(numbers) if number in values]
    priced = {own.place: _from_price(own) for own in read_positions(portfolio, places, Faults(portfolio))}
    if not any(priced.values()) and not portfolio.stated.totals:
        return []
    kinds, currencies = portfolio.cells("type"), portfolio.cells("currency")
    rows, sums = [], dict[str, float]()
    for place, name in zip(places, position_names(portfolio, places), strict=True):
        amount, currency, notional = values[numbers[place]]
        currency = currency or currencies[place]
        rows.append((numbers[place], name, kinds[place] or "spot", amount, currency, priced.get(place)))
        sums[currency] = sums.get(currency, 0.0) + amount * (not notional)
    note = f"The first {MOST_SHOWN} of {counted(len(rows), 'row')}; a workbook has them all." * (len(rows) > MOST_SHOWN)
    totals = [(None, "The rows as read", amount, currency) for currency, amount in sums.items()]
    totals += [(total.row, total.label, total.amount, total.currency) for total in portfolio.stated.totals]  # type: ignore[misc]
    return [
        Table("Stated values", COLUMNS, rows[:MOST_SHOWN], note),
        *([Table("Every stated value", COLUMNS, rows, bulk=True)] if note else []),
        Table("Totals", [COLUMNS[0], Column("Total", "text"), *COLUMNS[3:5]], totals[: 2 * MOST_SHOWN]),
    ]


def _from_price(position: Position) -> float | None:
    if position.type == "cash":
        return position.quantity
    if position.quantity is None or position.price is None:
        return None
    return position.quantity * position.multiplier * position.price / (100 if position.type == "bond" else 1)
