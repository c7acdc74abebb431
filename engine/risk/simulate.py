"""Revalues a book in every scenario, keeps the worst ones whole, and checks a grid against exact prices."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.progress import Pause, no_pause
from engine.market.axis import all_changes
from engine.models.scenarios import Scenarios
from engine.portfolio.book import Book
from engine.portfolio.revaluation.base import Revaluer
from engine.portfolio.revaluation.exact import exact_revaluer
from engine.portfolio.revaluation.grid import grid_revaluer
from engine.portfolio.revaluation.registry import revaluer as make_revaluer
from engine.portfolio.revaluation.specific_moves import SpecificMoves
from engine.portfolio.route import Route
from engine.portfolio.specific import Specific
from engine.risk.along_paths import along, expiry_findings, past_day_findings
from engine.risk.capacity import check_memory
from engine.risk.measures import Sample, tail_share
from engine.risk.request import Forecast

CHECKED_SCENARIOS = 200
GRID_TOLERANCE = 5e-5  # Of the VaR, in any one checked scenario.
REFINEMENT = 4
FEWEST_KEPT = 100

GRID_REPLACED = Code(
    "grid-replaced", "note", "The pricing grid missed its tolerance, so a finer one or exact prices were used."
)


@dataclass(frozen=True)
class Checkpoint:
    """The VaR at the first confidence level, part of the way through a run."""

    scenarios: int
    var: float
    interval: tuple[float, float] | None


@dataclass(frozen=True, eq=False)
class Simulated:
    sample: Sample
    book: Book  # As it was revalued: along its route, so that it reads every row of `tail`.
    scenarios: Scenarios
    revaluer: Revaluer
    years: float  # By which the book was aged.
    tail: Floats  # The draws of the worst scenarios, the very worst first: rows × scenarios.
    checkpoints: tuple[Checkpoint, ...]
    grid_error: float | None = None
    findings: tuple[Finding, ...] = ()
    specific: SpecificMoves | None = None
    tail_moves: Floats = field(default_factory=lambda: np.empty((0, 0)))  # What `specific` drew in those scenarios.

    def specific_parts(self, weights: Floats, pause: Pause = no_pause) -> Floats:
        """Each position's profit from its name's own move, summed over the worst scenarios with these weights."""
        if self.specific is None:
            return np.zeros((len(self.book.places), weights.shape[1]))
        worst = slice(len(weights))
        return self.specific.weighted(self.tail[:, worst], self.tail_moves[:, worst], weights, pause)

    def specific_pnl(self, ranks: Integers) -> Floats:
        if self.specific is None:
            return np.zeros(len(ranks))
        return self.specific.pnl(self.tail[:, ranks], self.tail_moves[:, ranks])

    def tail_changes(self, ranks: Integers | slice) -> Floats:
        return all_changes(self.scenarios.axis, self.tail[:, ranks])

    def tail_weights(self, confidence: float) -> Floats:
        return self.sample.tail_weights(confidence, self.tail.shape[1])


def simulate(book: Book, scenarios: Scenarios, years: float, forecast: Forecast, job: Job) -> Simulated:
    past_days = scenarios.dates is not None
    route = Route(book, scenarios.days, years, between_closes=not past_days)
    laid, own = along(route, scenarios, forecast.seed), Specific.of(book)
    pricing = partial(job.progress, 0.0, "Pricing the book")
    specific = SpecificMoves(own, route.book, laid.axis, scenarios.days, years, pricing) if own else None
    simulated = _checked(route.book, laid, specific, years, forecast, job)
    findings = [*simulated.findings, *expiry_findings(book, scenarios.days, years)]
    if past_days and forecast.horizon == 1:
        pause = partial(job.progress, 1.0, "Checking barriers")
        findings += past_day_findings(book, scenarios, years, simulated.sample, forecast.confidence[0], pause)
    return replace(simulated, findings=tuple(findings))


def _checked(
    book: Book, scenarios: Scenarios, specific: SpecificMoves | None, years: float, forecast: Forecast, job: Job
) -> Simulated:
    pause = partial(job.progress, 0.0, "Pricing the book")
    run = partial(_revalue, book, scenarios, specific, years, forecast, job.part(0.03, 0.97))
    simulated = run(make_revaluer(forecast.revaluation, book, scenarios.axis, years, pause))
    if forecast.revaluation != "grid":
        return simulated
    exact = exact_revaluer(book, scenarios.axis, years)
    check = partial(_grid_error, exact, forecast.confidence, partial(job.progress, 0.97, "Checking the grid"))
    if (first_error := check(simulated)) <= GRID_TOLERANCE:
        return replace(simulated, grid_error=first_error)
    off = f"The pricing grid was off by {first_error:.3%} of the VaR in a checked scenario"
    simulated = run(grid_revaluer(book, scenarios.axis, years, pause, REFINEMENT))
    if (error := check(simulated)) <= GRID_TOLERANCE:
        return replace(simulated, grid_error=error, findings=(GRID_REPLACED(f"{off}, so a finer one was used."),))
    return replace(run(exact), findings=(GRID_REPLACED(f"{off}, so every scenario was priced exactly."),))


def _grid_error(exact: Revaluer, confidences: Sequence[float], pause: Pause, simulated: Simulated) -> float:
    """The largest error over scenarios spread evenly through the tail, as a share of the VaR or of a larger loss."""
    sample = simulated.sample
    in_use = len(sample.var_weights(min(confidences)))
    ranks = np.unique(np.linspace(0, in_use - 1, CHECKED_SCENARIOS).astype(int))
    truth = exact.pnl(simulated.tail[:, ranks], pause) + simulated.specific_pnl(ranks)
    floor = max(min(abs(sample.var(confidence)) for confidence in confidences), 0.1 * sample.deviation, 1e-300)
    return float((np.abs(sample.ranked[ranks] - truth) / np.maximum(np.abs(truth), floor)).max())


def _kept(count: int, confidences: Sequence[float]) -> int:
    return min(count, max(FEWEST_KEPT, int(1.5 * count * tail_share(min(confidences))) + 8))


def _revalue(
    book: Book,
    scenarios: Scenarios,
    specific: SpecificMoves | None,
    years: float,
    forecast: Forecast,
    job: Job,
    revaluer: Revaluer,
) -> Simulated:
    kept = _kept(scenarios.count, forecast.confidence) if scenarios.weights is None else scenarios.count
    rows = scenarios.factors + (specific.rows if specific else 0)
    check_memory(scenarios.count, kept, rows, forecast.block_size, job.workers)
    worst = _Worst(kept)

    def work(block: int, pause: Pause) -> tuple[Floats, Floats, Floats]:
        draws = scenarios.draw(block, pause)
        pnl = revaluer.pnl(draws, pause)
        if specific:
            moves = specific.draw(forecast.seed, block, len(pnl), evenly=scenarios.dates is not None)
            pnl, draws = pnl + specific.pnl(draws, moves, pause), np.vstack([draws, moves])
        # The threshold only ever falls, so reading an old one from another thread just keeps a few too many.
        chosen = pnl <= worst.threshold
        return pnl, pnl[chosen], np.compress(chosen, draws, axis=1)

    def first(count: int) -> Sample:
        weights = None if scenarios.weights is None else scenarios.weights[:count]
        return Sample(pnl[:count], weights, forecast.quantile, scenarios.tilted)

    pnl = np.empty(scenarios.count)
    done, checkpoints = 0, list[Checkpoint]()
    for block_pnl, *candidates in job.map(work, range(scenarios.blocks), "Simulating"):
        if not np.isfinite(block_pnl).all():
            raise InputError("The model drew a move too large to price. Choose a thinner tail or a shorter horizon.")
        pnl[done : done + len(block_pnl)] = block_pnl
        done += len(block_pnl)
        worst.add(*candidates)
        if done < scenarios.count and done >= 1.5 * (checkpoints[-1].scenarios if checkpoints else 0):
            checkpoints.append(_checkpoint(first(done), forecast))
            job.progress(done / scenarios.count, "Simulating", tuple(checkpoints))
    sample = first(done)
    checkpoints.append(_checkpoint(sample, forecast))
    tail, moves = np.split(worst.draws(), [scenarios.factors])
    return Simulated(
        sample, book, scenarios, revaluer, years, tail, tuple(checkpoints), specific=specific, tail_moves=moves
    )


def _checkpoint(sample: Sample, forecast: Forecast) -> Checkpoint:
    return Checkpoint(len(sample.pnl), sample.var(forecast.confidence[0]), sample.interval(forecast.confidence[0]))


class _Worst:
    """The draws of the worst `count` scenarios so far. Of equal ones it keeps the earliest, as `Sample.order` does."""

    def __init__(self, count: int) -> None:
        self.threshold = np.inf
        self._count = count
        self._pnl: list[Floats] = []
        self._draws: list[Floats] = []

    def add(self, pnl: Floats, draws: Floats) -> None:
        self._pnl.append(pnl)
        self._draws.append(draws)
        if sum(map(len, self._pnl)) >= 2 * self._count:
            self.draws()
            self.threshold = self._pnl[0][-1]

    def draws(self) -> Floats:
        pnl = np.concatenate(self._pnl)
        order = np.argsort(pnl, kind="stable")[: self._count]
        self._pnl, self._draws = [pnl[order]], [np.hstack(self._draws).take(order, axis=1)]
        return self._draws[0]
