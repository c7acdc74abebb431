import numpy as np
import pytest
from pytest import approx

from engine.core.errors import InputError
from engine.core.progress import no_pause
from engine.market.market import Market
from engine.models.lean import MOST_SOLVED_DIRECTLY, ridge_slopes
from engine.models.scenarios import Drawing
from engine.portfolio.table import Portfolio
from engine.project.demo import demo_project
from engine.risk.desk import Desk
from tests.desks import PUT, desk_at_100, desk_of, estimate, levels_from, market_of, risk, spots
from tests.engine.models.test_historical import ewma
from tests.leaning import CHANGES, DESK, VALUES

WINDOW = 2500


def blend(changes):
    parts = {0.88: 0.4, 0.97: 0.4, 0.999: 0.2}
    return np.sqrt(sum(w * ewma(changes**2, decay, np.mean(changes[:250] ** 2, axis=0)) for decay, w in parts.items()))


def documented():
    """The manual's steps, day by day: the scenarios of step 3, the slopes, the past leans and tomorrow's trends."""
    x, sigma, s = CHANGES, blend(CHANGES), blend((CHANGES @ VALUES)[:, None])
    z = (x / sigma[:-1])[-WINDOW:]
    axes = np.linalg.svd(z, full_matrices=False)[2]
    scores = z @ axes.T
    average = np.mean(scores**2, axis=0)
    spread = np.sqrt(0.25 * ewma(scores**2, 0.85, average) + 0.75 * average)
    scenarios = ((scores * spread[-1] / spread[:-1]) @ axes * sigma[-1] + (x * s[-1] / s[:-1])[-WINDOW:]) / 2
    trends = [np.zeros(3)]
    for move in np.clip(x / sigma[:-1], -4, 4):
        trends.append(0.8 * trends[-1] + 0.6 * move)
    past = np.array(trends[-WINDOW - 1 : -1])
    book = np.clip(x @ VALUES / s[:-1, 0], -4, 4)[-WINDOW:]
    roots = np.sqrt(np.abs(VALUES) * sigma[-1] / (np.abs(VALUES) @ sigma[-1]))
    design = np.vstack([past * roots, np.sqrt(250) * np.eye(3)])
    targets = [np.r_[side(book, 0) ** 2 - 0.5, 0, 0, 0] for side in (np.minimum, np.maximum)]
    slopes = np.array([np.linalg.lstsq(design, target)[0] * roots for target in targets])
    return scenarios, slopes, np.clip(past @ slopes.T, -0.5, 0.5), trends[-1]


def test_both_tails_match_the_documented_formula():
    scenarios, slopes, past, trends = documented()
    sides = (scenarios @ VALUES >= 0).astype(int)
    leans = np.clip(slopes @ trends, -0.5, 0.5)[sides] - past[np.arange(WINDOW), sides]
    pnl = np.expm1(scenarios * np.exp(leans)[:, None]) @ VALUES
    assert risk(DESK, model="adaptive").runs[0].outcome.pnl == approx(pnl, rel=1e-3, abs=5)


def test_paths_match_the_documented_formula():
    scenarios, slopes, past, trends = documented()
    sigma, drawing = blend(CHANGES), Drawing(200, 7, 4)
    z = (CHANGES / sigma[:-1])[-WINDOW:]
    rng, decays = drawing.generator(0), np.array([[0.88], [0.97], [0.999]])
    drawn = np.array([rng.choice(WINDOW, drawing.count) for _ in range(drawing.horizon)])
    start = np.array([ewma(CHANGES**2, d, np.mean(CHANGES[:250] ** 2, axis=0))[-1] for d in decays[:, 0]])
    totals = np.zeros((drawing.count, 3))
    for total, days in zip(totals, drawn.T, strict=True):
        parts, lean = start, slopes @ trends
        for elapsed, day in enumerate(days):
            own = np.sqrt(np.array([0.4, 0.4, 0.2]) @ parts)
            change = own * (z[day] + 0.94**elapsed * (scenarios[day] / sigma[-1] - z[day]))
            side = int(change @ VALUES >= 0)
            change = np.clip(change * np.exp(np.clip(lean[side], -0.5, 0.5) - past[day, side]), -10 * own, 10 * own)
            lean = 0.8 * lean + 0.6 * slopes @ np.clip(change / own, -4, 4)
            parts = decays * parts + (1 - decays) * change**2
            total += change
    made = risk(DESK, model="adaptive", horizon=4, scenarios=200, seed=7).runs[0].simulated.scenarios
    assert approx(totals, rel=1e-3, abs=1e-5) == made.draw(0, no_pause).T
    assert approx(totals, rel=1e-3, abs=1e-5) == made.draw(0, no_pause).T  # No path's lean is left for the next.


def test_a_broken_peg_gives_the_values_of_an_independent_prototype():
    """It takes the book as wholly linear. Here the curvature of log changes counts as gamma, worth 0.3% on that day."""
    franc = Desk(demo_project().inputs.desk().market, Portfolio.of([{"factor": "EURCHF", "value": 1e6}]))
    after = estimate(franc, model="adaptive", base="CHF", as_of="2015-01-16")
    assert (after.var, after.es) == approx((158_718, 191_687), rel=4e-3)
    assert estimate(franc, model="adaptive", base="CHF", as_of="2017-01-16").var == approx(7583, rel=2e-4)


def test_a_long_book_risks_more_after_a_fall_than_after_the_same_rise():
    def after(move, **flags):
        return estimate(desk_of(np.vstack([CHANGES, np.full((3, 3), move)]), spots(1e6, 1e6, 1e6)), **flags).var

    assert after(-0.015, model="adaptive") > 1.3 * after(0.015, model="adaptive")
    assert after(-0.015) == approx(after(0.015), rel=0.01)


def test_a_negligible_position_does_not_dilute_the_lean():
    alone, beside = (
        estimate(desk_of(CHANGES, spots(1e6, size, size)), model="adaptive", component_filter=0) for size in (0, 1)
    )
    assert beside.var == approx(alone.var, rel=1e-4)


def test_the_lean_fades_out_on_a_book_that_is_all_gamma():
    desk = desk_at_100({"type": "sensitivity", "factor": "A", "delta": 0.01, "gamma": -1000})
    assert estimate(desk, model="adaptive").var == approx(estimate(desk, model="adaptive", lean=0).var, rel=1e-4)
    desk = desk_at_100(PUT)
    assert estimate(desk, model="adaptive").var != approx(estimate(desk, model="adaptive", lean=0).var, rel=1e-3)


def test_many_factors_are_solved_as_exactly_as_a_few():
    rng, count = np.random.default_rng(0), 2 * MOST_SOLVED_DIRECTLY
    trends, targets = rng.normal(size=(300, count)) + rng.normal(size=(300, 1)), rng.normal(size=(2, 300))
    scales = np.sqrt(rng.dirichlet(np.ones(count))) * (np.arange(count) > 5)
    design = trends * scales
    expected = np.linalg.solve(design.T @ design + 250 * np.eye(count), design.T @ targets.T).T * scales
    assert ridge_slopes(trends, targets, scales) == approx(expected, rel=1e-8, abs=1e-15)


def test_a_late_series_shortens_the_window_as_far_as_the_default_models():
    def late(days) -> Market:
        levels = levels_from(CHANGES[:, 1])
        levels[: -days - 1] = np.nan
        return market_of({"A": levels_from(CHANGES[:, 0]), "EURUSD": levels})

    book = Portfolio.of([*spots(1e6), {"factor": "EURUSD", "value": 1e6}])
    result = risk(Desk(late(1200), book), model="adaptive")
    assert len(result.runs[0].outcome.pnl) == 1200 and "window-not-filled" in [f.code for f in result.findings]
    with pytest.raises(InputError, match="where 1,000 are needed"):
        risk(Desk(late(900), book), model="adaptive")
