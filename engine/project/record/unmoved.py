"""A price that is blank or repeated makes no P&L. The series that did move say how much that may leave out."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.findings import CAUTION_EFFECT, SERIOUS_EFFECT, Code, Finding
from engine.core.wording import listed, money
from engine.market.history import ENOUGH_CHANGES
from engine.models.dependence.correlation import unit_columns
from engine.portfolio.book import Book
from engine.portfolio.grading import LARGEST_EFFECT
from engine.risk.attribution.factors import split_by_factor

MOST_PEERS, LEAST_CORRELATION = 5, 0.25
OFTEN_STILL = 0.1  # The share of days. A series that stands still more often is not doubted for it.
LARGE_DELAY = 0.5  # Of VaR. A move that only comes a day late is serious from here, or if it decides an exception.

PNL_PRICE_MISSING = Code(
    "pnl-price-missing", "caution", "A series has no price for the day, so its P&L counts as nothing.", graded=True
)
PRICE_UNCHANGED = Code(
    "price-unchanged", "caution", "A price repeats the last, on a day when the series like it moved.", graded=True
)


@dataclass(frozen=True, eq=False)
class Unmoved:
    held: Book
    changes: Floats  # Of each factor, by `day`.
    years: float
    day: date
    pnl: float
    var: float

    def findings(self, missing: Flags, gone: Flags) -> Iterator[Finding]:
        """The move of a factor that is `gone` from the book or the prices reaches no later P&L either."""
        past, still = self.held.history.changes[-ENOUGH_CHANGES:], missing | (self.changes == 0)
        stale = still & ~missing & ((past == 0).mean(axis=0) < OFTEN_STILL)
        if not (missing | stale).any():
            return
        likely, scatter = _as_the_others_moved(past, self.changes, missing | stale, ~still)
        scenarios = np.column_stack([self.changes, likely, likely + scatter])
        alone = np.nan_to_num(split_by_factor(self.held, scenarios, self.years).alone)
        made, unsure = alone[:, 1] - alone[:, 0], alone[:, 2] - alone[:, 1]
        for lost in (True, False):
            if (own := missing & (gone == lost) & ((made != 0) | (unsure != 0))).any():
                yield self._missing(own, float(made[own].sum()), float(np.linalg.norm(unsure[own])), lost)
        if self._share(amount := float(made[stale].sum())) >= CAUTION_EFFECT:
            ranked = np.argsort(-np.abs(made), kind="stable")
            names = [self.held.history.names[factor] for factor in ranked if stale[factor] and made[factor]]
            text = (
                f"{listed(names)}: the price of {self.day} repeats the last. {self._estimate(amount)} If it is stale, "
                "get the file again. If the market was shut, the move falls into the next day."
            )
            yield self._delayed(PRICE_UNCHANGED(text, names), amount, abs(amount))

    def _missing(self, own: Flags, made: float, unsure: float, lost: bool) -> Finding:
        history, size = self.held.history, float(np.hypot(made, unsure))
        names = [name for name, lacks in zip(history.names, own, strict=True) if lacks]
        estimate = self._estimate(made) if abs(made) > unsure / 2 else f"That is about {self._money(size)} either way."
        cure = (
            "No later day will have it: put the day's price in the file."
            if lost
            else "After a holiday it falls into the next day. If the price is only late, get the file again."
        )
        text = f"{listed(names)}: held on {history.as_of}, with no price for {self.day}. The P&L leaves out its move."
        finding = PNL_PRICE_MISSING(f"{text} {estimate} {cure}", names, amount=size)
        return finding.weighed(self._share(size)) if lost else self._delayed(finding, made, size)

    def _delayed(self, finding: Finding, made: float, size: float) -> Finding:
        weighed = replace(finding, amount=size).weighed(self._share(size))
        grave = self._share(made) >= (SERIOUS_EFFECT if self._decides(made) else LARGE_DELAY)
        return weighed if grave or weighed.severity == "note" else replace(weighed, severity="caution")

    def _decides(self, made: float) -> bool:
        return (-self.pnl > self.var) != (-self.pnl - made > self.var)

    def _estimate(self, made: float) -> str:
        verdict = f", and the day would be {'no' if made > 0 else 'an'} exception" * self._decides(made)
        return (
            f"Going by the series like it, about {self._money(abs(made))} of {'gain' if made > 0 else 'loss'} is "
            f"missing{verdict}."
        )

    def _share(self, amount: float) -> float:
        return share_of_var(amount, self.var)

    def _money(self, amount: float) -> str:
        return money(float(f"{amount:.2g}"), self.held.base)


def share_of_var(amount: float, var: float) -> float:
    return abs(amount) and abs(amount) / max(var, abs(amount) / LARGEST_EFFECT)


def _as_the_others_moved(past: Floats, changes: Floats, wanted: Flags, moved: Flags) -> tuple[Floats, Floats]:
    """The changes, with each that is wanted regressed on its closest peers; and the deviation that they leave."""
    likely, scatter, columns = changes.copy(), np.zeros(len(changes)), unit_columns(past)
    closeness = np.abs(columns[:, wanted].T @ columns) * moved
    for factor, own in zip(np.flatnonzero(wanted), closeness, strict=True):
        peers = np.argsort(-own.round(9), kind="stable")[:MOST_PEERS]
        peers = peers[own[peers] >= LEAST_CORRELATION]
        betas = np.linalg.lstsq(past[:, peers], past[:, factor], rcond=1e-3)[0]
        likely[factor] = changes[peers] @ betas
        scatter[factor] = np.sqrt(np.mean(np.square(past[:, factor] - past[:, peers] @ betas)))
    return likely, scatter
