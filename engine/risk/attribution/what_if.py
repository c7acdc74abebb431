"""What proposed trades do to the VaR (Duffie and Pan, §4.15) and to the limits, and the best hedge after them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.wording import listed
from engine.market.quality import fault_findings
from engine.portfolio.book import Book
from engine.risk.attribution.diversification import correlations
from engine.risk.attribution.groups import part_of
from engine.risk.attribution.hedging import Hedge, best_hedge, instrument_for
from engine.risk.attribution.main_run import MainRun, main_run
from engine.risk.attribution.standalone import Standalone, standalone
from engine.risk.attribution.trades import Proposal, Trade, parse_trade, with_trades
from engine.risk.desk import Desk
from engine.risk.limits.usage import Usage, check_limits
from engine.risk.prepare import first_day_used
from engine.risk.request import RiskRequest
from engine.risk.run import run_findings, run_model
from engine.risk.stress.links import market_of

TRADE_HAS_NO_RISK = Code("trade-has-no-risk", "caution", "A proposed trade carries no risk in the base currency.")
SCENARIOS_WIDENED = Code("scenarios-widened", "note", "A what-if brings in factors that the book's own run lacks.")


@dataclass(frozen=True, eq=False)
class Traded:
    book: Book  # Of the trades alone.
    alone: Standalone
    after: MainRun  # The trades are its last positions.
    correlation: float
    limits: tuple[Usage, ...]
    findings: tuple[Finding, ...]


@dataclass(frozen=True, eq=False)
class WhatIf:
    """Before, after and hedged are each what a run of that book reports."""

    before: MainRun
    limits: tuple[Usage, ...]
    traded: Traded | None
    hedge: Hedge | None  # None if its factor, or the book, does not move.
    hedged_limits: tuple[Usage, ...]
    hedge_findings: tuple[Finding, ...]  # About its series, if the book does not hold that.


def what_if(desk: Desk, request: RiskRequest, proposal: Proposal, job: Job) -> WhatIf:
    trades: list[Trade] = [parse_trade(text) for text in proposal.trade]
    before = main_run(desk, request, job.part(0, 0.2))
    limits = check_limits(desk, before, job.part(0.2, 0.25))
    traded = _traded(desk, before, trades, job.part(0.25, 0.6)) if trades else None
    after = traded.after if traded else before
    instrument = instrument_for(market_of(desk, after.book), after, proposal.hedge, job.part(0.6, 0.6))
    _, _, whole = with_trades(desk, request.valuation, [*trades, _named(instrument.trade(1))], job.part(0.6, 0.65))
    hedge = best_hedge(after, whole, instrument, job.part(0.65, 0.9))
    hedged_limits: tuple[Usage, ...] = ()
    if limits and hedge and hedge.trade:
        longer, hedged = _run_with(desk, request, [*trades, _named(hedge.trade)], job.part(0.9, 0.95))
        hedged_limits = check_limits(longer, hedged, job.part(0.95, 1))
    return WhatIf(before, limits, traded, hedge, hedged_limits, _series_findings(after, whole))


def _series_findings(after: MainRun, whole: Book) -> tuple[Finding, ...]:
    history = whole.history
    names = [name for name in history.sources if name not in after.book.history.sources]
    first = history.dates[first_day_used(history, [after.run.model])]
    return fault_findings(history.market, names, first, history.as_of) if names else ()


def _named(hedge: Trade) -> Trade:
    return {"id": "The hedge", **hedge}


def _run_with(desk: Desk, request: RiskRequest, trades: Sequence[Trade], job: Job) -> tuple[Desk, MainRun]:
    longer, valuation, book = with_trades(desk, request.valuation, trades, job.part(0, 0.1))
    request = replace(request, valuation=valuation)
    return longer, MainRun(book, request, run_model(book, request.models.models[0], request, job.part(0.1, 1)))


def _traded(desk: Desk, before: MainRun, trades: Sequence[Trade], job: Job) -> Traded:
    longer, after = _run_with(desk, before.request, trades, job.part(0, 0.4))
    new = after.book.places >= len(desk.portfolio.rows)
    books = [part_of(after.book, ~new), part_of(after.book, new)]
    shared = [after.alone(book, job.part(0.4, 0.7).step(index, 2)) for index, book in enumerate(books)]
    findings = list(run_findings(longer, after.request, after.book, [after.run], job.part(0.7, 0.7)))
    if not shared[1].outcome.deviation > 1e-9 * max(shared[0].outcome.deviation, np.abs(books[1].values).sum()):
        findings.append(
            TRADE_HAS_NO_RISK(
                "The trade alone has no risk in the base currency. Spot in a pair is a holding of its first currency "
                "with no other side; for an exchange of two currencies, use a forward."
            )
        )
    further = [name for name in after.book.history.names if name not in before.book.history.names]
    if further and after.run.simulated:
        findings.append(
            SCENARIOS_WIDENED(
                f"The run with the trade covers {listed(further)} too, so it has other scenarios, and a small part of "
                "the change can come from that.",
                further,
            )
        )
    alone = standalone(longer, after.request, after.book, new, job.part(0.7, 0.85))
    limits = check_limits(longer, after, job.part(0.85, 1))
    return Traded(books[1], alone, after, correlations(books, shared, job)[0, 1], limits, tuple(findings))
