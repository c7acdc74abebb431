"""When VaR is exceeded, is the loss as large as ES said?"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import ndtr

from engine.backtest.checks.evidence import CheckResult, Evidence, simulated_p_value
from engine.backtest.checks.hits import Hits, affordable
from engine.backtest.record import TAIL_MIDDLES, TAIL_SLICES, TAIL_WIDTHS, Record
from engine.core.arrays import Floats

FEWEST_FOR_BOOTSTRAP = 5
TOO_LOW = "losses beyond VaR are larger than ES said"

# From the exceptions, their losses over ES, and their VaRs over ES. Each statistic is negative when ES is too low.
Statistic = Callable[[Record, Hits, Floats, Floats], Floats]


def _conditional(record: Record, hits: Hits, losses: Floats, vars_: Floats) -> Floats:
    return (1 - losses.sum(axis=1) / np.maximum(hits.counts, 1))[hits.counts > 0]


def _unconditional(record: Record, hits: Hits, losses: Floats, vars_: Floats) -> Floats:
    return 1 - losses.sum(axis=1) / (record.days * record.share)


def _minimally_biased(record: Record, hits: Hits, losses: Floats, vars_: Floats) -> Floats:
    assert record.es is not None
    return 1 - np.mean(record.var / record.es) - (losses - vars_).sum(axis=1) / (record.days * record.share)


def _acerbi_szekely(statistic: Statistic, words: str, evidence: Evidence) -> CheckResult:
    record = evidence.record
    if obstacle := _obstacle(record):
        return CheckResult(obstacle)
    assert record.es is not None
    es = record.es

    def of(hits: Hits, losses: Floats) -> Floats:
        scale = hits.present / es.take(hits.places, mode="clip")
        return statistic(record, hits, losses * scale, record.var.take(hits.places, mode="clip") * scale)

    seen = of(evidence.observed, -record.pnl.take(evidence.observed.places, mode="clip"))
    if not len(seen):
        return CheckResult("it needs an exception")
    slices = (TAIL_SLICES * np.sqrt(evidence.depths)).astype(int)
    drawn = _tails(record, es)[np.minimum(evidence.sound.places, record.days - 1), slices]
    p_value = simulated_p_value(-seen[0], -of(evidence.sound, drawn))
    return CheckResult(words, float(seen[0]), p_value, p_value)


conditional = partial(_acerbi_szekely, _conditional, TOO_LOW)
unconditional = partial(_acerbi_szekely, _unconditional, "losses beyond VaR are too many or too large for the ES")
minimally_biased = partial(_acerbi_szekely, _minimally_biased, "ES is too low")


def _tails(record: Record, es: Floats) -> Floats:
    """Each day's losses by slice, stretched to average its ES. Where only VaR and ES are known, an exponential tail."""
    known = record.distributions
    beyond = np.maximum(known.tails - record.var[:, None], 0) if known else -np.log(TAIL_MIDDLES)[None]
    mean = (beyond @ TAIL_WIDTHS)[:, None]
    shape = np.divide(beyond, mean, out=np.ones_like(beyond), where=mean > 0)
    return record.var[:, None] + shape * (es - record.var)[:, None]


def mcneil_frey(evidence: Evidence) -> CheckResult:
    record = evidence.record
    if obstacle := _obstacle(record):
        return CheckResult(obstacle)
    assert record.es is not None
    scales = record.distributions.deviations if record.distributions else record.es
    chosen = record.hits & (scales > 0)
    residuals = (-record.pnl - record.es)[chosen] / scales[chosen]
    if len(residuals) < FEWEST_FOR_BOOTSTRAP or np.ptp(residuals) < 1e-12:
        return CheckResult(f"it needs {FEWEST_FOR_BOOTSTRAP} exceptions, not all of one size")
    samples = affordable(evidence.judging.simulations, len(residuals))
    resampled = evidence.generator(3).choice(residuals - residuals.mean(), (samples, len(residuals)))
    value = float(_t_statistic(residuals[None])[0])
    return CheckResult(TOO_LOW, value, float(ndtr(-value)), simulated_p_value(value, _t_statistic(resampled)))


def _t_statistic(samples: Floats) -> Floats:
    return samples.mean(axis=1) * math.sqrt(samples.shape[1]) / np.maximum(samples.std(axis=1, ddof=1), 1e-15)


def _obstacle(record: Record) -> str:
    if record.es is None:
        return "there is no ES"
    if not np.isfinite(record.pnl + record.var + record.es).all():
        return "a figure is missing on some days"
    return "" if (record.es > 0).all() else "ES is not a loss on every day"
