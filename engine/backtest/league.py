"""Ranks models that forecast the same days, and says which of them cannot be told apart."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.backtest.checks.battery import Judged
from engine.backtest.request import Judging
from engine.backtest.scores import joint_scores, mean_score, quantile_losses
from engine.backtest.verdict import Verdict, verdict_on
from engine.core.arrays import Floats
from engine.core.corrections import Correction
from engine.core.job import Job

SET_CONFIDENCE = 0.90
RESAMPLES = 1000
FEWEST_DAYS = 30

CALIBRATED_FIRST = Correction(
    "calibrated-first",
    2,
    "Where no model passes both tests, a league prefers one whose count of exceptions fits. It took the lowest loss.",
)


@dataclass(frozen=True, eq=False)
class Entry:
    judged: Judged
    quantile_loss: float
    joint_score: float | None
    # The model confidence set's p-values, by each score. None: too few days, or no such score.
    loss_p_value: float | None
    joint_p_value: float | None

    @property
    def model(self) -> str:
        return self.judged.record.model

    @property
    def verdict(self) -> Verdict:
        return verdict_on(self.judged)


@dataclass(frozen=True, eq=False)
class League:
    entries: tuple[Entry, ...]  # The lowest quantile loss comes first.

    @property
    def ranked(self) -> list[Entry]:
        """By verdict, and within one by quantile loss."""
        return sorted(self.entries, key=lambda entry: entry.verdict.tier)

    @property
    def recommended(self) -> Entry:
        best = self.ranked[0]
        return best if best.judged.sound or best is self.entries[0] or CALIBRATED_FIRST.applies() else self.entries[0]


def league(judged: Sequence[Judged], judging: Judging, job: Job) -> League:
    losses = [quantile_losses(each.record) for each in judged]
    scores = [joint_scores(each.record) for each in judged]
    job.progress(0.0, "Comparing models")
    by_loss = confidence_set(losses, judging.seed)
    job.progress(0.5, "Comparing models")
    by_score = confidence_set(scores, judging.seed)
    entries = [
        Entry(each, float(losses[i].mean()), mean_score(scores[i]), by_loss[i], by_score[i])
        for i, each in enumerate(judged)
    ]
    return League(tuple(sorted(entries, key=lambda entry: entry.quantile_loss)))


def in_set(p_value: float | None) -> bool | None:
    return None if p_value is None else p_value > round(1 - SET_CONFIDENCE, 12)


def confidence_set(scores: Sequence[Floats | None], seed: int) -> list[float | None]:
    """Hansen, Lunde and Nason's p-value for each model. Models with the same daily scores share one."""
    from arch.bootstrap import MCS

    distinct: list[Floats] = []
    columns: list[int | None] = []
    for own in scores:
        if own is None or len(own) < FEWEST_DAYS:
            columns.append(None)
            continue
        twins = (i for i, other in enumerate(distinct) if np.abs(own - other).max() <= 1e-9 * np.abs(own).max())
        columns.append(next(twins, len(distinct)))
        if columns[-1] == len(distinct):
            distinct.append(own)
    p_values = {0: 1.0}
    if len(distinct) > 1:
        procedure = MCS(np.column_stack(distinct), 1 - SET_CONFIDENCE, RESAMPLES, seed=seed)
        procedure.compute()
        p_values = dict(zip(procedure.pvalues.index, procedure.pvalues["Pvalue"].tolist(), strict=True))
    return [None if column is None else p_values[column] for column in columns]
