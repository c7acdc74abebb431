"""Each proxied name's own move in each scenario, and what that adds to the profit that its proxy's move makes.

Names with options, and the few that dominate, are drawn one by one and repriced. The sum of all the others is normal,
and so needs one draw however many they are.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from engine.core.arrays import Flags, Floats, Integers
from engine.core.progress import Pause, no_pause
from engine.market.axis import Axis
from engine.portfolio.book import Book, Sleeve
from engine.portfolio.instruments.linear import Linear
from engine.portfolio.instruments.proxied import Proxied, growth
from engine.portfolio.route import settling_days
from engine.portfolio.specific import Specific, following

MOST_ONE_BY_ONE = 128
DOMINANT_SHARE = 0.1  # Of the specific variance.
NODES = np.linspace(-1, 1, 513)
FARTHEST = 6.0  # The log change at the last node.
POOL = ""  # The name of its stream of random numbers.


@dataclass(frozen=True, eq=False)
class _Table:
    """The positions on one name that are settled on one day, valued over that name's level as a share of today's."""

    name: str
    days: int
    deviation: float  # Of one day's own move.
    leader: Sleeve  # One of the positions, for its proxy and its beta.
    members: Integers
    shares: Floats
    values: Floats  # Positions × `shares`.
    total: Floats

    @cached_property
    def lead(self) -> tuple[int, float]:
        """Tables with the same one have the same `led`."""
        assert isinstance(self.leader.pricer, Proxied)
        return int(self.leader.inputs[0, 0]), float(self.leader.pricer.beta[0, 0])

    def led(self, axis: Axis, draws: Floats) -> Floats:
        sleeve, pricer = self.leader, self.leader.pricer
        assert isinstance(pricer, Proxied)
        levels = sleeve.driven([sleeve.quotes.after(axis.changes(draws[f], f), f) for f in sleeve.drivers])
        return growth(levels[0] / pricer.anchor, pricer.beta)[0]

    def gains(self, values: Floats, led: Floats, own: Floats) -> Floats:
        return np.interp(led * np.exp(own), self.shares, values) - np.interp(led, self.shares, values)


class SpecificMoves:
    """`moves` are rows × scenarios: the pool's normal score, and then the own log change for each table."""

    def __init__(
        self, specific: Specific, book: Book, axis: Axis, horizon: int, years: float, pause: Pause = no_pause
    ) -> None:
        """`book` is laid along its route, and `specific` is of the plain one."""
        self._specific, self._axis, self._horizon = specific, axis, horizon
        covariances = specific.covariances(horizon)
        alone = _one_by_one(specific, book, covariances, horizon, years)
        self._tables = _tables(book, specific.names[alone], horizon, years, pause)
        self._alone = specific.names[alone]
        pooled = ~alone[specific.owners]
        self._deviation = float(np.sqrt(max(covariances[pooled].sum(), 0.0)))
        self._loadings = specific.by_position(pooled * covariances / (self._deviation or np.inf))
        self._means = specific.by_position(pooled * specific.bends * horizon)

    @property
    def rows(self) -> int:
        return 1 + len(self._tables)

    def missed_covariance(self, other: "SpecificMoves") -> float:
        """The true one with another book's specific profit, less that which their draws give."""
        both_alone = np.intersect1d(self._alone, other._alone)
        true = self._horizon * self._specific.covariance(other._specific, but=both_alone)
        return true - self._deviation * other._deviation

    def draw(self, seed: int, block: int, count: int, evenly: bool) -> Floats:
        """Past days are too few to leave to chance, so `evenly` deals out the normal's quantiles instead."""

        def scores(name: str, day: int) -> Floats:
            # A stream of its own, so that no other position can shift it.
            key = block, zlib.crc32(name.encode(errors="replace")), day
            rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
            return rng.permutation(ndtri(np.arange(1, count + 1) / (count + 1))) if evenly else rng.normal(size=count)

        moves, reached = [scores(POOL, 0)], dict[str, tuple[int, Floats]]()
        for table in self._tables:
            day, so_far = reached.get(table.name, (0, np.zeros(count)))
            moves.append(so_far + table.deviation * np.sqrt(table.days - day) * scores(table.name, day))
            reached[table.name] = table.days, moves[-1]
        return np.array(moves)

    def pnl(self, draws: Floats, moves: Floats, pause: Pause = no_pause) -> Floats:
        total = self._deviation * moves[0] + self._means.sum()
        for table, led, own in self._each(draws, moves, pause):
            total += table.gains(table.total, led, own)
        return total

    def weighted(self, draws: Floats, moves: Floats, weights: Floats, pause: Pause = no_pause) -> Floats:
        """As a revaluer's: positions × the columns of `weights`."""
        sums = np.outer(self._loadings, moves[0] @ weights) + np.outer(self._means, weights.sum(axis=0))
        for table, led, own in self._each(draws, moves, pause):
            sums[table.members] += [table.gains(values, led, own) @ weights for values in table.values]
        return sums

    def _each(self, draws: Floats, moves: Floats, pause: Pause) -> Iterator[tuple[_Table, Floats, Floats]]:
        led: dict[tuple[int, float], Floats] = {}
        for table, own in zip(self._tables, moves[1:], strict=True):
            pause()
            if table.lead not in led:
                led[table.lead] = table.led(self._axis, draws)
            yield table, led[table.lead], own


def _one_by_one(specific: Specific, book: Book, covariances: Floats, horizon: int, years: float) -> Flags:
    """By name. An option far from the money has no Greeks to speak of, so size is that of its underlying."""
    sizes: Floats = np.zeros(specific.positions)
    for sleeve, pricer in following(book):
        crooked = (settling_days(sleeve, horizon, years) < horizon) | (not isinstance(pricer.inner, Linear))
        sizes[sleeve.members] = crooked * np.abs(sleeve.units * sleeve.rate * (pricer.level * pricer.specific)[:, 0])
    sizes, variances = specific.by_name(np.nan_to_num(sizes[specific.members])), specific.by_name(covariances)
    alone = variances > DOMINANT_SHARE * variances.sum()
    largest = np.argsort(-sizes, kind="stable")[:MOST_ONE_BY_ONE]
    alone[largest[sizes[largest] > 0]] = True
    return alone


def _tables(book: Book, names: np.ndarray, horizon: int, years: float, pause: Pause) -> list[_Table]:
    """In order of name and then of day."""
    alike: dict[tuple[str, int], list[Sleeve]] = {}
    for sleeve, pricer in following(book):
        days = settling_days(sleeve, horizon, years)
        chosen = np.isin(pricer.name, names)
        for name, day in set(zip(pricer.name[chosen].tolist(), days[chosen].tolist(), strict=True)):
            alike.setdefault((name, day), []).append(sleeve.subset((pricer.name == name) & (days == day)))
    return [_table(*key, alike[key], book.history.days_in_year, years, pause) for key in sorted(alike)]


def _table(name: str, days: int, sleeves: list[Sleeve], days_in_year: int, years: float, pause: Pause) -> _Table:
    leader = sleeves[0].subset(slice(1))
    assert isinstance(leader.pricer, Proxied)
    deviation = float(leader.pricer.specific[0, 0] / np.sqrt(days_in_year))
    scale = max(deviation * np.sqrt(days), 0.01)
    shares = np.exp(scale * np.sinh(NODES * np.arcsinh(FARTHEST / scale)))
    values = []
    for piece in (piece for sleeve in sleeves for _, piece in sleeve.batches(len(shares))):
        pause()
        pricer = piece.pricer
        assert isinstance(pricer, Proxied)
        prices = pricer.inner.prices([pricer.level * shares, *piece.levels[1:]], years)
        values.append(prices * (piece.units * piece.rate)[:, None])
    members, table = np.concatenate([sleeve.members for sleeve in sleeves]), np.vstack(values)
    return _Table(name, days, deviation, leader, members, shares, table, table.sum(axis=0))
