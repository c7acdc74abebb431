"""Sets a priced book beside its file, and makes findings of the differences."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats
from engine.core.findings import Code, Cure, Finding
from engine.core.wording import counted, in_full, listed
from engine.portfolio.answers import OPTION
from engine.portfolio.book import Book
from engine.portfolio.causes import Causes, Compared, cure_title
from engine.portfolio.closes import Closes
from engine.portfolio.followers import in_own_terms
from engine.portfolio.holding_names import HoldingNames
from engine.portfolio.plan import Plan
from engine.portfolio.position import Faults, Position
from engine.portfolio.reconciliation import CAUSES, Difference, Reconciliation
from engine.portfolio.stated_evidence import TICKER_SHARED, stated_value
from engine.portfolio.statement import TOLERANCE, StatedValue
from engine.portfolio.totals import shortfall, shortfall_finding

VALUE_DIFFERS = Code(
    "value-differs", "caution", "A row's quantity, at today's price, does not give its stated value.", graded=True
)
VALUES_UNCHECKED = Code("values-unchecked", "caution", "Stated values are in a currency that no series converts.")

BY_NOTIONAL = ("future", "forward")  # What a value means, where it sizes the row.
UNVALUED = (*BY_NOTIONAL, "swap")  # A file may put 0 for these, whatever they are worth.
OF_NOTIONAL = 0.01  # What a forward's or a swap's worth may differ by.
ROUNDING = 1.0
MOST_NAMED = 5


def reconciled(book: Book, plan: Plan, faults: Faults) -> Book:
    """Rows with faults have no value to compare."""
    if not (book.portfolio.stated.rows or any(book.portfolio.cells("value"))):
        return book
    if not (faults.problems or book.portfolio.stated.totals or any(book.cells("quantity"))):
        return replace(book, reconciliation=_by_values_alone(book, plan))
    faulty = {problem.row for problem in faults.problems}
    held = [(at, own.position) for at, own in enumerate(plan.holdings) if own.position.place not in faulty]
    numbers, statement = book.portfolio.row_numbers, book.portfolio.stated
    resized = statement.edited & statement.values.keys()
    stated = {at: own for at, p in held if numbers[p.place] not in resized and (own := stated_value(p, faults))}
    if not stated or (len(stated) > 2 and not any(own.amount for own in stated.values())):  # Noughts for blanks.
        return book
    comparer = _Comparer(book, plan)
    compared = [pair for at, p in held if at in stated and (pair := comparer.compare(at, p, stated[at]))]
    rows = [row for row, _, _ in compared]
    causes = Causes(rows, comparer.closes, comparer.base, plan.evidence.shared)
    differing = [(row, causes.of(row)) for row, _, agrees in compared if not agrees]
    ours = {numbers[position.place]: float(book.values[at]) for at, position in held if at not in stated}
    short = shortfall(book.portfolio, comparer.base, comparer.closes.rate, ours, plan.evidence.values_in)
    result = Reconciliation(
        np.array([row.position.place for row in rows], np.intp),
        np.array([row.stated for row in rows]),
        np.array([row.computed for row in rows]),
        np.array([notional for _, notional, _ in compared], bool),
        {row.position.place: difference for row, difference in differing},
        short,
        len(held) - len(rows),
        any(row.position.quantity is not None for row in rows) or short is not None,
    )
    findings = [*_findings(differing, book), *([shortfall_finding(short, book.portfolio.source)] if short else [])]
    if lost := comparer.unconverted:
        text = f"No series converts {listed(sorted(lost))} to {book.base}, so values stated in that are not checked."
        findings.append(VALUES_UNCHECKED(text))
    return replace(book, reconciliation=result if rows else None, findings=(*book.findings, *findings))


def _by_values_alone(book: Book, plan: Plan) -> Reconciliation | None:
    """Each row is sized by its value, and so agrees with it."""
    positions = [holding.position for holding in plan.holdings]
    numbers, values = book.portfolio.row_numbers, book.portfolio.stated.values
    stated = np.array([p.value is not None and (not p.weighted or numbers[p.place] in values) for p in positions], bool)
    notional = np.array([position.type in BY_NOTIONAL for position in positions], bool)
    amounts = np.where(notional, _rates_and_sizes(book)[1], book.values)[stated]
    own = Reconciliation(book.places[stated], amounts, amounts, notional[stated], independent=False)
    return own if stated.any() else None


class _Comparer:
    def __init__(self, book: Book, plan: Plan) -> None:
        self.closes, self.base = Closes(book.history.market, book.history.as_of), book.base or ""
        self.unconverted: set[str] = set()
        self._plan, self._values = plan, book.values.tolist()
        self._rates, self._sizes = (own.tolist() for own in _rates_and_sizes(book))

    def compare(self, member: int, position: Position, stated: StatedValue) -> tuple[Compared, bool, bool] | None:
        """Also whether it is by notional, and whether it agrees. A future's profit so far cannot be compared."""
        value, size, kind = self._values[member], self._sizes[member], position.type
        if position.quantity is None:  # It is sized by that very value.
            amount = size if kind in BY_NOTIONAL else value
            return Compared(position, amount, amount), kind in BY_NOTIONAL, True
        if kind == "sensitivity" or (kind == "future" and not stated.notional and position.value != stated.amount):
            return None
        if (rate := self._rate(member, position, stated)) is None or (kind in UNVALUED and not stated.amount):
            return None
        amount, face = stated.amount * rate, abs(position.quantity * position.multiplier * self._rates[member])
        notional = kind == "future" or (kind == "forward" and abs(amount) > abs(size) / 2)
        if kind == "future" and position.value is None and abs(amount) < TOLERANCE * abs(size):
            return None
        computed = size if notional else value
        allowed = TOLERANCE * abs(amount) + ROUNDING * rate
        if kind == "bond":  # Its stated value may leave out the accrued interest.
            allowed += face * abs(position.coupon or 0) / (position.frequency or 1)
        elif kind in ("forward", "swap") and not notional:
            allowed += OF_NOTIONAL * (face if kind == "swap" else abs(size))
        row = Compared(position, amount, computed, position.place in self._plan.proxying.followers)
        shared = position.place in self._plan.evidence.shared
        return row, notional, not shared and abs(amount - computed) <= allowed

    def _rate(self, member: int, position: Position, stated: StatedValue) -> float | None:
        own, named = self._rates[member], stated.currency or self._plan.evidence.values_in
        named = named or (self.base if position.type == "cash" else "")
        if named in ("", position.currency):
            return own
        rate = self.closes.rate(named, self.base)
        if rate is None:
            self.unconverted.add(named)
        elif not stated.currency:  # Foreign cash may stand at its own amount in a column of converted values.
            return min(rate, own, key=lambda each: abs(stated.amount * each - self._values[member]))
        return rate


def _rates_and_sizes(book: Book) -> tuple[Floats, Floats]:
    """Each position's exchange rate, and what its underlying units are worth."""
    rates, sizes = np.ones(len(book.places)), np.zeros(len(book.places))
    for sleeve in map(in_own_terms, book.sleeves):
        rates[sleeve.members] = sleeve.rate
        if len(sleeve.inputs):
            sizes[sleeve.members] = sleeve.units * sleeve.levels[0][:, 0] * sleeve.rate
    return rates, sizes


def _findings(differing: Sequence[tuple[Compared, Difference]], book: Book) -> Iterator[Finding]:
    """The largest differences have a finding each, and the rest one for each cause, as do prices of another day."""
    names, pools = HoldingNames(book.portfolio), defaultdict(list)
    ranked = sorted(differing, key=lambda own: (-abs(own[0].stated - own[0].computed), own[0].position.id))
    singles = set([row.position.place for row, difference in ranked if difference.cause != "date"][:MOST_NAMED])
    for row, difference in ranked:
        alike = difference.detail if difference.cause == "date" else difference.cause
        pools[row.position.place if row.position.place in singles else alike].append((row, difference))
    for pool in pools.values():
        rows, first = [row for row, _ in pool], pool[0][1]
        stated, computed = (in_full(sum(own), book.base) for own in zip(*(row[1:3] for row in rows), strict=True))
        who = listed((names.title(row.position.place) for row in rows), 3)
        together = f" for {counted(len(rows), 'row')}" * (len(rows) > 1)
        cause = first.detail if len(rows) == 1 or first.cause == "date" else CAUSES[first.cause].lower()
        weights = [abs(row.computed) for row, own in pool if own.doubt is not None]
        doubts = [own.doubt for _, own in pool if own.doubt is not None]
        name = names.telling(rows[0].position.place) if len(rows) == 1 and first.answer else None
        yield (TICKER_SHARED if first.cause == "ticker" else VALUE_DIFFERS)(
            f"{who}: the stated value{together} is {stated}, but the quantity gives {computed}, which is used. Likely "
            f"cause: {cause}.",
            (row.position.id for row in rows),
            remedies=[Cure(cure_title(first.answer), f"{name}: {first.answer}", OPTION)] if name else [],
            doubt=float(np.average(doubts, weights=weights)) if sum(weights) else None,
        )
