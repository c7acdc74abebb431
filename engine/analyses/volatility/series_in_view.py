"""What the volatility studies share: the series in view, and how its volatility is shown."""

from dataclasses import replace
from typing import Any

from engine.analyses.columns import change_format
from engine.analyses.fitting.request import Fitting, VolatilityParts
from engine.analyses.fitting.series_choice import Shown, no_such_series
from engine.core.choices import note_choice
from engine.core.findings import Finding
from engine.core.job import Job
from engine.core.settings import Borrowed, Options, Setting
from engine.documents.document import Axis
from engine.documents.formats import display
from engine.market.ewma import TRADING_DAYS
from engine.market.market import Market
from engine.models.diagnostics.sampling import Sampling, Series

YEARLY = TRADING_DAYS**0.5
VOLATILITY_HELP = f"The daily standard deviation times √{TRADING_DAYS}."
KURTOSIS_HELP = "3 for a normal curve. The higher, the fatter the tails."
# Keys of the palette, so that a volatility model has one colour on every page: its preset's, where it has one.
_COLOURS = {
    "constant": "data",
    "rolling": "delta-normal",
    "ewma": "riskmetrics",
    "blend": "filtered",
    "garch": "mixture-copula",
    "gjr": "t-copula",
    "egarch": "historical",
    "regime": "normal",
    "stochastic": "student-t",
    "implied": "delta-gamma",
}


class Dates(Borrowed):
    @classmethod
    def settings(cls) -> tuple[Setting, ...]:
        return tuple(setting for setting in Sampling.settings() if setting.name != "factor")


def check_series(market: Market, name: str | None, option: str) -> None:
    if name and market.find(name) is None:
        raise no_such_series(name, market.names, option)


def of_shown(market: Market, options: Options) -> Fitting:
    """The request narrowed to the one series in view, so that a large market is not fitted for nothing."""
    fitting, shown = Fitting.read(options, VolatilityParts), Shown.read(options).show
    check_series(market, shown, "fit.show")
    factor = (shown,) if shown else (fitting.sampling.factor or market.names)[:1]
    return replace(fitting, sampling=replace(fitting.sampling, factor=factor))


def sampled(market: Market, fitting: Fitting, job: Job, **model: Any) -> tuple[Series, tuple[Finding, ...]]:
    """The first series that moves, under the request's model with some of its fields replaced."""
    samples = replace(fitting, model=replace(fitting.model, **model)).samples(market, job)
    note_choice("fit.show", samples.moving[0].name)
    return samples.moving[0], samples.findings


def colour_of(volatility: str) -> str:
    return _COLOURS.get(volatility, volatility)


def size_text(series: Series, size: float) -> str:
    return display(size, change_format(series.kind), None if series.kind == "absolute" else 1)


def size_axis(series: Series, title: str) -> Axis:
    return Axis(f"{title}, in the series' units" if series.kind == "absolute" else title, change_format(series.kind))
