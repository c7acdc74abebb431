"""The terms on which a book is valued."""

from dataclasses import dataclass
from datetime import date
from typing import ClassVar

from engine.core.settings import SettingGroup, as_typed, parse_amount, setting
from engine.market.calendars import CALENDARS
from engine.market.changes import CHANGE_KINDS
from engine.market.closes import CLOSES
from engine.portfolio.proxy_rules import parse_rule


def _parse_currency(text: str) -> str:
    if len(text) != 3 or not text.isalpha():
        raise ValueError("give a three-letter currency code, such as EUR")
    return text.upper()


def _parse_nav(text: str) -> float:
    if not (amount := parse_amount(text)):
        raise ValueError("give an amount above zero")
    return amount


@dataclass(frozen=True)
class Valuation(SettingGroup):
    scope: ClassVar[str] = "valuation"

    base: str | None = setting(
        None, "The reporting currency.", label="Base currency", parse=_parse_currency, blank="the positions' own"
    )
    as_of: date | None = setting(None, "The valuation date. Later data is unseen.", blank="latest")
    changes: str | None = setting(
        None, "How a day's move is measured.", choices=CHANGE_KINDS, blank="by factor", expert=True
    )
    calendar: str = setting("any", "The dates that count as the book's trading days.", choices=CALENDARS, expert=True)
    closes: str = setting("quoted", "For markets that close at different hours.", choices=CLOSES, expert=True)
    exclude: tuple[str, ...] = setting(
        (), "The id of a position to leave out. Every report says so.", repeat=True, expert=True
    )
    proxy: tuple[str, ...] = setting(
        (),
        "What holdings with no series follow: '*=SPX, beta=1.2, specific=30%'. Before the sign comes a name, * or "
        "LABEL:VALUE. Specific is their own yearly volatility. For bonds, give a spread: 'rating:BB=HY OAS'.",
        parse=as_typed(parse_rule),
        repeat=True,
        expert=True,
    )
    nav: float | None = setting(
        None,
        "Net assets in the base currency, such as 25m. They turn weights into values, and results gain shares of them.",
        label="Net assets",
        parse=_parse_nav,
        blank="none",
        expert=True,
    )
    ageing: bool = setting(True, "Let dated instruments grow older over the horizon.", expert=True)
    merton_intensity: float = setting(
        0.0,
        "Jumps a year in Merton's prices for European options. With 0, prices are Black–Scholes.",
        label="Merton: jumps a year",
        low=0,
        high=50,
        expert=True,
    )
    merton_jump_size: float = setting(
        0.05,
        "The standard deviation of a jump in Merton's prices, such as 5%. An option's volatility includes the jumps.",
        label="Merton: jump size",
        low=0,
        high=1,
        expert=True,
    )
