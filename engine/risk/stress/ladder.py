"""P&L on a ladder of moves in one underlying and in the volatility of its options."""

import math
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.findings import Finding
from engine.core.job import Job
from engine.core.settings import SettingGroup, as_typed, setting
from engine.market.curves import tenor_of
from engine.market.market import Market
from engine.portfolio.book import Book
from engine.portfolio.sensitivities import Sensitivities, swings
from engine.portfolio.valuation import Valuation
from engine.risk.stress.moves import Mover
from engine.risk.stress.run import pnl_of
from engine.risk.stress.shocks import VOLATILITY, Shock, parse_shock
from engine.risk.stress.units import basis_point, rate_of

MOVES, SHIFTS = 4, 2  # Rungs to each side.
USUAL_STEP = 2.5  # Daily standard deviations.
LARGEST_USUAL_STEP = 20.0  # Percent, so that four steps down leave a price.


def _parse_step(text: str) -> Shock:
    try:
        step = parse_shock(f"step={text}")
    except ValueError:
        raise ValueError("give a move, such as 2%, 25bp or 5pt") from None
    if step.size <= 0:
        raise ValueError("give a move above zero")
    return step


@dataclass(frozen=True)
class LadderTerms(SettingGroup):
    scope: ClassVar[str] = "ladder"

    factor: str | None = setting(None, "The series to move.", series=True, blank="automatic")
    step: str | None = setting(
        None, "From one rung to the next: 2%, 25bp or 5pt.", parse=as_typed(_parse_step), blank="automatic"
    )
    volatility_step: float = setting(
        2.0, "Volatility points from one rung to the next.", label="Volatility step (points)", low=0.01, high=100
    )


@dataclass(frozen=True, eq=False)
class Ladder:
    factor: str
    unit: str
    moves: Floats
    points: Floats
    pnl: Floats  # Points × moves.
    findings: tuple[Finding, ...]


def ladder(market: Market, book: Book, valuation: Valuation, terms: LadderTerms, job: Job) -> Ladder:
    """Other factors stay still. With no options on the series there is one row."""
    mover = Mover(market, book, valuation.changes, None, job)
    name = _factor(mover, terms.factor)
    step = _parse_step(terms.step) if terms.step else _usual_step(book, name)
    moves = step.size * np.arange(-MOVES, MOVES + 1)
    has_options = mover.volatilities.on(name).any()
    points = terms.volatility_step * np.arange(-SHIFTS, SHIFTS + 1) if has_options else np.zeros(1)
    pnl, findings = np.empty((len(points), len(moves))), list[Finding]()
    for done, (row, column) in enumerate(np.ndindex(pnl.shape)):
        shocks = [
            Shock(name, float(moves[column]), step.unit),
            *[Shock(f"{VOLATILITY}:{name}", float(points[row]), "pt")] * bool(has_options),
        ]
        move = mover.shocked(shocks, "ladder.step")
        pnl[row, column] = pnl_of(book, move, partial(job.progress, done / pnl.size, "Pricing the ladder")).sum()
        findings += move.findings
    return Ladder(name, step.unit or "pt", moves, points, pnl, tuple(dict.fromkeys(findings)))


def _factor(mover: Mover, wanted: str | None) -> str:
    book, names = mover.book, mover.book.history.with_crosses.names
    if wanted is not None:
        found = mover.market.proper_name(wanted)
        if found is None or found not in names:
            raise InputError(
                f"The book does not depend on {wanted}. Choose one of its factors.", option="ladder.factor"
            )
        return found
    swing = swings(Sensitivities(book), MOVES * USUAL_STEP * _daily(book)[: len(book.history.names)])
    swing = np.r_[swing, swing[book.input_quotes.legs[:, 0]]]
    with_options = np.isin(names, mover.volatilities.underlying[mover.volatilities.on(None)])
    return names[int(np.where(with_options | ~with_options.any(), swing, -1).argmax())]


def _usual_step(book: Book, name: str) -> Shock:
    factor = book.history.with_crosses.names.index(name)
    size = USUAL_STEP * _daily(book)[factor]
    if book.input_quotes.kinds[factor] != "absolute":
        return Shock(name, min(_round(100 * size), LARGEST_USUAL_STEP), "%")
    rate = rate_of(book.history.with_crosses, factor)
    return (
        Shock(name, _round(size / basis_point(rate)), "bp")
        if rate and tenor_of(name)
        else Shock(name, _round(size), "pt")
    )


def _daily(book: Book) -> Floats:
    return book.input_volatilities[book.day] / math.sqrt(book.history.days_in_year)


def _round(size: float) -> float:
    """Up to 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(size or 1.0))
    return next(power * digit for digit in (1, 2, 5, 10) if power * digit >= size)
