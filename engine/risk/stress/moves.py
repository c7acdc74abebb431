"""Turns a set of shocks into a change for every factor."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.corrections import Correction
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.wording import listed
from engine.market.changes import change_between
from engine.market.curves import curve_named
from engine.market.history import History
from engine.market.market import Market
from engine.market.meaning import QUOTED_AS_RATES, Meaning, meaning_of, unit_findings, volatility_meaning
from engine.market.traits import CLASSES, class_named
from engine.portfolio.book import Book
from engine.portfolio.instruments.credit import SpreadBond
from engine.portfolio.instruments.fixed_income import FixedIncome
from engine.portfolio.specific import following
from engine.risk.checks.series import class_question, of_unknown_class
from engine.risk.stress.links import Links, covariance_findings, deviations_of, followed, root_of, widened
from engine.risk.stress.pairs import PairShocks, worked_out
from engine.risk.stress.shocks import VOLATILITY, Shock
from engine.risk.stress.units import basis_point, rate_of
from engine.risk.stress.volatility import POINT, Volatilities

WILD_FOLLOWER = 2.0  # Times the largest shock, both in standard deviations.
LEAST_WIDENING = 10.0  # Percent. Less, on credit spreads, may have meant percentage points.

VOLATILITY_FLOORED = Code("volatility-floored", "caution", "A shock would take a volatility below zero.")
SHOCK_MOVES_NOTHING = Code("shock-moves-nothing", "caution", "A shock reaches nothing in the book.")
SHOCK_IN_DECIMALS = Code("shock-in-decimals", "serious", "A shock in points is a hundred times as large on decimals.")
CLASS_GUESSED = Code("class-guessed", "note", "A shock to a class moves series whose class is a guess.")
VOLATILITY_IS_A_CLASS = Correction(
    "volatility-is-a-class",
    2,
    "A shock to volatility also moves the volatility series that the book holds, such as a VIX future. Before, it "
    "moved only those that options are priced on.",
)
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

    @cached_property
    def implied(self) -> frozenset[str]:
        return frozenset(self.volatilities.series.tolist())

    @cached_property
    def tenors(self) -> frozenset[str]:
        """The series that bonds and swaps are priced on."""
        sleeves = (sleeve for sleeve in self.book.sleeves if isinstance(sleeve.pricer, FixedIncome))
        return frozenset(self.book.history.with_crosses.names[f] for sleeve in sleeves for f in sleeve.inputs[:, 0])

    @cached_property
    def spreads(self) -> frozenset[str]:
        """The series that move bonds' credit spreads."""
        sleeves = (s for s in self.book.sleeves if isinstance(s.pricer, SpreadBond) and s.pricer.to_decimal)
        return frozenset(self.book.history.names[sleeve.inputs[-1, 0]] for sleeve in sleeves)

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
        findings = [*covariance_findings(history, model), *(w for w in history.findings if w not in self.book.findings)]
        root = root_of(history, model, self.job)
        changes = followed(root, move.changes, move.given)
        findings += _following_findings(history, deviations_of(root), changes, move.given)
        return Move(history, changes, move.given, move.repriced, (*move.findings, *findings))


@dataclass
class _Shocking:
    mover: Mover
    findings: list[Finding] = field(default_factory=list)
    rates: list[Meaning] = field(default_factory=list)  # Those that are moved by basis points.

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
        for shock, (target, series, options) in zip(shocks, targets, strict=True):
            by_class = target in CLASSES and mover.market.find(target) is None
            for factor in map(history.names.index, series):
                step = partial(self._step, by_class=by_class) if options is None else _volatility_step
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
        move = mover.completed(Move(history, change_between(today, after, history.kinds), given, repriced))
        pairs = PairShocks(book, history, move.changes, given, mover.links is not None)
        unheld = [name for name in history.names[len(book.history.names) :] if name not in pairs.reaching]
        if mover.links is None and unheld:
            self.findings.append(
                SHOCK_MOVES_NOTHING(
                    f"The book does not depend on {listed(unheld)}, so that shock does nothing unless the other "
                    "factors "
                    "follow (--others follow).",
                    unheld,
                )
            )
        self.findings += unit_findings(dict.fromkeys(self.rates))
        return Move(history, pairs.changes, pairs.given, repriced, (*self.findings, *pairs.findings, *move.findings))

    def _target(self, target: str) -> tuple[str, list[str], Flags | None]:
        """Its proper name, the series that it moves, and the positions whose volatility it moves."""
        market, held = self.mover.market, self.mover.book.history.names
        if found := market.proper_name(target) or worked_out(self.mover.book.history, target):
            return found, [found], None
        if named := curve_named(market, target):
            curve, series = named
            return curve, [name for name in series if name in held] or self._quoted(series), None
        if (asset_class := class_named(target)) not in (None, VOLATILITY):
            return str(asset_class), self._members(str(asset_class)), None
        word, _, name = target.partition(":")
        if any(target.upper() in np.strings.upper(pricer.name) for _, pricer in following(self.mover.book)):
            raise InputError(f"{target} has no series, and follows a proxy. Shock the series that it follows.")
        if word.strip().casefold() != VOLATILITY:
            raise InputError(
                f"There is no series or curve '{target}' to shock. The data has {listed(market.names, 12)}; "
                f"the classes are {', '.join(CLASSES)}."
            )
        underlying = market.names[market.column(name)] if name.strip() else None
        volatilities = self.mover.volatilities
        options = volatilities.on(underlying)
        implied = set(volatilities.series[options].tolist()) - {""}
        if underlying is None:
            others = {name for name in held if self._meaning(name).asset_class == VOLATILITY} - implied
            implied |= others if others and VOLATILITY_IS_A_CLASS.applies() else set()
        if not (options.any() or implied):
            self.findings.append(SHOCK_MOVES_NOTHING(f"The book has no options that the shock to {target} would move."))
        return f"{VOLATILITY}:{underlying or 'all'}", sorted(implied), options

    def _quoted(self, series: list[str]) -> list[str]:
        market = self.mover.market
        today = market.values[np.searchsorted(market.dates, self.mover.book.history.dates[-1])]
        return [name for name in series if not np.isnan(today[market.column(name)])] or series

    def _members(self, asset_class: str) -> list[str]:
        """Those that the book depends on. If there are none, the market's own can still lead the others."""
        mover, history = self.mover, self.mover.book.history
        meanings = [self._meaning(name) for name in history.names]
        members = [meaning for meaning in meanings if meaning.asset_class == asset_class]
        if not members and mover.links is not None:
            others = (meaning_of(mover.market, name) for name in self._quoted(list(mover.market.names)))
            members = [meaning for meaning in others if meaning.asset_class == asset_class]
        if not members:
            text = f"The book depends on no series of the class {asset_class}. Say which belong to it (--series)."
            self.findings.append(SHOCK_MOVES_NOTHING(text))
        unknown = of_unknown_class(mover.book) if asset_class in ("equity", *QUOTED_AS_RATES) else []
        if unknown:
            moved = "moves" if asset_class == "equity" else "leaves"
            self.findings.append(class_question(unknown, f"and so the shock to {asset_class} {moved} it"))
        if guessed := [each.name for each in members if each.guessed("class") and each.name not in unknown]:
            text = f"{listed(guessed, 12)}: shocked as {asset_class}, by a guess. Correct any that is not (--series)."
            self.findings.append(CLASS_GUESSED(text, guessed))
        return [meaning.name for meaning in members]

    def _meaning(self, name: str) -> Meaning:
        """With what the book's use of the series says about it."""
        used_as = "rate" if name in self.mover.tenors else VOLATILITY if name in self.mover.implied else None
        used_as = "credit" if name in self.mover.spreads else used_as
        return meaning_of(self.mover.book.history.market, name, used_as)

    def _step(self, shock: Shock, history: History, factor: int, by_class: bool) -> float:
        """What the shock adds to the factor's level."""
        name, level = history.names[factor], history.levels[-1, factor]
        if shock.unit == "bp":
            rate = self._meaning(name) if name in self.mover.spreads else rate_of(history, factor)
            if rate is None:
                raise InputError(
                    f"{shock}: at {level:g}, {name} is not taken for a rate or a spread. Write a share, such as -10%, "
                    f"or a move in its own units, such as +1pt; or say that it is in basis points, percent or "
                    f"decimals (--series '{name}: unit=bp')."
                )
            self.rates.append(rate)
            return shock.size * basis_point(rate)
        if history.kinds[factor] != "absolute" and not shock.unit:
            raise InputError(
                f"{shock}: {name} moves in proportion to its level of {level:g}. Write a share, such as -10%, or "
                f"a move in its own units, such as {shock.size:+g}pt."
            )
        if shock.unit != "%":
            if by_class and rate_of(history, factor):
                raise InputError(f"{shock}: the series of a class differ in their units. Write basis points, as +25bp.")
            self._doubt_points(shock, name)
            return shock.size
        if history.kinds[factor] == "absolute" and not (level > 0 and _takes_a_share(shock, history, name, by_class)):
            raise InputError(
                f"{shock}: {name} has absolute changes, so a percentage could mean two things. Write basis points, "
                "such as +25bp, or a bare number in its own units."
            )
        return shock.size * (level / 100)

    def _doubt_points(self, shock: Shock, name: str) -> None:
        """No scenario moves a volatility by a hundred percentage points, or a rate by twenty-five."""
        meaning = self._meaning(name)
        if meaning.unit == "decimal" and abs(shock.size) >= (1.0 if meaning.asset_class == VOLATILITY else 0.25):
            text = (
                f"{shock}: the series is in decimals, so that moves it by {100 * abs(shock.size):g} percentage points."
            )
            self.findings.append(
                SHOCK_IN_DECIMALS(f"{text} If a hundredth of that is meant, write {shock.size / 100:+g}pt.")
            )


def _takes_a_share(shock: Shock, history: History, name: str, by_class: bool) -> bool:
    """Whether a percentage of a series with absolute changes can only mean a share of its level."""
    meaning = meaning_of(history.market, name)
    if meaning.asset_class == "credit":
        return by_class and abs(shock.size) >= LEAST_WIDENING
    return meaning.unit == "price" and (by_class or meaning.asset_class != "equity" or not meaning.guessed("class"))


def _check_levels(history: History, after: Floats) -> None:
    for name, kind, today, level in zip(history.names, history.kinds, history.levels[-1], after, strict=True):
        if level <= 0 and kind != "absolute":
            raise InputError(f"The shocks take {name} from {today:g} to {level:g}, and it must stay above zero.")


def _volatility_step(shock: Shock, history: History, factor: int) -> float:
    if shock.unit == "%":
        return history.levels[-1, factor] * shock.size / 100
    unit = volatility_meaning(history.market, history.names[factor], history.levels[:, factor]).to_decimal
    return shock.size * (POINT / unit)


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
