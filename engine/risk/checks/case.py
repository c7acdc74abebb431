"""What a check may look at, and how it can find out what a doubt is worth."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from engine.core.errors import InputError
from engine.core.findings import Cure, Finding
from engine.core.job import Job
from engine.market.remedies import apply_remedies, parse_remedy
from engine.models.model import Model
from engine.portfolio.book import Book
from engine.portfolio.grading import LARGEST_EFFECT, Scales
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk


@dataclass(frozen=True, eq=False)
class Case:
    purpose: Literal["var", "backtest", "stress"]
    desk: Desk
    valuation: Valuation
    book: Book
    job: Job
    days: range  # Of the book's history: those in the models' windows, or tested, or for a stress just today.
    models: Sequence[Model] = ()
    horizon: int = 1
    headline: float | None = None  # The first model's VaR, or the worst scenario's loss. A backtest has none.
    rerun: Callable[[Desk, Valuation], float] | None = None  # The headline on other inputs. It costs a whole run.

    @cached_property
    def scales(self) -> Scales:
        """A cheap estimate of a doubt's effect, and the way to tell whether `measured` is worth its time."""
        return Scales(self.book)

    def measured(self, finding: Finding, cures: Sequence[Cure] = ()) -> Finding:
        """Graded by how far the headline moves under the `cures`, or its first. Unchanged if that cannot be known."""
        change = self.change_under(cures or finding.remedies[:1])
        return finding if change is None else replace(finding.weighed(self.share(change)), amount=change)

    def change_under(self, cures: Sequence[Cure]) -> float | None:
        """How far the headline moves, either way. None if there is no rerun, or the cured inputs are refused."""
        rerun, headline = self.rerun, self.headline
        if rerun is None or headline is None:
            return None

        def change() -> float | None:
            try:
                return abs(rerun(*self._cured(cures)) - headline)
            except InputError:
                return None

        # The headline stands for the settings that only `rerun` knows.
        inputs = self.desk.market.digest, self.desk.portfolio.digest, self.valuation, *self.models[:1], self.horizon
        return self.job.cache.get("cured headline", (*inputs, headline, *cures), change, keep=64)

    def share(self, amount: float) -> float:
        """Of the headline."""
        return amount and amount / max(abs(self.headline or 0.0), amount / LARGEST_EFFECT)

    def _cured(self, cures: Sequence[Cure]) -> tuple[Desk, Valuation]:
        market = self.desk.market
        for cure in cures:
            market = market if cure.option else apply_remedies(market, [parse_remedy(cure.text, market)])
        settings = Valuation.given({cure.option: cure.text for cure in cures})
        return replace(self.desk, market=market), replace(self.valuation, **settings)


Check = Callable[[Case], Iterable[Finding]]
