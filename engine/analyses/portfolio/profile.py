"""The book's profit against one factor, beside its delta and delta-gamma approximations."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from engine.analyses.basis import book_facts, in_currency
from engine.analyses.columns import money_axis
from engine.analyses.method import Study
from engine.core.choices import note_choice
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import Options, SettingGroup, setting
from engine.core.wording import counted, listed, money
from engine.documents.document import Axis, Chart, Column, Curve, Document, Marker, Section, Table, Text
from engine.documents.rows import ColumnRows
from engine.portfolio.book import Book
from engine.portfolio.position import DAYS_IN_YEAR
from engine.portfolio.profile import Profile, pnl_at, profile, riskiest_factor, usual_span
from engine.portfolio.valuation import Valuation
from engine.risk.checks.registry import checked_today
from engine.risk.desk import Desk
from engine.risk.prepare import open_book

LISTED_EVERY = 8


@dataclass(frozen=True)
class Sweep(SettingGroup):
    scope: ClassVar[str] = "profile"

    factor: str = setting("", "The series to move. The others stay still.", series=True, blank="the riskiest")
    span: float | None = setting(
        None,
        "How far to move it each way, as a share of its level, such as 10%.",
        low=1e-4,
        high=10,
        blank="3σ in a month",
    )
    days: int = setting(0, "Also show the book this many calendar days on.", label="Days on", low=0, high=36500)


def _document(desk: Desk, options: Options, job: Job) -> Document:
    valuation, sweep = Valuation.read(options), Sweep.read(options)
    book = open_book(desk, valuation, job.part(0, 0.4))
    pause = partial(job.progress, 0.4, "Revaluing the book")
    factor = _factor(book, sweep.factor) if sweep.factor else riskiest_factor(book, pause)
    span = (sweep.span or 0) * abs(book.input_quotes.levels[factor]) or usual_span(book, factor)
    own = profile(book, factor, span, pause)
    note_choice("profile.factor", own.factor)
    curves = [
        Curve("Full revaluation", own.levels, own.pnl),
        Curve("Delta", own.levels, own.by_delta, "dashed"),
        Curve("Delta-gamma", own.levels, own.by_delta_gamma, "dashed"),
    ]
    if sweep.days:
        later = pnl_at(book, factor, own.levels, sweep.days / DAYS_IN_YEAR, pause)
        curves.append(Curve(f"In {counted(sweep.days, 'day')}", own.levels, later))
    value = float(book.values.sum())
    columns = [Column(own.factor), Column("Book value", "money"), *(Column(curve.name, "money") for curve in curves)]
    rows = ColumnRows(own.levels, value + own.pnl, *(curve.y for curve in curves))[::LISTED_EVERY]
    table = Table(in_currency("Profit at each level", book.base), columns, rows)
    figures = {"factor": own.factor, "level": own.level, "value": value, "delta": own.delta, "gamma": own.gamma}
    return Document(
        f"The book against {own.factor}",
        [Section("Summary", [Text(_headline(own, book.base), "headline"), profit_chart(own, book, curves), table])],
        checked_today(desk, valuation, book, job.part(1, 1)),
        [book_facts(book, valuation)],
        figures | {"levels": own.levels.tolist(), "pnl": own.pnl.tolist()},
    )


def profit_chart(own: Profile, book: Book, curves: list[Curve]) -> Chart:
    profit = money_axis("Profit", book.base)
    return Chart(f"Profit against {own.factor}", Axis(own.factor), profit, curves, [Marker("Today's level", own.level)])


def _factor(book: Book, name: str) -> int:
    found, names = book.history.market.proper_name(name), book.history.with_crosses.names
    if found is None or found not in names:
        raise InputError(
            f"The book does not depend on '{name}'. Choose from {listed(names, 12)}.", option="profile.factor"
        )
    return names.index(found)


def _headline(own: Profile, base: str | None) -> str:
    worst = int(np.argmin(own.pnl))
    between = f"With {own.factor} between {own.levels[0]:,.5g} and {own.levels[-1]:,.5g}"
    if own.pnl[worst] >= -1e-9 * np.abs(own.pnl).max():
        return f"{between}, the book loses nothing."
    by_delta = f"{'loss' if own.by_delta[worst] < 0 else 'gain'} of {money(abs(own.by_delta[worst]), base)}"
    return (
        f"{between}, the worst loss is {money(-own.pnl[worst], base)}, at {own.levels[worst]:,.5g}. "
        f"Delta alone says a {by_delta}."
    )


PROFILE = Study(
    "profile",
    "Payoff profile",
    "How does the book's value follow one factor, and how far do delta and gamma describe it?",
    (Sweep, Valuation),
    ("market", "portfolio"),
    _document,
)
