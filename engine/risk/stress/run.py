"""The one function behind every stress test: instant moves, exact prices, no ageing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.progress import Pause, no_pause
from engine.core.wording import counted, listed
from engine.market.quality import fault_findings, faults_until
from engine.portfolio.book import Book
from engine.portfolio.revaluation.exact import position_pnl
from engine.risk.attribution.factors import FactorSplit, split_by_factor
from engine.risk.checks.case import Case
from engine.risk.checks.registry import checked
from engine.risk.desk import Desk
from engine.risk.prepare import priced_book
from engine.risk.stress.crises import CRISES, Period
from engine.risk.stress.library import OPTION, STANDARD, Kept
from engine.risk.stress.links import market_of
from engine.risk.stress.moves import Move, Mover
from engine.risk.stress.on_the_way import expired_on_the_way, false_moves, touched_on_the_way
from engine.risk.stress.past import Past, worst_periods
from engine.risk.stress.request import StressRequest
from engine.risk.stress.shocks import WORST, in_words, parse_replay, parse_scenario, parse_shock
from engine.risk.stress.still import left_still

REPLAY_INCOMPLETE = Code(
    "replay-incomplete", "caution", "A replay lacks a close, so an earlier one or the expected move stands in."
)
SCENARIO_LEFT_OUT = Code("scenario-left-out", "caution", "A scenario of the library cannot be applied to this book.")


@dataclass(frozen=True, eq=False)
class Stressed:
    """One scenario, and what it does to the book."""

    name: str
    move: Move
    period: Period | None
    by_position: Floats
    by_factor: FactorSplit  # At the shocked volatilities, whose own effect is `by_volatility`.
    by_volatility: float
    words: str = ""  # For shocks that have no name but their own text, which scripts and the record read.

    @property
    def title(self) -> str:
        return self.words or self.name

    def is_called(self, name: str) -> bool:
        return name.casefold() in (self.name.casefold(), self.title.casefold())

    @property
    def pnl(self) -> float:
        return float(self.by_position.sum())


@dataclass(frozen=True, eq=False)
class StressResult:
    book: Book
    scenarios: tuple[Stressed, ...]
    uncovered: tuple[str, ...]  # The crises that were wanted, and that the data does not cover.
    findings: tuple[Finding, ...]

    @property
    def worst(self) -> Stressed:
        return min(self.scenarios, key=lambda scenario: scenario.pnl)


def run_stress(desk: Desk, request: StressRequest, job: Job) -> StressResult:
    stress = request.stress
    book = priced_book(desk, request.valuation, job.part(0, 0.1))
    links = request.links if stress.others == "follow" else None
    mover = Mover(market_of(desk, book), book, request.valuation.changes, links, job.part(0.1, 0.2))
    moves: list[tuple[str, Move, Period | None]] = []
    if stress.shock:
        shocks = [parse_shock(text) for text in stress.shock]
        moves.append((listed(map(str, shocks), 4), mover.shocked(shocks, "stress.shock"), None))
    moves += [(n, mover.shocked(s, "stress.scenario"), None) for n, s in map(parse_scenario, stress.scenario)]
    replays = _Replays(desk, request, mover, job.part(0.2, 0.8))
    for text in stress.replay:
        moves += [(period.name, move, period) for period, move in replays.named(text)]
    findings: list[Finding] = []
    library = request.library if request.library is not None else () if request.names_scenarios else STANDARD
    for kept in library:
        try:
            moves += _moves_of(kept, mover, replays)
        except InputError as error:
            if kept.what in CRISES:
                replays.uncovered.append(kept.name)
            else:
                findings.append(SCENARIO_LEFT_OUT(f"{kept.name} is left out of the worst case. {error}"))
    names = [name for name, _, period in moves if period is None]
    if twice := {name for name in names if names.count(name) > 1}:
        raise InputError(f"Two scenarios are called {listed(sorted(twice))}. Rename one.", option="stress.scenario")
    if not moves:
        why = "The data covers no period to replay" if library else "The library is empty"
        cure = "import a longer history" if library else "add to the library"
        raise InputError(" ".join([f"{why}. Give a shock (--shock), or {cure}.", *(f.message for f in findings)]))
    distinct = {(name, period): move for name, move, period in moves}
    scenarios = tuple(
        _stressed(book, name, move, period, partial(job.progress, 0.8 + 0.2 * done / len(distinct), "Pricing"))
        for done, ((name, period), move) in enumerate(distinct.items())
    )
    if stress.shock:
        scenarios = (replace(scenarios[0], words=listed(map(in_words, shocks), 4)), *scenarios[1:])
    today, loss = range(book.history.today, book.history.today + 1), -min((s.pnl for s in scenarios), default=0.0)
    for s in scenarios:
        own = list(s.move.findings)
        if links is None and s.period is None:
            own += left_still(s.move, s.pnl, max(loss, 0), request.links, partial(_total, book), job.part(1, 1))
        if s.period is not None:
            own += touched_on_the_way(book, replays.past, s.period, s.move, s.pnl, loss)
        findings += [f.within(s.name) if len(scenarios) > 1 else f for f in own]
    findings += replays.doubts([(s.period, s.move, s.pnl) for s in scenarios if s.period], loss)
    case = Case("stress", desk, request.valuation, book, job.part(1, 1), today, headline=loss)
    uncovered = tuple(dict.fromkeys(replays.uncovered))
    return StressResult(book, scenarios, uncovered, checked(case, *book.findings, *findings))


def _moves_of(kept: Kept, mover: Mover, replays: "_Replays") -> list[tuple[str, Move, Period | None]]:
    if kept.shocks:
        return [(kept.name, mover.shocked(kept.shocks, OPTION), None)]
    if period := kept.period:
        return [(kept.name, replays.move(period), period)]
    return [(period.name, move, period) for period, move in replays.named(WORST)]


def pnl_of(book: Book, move: Move, pause: Pause = no_pause) -> Floats:
    """By position."""
    changes = move.changes[: len(book.history.names), None]
    pnl = position_pnl(move.repriced, changes, 0.0, pause)[:, 0] + (move.repriced.values - book.values)
    if not np.isfinite(pnl).all():
        named = listed(book.ids[position] for position in np.flatnonzero(~np.isfinite(pnl)))
        raise InputError(f"{named} cannot be priced after so large a move. Use a smaller one.")
    return pnl


def _total(book: Book, move: Move) -> float:
    return float(pnl_of(book, move).sum())


def _stressed(book: Book, name: str, move: Move, period: Period | None, pause: Pause) -> Stressed:
    by_position = pnl_of(book, move, pause)
    split = split_by_factor(book, move.changes[: len(book.history.names), None], 0.0, pause)
    by_volatility = float((move.repriced.values - book.values).sum())
    if move.repriced.sleeves != book.sleeves:
        split = replace(split, cross_effects=split.cross_effects + by_position.sum() - by_volatility - split.total)
    return Stressed(name, move, period, by_position, split, by_volatility)


class _Replays:
    def __init__(self, desk: Desk, request: StressRequest, mover: Mover, job: Job) -> None:
        self._desk, self._request, self._mover, self._job = desk, request, mover, job
        self._book = mover.book
        self.uncovered: list[str] = []
        self._searched: list[Period] = []

    @cached_property
    def past(self) -> Past:
        return Past.of(self._mover.market, self._book)

    def named(self, text: str) -> Iterator[tuple[Period, Move]]:
        wanted = parse_replay(text)
        if isinstance(wanted, Period):
            yield wanted, self.move(wanted)
        elif wanted == WORST:
            self._searched = self._worst()
            yield from ((period, self.move(period)) for period in self._searched)
        else:
            for crisis in CRISES.values():
                try:
                    yield crisis, self.move(crisis)
                except InputError:
                    self.uncovered.append(crisis.name)

    def _worst(self) -> list[Period]:
        desk, stress = self._desk, self._request.stress
        lengths = tuple(dict.fromkeys(stress.worst_days))

        def search() -> list[Period]:
            steps = ((days, self._job.step(index, len(lengths))) for index, days in enumerate(lengths))
            return [
                p for days, job in steps for p in worst_periods(self._book, self.past, days, stress.worst_count, job)
            ]

        key = desk.market.digest, desk.portfolio.digest, self._request.valuation, lengths, stress.worst_count
        return self._job.cache.get("worst periods", key, search)

    def doubts(self, replays: Sequence[tuple[Period, Move, float]], headline: float) -> Iterator[Finding]:
        """Each replay comes with its P&L, and `headline` is the worst scenario's loss."""
        market, book, history = self._mover.market, self._book, self._book.history
        # A search for the worst finds bad data before it finds a crash, so there any fault counts.
        for period in self._searched:
            yield from fault_findings(market, history.sources, period.first, period.last)
        if chosen := [(period, move) for period, move, _ in replays if period not in self._searched]:
            span = min(period.first for period, _ in chosen), history.as_of, history.as_of
            key = market.digest, history.sources, span
            faults = self._job.cache.get("jumps replayed", key, lambda: faults_until(market, history.sources, *span))
            for period, move in chosen:
                yield from false_moves(faults, period, move, partial(_total, book), headline)
        if replays and self._request.valuation.ageing:
            yield from expired_on_the_way(book, self.past, replays, headline)

    def move(self, period: Period) -> Move:
        history = self._book.history
        names = np.array(history.names)
        if period.last > history.as_of:
            raise InputError(
                f"{period.name} ends after the valuation date, {history.as_of}, and later data is unseen. Choose an "
                "earlier period.",
                option="stress.replay",
            )
        (before, first), (after, last) = self.past.close(period.first), self.past.close(period.last)
        given = ~np.isnan(before) & ~np.isnan(after) & (last > first).any()
        lacking = f"{listed(names[~given])} {'has' if (~given).sum() == 1 else 'have'} no closes"
        if not given.any() or (self._mover.links is None and not given.all()):
            cure = ", or let the missing series follow the others (--others follow)" if given.any() else ""
            raise InputError(
                f"{period.name}: {lacking} for both {period.first} and {period.last}. Choose other dates{cure}.",
                option="stress.replay",
            )
        findings = (
            []
            if given.all()
            else [REPLAY_INCOMPLETE(f"{lacking} for these dates, so the expected move is used.", names[~given])]
        )
        for day, quoted in ((period.first, first), (period.last, last)):
            if (early := given & (quoted != np.datetime64(day))).any():
                whose = "any series" if early.all() else listed(names[early])
                back = counted(int((np.datetime64(day) - quoted[early].min()).astype(int)), "day")
                findings.append(
                    REPLAY_INCOMPLETE(
                        f"There is no close on {day} for {whose}, so one up to {back} earlier is used.",
                        names[early],
                        severity="note",
                    )
                )
        rows = (np.array([max(self.past.row(day), 0)]) for day in (period.first, period.last))
        changes = np.where(given, self.past.between(*rows)[0], 0.0)
        return self._mover.completed(Move(history, changes, given, self._book, tuple(findings)))
