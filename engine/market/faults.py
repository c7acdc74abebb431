"""A fault in market history: its kinds, its wording, its remedies, and how far it distorts a volatility."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from engine.core.arrays import Days
from engine.core.findings import Code, Cure, Finding
from engine.core.wording import counted, listed
from engine.market.quality_checks import Levels, Suspect
from engine.market.remedies import ACTIONS, Remedy

BAD_PRICE = Code(
    "bad-price", "serious", "The last price is zero, or too far from the one before to trust.", graded=True
)
INVERTED = Code("inverted-rate", "caution", "A rate is upside down for part of its history.", graded=True)
UNIT_CHANGE = Code("unit-change", "caution", "Part of a series is in another unit or on another scale.", graded=True)
SPLIT = Code("split", "caution", "A jump looks like an unadjusted split or a change of units.", graded=True)
SPIKE = Code("spike", "caution", "A move that reverses at once may be an error in the data.", graded=True)
STALE_PRICE = Code("stale-price", "caution", "A level stands still for days, or the last one is old.", graded=True)
INTERPOLATED = Code(
    "interpolated", "caution", "Prices are joined by lines or smoothed, which hides daily risk.", graded=True
)
ROUNDED = Code("coarsely-rounded", "caution", "Prices are rounded to a step as large as a day's move.", graded=True)
FILLED_WEEKENDS = Code("filled-weekends", "caution", "Weekends repeat Friday's level.", graded=True)
DATA_GAP = Code("data-gap", "note", "A series has days with no value.")
SERIES_UNEVEN = Code("series-uneven", "note", "A series ends before the others, or falls to zero or below.")


@dataclass(frozen=True)
class Kind:
    title: str
    code: Code
    harm: str = ""  # What it does to a result, and the cure.


# Gravest first.
KINDS = {
    "bad-price": Kind("Bad last price", BAD_PRICE, "The book is valued at it: mend it, or accept it if it is news."),
    "inverted": Kind("Inverted", INVERTED, "The jump counts as a real move until one side is turned over."),
    "unit-change": Kind("Change of unit", UNIT_CHANGE, "The jump counts as a real move until one side is rescaled."),
    "mixed-returns": Kind("Change of unit", UNIT_CHANGE, "Put the whole column in one unit, and import it again."),
    "split": Kind("Possible split", SPLIT, "It counts as a real move until the history is adjusted."),
    "stale-today": Kind("Stale last price", STALE_PRICE, "Value and risk are out of date: import fresh prices."),
    "interpolated": Kind("Interpolated", INTERPOLATED, "Import daily closes if there are any."),
    "rounded": Kind("Coarsely rounded", ROUNDED, "Import more decimals if there are any."),
    "spike": Kind("Spike", SPIKE, "If that is an error, remove it: it counts as two real moves."),
    "wild-return": Kind("Wild return", SPIKE, "If that is an error, remove it."),
    "weekends": Kind("Filled weekends", FILLED_WEEKENDS, "That understates daily risk until they are left out."),
    "ends-early": Kind("Ends early", SERIES_UNEVEN),
    "long-gap": Kind("Long gap", DATA_GAP),
    "not-positive": Kind("Zero or below", SERIES_UNEVEN),
    "stale": Kind("Stale run", STALE_PRICE, "That understates its risk: import those days, or fill them from a proxy."),
    "short-gaps": Kind("Short gaps", DATA_GAP),
}
BREAKS = ("inverted", "unit-change", "split")
Z_99 = 2.33
RECENT_DAYS = 1000  # A change of unit that is older, and behind most of the history, has settled in.
FRESH_SPLIT_DAYS = 5
FRESH_SCALING_DAYS = 7  # Fewer days since the moves were scaled are not worth a remedy of their own.
PROXY_CORRELATION = 0.5
COARSEST_TO_SCALE = 3.0  # A rounding step, in standard deviations. Beyond it too little of the moves is left.

# The share of a variance that comes from the days at least as old as the first number and younger than the second.
Memory = Callable[[int, int], float]


def equal_weights(days: int) -> Memory:
    return lambda young, old: (min(old, days) - min(young, days)) / days


def fading(decays: Sequence[float], weights: Sequence[float] = (1.0,)) -> Memory:
    return lambda young, old: sum(w * (d**young - d**old) for d, w in zip(decays, weights, strict=False))


@dataclass(frozen=True)
class Distortion:
    """From `day` to `last_day`, the squared moves are so many `times` the true variance."""

    day: date
    last_day: date
    times: float


@dataclass(frozen=True)
class Fault:
    kind: str
    series: str
    day: date
    last_day: date
    text: str
    remedies: tuple[Remedy, ...]  # A proxy's argument is blank where the user must choose it.
    distortions: tuple[Distortion, ...] = ()
    level_doubt: float = 0.0  # The share by which the last level may be wrong,
    move: float = 0.0  # and, for a bad or a stale last price, in standard deviations.
    coarseness: float = 0.0  # A rounding step, likewise.
    explained: bool = False  # It has the mark of an error, beyond its size.
    may_be_real: bool = False  # Sound data does this too, or the user has dealt with it, so it is never serious.
    doubt: float | None = None  # About the series' own risk, where no model says how much each day counts.

    def doubt_under(self, memory: Memory, dates: Days, cap: float = math.inf) -> float:
        """By what share it moves a volatility that is estimated on the last of the `dates`."""
        ratio, doubt = 1.0, 0.0
        for each in self.distortions:
            first, after = np.searchsorted(dates, [np.datetime64(each.day), np.datetime64(each.last_day) + 1]).tolist()
            ratio += (min(each.times, cap**2) - 1) * memory(len(dates) - after, len(dates) - max(first, 1))
            # Too little on some days and too much on others is no less wrong.
            doubt = max(doubt, math.sqrt(max(ratio, 1 / max(ratio, 0.01))) - 1)
        return max(doubt, min(self.move / Z_99, 1.0)) if self.kind == "stale-today" else doubt

    @property
    def finding(self) -> Finding:
        """As it stands with no book to weigh it on."""
        finding = KINDS[self.kind].code(f"{self.series}, {self.day}: {self.text}", [self.series])
        return finding if self.doubt is None else doubted(finding, self.doubt, self.may_be_real)


def doubted(finding: Finding, doubt: float, may_be_real: bool) -> Finding:
    """Graded as for a book of its subject alone. A result that has a book grades it again."""
    severity = finding.weighed(doubt).severity
    if may_be_real:
        return replace(finding, severity="note" if severity == "note" else "caution")
    return replace(finding, severity=severity, doubt=doubt)


def as_finding(faults: Sequence[Fault]) -> Finding:
    """Faults of one kind, in one series or in several."""
    first, kind = faults[0], KINDS[faults[0].kind]
    names = list(dict.fromkeys(fault.series for fault in faults))
    when = "" if first.kind == "weekends" else f" {_when(first)}"
    others = f" So too {listed(map(_when, faults[1:]), 3)}." if len(faults) > 1 else ""
    if len(names) > 1:
        others = f" {listed(names[1:])} {'has' if len(names) == 2 else 'have'} the same fault."
    shown = [first] if first.kind == "weekends" else faults
    remedies = dict.fromkeys(r for fault in shown for r in fault.remedies)
    cures = [Cure(_title(remedy), str(remedy)) for remedy in remedies]
    return kind.code(f"{first.series}{when}: {first.text}{others} {kind.harm}", names, remedies=cures)


def _title(remedy: Remedy) -> str:
    """With its date, since one finding may offer the same action on several."""
    if remedy.action == "remove":
        return f"Remove {'from ' * bool(remedy.argument)}{remedy.day}"
    if remedy.action == "follow":
        return f"Follow {remedy.argument.rpartition(',')[0]} from {remedy.day}"
    return ACTIONS[remedy.action].title.replace("a date", str(remedy.day))


def _when(fault: Fault) -> str:
    return f"on {fault.day}" if fault.day == fault.last_day else f"from {fault.day} to {fault.last_day}"


def described(suspect: Suspect, table: Levels, dates: Days) -> Fault:
    name, day, last_day = table.names[suspect.column], dates[suspect.row].item(), dates[suspect.last_row].item()
    bare = Fault(suspect.kind, name, day, last_day, "", (), may_be_real=suspect.like == "real")
    if suspect.kind in ("interpolated", "rounded"):
        return _uneven(bare, suspect, table.market.series[table.market.column(name)].scaled_moves)
    rows, levels = table.own(suspect.column)
    start, end = np.searchsorted(rows, [suspect.row, suspect.last_row + 1]).tolist()
    after = dates[rows[end]].item() if end < len(rows) else None
    if suspect.kind in ("stale", "stale-today"):
        return _stale(bare, suspect, table, after)
    before, level = levels[start - 1 if start else end], levels[start]
    jumps = tuple(Distortion(each, each, suspect.size**2) for each in (day, after) if each)
    fault = replace(bare, text=f"Goes from {before:.6g} to {level:.6g}", distortions=jumps)
    if suspect.kind == "spike":
        text = f"{fault.text} and straight back: {suspect.size:,.0f} standard deviations."
        return replace(fault, text=text, remedies=(_removal(fault),), explained=suspect.like == "zero")
    gap = abs(before / level - 1) if level else 1.0
    if suspect.kind == "bad-price":
        return _bad_price(replace(fault, level_doubt=gap, move=suspect.size), suspect)
    if suspect.like == "unit" and table.sort(suspect.column) == "rate":
        first, last = (day, last_day) if after else (dates[rows[0]].item(), dates[rows[start - 1]].item())
        times = suspect.factor ** (2 if after else -2)
        fault = replace(fault, distortions=(Distortion(first, last, times), *jumps))
    # Either side of a lasting break may be the wrong one. After a split it is the earlier, once the book has caught up.
    age = len(rows) - start
    young = age <= FRESH_SPLIT_DAYS or (suspect.factor in (0.1, 10) and age <= RECENT_DAYS / 4)
    unsettled = young if suspect.kind == "split" else age <= max(RECENT_DAYS, start)
    return _broken(replace(fault, level_doubt=gap if unsettled and not after else 0.0, explained=True), suspect)


def _removal(fault: Fault) -> Remedy:
    return Remedy("remove", fault.series, fault.day, "" if fault.day == fault.last_day else fault.last_day.isoformat())


def _mendings(fault: Fault, suspect: Suspect) -> tuple[Remedy, ...]:
    """For a lasting break: the remedy that keeps today's level, and then the one that keeps the earlier levels."""
    name, day, last = fault.series, fault.day, fault.last_day.isoformat()
    factor, inverse = f"{suspect.factor:.12g}", f"{1 / suspect.factor:.12g}"
    if suspect.like == "inverted":
        both = Remedy("invert-before", name, day), Remedy("invert-from", name, day)
        return (Remedy("invert-from", name, day, last),) if suspect.returns else both
    if suspect.returns:
        return (Remedy("scale-from", name, day, f"{inverse},{last}"),)
    earlier = (
        Remedy("split", name, day, inverse) if suspect.like == "split" else Remedy("scale-before", name, day, factor)
    )
    return earlier, Remedy("scale-from", name, day, inverse)


def _likeness(suspect: Suspect) -> str:
    factor = suspect.factor
    if suspect.like == "inverted":
        return "its reciprocal, as if the rate were inverted"
    if suspect.like == "split":
        ratio = max(factor, 1 / factor)
        more, fewer = (round(2 * ratio), 2) if abs(ratio - round(ratio)) > 0.1 else (round(ratio), 1)
        split = f"{more}-for-{fewer} split" if factor < 1 else f"{fewer}-for-{more} reverse split"
        return f"a jump like a {split} or a change of units"
    size = f"{factor:,.10g} times" if factor > 1 else f"1/{1 / factor:,.4g} of".replace("1e+04", "10,000")
    return f"a jump to {size} the level, like a change of units or a split"


def _broken(fault: Fault, suspect: Suspect) -> Fault:
    text = f"{fault.text}, {_likeness(suspect)}{', and comes back afterwards' * suspect.returns}."
    remedies = _mendings(fault, suspect)
    if suspect.returns:
        return replace(fault, text=text, remedies=remedies)
    keeps_today = fault.kind == "split" and not fault.level_doubt
    return replace(fault, text=text, last_day=fault.day, remedies=remedies[: 1 if keeps_today else 2])


def _bad_price(fault: Fault, suspect: Suspect) -> Fault:
    why, remedies = f"a jump of {suspect.size:,.0f} standard deviations", [_removal(fault)]
    if suspect.like in ("inverted", "unit", "split"):
        why = _likeness(suspect)
        remedies += reversed(_mendings(fault, suspect))
    elif suspect.like == "digits":
        why += ", as if two digits were swapped"
    text = f"The last price g{fault.text[1:]}, {why}."
    explained = suspect.like in ("inverted", "unit", "split", "zero")
    return replace(fault, text=text, remedies=tuple(remedies), explained=explained, may_be_real=False)


def _stale(fault: Fault, suspect: Suspect, table: Levels, after: date | None) -> Fault:
    level, days = table.values[suspect.row, suspect.column], int(suspect.size)
    peer = table.peer(suspect.column, suspect.row - 1, suspect.last_row)
    follow: tuple[Remedy, ...] = ()
    if peer and peer.correlation > PROXY_CORRELATION:
        follow = (Remedy("follow", fault.series, fault.day, f"{table.names[peer.column]},{fault.last_day}"),)
    still = Distortion(fault.day, fault.last_day, 0.0)
    # Removing days from the middle would leave a gap that cuts the history short.
    fault = replace(fault, remedies=follow if after else (*follow, _removal(fault)))
    if after is None:
        text = f"The last price is stale: it has stayed at {level:.6g} for {counted(days, 'day')}."
        return replace(fault, text=text, distortions=(still,), move=math.sqrt(days))
    text = f"Is stale, staying at {level:.6g} for {days:,} more days."
    return replace(fault, text=text, distortions=(still, Distortion(after, after, suspect.factor**2)))


def _uneven(fault: Fault, suspect: Suspect, scaled: Sequence[tuple[date, date]]) -> Fault:
    if fault.kind == "rounded":
        text = f"Is rounded to steps of {suspect.size:g}, which is {suspect.coarseness:.1f} of its daily volatility."
    else:
        how = "Runs in straight lines" if suspect.like == "lines" else "Each day's move follows the last"
        why = (
            "weekly or monthly values were interpolated"
            if suspect.like == "lines"
            else "it were smoothed or interpolated"
        )
        text = f"{how}, as if {why}. True daily moves may be {suspect.factor:g} times as large."
    distortion = Distortion(fault.day, fault.last_day, suspect.factor**-2)
    fault = replace(fault, text=text, distortions=(distortion,), coarseness=suspect.coarseness)
    # Days that were scaled once look as they did before, and must not be scaled again.
    done = [last for first, last in scaled if first <= fault.last_day and last >= fault.day]
    first = max(done) + timedelta(1) if done else fault.day
    if done and (fault.last_day - first).days < FRESH_SCALING_DAYS:
        what = "coarsely rounded" if fault.kind == "rounded" else "interpolated or smoothed"
        text = f"Is {what}. Its moves were scaled to make up for that, which is only an estimate."
        return replace(fault, text=text, may_be_real=True)
    if suspect.coarseness > COARSEST_TO_SCALE:
        return fault
    remedy = Remedy("moves", fault.series, first, f"{suspect.factor:g},{fault.last_day}")
    return replace(fault, day=first, remedies=(remedy,), distortions=(replace(distortion, day=first),))
