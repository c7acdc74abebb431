"""Volatilities and correlations published without their history, as RiskMetrics did."""

from dataclasses import dataclass
from datetime import date

from engine.core.arrays import Floats
from engine.core.findings import Finding


@dataclass(frozen=True, eq=False)
class RiskTable:
    names: tuple[str, ...]
    levels: Floats  # NaN where the table gives none.
    volatilities: Floats  # Standard deviations of one day's change, as decimals.
    correlations: Floats  # As printed, so not always positive semi-definite.
    as_of: date | None = None
    findings: tuple[Finding, ...] = ()
