"""Revaluation per underlying: its positions are summed on a grid of levels, and scenarios are read off that."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.cubic import CubicTable, Nodes, interpolation_errors, slices_in_cache
from engine.core.progress import Pause, no_pause
from engine.market.axis import Axis
from engine.portfolio.book import Book, Sleeve
from engine.portfolio.instruments.american import American
from engine.portfolio.instruments.credit import SpreadBond
from engine.portfolio.instruments.fixed_income import FixedIncome
from engine.portfolio.instruments.linear import Linear
from engine.portfolio.instruments.proxied import Proxied, instrument
from engine.portfolio.instruments.watched import Watched
from engine.portfolio.revaluation.base import Converted, SleeveValuer
from engine.portfolio.revaluation.cash_flows import CashFlowValuer
from engine.portfolio.revaluation.crossed import through_crosses
from engine.portfolio.revaluation.exact import ExactValuer
from engine.portfolio.revaluation.netted import NettedFollowers, NettedValuer
from engine.portfolio.revaluation.spread_flows import DISTRESSED, SpreadFlowValuer
from engine.portfolio.revaluation.surface import CORE, Mesh, SurfaceValuer, worth_a_surface

INTERVALS = 128
# A position whose interpolation error passes this share of its sleeve's usual swing is priced exactly: a payoff at
# expiry or a barrier has a kink that no cubic follows.
ROUGHNESS = 5e-6
# Where an American option is exercised only its gamma jumps, and closer nodes follow that at a fraction of the cost.
CLOSER = 4


def grid_revaluer(book: Book, axis: Axis, years: float, pause: Pause = no_pause, fineness: int = 1) -> Converted:
    of_sleeve = partial(_valuers, years=years, fineness=fineness, pause=pause)
    valuers = [valuer for sleeve in book.sleeves for valuer in through_crosses(sleeve, axis, of_sleeve)]
    return Converted(valuers, axis, len(book.places))


def _valuers(sleeve: Sleeve, axis: Axis, years: float, fineness: int, pause: Pause) -> Iterator[SleeveValuer]:
    if isinstance(sleeve.pricer, Linear):
        yield NettedValuer(sleeve, sleeve.pricer, axis, years)
    elif isinstance(sleeve.pricer, Proxied) and isinstance(sleeve.pricer.inner, Linear):
        yield NettedFollowers(sleeve, sleeve.pricer, sleeve.pricer.inner, axis, years)
    elif isinstance(sleeve.pricer, SpreadBond):
        distressed = sleeve.pricer.spread[:, 0] > DISTRESSED
        for part in (sleeve.subset(chosen) for chosen in (~distressed, distressed) if chosen.any()):
            assert isinstance(part.pricer, SpreadBond)
            yield SpreadFlowValuer(part, part.pricer, axis, years)
    elif isinstance(sleeve.pricer, FixedIncome):
        yield CashFlowValuer(sleeve, sleeve.pricer, axis, years)
    elif isinstance(sleeve.pricer, Watched):
        yield ExactValuer(sleeve, axis, years)
    elif len(sleeve.inputs) == 1:
        yield from _on_lines(sleeve, axis, years, Nodes(axis.reach, INTERVALS * fineness), pause)
    elif len(sleeve.inputs) == 2 and worth_a_surface(sleeve):
        yield from _on_surfaces(sleeve, Mesh(axis, years, fineness), pause)
    else:
        yield ExactValuer(sleeve, axis, years)


def _on_lines(
    sleeve: Sleeve, axis: Axis, years: float, nodes: Nodes, pause: Pause, swing: float | None = None
) -> Iterator[SleeveValuer]:
    """`swing` is that of the whole sleeve, when this is the part of it that needed closer nodes."""
    gains = _gains_on_nodes(sleeve, axis, years, nodes, pause)
    likely = gains[:, np.abs(nodes.points) <= axis.core]
    quarter = likely.shape[1] // 4
    usual = _swing(_by_factor(sleeve, likely[:, quarter:-quarter])) if swing is None else swing
    rough = np.concatenate([_rough(likely[rows], usual) for rows in slices_in_cache(likely)])
    if rough.any():
        if swing is None and isinstance(instrument(sleeve.pricer), American):
            closer = Nodes(nodes.reach, nodes.intervals * CLOSER)
            yield from _on_lines(sleeve.subset(rough), axis, years, closer, pause, usual)
        else:
            yield ExactValuer(sleeve.subset(rough), axis, years)
        sleeve, gains = sleeve.subset(~rough), gains[~rough]
    if not rough.all():
        yield GridValuer(ExactValuer(sleeve, axis, years), nodes, gains)


def _rough(gains: Floats, swing: float) -> Flags:
    return np.any(interpolation_errors(gains) > ROUGHNESS * (swing + np.abs(gains[:, 2:-2])), axis=1)


def _on_surfaces(sleeve: Sleeve, mesh: Mesh, pause: Pause) -> Iterator[SleeveValuer]:
    totals, errors = mesh.survey(sleeve, pause)
    rough = errors > ROUGHNESS * _swing(mesh.within(totals, CORE / 4).reshape(len(totals), -1))
    if rough.any():
        yield ExactValuer(sleeve.subset(rough), mesh.axis, mesh.years)
    if not rough.all():
        smooth = sleeve.subset(~rough)
        yield SurfaceValuer(smooth, mesh, mesh.survey(smooth, pause)[0] if rough.any() else totals)


def _swing(totals: Floats) -> float:
    return float(np.linalg.norm(np.ptp(totals, axis=1)))


def _gains_on_nodes(sleeve: Sleeve, axis: Axis, years: float, nodes: Nodes, pause: Pause) -> Floats:
    factors, places = np.unique(sleeve.inputs[0], return_inverse=True)
    changes = axis.changes_at(np.tile(nodes.points, (len(factors), 1)), factors)
    # The far nodes of a very fat tail would overflow, and a scenario out there is beyond any price anyway.
    changes = np.where(sleeve.quotes.kinds[factors, None] == "log", np.clip(changes, -200, 200), changes)
    levels = sleeve.quotes.after(changes, factors)
    gains = np.empty((len(places), levels.shape[1]))
    for rows, piece in sleeve.batches(levels.shape[1]):
        pause()
        gains[rows] = piece.gains([levels[places[rows]]], years)
    return gains


def _by_factor(sleeve: Sleeve, gains: Floats) -> Floats:
    order = np.argsort(sleeve.inputs[0], kind="stable")
    return np.add.reduceat(gains[order], np.unique(sleeve.inputs[0][order], return_index=True)[1])


class GridValuer:
    """Scenarios beyond the last node are priced exactly, never extrapolated."""

    def __init__(self, exact: ExactValuer, nodes: Nodes, gains: Floats) -> None:
        self.sleeve, self._exact, self._gains = exact.sleeve, exact, gains
        self._factors, self._places = np.unique(self.sleeve.inputs[0], return_inverse=True)
        self._table = CubicTable(nodes, _by_factor(self.sleeve, gains))

    def pnl(self, draws: Floats, pause: Pause = no_pause) -> Floats:
        coordinates, beyond = self._locate(draws)
        total = self._table.total(coordinates)
        if beyond.any():
            total[beyond] = self._exact.pnl(draws[:, beyond], pause)
        return total

    def weighted(self, draws: Floats, weights: Floats, pause: Pause = no_pause) -> Floats:
        coordinates, beyond = self._locate(draws)
        node_weights = self._table.nodes.weights(coordinates, weights * ~beyond[:, None])
        sums = np.column_stack(
            [np.einsum("pm,pm->p", self._gains, column[self._places]) for column in node_weights.transpose(2, 0, 1)]
        )
        return sums + self._exact.weighted(draws[:, beyond], weights[beyond], pause) if beyond.any() else sums

    def _locate(self, draws: Floats) -> tuple[Floats, Flags]:
        own = draws if len(draws) == len(self._factors) else draws[self._factors]
        coordinates = self._exact.axis.coordinates(own, self._factors)
        reach = self._table.nodes.reach
        return coordinates, (coordinates.max(axis=0) > reach) | (coordinates.min(axis=0) < -reach)
