"""Charts of a run."""

from collections.abc import Sequence

import numpy as np

from engine.analyses.columns import EXCESS_KURTOSIS, PNL_SKEWNESS, money_axis
from engine.core.arrays import Floats
from engine.core.wording import percent
from engine.documents.document import Axis, Chart, Column, Curve, Marker, Table
from engine.models.marginals.normal import normal_log_density
from engine.risk.measures import Sample
from engine.risk.run import Estimate, ModelRun, RiskResult
from engine.risk.simulate import Checkpoint

SHOWN_TAIL = 0.0005
LOSS_BARS = MOST_CROSSES = 60
BEYOND_VAR = "A loss beyond the VaR"


def pnl_histogram(run: ModelRun, base: str | None) -> Chart | None:
    if run.simulated is None or not run.outcome.deviation:
        return None
    sample, estimate = run.simulated.sample, run.estimates[0]
    low, high = sample.quantiles(np.array([SHOWN_TAIL, 1 - SHOWN_TAIL])) * run.scale
    edges = np.linspace(min(low, -estimate.es), high, int(np.clip(1.6 * np.sqrt(len(sample.pnl)), 20, 100)) + 1)
    weights = np.ones(len(sample.pnl)) if sample.weights is None else sample.weights
    shares = np.histogram(sample.pnl * run.scale, edges, weights=weights)[0] / weights.sum()
    x, deviation = np.linspace(edges[0], edges[-1], 200), sample.deviation * run.scale
    normal = np.exp(normal_log_density((x - sample.mean * run.scale) / deviation)) * (edges[1] - edges[0]) / deviation
    level = percent(estimate.confidence)
    return Chart(
        f"Profit and loss under {run.model.name}",
        money_axis("P&L", base),
        Axis("Share of scenarios", "percent"),
        [
            Curve(run.model.name, edges, shares, "histogram", run.model.name),
            Curve("Normal curve", x, normal, "dashed", "data"),
        ],
        [Marker(f"VaR {level}", -estimate.var, colour="caution"), Marker(f"ES {level}", -estimate.es, colour="bad")],
    )


def loss_chart(run: ModelRun, base: str | None, title: str) -> Chart:
    """For any model, with the losses beyond the VaR picked out. The outermost bars hold all that lies beyond them."""
    outcome, estimate, axes = run.outcome, run.estimates[0], (money_axis("P&L", base), Axis("Share", "percent"))
    low, high = outcome.quantiles(np.array([SHOWN_TAIL, 1 - SHOWN_TAIL])) * run.scale
    if not high > low:
        return Chart(title, *axes, [])
    low = min(low, -estimate.es)
    width = (high - low) / LOSS_BARS
    # One edge is the VaR itself, so that no bar is on both sides of it.
    steps = np.arange(np.floor((low + estimate.var) / width), np.floor((high + estimate.var) / width) + 2)
    edges, cut = steps * width - estimate.var, int(np.count_nonzero(steps < 0))
    if isinstance(outcome, Sample):
        pnl = outcome.pnl * run.scale
        counts = np.histogram(pnl.clip(edges[0], edges[-1]), edges, weights=outcome.weights)[0]
        shares, beyond = counts / counts.sum(), pnl[(pnl < -estimate.var) & (pnl >= edges[0])]
    else:
        below = [outcome.probability_below(edge / run.scale) for edge in edges[1:-1]]
        shares, beyond = np.diff([0.0, *below, 1.0]), np.empty(0)
    level = percent(estimate.confidence)
    bars = [Curve("", edges[cut:], shares[cut:], "histogram", "data")]  # A model's colour may be near the tail's.
    bars += [Curve("", edges[: cut + 1], shares[:cut], "histogram", "bad")] * bool(cut)
    if 0 < len(beyond) <= MOST_CROSSES:  # Their bars are too low to see.
        bars.append(Curve(BEYOND_VAR, beyond, np.full(len(beyond), shares.max() / 12), "crosses", "bad"))
    markers = [
        Marker(f"VaR {level}", -estimate.var, colour="caution"),
        Marker(f"ES {level}", -estimate.es, colour="bad"),
    ]
    return Chart(title, *axes, bars, markers)


def model_bars(result: RiskResult) -> Chart:
    names = np.array([run.model.name for run in result.runs])
    firsts = [run.estimates[0] for run in result.runs]
    return Chart(
        f"Models side by side at {percent(firsts[0].confidence)}",
        Axis("Model", "text"),
        money_axis("Loss", result.book.base),
        [
            Curve(
                "VaR, with its 95% interval",
                names,
                np.array([e.var for e in firsts]),
                "bars",
                "caution",
                var_band(firsts),
            ),
            Curve("ES", names, np.array([e.es for e in firsts]), "bars", "bad"),
        ],
    )


def convergence(checkpoints: Sequence[Checkpoint], name: str = "VaR", scale: float = 1.0) -> Chart:
    counts = np.array([point.scenarios for point in checkpoints])
    values = scale * np.array([point.var for point in checkpoints])
    return Chart(
        "The VaR and its 95% interval as scenarios are added",
        Axis("Scenarios", "integer", log=True),
        Axis("VaR", "money"),
        [Curve(name, counts, values, "line", name, var_band(checkpoints, scale))],
    )


def moments_table(result: RiskResult) -> Table:
    columns = [
        Column("Model", "text"),
        Column("Mean", "money", "The average P&L, which is mostly time decay and convexity."),
        Column("Standard deviation", "money", "The usual size of the P&L."),
        PNL_SKEWNESS,
        EXCESS_KURTOSIS,
        Column("Grid error", "percent", "The largest gap from exact prices in the checked scenarios, over the VaR.", 5),
    ]
    rows = [
        (
            run.model.name,
            s.mean * run.scale,
            s.deviation * run.scale,
            s.skewness,
            s.excess_kurtosis,
            simulated.grid_error,
        )
        for run in result.runs
        if (simulated := run.simulated) and (s := simulated.sample)
    ]
    return Table("The shape of the P&L", columns, rows)


def var_band(estimates: Sequence[Estimate | Checkpoint], scale: float = 1.0) -> tuple[Floats, Floats]:
    """A VaR that has no interval gets a band of no width."""
    low, high = scale * np.array([each.interval or (each.var, each.var) for each in estimates]).T
    return low, high
