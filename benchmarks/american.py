"""1,000 American options over 10,000 scenarios, against QuantLib repricing each option in each scenario."""

import time
from typing import Any

import numpy as np
import QuantLib as ql

from benchmarks.timing import report, seconds
from engine.analyses.catalogue import analysis
from engine.core.arrays import Floats
from engine.core.job import Job
from engine.core.wording import counted
from engine.market.market import Market, SeriesInfo
from engine.portfolio.book import Book
from engine.portfolio.table import Portfolio
from engine.risk.desk import Desk
from engine.risk.prepare import open_book

OPTIONS, FACTORS, SCENARIOS, DAYS = 1000, 20, 10_000, 1200
SAMPLED_SCENARIOS = {"fast": 10, "accurate": 3, "highPrecision": 1}  # By QuantLib's scheme.
TODAY = ql.Date(1, 1, 2025)


def american_desk() -> Desk:
    rng = np.random.default_rng(1996)
    changes = 0.008 * (rng.standard_t(5, (DAYS, 1)) + rng.standard_t(5, (DAYS, FACTORS)))
    levels = 100 * np.exp(changes.cumsum(axis=0) - changes.sum(axis=0))
    dates = np.busday_offset(np.datetime64("2020-01-01"), np.arange(DAYS))
    market = Market(dates, tuple(SeriesInfo(f"S{factor:02}") for factor in range(FACTORS)), levels)
    rows = [
        {
            "type": rng.choice(["call", "put"]),
            "style": "american",
            "factor": market.names[option % FACTORS],
            "quantity": rng.choice([1, -1], p=[0.4, 0.6]) * rng.lognormal(),
            "strike": 100 * rng.lognormal(0, 0.1),
            "expiry": f"{rng.choice([30, 91, 182, 365], p=[0.4, 0.3, 0.2, 0.1])}d",
            "volatility": rng.uniform(0.15, 0.4),
            "rate": 0.05,
            "dividend_yield": rng.uniform(0.01, 0.06),
        }
        for option in range(OPTIONS)
    ]
    return Desk(market, Portfolio.of(rows))


def quantlib_prices(book: Book, spots: Floats, scheme: Any) -> tuple[Floats, float]:
    """Options × scenarios, and the seconds spent repricing. Setting the options up is not counted."""
    ql.Settings.instance().evaluationDate = TODAY
    count, prices, spent = ql.Actual365Fixed(), np.empty(spots.shape), 0.0
    columns = ("type", "strike", "expiry", "volatility", "rate", "dividend_yield")
    for row, (kind, strike, expiry, volatility, *rates) in enumerate(zip(*map(book.cells, columns), strict=True)):
        spot = ql.SimpleQuote(100.0)
        rate, dividends = (ql.YieldTermStructureHandle(ql.FlatForward(TODAY, float(own), count)) for own in rates)
        flat = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), float(volatility), count))
        payoff = ql.PlainVanillaPayoff(ql.Option.Call if kind == "call" else ql.Option.Put, float(strike))
        option = ql.VanillaOption(payoff, ql.AmericanExercise(TODAY, TODAY + int(expiry[:-1])))
        process = ql.BlackScholesMertonProcess(ql.QuoteHandle(spot), dividends, rate, flat)
        option.setPricingEngine(ql.QdFpAmericanEngine(process, scheme))
        start = time.perf_counter()
        for scenario, level in enumerate(spots[row].tolist()):
            spot.setValue(level)
            prices[row, scenario] = option.NPV()
        spent += time.perf_counter() - start
    return prices, spent


def main() -> None:
    desk, var = american_desk(), analysis("var")
    options = {"model.model": "mixture-copula", "simulation.scenarios": str(SCENARIOS)}
    stamps: list[float] = []

    def stamp(fraction: float, stage: str, interim: object = None) -> None:
        stamps.append(time.perf_counter())

    def run(**more: str) -> dict[str, Any]:
        stamps.clear()
        return dict(var.document(desk, options | more, Job(stamp, workers=1)).figures["results"][0])

    ours = seconds(run)
    report(f"Whole run: {OPTIONS:,} options, {SCENARIOS:,} scenarios, one worker", f"{ours:.2f} s")
    report("Longest wait for a chance to cancel", f"{np.diff(stamps).max():.2f} s", "under 0.5 s")
    grid, full = run(), run(**{"simulation.revaluation": "full"})
    report("Error of the grid in VaR and ES", f"{max(abs(grid[m] / full[m] - 1) for m in ('var', 'es')):.1e}", "1e-3")
    book = open_book(desk, var.request(options).valuation, Job())
    for name, count in SAMPLED_SCENARIOS.items():
        spots = 100 * np.exp(np.random.default_rng(0).normal(0, 0.03, (OPTIONS, count)))
        prices, spent = quantlib_prices(book, spots, getattr(ql.QdFpAmericanEngine, f"{name}Scheme")())
        theirs = spent * SCENARIOS / count
        what = f"QuantLib's {name} scheme, timed on {counted(count, 'scenario')}"
        report(what, f"{theirs:,.0f} s: we are {theirs / ours:,.0f}× as fast", "100×")
    errors = np.abs(book.sleeves[0].pricer.prices([spots], 0.0) - prices) / np.maximum(prices, 0.01)
    report("Largest error in a price, against the last (floor 0.01)", f"{errors.max():.1e}", "1e-3")


if __name__ == "__main__":
    main()
