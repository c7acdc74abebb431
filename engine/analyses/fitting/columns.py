"""Columns that several tables of fits share."""

from collections.abc import Iterable

from engine.documents.document import Column
from engine.models.diagnostics.fits import SIGMAS

SERIES = Column("Series", "text")
DAYS = Column("Days", "integer", "The number of daily changes used.")
BEYOND = [
    Column(f"> {sigma:g}σ", "percent", f"The share of moves, up or down, beyond {sigma:g} standard deviations.", 2)
    for sigma in SIGMAS
]
BUCKETS = ("0 to 1σ", "1 to 2σ", "2 to 3σ", "Over 3σ")
P_VALUE_HELP = "The chance of a misfit this large if the model were right. Under 5%, it is rejected."
_PARAMETERS = {
    "p": "The weight of the calm normal.",
    "u": "The calm normal's standard deviation, in units of volatility.",
    "v": "The wild normal's standard deviation, in units of volatility.",
    "mean": "The first normal's mean, in units of volatility. Forecasts count it as spread, not as drift.",
    "dof": "Degrees of freedom: the fewer, the further from normal.",
    "skew": "Below zero, large falls outweigh large rises.",
    "left_shape": "The Pareto shape ξ of large falls: the higher, the fatter.",
    "right_shape": "The Pareto shape ξ of large rises: the higher, the fatter.",
    "left_scale": "The Pareto scale of large falls, in units of volatility.",
    "right_scale": "The Pareto scale of large rises, in units of volatility.",
    "left_start": "Where the left tail begins, in units of volatility.",
    "right_start": "Where the right tail begins, in units of volatility.",
}


def parameter_columns(names: Iterable[str]) -> list[Column]:
    return [Column(name.replace("_", " "), "number", _PARAMETERS.get(name, ""), 3) for name in names]
