"""What is added to days once they are closed: comments, sign-offs, actual P&L and net assets."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from engine.core.errors import InputError, ReasonNeeded
from engine.files.source import Source
from engine.project.project import Project
from engine.project.record.entries import Actual, Remark
from engine.project.record.journal import NO_DAYS


def add_comment(project: Project, day: date, comment: str, by: str = "") -> Project:
    """It joins the day's earlier comments, which stay."""
    if not comment.strip():
        raise InputError("The comment is blank.")
    if comment.strip() in project.record.on(day).comments[-1:]:
        return project
    return replace(project, record=project.record.added(by, remark=Remark(day, comment.strip())))


def sign_off(project: Project, day: date, name: str, comment: str = "") -> Project:
    """Signs off all that is open on that day, under today's date."""
    closed = project.record.on(day)
    if not name.strip():
        raise InputError("A sign-off needs the name of whoever gives it.")
    if not closed.open_alerts:
        why = "it is signed off already" if closed.alerts else "it has no exception and no breach"
        raise InputError(f"There is nothing to sign off on {day}: {why}.")
    return replace(project, record=project.record.added(name, remark=Remark(day, comment.strip(), closed.open_alerts)))


def add_actuals(
    project: Project, actuals: Sequence[Actual], source: Source | None = None, amend: str = "", by: str = ""
) -> Project:
    """Takes those of closed days. A figure that the record already has changes only with the reason `amend`."""
    record = project.record
    if not record.days:
        raise InputError(NO_DAYS)
    closed = {day.date for day in record.days}
    if not closed.intersection(actual.date for actual in actuals):
        span = f"{record.days[0].date} to {record.days[-1].date}"
        raise InputError(f"{source.name if source else 'The figures'} has no closed day. The record runs from {span}.")
    fresh, amended = [], False
    for actual in (each for each in actuals if each.date in closed):
        held = record.actuals.get(actual.date, Actual(actual.date))
        given = {name: value for name in ("pnl", "net_assets") if (value := getattr(actual, name)) is not None}
        for name, value in given.items():
            if (old := getattr(held, name)) not in (None, value):
                amended = True
                if not amend.strip():
                    what = "an actual P&L" if name == "pnl" else "net assets"
                    raise ReasonNeeded(
                        f"The record has {what} of {old:,.2f} for {actual.date}, not {value:,.2f}. To change "
                        "it, give the reason (--amend REASON)."
                    )
        if (merged := replace(held, **given)) != held:
            fresh.append(merged)
    if not fresh:
        return project
    return replace(project, record=record.added(by, amend if amended else "", source=source, actuals=tuple(fresh)))
