"""Proposed trades as they are typed, and the book that holds them too."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import SettingGroup, as_typed, setting
from engine.portfolio.book import Book
from engine.portfolio.editing import with_rows
from engine.portfolio.table import COLUMNS
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk
from engine.risk.prepare import open_book

Trade = Mapping[str, str]  # The cells of a row of the portfolio, by column.

_BETWEEN_CELLS = re.compile(r"[,;]\s*(?=\w+\s*=)")


def parse_trade(text: str) -> dict[str, str]:
    trade: dict[str, str] = {}
    for piece in _BETWEEN_CELLS.split(text.strip(",; ")):
        column, equals, cell = (part.strip() for part in piece.partition("="))
        if not equals or not cell:
            raise ValueError(
                "write its columns and values, such as type=forward, factor=EURUSD, quantity=5e6, expiry=3m"
            )
        if column.lower() not in COLUMNS:
            raise ValueError(f"a portfolio has no column '{column}'; choose from {', '.join(COLUMNS)}")
        if column.lower() in trade:
            raise ValueError(f"it gives {column} twice")
        trade[column.lower()] = cell
    return trade


def trade_text(trade: Trade) -> str:
    return ", ".join(f"{column}={cell}" for column, cell in trade.items() if cell)


@dataclass(frozen=True)
class Proposal(SettingGroup):
    scope: ClassVar[str] = "what-if"

    trade: tuple[str, ...] = setting(
        (),
        "A proposed position, in the portfolio's columns: 'type=put, factor=EURUSD, quantity=1e7, strike=ATM, "
        "expiry=3m, volatility=8%'.",
        parse=as_typed(parse_trade),
        repeat=True,
    )
    hedge: str | None = setting(
        None, "The series or curve in which to find the best hedge.", label="Hedge in", series=True, blank="automatic"
    )


def with_trades(desk: Desk, valuation: Valuation, trades: Sequence[Trade], job: Job) -> tuple[Desk, Valuation, Book]:
    """The desk with the trades as its last positions, priced on its own book's date and in its currency."""
    book, portfolio = open_book(desk, valuation, job), desk.portfolio
    named = [{"id": f"Trade {number}", **trade} for number, trade in enumerate(trades, 1)]
    longer = with_rows(portfolio, len(portfolio.rows), named)
    if clashes := [trade["id"] for trade in named if trade["id"] in valuation.exclude]:
        raise InputError(f"{clashes[0]} is the id of an excluded position. Choose another.", option="what-if.trade")
    desk, valuation = replace(desk, portfolio=longer), replace(valuation, base=book.base, as_of=book.history.as_of)
    try:
        return desk, valuation, open_book(desk, valuation, job)
    except InputError as error:
        # The book itself was priced, so the fault is a trade's, and no row of the user's file is to blame.
        ids = [(longer.ids[problem.row or 0], problem.message) for problem in error.problems]
        causes = [f"{name}, {message.partition(f'({name}), ')[2] or message}" for name, message in ids]
        raise InputError("\n".join(causes) or str(error), option="what-if.trade") from None
