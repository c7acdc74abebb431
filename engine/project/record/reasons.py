"""In a sentence: why a day's VaR moved, and which position made its loss."""

from engine.core.job import Job
from engine.core.wording import money
from engine.portfolio.identity import position_names, turnover
from engine.project.movement import movement
from engine.project.record.journal import ClosedDay, DailyRecord
from engine.project.record.reopening import as_run

CAUSES = ("trades", "the market", "the set-up")  # In the order of a split's parts.
LEAST_SHARE = 0.02  # Of all that moved it. A smaller cause is left to the full comparison.


def why_var_moved(record: DailyRecord, day: ClosedDay, job: Job) -> str:
    """Blank if it did not move or cannot be compared. Raises InputError where the change cannot be split."""
    before = day.before
    if before is None or before.terms != day.terms or before.forecast.official.var == day.forecast.official.var:
        return ""
    moved = movement(as_run(record, before), as_run(record, day), job)
    parts = moved.splits[0].parts
    least, phrases = LEAST_SHARE * sum(map(abs, parts)), []
    for cause, part in sorted(zip(CAUSES, parts, strict=True), key=lambda each: -abs(each[1])):
        if abs(part) > least:
            trade = _largest_trade(before, day) if cause == CAUSES[0] else ""
            phrases.append(f"{cause}{trade} {'added' if part > 0 else 'took off'} {money(abs(part), moved.base)}")
    text = "; ".join(phrases)
    return text and f"{'Roughly: ' + text if moved.findings else text[0].upper() + text[1:]}."


def worst_position(day: ClosedDay) -> tuple[str, float] | None:
    """The name and the P&L of the position that lost most on the day, if any lost."""
    made = day.outcome_details.by_position if day.outcome_details else ()
    losses = {place: pnl for place, pnl in enumerate(made) if pnl is not None and pnl < 0}
    if not losses or day.before is None:
        return None
    place = min(losses, key=losses.__getitem__)
    return position_names(day.before.portfolio, [place])[0], losses[place]


def _largest_trade(before: ClosedDay, day: ClosedDay) -> str:
    """Names the traded position whose part of the VaR changed most."""
    moved, old, new = turnover(before.portfolio, day.portfolio), before.details.var_parts, day.details.var_parts
    changes = [(abs(old[at] or 0), before, at) for at in moved.closed]
    changes += [(abs(new[at] or 0), day, at) for at in moved.new]
    changes += [(abs((new[at] or 0) - (old[was] or 0)), day, at) for was, at in (*moved.resized, *moved.altered)]
    if not changes:
        return ""
    _, holder, place = max(changes, key=lambda each: each[0])
    return f" ({'the largest: ' * (len(changes) > 1)}{position_names(holder.portfolio, [place])[0]})"
