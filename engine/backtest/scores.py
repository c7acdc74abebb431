"""Daily scores whose average is lowest for the true VaR, or the true VaR and ES."""

import numpy as np

from engine.backtest.record import Record
from engine.core.arrays import Floats


def quantile_losses(record: Record) -> Floats:
    return ((record.share - record.hits) * (record.pnl + record.var))[record.complete]


def joint_scores(record: Record) -> Floats | None:
    """Fissler and Ziegel's score in the form whose differences have no units. It needs an ES that is a loss."""
    if record.es is None or not (record.es[record.complete] > 0).all():
        return None
    var, es, excess = (values[record.complete] for values in (record.var, record.es, record.excess))
    return (np.maximum(excess, 0) / record.share + var) / es + np.log(es) - 1


def mean_score(scores: Floats | None) -> float | None:
    return None if scores is None or not len(scores) else float(scores.mean())


def daily_movement(record: Record) -> float | None:
    """The mean size of the VaR's change from one forecast to the next, as a share of its mean size."""
    var = record.var[record.complete]
    return float(np.abs(np.diff(var)).mean() / np.abs(var).mean()) if len(var) > 1 and var.any() else None
