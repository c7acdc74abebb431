"""What every analytic model offers. Its forecasts are for one day, and ignore ageing."""

from abc import abstractmethod
from typing import Protocol

from engine.core.arrays import Floats
from engine.core.findings import Code, Finding
from engine.models.scenarios import Drawing
from engine.portfolio.sensitivities import Sensitivities
from engine.risk.measures import Outcome

GAMMA_LEFT_OUT = Code("gamma-left-out", "caution", "A linear model misses the gamma of the book's options.")


class AnalyticOutcome(Outcome):
    findings: tuple[Finding, ...] = ()

    @abstractmethod
    def contributions(self, confidence: float) -> tuple[Floats, Floats]:
        """Each position's part of the VaR and of the ES. They add up to the totals."""


def linear_findings(greeks: Sensitivities) -> tuple[Finding, ...]:
    if not greeks.book.has_options:
        return ()
    return (
        GAMMA_LEFT_OUT(
            "The model is linear, so it misses the gamma of the book's options: a hedged short option shows no risk."
        ),
    )


class AnalyticModel(Protocol):
    @property
    def findings(self) -> tuple[Finding, ...]: ...

    def outcome(self, day: int, greeks: Sensitivities, drawing: Drawing) -> AnalyticOutcome:
        """`drawing` is for models that find their moments by simulation. Long work stops at `greeks.pause`."""
