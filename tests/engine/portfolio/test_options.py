"""European, Merton and barrier prices, against QuantLib's analytic engines unless another source is named."""

import numpy as np
import pytest
import QuantLib as ql
from pytest import approx
from scipy.stats import norm

from engine.portfolio.greeks import FIGURES, greeks
from engine.portfolio.instruments.merton import merton
from engine.portfolio.table import WORDS
from tests.pricing import OPTION, book_with, fault, figures, pnl, quantlib_option, random_options, value

STYLES = [{}, {"style": "american"}, {"barrier": 60, "barrier_type": "down-out"}]
SPREAD = {**OPTION, "factor": "Calendar spread", "strike": -1.5, "volatility": "3 points", "underlying_type": "future"}


def test_european_prices_and_greeks():
    rows = random_options(60, underlying_type="")
    for row, own in zip(rows, greeks(book_with(*rows)), strict=True):
        ours, theirs = dict(zip(FIGURES, own, strict=True)), quantlib_option(row)
        assert ours["value"] == approx(theirs.NPV(), abs=1e-10)
        assert (ours["delta"], ours["cash_delta"] / 100) == approx([theirs.delta()] * 2, abs=1e-4)
        assert ours["gamma"] == approx(theirs.gamma() * 100, rel=1e-3, abs=1e-5)
        assert (ours["vega"], ours["rho"]) == approx((theirs.vega() / 100, theirs.rho() / 1e4), abs=1e-5)
        tomorrow = quantlib_option({**row, "expiry": f"{int(row['expiry'][:-1]) - 1}d"})
        assert ours["theta"] == approx(tomorrow.NPV() - theirs.NPV(), abs=1e-10)


def test_an_option_on_a_future_is_black_76():
    row = {**OPTION, "underlying_type": "future", "strike": 95}
    own = figures(row)
    assert own["value"] == approx(ql.blackFormula(ql.Option.Put, 95, 100, 0.2, np.exp(-0.05)))
    assert own["rho"] == approx(-own["value"] * 1e-4, rel=1e-4)


@pytest.mark.parametrize("style", STYLES)
def test_an_option_is_worth_its_payoff_at_expiry(style):
    assert value({**OPTION, **style, "strike": 110, "expiry": "0d"}) == approx(10)
    book = book_with({**OPTION, **style, "expiry": "1d"})
    assert pnl(book, 2 / 365, A=np.log(0.9)) + book.values.sum() == approx(10)


@pytest.mark.parametrize("style", STYLES)
def test_no_volatility_and_far_strikes(style):
    own = figures({**OPTION, **style, "strike": 90, "volatility": 0})
    assert (own["value"], own["delta"]) == (0, 0)
    assert value({**OPTION, **style, "type": "call", "volatility": 0}) == approx(100 - 100 * np.exp(-0.05))
    assert value({**OPTION, **style, "type": "call", "strike": 1e7}) == approx(0, abs=1e-12)
    book = book_with({**OPTION, **style, "type": "call"})
    assert np.isfinite([pnl(book, A=move) for move in (-150, 150)]).all()


@pytest.mark.parametrize("kind", WORDS["barrier_type"])
def test_barrier_prices(kind):
    rows = random_options(50, 1, barrier=92 if kind.startswith("down") else 109, barrier_type=kind)
    assert book_with(*rows).values == approx([quantlib_option(row).NPV() for row in rows], abs=1e-8)


def test_a_barrier_that_is_crossed_stays_crossed():
    crossed = {**OPTION, "barrier": 101}
    out, into = (book_with({**crossed, "barrier_type": kind}) for kind in ("down-out", "down-in"))
    assert (out.values.sum(), pnl(out, A=0.05)) == (0, 0)
    assert pnl(into, A=0.05) == approx(pnl(book_with(OPTION), A=0.05))
    assert "knocked out" in out.findings[0].message and "knocked in" in into.findings[0].message


def test_a_scenario_past_the_barrier_knocks_it_out():
    book = book_with({**OPTION, "barrier": 95, "barrier_type": "down-out"})
    assert pnl(book, A=-0.06) == approx(-book.values.sum())


def test_with_no_volatility_the_forward_decides_the_barrier():
    call = {**OPTION, "type": "call", "strike": 90, "volatility": 0, "barrier_type": "up-out"}
    assert value({**call, "barrier": 104}) == 0
    assert value({**call, "barrier": 106}) == approx(100 - 90 * np.exp(-0.05))


def test_the_normal_model():
    book = book_with(SPREAD)
    assert book.values.sum() == approx(ql.bachelierBlackFormula(ql.Option.Put, -1.5, -2, 3, np.exp(-0.05)))
    assert "normal model" in book.findings[0].message
    share = {**SPREAD, "factor": "Crack spread", "strike": 9, "volatility": "30%"}
    assert value(share) == approx(ql.bachelierBlackFormula(ql.Option.Put, 9, 10, 3, np.exp(-0.05)))
    assert fault({**SPREAD, "volatility": "30%"})[0] == fault({**OPTION, "volatility": "3 points"})[0] == "volatility"


@pytest.mark.parametrize(("kind", "barrier"), [("down-out", -5), ("up-out", 1)])
@pytest.mark.parametrize("right", ["call", "put"])
def test_normal_barriers_against_a_brownian_bridge(kind, barrier, right):
    """The payoff, weighted by the chance that a path to each final level stays clear."""
    final = np.linspace(-30, 30, 600_001)
    clear = np.maximum(-np.expm1(-2 * (barrier + 2) * (barrier - final) / 9), 0)
    payoff = np.maximum((final + 1.5) * (1 if right == "call" else -1), 0)
    expected = np.exp(-0.05) * np.trapezoid(payoff * clear * norm.pdf(final, -2, 3), final)
    assert value({**SPREAD, "type": right, "barrier": barrier, "barrier_type": kind}) == approx(expected, abs=1e-7)


def test_merton_against_the_bates_model_with_a_still_variance():
    row, variance = {**OPTION, "strike": 85, "volatility": 0.15}, 0.15**2 - 2 * 0.05**2

    def engine(process):
        curves = process.riskFreeRate(), process.dividendYield(), process.stateVariable()
        return ql.BatesEngine(
            ql.BatesModel(ql.BatesProcess(*curves, variance, 1, variance, 1e-4, 0, 2, -0.00125, 0.05))
        )

    book = book_with(row, merton_intensity=2, merton_jump_size=0.05)
    assert book.values.sum() == approx(quantlib_option(row, engine=engine).NPV(), abs=1e-6)
    assert "Merton" in book.findings[0].message


def test_merton_keeps_parity_however_many_jumps():
    call, put = (
        merton(np.array(s), np.array(100.0), np.array(90.0), np.array(0.4), np.array(10.0), 50, 0.05) for s in (1, -1)
    )
    assert call - put == approx(10, abs=1e-9)


def test_merton_says_where_it_does_not_apply():
    assert fault({**OPTION, "volatility": 0.05}, merton_intensity=2)[0] == "volatility"
    assert "without Merton" in book_with({**OPTION, "style": "american"}, merton_intensity=2).findings[0].message


@pytest.mark.parametrize("style", [{}, {"style": "american"}, {"barrier": 90, "barrier_type": "down-in"}])
def test_implied_volatility_recovers_the_one_that_quantlib_priced_with(style):
    row = {**OPTION, **style, "volatility": 0.27}
    own = figures({**row, "volatility": "", "price": quantlib_option(row).NPV()})
    assert own["volatility"] == approx(0.27, abs=1e-5)


def test_implied_volatility_in_the_other_models():
    assert value({**SPREAD, "volatility": "", "price": 1.7}) == approx(1.7)
    assert value({**OPTION, "volatility": "", "price": 7}, merton_intensity=2) == approx(7)
    assert figures({**OPTION, "style": "american", "strike": 130, "volatility": "", "price": 30})["value"] == approx(30)


@pytest.mark.parametrize(
    ("terms", "said"),
    [
        ({"strike": 130, "price": 20}, "below 23.6598"),
        ({"price": 96}, "above 95.12"),
        ({"price": -1}, "below"),
        ({"price": 1, "barrier": 80, "barrier_type": "down-out"}, "more than one"),
    ],
)
def test_a_premium_that_no_single_volatility_gives(terms, said):
    column, message = fault({**OPTION, "volatility": "", **terms})
    assert column == "price" and said in message


@pytest.mark.parametrize(("series", "said"), [("VIX", "in percent"), ("IV", "in decimals")])
@pytest.mark.parametrize("style", STYLES)
def test_a_volatility_series_is_a_factor(series, said, style):
    book = book_with({**OPTION, **style, "volatility": series})
    expected = quantlib_option({**OPTION, **style, "volatility": 0.2 * np.exp(0.33)}, 100 * np.exp(-0.04)).NPV()
    assert book.values.sum() + pnl(book, A=-0.04, **{series: 0.33}) == approx(expected, abs=1e-4)
    assert said in book.findings[0].message
    assert figures({**OPTION, **style, "volatility": series}) == approx(figures({**OPTION, **style}), rel=1e-3)
