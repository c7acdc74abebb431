"""How often the checks of prices miss a planted fault that matters, and how often they doubt sound data.

`python -m benchmarks.price_checks FILE...` tries the second on real histories. With no files it plants faults.
"""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.timing import report
from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.findings import SERIOUS_EFFECT, Finding
from engine.core.job import Job
from engine.files.reader import read_market
from engine.market.faults import KINDS
from engine.market.market import Market, SeriesInfo
from engine.market.meaning import QUOTED_AS_RATES, meaning_of
from engine.market.remedies import apply_remedies, parse_remedy
from engine.portfolio.table import Portfolio
from engine.risk.desk import Desk
from engine.risk.request import RiskRequest
from engine.risk.run import run_risk

CODES = {kind.code.name for kind in KINDS.values() if kind.code.graded}
MODELS = ("historical", "filtered", "normal")
DAYS, TRIALS, DATES_PER_SERIES, WILDEST_DAYS = 1500, 60, 6, 3


def run(market: Market, names: list[str], model: str) -> tuple[float, list[Finding]]:
    """The VaR of a million in each series, and the serious findings on prices."""
    book = Portfolio.of([_holding(market, name) for name in names])
    result = run_risk(Desk(market, book), RiskRequest.read({"model.model": model}), Job())
    return result.runs[0].estimates[0].var, [f for f in result.findings if f.code in CODES and f.stands]


def _holding(market: Market, name: str) -> dict[str, object]:
    size = "quantity" if meaning_of(market, name).asset_class in QUOTED_AS_RATES else "value"
    return {"type": "spot", "factor": name, size: 1e6}


def _scaled(levels: Floats, days: slice | int, factor: float) -> Floats:
    levels = levels.copy()
    levels[days] *= factor
    return levels


def _joined(levels: Floats, every: int) -> Floats:
    days = np.arange(len(levels))
    return np.interp(days, days[::-every][::-1], levels[::-every][::-1])


def _rounded(levels: Floats, step: float) -> Floats:
    return np.maximum(np.round(levels / step), 1) * step


FAULTS: dict[str, Callable[[Floats, int, np.random.Generator], Floats]] = {
    "Split": lambda x, day, rng: _scaled(x, slice(day), rng.choice([1.5, 2, 3, 4, 7, 10, 20, 0.1, 0.2])),
    "Change of unit": lambda x, day, rng: _scaled(x, slice(day), rng.choice([100, 0.01, 1000])),
    "Stretch in another unit": lambda x, day, rng: _scaled(x, slice(day - rng.integers(2, 60), day), 100),
    "Inverted": lambda x, day, rng: np.r_[1 / x[:day], x[day:]],
    "Bad print": lambda x, day, rng: _scaled(x, day, rng.choice([0.1, 10, 0.5, 1.3, 100])),
    "Bad last price": lambda x, day, rng: _scaled(x, -1, rng.choice([0.1, 10, 0.01, 0.5, 1.3, 0.7])),
    "Stale last price": lambda x, day, rng: np.r_[x[: -(n := rng.integers(3, 40))], np.full(n, x[-n - 1])],
    "Interpolated": lambda x, day, rng: _joined(x, rng.choice([2, 3, 5, 21])).round(rng.choice([2, 4])),
    "Coarsely rounded": lambda x, day, rng: _rounded(x, float(f"{x[-1] * rng.choice([0.01, 0.02, 0.05]):.0e}")),
}


def _sound(rng: np.random.Generator) -> Floats:
    """Three shares with fat tails and a volatility that wanders."""
    memory = 0.97 ** np.arange(150)
    scale = np.exp(np.convolve(0.07 * rng.standard_normal(DAYS + 149), memory, "valid"))
    shocks = 0.6 * rng.standard_t(4, (DAYS, 1)) + 0.8 * rng.standard_t(4, (DAYS, 3))
    path = (rng.uniform(0.004, 0.013) * scale[:, None] * shocks).cumsum(axis=0)
    return rng.uniform(20, 200, 3) * np.exp(path - path[-1])


def planted() -> Iterator[tuple[str, float, bool, bool]]:
    """The fault, the true error in the VaR, whether a serious finding stood, and whether its first cure worked."""
    dates, series = np.busday_offset("2025-12-31", np.arange(1 - DAYS, 1)), tuple(map(SeriesInfo, "ABC"))
    for trial in range(TRIALS):
        rng, model, held = np.random.default_rng(trial), MODELS[trial % 3], list("ABC"[: 1 + trial % 2 * 2])
        levels = _sound(rng)
        true, alarms = run(Market(dates, series, levels), held, model)
        yield "None", 0.0, bool(alarms), False
        for name, plant in FAULTS.items():
            day = DAYS - int(np.exp(rng.uniform(np.log(8), np.log(DAYS - 70))))
            market = Market(dates, series, np.c_[plant(levels[:, 0], day, rng), levels[:, 1:]])
            var, alarms = run(market, held, model)
            cures = [parse_remedy(cure.text, market) for alarm in alarms for cure in alarm.remedies[:1]]
            cured, left = run(apply_remedies(market, cures), held, model)
            yield name, abs(var - true) / max(var, true), bool(alarms), not left and abs(cured / true - 1) < 0.2


def real(market: Market) -> Iterator[tuple[bool, list[Finding]]]:
    """Each series held alone: on evenly spread dates, and then on the days of its largest moves."""
    for column in range(0, len(market.series), 1 + len(market.series) // 12):
        name, rows = market.names[column], np.flatnonzero(~np.isnan(market.values[:, column]))
        if len(rows) < 400:
            continue
        levels = market.values[rows, column]
        moves = np.abs(np.diff(np.log(levels) if levels.min() > 0 else levels))[299:]
        spread = rows[np.linspace(300, len(rows) - 1, DATES_PER_SERIES).astype(int)]
        for place, row in enumerate((*spread, *rows[300 + np.argsort(-moves)[:WILDEST_DAYS]])):
            then = replace(market, dates=market.dates[: row + 1], values=market.values[: row + 1])
            for model in MODELS[:2]:
                try:
                    yield place >= DATES_PER_SERIES, run(then, [name], model)[1]
                except InputError:  # Too little history since a gap.
                    continue


def main() -> None:
    counts: Counter[tuple[object, ...]] = Counter()
    for path in map(Path, sys.argv[1:]):
        for wild, alarms in real(read_market(path).content):
            counts[wild, bool(alarms)] += 1
            for alarm in alarms:
                print(f"  {'wild' if wild else 'ordinary'} day: {alarm.message[:150]}")
    if sys.argv[1:]:
        for wild, what in enumerate(("evenly spread dates", "the days of the largest moves")):
            report(f"Serious on {what}", f"{counts[wild, True]} of {counts[wild, True] + counts[wild, False]} runs")
        return
    for name, error, told, cured in planted():
        size = "large" if error >= SERIOUS_EFFECT else "small" if error < SERIOUS_EFFECT / 5 else ""
        counts[name, size] += 1
        counts[name, size, "told"] += told
        counts[name, size, "cured"] += told and cured
    for name in ("None", *FAULTS):
        large, small = (f"{counts[name, size, 'told']} of {counts[name, size]}" for size in ("large", "small"))
        report(f"{name}: serious, with the VaR 10% out", f"{large}; {counts[name, 'large', 'cured']} cured")
        report("  with it under 2% out", small)


if __name__ == "__main__":
    main()
