"""What a backtest is asked to do, with every default resolved."""

from dataclasses import dataclass, replace
from datetime import date
from typing import ClassVar

from engine.core.settings import Options, SettingGroup, parse_confidence, setting
from engine.models.model import Model
from engine.portfolio.valuation import Valuation
from engine.risk.methods import fields_used
from engine.risk.presets import ModelSet
from engine.risk.request import Forecast

HOLDINGS = {
    "exposure": "Each position has today's base-currency exposure every day",
    "quantity": "Each position has today's quantity every day",
}
LIKELIHOOD_REFIT = 250
QUICK_REFIT = 21
_QUICK_VOLATILITIES = ("constant", "rolling", "ewma", "blend", "implied")
VAR_DATINGS = {
    "covers": "A row's VaR is the forecast for that row's P&L",
    "made": "A row's VaR was made that day, for the next row's P&L",
}


@dataclass(frozen=True)
class Period(SettingGroup):
    from_: date | None = setting(None, "The first day whose P&L is tested.", blank="earliest")
    to: date | None = setting(None, "The last day whose P&L is tested.", blank="latest")


@dataclass(frozen=True)
class Judging(SettingGroup):
    scope: ClassVar[str] = "tests"

    significance: float = setting(
        0.05, "A test fails when its p-value is this or less.", low=0.005, high=0.25, expert=True
    )
    simulations: int = 1999  # Of a sound model, behind each simulated p-value.
    seed: int = 1995


@dataclass(frozen=True)
class Rolling(Period, Forecast):
    scope: ClassVar[str] = "backtest"

    refit: int | None = setting(
        None,
        "Days between estimations. Volatility still updates daily.",
        low=1,
        blank=f"{LIKELIHOOD_REFIT} for likelihood fits, else {QUICK_REFIT}",
        expert=True,
    )
    hold: str = setting("exposure", "How today's book is carried back.", choices=HOLDINGS, expert=True)
    scenarios: int = setting(10_000, "Monte Carlo scenarios, drawn once.", low=1, expert=True)


def default_refit(model: Model) -> int:
    used = fields_used(model)
    by_likelihood = (
        model.volatility not in _QUICK_VOLATILITIES
        or ("estimator" in used and model.estimator == "likelihood")
        or ("dependence" in used and model.dependence in ("t", "dcc"))
        or model.method == "jumps"
    )
    return LIKELIHOOD_REFIT if by_likelihood else QUICK_REFIT


@dataclass(frozen=True)
class BacktestRequest:
    valuation: Valuation
    models: ModelSet
    rolling: Rolling
    refits: tuple[int, ...]  # For each model.
    judging: Judging

    @classmethod
    def read(cls, options: Options) -> "BacktestRequest":
        models, rolling = ModelSet.read(options), Rolling.read(options)
        rolling = replace(rolling, confidence=tuple(dict.fromkeys(rolling.confidence)))
        refits = tuple(rolling.refit or default_refit(model) for model in models.models)
        return cls(Valuation.read(options), models, rolling, refits, Judging.read(options))


@dataclass(frozen=True)
class LedgerTerms(Period):
    scope: ClassVar[str] = "validate"

    confidence: tuple[float, ...] = setting(
        (),
        "The level of the file's VaR. Its headers may say; failing both, 99%.",
        parse=parse_confidence,
        blank="the file's",
    )
    horizon: int | None = setting(
        None, "The trading days that the file's VaR covers.", low=1, high=250, blank="the file's, else 1"
    )
    var_dated: str = setting("covers", "Which day a row's VaR is about.", label="VaR dated", choices=VAR_DATINGS)
    losses_positive: bool = setting(False, "The file's P&L is positive for a loss.", expert=True)


@dataclass(frozen=True)
class ValidateRequest:
    terms: LedgerTerms
    judging: Judging

    @classmethod
    def read(cls, options: Options) -> "ValidateRequest":
        return cls(LedgerTerms.read(options), Judging.read(options))
