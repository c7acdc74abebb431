"""The verification of closed days, in words."""

from collections.abc import Sequence
from typing import Any

from engine.core.wording import counted, listed
from engine.documents.document import Block, Text
from engine.project.confirmation_words import confirmation_figures, why_not
from engine.project.record.checking import DayCheck

SHOWN_FAILURES = 10


def verdict(checks: Sequence[DayCheck], closed: int, runs: int) -> str:
    """`runs` have all matched."""
    days, failed = {check.day.date for check in checks}, {check.day.date for check in checks if not check.matches}
    if failed:
        return f"Not verified: {len(failed):,} of {counted(len(days), 'closed day')} did not recompute to the record."
    which = counted(closed, "closed day") if len(days) == closed else f"{len(days):,} of the {closed:,} closed days"
    verb = "recomputes" if len(days) + runs == 1 else "recompute"
    also = f" and {counted(runs, 'run')}" if runs else ""
    return f"Verified: {which}{also} {verb} to the recorded figures."


def day_blocks(checks: Sequence[DayCheck]) -> list[Block]:
    failed = [check for check in checks if not check.matches]
    blocks: list[Block] = [Text(_failure(check), "bad") for check in failed[:SHOWN_FAILURES]]
    if rest := failed[SHOWN_FAILURES:]:
        blocks.append(Text(f"Nor were these confirmed: {listed((str(c.day.date) for c in rest), 20)}.", "bad"))
    if checks:
        first, last, replaced = checks[0].day.date, checks[-1].day.date, sum(check.superseded for check in checks)
        span = str(first) if first == last else f"the days from {first} to {last}"
        also = f", with {counted(replaced, 'version')} that amendments replaced" if replaced else ""
        blocks.append(
            Text(f"{sum(check.found.compared for check in checks):,} figures were compared for {span}{also}.")
        )
    if names := list(dict.fromkeys(name for check in checks for name in check.corrections)):
        count = counted(len({check.day.date for check in checks if check.corrections}), "day")
        blocks.append(Text(f"Methods have been corrected since the close of {count}: {listed(names, 10)}.", "caution"))
    return blocks


def _failure(check: DayCheck) -> str:
    name = f"{check.day.date}{', as it was before an amendment,' * check.superseded}"
    return why_not(name, check.found)


def check_figures(check: DayCheck) -> dict[str, Any]:
    return {
        "date": check.day.date,
        "entry": check.day.entry.number,
        "superseded": check.superseded,
        "matches": check.matches,
        **confirmation_figures(check.found),
        "corrections": check.corrections,
    }
