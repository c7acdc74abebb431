"""What needs attention, gravest first."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date
from functools import partial

from engine.core.errors import InputError
from engine.core.wording import counted, listed, money
from engine.documents.findings import sentence
from engine.portfolio.identity import position_names
from engine.project.record import overview
from engine.project.record.day_report import alert_words
from engine.project.record.entries import LimitUse
from engine.project.record.journal import ClosedDay
from engine.project.record.limit_terms import left_behind, measured_as
from engine.project.record.reasons import worst_position
from engine.risk.attribution.parts import BOOK, POSITION, WHOLE, Part
from engine.risk.limits.usage import NEAR
from gui.pages.exploring import go_back
from gui.session import Session
from gui.today.cards import Action, Concern
from gui.widgets.findings import count_words

MOST_OPEN_DAYS = 12
MOST_SERIOUS = 6
MOST_NEAR = 3
LONGEST_NAME = 22

OpenDay = Callable[[date], object]


def show_in_table(session: Session, part: Part) -> None:
    session.select(part)
    session.page_requested.emit("simulation", "var")


def limit_row(use: LimitUse) -> Part:
    return Part(BOOK, use.book) if use.book else WHOLE


def concerns_of(
    session: Session,
    day: ClosedDay,
    open_day: OpenDay,
    open_set_up: Callable[[], object],
    move_limits: Callable[[], object],
) -> Iterator[Concern]:
    """`day` is the latest closed day or, in a project that has none, the day as it would be closed."""
    closed = bool(session.project.record.days)
    the_list = partial(session.page_requested.emit, "data", "findings")
    grave = [*_unsaved(session), *_open_alerts(session, open_day)] if closed else [*_breaches(session, day)]
    serious = [each for each in day.findings if each.severity == "serious"][:MOST_SERIOUS]
    look = ("Show", partial(open_day, day.date)) if closed else ("Cure or accept", the_list)
    for finding in serious:
        grave.append(
            Concern(f"Serious: {sentence(finding, day.forecast.base)}", "bad" if finding.stands else "caution", look)
        )
    yield from grave
    if not grave:
        opening = "No exception or breach is open, and nothing" if closed else "Nothing"
        yield Concern(f"{opening} serious was found.", "good")
    for use in [each for each in day.forecast.limits if each.utilisation >= NEAR and not each.breached][:MOST_NEAR]:
        text = f"Near a limit: {use.name}{f' in {use.book}' * bool(use.book)} uses {use.utilisation:.1%} of it"
        text += f"{measured_as(day, use)}."
        yield Concern(text, "caution", ("Show", partial(show_in_table, session, limit_row(use))))
    if behind := left_behind(session.project):
        limits, models = counted(len(behind), "limit is", "limits are"), listed(dict.fromkeys(behind.values()))
        text = f"{limits} still measured by {models}, and not as the official VaR is."
        yield Concern(text, "caution", None if session.read_only else ("Move to the official model…", move_limits))
    if lesser := [each for each in day.findings if each.severity != "note" and each not in serious]:
        yield Concern(f"{count_words(lesser, serious)}.", "caution", look if closed else ("The list", the_list))
    if closed and session.newer_files:
        yield Concern(f"Changed since they were read: {listed(session.newer_files)}. Close the day next.", "info")
    elif closed and (latest := overview.unclosed_prices(session.project)):
        yield Concern(f"The project has prices to {latest}, and that day is not closed.", "info")
    with suppress(InputError):  # A setting that cannot be read is explained beside its field.
        if names := [title.lower() for title, _, _ in overview.unofficial_settings(session.project)]:
            text = f"The other tabs are exploring settings that are not the official ones: {listed(names, len(names))}."
            back = ("Back to official", partial(go_back, session)) if overview.put_back(session.project) else None
            yield Concern(text, "info", ("Review…", open_set_up), back)


def _breaches(session: Session, day: ClosedDay) -> Iterator[Concern]:
    for alert in day.alerts:
        yield Concern(alert_words(day, alert), "bad", ("Show", partial(show_in_table, session, WHOLE)))


def _unsaved(session: Session) -> Iterator[Concern]:
    saved = session.last_saved
    if not session.saving and (saved is None or not saved.record.extends(session.project.record)):
        yield Concern("The latest entries are not saved.", "bad", ("Save", session.save_requested.emit))


def _open_alerts(session: Session, open_day: OpenDay) -> Iterator[Concern]:
    days = [day for day in reversed(session.project.record.days) if day.open_alerts]
    title = "Show" if session.read_only else "Sign off…"
    for day in days[:MOST_OPEN_DAYS]:
        lines, culprit = [alert_words(day, alert) for alert in day.open_alerts], None
        if any(alert.kind == "exception" for alert in day.open_alerts) and (worst := worst_position(day)):
            lines.append(f"{worst[0]} lost most: {money(-worst[1], (day.before or day).forecast.base)}.")
            culprit = _position_action(session, worst[0])
        lines += [f"Comment: {comment}" for comment in day.comments[-1:]]
        yield Concern(f"{day.date}. " + "\n".join(lines), "bad", (title, partial(open_day, day.date)), culprit)
    if rest := days[MOST_OPEN_DAYS:]:
        text = f"Also not signed off: {counted(len(rest), 'earlier day')}."
        yield Concern(text, "bad", ("Show", partial(session.page_requested.emit, "audit", "days")))


def _position_action(session: Session, name: str) -> Action | None:
    """None for one that is no longer held."""
    if name not in position_names(session.project.inputs.portfolio):
        return None
    return name if len(name) <= LONGEST_NAME else "The position", partial(show_in_table, session, Part(POSITION, name))
