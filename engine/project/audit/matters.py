"""What an auditor must not miss, gathered from runs and from the daily record."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.backtest.checks.battery import CHECKS, DECIDING
from engine.backtest.verdict import SAYS_LITTLE, too_early
from engine.core.findings import Finding
from engine.core.wording import counted, in_full, listed, money, percent
from engine.documents.findings import sentence
from engine.project.record.day_report import alert_words, lapsed_words, sign_off_words
from engine.project.record.journal import ClosedDay, DailyRecord
from engine.risk.stress.still import HOLDINGS_LEFT_STILL

Figures = Mapping[str, Any]

# The heading of each kind of matter, and how one and several are counted.
KINDS = {
    "breach": ("Breaches", "breach of a limit", "breaches of limits"),
    "exception": ("Exceptions in the daily record", "exception in the record", "exceptions in the record"),
    "backtest": ("Exceptions in backtests", "exception in a backtest", "exceptions in backtests"),
    "test": ("Failed tests", "failed test", "failed tests"),
    "serious": ("Serious findings", "serious finding", "serious findings"),
    "accepted": ("Accepted findings", "accepted finding", "accepted findings"),
    "left-out": ("Risks left out", "risk left out", "risks left out"),
    "amendment": ("Amendments", "amendment", "amendments"),
}
LEFT_OUT = frozenset(
    [
        "books-not-recorded",
        "close-corrected",
        "expiry-ignored",
        "gamma-left-out",
        "holdings-left-still",
        "never-moves",
        "pair-holds-base",
        "pnl-price-missing",
        "positions-excluded",
        "positions-unread",
        "scenario-left-out",
        "specific-left-out",
        "spread-risk-left-out",
        "stress-not-recorded",
        "vega-left-out",
        "worthless",
    ]
)
OF_ONE_PNL = ("close-corrected", "pnl-price-missing")  # Each day has an amount of its own.
RECORD = "Daily record"


@dataclass(frozen=True)
class Matter:
    kind: str
    where: str
    text: str
    count: int = 1  # Zero for one that another already counts, or that says too little to be counted.
    open: bool = False  # It waits for a sign-off.
    finding: tuple[object, ...] = ()  # The same for a finding wherever it is raised, though its amounts differ.
    on_cover: bool = True  # Many days are summed up there in one line,
    in_full: bool = True  # which the full list does not repeat.


def of_run(where: str, figures: Figures, findings: Iterable[Finding]) -> Iterator[Matter]:
    yield from breaches(where, figures)
    results = [result for result in figures.get("results", ()) if "tests" in result]
    for index, result in enumerate(results):
        if result["exceptions"]:
            yield Matter(
                "backtest", where, _exceptions(result, figures.get("base")), result["exceptions"] * (not index)
            )
        yield from _failed_tests(where, result)
    if (attribution := figures.get("pnl_attribution")) and attribution["zone"] != "green":
        yield Matter("test", where, f"P&L attribution is in the {attribution['zone']} zone.")
    # The record's summary of these would repeat what its days say.
    for finding in (each for each in findings if each.code not in OF_ONE_PNL):
        yield from _of_finding(where, finding, figures.get("base"))


def breaches(where: str, figures: Figures) -> Iterator[Matter]:
    for use in figures.get("limits", ()):
        if use["breached"]:
            share = "" if use["utilisation"] is None else f", at {use['utilisation']:,.1%}"
            yield Matter("breach", where, f"The limit {use['limit']} is breached{share}.")


def of_record(record: DailyRecord, tested: Figures) -> Iterator[Matter]:
    """`tested` are the figures of its backtest. What is open comes first, and then the latest."""
    days = record.days[::-1]
    alerts = [(day, alert, day.sign_off(alert)) for day in days for alert in day.alerts]
    yield from _summed_up(days)
    for day, alert, signed in sorted(alerts, key=lambda each: each[2] is not None):
        words = alert_words(day, alert).partition(": ")[2]
        text = f"{words[:1].upper()}{words[1:]} {sign_off_words(signed) if signed else 'Not signed off'}"
        text += f"{lapsed_words(day, alert)}."
        text += "".join(f" Comment: {comment}" for comment in day.comments[-1:])
        kind, twice = (
            "breach" if alert.kind == "breach" else "exception",
            alert.kind == "actual-exception" and day.exception,
        )
        yield Matter(kind, str(day.date), text, 0 if twice else 1, not signed, on_cover=False)
    if books := [f"{own['book']} {own['exceptions']:,}" for own in tested.get("books", ()) if own["exceptions"]]:
        yield Matter("exception", RECORD, f"Against their own VaR, books had: {listed(books, 12)}.", 0)
    for result in tested.get("results", ()):
        yield from _failed_tests(RECORD, result)
    for own in tested.get("books", ()):
        yield from _failed_tests(f"Record of {own['book']}", own)
    yield from _of_days(days)
    yield from _amendments(record)


def merged(matters: Iterable[Matter]) -> list[Matter]:
    """In the order of `KINDS`. What several runs say alike is said once."""
    alike: dict[object, list[Matter]] = defaultdict(list)
    for place, matter in enumerate(matters):
        alike[(matter.kind, *matter.finding) if matter.finding else place].append(matter)
    once = [replace(same[0], where="; ".join(dict.fromkeys(each.where for each in same))) for same in alike.values()]
    return sorted(once, key=lambda matter: list(KINDS).index(matter.kind))


def _summed_up(days: Sequence[ClosedDay]) -> Iterator[Matter]:
    def told(kind: str, what: str, hit: Sequence[ClosedDay], days: int, waiting: Sequence[ClosedDay]) -> Matter:
        groups = {"Not signed off": waiting, "Signed off": [day for day in hit if day not in waiting]}
        dates = [f"{title}: {listed((str(day.date) for day in own), 4)}." for title, own in groups.items() if own]
        return Matter(
            kind, RECORD, " ".join([f"{what} on {len(hit):,} of {counted(days, 'day')}.", *dates]), 0, in_full=False
        )

    uses = defaultdict(list)
    for day in days:
        for use in (use for use in day.forecast.limits if use.breached):
            uses[f"{use.name}{f' in {use.book}' * bool(use.book)}"].append((day, use))
    for name, own in uses.items():
        waiting = [day for day, use in own if any(alert.subject == use.limit for alert in day.open_alerts)]
        most = max(use.utilisation for _, use in own)
        yield told(
            "breach",
            f"{name} reached {most:,.1%} of its limit. It was breached",
            [d for d, _ in own],
            len(days),
            waiting,
        )
    if hit := [day for day in days if any(alert.kind != "breach" for alert in day.alerts)]:
        waiting = [day for day in hit if any(alert.kind != "breach" for alert in day.open_alerts)]
        yield told("exception", "The loss passed the VaR", hit, sum(day.pnl is not None for day in days), waiting)


def _named(result: Figures) -> str:
    return f"{result['model']} at {percent(result['confidence'])}"


def _exceptions(result: Figures, base: str | None) -> str:
    days = counted(result["days"], "day" if result["horizon"] == 1 else "period")
    expected = result["days"] * (1 - result["confidence"])
    text = f"{_named(result)}: {result['exceptions']:,} in {days}, where {expected:,.1f} are expected."
    if excesses := [each for each in result["exception_list"] if each["excess"] is not None]:
        worst = max(excesses, key=lambda each: each["excess"])
        text += (
            f" The worst, on {worst['date'] or worst.get('day')}, was {money(worst['excess'], base)} beyond the VaR."
        )
    return text


def _failed_tests(where: str, result: Figures) -> Iterator[Matter]:
    """Those that decide whether a model is sound are named first."""
    tests, latest = result["tests"], result["basel"] or {}
    failed = sorted((key for key in tests if tests[key]["rejected"]), key=lambda key: key not in DECIDING)
    run = sum(test["rejected"] is not None for test in tests.values())
    faults = [f"fails {len(failed)} of {run} tests ({listed((CHECKS[key].title for key in failed), 3)})"] * bool(failed)
    zones = {"over all its days": result["zone"] if result["confidence"] == 0.99 else None}
    zones |= {"in the latest year": latest.get("zone")}
    lights = [f"is {zone} {when}" for when, zone in zones.items() if zone not in (None, "green")]
    lights += ["fails the desk's limit on exceptions"] * (latest.get("desk_passes") is False)
    if faults or lights:
        text, count = f"{_named(result)} {listed([*lights, *faults])}.", max(len(failed), 1)
        if too_early(result["days"], result["exceptions"], 1 - result["confidence"]):
            tally = f"{counted(result['exceptions'], 'exception')} in {counted(result['days'], 'outcome')}"
            text, count = f"{text} That rests on {tally}. {SAYS_LITTLE}", 0
        yield Matter("test", where, text, count)


def _of_finding(where: str, finding: Finding, base: str | None) -> Iterator[Matter]:
    about = finding.message if finding.code in OF_ONE_PNL else frozenset(finding.subjects)
    same = finding.code, about, finding.accepted
    if finding.accepted:
        text = f"{finding.code} ({finding.severity}), because: {finding.accepted.rstrip('.')}. {finding.message}"
        yield Matter("accepted", where, text, finding=same)
    elif finding.stands:
        yield Matter("serious", where, sentence(finding, base), finding=(*same, finding.message))
    if finding.code in LEFT_OUT and not (finding.code in OF_ONE_PNL and finding.severity == "note"):
        yield Matter("left-out", where, finding.message, finding=same[:2])


def _of_days(days: Sequence[ClosedDay]) -> Iterator[Matter]:
    """A finding that recurs is given in the words of its latest day."""
    alike: dict[tuple[object, ...], list[tuple[ClosedDay, Finding]]] = defaultdict(list)
    for day in days:
        for finding in day.findings:
            # The names that a shock leaves still change with the book, and it is one matter all the same.
            subjects = () if finding.code == HOLDINGS_LEFT_STILL.name else frozenset(finding.subjects)
            once = day.date if finding.code in OF_ONE_PNL else None
            alike[finding.code, finding.stands, finding.accepted, subjects, once].append((day, finding))
    for seen in alike.values():
        (day, finding), earlier = seen[0], len({each.date for each, _ in seen}) - 1
        where = f"{day.date} and {counted(earlier, 'earlier day')}" if earlier else str(day.date)
        for latest in (each for on, each in seen if on is day):
            yield from _of_finding(where, latest, day.forecast.base)


def _amendments(record: DailyRecord) -> Iterator[Matter]:
    """Those that changed a figure come first. Days that were only added, and a first P&L, amend nothing."""
    added, followers = [], []
    for entry in (entry for entry in reversed(record.entries) if entry.reason and not entry.remark):
        day = record.versions.get(entry.number)
        made = f"{f' by {entry.by}' * bool(entry.by)} on {entry.recorded_at[:10]}"
        if day is None:
            what = "The official set-up was changed" if entry.set_up else "Actual figures were amended"
            yield Matter("amendment", RECORD, f"{what}{made}. Reason: {entry.reason}")
        elif not day.replaced:
            added.append(day)
        elif day.replaced.outcome or not day.is_remeasured:
            text = f"It was amended{made}{_effect(day.replaced, day)}. Reason: {entry.reason}"
            if day.is_remeasured:
                followers.append(Matter("amendment", str(day.date), text))
            else:
                yield Matter("amendment", str(day.date), text)
    yield from followers
    first = next(iter(record.versions.values()), None)
    if within := sorted(str(day.date) for day in added if first and day.date > first.date):
        reasons = listed(dict.fromkeys(day.entry.reason for day in added if str(day.date) in within), 3)
        yield Matter("amendment", RECORD, f"Added between closed days: {listed(within, 4)}. Reason: {reasons}")


def _effect(old: ClosedDay, new: ClosedDay) -> str:
    base = new.before.forecast.base if new.before else new.forecast.base
    figures = {"VaR": (old.forecast.official.var, new.forecast.official.var), "P&L": (old.pnl, new.pnl)}
    moved = [
        f"{name} from {in_full(was, base)} to {in_full(now, base)}"
        for name, (was, now) in figures.items()
        if was is not None and now is not None and in_full(was, base) != in_full(now, base)
    ]
    lost = {alert.kind for alert in old.alerts} - {alert.kind for alert in new.alerts}
    removed = f", which removed its {listed(sorted(lost)).replace('-', ' ')}" if lost else ""
    return f"{f': {listed(moved)}' * bool(moved)}{removed}"
