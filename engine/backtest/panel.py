"""Models compared over many random books, so that no one book's luck decides."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from engine.backtest.checks.battery import DECIDING, Judged, judge
from engine.backtest.league import confidence_set
from engine.backtest.request import BacktestRequest
from engine.backtest.run import Rolled, roll
from engine.backtest.scores import daily_movement, joint_scores, mean_score, quantile_losses
from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import SettingGroup, setting
from engine.portfolio.plan import CURRENCIES_MIXED
from engine.portfolio.table import Portfolio
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk

YARDSTICK = "riskmetrics"
STAKE = 1e6
TRACE = 1e-30  # For a weight of zero, which would drop its series from a history that all of the books must share.


@dataclass(frozen=True)
class RandomBooks(SettingGroup):
    scope: ClassVar[str] = "random_books"

    books: int = setting(10, "How many books to draw.", low=1, high=200)
    factor: tuple[str, ...] = setting((), "A series to hold.", label="Factors", repeat=True, series=True, blank="all")
    book_seed: int = setting(1, "The same seed gives the same books.", low=0, expert=True)


@dataclass(frozen=True)
class Placing:
    """One model over all the books. Its scores are compared with the yardstick's book by book, then averaged."""

    model: str
    exception_rate: float
    pass_kupiec: int
    pass_both: int
    loss_ratio: float
    joint_gap: float | None
    wins: int
    loss_p_value: float | None
    var_movement: float


@dataclass(frozen=True, eq=False)
class Panel:
    placings: tuple[Placing, ...]  # The lowest loss comes first.
    rolled: Rolled


def chosen_factors(desk: Desk, names: Sequence[str], most: int | None = None) -> list[str]:
    """With no names, the market's first series, up to `most` of them."""
    market = desk.market
    if not market.series:
        raise InputError("A backtest needs a history of prices. Import one (--market), or use the demo (--demo).")
    return list(dict.fromkeys(market.proper_names(names or market.names[:most])))


def roll_weights(desk: Desk, factors: Sequence[str], weights: Floats, request: BacktestRequest, job: Job) -> Rolled:
    """A book for each row of `weights`, in millions of each series' own units. Nothing is converted."""
    books = [
        Portfolio.of({"id": name, "factor": name, "value": value} for name, value in zip(factors, row, strict=True))
        for row in np.where(weights == 0, TRACE, STAKE * weights).tolist()
    ]
    rolled = roll(desk, books, replace(request, valuation=Valuation()), job)
    return replace(rolled, findings=tuple(each for each in rolled.findings if each.code != CURRENCIES_MIXED.name))


def run_panel(desk: Desk, request: BacktestRequest, terms: RandomBooks, job: Job) -> Panel:
    """At the first confidence level. The request's models must include the yardstick."""
    factors, names = chosen_factors(desk, terms.factor), request.models.model
    weights = np.random.default_rng(terms.book_seed).normal(size=(terms.books, len(factors)))
    request = replace(request, rolling=replace(request.rolling, confidence=request.rolling.confidence[:1]))
    rolled = roll_weights(desk, factors, weights, request, job.part(0, 0.95))
    judged = [
        [judge(record, request.judging, job.part(0.95, 0.95), DECIDING) for record in records]
        for records in zip(*rolled.records, strict=True)
    ]
    losses = np.array([[quantile_losses(each.record) for each in by_book] for by_book in judged])
    yardstick = names.index(YARDSTICK)
    if not losses[yardstick].any(axis=1).all():
        raise InputError("The chosen series never move on these days. Choose others (--factor).")
    ratios = losses / losses[yardstick].mean(axis=1, keepdims=True)  # Models × books × days.
    p_values = confidence_set(list(ratios.mean(axis=1)), request.judging.seed)
    wins = np.bincount(ratios.mean(axis=2).argmin(axis=0), minlength=len(names))
    placings = [
        Placing(
            name,
            float(np.mean([each.record.hits for each in own])),
            sum(not each.rejected("kupiec") for each in own),
            sum(each.sound for each in own),
            float(ratios[i].mean()),
            _joint_gap(own, judged[yardstick]),
            int(wins[i]),
            p_values[i],
            float(np.mean([daily_movement(each.record) or 0.0 for each in own])),
        )
        for i, (name, own) in enumerate(zip(names, judged, strict=True))
    ]
    return Panel(tuple(sorted(placings, key=lambda placing: placing.loss_ratio)), rolled)


def _joint_gap(own: Sequence[Judged], yardstick: Sequence[Judged]) -> float | None:
    scores = np.array([[mean_score(joint_scores(each.record)) for each in side] for side in (own, yardstick)], float)
    return float((scores[0] - scores[1]).mean()) if np.isfinite(scores).all() else None
