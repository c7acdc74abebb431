"""Measures a book against its limits, each on its own terms."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from engine.core.corrections import Correction
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.settings import SETTING_UNUSED
from engine.core.wording import percent
from engine.market.curves import curve_named
from engine.market.market import Market
from engine.portfolio.book import Book
from engine.portfolio.grading import graded
from engine.portfolio.sensitivities import Sensitivities
from engine.risk.attribution.groups import book_path, book_tree, grouped, in_book, part_of
from engine.risk.attribution.main_run import MainRun
from engine.risk.attribution.standalone import Standalone, standalone
from engine.risk.checks.positions import VEGA_LEFT_OUT
from engine.risk.desk import Desk
from engine.risk.limits.basis import other_terms, request_for
from engine.risk.limits.terms import MEASURES, OPTION, TAIL_MEASURES, Limit, parse_limit
from engine.risk.measures import check_count
from engine.risk.prepare import history_findings, open_book
from engine.risk.request import RiskRequest
from engine.risk.run import ModelRun
from engine.risk.stress.exposures import exposures
from engine.risk.stress.links import market_of, root_of, widened
from engine.risk.stress.units import tenor_basis_points

NEAR = 0.9  # Of a limit, from where it is worth a finding.

LIMIT_BOOK_NOT_HELD = Code("limit-book-not-held", "serious", "A limit is on a book that holds no position.")

BOOK_ALONE = Correction(
    "book-alone",
    2,
    "A book's VaR and ES against its limit are those of a run of that book alone. They were measured on the scenarios "
    "of all positions, which other books' holdings shape.",
)
OWN_TAIL = Correction(
    "limit-own-tail",
    2,
    "Under importance sampling or a wanted precision, a limit's scenarios are drawn for its own confidence. They were "
    "those drawn for the run's.",
)


@dataclass(frozen=True)
class Usage:
    limit: Limit
    name: str
    used: float  # An exposure keeps its sign, and its limit holds on both sides.
    # What it was measured with. None is what the measure has no use for, or a book with no currency.
    base: str | None = None
    model: str | None = None
    confidence: float | None = None
    horizon: int | None = None
    as_the_run: bool = True  # Whether those are the settings of the run that it is shown with.
    findings: tuple[Finding, ...] = ()  # Of its own run, where that was another.
    doubts: tuple[Finding, ...] = ()  # Serious for this limit, though they may be trifles for the whole book.
    other_terms: str = ""  # In words, those that are not the run's.

    @property
    def utilisation(self) -> float:
        return (self.used if self.limit.measure in TAIL_MEASURES else abs(self.used)) / self.limit.amount

    @property
    def breached(self) -> bool:
        # A position of exactly the limit must not breach it by the rounding of its delta.
        return self.utilisation > 1 + 1e-7


def check_limits(desk: Desk, main: MainRun, job: Job) -> tuple[Usage, ...]:
    """`main` is the desk's run, which serves the limits that share its terms."""
    texts = list(dict.fromkeys(main.request.limits.limit))
    # A limit's VaR so far must not be shown as the run's.
    quiet = replace(job, progress=lambda fraction, stage, interim=None: job.progress(fraction, "Measuring limits"))

    held = {path.casefold() for path in book_tree(grouped(main.book, "book")[0])} if texts else set()

    @cache
    def greeks(book: Book, path: str) -> Sensitivities:
        return Sensitivities(part_of(book, in_book(book, path, OPTION)) if path else book)

    def measured(limit: Limit, job: Job) -> Usage:
        request, book = request_for(limit, main.request), main.book
        if limit.book and book_path(limit.book).casefold() not in held:
            return _unused(limit, request, book)
        if (
            request.valuation.base not in (None, book.base)
            or request.valuation.changes != main.request.valuation.changes
        ):
            book = open_book(desk, replace(request.valuation, as_of=book.history.as_of), job.part(0, 0.1))
        if limit.measure in TAIL_MEASURES:
            usage = _tail_usage(limit, desk, request, book, main, job.part(0.1, 1))
            return replace(usage, other_terms=other_terms(limit, main.request, main.book.base))
        usage = _factor_usage(limit, market_of(desk, book), greeks(book, limit.book), request, job.part(0.1, 1))
        return replace(usage, as_the_run=book is main.book and usage.model in (None, main.run.model.name))

    usages = []
    for index, text in enumerate(texts):
        try:
            usages.append(measured(parse_limit(text), quiet.step(index, len(texts))))
        except InputError as error:
            raise InputError(f"The limit '{text}' cannot be measured. {error}", option=OPTION) from None
    return tuple(usages)


def limit_findings(usages: Sequence[Usage], book: Book, shown: Sequence[Finding] = ()) -> tuple[Finding, ...]:
    """What is `shown` as serious already is not said again, nor is anything said for a second limit."""
    findings = list(graded([finding for usage in usages for finding in usage.findings], book) if usages else ())
    said = {(f.code, subject) for f in shown if f.severity == "serious" for subject in f.subjects or [""]}
    for doubt in (doubt for usage in usages for doubt in usage.doubts):
        if not (own := {(doubt.code, subject) for subject in doubt.subjects or [""]}) <= said:
            findings.append(doubt)
            said |= own
    return tuple(findings)


def _unused(limit: Limit, request: RiskRequest, book: Book) -> Usage:
    """Serious, since a book that was only renamed has slipped its limit."""
    doubt = LIMIT_BOOK_NOT_HELD(
        f"A limit is on the book '{limit.book}', which holds no position, so none of it is used. If the book has "
        "another name now, set the limit on that. If it is gone, remove the limit.",
        [limit.book],
    )
    usage = Usage(limit, f"{MEASURES[limit.measure]}: {limit.qualifier}", 0.0, request.valuation.base or book.base)
    if limit.measure in TAIL_MEASURES:
        (level,), model = request.simulation.confidence, request.models.models[0].name
        name = f"{MEASURES[limit.measure]} {percent(level)}"
        usage = replace(usage, name=name, model=model, confidence=level, horizon=request.simulation.horizon)
    return replace(usage, doubts=(doubt,))


def _tail_usage(limit: Limit, desk: Desk, request: RiskRequest, book: Book, main: MainRun, job: Job) -> Usage:
    model, simulation, shown = request.models.models[0], request.simulation, main.request.simulation
    (confidence,) = simulation.confidence
    chosen = in_book(book, limit.book, OPTION) if limit.book else np.ones(len(book.places), bool)
    alike = book is main.book and model == main.run.model and replace(simulation, confidence=shown.confidence) == shown
    alike = alike and request.valuation.ageing == main.request.valuation.ageing
    aimed = (shown.sampling == "importance" or shown.precision) and shown.confidence != simulation.confidence
    if alike and not (aimed and OWN_TAIL.applies()) and chosen.all():
        found = _read_off(main.run, confidence)
    elif alike and not chosen.all() and not BOOK_ALONE.applies():
        found = _read_off(main.alone(part_of(book, chosen), job), confidence)
    else:
        found = standalone(desk, request, book, chosen, job, check=True)
    name, used = f"{MEASURES[limit.measure]} {percent(confidence)}", found.var if limit.measure == "var" else found.es
    place = f"The limit on {limit.book or 'all positions'}"
    own = (f for f in found.findings if f not in main.run.findings and f.code != SETTING_UNUSED.name)
    findings = tuple(finding.within(place) for finding in own)
    # Fixed volatilities are among the terms on which the limit was set.
    doubts = tuple(finding.within(place) for finding in found.doubts if finding.code != VEGA_LEFT_OUT.name)
    as_the_run = alike and confidence in shown.confidence
    return Usage(limit, name, used, book.base, model.name, confidence, simulation.horizon, as_the_run, findings, doubts)


def _read_off(run: ModelRun, confidence: float) -> Standalone:
    if run.simulated:
        check_count(run.simulated.scenarios.count, confidence, OPTION)
    return Standalone(run.outcome.var(confidence) * run.scale, run.outcome.es(confidence) * run.scale)


def _factor_usage(limit: Limit, market: Market, greeks: Sensitivities, request: RiskRequest, job: Job) -> Usage:
    model = request.models.models[0]
    name, series = _series(limit, market)
    history = greeks.book.history
    held = [history.names.index(one) for one in series if one in history.names]
    if limit.measure == "total-exposure":
        wider = widened(market, greeks.book, series, request.valuation.changes)
        history_findings(wider, model)  # Refuses a further series that cuts the window short.
        used = exposures(wider, root_of(wider, model, job), greeks.delta).total[wider.names.index(name)]
    elif limit.measure == "pv01":
        if (history.kinds[held] != "absolute").any():
            raise InputError(f"{name} is not a yield or a spread. Limit its exposure instead.", option=OPTION)
        used = greeks.delta[held] @ tenor_basis_points(history, held)
    else:
        used = greeks.book.exposure(greeks.delta, name)
    modelled = model.name if limit.measure == "total-exposure" else None
    return Usage(limit, f"{MEASURES[limit.measure]}: {name}", float(used), greeks.book.base, modelled)


def _series(limit: Limit, market: Market) -> tuple[str, list[str]]:
    if name := market.proper_name(limit.qualifier):
        return name, [name]
    if curve := curve_named(market, limit.qualifier):
        if limit.measure != "pv01":
            raise InputError(f"{curve[0]} is a curve. Limit its pv01, or name one tenor.", option=OPTION)
        return curve
    raise InputError(f"The market data has no series '{limit.qualifier}'. Correct the name.", option=OPTION)
