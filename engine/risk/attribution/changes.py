"""Closing, resizing or hedging a part of the book, and what that does before it is done."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Flags
from engine.core.cache import Cache
from engine.core.errors import InputError
from engine.core.findings import Finding
from engine.core.job import Job
from engine.core.settings import Options, parse_number
from engine.core.wording import listed
from engine.portfolio.book import Book
from engine.portfolio.editing import with_cells, with_rows, without_rows
from engine.portfolio.table import Portfolio
from engine.risk.attribution.groups import BLANK, book_path
from engine.risk.attribution.hedging import Hedge, best_hedge, instrument_for
from engine.risk.attribution.main_run import MainRun, main_run
from engine.risk.attribution.parts import BOOK, FACTOR, Part
from engine.risk.attribution.standalone import run_alone, standalone
from engine.risk.attribution.trades import Trade, with_trades
from engine.risk.desk import Desk
from engine.risk.limits.basis import fixed, request_for
from engine.risk.limits.terms import TAIL_MEASURES, Limits, limit_subject, parse_limit
from engine.risk.limits.usage import Usage, check_limits, limit_findings
from engine.risk.prepare import open_book
from engine.risk.request import RiskRequest
from engine.risk.stress.links import market_of


@dataclass(frozen=True, eq=False)
class State:
    """What a run of one portfolio reports."""

    main: MainRun
    alone: float | None  # The VaR of the part alone. None where the part is the whole.
    limits: tuple[Usage, ...]

    @property
    def findings(self) -> tuple[Finding, ...]:
        return (*self.main.findings, *limit_findings(self.limits, self.main.book, self.main.findings))


def effect_of(desk: Desk, request: RiskRequest, part: Part, edited: Portfolio, job: Job) -> tuple[State, State]:
    """Before and after. Rows that the edit adds count as the part's."""
    main = main_run(desk, request, job.part(0, 0.2))
    others = set(np.array(main.book.row_numbers)[~part.held_in(main.book)].tolist())

    def state(desk: Desk, main: MainRun, job: Job) -> State:
        chosen, alone = ~np.isin(main.book.row_numbers, list(others)), None
        if part and part.by != FACTOR:
            alone = standalone(desk, main.request, main.book, chosen, job.part(0, 0.5)).var if chosen.any() else 0.0
        return State(main, alone, check_limits(desk, main, job.part(0.5, 1)))

    before = state(desk, main, job.part(0.2, 0.4))
    if edited is desk.portfolio:
        return before, before
    changed = replace(desk, portfolio=edited)
    return before, state(changed, main_run(changed, request, job.part(0.4, 0.8)), job.part(0.8, 1))


def revalued(before: Book, after: Book, part: Part, multiple: float) -> list[str]:
    """The positions that an edit values otherwise than was meant, as when a row that showed their units has gone."""
    meant = dict(zip(before.row_numbers, before.values * np.where(part.among(before), multiple, 1.0), strict=True))
    found = zip(after.ids, after.row_numbers, after.values.tolist(), strict=True)
    return [
        name for name, row, value in found if not math.isclose(value, meant.get(row, value), rel_tol=1e-6, abs_tol=0.01)
    ]


def closed(book: Book, chosen: Flags, limits: Sequence[str]) -> Portfolio:
    """The rows go, but stay with no size if a limit is on a book that would go with them."""
    portfolio, places = book.portfolio, book.places[chosen].tolist()
    left = {f"{book_path(cell)}/".casefold() for cell, gone in zip(book.cells("book"), chosen, strict=True) if not gone}
    limited = (f"{book_path(limit.book)}/".casefold() for limit in map(parse_limit, limits) if limit.book)
    if all(any(path.startswith(own) for path in left) for own in limited):
        return without_rows(portfolio, places)
    return with_cells(
        portfolio, [portfolio.columns.index(c) for c in ("quantity", "value")], ((p, ("0", "")) for p in places)
    )


def resized(book: Book, chosen: Flags, multiple: float) -> Portfolio:
    """Each position is sized by its quantity or, failing that, its value. A row of sensitivities needs neither."""
    portfolio = book.portfolio
    columns = [portfolio.columns.index(name) for name in ("quantity", "value")]
    lines, unsized = [], []
    for place in book.places[chosen].tolist():
        quantity, value = (portfolio.rows[place][column].strip() for column in columns)
        if not (quantity or value) and portfolio.rows[place][portfolio.columns.index("type")].lower() == "sensitivity":
            quantity = "1"
        if quantity:
            # What the file states follows the quantity by itself, and still shows the units of the price.
            follows = not value or portfolio.row_numbers[place] in portfolio.stated.values
            lines.append((place, (_times(quantity, multiple), value if follows else _times(value, multiple))))
        elif value:
            lines.append((place, ("", _times(value, multiple))))
        else:
            unsized.append(portfolio.ids[place])
    if unsized:
        raise InputError(
            f"{listed(unsized)} cannot be resized, having no quantity or value. Change the weight instead."
        )
    return with_cells(portfolio, columns, lines)


def _times(cell: str, multiple: float) -> str:
    return np.format_float_positional(parse_number(cell) * multiple + 0.0, 12, fractional=False, trim="-")


def hedge_for(desk: Desk, main: MainRun, part: Part, series: str | None, job: Job) -> Hedge | None:
    """The one that leaves the part, held alone, the least VaR. For a factor, it is the whole book's in that factor."""
    book, market = main.book, market_of(desk, main.book)
    chosen = np.ones(len(book.places), bool) if part.by == FACTOR else part.held_in(book)
    job = job if chosen.all() else replace(job, cache=Cache())
    own = main if chosen.all() else run_alone(desk, main.request, book, chosen, job.part(0, 0.2))
    if own is None:
        return None
    if series is None and part.by == FACTOR:
        series = book.history.sources_of(part.name)[0]
    instrument = instrument_for(market, own, series, job.part(0.2, 0.2))
    longer, valuation, whole = with_trades(desk, main.request.valuation, [instrument.trade(1)], job.part(0.2, 0.3))
    if not chosen.all():
        places = [*book.places[chosen].tolist(), len(desk.portfolio.rows)]
        whole = open_book(longer, valuation, job.part(0.3, 0.3), places)
    return best_hedge(own, whole, instrument, job.part(0.3, 1))


def hedged(book: Book, part: Part, trade: Trade) -> Portfolio:
    """The trade takes the part's label and the book that its positions share, so it counts towards their limits."""
    portfolio, chosen = book.portfolio, np.flatnonzero(part.held_in(book))
    shared = {part.by: part.name} if part.by in portfolio.labels and part.name != BLANK else {}
    paths = book.cells("book")
    steps = zip(*{tuple(book_path(paths[member]).split("/")) for member in chosen}, strict=False)
    common: list[str] = []
    for names in steps:
        if len(set(names)) > 1:
            break
        common.append(names[0])
    shared["book"] = part.name if part.by == BOOK and part.name != BLANK else "/".join(common)
    stem, taken = f"Hedge in {trade['factor']}", set(portfolio.ids)
    name = next(n for n in (stem, *(f"{stem} ({copy})" for copy in range(2, len(taken) + 3))) if n not in taken)
    return with_rows(portfolio, len(portfolio.rows), [{"id": name, **shared, **trade}])


def with_limit(options: Options, portfolio: Portfolio, part: Part, measure: str, amount: str) -> list[str]:
    """Every limit, the new one last. It takes the place of any that measures the same thing in the same way."""
    subject = limit_subject(measure, *((part.name, "") if part.by == FACTOR else ("", part.name)))
    new = fixed(f"{subject}={amount}", options, portfolio)

    def what(text: str) -> tuple[object, ...]:
        limit = parse_limit(text)
        own = request_for(limit, RiskRequest.read(options))
        series = "" if limit.measure in TAIL_MEASURES else limit.qualifier.casefold()
        return limit.measure, book_path(limit.book).casefold(), series, own.models.models, own.simulation, own.valuation

    return [*(text for text in Limits.read(options).limit if what(text) != what(new)), new]
