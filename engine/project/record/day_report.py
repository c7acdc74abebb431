"""One closed day in words and tables, and a close that is about to be made."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from engine.analyses.columns import VAR_PART, money_column
from engine.core.wording import counted, listed, money, percent
from engine.documents.document import Block, Cell, Column, Document, Fact, Facts, Section, SideBySide, Table, Text
from engine.portfolio.identity import turnover
from engine.project.project import sources_of
from engine.project.record.closing import PreparedClose
from engine.project.record.entries import Alert, Entry
from engine.project.record.figures import day_figures, detail_figures, turnover_rows
from engine.project.record.journal import ClosedDay, DailyRecord
from engine.project.record.reopening import inputs_of
from engine.project.record.set_up import setting_differences

SHOWN_ROWS = 10
REBUILT = "It was rebuilt afterwards: this VaR was not reported at the time."
CHANGE_KEYS = ("name", "book", "change", "before", "after")


def day_document(record: DailyRecord, day: ClosedDay) -> Document:
    details, earlier = detail_figures(day), day.before
    base = day.forecast.base
    summary: list[Block] = [Text(f"{day.date}: {_risk_words(day)}", "headline"), *pnl_texts(day)]
    summary += [alert_text(day, alert) for alert in day.alerts]
    summary += [Text(REBUILT, "note")] * day.day.rebuilt
    summary += [Text(f"Comment: {comment}") for comment in day.comments]
    summary += [Text(amendment_words(old, new), "caution") for old, new in day.amendments]
    changes: list[Sequence[str]] = []
    if earlier := day.replaced or day.before:
        moved = turnover(earlier.portfolio, day.portfolio)
        changes += turnover_rows(earlier.portfolio, day.portfolio, moved)
        since = "this amendment" if earlier is day.replaced else str(earlier.date)
        summary.append(Text(f"Positions {'in' if earlier is day.replaced else 'since'} {since}: {moved}."))
    summary += [table for table in (_books_table(day), _limits_table(day)) if table.rows]
    titles = ("Position", "Book", "Change", "Size before", "Size after")
    held = _largest("Largest parts of VaR", "Position", details["positions"], "var", VAR_PART)
    sections = [
        Section("Summary", summary),
        Section("Positions", [*[Table("Changes", [Column(t, "text") for t in titles], changes)] * bool(changes), held]),
    ]
    if day.before:
        pnl = money_column("P&L", day.before.forecast.base)
        splits = [
            _largest(f"P&L by {k}", k.capitalize(), details[f"pnl_by_{k}"], "pnl", pnl) for k in ("position", "factor")
        ]
        sections.append(Section("P&L", [SideBySide(splits)]))
    if stress := sorted((each.pnl, each.scenario) for each in day.details.stress):
        columns = [Column("Scenario", "text"), money_column("P&L", base)]
        sections.append(Section("Stress", [Table("Scenarios", columns, [row[::-1] for row in stress])]))
    figures = {**day_figures(day), **details, "changes": [dict(zip(CHANGE_KEYS, c, strict=True)) for c in changes]}
    files = [(role.capitalize(), source.name, source.sha256) for role, source in sources_of(inputs_of(day))]
    read = Table("Source files", [Column(title, "text") for title in ("Input", "File", "SHA-256")], files)
    basis = [set_up_facts(record, record.entries[day.day.set_up - 1], day)]
    return Document(f"Close of {day.date}", sections, day.findings, basis, figures, [read])


def close_document(prepared: PreparedClose, preview: bool = False) -> Document:
    """What the close holds, or would hold if a serious finding did not stand."""
    record, days, stopped = prepared.proposed.record, prepared.days, bool(prepared.standing)
    if prepared.last is None:
        facts = set_up_facts(record, record.set_ups[-1], None)
        changed = Text(
            f"The official set-up {'would be' if preview else 'is'} changed, from the next close on.", "headline"
        )
        return Document(
            "Official set-up", [Section("Summary", [changed, facts])], figures={"closed": False, "days": []}
        )
    last = prepared.last
    document = day_document(record, last)
    (_, *blocks), others = document.sections[0].blocks, [day for day in days if day is not last]
    done = f"{'is ready to be' if preview else 'is'} {'amended' if last.replaced else 'closed'}"
    headline = f"{last.date} {done}. {_risk_words(last)}"
    if stopped:
        headline = (
            f"Nothing was closed: {counted(len(prepared.standing), 'serious finding')} must be cured or accepted."
        )
        blocks.insert(0, Text(f"As the files stand, on {last.date} {_risk_words(last)}"))
    if others:
        span = listed(str(day.date) for day in others) if len(others) < 4 else f"{others[0].date} to {others[-1].date}"
        blocks.append(
            Text(f"With it {'goes' if len(others) == 1 else 'go'} {counted(len(others), 'more day')}: {span}.")
        )
        blocks += [alert_text(day, alert, dated=True) for day in others for alert in day.open_alerts]
    earlier = [day for day in record.days if day.open_alerts and day not in days]
    if earlier:
        blocks.append(Text(f"Still to be signed off: {listed((str(day.date) for day in earlier), 8)}.", "caution"))
    figures: dict[str, Any] = {
        "closed": not (stopped or preview),
        **document.figures,
        "breached": any(use.breached for day in days for use in day.forecast.limits),
        "days": [day_figures(day) for day in days],
        "announcements": [f"{day.date}. {alert_words(day, a)}" for day in days for a in day.open_alerts if not stopped],
    }
    sections = [Section("Summary", [Text(headline, "headline"), *blocks]), *document.sections[1:]]
    return replace(document, sections=sections, findings=prepared.findings, figures=figures)


def _risk_words(day: ClosedDay) -> str:
    forecast, official = day.forecast, day.forecast.official
    days = f"{forecast.horizon}-day " if forecast.horizon > 1 else ""
    var, es = (money(amount, forecast.base) for amount in (official.var, official.es))
    return f"VaR is {var} and ES {es} ({days}{official.model} at {percent(official.confidence)})."


def pnl_texts(day: ClosedDay) -> list[Text]:
    if not day.before or day.pnl is None or day.previous_var is None:
        return [Text("It is the first day of the record, so it has no P&L.")]
    base = day.before.forecast.base
    made = f"{'lost' if day.pnl < 0 else 'made'} {money(abs(day.pnl), base)}"
    actual = "" if day.actual_pnl is None else f" The actual P&L was {money(day.actual_pnl, base)}."
    var = f"{'a one-day' if day.before.forecast.horizon > 1 else 'a'} VaR of {money(day.previous_var, base)}"
    return [Text(f"The positions of {day.before.date} {made}, against {var}.{actual}")]


def alert_words(day: ClosedDay, alert: Alert) -> str:
    if alert.kind == "breach":
        use = next(use for use in day.forecast.limits if use.limit == alert.subject)
        where = f" in {use.book}" if use.book else ""
        return f"Breach: {use.name}{where} is at {use.utilisation:.1%} of its limit of {money(use.amount, use.base)}."
    base, kind = day.before.forecast.base if day.before else None, "actual " * (alert.kind == "actual-exception")
    excess = money(alert.amount - alert.threshold, base)
    return f"Exception: the {kind}loss of {money(alert.amount, base)} is {excess} beyond the VaR."


def sign_off_words(entry: Entry | None) -> str:
    return f"Signed off by {entry.by} on {entry.recorded_at[:10]}" if entry else "Open"


def alert_text(day: ClosedDay, alert: Alert, dated: bool = False) -> Text:
    signed = day.sign_off(alert)
    status = sign_off_words(signed) if signed else "It stays open until it is signed off"
    return Text(f"{f'{day.date}. ' * dated}{alert_words(day, alert)} {status}.", "caution" if signed else "bad")


def amendment_words(old: ClosedDay, new: ClosedDay) -> str:
    who = f" by {new.entry.by}" if new.entry.by else ""
    pnl = "" if old.pnl is None or not old.before else f", and the P&L {money(old.pnl, old.before.forecast.base)}"
    return (
        f"Amended{who} on {new.entry.recorded_at[:10]}: {new.entry.reason.rstrip('.')}. Before that, VaR was "
        f"{money(old.forecast.official.var, old.forecast.base)}{pnl}{', an exception' * bool(old.exception)}."
    )


def set_up_facts(record: DailyRecord, entry: Entry, day: ClosedDay | None) -> Facts:
    facts = [Fact("In force from", f"{entry.recorded_at[:10]}{f': {entry.reason}' if entry.reason else ''}")]
    if day:
        official = day.forecast.official
        terms = f"{official.model} at {percent(official.confidence)} over {counted(day.forecast.horizon, 'day')}"
        facts += [Fact("Official figure", terms), Fact("Base currency", day.forecast.base or "none")]
    facts += [Fact(title, text) for title, _, text in setting_differences({}, record.set_up(entry.number).options)]
    facts.append(
        Fact("P&L", "Of the previous closed day's positions, unchanged, at the day's prices; positive for a gain")
    )
    return Facts("Official set-up", facts)


def _books_table(day: ClosedDay) -> Table:
    base = day.forecast.base
    made = {book.book: book.pnl for book in day.outcome.books} if day.outcome else {}
    risked = {book.book: book.one_day_var for book in day.before.forecast.books} if day.before else {}
    now = {book.book: (book.value, book.var, book.es) for book in day.forecast.books}
    columns = [Column("Book", "text"), money_column("Value", base)]
    columns += [Column(title, "money", "As a run of that book alone reports it.") for title in ("VaR", "ES")]
    columns += [Column("P&L", "money"), Column("Previous VaR", "money"), Column("Exception", "text")] * bool(made)
    rows: list[Sequence[Cell]] = []
    for path in now | made:
        pnl, var = made.get(path), risked.get(path)
        outcome = pnl, var, "yes" if pnl is not None and var is not None and -pnl > var else ""
        rows.append((path, *now.get(path, (None, None, None)), *(outcome if made else ())))
    return Table("Books", columns, rows, key="books")


def _limits_table(day: ClosedDay) -> Table:
    columns = [Column(title, "text") for title in ("Measure", "Book", "Currency")]
    columns += [Column("Used", "money"), Column("Limit", "money"), Column("Utilisation", "percent", decimals=1)]
    rows = [(u.name, u.book or "All", u.base or "", u.used, u.amount, u.utilisation) for u in day.forecast.limits]
    return Table("Limits", columns, rows, key="limits")


def _largest(title: str, subject: str, parts: Sequence[dict[str, Any]], key: str, column: Column) -> Table:
    ranked = sorted((part for part in parts if part[key]), key=lambda part: -abs(part[key]))
    rows = [(part["name"], part[key]) for part in ranked[:SHOWN_ROWS]]
    if rest := ranked[SHOWN_ROWS:]:
        rows.append((f"The other {len(rest):,}", sum(part[key] for part in rest)))
    return Table(title, [Column(subject, "text"), column], rows)
