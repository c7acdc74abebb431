"""A book for export, where its file's statement cannot follow it."""

from engine.market.market import Market
from engine.portfolio.closes import Closes
from engine.portfolio.editing import with_cells
from engine.portfolio.position import Faults, read_positions
from engine.portfolio.stated_evidence import with_evidence
from engine.portfolio.table import Portfolio


def standing_alone(portfolio: Portfolio, market: Market) -> Portfolio:
    """Values are put in each row's own currency, so that they still show pence and give a proxied name its price."""
    if not portfolio.stated.rows:
        return portfolio
    read = read_positions(portfolio, list(range(len(portfolio.rows))), Faults(portfolio))
    known, _ = with_evidence(read, Closes(market), None, Faults(portfolio))
    values = {position.place: position.value for position in read}
    lines = [(p.place, [f"{p.value:.12g}"]) for p in known if p.value is not None and p.value != values[p.place]]
    return with_cells(portfolio, [portfolio.columns.index("value")], lines)
