"""`fractile history`: the closed days, their backtest and their exceptions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, ClassVar

from engine.analyses.backtest.assembly import result_figures, sections
from engine.analyses.backtest.review import Review, judging_facts
from engine.analyses.columns import money_column
from engine.backtest.basel import YEAR
from engine.backtest.checks.battery import DECIDING, Judged, judge_all
from engine.backtest.request import Judging, Period
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.settings import Options, setting
from engine.core.wording import counted, listed, money
from engine.documents.document import Block, Cell, Column, Document, Fact, Facts, Section, Table, Text
from engine.project.record import backtesting
from engine.project.record.day_report import alert_words, lapsed_words, set_up_facts, sign_off_words
from engine.project.record.deliveries import DAYS_MISSED
from engine.project.record.entries import Tail
from engine.project.record.figures import alert_figures, day_figures
from engine.project.record.journal import NO_DAYS, ClosedDay, DailyRecord
from engine.project.record.period import book_days, book_exceptions, period_blocks, within
from engine.project.record.restating import CLOSE_CORRECTED
from engine.project.record.set_up import setting_differences
from engine.project.record.unmoved import PNL_PRICE_MISSING, PRICE_UNCHANGED
from engine.risk.attribution.groups import book_path

DAYS_UNTESTED = Code(
    "days-untested", "caution", "Some days of the record were closed at another confidence or in another currency."
)
ACTUALS_INCOMPLETE = Code("actuals-incomplete", "caution", "Actual P&L is not tested, since some days have none.")
PNL_DOUBTS = (
    (CLOSE_CORRECTED, "A correction to the previous close is in no day's P&L. It came with"),
    (PNL_PRICE_MISSING, "A price was missing, and the P&L may be out by about this much, on"),
    (PRICE_UNCHANGED, "A price may have been stale, and the P&L out by about this much, on"),
)


@dataclass(frozen=True)
class Span(Period):
    scope: ClassVar[str] = "history"

    book: str | None = setting(None, "Test this book's own VaR and P&L, in place of the total.", blank="all positions")


GROUPS = (Span, Judging)


def history_document(record: DailyRecord, options: Options, job: Job) -> Document:
    span, judging = Span.read(options), Judging.read(options)
    days = [day for day in record.days if (span.from_ or day.date) <= day.date <= (span.to or day.date)]
    if record.days and not days:
        raise InputError(
            f"No day of that period is closed. The record runs {_dates(record.days)}.", option="history.from"
        )
    figures: dict[str, Any] = {
        "days": [day_figures(day) for day in days],
        "open": [alert_figures(day, alert) for day in record.days for alert in day.open_alerts],
        "set_ups": [
            {"at": e.recorded_at, "by": e.by or None, "reason": e.reason or None, "options": e.set_up.options}
            for e in record.set_ups
            if e.set_up
        ],
        "head": record.head,
        "results": [],
        "books": [],
    }
    if not days:
        return Document("Daily record", [Section("Summary", [Text(NO_DAYS, "headline")])], figures=figures)
    book = _book_named(days, span.book)
    pairs, remarks = backtesting.comparable(days), list(_remarks(record, days))
    pairs = [pair for pair in pairs if not book or book in pair[1].book_outcomes]
    first = [Section("Period", period_blocks(days, book)), *_alerts(days, book), *_amendments(record, days)]
    every = book_days(days)
    listing = Section("Days", [_days_table(days, book), *[every] * bool(every.rows)])
    basis = [set_up_facts(record, record.entries[days[-1].day.set_up - 1], days[-1]), _record_facts(record)]
    title = f"Daily record{f' of {book}' if book else ''}, {days[0].date} to {days[-1].date}"
    if not pairs:
        headline = Text(f"The record starts on {days[0].date}. Its first P&L comes with the next close.", "headline")
        if book or record.days[-1] is not days[-1]:
            headline = Text(f"The daily record has no P&L to test {_dates(days)}.", "headline")
        return Document(title, [Section("Summary", [headline, *remarks]), *first, listing], (), basis, figures)
    review, books = review_of(pairs, book, judging, job)
    figures["results"] = [result_figures(review, judged) for judged in review.judged]
    figures["books"] = [
        {"book": path, **result_figures(replace(review, judged=(own,), causes={}), own)} for path, own in books.items()
    ]
    tables = [_books_table(figures["books"], books), book_exceptions(days, book)]
    by_book = [Section("Books", shown)] if (shown := [table for table in tables if table.rows]) else []
    parts = [*sections(review, remarks, [*first, *by_book]), listing]
    return Document(title, parts, list(_findings(days, pairs, book)), [*basis, judging_facts(judging)], figures)


def _book_named(days: Sequence[ClosedDay], typed: str | None) -> str | None:
    if not typed:
        return None
    paths = {own.book.casefold(): own.book for day in days for own in day.forecast.books}
    if (path := paths.get(book_path(typed).casefold())) is None:
        known = listed(paths.values(), 12) or "none"
        raise InputError(f"The record has no book '{typed}' {_dates(days)}. It has {known}.", option="history.book")
    return path


def review_of(
    pairs: backtesting.Pairs, book: str | None, judging: Judging, job: Job
) -> tuple[Review, dict[str, Judged]]:
    """Of the total, with each book's tests; or of one book."""
    records, books = (
        [backtesting.official_record(pairs, to_test=True), *backtesting.further_records(pairs)],
        backtesting.book_records(pairs),
    )
    days = [day for _, day in pairs]
    if book:
        records, books = [books[book]], {}
    judged = judge_all([*records, *books.values()], judging, job)
    hit = {day for record in records for kind in record.both_kinds for day in kind.dates[kind.hits].tolist()}
    causes = {} if book else backtesting.causes_of([day for day in days if day.date in hit])
    comments = {str(day.date): " / ".join(day.comments) for day in days if day.comments}
    review = Review(judged[: len(records)], comments, pairs[-1][0].forecast.base, 1, causes, kind=_kind(pairs, book))
    return review, dict(zip(books, judged[len(records) :], strict=True))


def _kind(pairs: backtesting.Pairs, book: str | None) -> str:
    rebuilt = [before.day.rebuilt for before, _ in pairs]
    how = ", rebuilt" if all(rebuilt) else ", partly rebuilt" if any(rebuilt) else ""
    return f"The daily record{f' of {book}' if book else ''}{how}"


def _remarks(record: DailyRecord, days: Sequence[ClosedDay]) -> Iterator[Block]:
    if waiting := [day for day in record.days if day.open_alerts]:
        alerts = [alert for day in waiting for alert in day.open_alerts]
        breaches = sum(alert.kind == "breach" for alert in alerts)
        kinds = {"exception": len(alerts) - breaches, "breach": breaches}
        what = listed(counted(n, kind, "breaches" * (kind == "breach")) for kind, n in kinds.items() if n)
        yield Text(f"Not yet signed off: {what}, on {listed((str(day.date) for day in waiting), 8)}.", "bad")
    if rebuilt := sum(day.day.rebuilt for day in days):
        yield Text(f"Rebuilt afterwards, and not reported at the time: {rebuilt:,} of {counted(len(days), 'day')}.")
    if amended := [day for day in days if day.replaced]:
        gone = [str(d.date) for d in amended if not d.exception and any(old.exception for old, _ in d.amendments)]
        removed = f" That removed the exception of {listed(gone)}." if gone else ""
        yield Text(f"Amended since closing: {listed(str(day.date) for day in amended)}.{removed}", "caution")


def _findings(days: Sequence[ClosedDay], pairs: backtesting.Pairs, book: str | None) -> Iterator[Finding]:
    tested, alike = [day for _, day in pairs], {day for _, day in backtesting.comparable(days)}
    if others := [day for day in days if day.before and day not in alike]:
        yield DAYS_UNTESTED(
            f"The tests leave out {counted(len(others), 'day')} {_dates(others)}, with "
            f"{counted(sum(bool(day.exception) for day in others), 'exception')}: their VaR was at another "
            "confidence or in another currency. Choose their period to test them."
        )
    if long := [str(day.date) for day in tested if day.outcome and day.outcome.trading_days > 1]:
        yield DAYS_MISSED(f"Days were missed before {listed(long)}. Each such P&L is held against a VaR for one day.")
    for code, words in PNL_DOUBTS:
        if own := [(d, f) for d in days for f in d.findings if f.code == code.name and f.severity != "note"]:
            told = [
                f"{d.date} ({listed(f.subjects, 3)}: {money(f.amount or 0.0, (d.before or d).forecast.base)})"
                for d, f in sorted(own, key=lambda pair: -(pair[1].amount or 0.0))
            ]
            names = [name for _, finding in own for name in finding.subjects]
            yield code(f"{words} {listed(told)}.", names, severity="caution")
    lacking = [str(day.date) for day in tested if day.actual_pnl is None]
    if 0 < len(lacking) < len(tested) and not book:
        yield ACTUALS_INCOMPLETE(
            f"There is no actual P&L for {listed(lacking)}, so the tests take hypothetical P&L alone. Add the figures, "
            "or choose a period that has them all."
        )


def _dates(days: Sequence[ClosedDay]) -> str:
    return f"from {days[0].date} to {days[-1].date}"


def _days_table(days: Sequence[ClosedDay], book: str | None) -> Table:
    bases = {day.forecast.base for day in days}
    base = next(iter(bases)) if len(bases) == 1 else None
    tails: list[Tail | None] = [day.forecast.official for day in days]
    made = [(day.pnl, day.previous_var) for day in days]
    if book:
        tails = [next((own for own in day.forecast.books if own.book == book), None) for day in days]
        made = [day.book_outcomes.get(book, (None, None)) for day in days]
    columns: list[tuple[Column, Sequence[Cell]]] = [
        (Column("Date", "date"), [day.date for day in days]),
        (Column("Currency", "text"), [day.forecast.base for day in days] * (len(bases) > 1)),
        (money_column("VaR", base, "Made at that close, for what follows."), [t.var if t else None for t in tails]),
        (Column("ES", "money"), [tail.es if tail else None for tail in tails]),
        (Column("P&L", "money", "What the previous closed day's positions made."), [pnl for pnl, _ in made]),
        (Column("Actual P&L", "money"), [day.actual_pnl for day in days] * (not book)),
        (Column("Previous VaR", "money", "The one-day VaR that the P&L is held against."), [var for _, var in made]),
        (Column("Net assets", "money"), [d.actual.net_assets if d.actual else None for d in days] * (not book)),
        (Column("Marks", "text"), [_marks(day, book) for day in days]),
    ]
    shown = [(column, cells) for column, cells in columns if any(cell is not None for cell in cells)]
    rows = list(zip(*(cells for _, cells in shown), strict=True))[::-1]
    return Table("Closed days", [column for column, _ in shown], rows, key="days")


def _marks(day: ClosedDay, book: str | None) -> str:
    kinds = list(dict.fromkeys(alert.kind.replace("-", " ") for alert in day.alerts))
    if book:
        pnl, var = day.book_outcomes.get(book, (0.0, 0.0))
        kinds = ["exception"] * (-pnl > var)
    return ", ".join([*kinds, *["rebuilt"] * day.day.rebuilt, *["amended"] * bool(day.replaced)])


def _alerts(days: Sequence[ClosedDay], book: str | None) -> list[Section]:
    """A book's are the breaches of its own limits."""
    rows = [
        (
            day.date,
            alert_words(day, alert),
            sign_off_words(day.sign_off(alert)) + lapsed_words(day, alert),
            " / ".join(day.comments),
        )
        for day in reversed(days)
        for alert in day.alerts
        if not book or any(use.limit == alert.subject and within(use.book, book) for use in day.forecast.limits)
    ]
    columns = [Column("Date", "date"), *(Column(title, "text") for title in ("What", "Status", "Comment"))]
    return [Section("Sign-offs", [Table("Exceptions and breaches", columns, rows, key="alerts")])] if rows else []


def _amendments(record: DailyRecord, days: Sequence[ClosedDay]) -> list[Section]:
    made = [Column("Made", "text"), Column("By", "text"), Column("Reason", "text")]
    amended = [
        (day.date, old.forecast.official.var, new.forecast.official.var, old.pnl, new.pnl, *_made(new.entry))
        for day in reversed(days)
        for old, new in day.amendments
    ]
    amounts = [Column(f"{what} {when}", "money") for what in ("VaR", "P&L") for when in ("before", "after")]
    settings = [
        (*change, *_made(new))
        for old, new in pairwise(record.set_ups)
        for change in setting_differences(record.set_up(old.number).options, record.set_up(new.number).options)
    ]
    actuals = []
    known: dict[object, Any] = {}
    for entry in record.entries:
        for actual in entry.actuals:
            for title, name in (("Actual P&L", "pnl"), ("Net assets", "net_assets")):
                old, new = known.get((actual.date, name)), getattr(actual, name)
                actuals += [(actual.date, title, old, new, *_made(entry))] * (old not in (None, new))
                known[actual.date, name] = new
    before_and_after = [Column("Figure", "text"), Column("Before", "money"), Column("After", "money")]
    tables = [
        Table("Amended days", [Column("Date", "date"), *amounts, *made], amended, key="amendments"),
        Table("Changes of set-up", [*(Column(t, "text") for t in ("Setting", "Before", "After")), *made], settings),
        Table("Amended actuals", [Column("Date", "date"), *before_and_after, *made], actuals),
    ]
    shown = [table for table in tables if table.rows]
    return [Section("Amendments", shown)] if shown else []


def _made(entry: Any) -> tuple[str, str, str]:
    return entry.recorded_at[:10], entry.by, entry.reason


def _books_table(figures: Sequence[dict[str, Any]], books: dict[str, Judged]) -> Table:
    columns = [
        Column("Book", "text"),
        Column("Days", "integer"),
        Column("Exceptions", "integer", "The book's own loss beyond the VaR that it has alone."),
        Column("Expected", "number", decimals=2),
        Column("Zone", "text", "Over all of its days."),
        Column(f"In the latest {YEAR}", "integer"),
        Column("Kupiec p", "number", "The chance that a sound model's count is this far off. Small is bad.", 3),
        Column("Coverage p", "number", "The joint test of the count and the timing. Small is bad.", 3),
        Column("Tests failed", "integer", "Of the whole battery."),
    ]
    rows = []
    for own, judged in zip(figures, books.values(), strict=True):
        record = judged.record
        counts = record.days, record.exceptions, record.days * record.share, own["zone"], int(record.hits[-YEAR:].sum())
        p_values = (judged.tests[key].deciding_p_value for key in DECIDING)
        rows.append((own["book"], *counts, *p_values, sum(bool(judged.rejected(key)) for key in judged.tests)))
    return Table("The record by book", columns, rows, key="books", picks=("history.book",))


def _record_facts(record: DailyRecord) -> Facts:
    head = Fact("Head of the chain", record.head, help="The SHA-256 of the latest entry, which stands for them all.")
    return Facts("Record", [Fact("Closed days", f"{len(record.days):,}, {_dates(record.days)}"), head])
