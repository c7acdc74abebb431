"""Shifts along principal components (Duffie and Pan, §5.3 and appendix C)."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from engine.core.arrays import Floats
from engine.core.job import Job
from engine.core.settings import SettingGroup, setting
from engine.market.market import Market
from engine.portfolio.book import Book
from engine.portfolio.revaluation.exact import position_pnl
from engine.risk.stress.links import Links, deviations_of, followed, root_of
from engine.risk.stress.rates import held_curves
from engine.risk.stress.request import OTHERS
from engine.risk.stress.units import tenor_basis_points

MOST_COMPONENTS = 5


@dataclass(frozen=True)
class ComponentTerms(SettingGroup):
    scope: ClassVar[str] = "shifts"

    deviations: float = setting(
        3.0, "The size of each shift, in daily standard deviations.", label="Standard deviations", low=0.01, high=100
    )
    others: str = setting("still", "What other factors do when a curve shifts.", label="Other factors", choices=OTHERS)


@dataclass(frozen=True, eq=False)
class Shifts:
    """Arrays have a row for each component."""

    curve: str | None  # None: all of the book's factors.
    names: tuple[str, ...]
    shares: Floats  # Of the variance.
    moves: Floats  # In the shift up: a curve's basis points, or else each factor's standard deviations.
    up: Floats
    down: Floats


def component_shifts(market: Market, book: Book, links: Links, terms: ComponentTerms, job: Job) -> list[Shifts]:
    """A curve's components are those of its covariance. Mixed factors share no unit, so the correlation is used."""
    root, names = root_of(book.history, links.model, job.part(0, 0.3)), book.history.names
    deviations = deviations_of(root)
    sets: dict[str | None, list[int]] = {curve: own for curve, own in held_curves(market, book).items() if len(own) > 1}
    if all(len(own) < len(names) for own in sets.values()):
        sets[None] = list(range(len(names)))
    found = []
    for done, (curve, own) in enumerate(sets.items()):
        if not (factors := [factor for factor in own if deviations[factor] > 0]):
            continue
        points = tenor_basis_points(book.history, factors) if curve else np.ones(1)
        scales = points / points[0] if curve else deviations[factors]
        shares, moves = principal_components(root[:, factors] / scales)
        changes = np.zeros((len(names), len(shares)))
        changes[factors] = (terms.deviations * moves * scales).T
        if curve and terms.others == "follow":
            changes = np.column_stack([followed(root, shift, np.isin(range(len(names)), own)) for shift in changes.T])
        pause = partial(job.progress, 0.3 + 0.7 * done / len(sets), "Shifting")
        up, down = (position_pnl(book, sign * changes, 0.0, pause).sum(axis=0) for sign in (1, -1))
        sizes = terms.deviations * moves / points[0]
        found.append(Shifts(curve, tuple(names[f] for f in factors), shares, sizes, up, down))
    return found


def principal_components(root: Floats) -> tuple[Floats, Floats]:
    """Each one's share of the variance, and its move of one standard deviation, in which the largest part is a rise."""
    _, sizes, directions = np.linalg.svd(root, full_matrices=False)
    count = min(MOST_COMPONENTS, int((sizes > 1e-8 * sizes[0]).sum()))
    moves = directions[:count] * sizes[:count, None]
    signs = np.sign(np.take_along_axis(moves, np.abs(moves).round(12).argmax(axis=1)[:, None], axis=1))
    return np.square(sizes[:count]) / np.square(sizes).sum(), moves * signs
