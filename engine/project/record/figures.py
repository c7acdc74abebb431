"""The record as `--json` prints it."""

from dataclasses import asdict
from typing import Any

from engine.core.findings import finding_figures
from engine.portfolio.identity import Turnover, position_names, size_of
from engine.portfolio.table import Portfolio
from engine.project.record.entries import Alert, Entry
from engine.project.record.journal import ClosedDay


def day_figures(day: ClosedDay) -> dict[str, Any]:
    return {
        **_reported(day),
        "previous_var": day.previous_var,
        "since": day.before and day.before.date,
        "trading_days": day.outcome and day.outcome.trading_days,
        "actual_pnl": day.actual_pnl,
        "net_assets": day.actual and day.actual.net_assets,
        "alerts": [alert_figures(day, alert) for alert in day.alerts],
        "comments": [{"comment": e.remark.comment, **_stamp(e)} for e in day.remarks if e.remark and e.remark.comment],
        "amendments": [
            {"reason": new.entry.reason, **_stamp(new.entry), "replaced": _reported(old)} for old, new in day.amendments
        ],
    }


def _reported(day: ClosedDay) -> dict[str, Any]:
    """What a later comment or sign-off does not change."""
    forecast, official = day.forecast, day.forecast.official
    made = {path: {"pnl": pnl, "exception": -pnl > var} for path, (pnl, var) in day.book_outcomes.items()}
    books = [{**asdict(book), **made.get(book.book, {"pnl": None, "exception": None})} for book in forecast.books]
    return {
        "date": day.date,
        **asdict(official),
        "pnl": day.pnl,
        "exception": day.exception,
        "rebuilt": day.day.rebuilt,
        "horizon": forecast.horizon,
        "base": forecast.base,
        "value": forecast.value,
        "books": books,
        "limits": forecast.limits,
        "breached": any(use.breached for use in forecast.limits),
        "closed_at": day.entry.recorded_at,
        "closed_by": day.entry.by or None,
    }


def detail_figures(day: ClosedDay) -> dict[str, Any]:
    details, made = day.details, day.outcome_details
    positions = zip(_identities(day.portfolio), details.values, details.var_parts, strict=False)
    by_position = zip(_identities(day.before.portfolio), made.by_position, strict=False) if made and day.before else ()
    by_factor = zip(made.factors, made.by_factor, strict=False) if made else ()
    return {
        "results": day.forecast.results,
        "positions": [{**who, "value": value, "var": var} for who, value, var in positions if value is not None],
        "pnl_by_position": [{**who, "pnl": pnl} for who, pnl in by_position if pnl is not None],
        "pnl_by_factor": [{"name": name, "pnl": pnl} for name, pnl in by_factor],
        "stress": details.stress,
        "recorded_findings": [finding_figures(finding) for finding in day.findings],
    }


def alert_figures(day: ClosedDay, alert: Alert) -> dict[str, Any]:
    signed = day.sign_off(alert)
    return {"date": day.date, **asdict(alert), "signed_off": signed and _stamp(signed)}


def turnover_rows(before: Portfolio, after: Portfolio, moved: Turnover) -> list[tuple[str, str, str, str, str]]:
    """The name, the book, what happened, and the two sizes."""
    kinds: dict[str, list[tuple[int | None, int | None]]] = {
        "closed": [(old, None) for old in moved.closed],
        "new": [(None, new) for new in moved.new],
        "resized": [*moved.resized],
        "other terms": [*moved.altered],
    }
    rows = []
    for kind, places in kinds.items():
        for old, new in places:
            book, place = (before, old or 0) if new is None else (after, new)
            name, path = position_names(book, [place])[0], book.rows[place][book.columns.index("book")]
            rows.append((name, path, kind, _size(before, old), _size(after, new)))
    return rows


def _size(book: Portfolio, place: int | None) -> str:
    if place is None:
        return ""
    column, size = size_of(book.rows[place])
    text = f"{size:,.12g}" if isinstance(size, float) else str(size)
    return text if column == "quantity" else f"{column} {text}"


def _identities(book: Portfolio) -> list[dict[str, str]]:
    own = zip(book.ids, position_names(book), book.cells("book"), strict=True)
    return [{"id": key, "name": name, "book": path} for key, name, path in own]


def _stamp(entry: Entry) -> dict[str, Any]:
    return {"by": entry.by or None, "at": entry.recorded_at}
