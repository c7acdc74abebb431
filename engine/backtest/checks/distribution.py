"""Tests on the probability that each day's forecast gave to the P&L that came. A sound model's are uniform."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import chdtrc, ndtr, ndtri

from engine.backtest.checks.evidence import CheckResult, Evidence, simulated_p_value
from engine.backtest.checks.hits import Hits
from engine.core.arrays import Floats

LAGS = 5
FEWEST_DAYS = 20
SMALLEST_PROBABILITY = 1e-12  # Seven standard deviations. A thin-tailed forecast can give exactly 0 or 1.
UNKNOWN = CheckResult("it needs the whole forecast distribution")
SHORT = CheckResult(f"it needs {FEWEST_DAYS} days")


def du_escanciano(evidence: Evidence) -> CheckResult:
    record = evidence.record
    if record.distributions is None:
        return UNKNOWN
    share = record.share

    def statistic(hits: Hits, marks: Floats) -> Floats:
        return (marks.sum(axis=1) / hits.days - share / 2) * math.sqrt(hits.days / (share * (1 / 3 - share / 4)))

    value, simulated = _seen_and_simulated(evidence, record.distributions.probabilities, statistic)
    words = f"the forecast tail is too {'thin' if value > 0 else 'thick'}"
    return CheckResult(words, value, float(2 * ndtr(-abs(value))), simulated_p_value(abs(value), np.abs(simulated)))


def du_escanciano_conditional(evidence: Evidence) -> CheckResult:
    record = evidence.record
    if record.distributions is None or record.days < FEWEST_DAYS:
        return SHORT if record.distributions else UNKNOWN
    if not (record.distributions.probabilities < record.share).any():
        return CheckResult("it needs an exception")
    mean = record.share / 2

    def autocovariance(hits: Hits, marks: Floats, lag: int) -> Floats:
        pairs = hits.days - lag
        in_pairs = marks * (hits.places >= lag) + marks * (hits.places < pairs)
        return ((marks * hits.later(marks, lag)).sum(axis=1) - mean * in_pairs.sum(axis=1)) / pairs + mean**2

    def statistic(hits: Hits, marks: Floats) -> Floats:
        variance, *lagged = (autocovariance(hits, marks, lag) for lag in range(LAGS + 1))
        # With no exception the marks are a constant, whose correlations of 1 are no sign of bunching.
        return (hits.days * np.square(np.array(lagged) / variance).sum(axis=0))[hits.counts > 0]

    value, simulated = _seen_and_simulated(evidence, record.distributions.probabilities, statistic)
    return CheckResult(
        "deep losses come in bunches", value, float(chdtrc(LAGS, value)), simulated_p_value(value, simulated)
    )


def _seen_and_simulated(
    evidence: Evidence, probabilities: Floats, statistic: Callable[[Hits, Floats], Floats]
) -> tuple[float, Floats]:
    """A day's mark rises from 0 at the VaR to 1 at the end of the tail."""
    marks = 1 - probabilities / evidence.record.share
    seen, sound = Hits.of(marks > 0), evidence.sound
    value = statistic(seen, marks.take(seen.places, mode="clip") * seen.present)[0]
    return float(value), statistic(sound, (1 - evidence.depths) * sound.present)


def berkowitz(evidence: Evidence) -> CheckResult:
    record = evidence.record
    if record.distributions is None or record.days < FEWEST_DAYS:
        return SHORT if record.distributions else UNKNOWN
    scores = ndtri(np.clip(record.distributions.probabilities, SMALLEST_PROBABILITY, 1 - SMALLEST_PROBABILITY))
    today, count = scores[1:], record.days - 1
    design = np.column_stack([np.ones(count), scores[:-1]])
    mean, slope = np.linalg.lstsq(design, today)[0]
    variance = max(float(np.mean(np.square(today - design @ [mean, slope]))), 1e-12)
    value = max(float(today @ today) - count * (1 + math.log(variance)), 0.0)
    faults = {
        f"the forecasts are too {'narrow' if variance > 1 else 'wide'}": (variance - 1) ** 2 / 2,
        f"P&L runs {'above' if mean > 0 else 'below'} the middle of the forecasts": mean**2,
        "one day's surprise foretells the next": slope**2,
    }
    return CheckResult(max(faults, key=faults.__getitem__), value, float(chdtrc(3, value)))
