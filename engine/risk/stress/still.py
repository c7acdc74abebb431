"""Says when a shock leaves holdings still that move with what is shocked."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.core.errors import InputError
from engine.core.findings import CAUTION_EFFECT, Code, Cure, Finding
from engine.core.job import Job
from engine.core.wording import listed, makes
from engine.models.dependence.correlation import unit_columns
from engine.portfolio.grading import LARGEST_EFFECT
from engine.risk.stress.links import Links, followed, root_of
from engine.risk.stress.moves import Move

LEAST_CORRELATION = 0.3
CHANCE = 4.5  # Standard errors of a correlation. Unrelated series must not seem to follow.

HOLDINGS_LEFT_STILL = Code(
    "holdings-left-still",
    "serious",
    "A shock leaves holdings still that usually move with what is shocked.",
    graded=True,
)


def left_still(
    move: Move, pnl: float, headline: float, links: Links, pnl_of: Callable[[Move], float], job: Job
) -> list[Finding]:
    """Graded by how far the scenario's `pnl` would move if they followed, against it or the worst scenario's."""
    history, book = move.history, move.repriced
    leading = move.given & (move.changes != 0)
    if not leading.any() or move.given.all():
        return []
    try:
        root = root_of(history, links.model, job)
        columns = unit_columns(root)
        closeness = np.abs(columns[:, leading].T @ columns).max(axis=0)
        weights = np.square(root).sum(axis=1)
        days = weights.sum() ** 2 / np.square(weights).sum() if links.covariance == "ewma" else len(root)
        least = max(LEAST_CORRELATION, min(CHANCE / np.sqrt(days), 0.8)) if history.today else LEAST_CORRELATION
        close = ~move.given & (closeness >= least)
        if not close.any():
            return []
        changes = np.where(close, followed(root, move.changes, move.given), move.changes)
        otherwise = pnl_of(replace(move, changes=changes))
    except InputError:  # The scenario as asked for has an answer, whatever becomes of this one.
        return []
    change = abs(otherwise - pnl)
    effect = change and change / max(abs(pnl), abs(headline), change / LARGEST_EFFECT)
    if effect < CAUTION_EFFECT:
        return []
    names = [history.names[factor] for factor in np.argsort(-closeness, kind="stable") if close[factor]]
    stay, move_with, they = ("stays", "it moves", "it") if len(names) == 1 else ("stay", "they move", "they")
    finding = HOLDINGS_LEFT_STILL(
        f"{listed(names)} {stay} still, though {move_with} with {listed(np.array(history.names)[leading])}. If {they} "
        f"followed, the book {makes(otherwise, book.base)} (--others follow).",
        names,
        remedies=[Cure("Let the others follow", "follow", "stress.others")],
        amount=change,
    )
    return [finding.weighed(effect)]
