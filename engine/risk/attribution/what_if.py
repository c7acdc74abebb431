"""The change in VaR from proposed trades (Duffie and Pan, §4.15), and the best hedge, all on the same scenarios."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.wording import listed
from engine.portfolio.book import Book
from engine.portfolio.sensitivities import Sensitivities
from engine.risk.attribution.diversification import correlations
from engine.risk.attribution.groups import part_of
from engine.risk.attribution.main_run import MainRun, main_run
from engine.risk.attribution.trades import Proposal, Trade, parse_trade, with_trades
from engine.risk.desk import Desk
from engine.risk.measures import Outcome, Sample
from engine.risk.prepare import open_book
from engine.risk.request import RiskRequest
from engine.risk.run import ModelRun, factors_held, run_findings, run_model
from engine.risk.stress.exposures import total_exposures
from engine.risk.stress.links import deviations_of, market_of, root_of

# The search runs this far to each side of the hedge of least variance, in sizes that are as risky as the book.
REACH = 1.5
SAMPLED_SIZES, ANALYTIC_SIZES = 41, 11

TRADE_HAS_NO_RISK = Code("trade-has-no-risk", "caution", "A proposed trade carries no risk in the base currency.")
SCENARIOS_WIDENED = Code("scenarios-widened", "note", "A what-if brings in factors that the book's own run lacks.")


@dataclass(frozen=True, eq=False)
class Hedge:
    """A future on one factor, added to the book and the trades. `sizes` rise, and include none."""

    factor: str
    exposure: float  # Of one unit.
    correlation: float
    sizes: Floats
    var: Floats
    es: Floats


@dataclass(frozen=True, eq=False)
class Traded:
    book: Book  # Of the trades alone.
    alone: ModelRun
    after: ModelRun  # The trades are its last positions.
    correlation: float


@dataclass(frozen=True, eq=False)
class WhatIf:
    before: MainRun
    traded: Traded | None
    hedge: Hedge | None  # None if its factor, or the book, does not move.
    findings: tuple[Finding, ...]


def what_if(desk: Desk, request: RiskRequest, proposal: Proposal, job: Job) -> WhatIf:
    trades: list[Trade] = [parse_trade(text) for text in proposal.trade]
    future = _future(desk, request, proposal, with_trades(desk, request.valuation, trades, job.part(0, 0.05)), job)
    whole = with_trades(desk, request.valuation, [*trades, future], job.part(0.05, 0.1))
    places = np.arange(len(whole.places))
    own = places[-1] - len(trades)
    before, findings = _before(desk, request, part_of(whole, places < own), job.part(0.1, 0.4))
    after_book, after, traded = part_of(whole, places < places[-1]), before.run, None
    if trades:
        trade_book = part_of(whole, (places >= own) & (places < places[-1]))
        alone, after = before.alone(trade_book, job.part(0.4, 0.5)), before.alone(after_book, job.part(0.5, 0.8))
        traded = Traded(
            trade_book, alone, after, correlations([before.book, trade_book], [before.run, alone], job)[0, 1]
        )
        if not alone.outcome.deviation > 1e-9 * max(before.run.outcome.deviation, np.abs(trade_book.values).sum()):
            findings += (
                TRADE_HAS_NO_RISK(
                    "The trade alone has no risk in the base currency. Spot in a pair is a holding of its first "
                    "currency "
                    "with no other side; for an exchange of two currencies, use a forward."
                ),
            )
    hedge = _best_hedge(before, whole, after_book, after, future["factor"], job.part(0.8, 1))
    return WhatIf(before, traded, hedge, tuple(dict.fromkeys([*findings, *after.findings])))


def _before(desk: Desk, request: RiskRequest, book: Book, job: Job) -> tuple[MainRun, tuple[Finding, ...]]:
    """`book` has the desk's own positions, on a history that may have more factors."""
    own = open_book(desk, request.valuation, job.part(0, 0)).history
    further = [name for name in book.history.names if name not in own.names]
    if book.history.digest != own.digest:
        run = run_model(book, request.models.models[0], request, job, like=book if factors_held(book) else None)
    else:
        run = main_run(desk, request, job).run
    findings = run_findings(desk, request, book, [run], job.part(1, 1))
    if further:
        findings += (
            SCENARIOS_WIDENED(
                f"The scenarios now cover {listed(further)} too, so the VaR before the trade can differ a little from "
                "that of the book's own run. The figures here all share their scenarios.",
                further,
            ),
        )
    return MainRun(book, request, run), findings


def _future(desk: Desk, request: RiskRequest, proposal: Proposal, book: Book, job: Job) -> Trade:
    """One future on the chosen series, or else on the one that explains most of the linear book's variance."""
    market = market_of(desk, book)
    if proposal.hedge is None:
        root = root_of(book.history, request.models.models[0], job)
        explained = np.abs(total_exposures(root, Sensitivities(book).delta)) * deviations_of(root)
        name = book.history.sources_of(book.history.names[int(explained.argmax())])[0]
    elif found := market.proper_name(proposal.hedge):
        name = book.history.sources_of(found)[0]
    else:
        raise InputError(f"The market data has no series '{proposal.hedge}' to hedge in.", option="what-if.hedge")
    rows = zip(book.cells("factor"), book.cells("type"), book.cells("currency"), strict=True)
    quoted = (ccy for factor, kind, ccy in rows if market.find(factor) == market.find(name) and kind != "sensitivity")
    return {"id": "The hedge", "type": "future", "factor": name, "quantity": "1", "currency": next(quoted, "")}


def _best_hedge(before: MainRun, whole: Book, book: Book, run: ModelRun, factor: str, job: Job) -> Hedge | None:
    """`whole` is `book` and then one unit of the hedge."""
    unit_book = part_of(whole, np.arange(len(whole.places)) == len(book.places))
    unit = before.alone(unit_book, job.part(0, 0.3))
    if not unit.outcome.deviation or not run.outcome.deviation:
        return None
    correlation = float(np.nan_to_num(correlations([book, unit_book], [run, unit], job)[0, 1]))
    ratio = run.outcome.deviation / unit.outcome.deviation
    outcome_at = _hedged(before, whole, run.outcome, unit.outcome, job)
    confidence = before.estimate.confidence
    found: dict[float, tuple[float, float]] = {}

    def measure(sizes: Floats) -> None:
        for size in sizes.tolist():
            job.progress(0.5, "Sizing the hedge")
            outcome = outcome_at(size)
            found[size] = outcome.var(confidence) * run.scale, outcome.es(confidence) * run.scale

    count = SAMPLED_SIZES if run.simulated else ANALYTIC_SIZES
    measure(np.r_[0.0, ratio * (np.linspace(-REACH, REACH, count) - correlation)])
    if run.simulated:
        step = 2 * REACH * ratio / (count - 1)
        for best in {min(found, key=lambda size: found[size][column]) for column in (0, 1)}:
            measure(best + step * np.linspace(-0.9, 0.9, 10))
    sizes = sorted(found)
    var, es = np.array([found[size] for size in sizes]).T
    exposure = whole.exposure(Sensitivities(unit_book).delta, factor)
    return Hedge(factor, float(exposure), correlation, np.array(sizes), var, es)


def _hedged(before: MainRun, whole: Book, book: Outcome, unit: Outcome, job: Job) -> Callable[[float], Outcome]:
    if isinstance(book, Sample) and isinstance(unit, Sample):
        return lambda size: Sample(book.pnl + size * unit.pnl, book.weights, book.rule, book.tilted)
    last = len(whole.places) - 1

    def outcome(size: float) -> Outcome:
        sleeves = (
            replace(s, units=np.where(s.members == last, size, s.units)) if last in s.members else s
            for s in whole.sleeves
        )
        return before.alone(replace(whole, sleeves=tuple(sleeves)), job.part(0.5, 0.5)).outcome

    return outcome
