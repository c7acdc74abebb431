"""The verdict in words, the models side by side, and P&L against VaR."""

from collections.abc import Sequence

import numpy as np

from engine.analyses.backtest.review import TONES, Review, day_axis, named, who
from engine.analyses.columns import WHO, money_axis
from engine.backtest.basel import DESK_LIMITS, YEAR, RollingYear, has_zones, over_desk_limit, zone, zone_starts
from engine.backtest.checks.battery import DECIDING, Judged
from engine.backtest.record import Record
from engine.backtest.scores import mean_score, quantile_losses
from engine.backtest.verdict import SAYS_LITTLE, Verdict, too_early, verdict_on
from engine.core.wording import counted, percent
from engine.documents.document import Cell, Chart, Column, Curve, Table, Text
from engine.market.numbered import day_name, days_shown

CHART_KEY = "pnl-against-var"
MOST_LINES = 3
ZONE_HELP = "At 99% alone. Amber or red: a sound model has fewer exceptions than this 95% or 99.99% of the time."
WITHOUT_COLOUR = {"green": "Not too many", "amber": "Too many", "red": "Far too many"}
VERDICTS = {
    Verdict.HOLDS: "Holds",
    Verdict.SLOW: "Right size, but slow to react",
    Verdict.TOO_HIGH: "Too high",
    Verdict.TOO_LOW: "Too low",
}
VERDICT_HELP = (
    "Too low or too high: the count of exceptions does not fit. Slow to react: it fits, but they come in runs. "
    "Holds: Kupiec's test and conditional coverage both pass."
)
TOO_EARLY = "It is too early to judge the VaR"
FEWEST_EXPECTED = 2  # Exceptions. With fewer, a pass says next to nothing.
LOSS_HELP = "The average daily penalty for both exceptions and wasted headroom. Lower is better."


def whole_zone(record: Record) -> str:
    return zone(record.days, record.exceptions, record.share)


def named_zone(record: Record) -> str | None:
    return whole_zone(record) if has_zones(record.confidence) else None


def expected(record: Record) -> str:
    return f"{record.days * record.share:,.{1 if record.days * record.share >= 0.1 else 2}f}"


def _too_early(record: Record) -> bool:
    return too_early(record.days, record.exceptions, record.share)


def headline(review: Review) -> list[Text]:
    judged = review.judged[0]
    record, lit = judged.record, review.lit
    count = f"{counted(record.exceptions, 'exception')} in {counted(record.days, review.period)}"
    return [
        Text(f"{review.kind}. {_verdict(judged)}: {count}, where {expected(record)} would be expected.", "headline"),
        Text(
            f"{_settled(judged)} This is the {record.model} VaR at {percent(record.confidence)} from "
            f"{day_name(record.dates[0])} to {day_name(record.dates[-1])}, against {record.pnl_kind} P&L."
        ),
        *_desk_failure(review),
        *([_latest_year(lit)] if lit and lit.days >= YEAR + (lit is record) else []),
    ]


def _verdict(judged: Judged) -> str:
    verdict, record = verdict_on(judged), judged.record
    if _too_early(record):
        return TOO_EARLY
    if verdict is Verdict.SLOW:
        return "The VaR is the right size, but slow to react"
    if verdict is not Verdict.HOLDS:
        return f"The VaR is {VERDICTS[verdict].lower()}"
    if whole_zone(record) != "green":
        return "The VaR holds, but only just"
    return "The VaR holds" if record.days * record.share >= FEWEST_EXPECTED else TOO_EARLY


def _settled(judged: Judged) -> str:
    """Squares the verdict with the zone and the tests, which can each seem to say otherwise."""
    verdict, record = verdict_on(judged), judged.record
    amber, red = zone_starts(record.days, record.share)
    light, bounds = named_zone(record), f"amber starts at {amber:,} and red at {red:,}"
    zoned = f"The count is {light} ({bounds})" if light else "Basel's zones are for 99% alone"
    if _too_early(record):
        return f"{zoned}. {SAYS_LITTLE}"
    if verdict is Verdict.SLOW:
        runs = judged.tests["conditional_coverage"].words
        blind = f"{zoned}, but a zone ignores timing" if light else "The count fits, but the timing does not"
        return f"{blind}: {runs}. So rely on it in general, and expect it to be too low just after an exception."
    if verdict is Verdict.TOO_HIGH:
        blind = f"{zoned} only because a zone ignores too few exceptions" if light else zoned
        return f"{blind}. So few are unlikely to be luck, and the VaR overstates the risk."
    if verdict is Verdict.TOO_LOW:
        return f"{zoned}. So many are unlikely to be luck, and the VaR understates the risk."
    if whole_zone(record) != "green":
        return f"{zoned}. It is high enough to watch, and not high enough for the tests to reject the model."
    failed = sum(bool(judged.rejected(key)) for key in judged.tests)
    further = f" It fails {failed} of the further tests, which are listed and do not decide." if failed else ""
    return f"{zoned}. The tests of count and timing both pass.{further}"


def _desk_failure(review: Review) -> list[Text]:
    """Whichever level is on show."""
    first = review.records[0]
    failures = [
        f"{counted(int(RollingYear.of(r).counts[-1]), 'exception')} at {percent(r.confidence)}, where "
        f"{DESK_LIMITS[r.confidence]} are allowed"
        for r in (*review.records, *review.unasked)
        if r.model == first.model and review.horizon == 1 and over_desk_limit(r)
    ]
    span = f"The latest {counted(min(first.days, YEAR), 'day')}"
    still = " That stands, whatever the verdict above." * (verdict_on(review.judged[0]) is not Verdict.TOO_LOW)
    words = f"The desk fails Basel's test. {span} have {', and '.join(failures)}.{still}"
    return [Text(words, "bad")] if failures else []


def _latest_year(record: Record) -> Text:
    year = RollingYear.of(record)
    now, count = year.zone(-1), counted(int(year.counts[-1]), "exception")
    since = f" It has been {now} since {day_name(record.dates[year.turns[-1]])}." if len(year.turns) else ""
    words = f"A supervisor looks only at the latest {YEAR} days at 99%. They are {now}, with {count}.{since}"
    return Text(words, "note" if now == "green" else TONES[now])


def results_table(review: Review) -> Table:
    columns = [
        *WHO,
        Column("Verdict", "text", VERDICT_HELP),
        Column("Days" if review.horizon == 1 else "Periods", "integer"),
        Column("Exceptions", "integer", "Losses strictly greater than the VaR."),
        Column("Rate", "percent", "It should be near one minus the confidence."),
        Column("Zone", "text", ZONE_HELP),
        Column("Kupiec p", "number", "The chance that a sound model's count is this far off. Small is bad.", 3),
        Column("Coverage p", "number", "Christoffersen's joint test of the count and the timing. Small is bad.", 3),
        review.money("Quantile loss", LOSS_HELP),
    ]
    rows: list[list[Cell]] = []
    for judged in review.judged:
        record = judged.record
        counts = record.days, record.exceptions, record.exceptions / record.days
        p_values = (judged.tests[key].deciding_p_value for key in DECIDING)
        verdict = "Too early" if _too_early(record) else VERDICTS[verdict_on(judged)]
        loss = mean_score(quantile_losses(record))
        rows.append([*who(record), verdict, *counts, named_zone(record), *p_values, loss])
    return Table("Exceptions and scores", columns, rows, key="results")


def pnl_chart(records: Sequence[Record], base: str | None, last: int | None = None) -> Chart:
    """Of the first few models, at the first confidence level. `last` keeps only so many of the latest days."""
    first, days = records[0], slice(-last if last else None, None)
    alike = [record for record in records if record.confidence == first.confidence][:MOST_LINES]
    dates, hits = days_shown(first.dates)[days], first.hits[days]
    # A missing P&L is marked where the VaR is, or failing that at zero.
    marks = np.where(np.isnan(first.pnl), -np.nan_to_num(first.var), first.pnl)[days]
    curves = [
        Curve(f"{first.pnl_kind.capitalize()} P&L", dates, first.pnl[days], "line", "data"),
        *(Curve(f"VaR, {named(record)}", dates, -record.var[days], "line", record.model) for record in alike),
        *([Curve(f"Exceptions, {first.model}", dates[hits], marks[hits], "crosses", "bad")] if hits.any() else []),
    ]
    title = f"The latest {counted(last, 'day')}" if last else "P&L against VaR"
    axes = day_axis(first), money_axis("P&L", base)
    return Chart(title, *axes, curves, key=f"{CHART_KEY}-latest" if last else CHART_KEY)
