"""What expires at the close of the valuation date is worth its payoff, and carries no further risk."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from engine.core.arrays import Floats
from engine.core.corrections import Correction
from engine.core.findings import Code
from engine.core.wording import listed
from engine.portfolio.book import Book, Sleeve
from engine.portfolio.instruments.base import Carry, Pricer

EXPIRED_HAS_NO_RISK = Correction(
    "expired-today",
    2,
    "An option, forward or future that expires on the valuation date is settled at that day's level and exchange "
    "rate, and carries no risk. It used to be paid on each scenario's level, and so went on hedging.",
)
EXPIRES_TODAY = Code("expires-today", "note", "A position expires on the valuation date, and so carries no risk.")


@dataclass(frozen=True, eq=False)
class Settled(Pricer):
    """It keeps one input, which it ignores, so that its Greeks are zero and not blank."""

    cost: ClassVar[float] = 0.1

    payoff: Floats

    def prices(self, levels: Sequence[Floats], years: float) -> Floats:
        return self.payoff + np.zeros(levels[0].shape)

    def carried(self, carry: Carry) -> Self:
        return self


def with_expired_settled(book: Book) -> Book:
    members = [member for sleeve in book.sleeves for member in sleeve.members[sleeve.expiries == 0].tolist()]
    if not members or not EXPIRED_HAS_NO_RISK.applies():
        return book
    ids = [book.ids[member] for member in sorted(members)]
    finding = EXPIRES_TODAY(
        f"{listed(ids)}: settled in cash at today's close, with no further risk. If anything is delivered or rolled, "
        "enter it as a position.",
        ids,
    )
    sleeves = tuple(part for sleeve in book.sleeves for part in _parts(sleeve))
    return replace(book, sleeves=sleeves, findings=(*book.findings, finding))


def _parts(sleeve: Sleeve) -> Iterator[Sleeve]:
    expired = sleeve.expiries == 0
    if not expired.all():
        yield sleeve.subset(~expired) if expired.any() else sleeve
    if expired.any():
        paid = sleeve.subset(expired)
        # Today's exchange rate goes into the units, so that the price stays in the position's own currency.
        yield replace(
            paid,
            pricer=Settled(paid.prices[:, None]),
            units=paid.units * paid.rate,
            inputs=paid.inputs[:1],
            legs=paid.legs[:0],
            powers=paid.powers[:0],
        )
