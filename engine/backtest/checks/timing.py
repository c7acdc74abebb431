"""Do the exceptions come at random, or could they have been foreseen?"""

from itertools import combinations_with_replacement

import numpy as np
from scipy.special import chdtrc, xlogy

from engine.backtest.checks.evidence import CheckResult, Evidence, simulated_p_value
from engine.backtest.checks.frequency import kupiec_statistic, too_many_or_few
from engine.backtest.checks.hits import Hits
from engine.core.arrays import Floats
from engine.core.wording import counted

LAGS = 4
FEWEST_FOR_DURATIONS = 3
SHAPES = (0.05, 10.0)  # Evenly spaced exceptions would drive the Weibull shape to infinity.
_NEWTON_STEPS = 10


def independence_statistic(hits: Hits) -> Floats:
    repeats = hits.later(hits.present, 1).sum(axis=1)
    begun = hits.counts - (hits.places[:, 0] == 0) - repeats
    ended = hits.counts - (hits.places == hits.days - 1).any(axis=1) - repeats
    quiet = hits.days - 1 - repeats - begun - ended

    def best(yes: Floats, no: Floats) -> Floats:
        return xlogy(yes, yes) + xlogy(no, no) - xlogy(yes + no, yes + no)

    return np.maximum(2 * (best(begun, quiet) + best(repeats, ended) - best(begun + repeats, quiet + ended)), 0)


def independence(evidence: Evidence) -> CheckResult:
    value, exact = evidence.against(evidence.shuffled, independence_statistic)
    return CheckResult(_dependence(evidence.observed), value, float(chdtrc(1, value)), exact)


def conditional_coverage(evidence: Evidence) -> CheckResult:
    def statistic(hits: Hits) -> Floats:
        return kupiec_statistic(hits.days, hits.counts, evidence.record.share) + independence_statistic(hits)

    value, exact = evidence.against(evidence.sound, statistic)
    mostly_timing = independence_statistic(evidence.observed)[0] > value / 2
    words = _dependence(evidence.observed) if mostly_timing else too_many_or_few(evidence.record)
    return CheckResult(words, value, float(chdtrc(2, value)), exact)


def _dependence(seen: Hits) -> str:
    repeats, expected = int(seen.later(seen.present, 1).sum()), seen.counts[0] * (seen.counts[0] - 1) / seen.days
    return f"{counted(repeats, 'exception')} came straight after another, where chance would give {expected:,.1f}"


def time_between_failures(evidence: Evidence) -> CheckResult:
    """Haas's test. Its chi-square p-value is too small however long the sample, so the simulated one matters."""
    record = evidence.record
    by_wait = kupiec_statistic(np.arange(1, record.days + 2), 1, record.share)

    def statistic(hits: Hits) -> Floats:
        total = (by_wait[hits.waits - 1] * hits.present).sum(axis=1)
        return np.where(hits.counts, total, kupiec_statistic(hits.days, 0, record.share))

    value, exact = evidence.against(evidence.sound, statistic)
    p_value = float(chdtrc(max(record.exceptions, 1), value))
    return CheckResult("the waits between exceptions do not fit the confidence level", value, p_value, exact)


def weibull_fit(hits: Hits) -> tuple[Floats, Floats]:
    """The likelihood ratio against waits with no memory, and the shape. Every sample has the same count."""
    waits = hits.waits.astype(float)
    # The first and last waits are cut short by the ends of the sample, and vanish if it ends on an exception.
    waits[:, -1] -= 1
    waits[hits.places[:, 0] == 0, 0] = 0
    used, logs = waits > 0, np.log(np.maximum(waits, 1))
    whole, log_sum = waits.shape[1] - 2, logs[:, 1:-1].sum(axis=1)

    def powers(shape: Floats) -> Floats:
        return np.exp(shape[:, None] * logs) * used

    def likelihood(shape: Floats) -> Floats:
        return whole * np.log(shape / powers(shape).sum(axis=1)) + (shape - 1) * log_sum

    shape = ones = np.ones(len(waits))
    for _ in range(_NEWTON_STEPS):
        weights = powers(shape)
        weights /= weights.sum(axis=1, keepdims=True)
        mean = (weights * logs).sum(axis=1)
        spread = (weights * logs * logs).sum(axis=1) - mean**2
        step = (1 / shape + log_sum / whole - mean) / (1 / shape**2 + spread)
        shape = np.clip(np.maximum(shape + step, shape / 3), *SHAPES)
    return np.maximum(2 * (likelihood(shape) - likelihood(ones)), 0), shape


def duration(evidence: Evidence) -> CheckResult:
    if evidence.record.exceptions < FEWEST_FOR_DURATIONS:
        return CheckResult(f"it needs {FEWEST_FOR_DURATIONS} exceptions")
    (value,), (shape,) = weibull_fit(evidence.observed)
    words = "exceptions come in bunches" if shape < 1 else "exceptions are too evenly spaced"
    exact = simulated_p_value(value, weibull_fit(evidence.shuffled)[0])
    return CheckResult(f"{words} (shape {shape:.2f})", float(value), float(chdtrc(1, value)), exact)


def dynamic_quantile(evidence: Evidence) -> CheckResult:
    record = evidence.record
    if record.days < 5 * LAGS:
        return CheckResult(f"it needs {5 * LAGS} days")
    known = record.var[LAGS:][np.isfinite(record.var[LAGS:])]
    varies = len(known) > 0 and known.std() > 1e-9 * abs(known.mean())
    level = np.nan_to_num((record.var - known.mean()) / known.std()) if varies else np.zeros(record.days)
    value, exact = evidence.against(evidence.sound, lambda hits: _explained(hits, level, record.share))
    p_value = float(chdtrc(1 + LAGS + varies, value))
    return CheckResult("earlier exceptions or the level of VaR foretell exceptions", value, p_value, exact)


def _explained(hits: Hits, level: Floats, share: float) -> Floats:
    """The regression of (exception − share) on the last few days' exceptions, a constant and `level`."""
    constant, last = LAGS + 1, LAGS + 2  # Column j before these is the exception j days earlier.
    products = np.zeros((len(hits.places), last + 1, last + 1))
    inside = [(hits.places + lag >= LAGS) & (hits.places + lag < hits.days) for lag in range(LAGS + 1)]
    followed = [hits.later(hits.present, gap) for gap in range(LAGS + 1)]
    for near, far in combinations_with_replacement(range(LAGS + 1), 2):
        products[:, near, far] = (followed[far - near] * inside[far]).sum(axis=1)
    for lag in range(LAGS + 1):
        products[:, lag, constant] = products[:, lag, lag]
        products[:, lag, last] = (level.take(hits.places + lag, mode="clip") * inside[lag]).sum(axis=1)
    fixed = np.column_stack([np.ones(hits.days), level])[LAGS:]
    products[:, constant:, constant:] = np.triu(fixed.T @ fixed)
    products += np.triu(products, 1).swapaxes(1, 2)
    with_target = products[:, 0, 1:] - share * products[:, constant, 1:]
    inverse = np.linalg.pinv(products[:, 1:, 1:], rcond=1e-11, hermitian=True)
    return np.einsum("si,sij,sj->s", with_target, inverse, with_target) / (share * (1 - share))
