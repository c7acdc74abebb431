"""The record at a glance: the latest figures, their trend, and what still needs attention."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from engine.analyses.backtest.review import TONES
from engine.analyses.backtest.summary import WITHOUT_COLOUR, expected
from engine.analyses.columns import DATE_AXIS, money_axis
from engine.backtest.basel import YEAR, has_zones, zone
from engine.backtest.verdict import SAYS_LITTLE, too_early
from engine.core.errors import InputError
from engine.core.settings import Options
from engine.core.wording import counted, listed, money, percent
from engine.documents.document import Chart, Curve, Tone
from engine.portfolio.identity import position_names
from engine.project.project import Project
from engine.project.record import backtesting
from engine.project.record.journal import ClosedDay, DailyRecord
from engine.project.record.set_up import official_options, official_settings, setting_differences
from engine.risk.stress.library import OPTION as LIBRARY
from engine.risk.stress.shocks import in_words, parse_shock

MOST_MARKED = 30  # Days. With so few, each is marked on the chart.


@dataclass(frozen=True)
class Glance:
    """One figure, with a sentence that says how to take it."""

    title: str
    figure: str
    remark: str
    tone: Tone = "plain"
    help: str = ""


def var_title(confidence: float, horizon: int) -> str:
    return f"VaR at {percent(confidence)} over {counted(horizon, 'day')}"


def var_glance(day: ClosedDay, reason: str = "") -> Glance:
    forecast, official = day.forecast, day.forecast.official
    title = var_title(official.confidence, forecast.horizon)
    remark = f"ES is {money(official.es, forecast.base)}."
    help = f"{official.var:,.2f} by the official model, {official.model}. Made at this close, for what follows."
    if before := day.before:
        old = before.forecast
        change = official.var - old.official.var
        if before.terms != day.terms:
            moved = f"Not comparable with {before.date}: the set-up changed."
        elif not change:
            moved = f"Unchanged since {before.date}."
        else:
            share = f" ({abs(change) / old.official.var:.1%})" if old.official.var > 0 else ""
            other = f", when the model was {old.official.model}" * (old.official.model != official.model)
            way = "Up" if change > 0 else "Down"
            moved = f"{way} {money(abs(change), forecast.base)}{share} since {before.date}{other}."
        remark = f"{moved} {remark}\n{reason}".strip()
    return Glance(title, money(official.var, forecast.base), remark, help=help)


def pnl_glance(day: ClosedDay) -> Glance:
    help = "What the previous closed day's positions made, unchanged, at this day's prices."
    if not day.before or day.pnl is None or day.previous_var is None:
        return Glance("P&L", "None yet", "The next close holds the day's P&L against this VaR.", help=help)
    base, kinds = day.before.forecast.base, {alert.kind for alert in day.alerts}
    var = f"the {'one-day ' * (day.before.forecast.horizon > 1)}VaR of {money(day.previous_var, base)}"
    remark = f"An exception: beyond {var}." if day.exception else f"Within {var}."
    if day.actual_pnl is not None:
        remark += f"\nActual P&L: {money(day.actual_pnl, base)}{', an exception' * ('actual-exception' in kinds)}."
    figure = f"{'+' * (day.pnl > 0)}{money(day.pnl, base)}"
    tone: Tone = "bad" if kinds - {"breach"} else "plain"
    return Glance(f"P&L since {day.before.date}", figure, remark, tone, f"{day.pnl:,.2f}. {help}")


def light_glance(record: DailyRecord) -> Glance:
    title, help = "Backtest of the record", f"Each day's P&L against the VaR of the day before, over {YEAR} days."
    if not (pairs := backtesting.comparable(record.days)[-YEAR:]):
        return Glance(title, "Too early", "No day has a P&L yet.", help=help)
    tested = backtesting.official_record(pairs)
    tally = f"{counted(tested.exceptions, 'exception')} in {counted(tested.days, 'day')}"
    light = zone(tested.days, tested.exceptions, tested.share)
    figure = light.capitalize() if has_zones(tested.confidence) else WITHOUT_COLOUR[light]
    remark = f"{tally}.\nA sound model has {expected(tested)} on average."
    if too_early(tested.days, tested.exceptions, tested.share):
        remark = f"{tally}.\n{SAYS_LITTLE}"
    return Glance(title, figure, remark, TONES[light], help)


def stress_glance(day: ClosedDay) -> Glance:
    title, help = "Worst stress", "The lowest P&L among the stress scenarios of the official set-up."
    if not day.details.stress:
        return Glance(title, "None", "No stress scenario could be applied.", help=help)
    worst = min(day.details.stress, key=lambda each: each.pnl)
    return Glance(title, money(worst.pnl, day.forecast.base), worst.scenario, help=f"{worst.pnl:,.2f}. {help}")


def largest_parts(day: ClosedDay, count: int) -> list[tuple[str, float]]:
    """The positions that add most to the VaR."""
    parts = {at: part for at, part in enumerate(day.details.var_parts) if part and part > 0}
    places = sorted(parts, key=lambda at: -parts[at])[:count]
    return [(name, parts[at]) for name, at in zip(position_names(day.portfolio, places), places, strict=True)]


def same_breach(record: DailyRecord, day: ClosedDay) -> list[ClosedDay]:
    """The other days on which nothing is open but a limit that this one has breached too."""
    limits = {alert.subject for alert in day.open_alerts if alert.kind == "breach"}
    return [
        other
        for other in record.days
        if other.date != day.date and other.open_alerts and {alert.subject for alert in other.open_alerts} <= limits
    ]


def trend_chart(days: Sequence[ClosedDay]) -> Chart | None:
    """The latest year. None until a day has a P&L."""
    if not (pairs := backtesting.comparable(days)[-YEAR:]):
        return None
    dates = np.array([day.date for _, day in pairs], "datetime64[D]")
    pnl, actual, var = np.array([(day.pnl, day.actual_pnl, day.previous_var) for _, day in pairs], float).T
    model, few = pairs[-1][0].forecast.official.model, len(pairs) <= MOST_MARKED
    curves = [
        Curve("P&L", dates, pnl, "points" if few else "line", "data"),
        Curve("VaR of the day before", dates, -var, "line", model),
        *([Curve("VaR of the day before", dates, -var, "points", model)] if few else []),
    ]
    if (known := ~np.isnan(actual)).any():
        curves.append(Curve("Actual P&L", dates[known], actual[known], "points", "caution"))
    worse = np.fmin(pnl, actual)
    if (hits := -worse > var).any():
        curves.append(Curve("Exception", dates[hits], worse[hits], "crosses", "bad"))
    last, tested = days[-1].forecast, pairs[-1][0].forecast
    if (last.base, last.official.confidence) == (tested.base, tested.official.confidence):
        ahead = np.r_[dates[-1:], np.busday_offset(dates[-1:], 1, roll="backward")]
        curves.append(Curve("The next day's VaR", ahead, -np.r_[var[-1], last.official.one_day_var], "dashed", model))
    title = f"P&L against VaR, over {counted(len(pairs), 'day')}"
    return Chart(title, DATE_AXIS, money_axis("P&L", pairs[-1][0].forecast.base), curves, key="trend")


def unclosed_prices(project: Project) -> date | None:
    """The latest date in the project's prices, if that is after the last close."""
    ends = [each.content.dates[-1].item() for each in project.inputs.markets if each.content.dates.size]
    return max((day for day in ends if day > project.record.days[-1].date), default=None)


def unofficial_settings(project: Project, keys: Collection[str] | None = None) -> list[tuple[str, str, str]]:
    """The title of each setting that is being explored, with its official value and the project's."""
    if not (set_ups := project.record.set_ups):
        return []
    official = project.record.set_up(set_ups[-1].number).options
    own = official_options(project.options, project.inputs.portfolio)
    tried = own if keys is None else {**official, **{key: own.get(key, "") for key in keys}}
    shock = official_settings()["stress.shock"]

    def moves(options: Options) -> str:
        return listed([in_words(parse_shock(text)) for text in shock.read(options.get(shock.key, ""))]) or "none"

    return [
        (title, moves(official), moves(tried)) if title == shock.title else (title, old, new)
        for title, old, new in setting_differences(official, tried)
    ]


def back_to_official(project: Project) -> dict[str, str]:
    """The project's settings, with the official ones in place of those that are being explored."""
    if not (set_ups := project.record.set_ups):
        return dict(project.options)
    others = {key: text for key, text in project.options.items() if key not in official_settings()}
    return {**others, **project.record.set_up(set_ups[-1].number).options}


def put_back(project: Project, keys: Collection[str] | None = None) -> dict[str, str]:
    """The official value of each setting among `keys` that is being explored. A library is work, and is left alone.

    While some cannot be read, they alone are put back, since the others have not been named to the user.
    """
    official, settings = project.official, official_settings()
    if official is None:
        return {}
    own = official_options(project.options, project.inputs.portfolio)
    differing, unreadable = [], []
    for key in settings if keys is None else settings.keys() & set(keys):
        try:
            if settings[key].read(own.get(key, "")) != settings[key].read(official.get(key, "")):
                differing.append(key)
        except InputError:
            unreadable.append(key)
    chosen = unreadable or [key for key in differing if key != LIBRARY]
    return {key: official.get(key, "") for key in settings if key in chosen}
