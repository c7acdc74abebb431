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
        if self.rerun is None or self.headline is None:
            return finding
        try:
            change = abs(self.rerun(*self._cured(cures or finding.remedies[:1])) - self.headline)
        except InputError:
            return finding
        effect = change and change / max(abs(self.headline), change / LARGEST_EFFECT)
        return replace(finding.weighed(effect), amount=change)

    def _cured(self, cures: Sequence[Cure]) -> tuple[Desk, Valuation]:
        market = self.desk.market
        for cure in cures:
            market = market if cure.option else apply_remedies(market, [parse_remedy(cure.text, market)])
        settings = Valuation.given({cure.option: cure.text for cure in cures})
        return replace(self.desk, market=market), replace(self.valuation, **settings)


Check = Callable[[Case], Iterable[Finding]]
