"""Every volatility model on one series: forecasts, parameters and what each leaves unexplained."""

from collections.abc import Mapping

import numpy as np

from engine.analyses.columns import DATE_AXIS, change_format
from engine.analyses.fitting.request import Conventions, VolatilityParts
from engine.analyses.fitting.series_choice import Shown
from engine.analyses.method import Study
from engine.analyses.volatility.series_in_view import (
    KURTOSIS_HELP,
    VOLATILITY_HELP,
    YEARLY,
    Dates,
    colour_of,
    of_shown,
    sampled,
    size_axis,
    size_text,
)
from engine.core.findings import Finding
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import listed
from engine.documents.document import Axis, Block, Chart, Column, Curve, Document, Section, SideBySide, Table, Text
from engine.models.diagnostics.clustering import FORECAST_DAYS, TESTED_LAGS, Trial
from engine.models.volatility.registry import VOLATILITIES
from engine.risk.desk import Desk

RECENT_DAYS = 500
MEANINGS = {
    "garch": {
        "omega": "The constant in the variance",
        "alpha": "The response to the last squared move",
        "gamma": "The further response if that was a fall",
        "beta": "The share of yesterday's variance that stays",
    },
    "egarch": {
        "omega": "The constant in the log variance",
        "alpha": "The response to the size of the last move",
        "gamma": "The response to its direction",
        "beta": "The share of yesterday's log variance that stays",
        "floor": "The least daily volatility",
    },
    "regime": {
        "calm": "Daily volatility in the calm state",
        "wild": "Daily volatility in the wild state",
        "stay_calm": "The chance that a calm day follows a calm one",
        "stay_wild": "The chance that a wild day follows a wild one",
    },
    "stochastic": {
        "alpha": "The constant in the log variance",
        "gamma": "The share of yesterday's log variance that stays",
        "kappa": "The size of a day's shock to the log variance",
        "noise": "The error in a log squared move, as a reading of it",
    },
}
MEANINGS["gjr"] = MEANINGS["garch"]


def _document(desk: Desk, options: Options, job: Job) -> Document:
    fitting = of_shown(desk.market, options)
    chosen = fitting.model.volatility
    names = [name for name in VOLATILITIES if name != "implied" or fitting.model.implied or name == chosen]
    tried, findings = {}, list[Finding]()
    for step, name in enumerate(names):
        series, notes = sampled(desk.market, fitting, job.step(step, len(names)), volatility=name)
        tried[name] = Trial.on(series)
        # Every model caps the same few days, so only the chosen one's are worth reading.
        findings += [note for note in notes if name == chosen or note not in series.residuals.cap_findings()]
    best = max(tried, key=lambda name: tried[name].likelihood)
    shown = {name: tried[name] for name in (chosen, best, "blend", "garch")}
    summary: list[Block] = [
        *_headline(chosen, best, tried),
        _over_changes(chosen, tried[chosen]),
        _comparison(tried),
    ]
    sections = [
        Section("Summary", summary),
        Section("Forecasts", [SideBySide([_recent(shown), _forecasts(tried)])]),
        Section("Parameters", [_parameters(tried)]),
        Section("Residuals", [SideBySide([_standardised(chosen, tried[chosen]), _memory(chosen, tried)])]),
    ]
    return Document("Volatility models", sections, tuple(dict.fromkeys(findings)), [fitting.facts(marginal=False)])


def _headline(chosen: str, best: str, tried: Mapping[str, Trial]) -> list[Text]:
    series, tomorrow = tried[chosen].series, [one.forecast[0] for name, one in tried.items() if name != "constant"]
    passing = [name for name, one in tried.items() if one.check.p_value > 0.05]
    clustering = f"{listed(passing, 10)} leave{'s' * (len(passing) == 1)} no" if passing else "every model leaves some"
    now = size_text(series, tried[chosen].forecast[0])
    return [
        Text(f"Under {chosen}, {series.name} now has a yearly volatility of {now}.", "headline"),
        Text(
            f"The models that move say {size_text(series, min(tomorrow))} to {size_text(series, max(tomorrow))}. From "
            f"{series.dates[0]} to {series.dates[-1]}, {best} fits best, and {clustering} sign of clustering."
        ),
    ]


def _over_changes(name: str, tried: Trial) -> Chart:
    series = tried.series
    return Chart(
        f"Daily changes of {series.name}, and the volatility forecast for each",
        DATE_AXIS,
        size_axis(series, "Change"),
        [
            Curve("Change", series.dates, series.changes, colour="data"),
            Curve(f"+2σ under {name}", series.dates, 2 * tried.deviations, colour=colour_of(name)),
            Curve("−2σ", series.dates, -2 * tried.deviations, colour=colour_of(name)),
        ],
    )


def _comparison(tried: Mapping[str, Trial]) -> Table:
    size = change_format(tried["constant"].series.kind)
    columns = [
        Column("Model", "text"),
        Column("Next day", size, f"Tomorrow's volatility. {VOLATILITY_HELP}"),
        Column("Next 10 days", size, "The yearly volatility of the change over the next 10 days."),
        Column("Next year", size, f"The same over the next {FORECAST_DAYS} days."),
        Column("Fit", "number", "Log-likelihood, less that of constant volatility. Higher is better.", 1),
        Column(
            "Residual σ", "number", "Of the changes divided by their volatility, and capped. It should be near 1.", 3
        ),
        Column("Kurtosis", "number", f"Of those residuals. {KURTOSIS_HELP}", 2),
        Column("Ljung–Box", "number", f"Clustering left in their squares, over {TESTED_LAGS} lags.", 1),
        Column("p-value", "number", "Under 0.05, large moves still come in clusters.", 3),
    ]
    rows = []
    for name, one in tried.items():
        check, gain = one.check, one.likelihood - tried["constant"].likelihood
        residuals = check.deviation, check.kurtosis, check.ljung_box, check.p_value
        rows.append((name, *one.forecast[[0, 9, -1]], gain, *residuals))
    note = "Estimated models are judged here on the days that they were fitted to. A backtest is the fairer test."
    return Table("Models side by side", columns, rows, note, picks=("fit.volatility",))


def _recent(shown: Mapping[str, Trial]) -> Chart:
    series = next(iter(shown.values())).series
    curves = [
        Curve(name, series.dates[-RECENT_DAYS:], YEARLY * t.deviations[-RECENT_DAYS:], colour=colour_of(name))
        for name, t in shown.items()
    ]
    return Chart("Recent volatility", DATE_AXIS, size_axis(series, "Yearly volatility"), curves)


def _forecasts(tried: Mapping[str, Trial]) -> Chart:
    days = np.arange(1, FORECAST_DAYS + 1)
    curves = [Curve(name, days, t.forecast, colour=colour_of(name)) for name, t in tried.items() if name != "constant"]
    curves.append(Curve("constant", days, tried["constant"].forecast, "dashed", "data"))
    y = size_axis(tried["constant"].series, "Yearly volatility")
    return Chart("Volatility over the days ahead", Axis("Horizon in trading days", "integer"), y, curves)


def _parameters(tried: Mapping[str, Trial]) -> Table:
    rows = []
    for name in (name for name in tried if name in MEANINGS):
        volatility = tried[name].series.residuals.filtered.volatility
        errors = volatility.errors(0)
        for parameter, value in volatility.parameters(0).items():
            if meaning := MEANINGS[name].get(parameter):
                error = errors.get(parameter)
                rows.append(
                    (name, parameter.replace("_", " "), value, error, value / error if error else None, meaning)
                )
    columns = [
        Column("Model", "text"),
        Column("Parameter", "text"),
        Column("Estimate", "number", "For daily changes, as decimals.", 5),
        Column("Standard error", "number", "Blank on a bound, and for a value that follows from the others.", 5),
        Column("t", "number", "The estimate over its standard error.", 1),
        Column("Meaning", "text"),
    ]
    return Table("Estimated parameters", columns, rows)


def _standardised(name: str, tried: Trial) -> Chart:
    curve = Curve("Residual", tried.series.dates, tried.series.values, colour="data")
    return Chart(f"Changes divided by {name} volatility", DATE_AXIS, Axis("Standard deviations"), [curve])


def _memory(chosen: str, tried: Mapping[str, Trial]) -> Chart:
    raw, left = tried["constant"].check.autocorrelations, tried[chosen].check.autocorrelations
    lags, chance = np.arange(1, len(raw) + 1), np.full(len(raw), 1.96 / np.sqrt(len(tried[chosen].deviations)))
    return Chart(
        "Do large moves follow large moves?",
        Axis("Days apart", "integer"),
        Axis("Correlation of squares"),
        [
            Curve("Changes", lags, raw, colour="data"),
            Curve(f"Residuals of {chosen}", lags, left, colour=colour_of(chosen)),
            Curve("Within chance (95%)", lags, np.zeros(len(lags)), "dashed", "good", (-chance, chance)),
        ],
    )


STUDY = Study(
    "volatility",
    "Volatility models",
    "How volatile is a series now, and which model describes it best?",
    (Shown, VolatilityParts, Dates, Conventions),
    ("market",),
    _document,
)
