"""The same economic book has the same risk, however it is written down. Books are drawn from seeds."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from pytest import approx

from engine.market.market import Market, SeriesInfo, join_markets
from engine.portfolio.table import Portfolio
from engine.risk.desk import Desk
from tests.asking import ask
from tests.desks import ending_at, fat_tailed_changes, market_of, risk, weekdays

DAYS = 520
SEEDS = range(2)
PAIRS = "EURUSD", "USDJPY", "GBPUSD"
CURRENCY_OF = {"A": "USD", "B": "EUR", "C": "JPY"}
# Those with no random numbers, for which even the order and the direction of the factors must not matter.
DETERMINED = [{"model": name} for name in ("filtered", "adaptive", "historical", "riskmetrics", "delta-gamma")]
DRAWN = [{"model": "mixture-copula", "scenarios": 2000}, {"model": "filtered", "horizon": 10, "scenarios": 2000}]


@dataclass(frozen=True)
class Written:
    rows: list[dict]
    levels: dict[str, np.ndarray]
    further: tuple[Market, ...] = ()

    @property
    def desk(self):
        return Desk(join_markets([market_of(self.levels), *self.further]), Portfolio.of(self.rows))

    def rate(self, pair):
        dollars = {"USD": 1.0, "EUR": self.levels["EURUSD"], "GBP": self.levels["GBPUSD"]}
        dollars["JPY"] = 1 / self.levels["USDJPY"]
        return dollars[pair[:3]] / dollars[pair[3:]]

    def without(self, *names):
        return {name: own for name, own in self.levels.items() if name not in names}


def drawn(seed):
    """Shares in three currencies, options, cash, a bond, and forwards of which one expires inside ten days."""
    rng, changes = np.random.default_rng(seed), fat_tailed_changes(DAYS, 8, seed)
    ends = {"A": 100, "B": 40, "C": 3000, "EURUSD": 1.1, "USDJPY": 150, "GBPUSD": 1.3}
    levels = {name: ending_at(end, own) for (name, end), own in zip(ends.items(), changes.T, strict=False)}
    levels |= {
        f"UST {tenor}": 4 + 5 * np.r_[0, own.cumsum()] for tenor, own in zip(("2Y", "10Y"), changes.T[6:], strict=True)
    }

    def size(usual):
        return float(usual * rng.choice([-1, 1]) * rng.uniform(0.5, 2))

    rows = []
    for name, currency in CURRENCY_OF.items():
        own = {"factor": name, "currency": currency}
        terms = {"strike": ends[name] * rng.uniform(0.9, 1.1), "rate": "3%", "dividend_yield": "1%"}
        rows += [
            own | {"type": "spot", "quantity": size(1e4)},
            own | terms | {"type": "forward", "quantity": size(1e4), "expiry": "5d" if name == "B" else "6m"},
            own
            | terms
            | {"type": rng.choice(["call", "put"]), "quantity": size(1e4), "expiry": "3m", "volatility": "20%"},
        ]
    rows += [
        {"type": "cash", "currency": "GBP", "quantity": size(1e6)},
        {"type": "bond", "factor": "UST", "currency": "USD", "quantity": size(5e6), "coupon": "4%", "expiry": "7y"},
    ]
    return Written(rows, levels)


def split(book, rng):
    shares = rng.uniform(-0.5, 1.5, len(book.rows))
    parts = (
        row | {"quantity": row["quantity"] * part}
        for row, s in zip(book.rows, shares, strict=True)
        for part in (s, 1 - s)
    )
    return book, replace(book, rows=list(parts))


def reordered(book, rng):
    names = rng.permutation(list(book.levels)).tolist()
    return book, Written([book.rows[i] for i in rng.permutation(len(book.rows))], {n: book.levels[n] for n in names})


def in_lots(book, rng):
    return book, replace(book, rows=[row | {"quantity": row["quantity"] / 100, "multiplier": 100} for row in book.rows])


def by_value(book, rng):
    def valued(row):
        return row | {"quantity": "", "value": row["quantity"] * book.levels[row["factor"]][-1]}

    return book, replace(book, rows=[valued(row) if row["type"] == "spot" else row for row in book.rows])


def in_cents(book, rng):
    def scaled(row):
        return row | {"quantity": row["quantity"] / 100} | ({"strike": 100 * row["strike"]} if "strike" in row else {})

    rows = [scaled(row) if row.get("factor") == "B" else row for row in book.rows]
    return book, Written(rows, book.levels | {"B": 100 * book.levels["B"]})


def yields_in_decimals(book, rng):
    return book, replace(book, levels={n: own / 100 if "UST" in n else own for n, own in book.levels.items()})


def yields_in_basis_points(book, rng):
    return book, replace(book, levels={n: own * 100 if "UST" in n else own for n, own in book.levels.items()})


def odd_series(rng):
    """One that trades every day, one that is young, and one that has ended."""
    every_day = np.arange(weekdays(1)[0], weekdays(DAYS + 1)[-1] + 3)
    spans = {"COIN": every_day, "YOUNG": weekdays(DAYS + 1)[-40:], "CHFUSD": weekdays(DAYS - 50)}
    return tuple(
        Market(days, (SeriesInfo(name),), ending_at(1.2, rng.normal(0, 0.03, len(days) - 1))[:, None])
        for name, days in spans.items()
    )


def unused_series(book, rng):
    return book, Written(book.rows, book.levels | {"EURJPY": book.rate("EURJPY")}, odd_series(rng))


def zero_positions(book, rng):
    zeros = [
        {"factor": "COIN", "quantity": 0},
        {"factor": "YOUNG", "value": 0},
        {"type": "cash", "currency": "CHF", "quantity": 0},
        book.rows[2] | {"quantity": 0, "expiry": "2d"},
        book.rows[-1] | {"quantity": 0, "expiry": "1y"},
    ]
    return book, Written([*zeros, *book.rows], book.levels, odd_series(rng))


def call_less_put(book, rng):
    def options(row):
        option = row | {"volatility": "25%"}
        return [option | {"type": "call"}, option | {"type": "put", "quantity": -row["quantity"]}]

    return book, replace(
        book, rows=[r for row in book.rows for r in (options(row) if row["type"] == "forward" else [row])]
    )


def routed(book, rng):
    through_euro = {pair: book.rate(pair) for pair in ("EURJPY", "EURGBP")}
    return book, replace(book, levels=book.without("USDJPY", "GBPUSD") | through_euro)


def inverted(book, rng):
    return book, replace(book, levels=book.without(*PAIRS) | {p[3:] + p[:3]: 1 / book.levels[p] for p in PAIRS})


def exchange(book, pair, quantity, strike, **terms):
    row = {"type": "forward", "factor": pair, "quantity": quantity, "strike": strike, "expiry": "6m"} | terms
    return replace(book, rows=[*book.rows, row], levels=book.levels | {pair: book.rate(pair)})


def cross_as_two_legs(book, rng):
    euros, strike, dollars = rng.uniform(1e6, 3e6), rng.uniform(155, 175), rng.uniform(1, 1.2)
    legs = exchange(exchange(book, "EURUSD", euros, dollars), "USDJPY", euros * dollars, strike / dollars)
    return exchange(book, "EURJPY", euros, strike), legs


def call_as_put_on_the_inverse(book, rng):
    euros, strike, volatility = rng.uniform(1e6, 3e6), rng.uniform(160, 170), {"volatility": "10%"}
    call = exchange(book, "EURJPY", euros, strike, type="call", **volatility)
    return call, exchange(book, "JPYEUR", euros * strike, 1 / strike, type="put", **volatility)


KEEPING_FACTORS = [
    split, reordered, in_lots, by_value, in_cents, yields_in_decimals, yields_in_basis_points, unused_series,
    zero_positions, call_less_put, routed, cross_as_two_legs, call_as_put_on_the_inverse,
]  # fmt: skip


def figures(book, flags):
    result = risk(book.desk, base="USD", **flags)
    (estimate,) = result.runs[0].estimates
    return result.book.values.sum(), estimate.var, estimate.es


@pytest.mark.parametrize("rewrite", [*KEEPING_FACTORS, inverted])
@pytest.mark.parametrize("seed", SEEDS)
def test_var_and_es(rewrite, seed):
    """The tolerance is that of the pricing grid."""
    one, other = rewrite(drawn(seed), np.random.default_rng(seed))
    for flags in DETERMINED + DRAWN * (rewrite in KEEPING_FACTORS):
        assert figures(other, flags) == approx(figures(one, flags), rel=1e-4), flags


def test_an_inverted_pair_changes_only_the_random_numbers():
    """The standard error of each VaR is about 0.5%."""
    one, other = (figures(book, {"model": "normal", "scenarios": 100_000}) for book in inverted(drawn(0), None))
    assert other == approx(one, rel=0.025)


@pytest.mark.parametrize("rewrite", [*KEEPING_FACTORS, inverted])
def test_stresses(rewrite):
    flags = {"base": "USD", "scenario": "Crash: A=-20%; B=-10%; UST=+100bp", "replay": "2010-06-01:2010-09-01"}
    books = rewrite(drawn(2), np.random.default_rng(2))
    one, other = ([each["pnl"] for each in ask("stress", book.desk, **flags).figures["results"]] for book in books)
    assert len(one) == 2 and other == approx(one, rel=1e-9)


@pytest.mark.parametrize(
    "rewrite", [split, in_cents, yields_in_decimals, zero_positions, call_less_put, routed, inverted]
)
def test_backtests(rewrite):
    flags = {"base": "USD", "model": "historical", "from_": "2011-11-01"}
    books = rewrite(drawn(3), np.random.default_rng(3))
    one, other = (ask("backtest", book.desk, **flags).figures["results"][0] for book in books)
    assert other["exceptions"] == one["exceptions"]
    assert other["quantile_loss"] == approx(one["quantile_loss"], rel=1e-4)


@pytest.mark.parametrize("rewrite", [yields_in_decimals, yields_in_basis_points, in_cents, routed, zero_positions])
def test_limits_and_hedges(rewrite):
    flags = {"base": "USD", "model": "riskmetrics", "hedge": "UST 10Y", "limit": ["pv01:UST=1k", "var=1m"]}
    books = rewrite(drawn(1), np.random.default_rng(1))
    one, other = (ask("what-if", book.desk, **flags).figures for book in books)
    assert [each["used"] for each in other["limits"]] == approx([each["used"] for each in one["limits"]], rel=1e-3)
    assert other["hedge"]["quantity"] == approx(one["hedge"]["quantity"], rel=1e-3)
