"""The record is a chain of entries that is only ever added to. Its days are what those entries add up to."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from functools import cached_property
from typing import Any, TypeVar

from engine.core.codec import decode, encode
from engine.core.errors import InputError
from engine.core.findings import Finding, gravest_first
from engine.portfolio.table import Portfolio
from engine.project.archive import Damaged, sha256
from engine.project.record.entries import (
    Actual,
    Alert,
    Day,
    Entry,
    Forecast,
    ForecastDetails,
    Outcome,
    OutcomeDetails,
    SetUp,
)
from engine.project.store import Store, compact_json, reading

Details = TypeVar("Details")

NO_DAYS = "No day has been closed in this project."


@dataclass(frozen=True, eq=False)
class ClosedDay:
    """One version of a day, with all that the record says of it."""

    entry: Entry
    day: Day
    store: Store
    set_up: SetUp = field(repr=False)  # That with which it was closed.
    before: "ClosedDay | None" = field(default=None, repr=False)  # The day whose positions made its P&L.
    replaced: "ClosedDay | None" = field(default=None, repr=False)  # The version that it amends.
    remarks: tuple[Entry, ...] = ()
    actual: Actual | None = None

    @property
    def date(self) -> date:
        return self.day.date

    @property
    def forecast(self) -> Forecast:
        return self.day.forecast

    @property
    def outcome(self) -> Outcome | None:
        return self.day.outcome

    @property
    def pnl(self) -> float | None:
        return self.outcome.pnl if self.outcome else None

    @property
    def actual_pnl(self) -> float | None:
        return self.actual.pnl if self.actual else None

    @property
    def previous_var(self) -> float | None:
        """What its P&L is held against."""
        return self.before.forecast.official.one_day_var if self.before else None

    @property
    def exception(self) -> bool | None:
        return None if self.pnl is None or self.previous_var is None else -self.pnl > self.previous_var

    @property
    def terms(self) -> tuple[float, int, str | None]:
        """Two days' VaRs can be compared only if these are the same."""
        return self.forecast.official.confidence, self.forecast.horizon, self.forecast.base

    @property
    def book_outcomes(self) -> dict[str, tuple[float, float]]:
        """Each book's P&L, and the VaR that it is held against."""
        made = {book.book: book.pnl for book in self.outcome.books} if self.outcome else {}
        risked = self.before.forecast.books if self.before else ()
        return {book.book: (made[book.book], book.one_day_var) for book in risked if book.book in made}

    def follows(self, earlier: "ClosedDay | None") -> bool:
        """Whether its P&L is that of the positions of `earlier`, whose own P&L may have been measured again since."""
        if self.before is None or earlier is None:
            return self.before is earlier
        return replace(self.before.day, outcome=None) == replace(earlier.day, outcome=None)

    @property
    def is_remeasured(self) -> bool:
        """Whether it only has its P&L measured again, because the day before it changed."""
        old = self.replaced
        return bool(old and old.before is not self.before and replace(old.day, outcome=self.outcome) == self.day)

    @property
    def alerts(self) -> tuple[Alert, ...]:
        var, losses = self.previous_var, {"exception": self.pnl, "actual-exception": self.actual_pnl}
        return (
            *(
                Alert(k, "", -pnl, var)
                for k, pnl in losses.items()
                if pnl is not None and var is not None and -pnl > var
            ),
            *(Alert("breach", use.limit, use.used, use.amount) for use in self.forecast.limits if use.breached),
        )

    def sign_off(self, alert: Alert) -> Entry | None:
        """The entry that signed it off, which has the name and the time."""
        return next((entry for entry in self.remarks if entry.remark and alert in entry.remark.signs_off), None)

    @property
    def open_alerts(self) -> tuple[Alert, ...]:
        return tuple(alert for alert in self.alerts if not self.sign_off(alert))

    @property
    def comments(self) -> list[str]:
        return [entry.remark.comment for entry in self.remarks if entry.remark and entry.remark.comment]

    @property
    def amendments(self) -> "list[tuple[ClosedDay, ClosedDay]]":
        """Each version that was replaced, with what replaced it. The earliest comes first."""
        return [*self.replaced.amendments, (self.replaced, self)] if self.replaced else []

    @cached_property
    def details(self) -> ForecastDetails:
        return _details(self.store, ForecastDetails, self.forecast.details)

    @cached_property
    def outcome_details(self) -> OutcomeDetails | None:
        return _details(self.store, OutcomeDetails, self.outcome.details) if self.outcome else None

    @property
    def findings(self) -> tuple[Finding, ...]:
        return gravest_first((*self.details.findings, *(self.outcome_details.findings if self.outcome_details else ())))

    @property
    def portfolio(self) -> Portfolio:
        try:
            return self.store.portfolio(self.day.inputs.portfolio.part)
        except Damaged as fault:
            raise damaged(fault) from None


@dataclass(frozen=True, eq=False)
class DailyRecord:
    entries: tuple[Entry, ...] = ()
    texts: tuple[bytes, ...] = ()  # The entries as first written. Their hashes depend on every byte.
    store: Store = field(default_factory=Store)

    @property
    def head(self) -> str | None:
        """The SHA-256 of the latest entry, which stands for the whole record."""
        return sha256(self.texts[-1]) if self.texts else None

    def extends(self, other: "DailyRecord") -> bool:
        return self.texts[: len(other.texts)] == other.texts

    def added(self, by: str = "", reason: str = "", **content: Any) -> "DailyRecord":
        now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        entry = Entry(len(self.entries) + 1, self.head, now, by.strip(), reason.strip(), **content)
        text = compact_json({key: value for key, value in encode(entry).items() if value or key == "previous"})
        return DailyRecord((*self.entries, entry), (*self.texts, text), self.store)

    @cached_property
    def versions(self) -> dict[int, ClosedDay]:
        """Every version of every day, by the number of its entry."""
        remarks: dict[date, list[Entry]] = defaultdict(list)
        for entry in self.entries:
            if entry.remark:
                remarks[entry.remark.date].append(entry)
        found: dict[int, ClosedDay] = {}
        latest: dict[date, ClosedDay] = {}
        for entry in self.entries:
            if day := entry.day:
                before = found[day.outcome.follows] if day.outcome else None
                own = latest.get(day.date), tuple(remarks[day.date]), self.actuals.get(day.date)
                found[entry.number] = latest[day.date] = ClosedDay(
                    entry, day, self.store, self.set_up(day.set_up), before, *own
                )
        return found

    @cached_property
    def days(self) -> tuple[ClosedDay, ...]:
        """As they now stand, in order."""
        latest = {version.date: version for version in self.versions.values()}
        return tuple(latest[day] for day in sorted(latest))

    @cached_property
    def actuals(self) -> dict[date, Actual]:
        return {actual.date: actual for entry in self.entries for actual in entry.actuals}

    @property
    def set_ups(self) -> list[Entry]:
        """The last is in force."""
        return [entry for entry in self.entries if entry.set_up]

    def set_up(self, number: int) -> SetUp:
        set_up = self.entries[number - 1].set_up
        assert set_up is not None
        return set_up

    def find(self, day: date) -> ClosedDay | None:
        return next((each for each in reversed(self.days) if each.date == day), None)

    def on(self, day: date) -> ClosedDay:
        if found := self.find(day):
            return found
        if not self.days:
            raise InputError(NO_DAYS)
        nearest = min(self.days, key=lambda each: abs(each.date - day))
        raise InputError(f"{day} is not a closed day. The nearest is {nearest.date}.")

    def before(self, day: date) -> ClosedDay | None:
        place = bisect_left(self.days, day, key=lambda each: each.date)
        return self.days[place - 1] if place else None

    def parts(self) -> dict[str, bytes]:
        """All that a file needs to hold it."""
        days = [entry.day for entry in self.entries if entry.day]
        details = [each.details for day in days for each in (day.forecast, day.outcome) if each]
        return {
            **{entry_name(number): text for number, text in enumerate(self.texts, 1)},
            **self.store.needed(part for day in days for part in day.inputs.parts),
            **{name: self.store.part(name) for name in details},
        }

    def broken_links(self, head: str | None) -> list[str]:
        """The parts that are not those which the chain was made with. `head` is where it should end."""
        expected = [*(entry.previous for entry in self.entries[1:]), head]
        broken = [entry_name(n) for n, text in enumerate(self.texts, 1) if sha256(text) != expected[n - 1]]
        return broken + self.store.misnamed(name for name in self.parts() if not name.startswith("record/"))


def entry_name(number: int) -> str:
    return f"record/{number}.json"


def read_record(store: Store, count: int) -> DailyRecord:
    """Raises `Damaged`. Positions, markets and details are left until they are wanted."""
    entries: list[Entry] = []
    for number in range(1, count + 1):
        with reading(entry_name(number)):
            entries.append(decode(Entry, store.json(entry_name(number))))
            for fault in _faults(entries):
                raise Damaged(fault)
    texts = tuple(store.part(entry_name(number)) for number in range(1, count + 1))
    return DailyRecord(tuple(entries), texts, store) if entries else DailyRecord()


def with_own_store(record: DailyRecord) -> DailyRecord:
    """An empty record may be shared by projects that have nothing else in common."""
    return record if record.entries else replace(record, store=Store())


def put_details(store: Store, details: ForecastDetails | OutcomeDetails) -> str:
    return store.add("days", "json", compact_json(encode(details)))


def damaged(fault: Damaged) -> InputError:
    return InputError(f"The daily record is damaged: {fault}. Use another copy of the project.")


def _details(store: Store, kind: type[Details], name: str) -> Details:
    try:
        with reading(name):
            return decode(kind, store.json(name))
    except Damaged as fault:
        raise damaged(fault) from None


def _faults(entries: list[Entry]) -> Iterator[str]:
    """Of the last entry."""
    entry = entries[-1]
    if entry.number != len(entries) or (entry.previous is None) != (len(entries) == 1):
        yield "it is out of order"
    if sum(map(bool, (entry.set_up, entry.day, entry.remark, entry.actuals))) != 1:
        yield "it should hold one thing"
    if day := entry.day:
        if not (0 < day.set_up < entry.number and entries[day.set_up - 1].set_up and day.forecast.results):
            yield "it has no set-up or no result"
        if day.outcome and not (0 < day.outcome.follows < entry.number and entries[day.outcome.follows - 1].day):
            yield "its P&L follows no earlier day"
