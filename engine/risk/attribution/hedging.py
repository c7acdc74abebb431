"""The instrument that hedges a series, and the size of it that leaves the least risk."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.job import Job
from engine.market.curves import curve_named, curves
from engine.market.market import Market
from engine.market.meaning import meaning_of
from engine.portfolio.book import Book
from engine.portfolio.sensitivities import Sensitivities
from engine.risk.attribution.diversification import correlations
from engine.risk.attribution.groups import part_of
from engine.risk.attribution.main_run import MainRun
from engine.risk.attribution.trades import Trade
from engine.risk.measures import Sample
from engine.risk.run import ModelRun, factors_held, run_model
from engine.risk.stress.exposures import total_exposures
from engine.risk.stress.links import deviations_of, root_of

# The search runs this far to each side of the hedge of least variance, in sizes that are as risky as the book.
REACH = 1.5
SAMPLED_SIZES, RUN_SIZES = 41, 11
DIGITS = 6  # Of a size, so that the one which is printed is the one that was measured.
NOT_PRICES = ("rate", "credit", "volatility")

Risk = tuple[float, float]  # VaR and ES.


@dataclass(frozen=True)
class Instrument:
    """A swap for a tenor of a curve, a future for a price, and otherwise just the sensitivity that is wanted."""

    factor: str
    kind: Literal["future", "swap", "sensitivity"]
    cells: Trade
    sized_by: str = "quantity"

    def trade(self, size: float) -> Trade:
        return {"type": self.kind, **self.cells, self.sized_by: np.format_float_positional(size, trim="-")}


@dataclass(frozen=True, eq=False)
class Hedge:
    """Added to the book and the trades. `sizes` rise, and include none. Each figure is that of a run with the hedge."""

    instrument: Instrument
    correlation: float
    sizes: Floats
    var: Floats
    es: Floats
    exposure: float  # Of a size of one.

    @property
    def best(self) -> int:
        """The size with the lowest VaR, and of equal ones the smallest."""
        return int(np.lexsort((np.abs(self.sizes), self.var))[0])

    @property
    def trade(self) -> Trade | None:
        return self.instrument.trade(self.sizes[self.best]) if self.sizes[self.best] else None


def instrument_for(market: Market, main: MainRun, wanted: str | None, job: Job) -> Instrument:
    """In the wanted series or curve, or else in the tradable one that explains most of the linear variance."""
    book = main.book
    if wanted and (name := market.proper_name(wanted)):
        return _instrument(market, book, book.history.sources_of(name)[0])
    root = root_of(book.history, main.run.model, job)
    explained = np.abs(total_exposures(root, Sensitivities(book).delta)) * deviations_of(root)
    ranked = [book.history.sources_of(book.history.names[i])[0] for i in np.argsort(-explained, kind="stable")]
    if wanted is None:
        useful = (_instrument(market, book, name) for name in ranked[: max(int(np.count_nonzero(explained)), 1)])
        return next((each for each in useful if each.kind != "sensitivity"), _instrument(market, book, ranked[0]))
    if curve := curve_named(market, wanted):
        return _instrument(market, book, next((name for name in ranked if name in curve[1]), curve[1][-1]))
    raise InputError(f"The market data has no series '{wanted}' to hedge in.", option="what-if.hedge")


def _instrument(market: Market, book: Book, name: str) -> Instrument:
    meaning, column = meaning_of(market, name), market.column(name)
    tenor = next(((c, years) for c, own in curves(market).items() for years, one in own if one == name), None)
    rows = list(zip(book.cells("factor"), book.cells("type"), book.cells("currency"), strict=True))
    levels = market.series[column].content == "levels"
    if tenor and levels and meaning.asset_class == "rate":
        curve, months = tenor[0], 12 * tenor[1]
        known = market.values[market.dates <= np.datetime64(book.history.as_of), column]
        rate = known[np.isfinite(known)][-1:] * meaning.to_decimal
        term = f"{months / 12:g}y" if months % 12 == 0 else f"{months:g}m" if months >= 1 else f"{365 * tenor[1]:.0f}d"
        currency = next((ccy for factor, _, ccy in rows if factor.casefold() == curve.casefold()), meaning.currency)
        coupon = f"{100 * rate[0]:.6g}%" if len(rate) else ""
        return Instrument(name, "swap", {"factor": curve, "expiry": term, "coupon": coupon, "currency": currency or ""})
    if meaning.asset_class in NOT_PRICES:
        return Instrument(name, "sensitivity", {"factor": name}, "delta")
    quoted = (ccy for factor, kind, ccy in rows if market.find(factor) == column and kind != "sensitivity")
    # A series of returns has no price by which to count units.
    return Instrument(name, "future", {"factor": name, "currency": next(quoted, "")}, "quantity" if levels else "value")


def best_hedge(main: MainRun, whole: Book, instrument: Instrument, job: Job) -> Hedge | None:
    """`whole` is the book of `main`, and then a size of one. None if either does not move."""
    last = np.arange(len(whole.places)) == len(main.book.places)
    book, unit_book, model = part_of(whole, ~last), part_of(whole, last), main.run.model
    shared = main
    if whole.history.digest != main.book.history.digest:
        like = book if factors_held(book) else None
        shared = MainRun(book, main.request, run_model(book, model, main.request, job.part(0, 0.15), like))
    run, unit = shared.run, shared.alone(unit_book, job.part(0.15, 0.3))
    if not unit.outcome.deviation or not run.outcome.deviation:
        return None
    correlation = float(np.nan_to_num(correlations([book, unit_book], [run, unit], job)[0, 1]))
    ratio = run.outcome.deviation / unit.outcome.deviation

    def sizes(count: int) -> Floats:
        return ratio * (np.linspace(-REACH, REACH, count) - correlation)

    def by_a_run(size: float) -> Risk:
        (estimate, *_) = run_model(_sized(whole, size), model, main.request, job.part(0.6, 0.6)).estimates
        return estimate.var, estimate.es

    found: dict[float, Risk] = {}
    if quickly := _by_adding(run, unit, main.estimate.confidence, job):
        sketch = _search(quickly, sizes(SAMPLED_SIZES))
        found = {size: by_a_run(size) for size in _lowest(sketch)}
        # A model that looks at the book, as `filtered` does, gives a hedged one other scenarios.
        if all(np.allclose(risk, sketch[size], 1e-6, 1e-9 * abs(main.estimate.var)) for size, risk in found.items()):
            found = sketch | found
    if len(found) < RUN_SIZES:
        found |= {size: by_a_run(size) for size in _rounded(sizes(RUN_SIZES)) if size not in found}
    found[0.0] = main.estimate.var, main.estimate.es
    var, es = np.array([found[size] for size in sorted(found)]).T
    delta = Sensitivities(unit_book).delta
    exposure = delta.sum() if instrument.kind == "swap" else whole.exposure(delta, instrument.factor)
    return Hedge(instrument, correlation, np.array(sorted(found)), var, es, float(exposure))


def _by_adding(run: ModelRun, unit: ModelRun, confidence: float, job: Job) -> Callable[[float], Risk] | None:
    """The risk with a hedge of any size, from scenarios that are priced already."""
    book, hedge = run.outcome, unit.outcome
    if not (isinstance(book, Sample) and isinstance(hedge, Sample)):
        return None

    def risk(size: float) -> Risk:
        job.progress(0.5, "Sizing the hedge")
        sample = Sample(book.pnl + size * hedge.pnl, book.weights, book.rule, book.tilted)
        return sample.var(confidence) * run.scale, sample.es(confidence) * run.scale

    return risk


def _search(risk: Callable[[float], Risk], sizes: Floats) -> dict[float, Risk]:
    """At those sizes, and more closely round the best."""
    found = {size: risk(size) for size in _rounded(sizes)}
    nearby = np.add.outer(list(_lowest(found)), (sizes[1] - sizes[0]) * np.linspace(-0.9, 0.9, 10))
    return found | {size: risk(size) for size in _rounded(nearby.ravel())}


def _lowest(found: dict[float, Risk]) -> set[float]:
    return {min(found, key=lambda size: found[size][measure]) for measure in (0, 1)}


def _rounded(sizes: Floats) -> list[float]:
    return [float(f"{size:.{DIGITS}g}") for size in sizes.tolist()]


def _sized(whole: Book, size: float) -> Book:
    last = len(whole.places) - 1
    sleeves = (
        replace(s, units=np.where(s.members == last, size * s.units, s.units)).priced_at(s.prices)
        if last in s.members
        else s
        for s in whole.sleeves
    )
    return replace(whole, sleeves=tuple(sleeves))
