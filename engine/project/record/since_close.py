"""Why the project as it stands no longer gives the VaR that a day was closed with."""

from engine.core.wording import listed
from engine.portfolio.identity import Turnover, turnover
from engine.project.project import Project
from engine.project.record.day_inputs import still_held
from engine.project.record.journal import ClosedDay
from engine.project.record.overview import unclosed_prices
from engine.project.record.set_up import setting_differences


def changes_since(project: Project, day: ClosedDay) -> str:
    """Such as "the positions (1 new) and the prices". Blank if there are none."""
    inputs, stored, changes = project.inputs, day.day.inputs, []
    if (moved := turnover(day.portfolio, still_held(inputs.portfolio, day.date))) != Turnover():
        changes.append(f"the positions ({moved})")
    if titles := [title.lower() for title, _, _ in setting_differences(*_of_the_var(project, day))]:
        changes.append(f"the official set-up ({listed(titles, 3)})")
    files = (
        [each.source.sha256 for each in inputs.markets],
        [each.source and each.source.sha256 for each in stored.markets],
    )
    same_date = day is project.record.days[-1] and not unclosed_prices(project)
    if inputs.remedies != stored.remedies or (same_date and files[0] != files[1]):
        changes.append("the prices")
    return listed(changes) if changes else ""


def _of_the_var(project: Project, day: ClosedDay) -> list[dict[str, str]]:
    """The day's set-up and the official one, without what cannot move a VaR."""
    return [
        {key: text for key, text in options.items() if not key.startswith(("limits.", "stress.", "covariance."))}
        for options in (day.set_up.options, project.official or {})
    ]
