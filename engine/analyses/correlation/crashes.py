"""Joint crashes of every pair, against what the Gaussian and the t copula predict."""

import numpy as np

from engine.analyses.correlation.correlate import GROUPS, PARTS, PICKS, SHOWN_PAIRS
from engine.analyses.correlation.pair import HEADLINE_SHARE, SHARES, copula_columns
from engine.analyses.fitting.request import Fitting
from engine.analyses.method import Study
from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import Options
from engine.documents.document import Axis, Block, Chart, Column, Curve, Document, Section, SideBySide, Table, Text
from engine.models.dependence.student import copula_dof
from engine.models.diagnostics.crashes import expected_days, joint_days
from engine.risk.desk import Desk


def _document(desk: Desk, options: Options, job: Job) -> Document:
    fitting = Fitting.read(options, *PARTS)
    found = fitting.correlations(desk.market, job.part(0, 0.5))
    pairs = found.pairs[found.residuals.moving[found.pairs].all(axis=1)]
    if not len(pairs):
        raise InputError("Joint crashes need two series that move. Choose more.", option="fit.factor")
    dof, rho = copula_dof(found.scores, job.part(0.5, 0.8)), found.transformed[*pairs.T]

    def days(share: float) -> Floats:
        """Seen, Gaussian and t × pairs."""
        job.progress(0.9, "Counting crashes")
        predicted = (expected_days(len(found.scores), share, rho, freedom) for freedom in (None, dof))
        return np.stack([joint_days(found.scores, share)[*pairs.T], *predicted])

    by_share = {share: days(share) for share in SHARES}
    means = np.array([counts.mean(axis=1) for counts in by_share.values()])
    counts = by_share[HEADLINE_SHARE]
    seen, gaussian, student = counts.mean(axis=1)
    columns = [Column("Days seen", "number", "On which both were extreme.", 1), *copula_columns(dof)]
    worst = np.argsort((counts[1] - counts[0]) / np.sqrt(counts[1]), kind="stable")[:SHOWN_PAIRS]
    blocks: list[Block] = [
        Text(
            f"Pairs crashed together {seen / gaussian:.2f} times as often as a Gaussian copula predicts, and "
            f"{seen / student:.2f} times as often as a t copula does.",
            "headline",
        ),
        Text(
            f"A crash is a fall among the largest {HEADLINE_SHARE:.0%} of a series, for its volatility. If a pair is "
            f"negatively correlated, the second's rises count. The t copula has {dof:.1f} degrees of freedom."
        ),
        SideBySide(
            [
                _chart(means),
                Table(
                    "The average pair",
                    [Column("Tail", "percent", decimals=1), *columns],
                    [(share, *row) for share, row in zip(SHARES, means, strict=True)],
                ),
            ]
        ),
        Table(
            f"The pairs that the Gaussian copula misses most, in the {HEADLINE_SHARE:.0%} tail",
            [Column("First", "text"), Column("Second", "text"), Column("Correlation", decimals=3), *columns],
            [(*(found.names[factor] for factor in pairs[i]), rho[i], *counts[:, i]) for i in worst],
            picks=PICKS,
        ),
    ]
    return Document(
        "Joint crashes", [Section("Summary", blocks)], found.findings, [fitting.facts(pooling=True)], {"dof": dof}
    )


def _chart(means: Floats) -> Chart:
    tails = np.array([f"{share:.1%}" for share in SHARES])
    sources = (("Seen", "data"), ("Gaussian copula", "mixture-copula"), ("t copula", "t-copula"))
    bars = [Curve(name, tails, y, "bars", colour) for (name, colour), y in zip(sources, means.T, strict=True)]
    return Chart("Joint crashes of the average pair", Axis("Tail", "text"), Axis("Days"), bars)


JOINT_CRASHES = Study(
    "joint-crashes",
    "Joint crashes",
    "Do the series crash together more often than each copula predicts?",
    GROUPS,
    ("market",),
    _document,
)
