"""The terms on which a book is valued."""

from dataclasses import dataclass
from datetime import date
from typing import ClassVar

from engine.core.settings import SettingGroup, setting
from engine.market.calendars import CALENDARS
from engine.market.changes import CHANGE_KINDS
from engine.market.closes import CLOSES


def _parse_currency(text: str) -> str:
    if len(text) != 3 or not text.isalpha():
        raise ValueError("give a three-letter currency code, such as EUR")
    return text.upper()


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
