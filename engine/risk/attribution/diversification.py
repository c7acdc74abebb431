"""What each group of positions would risk alone, and how their profits move together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Floats
from engine.core.findings import Finding
from engine.core.job import Job
from engine.portfolio.book import Book
from engine.portfolio.revaluation.specific_moves import SpecificMoves
from engine.portfolio.sensitivities import Sensitivities
from engine.portfolio.specific import Specific
from engine.risk.attribution.groups import grouped, part_of, totals
from engine.risk.attribution.main_run import MainRun
from engine.risk.attribution.standalone import standalone
from engine.risk.desk import Desk
from engine.risk.measures import Sample
from engine.risk.run import ModelRun
from engine.risk.stress.links import root_of

MOST_GROUPS = 16  # Each costs two runs. Beyond this the smallest are taken together.


@dataclass(frozen=True, eq=False)
class Diversification:
    """Arrays have a row for each group. `parts` and `alone` have two columns, VaR and ES."""

    names: tuple[str, ...]
    values: Floats
    parts: Floats
    alone: Floats
    correlations: Floats  # NaN for a group whose value does not move.
    findings: tuple[Finding, ...]

    @property
    def benefit(self) -> Floats:
        return self.alone.sum(axis=0) - self.parts.sum(axis=0)


def diversification(desk: Desk, main: MainRun, by: str, job: Job) -> Diversification:
    book, estimate = main.book, main.estimate
    names, groups = grouped(book, by)
    parts = np.column_stack([estimate.var_parts, estimate.es_parts])
    if len(names) > MOST_GROUPS:
        kept = np.sort(np.argsort(-np.abs(totals(groups, parts)[:, 0]), kind="stable")[: MOST_GROUPS - 1])
        groups = np.where(np.isin(groups, kept), np.searchsorted(kept, groups), len(kept))
        names = [*(names[group] for group in kept), f"The other {len(names) - len(kept):,}"]
    books = [part_of(book, groups == group) for group in range(len(names))]
    # A correlation needs scenarios in common, which the runs of each group alone do not have.
    shared = [main.alone(own, job.part(0, 0.5).step(index, len(books))) for index, own in enumerate(books)]
    request = replace(main.request, models=replace(main.request.models, models=(main.run.model,)))
    runs = [
        standalone(desk, request, book, groups == group, job.part(0.5, 1).step(group, len(names)))
        for group in range(len(names))
    ]
    return Diversification(
        tuple(names),
        totals(groups, book.values),
        totals(groups, parts),
        np.array([(run.var, run.es) for run in runs]),
        correlations(books, shared, job),
        tuple(
            finding.within(n)
            for n, run in zip(names, runs, strict=True)
            for finding in run.findings
            if finding not in main.run.findings
        ),
    )


def correlations(books: Sequence[Book], runs: Sequence[ModelRun], job: Job) -> Floats:
    """Of the P&L in runs that share their scenarios. Analytic models have none, so deltas stand in for them."""
    samples = [run.outcome for run in runs if isinstance(run.outcome, Sample)]
    if samples:
        # Taking off the first scenario leaves exactly nothing of a constant P&L, as the mean may not.
        covariance = np.atleast_2d(np.cov([s.pnl - s.pnl[0] for s in samples], aweights=samples[0].weights))
        covariance += _pools_apart([run.simulated.specific if run.simulated else None for run in runs])
    else:
        deltas = np.column_stack([Sensitivities(book).delta for book in books])
        spread = root_of(books[0].history, runs[0].model, job) @ deltas
        specifics = [Specific.of(book) for book in books]
        covariance = spread.T @ spread + [[a.covariance(b) if a and b else 0.0 for b in specifics] for a in specifics]
    deviations = np.sqrt(np.diag(covariance))
    deviations[deviations == 0] = np.nan
    return np.clip(covariance / np.outer(deviations, deviations), -1, 1)


def _pools_apart(moves: Sequence[SpecificMoves | None]) -> Floats:
    """What the covariances of samples lack, since each book's pool of names takes the same draw."""
    return np.array([[a.missed_covariance(b) if a and b and a is not b else 0.0 for b in moves] for a in moves])
