"""What a backtest and a validation have in common, from which every part of their reports is made."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from engine.analyses.basis import model_facts, setting_facts
from engine.analyses.columns import DATE_AXIS, money_column
from engine.backtest.basel import Standing, has_zones, standing
from engine.backtest.causes import Cause
from engine.backtest.checks.battery import Judged
from engine.backtest.record import Record
from engine.backtest.request import BacktestRequest, Judging
from engine.core.wording import counted, percent
from engine.documents.document import Axis, Column, Fact, Facts, Tone
from engine.market.numbered import are_numbered, day_name

CARRIED_BACK = "Today's book, carried back"
TONES: dict[str, Tone] = {"green": "good", "amber": "caution", "red": "bad"}


@dataclass(frozen=True, eq=False)
class Review:
    judged: tuple[Judged, ...]
    comments: Mapping[str, str]  # By ISO date.
    base: str | None = None
    horizon: int = 1
    causes: Mapping[date, Cause] = field(default_factory=dict)
    unasked: tuple[Record, ...] = ()  # At levels that are not shown, and count towards the desk's verdict.
    kind: str = CARRIED_BACK  # What was tested, with which the headline opens.

    @property
    def records(self) -> list[Record]:
        return [judged.record for judged in self.judged]

    @property
    def lit(self) -> Record | None:
        """The first record that has a traffic light, which takes one-day forecasts at 99%."""
        return next((r for r in self.records if has_zones(r.confidence) and self.horizon == 1), None)

    def standing(self, record: Record) -> Standing | None:
        return standing(record, [*self.records, *self.unasked]) if self.horizon == 1 else None

    @property
    def period(self) -> str:
        return "day" if self.horizon == 1 else f"{self.horizon}-day period"

    def money(self, title: str, help: str = "") -> Column:
        return money_column(title, self.base, help)


def who(record: Record) -> tuple[str, str]:
    return record.model, percent(record.confidence)


def named(record: Record) -> str:
    return " at ".join(who(record))


def judging_facts(judging: Judging) -> Facts:
    facts = [
        Fact("Exception", "A loss strictly greater than the VaR, or a day with either missing"),
        Fact("Significance", percent(judging.significance)),
        Fact("Simulated p-values", f"Up to {judging.simulations:,} samples of a sound model, seed {judging.seed}"),
    ]
    return Facts("Tests", facts)


def backtest_facts(request: BacktestRequest) -> list[Facts]:
    models = [
        Facts(facts.title, [*facts.facts, Fact("Days between estimations", refit, "integer")])
        for facts, refit in zip(map(model_facts, request.models.models), request.refits, strict=True)
    ]
    return [setting_facts("Backtest", request.rolling), judging_facts(request.judging), *models]


def span(record: Record) -> str:
    return f"{counted(record.days, 'outcome')} from {day_name(record.dates[0])} to {day_name(record.dates[-1])}"


def day_column(record: Record, title: str = "Date", help: str = "") -> Column:
    """A ledger with no dates has the numbers of its days instead."""
    if are_numbered(record.dates):
        return Column({"Date": "Day", "date": "day"}.get(title, title), "integer", help)
    return Column(title, "date", help)


def day_axis(record: Record) -> Axis:
    return Axis("Day", "integer") if are_numbered(record.dates) else DATE_AXIS
