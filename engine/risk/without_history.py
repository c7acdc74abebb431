"""Hull and White's shortcut (§V): a run on published volatilities and correlations, with no history at all."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from engine.core.arrays import Floats
from engine.core.cache import digest
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.wording import listed
from engine.market.gaps import Start
from engine.market.history import History
from engine.market.market import Market, SeriesInfo
from engine.market.risk_table import RiskTable
from engine.models.dependence.correlation import CorrelatedNormals
from engine.models.dependence.gaussian import GaussianCopula
from engine.models.dependence.repair import Repair, nearest_correlation
from engine.models.marginals.base import Marginal
from engine.models.marginals.fitting import fit_sample, own_terms
from engine.models.marginals.registry import MarginalTerms
from engine.models.marginals.table import ShockTable
from engine.models.model import Model
from engine.models.monte_carlo import MonteCarlo
from engine.models.residuals import Filtered
from engine.models.scenarios import Drawing
from engine.models.volatility.constant import Fixed
from engine.portfolio.book import Book
from engine.portfolio.build import build_book
from engine.portfolio.plan import Plan, plan_book
from engine.portfolio.position import Faults
from engine.portfolio.sensitivities import Sensitivities
from engine.portfolio.table import Portfolio
from engine.portfolio.valuation import Valuation
from engine.risk.analytic.moments import QuadraticMoments
from engine.risk.analytic.normal import NormalOutcome, normal_outcome

WORKING_PRESETS = "delta-normal, riskmetrics, delta-gamma, normal, mixture-copula or cornish-fisher"
_ANY_LEVEL = 100.0  # For a holding given by value, whose P&L is the same at every level.

NO_HISTORY = Code("no-history", "note", "The run is on a table of volatilities and correlations.")
RISK_TABLE_DATED = Code("risk-table-dated", "caution", "The risk table is of another day than the valuation.")


@dataclass(frozen=True, eq=False)
class TableHistory(History):
    """One day and no changes."""

    volatilities: Floats = field(kw_only=True)
    repair: Repair = field(kw_only=True)

    @property
    def digest(self) -> str:
        return digest(self.names, self.kinds, self.dates, self.levels, self.volatilities, self.repair.matrix)

    def with_one_change(self) -> History:
        """For code that reads a volatility off past changes: that of a single change is its size."""
        return replace(self, changes=self.volatilities[None])

    def check_window(self, window: int | None, needed: int | None = None) -> tuple[Finding, ...]:
        raise InputError("This needs a history of prices, and a risk table has none. Import one (--market).")


@dataclass(frozen=True, eq=False)
class _TableNormal:
    root: Floats
    with_gamma: bool
    findings: tuple[Finding, ...] = ()

    def outcome(self, day: int, greeks: Sensitivities, drawing: Drawing) -> NormalOutcome:
        return normal_outcome(self.root, greeks, self.with_gamma)


def book_on_table(
    table: RiskTable, portfolio: Portfolio, valuation: Valuation, only: Sequence[int] | None = None
) -> Book:
    if (as_of := valuation.as_of or table.as_of) is None:
        raise InputError("The risk table has no date. Give the valuation date (--as-of).", option="valuation.as_of")
    levels = np.where(np.isnan(table.levels), _ANY_LEVEL, table.levels)
    market = Market(np.array([as_of], "datetime64[D]"), tuple(map(SeriesInfo, table.names)), levels[None])
    faults = Faults(portfolio)
    plan = plan_book(portfolio, market, valuation, faults, by_currency=False, only=only)
    _check_levels(plan, table, faults)
    faults.stop_if_any()
    history = _history(table, market, plan, valuation)
    book = build_book(plan, history.with_one_change(), valuation, faults)
    faults.stop_if_any()
    findings = (*book.findings, *history.findings)
    return replace(book, history=history, day=0, yearly_volatilities=book.yearly_volatilities[:1], findings=findings)


def _check_levels(plan: Plan, table: RiskTable, faults: Faults) -> None:
    unknown = {name for name, level in zip(table.names, table.levels, strict=True) if np.isnan(level)}
    for holding in plan.holdings:
        position = holding.position
        by_value = position.type in ("spot", "future") and position.quantity is None and not position.strike
        if lacking := unknown & {*(() if by_value else holding.series), *(name for name, _ in holding.legs)}:
            cure = f"the risk table has no level for {listed(sorted(lacking))}; add a column of levels to it"
            faults.add(position.place, "factor", cure)


def _history(table: RiskTable, market: Market, plan: Plan, valuation: Valuation) -> TableHistory:
    if not plan.factors:
        raise InputError("Nothing in the book moves with the risk table. Add a position, or choose another base.")
    columns = [market.column(name) for name in plan.factors]
    kinds = np.array([plan.required_kinds.get(name) or valuation.changes or "log" for name in plan.factors])
    levels = market.values[:, columns]
    if (absolute := (kinds == "absolute") | (levels[0] <= 0)).any():
        raise InputError(
            f"{listed(np.array(plan.factors)[absolute])} would need absolute changes, and the volatilities of a risk "
            "table are proportional. Import a history (--market)."
        )
    repair = nearest_correlation(table.correlations[np.ix_(columns, columns)])
    findings = [
        *table.findings,
        NO_HISTORY(
            "There is no history. The risk table's volatilities and correlations, taken as those of proportional "
            "changes, "
            "replace each model's window and volatility."
        ),
        *repair.findings("The risk table's correlations"),
    ]
    if table.as_of and table.as_of != market.dates[0].item():
        findings.append(
            RISK_TABLE_DATED(f"The risk table is of {table.as_of}, and is used as it stands on {market.dates[0]}.")
        )
    terms = plan.factors, kinds, market.dates, levels, levels[:0], Start(0), tuple(findings)
    return TableHistory(*terms, volatilities=table.volatilities[columns], repair=repair)


def model_on_table(history: TableHistory, model: Model) -> Any:
    normals = CorrelatedNormals.of_matrix(history.repair.matrix + 1e-8 * np.eye(len(history.names)))
    if model.method in ("delta", "delta-gamma"):
        return _TableNormal(normals.root.T * history.volatilities, model.method == "delta-gamma")
    if model.method not in ("monte-carlo", "cornish-fisher") or model.dependence != "gaussian":
        raise _needs_history(model)
    own, findings = own_terms(history.names, model)
    terms = [own.get(factor, model) for factor in range(len(history.names))]
    marginals = {its: _typed_marginal(its, model) for its in set(terms)}
    if any(its.estimator == "fractile" for its in marginals):
        findings.append(
            NO_HISTORY(
                f"With no history to fit, the mixture has p = {model.mixture_p:g} and u = {model.mixture_u:g}. Give "
                "your "
                "own (--estimator given, with --mixture-p and --mixture-u)."
            )
        )
    filtered = Filtered(history, model, Fixed(np.square(history.volatilities)), history.volatilities[None])
    copula = GaussianCopula(ShockTable([marginals[its] for its in terms]), normals)
    simulation = MonteCarlo(filtered, copula, history.volatilities > 0, tuple(findings))
    return QuadraticMoments(simulation) if model.method == "cornish-fisher" else simulation


def _typed_marginal(terms: MarginalTerms, model: Model) -> Marginal:
    if terms.marginal != "normal" and terms.estimator not in ("given", "fractile"):
        raise _needs_history(model)
    return fit_sample(np.empty(0), terms if terms.marginal == "normal" else replace(terms, estimator="given"))


def _needs_history(model: Model) -> InputError:
    return InputError(
        f"{model.name} is estimated from a history of prices, and a risk table has none. Choose {WORKING_PRESETS} "
        "(--model), with a marginal that is normal or typed (--estimator given); or import a history (--market).",
        option="model.model",
    )
