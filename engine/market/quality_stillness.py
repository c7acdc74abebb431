"""Levels that move too little, or too evenly: stale, interpolated, smoothed and coarsely rounded."""

import math
from collections.abc import Iterator

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.market.meaning import BASIS_POINT_IN, meaning_of
from engine.market.quality_checks import Levels, Suspect, runs_of

YEAR = 250
SHORTEST_STALE_RUN = 5  # Unchanged days.
STALE_BY_CHANCE = 0.001  # A run is stale if chance would give the series fewer such runs than this.
STALE_TODAY_BY_CHANCE = 0.0002

STRAIGHT = 0.05  # A step is straight if it differs from the one before by less than this share.
LINE_DAYS, STRAIGHT_DAYS = 15, 10  # So many straight steps among so many days are a line.
STRAIGHT_SHARE = 0.25  # Of a year. Chance gives a fiftieth, and a line through every other day a half.
SMOOTH_AGREEMENT = 0.28  # The share of days that go the way of the day before, less the share that turn.
SMOOTH_CORRELATION = 0.45
SURELY_SMOOTH = 0.6
ONE_WAY = 0.9  # The share of its moves that makes a series an accrual or a crawling peg.
LONG_DAYS = 20  # Over which smoothing no longer hides a move.

ROUNDED_STILL_SHARE, FROZEN_SHARE = 0.15, 0.9


def stale_runs(table: Levels) -> Iterator[Suspect]:
    """A policy rate or a coarsely rounded yield often stands still, so a run is judged by the series' own habit."""
    if not table.still.any():
        return
    counts = table.still.sum(axis=0)
    for column in np.flatnonzero((counts >= SHORTEST_STALE_RUN) | table.still[-5:].any(axis=0)).tolist():
        rows, levels = table.own(column)
        still = levels[1:] == levels[:-1]
        starts, ends = runs_of(still)
        lengths = ends - starts
        chosen = ((lengths >= SHORTEST_STALE_RUN) | (ends == len(still))) & (lengths < len(still))
        for start, end in zip(starts[chosen].tolist(), ends[chosen].tolist(), strict=True):
            others = np.r_[still[max(start - YEAR, 0) : start], still[end : end + YEAR]]
            near = np.r_[still[max(start - LONG_DAYS, 0) : start], still[end : end + LONG_DAYS]]
            habit = max((others.sum() + 0.5) / (len(others) + 1), near.mean() - 0.1)
            chance, first, last = habit ** (end - start), int(rows[start + 1]), int(rows[end])
            if end < len(still) and len(lengths) * chance < STALE_BY_CHANCE:
                earlier = np.diff(levels[max(start - 3 * LONG_DAYS, 0) : end + LONG_DAYS])
                usual = math.sqrt(np.mean(_tamed(earlier[earlier != 0]) ** 2)) if earlier.any() else math.inf
                yield Suspect("stale", column, first, last, end - start, abs(levels[end + 1] - levels[end]) / usual)
            elif end == len(still) and (chance < STALE_TODAY_BY_CHANCE or (len(lengths) == 1 and len(still) > YEAR)):
                # Holidays that a vendor fills in come round again.
                holiday = end - start < SHORTEST_STALE_RUN and (end - start == 1 or (lengths >= end - start).sum() > 1)
                yield Suspect("stale-today", column, first, last, end - start, like="real" if holiday else "")


def interpolations(table: Levels, first_row: int) -> Iterator[Suspect]:
    steps = table.steps[first_row:].astype(np.float32)
    if len(steps) <= LINE_DAYS:
        return
    straight = np.abs(steps[1:] - steps[:-1]) < STRAIGHT * np.abs(steps[1:])
    signs = (steps > 0).view(np.int8) - (steps < 0).view(np.int8)
    agreement = signs[1:] * signs[:-1]
    # Any line has three straight steps in a row.
    lined = (straight[2:] & straight[1:-1] & straight[:-2]).sum(axis=0, dtype=np.int16) > 1
    years = [slice(max(end - YEAR, 0), end) for end in range(len(agreement), YEAR // 4, -YEAR)]
    shares = [agreement[year].sum(axis=0, dtype=np.int16) / (year.stop - year.start) for year in years]
    smooth = np.reshape(shares, (-1, len(lined))) > SMOOTH_AGREEMENT
    for column in np.flatnonzero(lined | smooth.any(axis=0)).tolist():
        own = _tamed(steps[:, column].astype(float))
        if smooth[:, column].any():
            straight[:, column] |= _straight_but_for_rounding(own)
        lines = _lines(straight[:, column])
        doubted = lines.copy()
        for year in (year for year, flag in zip(years, smooth[:, column], strict=True) if flag):
            days = slice(year.start, year.stop + 1)
            rest = own[days][~lines[days]]
            doubted[days] |= len(rest) > YEAR / 4 and _correlation(rest) > SMOOTH_CORRELATION
            doubted[days] |= straight[year, column].mean() > STRAIGHT_SHARE and lines[days].mean() < STRAIGHT_SHARE
        # Spreads come from dealers' marks, which do lag.
        lags = meaning_of(table.market, table.names[column]).asset_class == "credit"
        for start, end in zip(*runs_of(_bridged(doubted)), strict=True):
            moves, share = own[start:end], straight[start : end - 1, column].mean()
            if _accrues(own[max(start - YEAR, 0) : end + YEAR]) or _ticks_along(moves, own):
                continue
            # Joining every nth value by lines divides the daily variance by n.
            factor = min(max(math.sqrt(1 / max(1 - share, 1 / len(moves))), _hidden(moves)), 10.0)
            sure = _correlation(moves) > SURELY_SMOOTH and not lags
            like = "lines" if share > (0.5 if lags else STRAIGHT_SHARE) else "" if sure else "real"
            first, last = first_row + int(start) + 1, first_row + int(end)
            yield Suspect("interpolated", column, first, last, len(moves), float(f"{factor:.2g}"), like)


def _straight_but_for_rounding(steps: Floats) -> Flags:
    """Only where the last decimal is so fine that steps seldom match by chance."""
    sizes = np.abs(steps[steps != 0])
    tick = float(f"{sizes.min():.2g}")
    fine = np.median(sizes) > 4 * tick and _on_grid(steps, tick)
    return np.asarray(fine & (np.abs(np.diff(steps)) < 1.5 * tick) & (steps[1:] != 0))


def _lines(straight: Flags) -> Flags:
    """The steps in any stretch that is mostly straight."""
    dense = np.convolve(straight, np.ones(LINE_DAYS), "valid") >= STRAIGHT_DAYS
    return np.convolve(dense, np.ones(LINE_DAYS + 1)) > 0


def _bridged(doubted: Flags) -> Flags:
    """Rounding hides parts of a line, and one fault should have one cure."""
    bridged = doubted.copy()
    starts, ends = runs_of(doubted)
    for end, start in zip(ends[:-1], starts[1:], strict=True):
        bridged[end:start] = start - end < 2 * LONG_DAYS
    return bridged


def _tamed(steps: Floats) -> Floats:
    moved = np.abs(steps[steps != 0])
    limit = 3 * np.quantile(moved, 0.9) if len(moved) else 0.0
    return np.clip(steps, -limit, limit)


def _correlation(moves: Floats) -> float:
    moves = moves - moves.mean()
    return float(moves[1:] @ moves[:-1] / (moves @ moves or 1.0))


def _hidden(moves: Floats) -> float:
    """How much larger the daily moves would be, to add up to those over a month."""
    if len(moves) < 3 * LONG_DAYS or not moves.std():
        return 1.0
    sums = np.convolve(moves, np.ones(LONG_DAYS), "valid")
    return max(float(sums.std() / moves.std()) / math.sqrt(LONG_DAYS), math.sqrt(1 + 2 * max(_correlation(moves), 0)))


def _accrues(moves: Floats) -> bool:
    return bool(max((moves > 0).sum(), (moves < 0).sum()) > ONE_WAY * np.count_nonzero(moves))


def _ticks_along(moves: Floats, everywhere: Floats) -> bool:
    """A rate that creeps by its smallest step day after day is straight by chance."""
    tick = np.abs(everywhere[everywhere != 0]).min()
    return bool(np.median(np.abs(moves)) < 2.5 * tick and _correlation(moves) < SURELY_SMOOTH and _on_grid(moves, tick))


def _on_grid(moves: Floats, tick: float) -> bool:
    return bool(np.mean(np.abs(moves / tick - np.round(moves / tick)) < 0.01) > 0.95)


def roundings(table: Levels, first_row: int) -> Iterator[Suspect]:
    """Judged on the last year, or on its last quarter, which says how volatile the series is today."""
    spans = [days for days in (YEAR, YEAR // 4) if len(table.still) - first_row >= YEAR // 4]
    often = [table.still[-days:].mean(axis=0) > ROUNDED_STILL_SHARE for days in spans]
    for column in np.flatnonzero(np.any(often, axis=0)).tolist():
        rows, levels = table.own(column)
        # The coarsest rounding leaves too few moves in a year to show its step.
        frozen = table.still[-YEAR:, column].mean() > FROZEN_SHARE and table.sort(column) == "price"
        found = (_rounding(np.diff(levels[-days - 1 :])) for days in spans + [len(levels)] * int(frozen))
        if rounding := next(filter(None, found), None):
            tick, factor, sigma = rounding
            off_grid = np.flatnonzero(np.abs(np.diff(levels) / tick - np.round(np.diff(levels) / tick)) > 0.01)
            first = max(int(rows[off_grid[-1] + 2 if len(off_grid) and off_grid[-1] + 2 < len(rows) else 1]), 1)
            # Rates and spreads are published to a basis point, so no finer data is to be had.
            basis_point = meaning_of(table.market, table.names[column]).basis_point or BASIS_POINT_IN["percent"]
            published = table.sort(column) == "rate" and tick < 1.01 * basis_point
            like = "real" if published else ""
            yield Suspect("rounded", column, first, int(rows[-1]), tick, factor, like, coarseness=tick / sigma)


def _rounding(steps: Floats) -> tuple[float, float, float] | None:
    """The rounding step, the factor that takes its noise out of the moves, and their true standard deviation."""
    moves = steps[steps != 0]
    if len(moves) < 5 or len(moves) > (1 - ROUNDED_STILL_SHARE) * len(steps):
        return None
    tick = float(f"{np.abs(moves).min():.6g}")
    # A policy rate takes its steps one way; rounding flickers.
    turns = np.mean(moves[1:] * moves[:-1] < 0)
    if not _on_grid(moves, tick) or np.mean(np.abs(moves) < 1.5 * tick) < 0.3 or turns < 0.35:
        return None
    steps = _tamed(steps)
    # Rounding adds a sixth of the squared step to the variance, and leaves the mean absolute move as it was.
    seen = float(np.mean(steps**2))
    true = min(max(seen - tick**2 / 6, math.pi / 2 * float(np.mean(np.abs(steps))) ** 2), seen)
    return tick, float(f"{math.sqrt(true / seen):.2g}"), math.sqrt(true)
