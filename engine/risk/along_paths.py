"""Takes a model's scenarios along a book's route, and says what is missed where there is no path to follow."""

import itertools
import math
import zlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from engine.core.arrays import Flags, Floats, Integers
from engine.core.findings import CAUTION_EFFECT, Code, Cure, Finding
from engine.core.progress import Pause
from engine.core.wording import listed
from engine.market.axis import ChangeAxis, all_changes
from engine.market.history import ENOUGH_CHANGES
from engine.models.scenarios import Scenarios
from engine.portfolio.book import Book, ageing_years
from engine.portfolio.grading import LARGEST_EFFECT
from engine.portfolio.revaluation.exact import exact_revaluer
from engine.portfolio.route import ONE_DAYS_REACH, Route, settling_days, within_reach
from engine.portfolio.sensitivities import Sensitivities
from engine.risk.measures import Sample

LIKELY_REACH = 3.0  # Standard deviations. A barrier further off is touched on under 0.3% of paths.
TRIALS_OF_A_DAY = 32

EXPIRES_IN_HORIZON = Code(
    "expires-in-horizon", "note", "A position expires inside the horizon, and is settled in cash and not rolled."
)
EXPIRY_IGNORED = Code(
    "expiry-ignored",
    "caution",
    "One day is scaled to a horizon that a position does not last.",
    graded=True,
)
BARRIER_UNWATCHED = Code("barrier-unwatched", "caution", "A barrier can be touched unseen.", graded=True)
# What these say of one horizon, they also say of any longer one.
GROWING_WITH_THE_HORIZON = (EXPIRES_IN_HORIZON.name, EXPIRY_IGNORED.name)


def along(route: Route, scenarios: Scenarios, seed: int) -> Scenarios:
    """The same scenarios, with the rows that the route adds."""
    if route.direct:
        return scenarios

    def draw(block: int, pause: Pause) -> Floats:
        def chances(count: int, factor: int) -> Floats:
            # A stream apart from the model's and named by the factor, so that no other position can shift it.
            key = block, zlib.crc32(route.book.history.with_crosses.names[factor].encode())
            return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key)).random(count)

        if scenarios.walk:
            totals = scenarios.walk(block, pause)
            first = next(totals)
            return route.rows(itertools.chain([first], totals), partial(chances, first.shape[1]))
        draws = scenarios.draw(block, pause)
        rows = route.rows([all_changes(scenarios.axis, draws)], partial(chances, draws.shape[1]))
        rows[: len(draws)] = draws
        return rows

    return replace(scenarios, draw=draw, axis=route.axis(scenarios.axis), walk=None)


def expiry_findings(book: Book, horizon: int, years: float) -> Iterator[Finding]:
    """For a result that follows paths."""
    if ids := _ids(book, _days(book, horizon, years) < horizon):
        yield EXPIRES_IN_HORIZON(
            f"{listed(ids)}: settled in cash on expiry, inside the horizon, and the rest of the book runs on. For a "
            "hedge that will be rolled, enter the later expiry.",
            ids,
        )


def pathless_findings(book: Book, horizon: int, ageing: bool, by_paths: str | None) -> Iterator[Finding]:
    """For a result that scales one day to the horizon. `by_paths` is the setting that would follow paths, if any."""
    cure = "Scale by paths (--scaling paths)." if by_paths else "For each day in turn, run a model such as filtered."
    remedies = [Cure("Simulate each day", "paths", by_paths)] if by_paths else []
    days = _days(book, horizon, ageing_years(horizon, book.history) if ageing else 0.0)
    if ids := _ids(book, days < horizon):
        finding = EXPIRY_IGNORED(
            f"{listed(ids)}: counted for all {horizon} days, though expiring sooner, since one day is scaled by the "
            f"square root of time. {cure}",
            ids,
            remedies=remedies,
        )
        yield finding.weighed(_effect_of_expiry(book, days, horizon)) if book.history.today else finding
    if ids := _ids(book, _near_barriers(book, horizon, LIKELY_REACH)):
        yield BARRIER_UNWATCHED(
            f"{listed(ids)}: the barrier is within reach of {horizon} days, which the square root of time cannot "
            f"show. {cure}",
            ids,
            remedies=remedies,
            doubt=0.5,
        )


def _effect_of_expiry(book: Book, days: Integers, horizon: int) -> float:
    """The share by which the linear book's deviation changes once each position counts only while it lasts."""
    terms, changes = Sensitivities(book).linear, book.history.changes[-ENOUGH_CHANGES:]
    ends = np.union1d(days, [horizon])
    deltas = [np.bincount(terms.first, terms.size * (days[terms.member] >= end), changes.shape[1]) for end in ends]
    variances = np.square(changes @ np.transpose(deltas)).mean(axis=0)
    return _share(math.sqrt(variances[0]), math.sqrt(variances @ np.diff(ends, prepend=0) / horizon))


def backtest_findings(book: Book, horizon: int) -> Iterator[Finding]:
    if ids := _ids(book, _near_barriers(book, horizon, LIKELY_REACH)):
        yield BARRIER_UNWATCHED(
            f"{listed(ids)}: the history has only closes, so the forecasts and the P&L alike check the barrier at each "
            "close, and not in between.",
            ids,
            severity="note",
        )


def past_day_findings(
    book: Book, scenarios: Scenarios, years: float, sample: Sample, confidence: float, pause: Pause
) -> Iterator[Finding]:
    """Past days stay as they were, with no highs or lows made up. This weighs the touches that they could hide."""
    near = _near_barriers(book, 1, ONE_DAYS_REACH)
    if not near.any():
        return
    part = replace(book, sleeves=tuple(s.subset(near[s.members]) for s in book.sleeves if near[s.members].any()))
    route, changes = Route(part, 1, years, between_closes=True), scenarios.draw(0, pause)
    if route.direct:
        return
    axis = ChangeAxis(np.ones(len(changes)))
    others = sample.pnl - exact_revaluer(part, axis, years).pnl(changes, pause)
    watched = exact_revaluer(route.book, route.axis(axis), years)
    chances = (np.arange(TRIALS_OF_A_DAY) + 0.5) / TRIALS_OF_A_DAY
    trials = [others + watched.pnl(route.rows([changes], partial(_even, chance)), pause) for chance in chances]
    weights = None if sample.weights is None else np.tile(sample.weights, TRIALS_OF_A_DAY)
    seen, whole = (Sample(np.concatenate(pnl), weights) for pnl in ([sample.pnl] * TRIALS_OF_A_DAY, trials))
    effect = max(_share(seen.var(confidence), whole.var(confidence)), _share(seen.es(confidence), whole.es(confidence)))
    if effect >= CAUTION_EFFECT:
        ids = _ids(book, near)
        yield BARRIER_UNWATCHED(
            f"{listed(ids)}: past days have only closes, so a barrier that is touched and left within the day is not "
            "seen. A Monte Carlo model, such as mixture-copula, allows for that.",
            ids,
        ).weighed(effect, sample.var(confidence))


def _even(chance: float, factor: int) -> Floats:
    return np.array([chance])


def _share(shown: float, right: float) -> float:
    gap = abs(right - shown)
    return gap and gap / max(abs(shown), gap / LARGEST_EFFECT)


def _days(book: Book, horizon: int, years: float) -> Integers:
    days = np.full(len(book.places), horizon)
    for sleeve in book.sleeves:
        days[sleeve.members] = settling_days(sleeve, horizon, years)
    return days


def _near_barriers(book: Book, horizon: int, deviations: float) -> Flags:
    near = np.zeros(len(book.places), bool)
    for sleeve in book.sleeves:
        near[sleeve.members] = within_reach(sleeve, ageing_years(horizon, book.history), deviations)
    return near


def _ids(book: Book, chosen: Flags) -> list[str]:
    return [book.ids[member] for member in np.flatnonzero(chosen).tolist()]
