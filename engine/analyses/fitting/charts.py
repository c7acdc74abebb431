"""One series against fitted marginals, and one pair against each other."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from scipy.special import ndtri

from engine.analyses.columns import change_format
from engine.core.arrays import Floats, Integers
from engine.documents.document import Axis, Chart, Curve, HeatMap, SideBySide
from engine.models.diagnostics.correlations import Correlations
from engine.models.marginals.base import Marginal

ZOOMS = {"all": "The whole distribution", "left": "The largest falls", "right": "The largest rises"}
MOVE = "Move, in standard deviations"
TAIL_STARTS = 1.5
CENTRE = 5.0
MOST_POINTS = 400
SCATTER_KEYS = ("pair-raw", "pair-transformed")


def histogram(name: str, z: Floats, marginals: Mapping[str, Marginal], zoom: str = "all", log: bool = False) -> Chart:
    reach = max(CENTRE, float(np.abs(z).max()) * 1.02) if log or zoom != "all" else CENTRE
    low, high = {"all": (-reach, reach), "left": (-reach, -TAIL_STARTS), "right": (TAIL_STARTS, reach)}[zoom]
    bins = int(np.clip(np.sqrt(len(z)), 15, 70) * (1 if zoom == "all" else 0.5)) | 1
    edges, x = np.linspace(low, high, bins + 1), np.linspace(low, high, 241)
    one_day = 1 / (len(z) * (edges[1] - edges[0]))
    heights = np.histogram(z, edges)[0] * one_day
    floor = one_day / 20 if log else 0.0
    curves = [Curve(name, edges, heights, "histogram", "data")]
    if log:
        seen = heights > 0
        curves = [Curve(name, ((edges[1:] + edges[:-1]) / 2)[seen], heights[seen], "points", "data")]
    for label, marginal in marginals.items():
        density = np.exp(marginal.log_density(x))
        curves.append(Curve(label, x, np.where(density >= floor, density, np.nan), _style(marginal), label))
    title = f"{name}: {'tails, on a log scale' if log else 'histogram and fitted densities'}"
    return Chart(title, Axis(MOVE), Axis("Density", log=log), curves)


def qq_plot(name: str, z: Floats, marginals: Mapping[str, Marginal], zoom: str = "all") -> Chart:
    """Each marginal is a line against the normal quantiles, so that one set of points serves them all."""
    ranks = spread_ranks(len(z))
    scores, seen = ndtri((ranks + 1) / (len(z) + 1)), np.sort(z)[ranks]
    kept = {"all": np.isfinite(scores), "left": scores < -1, "right": scores > 1}[zoom]
    curves = [Curve(name, scores[kept], seen[kept], "points", "data")]
    curves += [Curve(n, scores[kept], m.from_normal(scores[kept]), _style(m), n) for n, m in marginals.items()]
    return Chart(f"{name}: QQ plot", Axis("Quantile of a normal"), Axis(MOVE), curves)


def spread_ranks(count: int) -> Integers:
    """Every rank far out in the tails, and ever fewer towards the middle."""
    lower = np.geomspace(1, count / 2 + 1, MOST_POINTS // 2).astype(int) - 1
    return np.unique(np.r_[lower, count - 1 - lower])


def scatter_plots(found: Correlations, pair: list[int]) -> SideBySide:
    names = [found.names[factor] for factor in pair]
    scores = found.scores[:, pair]
    kinds = found.residuals.filtered.history.kinds[pair]
    raw_axes = [Axis(f"{name}, daily change", change_format(kind)) for name, kind in zip(names, kinds, strict=True)]

    def chart(title: str, matrix: Floats, axes: list[Axis], values: Floats, key: str) -> Chart:
        points = Curve("Days", values[:, 0], values[:, 1], "points", "filtered")
        return Chart(f"{title}: correlation {matrix[pair[0], pair[1]]:.3f}", axes[0], axes[1], [points], key=key)

    return SideBySide(
        [
            chart("Raw changes", found.raw, raw_axes, found.residuals.changes[:, pair], SCATTER_KEYS[0]),
            chart(
                "Transformed",
                found.transformed,
                [Axis(f"{name}, normal score") for name in names],
                scores,
                SCATTER_KEYS[1],
            ),
        ]
    )


def heat_maps(
    found: Correlations, maps: Sequence[tuple[str, Floats, float]], picks: tuple[str, str] | None = None
) -> SideBySide:
    """Each map is a title, a matrix and the limit of its colours. Like series stand beside like."""
    names, cells = [found.names[factor] for factor in found.order], np.ix_(found.order, found.order)
    return SideBySide([HeatMap(title, names, names, values[cells], most, picks=picks) for title, values, most in maps])


def _style(marginal: Marginal) -> Literal["dashed", "line"]:
    return "dashed" if marginal.name == "normal" else "line"
