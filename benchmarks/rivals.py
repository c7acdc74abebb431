"""`filtered`, `adaptive` and arch's GJR skew-t on seeded books, as the table in docs/adaptive.md.

    python -m benchmarks.rivals [--books N] [FILE ...]

Each file holds daily prices, and gives its own rows. With none, the demo's exchange rates are used.
"""

import argparse
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from arch import arch_model

from engine.backtest.checks.battery import DECIDING, judge
from engine.backtest.panel import YARDSTICK, roll_weights
from engine.backtest.record import Record
from engine.backtest.request import BacktestRequest, Judging
from engine.backtest.scores import daily_movement, quantile_losses
from engine.core.arrays import Floats
from engine.core.job import Job
from engine.files.reader import read_market
from engine.project.demo import demo_project
from engine.risk.desk import Desk

MODELS = ("filtered", "adaptive")
FIRST_DAY = 1000
PATHS = 2500
REFIT, LONGEST_FIT = 250, 2500


def gjr_var(pnl: Floats, days: range, horizon: int) -> Floats:
    """From a GJR-GARCH with skewed t errors, fitted to the book's own daily P&L. Longer horizons are simulated."""
    made = []
    for first in range(0, len(days), REFIT // horizon):
        own = np.array(days[first : first + REFIT // horizon])
        start = max(own[0] - LONGEST_FIT, 0)
        size = pnl[start : own[0]].std()
        model = arch_model(pnl[start : own[-1]] / size, mean="Zero", o=1, dist="skewt")
        with warnings.catch_warnings(action="ignore"):
            fit = model.fit(last_obs=own[0] - start, disp="off")
        (omega, alpha, gamma, beta), shape = fit.params.to_numpy()[:4], fit.params.to_numpy()[4:]
        variances = fit.forecast(start=own[0] - start - 1, reindex=False).variance.to_numpy()[own - own[0]]
        if horizon == 1:
            made.append(-size * np.sqrt(variances[:, 0]) * model.distribution.ppf(0.01, shape))
            continue
        total, draws = 0.0, model.distribution.ppf(np.random.default_rng(first).random(horizon * PATHS), shape)
        for shocks in draws.reshape(horizon, PATHS):
            moves = np.sqrt(variances) * shocks
            total, variances = total + moves, omega + (alpha + gamma * (moves < 0)) * moves**2 + beta * variances
        made.append(-size * np.quantile(total, 0.01, axis=1, method="weibull"))
    return np.concatenate(made)


def cell(records: Sequence[Record], yardsticks: Sequence[Record]) -> str:
    """The loss ratio, the exception rate and the books that pass."""
    ours, theirs = (np.array([quantile_losses(record).mean() for record in side]) for side in (records, yardsticks))
    ratio = np.mean(ours / theirs)
    passing = sum(judge(record, Judging(), Job(), DECIDING).sound for record in records)
    return f"{ratio:.3f}, {np.mean([record.hits for record in records]):.1%}, {passing}"


def rows(name: str, desk: Desk, books: int, seed: int) -> Iterator[str]:
    factors = desk.market.names
    long = np.random.default_rng(seed).dirichlet(np.ones(len(factors)), books)
    weights = np.vstack([long, np.random.default_rng(seed).normal(size=long.shape)])
    for horizon in (1, 10):
        options = {
            "model.model": ",".join([YARDSTICK, *MODELS]),
            "backtest.from": str(desk.market.dates[FIRST_DAY + 1]),
            "backtest.horizon": str(horizon),
            "backtest.scenarios": str(PATHS),
            "backtest.refit": str(21 * horizon),
        }
        rolled = roll_weights(desk, factors, weights, BacktestRequest.read(options), Job(workers=1))
        records = []
        for holder, own in zip(rolled.holders, rolled.records, strict=True):
            daily = replace(holder, rolling=replace(holder.rolling, horizon=1))
            var = gjr_var(daily.pnl(range(rolled.days[-1]), lambda: None), rolled.days, horizon)
            records.append([*own, replace(own[0], var=var, es=None, distributions=None)])
        for kind, part in (("Long", records[:books]), ("Long and short", records[books:])):
            yardsticks, *rivals = zip(*part, strict=True)
            moves = ", ".join(f"{np.mean([daily_movement(record) for record in own]):.0%}" for own in rivals)
            cells = [name, kind, str(horizon), *(cell(own, yardsticks) for own in rivals), moves * (horizon == 1)]
            yield f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--books", type=int, default=4, help="of each kind")
    parser.add_argument("--seed", type=int, default=5)
    asked, demo = parser.parse_args(), demo_project().inputs.desk()
    print("| Market | Books | Days | `filtered` | `adaptive` | GJR skew-t | Daily moves of VaR |")
    print("|---|---|--:|--:|--:|--:|--:|")
    desks = {path.stem: replace(demo, market=read_market(path).content) for path in asked.files} or {"demo": demo}
    for name, desk in desks.items():
        for row in rows(name, desk, asked.books, asked.seed):
            print(row, flush=True)


if __name__ == "__main__":
    main()
