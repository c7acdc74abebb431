"""Closes a day, or several, or amends one. Nothing here writes a file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from itertools import pairwise

import numpy as np

from engine.core.errors import InputError, ReasonNeeded
from engine.core.findings import Acceptance, Code, Finding, gravest_first, settled, with_acceptances
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import listed
from engine.files.source import Imported
from engine.market.history import VALUATION_DATE_MOVED
from engine.market.market import join_markets
from engine.portfolio.book import Book
from engine.portfolio.identity import Turnover, position_names, turnover
from engine.portfolio.table import Portfolio
from engine.project.importing import refresh, set_portfolio
from engine.project.project import Inputs, Project
from engine.project.record import deliveries
from engine.project.record.day_inputs import lapsed_findings, lapsed_rows, local_holidays, still_held, with_positions_of
from engine.project.record.entries import Day, Outcome
from engine.project.record.journal import ClosedDay, DailyRecord, put_details, with_own_store
from engine.project.record.measuring import measure_risk
from engine.project.record.reopening import held_book, inputs_of
from engine.project.record.restating import pnl_since, restated_days
from engine.project.record.set_up import (
    AS_OF,
    DAILY,
    NAV,
    exploring_findings,
    requests_for,
    set_up_from,
    setting_differences,
)
from engine.project.stored_inputs import put_inputs
from engine.risk.prepare import open_book

DAYS_SKIPPED = Code("days-skipped", "caution", "Some dates of a file of holdings were not rebuilt.", graded=True)
POSITIONS_CARRIED = Code("positions-carried", "note", "A missed day was closed with the positions of an earlier one.")
EARLIER_DAYS = "Earlier days were rebuilt"


@dataclass(frozen=True)
class Closing:
    """What is asked for. With no field set, it is the morning's close."""

    as_of: date | None = None  # The day, if it is not the latest in the files.
    amend: str = ""  # The reason to change what is closed.
    set_up: str = ""  # The reason to make the project's settings the official ones.
    catch_up: bool = False
    holdings: Mapping[date, Imported[Portfolio]] = field(default_factory=dict)  # Rebuilds these days instead.
    accept: Sequence[Acceptance] = ()
    by: str = ""
    refresh: bool = True
    own_book: bool = False  # The project's book is that of `as_of`, even where later days are closed or priced.
    net_assets: Mapping[date, float] = field(default_factory=dict)  # They replace the project's, on their days.

    @property
    def has_reason(self) -> bool:
        """One of the user's own."""
        return self.amend.strip() not in ("", EARLIER_DAYS)


@dataclass(frozen=True, eq=False)
class PreparedClose:
    """A close that is computed, and not yet made."""

    proposed: Project  # As it would be, even if `standing` forbids it.
    first_entry: int  # Of those that it adds to the record.
    date: date | None  # The latest day that was asked for. None where only the set-up changes.
    findings: tuple[Finding, ...]

    @property
    def days(self) -> list[ClosedDay]:
        """Those that it adds or amends, in order."""
        return [day for day in self.proposed.record.days if day.entry.number >= self.first_entry]

    @property
    def last(self) -> ClosedDay | None:
        return self.proposed.record.on(self.date) if self.date else None

    @property
    def turnover(self) -> Turnover | None:
        """From the version that `last` replaces, or else from the day before it."""
        earlier = (last := self.last) and (last.replaced or last.before)
        return turnover(earlier.portfolio, last.portfolio) if last and earlier else None

    @property
    def standing(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.stands]

    def closed(self) -> Project:
        if standing := self.standing:
            raise InputError(f"Nothing was closed. {' '.join(finding.message for finding in standing)}")
        return self.proposed


@dataclass(frozen=True, eq=False)
class _Wanted:
    date: date
    inputs: Inputs
    set_up: int
    options: Options
    rebuilt: bool = False
    findings: tuple[Finding, ...] = ()
    carried: bool = False


def prepare_close(project: Project, closing: Closing, job: Job) -> PreparedClose:
    """Raises InputError if there is no day to close, or if a closed day would change without a reason."""
    if closing.refresh:
        project = replace(project, inputs=refresh(project.inputs, job.part(0, 0.1).progress))
    if not project.inputs.markets:
        raise InputError("A day is closed on a history of prices, and the project has none. Import one.")
    was = with_own_store(project.record)
    if closing.holdings and was.days and not closing.amend.strip() and min(closing.holdings) < was.days[0].date:
        # Days from before the record change no figure in it: its first day only gains a P&L.
        inside = [d for d in closing.holdings if was.days[0].date < d < was.days[-1].date and not was.find(d)]
        closing = closing if inside else replace(closing, amend=EARLIER_DAYS)
    record = _with_set_up(was, project, closing)
    closer = _Closer(project, closing, record, job)
    wanted = closer.rebuilt_days() if closing.holdings else closer.live_day()
    if closing.catch_up:
        wanted = closer.with_missed_days(wanted)
    _check_reason(was, wanted, closing)
    for index, each in enumerate(wanted):
        closer.close(each, job.part(0.15, 0.95).step(index, len(wanted)), several=len(wanted) > 1)
    closer.mend_followers(job.part(0.95, 1))
    lasting = [each for each in closing.accept if each.code not in deliveries.FOR_ONE_CLOSE]
    if wanted and (latest := closer.record.days[-1]).date == wanted[-1].date and NAV in latest.day.options:
        project = replace(project, options={**project.options, NAV: latest.day.options[NAV]})
    proposed = replace(project, record=closer.record, accepted=with_acceptances(project.accepted, lasting))
    return PreparedClose(
        proposed, len(was.entries) + 1, wanted[-1].date if wanted else None, gravest_first(closer.findings)
    )


def change_set_up(project: Project, reason: str, by: str = "") -> Project:
    """Makes the project's settings official from the next close on."""
    if project.record.set_ups and not reason.strip():
        raise InputError("The official set-up changes only with a reason. Give one.")
    return replace(project, record=_with_set_up(with_own_store(project.record), project, Closing(set_up=reason, by=by)))


def _with_set_up(record: DailyRecord, project: Project, closing: Closing) -> DailyRecord:
    if record.set_ups and not closing.set_up.strip():
        return record
    set_up = set_up_from(project.options, project.inputs.portfolio)
    if record.set_ups and not setting_differences(record.set_up(record.set_ups[-1].number).options, set_up.options):
        raise InputError("The settings are the official ones already, so there is no set-up to change.")
    return record.added(closing.by, closing.set_up, set_up=set_up)


def _check_reason(record: DailyRecord, wanted: Sequence[_Wanted], closing: Closing) -> None:
    last = record.days[-1].date if record.days else date.min
    changes = [each.date for each in wanted if each.date <= last]
    if changes and not closing.amend.strip():
        after = next(day.date for day in record.days if day.date >= changes[0])
        raise ReasonNeeded(
            f"Closing {changes[0]} changes the P&L of {after}, which is closed. Give the reason (--amend REASON)."
        )
    if closing.has_reason and wanted and not changes:
        cure = f" To amend {last}, name it (--as-of {last})." if record.days else ""
        raise InputError(f"{wanted[-1].date} is not closed yet, so there is nothing to amend.{cure}")


class _Closer:
    def __init__(self, project: Project, closing: Closing, record: DailyRecord, job: Job) -> None:
        self.record, self._inputs, self._closing, self._job = record, project.inputs, closing, job.part(0.1, 0.15)
        self._set_up = record.set_ups[-1].number
        self._daily = {key: text for key in DAILY if key != AS_OF and (text := project.options.get(key, "").strip())}
        lasting = [each for each in project.accepted if each.code not in deliveries.FOR_ONE_CLOSE]
        self._accepted = with_acceptances(lasting, closing.accept)
        self._own = tuple(exploring_findings(record.set_up(self._set_up), project.options, project.inputs.portfolio))
        self._restated = self._restatements()
        self.findings: list[Finding] = []

    def live_day(self) -> list[_Wanted]:
        record, closing, as_of = self.record, self._closing, self._closing.as_of
        wanted = _Wanted(as_of or date.min, self._inputs, self._set_up, self._options(as_of))
        last = record.days[-1].date if record.days else None
        late = as_of is not None and self._has_prices_after(as_of)
        known = as_of and last and as_of <= last and (record.find(as_of) or record.before(as_of))
        if as_of and known and late and not closing.own_book:
            return [self._earlier_day(as_of, known)]
        book = self._priced(wanted)
        if last and not as_of and book.history.as_of <= last and (holiday := self._on_a_holiday(wanted, book, last)):
            wanted, book = holiday
        wanted = replace(wanted, date=book.history.as_of)
        if as_of and wanted.date != as_of:
            raise InputError(f"There are no prices for {as_of}. The latest before it are for {wanted.date}.")
        if last and wanted.date <= last and not (closing.amend.strip() and wanted.date == last) and not as_of:
            if closing.set_up.strip() and wanted.date == last:
                return []
            raise self._nothing_new(book, last)
        if closed := record.find(wanted.date):
            return [self._amending(closed, wanted)]
        return [replace(wanted, rebuilt=late or bool(last and wanted.date < last))]

    def _on_a_holiday(self, wanted: _Wanted, book: Book, last: date) -> tuple[_Wanted, Book] | None:
        """Where no new day has a price for every series, the latest that has them for most."""
        days = local_holidays(self._inputs.desk(cache=self._job.cache).market, book.history.sources, last)
        if not days or days[-1] == book.history.as_of:
            return None
        wanted = replace(wanted, date=days[-1], options=self._options(days[-1]))
        book = self._priced(wanted)
        return (wanted, book) if book.history.as_of == wanted.date else None

    def _has_prices_after(self, day: date) -> bool:
        """For most series, since a feed may already hold the first few of the next day."""
        market = self._inputs.desk(cache=self._job.cache).market
        quoted = (~np.isnan(market.values)).sum(axis=1)
        later = market.dates > np.datetime64(day)
        return bool(later.any() and 2 * quoted[later].max() > quoted[~later][-1:].sum())

    def _earlier_day(self, day: date, source: ClosedDay) -> _Wanted:
        """The book in the files is a later day's, so the positions are those that the record has."""
        held = inputs_of(source)
        if source.date != day:
            return self._carried(day, held, source.date)
        inputs = with_positions_of(held, day, self._inputs, self._job.cache, carried=False)
        return self._amending(source, _Wanted(day, inputs, self._set_up, {**source.day.options, AS_OF: str(day)}))

    def _amending(self, closed: ClosedDay, wanted: _Wanted) -> _Wanted:
        if not self._closing.amend.strip():
            raise ReasonNeeded(f"{closed.date} is closed. To change it, give the reason (--amend REASON).")
        set_up = self._set_up if self._closing.set_up.strip() else closed.day.set_up
        return replace(wanted, set_up=set_up, rebuilt=wanted.rebuilt or closed.day.rebuilt)

    def _nothing_new(self, book: Book, last: date) -> InputError:
        day = book.history.as_of
        moved = [finding.message for finding in book.findings if finding.code == VALUATION_DATE_MOVED.name]
        if day < last:
            text = f"The prices end on {day}, before {last}, which is closed. A file is old or cut short: get it again."
            return InputError(" ".join([text, *moved]))
        if moved:
            cure = "Get the file again or, after a holiday, name the day (--as-of)."
            return InputError(f"{last} is closed. {moved[0]} {cure}")
        return ReasonNeeded(
            f"{last} is closed, and the files have no later day. To change it, give the reason (--amend REASON)."
        )

    def rebuilt_days(self) -> list[_Wanted]:
        wanted, closed, unpriced = [], [], []
        priced = set(self._inputs.desk(cache=self._job.cache).market.dates.tolist())
        for day, held in sorted(self._closing.holdings.items()):
            inputs = set_portfolio(self._inputs, held)
            each, existing = _Wanted(day, inputs, self._set_up, self._options(day), True), self.record.find(day)
            if day not in priced:
                unpriced.append(day)
            elif not existing:
                wanted.append(each)
            elif self._closing.has_reason and turnover(existing.portfolio, inputs.portfolio) != Turnover():
                wanted.append(self._amending(existing, each))
            else:
                closed.append(day)
        texts = [
            f"{listed(map(str, days))} {'was' if len(days) == 1 else 'were'} not rebuilt: {why}." if days else ""
            for days, why in ((unpriced, "there are no prices"), (closed, "what is closed stands"))
        ]
        if not wanted:
            raise InputError(" ".join(filter(None, ["The holdings have no day to rebuild.", *texts])))
        self.findings += [DAYS_SKIPPED(texts[0])] * bool(unpriced)
        self.findings += [DAYS_SKIPPED(texts[1], severity="note")] * bool(closed)
        return wanted

    def with_missed_days(self, wanted: Sequence[_Wanted]) -> list[_Wanted]:
        filled: list[_Wanted] = []
        for each, following in zip(wanted, [*(other.date for other in wanted[1:]), date.max], strict=False):
            closed = self.record.before(each.date)
            if filled and (closed is None or filled[-1].date >= closed.date):
                since, held = filled[-1].date, filled[-1].inputs
            elif closed:
                since, held = closed.date, inputs_of(closed)
            else:
                since, held = each.date, each.inputs
            days = [day for day in self._priced(each).history.dates.tolist() if since < day < each.date]
            filled += [*(self._carried(day, held, since) for day in days), each]
            after = next((day for day in self.record.days if each.date < day.date < following), None)
            if after and self._closing.holdings:
                dates = held_book(self.record, after, self._job).history.dates.tolist()
                filled += [self._carried(day, each.inputs, each.date) for day in dates if each.date < day < after.date]
        return filled

    def _carried(self, day: date, held: Inputs, since: date) -> _Wanted:
        expired = lapsed_rows(held.portfolio, day)
        gone = f", less what had expired: {listed(position_names(held.portfolio, expired))}" if expired else ""
        inputs = with_positions_of(held, since, self._inputs, self._job.cache, carried=True)
        inputs = replace(inputs, portfolio=still_held(held.portfolio, day))
        finding = POSITIONS_CARRIED(f"The positions are those of {since}{gone}.")
        return _Wanted(day, inputs, self._set_up, self._options(day), True, (finding,), carried=True)

    def close(self, wanted: _Wanted, job: Job, several: bool) -> None:
        try:
            self._close(wanted, job)
        except InputError as error:
            raise InputError(f"Nothing was closed. On {wanted.date}: {error}", option=error.option) from None
        # Among many days, the lesser findings of all but the latest are left to the record.
        day = self.record.on(wanted.date)
        self.findings = [f for f in self.findings if f.severity == "serious" or f.code == DAYS_SKIPPED.name]
        self.findings += [f.within(str(day.date)) if several else f for f in day.findings]

    def _close(self, wanted: _Wanted, job: Job) -> None:
        record, filed = self.record, wanted.inputs.portfolio
        inputs = replace(wanted.inputs, portfolio=still_held(filed, wanted.date), ledger=None, as_read=None)
        if NAV in wanted.options and (assets := self._closing.net_assets.get(wanted.date)):
            wanted = replace(wanted, options={**wanted.options, NAV: f"{assets:.15g}"})
        desk = inputs.desk(cache=job.cache)
        requests = requests_for(record.set_up(wanted.set_up), wanted.options, inputs.portfolio)
        measured = measure_risk(desk, *requests, job.part(0, 0.85))
        if measured.book.history.as_of != wanted.date:
            raise InputError("The book's series have no prices for that day.")
        before, amends = record.before(wanted.date), bool(record.days) and wanted.date <= record.days[-1].date
        findings = [*wanted.findings, *self._own, *self._restated(amends)]
        findings += lapsed_findings(filed, wanted.date, before.date if before else None)
        earlier = None if wanted.carried else record.find(wanted.date) or before
        findings += deliveries.of_a_day(record, desk, measured, before, earlier, job.part(0.85, 0.9))
        details = replace(measured.details, findings=settled(findings, self._accepted))
        like = next((entry.day.inputs for entry in reversed(record.entries) if entry.day), None)
        day = Day(
            wanted.date,
            wanted.rebuilt,
            wanted.set_up,
            wanted.options,
            put_inputs(record.store, inputs, like),
            self._accepted,
            replace(measured.forecast, details=put_details(record.store, details)),
            self._outcome(before, inputs, wanted.date, self._accepted, job.part(0.9, 1)) if before else None,
        )
        self.record = record.added(self._closing.by, self._closing.amend if amends else "", day=day)

    def mend_followers(self, job: Job) -> None:
        """A day whose predecessor has changed keeps its forecast, and has its P&L measured again."""
        for before, day in pairwise(self.record.days):
            if not day.follows(before):
                accepted = with_acceptances(day.day.accepted, self._closing.accept)
                outcome = self._outcome(self.record.on(before.date), inputs_of(day), day.date, accepted, job, True)
                reason = f"Its P&L follows {before.date}, which changed: {self._closing.amend.strip()}"
                self.record = self.record.added(self._closing.by, reason, day=replace(day.day, outcome=outcome))
                if details := self.record.on(day.date).outcome_details:
                    self.findings += [finding.within(str(day.date)) for finding in details.findings]

    def _outcome(
        self,
        before: ClosedDay,
        inputs: Inputs,
        day: date,
        accepted: Sequence[Acceptance],
        job: Job,
        again: bool = False,
    ) -> Outcome:
        outcome, details = pnl_since(self.record, before, inputs, day, job, again)
        findings = settled([*details.findings, *deliveries.missed_days(before, day, outcome, inputs)], accepted)
        return replace(outcome, details=put_details(self.record.store, replace(details, findings=findings)))

    def _restatements(self) -> Callable[[bool], list[Finding]]:
        """The findings about them, for a new day or for one that is amended."""
        if not (record := self.record).days:
            return lambda amends: []
        last = record.days[-1]
        then, now = (join_markets([m.content for m in i.markets]) for i in (inputs_of(last), self._inputs))
        held = held_book(record, last, self._job).history.sources
        told = cache(lambda amends: list(deliveries.restated_prices(then, now, held, last.date, amends)))
        # Only the first new day has those about a P&L, or catching up would count each several times.
        once = restated_days(record, self._inputs.desk(cache=self._job.cache).market, self._job)
        return lambda amends: [*told(amends), *(() if amends else once)]

    def _options(self, as_of: date | None) -> dict[str, str]:
        return {**self._daily, **({AS_OF: str(as_of)} if as_of else {})}

    def _priced(self, wanted: _Wanted) -> Book:
        """Without what has expired by the day, which may be known only once the book is priced."""
        desk, set_up = wanted.inputs.desk(cache=self._job.cache), self.record.set_up(wanted.set_up)

        def on(day: date) -> Book:
            held = still_held(desk.portfolio, day)
            valuation = requests_for(set_up, wanted.options, held)[0].valuation
            return open_book(replace(desk, portfolio=held), valuation, self._job)

        latest = desk.market.dates[-1].item() if wanted.date == date.min else wanted.date
        book = on(latest)
        return on(book.history.as_of) if lapsed_rows(desk.portfolio, latest) else book
