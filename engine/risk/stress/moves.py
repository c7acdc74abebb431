"""Turns a set of shocks into a change for every factor."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.wording import listed
from engine.market.changes import change_between
from engine.market.curves import curve_named, tenor_of
from engine.market.history import History
from engine.market.market import Market
from engine.market.meaning import HIGHEST_DECIMAL_VOLATILITY, HIGHEST_PLAUSIBLE_YIELD, UNIT_ASSUMED
from engine.portfolio.book import Book
from engine.portfolio.position import HIGHEST_BARE_RATE
from engine.risk.prepare import history_findings
from engine.risk.stress.exposures import BASIS_POINT
from engine.risk.stress.links import Links, deviations_of, followed, root_of, widened
from engine.risk.stress.shocks import VOLATILITY, Shock
from engine.risk.stress.volatility import POINT, Volatilities

WILD_FOLLOWER = 2.0  # Times the largest shock, both in standard deviations.

VOLATILITY_FLOORED = Code("volatility-floored", "caution", "A shock would take a volatility below zero.")
SHOCK_MOVES_NOTHING = Code("shock-moves-nothing", "caution", "A shock reaches nothing in the book.")
FOLLOWERS_UNRELIABLE = Code(
    "followers-unreliable", "caution", "Shocks pull apart series that move together, so the moves that follow are wild."
)


@dataclass(frozen=True, eq=False)
class Move:
    """`history` has the book's factors, then any others that the scenario names."""

    history: History
    changes: Floats
    given: Flags  # The others are still, or follow.
    repriced: Book  # With the options' own volatilities as shocked.
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True, eq=False)
class Mover:
    market: Market
    book: Book
    changes: str | None  # The user's choice of the kind of change.
    links: Links | None  # None: other factors stay still.
    job: Job

    @cached_property
    def volatilities(self) -> Volatilities:
        return Volatilities.of(self.market, self.book)

    def shocked(self, shocks: Sequence[Shock], option: str) -> Move:
        """Shocks that reach the same series, as a curve's and a tenor's do, add up."""
        try:
            return _Shocking(self).move(shocks)
        except InputError as error:
            raise InputError(str(error), option=error.option or option) from None

    def completed(self, move: Move) -> Move:
        """Lets the factors that are not given follow, if they are to."""
        if self.links is None or move.given.all() or not move.given.any():
            return move
        history, model = move.history, self.links.model
        findings = [*history_findings(history, model), *(w for w in history.findings if w not in self.book.findings)]
        root = root_of(history, model, self.job)
        changes = followed(root, move.changes, move.given)
        findings += _following_findings(history, deviations_of(root), changes, move.given)
        return Move(history, changes, move.given, move.repriced, (*move.findings, *findings))


@dataclass
class _Shocking:
    mover: Mover
    findings: list[Finding] = field(default_factory=list)

    def move(self, shocks: Sequence[Shock]) -> Move:
        mover, book = self.mover, self.mover.book
        targets = [self._target(shock.target) for shock in shocks]
        names = [name for name, _, _ in targets]
        if twice := [name for name in dict.fromkeys(names) if names.count(name) > 1]:
            raise InputError(f"{listed(twice)} is shocked twice in one scenario. Keep one of the shocks.")
        history = widened(mover.market, book, [name for _, series, _ in targets for name in series], mover.changes)
        today = history.levels[-1]
        after, given = today.copy(), np.zeros(len(today), bool)
        growth, points = np.ones(len(book.places)), np.zeros(len(book.places))
        for shock, (_, series, options) in zip(shocks, targets, strict=True):
            for factor in map(history.names.index, series):
                step = self._step if options is None else _volatility_step
                after[factor] += step(shock, history, factor)
                given[factor] = True
            if options is not None and shock.unit not in ("%", "pt"):
                raise InputError(f"{shock}: move a volatility in points, as +5pt, or by a share of itself, as +25%.")
            if options is not None:
                growth += options * shock.size / 100 * (shock.unit == "%")
                points += options * shock.size * (shock.unit == "pt")
        _check_levels(history, after)
        repriced, floored = mover.volatilities.repriced(growth, points)
        if floored.any():
            self.findings.append(
                VOLATILITY_FLOORED(
                    f"{listed(book.ids[i] for i in np.flatnonzero(floored))}: the volatility stops at 0."
                )
            )
        if mover.links is None and (unheld := history.names[len(book.history.names) :]):
            self.findings.append(
                SHOCK_MOVES_NOTHING(
                    f"The book does not depend on {listed(unheld)}, so that shock does nothing unless the other "
                    "factors "
                    "follow (--others follow).",
                    unheld,
                )
            )
        changes = change_between(today, after, history.kinds)
        return mover.completed(Move(history, changes, given, repriced, tuple(self.findings)))

    def _target(self, target: str) -> tuple[str, list[str], Flags | None]:
        """Its proper name, the series that it moves, and the positions whose volatility it moves."""
        market, held = self.mover.market, self.mover.book.history.names
        if found := market.proper_name(target):
            return found, [found], None
        if named := curve_named(market, target):
            curve, series = named
            return curve, [name for name in series if name in held] or self._quoted(series), None
        word, _, name = target.partition(":")
        if word.strip().casefold() != VOLATILITY:
            raise InputError(
                f"There is no series or curve '{target}' to shock. The data has {listed(market.names, 12)}; "
                f"{VOLATILITY} moves those of options."
            )
        underlying = market.names[market.column(name)] if name.strip() else None
        volatilities = self.mover.volatilities
        options = volatilities.on(underlying)
        if not options.any():
            self.findings.append(SHOCK_MOVES_NOTHING(f"The book has no options that the shock to {target} would move."))
        return f"{VOLATILITY}:{underlying or 'all'}", sorted(set(volatilities.series[options].tolist()) - {""}), options

    def _quoted(self, series: list[str]) -> list[str]:
        market = self.mover.market
        today = market.values[np.searchsorted(market.dates, self.mover.book.history.dates[-1])]
        return [name for name in series if not np.isnan(today[market.column(name)])] or series

    def _step(self, shock: Shock, history: History, factor: int) -> float:
        """What the shock adds to the factor's level."""
        name, level = history.names[factor], history.levels[-1, factor]
        if history.kinds[factor] != "absolute":
            if shock.unit not in ("%", "pt"):
                raise InputError(
                    f"{shock}: {name} moves in proportion to its level of {level:g}. Write a share, such as -10%, or "
                    f"a move in its own units, such as {shock.size * (BASIS_POINT if shock.unit else 1):+g}pt."
                )
            return shock.size * (level / 100 if shock.unit == "%" else 1)
        if shock.unit == "%":
            raise InputError(
                f"{shock}: {name} has absolute changes, so a percentage could mean two things. Write basis points, "
                "such as +25bp, or a bare number in its own units."
            )
        if shock.unit == "bp" and not tenor_of(name):
            if abs(level) > HIGHEST_PLAUSIBLE_YIELD:
                raise InputError(f"{shock}: at {level:g}, {name} is not a rate in percent. Give a bare number.")
            if np.abs(history.levels[:, factor]).max() < HIGHEST_BARE_RATE:
                self.findings.append(
                    UNIT_ASSUMED(
                        f"{name} is taken to be in percent, so a basis point is {BASIS_POINT}.",
                        [name],
                        severity="caution",
                    )
                )
        return shock.size * (BASIS_POINT if shock.unit == "bp" else 1)


def _check_levels(history: History, after: Floats) -> None:
    for name, kind, today, level in zip(history.names, history.kinds, history.levels[-1], after, strict=True):
        if level <= 0 and kind != "absolute":
            raise InputError(f"The shocks take {name} from {today:g} to {level:g}, and it must stay above zero.")


def _volatility_step(shock: Shock, history: History, factor: int) -> float:
    if shock.unit == "%":
        return history.levels[-1, factor] * shock.size / 100
    return shock.size * (1 if np.median(history.levels[:, factor]) > HIGHEST_DECIMAL_VOLATILITY else POINT)


def _following_findings(history: History, deviations: Floats, changes: Floats, given: Flags) -> Iterator[Finding]:
    names = np.array(history.names)
    if (pegged := given & (deviations == 0) & (changes != 0)).any():
        yield SHOCK_MOVES_NOTHING(
            f"{listed(names[pegged])}: it has not moved lately, so nothing follows its shock.", names[pegged]
        )
    sizes = np.abs(changes) / np.where(deviations > 0, deviations, np.inf)
    if (wild := ~given & (sizes > WILD_FOLLOWER * sizes[given].max())).any():
        yield (
            FOLLOWERS_UNRELIABLE(
                f"The shocks pull apart series that usually move together, which makes the expected move of "
                f"{listed(names[wild])} large and unreliable.",
                names[wild],
            )
        )
