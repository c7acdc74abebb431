"""Splits the change in VaR between two runs into positions, market data and model settings.

VaR is computed with every mix of the earlier and the later of the three. A cause's part is the change that it makes,
averaged over the orders in which the three could have changed (its Shapley value), so the parts add up exactly.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import combinations, permutations
from typing import Any

import numpy as np

from engine.core.arrays import Floats
from engine.core.codec import encode
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.wording import listed, percent
from engine.portfolio.editing import still_excluded, without_rows
from engine.portfolio.identity import expired_rows
from engine.project.differences import Pair
from engine.project.project import RecordedRun
from engine.project.rescaling import undoing_splits
from engine.project.runs import recompute, recorded_request

SETTINGS = "model settings"
CAUSES = ("positions", "market data", SETTINGS)

Mix = frozenset[str]  # The causes that are as in the later run.
Figures = Mapping[str, Any]

SPLIT_INCOMPLETE = Code("split-incomplete", "caution", "A change in VaR cannot be split in full between its causes.")


@dataclass(frozen=True)
class Split:
    measure: str  # "var" or "es".
    subject: str  # The model and confidence, or the two of them where they differ.
    before: float
    after: float
    parts: tuple[float, ...]  # One for each of `CAUSES`.


@dataclass(frozen=True)
class Movement:
    splits: Sequence[Split]
    base: str | None
    findings: Sequence[Finding]


def movement(earlier: RecordedRun, later: RecordedRun, job: Job) -> Movement:
    """Raises InputError where the change cannot be split."""
    causes = _changed(earlier, later)
    mixes = [frozenset(mix) for size in range(len(causes) + 1) for mix in combinations(causes, size)]
    figures: dict[Mix, Figures] = {}
    refusals = []
    for index, mix in enumerate(mixes):
        try:
            run = _priceable(_mixed(earlier, later, mix), earlier, later, mix, job)
            figures[mix] = recompute(run, job.step(index, len(mixes))).figures
        except InputError as error:
            refusals.append(f"{_named(mix, causes)} cannot be computed. {str(error).splitlines()[0]}")
    orders = [order for order in permutations(causes) if all(mix in figures for mix in _steps(order))]
    if not orders:
        raise InputError(f"The change in VaR cannot be split. {refusals[0]}")
    first, last = figures[mixes[0]], figures[mixes[-1]]
    if len(bases := {each["base"] for each in figures.values()}) > 1:
        raise InputError(f"The change in VaR cannot be split: the runs are in {listed(sorted(map(str, bases)))}.")
    findings = [
        SPLIT_INCOMPLETE(f"{refusal} The split averages the orders of change that avoid this mix.")
        for refusal in refusals
    ]
    for run, now in ((earlier, first), (later, last)):
        if not Pair("", run.figures.get("results", [{}])[0].get("var"), now["results"][0]["var"]).agrees:
            findings.append(
                SPLIT_INCOMPLETE(
                    f"{run.title} does not give its recorded VaR by today's methods, and verifying says why. The "
                    "split is of the recomputed figures."
                )
            )
    splits = [_split(measure, places, figures, orders) for places in _matched(first, last) for measure in ("var", "es")]
    return Movement(splits, first["base"], findings)


def _changed(earlier: RecordedRun, later: RecordedRun) -> list[str]:
    return [cause for cause in CAUSES if _state(earlier) != _state(_mixed(earlier, later, frozenset([cause])))]


def _state(run: RecordedRun) -> tuple[object, ...]:
    inputs = run.inputs
    table = inputs.risk_table.content if inputs.risk_table else None
    markets = [market.content.digest for market in inputs.markets]
    return inputs.portfolio.digest, markets, inputs.remedies, table, recorded_request(run)[1]


def _mixed(earlier: RecordedRun, later: RecordedRun, mix: Mix) -> RecordedRun:
    """Exclusions and net assets belong with the positions; the valuation date, and what expires by it, with prices."""
    book, market, settings = (later if cause in mix else earlier for cause in CAUSES)
    held, as_of = recorded_request(book)[1].valuation, recorded_request(market)[1].valuation.as_of
    portfolio, exclude = book.inputs.portfolio, held.exclude
    if book is not market and (expired := expired_rows(portfolio, _valued_on(market))):
        portfolio = without_rows(portfolio, expired)
        exclude = tuple(still_excluded(book.inputs.portfolio, portfolio, exclude))
    request = recorded_request(settings)[1]
    request = replace(request, valuation=replace(request.valuation, exclude=exclude, nav=held.nav, as_of=as_of))
    return replace(settings, inputs=replace(market.inputs, portfolio=portfolio), request=encode(request))


def _priceable(run: RecordedRun, earlier: RecordedRun, later: RecordedRun, mix: Mix, job: Job) -> RecordedRun:
    """A split is neither a trade nor a move, so the prices are put in the units of the positions."""
    book, market = ((later if cause in mix else earlier).inputs for cause in CAUSES[:2])
    if book is market or not (book.markets and market.markets):
        return run
    own, other = (inputs.desk(cache=job.cache).market for inputs in (book, market))
    names = dict.fromkeys(run.inputs.portfolio.cells("factor"))
    if lacking := [name for name in names if name in own.names and other.find(name) is None]:
        raise InputError(f"Those prices have no {listed(lacking)}.")
    undone = undoing_splits(book, own, market, other, min(_valued_on(earlier), _valued_on(later)), every=False)
    return replace(run, inputs=replace(run.inputs, remedies=(*run.inputs.remedies, *undone)))


def _valued_on(run: RecordedRun) -> date:
    try:
        return date.fromisoformat(run.figures["as_of"])
    except (KeyError, TypeError, ValueError):
        return date.min


def _named(mix: Mix, causes: Sequence[str]) -> str:
    sides = [(side, [c for c in causes if (c in mix) == (side == "later")]) for side in ("later", "earlier")]
    return "VaR with " + " and ".join(f"the {side} {listed(names)}" for side, names in sides if names)


def _steps(order: Sequence[str]) -> list[Mix]:
    return [frozenset(order[:count]) for count in range(len(order) + 1)]


def _matched(first: Figures, last: Figures) -> list[tuple[int, int]]:
    """The places of the results that both runs have; failing that, the first of each."""
    old, new = ([(result["model"], result["confidence"]) for result in each["results"]] for each in (first, last))
    return [(index, new.index(key)) for index, key in enumerate(old) if key in new] or [(0, 0)]


def _split(
    measure: str, places: tuple[int, int], figures: Mapping[Mix, Figures], orders: Sequence[Sequence[str]]
) -> Split:
    def result(mix: Mix) -> Figures:
        return figures[mix]["results"][places[SETTINGS in mix]]

    parts: Floats = np.zeros(len(CAUSES))
    for order in orders:
        path = [result(mix)[measure] for mix in _steps(order)]
        parts[[CAUSES.index(cause) for cause in order]] += np.diff(path) / len(orders)
    ends = result(frozenset()), result(frozenset(orders[0]))
    names = dict.fromkeys(f"{end['model']} at {percent(end['confidence'])}" for end in ends)
    return Split(measure, " to ".join(names), ends[0][measure], ends[1][measure], tuple(parts.tolist()))
