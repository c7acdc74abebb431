"""One closed day in words and tables, and a close that is about to be made."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from engine.analyses.backtest.review import TONES
from engine.analyses.backtest.summary import named_zone, pnl_chart
from engine.backtest.basel import YEAR
from engine.core.wording import counted, listed, money, percent
from engine.documents.document import Block, Column, Document, Fact, Facts, Section, SideBySide, Table, Text
from engine.portfolio.identity import turnover
from engine.project.project import sources_of
from engine.project.record import backtesting
from engine.project.record.closing import PreparedClose
from engine.project.record.day_tables import (
    books_table,
    changes_table,
    drivers_table,
    limits_table,
    pnl_tables,
    stress_table,
    unexplained,
    whole_tables,
)
from engine.project.record.entries import Alert, Entry
from engine.project.record.figures import day_figures, detail_figures, turnover_rows
from engine.project.record.journal import ClosedDay, DailyRecord
from engine.project.record.limit_terms import measured_as
from engine.project.record.reopening import inputs_of
from engine.project.record.set_up import limit_words, setting_differences
from engine.risk.limits.terms import OPTION as LIMITS

SHOWN_ROWS = 20
# A daily report has two pages.
REPORTED_ROWS, REPORTED_BOOKS, CHARTED_DAYS, REPORTED_ALERTS, FEW_FINDINGS = 6, 8, 60, 4, 3
REBUILT = "It was rebuilt afterwards: this VaR was not reported at the time."
CHANGE_KEYS = ("name", "book", "change", "before", "after")


def day_document(record: DailyRecord, day: ClosedDay, made: bool = True) -> Document:
    """The day at length, for a screen. It is not `made` while it is only proposed."""
    details, changes = detail_figures(day), _changes(day)
    summary: list[Block] = [*_story(day, [alert_text(day, alert, made=made) for alert in day.alerts])]
    summary += [table for table in (books_table(day), limits_table(day)) if table.rows]
    sections = [
        Section("Summary", summary),
        Section("Positions", [*[changes_table(changes)] * bool(changes), drivers_table(details, SHOWN_ROWS)]),
        *[Section("P&L", [SideBySide(pnl_tables(day, details, SHOWN_ROWS))])] * bool(day.before),
        *[Section("Stress", [stress_table(day)])] * bool(day.details.stress),
    ]
    return _document(record, day, sections, details, limits=True)


def daily_report(record: DailyRecord, day: ClosedDay) -> Document:
    """The day on two pages. A workbook also has every row of which they show the first few."""
    details, changes = detail_figures(day), _changes(day)
    alerts = [alert_text(day, alert) for alert in day.alerts[:REPORTED_ALERTS]]
    if rest := day.alerts[REPORTED_ALERTS:]:
        waiting = sum(alert in rest for alert in day.open_alerts)
        alerts.append(Text(f"And {counted(len(rest), 'more breach', 'more breaches')}, {waiting:,} open.", "bad"))
    summary: list[Block] = [*_story(day, alerts), *_track_record(record, day)]
    summary += [unexplained(t) for t in (books_table(day, REPORTED_BOOKS), limits_table(day, REPORTED_ROWS)) if t.rows]
    risks = unexplained(drivers_table(details, REPORTED_ROWS)), stress_table(day, REPORTED_ROWS)
    pairs = ([table for table in pair if table.rows] for pair in (risks, pnl_tables(day, details, REPORTED_ROWS)))
    more: list[Block] = [SideBySide(pair) for pair in pairs if pair]
    if changes and len(day.findings) <= FEW_FINDINGS:  # More need its room.
        more.append(changes_table(changes, REPORTED_ROWS))
    more += whole_tables(day, details, changes)
    sections = [Section("Summary", summary), Section("Positions", more)]
    return _document(record, day, sections, details, limits=False)


def close_document(prepared: PreparedClose, preview: bool = False) -> Document:
    """What the close holds, or would hold if it were made and no serious finding stood."""
    record, days, stopped = prepared.proposed.record, prepared.days, bool(prepared.standing)
    if prepared.last is None:
        facts = set_up_facts(record, record.set_ups[-1], None)
        changed = Text(
            f"The official set-up {'would be' if preview else 'is'} changed, from the next close on.", "headline"
        )
        return Document(
            "Official set-up", [Section("Summary", [changed, facts])], figures={"closed": False, "days": []}
        )
    last, made = prepared.last, not (stopped or preview)
    document = daily_report(record, last) if made else day_document(record, last, made=False)
    _, *blocks = document.sections[0].blocks
    done = f"{'is ready to be' if preview else 'is'} {'amended' if last.replaced else 'closed'}"
    headline = f"{last.date} {done}. {_risk_words(last)}"
    if stopped:
        headline = (
            f"Nothing was closed: {counted(len(prepared.standing), 'serious finding')} must be cured or accepted."
        )
        blocks.insert(0, Text(f"As the files stand, on {last.date} {_risk_words(last)}"))
    tables = next((place for place, block in enumerate(blocks) if not isinstance(block, Text)), len(blocks))
    blocks[tables:tables] = _other_days(record, days, last)
    alerts = [(day, alert) for day in days for alert in day.open_alerts if _is_news(day, alert)]
    told = [f"{day.date}. {alert_words(day, alert)}" for day, alert in alerts]
    told += [f"{day.date}. {words}" for day in days if not day.is_remeasured for words in _book_exceptions(day)]
    figures: dict[str, Any] = {
        "closed": made,
        **document.figures,
        "breached": any(use.breached for day in days for use in day.forecast.limits),
        "days": [day_figures(day) for day in days],
        "announcements": [] if stopped else told,
    }
    sections = [Section("Summary", [Text(headline, "headline"), *blocks]), *document.sections[1:]]
    return replace(document, sections=sections, findings=prepared.findings, figures=figures)


def _document(
    record: DailyRecord, day: ClosedDay, sections: Sequence[Section], details: dict[str, Any], limits: bool
) -> Document:
    changes = [dict(zip(CHANGE_KEYS, change, strict=True)) for change in _changes(day)]
    files = [(role.capitalize(), source.name, source.sha256) for role, source in sources_of(inputs_of(day))]
    read = Table("Source files", [Column(title, "text") for title in ("Input", "File", "SHA-256")], files)
    basis = [set_up_facts(record, record.entries[day.day.set_up - 1], day, limits)]
    figures = {**day_figures(day), **details, "changes": changes}
    return Document(f"Close of {day.date}", sections, day.findings, basis, figures, [read])


def _changes(day: ClosedDay) -> Sequence[Sequence[str]]:
    if not (earlier := _compared_with(day)):
        return []
    return turnover_rows(earlier.portfolio, day.portfolio, turnover(earlier.portfolio, day.portfolio))


def _compared_with(day: ClosedDay) -> ClosedDay | None:
    return day.before if day.is_remeasured else day.replaced or day.before


def _is_news(day: ClosedDay, alert: Alert) -> bool:
    return not (day.replaced and day.is_remeasured and alert in day.replaced.alerts)


def _story(day: ClosedDay, alerts: Sequence[Text]) -> Iterator[Text]:
    yield Text(f"{day.date}: {_risk_words(day)}", "headline")
    yield from (*pnl_texts(day), *alerts)
    yield from (Text(words, "caution") for words in _book_exceptions(day))
    if words := " ".join(_movement_words(day)):
        yield Text(words)
    yield from [Text(REBUILT, "note")] * day.day.rebuilt
    yield from (Text(f"Comment: {comment}") for comment in day.comments)
    yield from (Text(amendment_words(old, new), "caution") for old, new in day.amendments)


def _book_exceptions(day: ClosedDay) -> Iterator[str]:
    """Among many books they come daily, so they are told and wait for no sign-off."""
    base = day.before.forecast.base if day.before else None
    hit = sorted((pnl + var, path, pnl, var) for path, (pnl, var) in day.book_outcomes.items() if -pnl > var)
    if hit and len(day.book_outcomes) > 1:
        told = (f"{path} lost {money(-pnl, base)} against {money(var, base)}" for _, path, pnl, var in hit)
        yield f"{'Exception in a book' if len(hit) == 1 else 'Exceptions in books'}: {listed(told, 3)}."


def _movement_words(day: ClosedDay) -> Iterator[str]:
    if earlier := _compared_with(day):
        when = "in this amendment" if earlier is day.replaced else f"since {earlier.date}"
        yield f"Positions {when}: {turnover(earlier.portfolio, day.portfolio)}."
    var, base = day.forecast.official.var, day.forecast.base
    if day.before and day.before.terms == day.terms and (old := day.before.forecast.official.var) > 0 and old != var:
        way = "up" if var > old else "down"
        when = f" on {day.before.date}" if day.replaced else ""  # Or it would read as the amendment's doing.
        yield f"VaR is {way} {money(abs(var - old), base)} ({abs(var / old - 1):,.1%}) from {money(old, base)}{when}."
        if (was := day.before.forecast.official.model) != day.forecast.official.model:
            yield f"The official model has changed from {was} to {day.forecast.official.model}."
    if day.actual and (assets := day.actual.net_assets):
        yield f"VaR is {var / assets:.2%} of net assets of {money(assets, base)}."


def _track_record(record: DailyRecord, day: ClosedDay) -> Iterator[Block]:
    if pairs := backtesting.comparable([each for each in record.days if each.date <= day.date])[-YEAR:]:
        tested = backtesting.official_record(pairs)
        light, rebuilt = named_zone(tested), sum(before.day.rebuilt for before, _ in pairs)
        words = (
            f"The daily record has {counted(tested.exceptions, 'exception')} in the latest "
            f"{counted(tested.days, 'day')}{f' ({rebuilt:,} rebuilt)' * bool(rebuilt)}"
            f"{', against actual P&L' * (tested.pnl_kind == 'actual')}"
        )
        yield Text(f"{words}: {light}.", TONES[light]) if light and tested.days == YEAR else Text(f"{words}.")
        if tested.days > 1:
            yield pnl_chart([tested], pairs[-1][0].forecast.base, min(tested.days, CHARTED_DAYS))


def _other_days(record: DailyRecord, days: Sequence[ClosedDay], last: ClosedDay) -> Iterator[Text]:
    others = [day for day in days if day is not last]
    if added := [str(day.date) for day in others if not day.is_remeasured]:
        span = listed(added) if len(added) < 4 else f"{added[0]} to {added[-1]}"
        yield Text(f"With it {'goes' if len(added) == 1 else 'go'} {counted(len(added), 'more day')}: {span}.")
    if followers := [str(day.date) for day in others if day.is_remeasured]:
        yield Text(f"The P&L of {listed(followers)} is measured again, since the day before it changes.")
    for name, kinds in (("an exception", ("exception", "actual-exception")), ("a breach", ("breach",))):
        if own := [str(d.date) for d in others if any(a.kind in kinds and _is_news(d, a) for a in d.open_alerts)]:
            yield Text(f"There is {'also ' * bool(last.alerts)}{name} on {listed(own, 8)}.", "bad")
    if earlier := [str(day.date) for day in record.days if day.open_alerts and day not in days]:
        yield Text(f"Still to be signed off: {listed(earlier, 8)}.", "caution")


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
        limit = f"{money(use.amount, use.base)}{measured_as(day, use)}"
        return f"Breach: {use.name}{where} is at {use.utilisation:,.1%} of its limit of {limit}."
    base, kind = day.before.forecast.base if day.before else None, "actual " * (alert.kind == "actual-exception")
    excess = money(alert.amount - alert.threshold, base)
    return f"Exception: the {kind}loss of {money(alert.amount, base)} is {excess} beyond the VaR."


def sign_off_words(entry: Entry | None) -> str:
    return f"Signed off by {entry.by} on {entry.recorded_at[:10]}" if entry else "Open"


def lapsed_words(day: ClosedDay, alert: Alert) -> str:
    """Of an open alert that was signed off with other figures."""
    for entry in reversed(() if day.sign_off(alert) else day.remarks):
        for old in entry.remark.signs_off if entry.remark else ():
            if (old.kind, old.subject) == (alert.kind, alert.subject):
                signed = f"{entry.by} signed it off on {entry.recorded_at[:10]} at {old.amount:,.0f}"
                return f". {signed}, and an amendment made that lapse"
    return ""


def alert_text(day: ClosedDay, alert: Alert, dated: bool = False, made: bool = True) -> Text:
    signed = day.sign_off(alert)
    if not (made or signed):
        return Text(alert_words(day, alert), "bad")
    status = sign_off_words(signed) if signed else f"It stays open until it is signed off{lapsed_words(day, alert)}"
    return Text(f"{f'{day.date}. ' * dated}{alert_words(day, alert)} {status}.", "caution" if signed else "bad")


def amendment_words(old: ClosedDay, new: ClosedDay) -> str:
    who = f" by {new.entry.by}" if new.entry.by else ""
    pnl = "" if old.pnl is None or not old.before else f", and the P&L {money(old.pnl, old.before.forecast.base)}"
    return (
        f"Amended{who} on {new.entry.recorded_at[:10]}: {new.entry.reason.rstrip('.')}. Before that, VaR was "
        f"{money(old.forecast.official.var, old.forecast.base)}{pnl}{', an exception' * bool(old.exception)}."
    )


def set_up_facts(record: DailyRecord, entry: Entry, day: ClosedDay | None, limits: bool = True) -> Facts:
    options = dict(record.set_up(entry.number).options)
    held = options.pop(LIMITS, "").splitlines()
    facts = [Fact("Set on", f"{entry.recorded_at[:10]}{f': {entry.reason}' if entry.reason else ''}")]
    if day:
        official, base = day.forecast.official, day.forecast.base
        terms = f"{official.model} at {percent(official.confidence)} over {counted(day.forecast.horizon, 'day')}"
        facts.append(Fact("Official figure", f"{terms}, in {base}" if base else terms))
        options.pop("valuation.base", None)
    facts += [Fact(title, text) for title, _, text in setting_differences({}, options)]
    facts += [Fact("Limit", limit_words(text)) for text in held if limits and text.strip()]
    facts.append(
        Fact("P&L", "Of the previous closed day's positions, unchanged, at the day's prices; positive for a gain")
    )
    return Facts("Official set-up", facts)
