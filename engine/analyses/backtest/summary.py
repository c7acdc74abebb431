"""The verdict in words, the models side by side, and P&L against VaR."""

from collections.abc import Sequence

import numpy as np

from engine.analyses.backtest.review import TONES, Review, day_axis, named, who
from engine.analyses.columns import WHO, money_axis
from engine.backtest.basel import DESK_LIMITS, YEAR, RollingYear, has_zones, over_desk_limit, zone, zone_starts
from engine.backtest.checks.battery import DECIDING, Judged
from engine.backtest.record import Record
from engine.backtest.scores import mean_score, quantile_losses
from engine.core.wording import counted, percent
from engine.documents.document import Cell, Chart, Column, Curve, Table, Text
from engine.market.numbered import day_name, days_shown

CHART_KEY = "pnl-against-var"
MOST_LINES = 3
ZONE_HELP = "At 99% alone. Amber or red: a sound model has fewer exceptions than this 95% or 99.99% of the time."
WITHOUT_COLOUR = {"green": "Not too many", "amber": "Too many", "red": "Far too many"}
LOSS_HELP = "The average daily penalty for both exceptions and wasted headroom. Lower is better."


def whole_zone(record: Record) -> str:
    return zone(record.days, record.exceptions, record.share)


def named_zone(record: Record) -> str | None:
    return whole_zone(record) if has_zones(record.confidence) else None


def headline(review: Review) -> list[Text]:
    judged = review.judged[0]
    record = judged.record
    count = counted(record.exceptions, "exception")
    expected = f"{record.days * record.share:,.{1 if record.days * record.share >= 0.1 else 2}f}"
    amber, red = zone_starts(record.days, record.share)
    verdict, bounds = (
        whole_zone(record).capitalize(),
        f"Amber starts at {counted(amber, 'exception')} and red at {red:,}.",
    )
    if not has_zones(record.confidence):
        verdict = WITHOUT_COLOUR[whole_zone(record)]
        bounds = f"{counted(amber, 'exception')} would be too many. Basel's zones are for 99% alone."
    lit = review.lit
    return [
        Text(
            f"{review.kind}. {verdict}: {count} in {counted(record.days, review.period)}, where {expected} would be "
            "expected.",
            "headline",
        ),
        Text(
            f"This is the {record.model} VaR at {percent(record.confidence)} from {day_name(record.dates[0])} to "
            f"{day_name(record.dates[-1])}, against {record.pnl_kind} P&L. {bounds} {_tally(judged)}"
        ),
        *_desk_failure(review),
        *_rejection(judged),
        *([_latest_year(lit)] if lit and lit.days >= YEAR + (lit is record) else []),
    ]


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
    return [Text(f"The desk fails Basel's test. {span} have {', and '.join(failures)}.", "bad")] if failures else []


def _tally(judged: Judged) -> str:
    outcomes = [judged.rejected(key) for key in judged.tests]
    return f"It passes {outcomes.count(False)} of the {len(outcomes) - outcomes.count(None)} tests that could be made."


def _rejection(judged: Judged) -> list[Text]:
    """The zone looks at too many exceptions alone, so a green model can still be unsound."""
    key = next((key for key in DECIDING if judged.rejected(key)), None)
    name = "Kupiec's" if key == "kupiec" else "The conditional coverage"
    return [Text(f"{name} test rejects the model: {judged.tests[key].words}.", "caution")] if key else []


def _latest_year(record: Record) -> Text:
    year = RollingYear.of(record)
    now, count = year.zone(-1), counted(int(year.counts[-1]), "exception")
    since = f" It has been {now} since {day_name(record.dates[year.turns[-1]])}." if len(year.turns) else ""
    return Text(
        f"The latest {YEAR} days at 99%, which a supervisor looks at, are {now}, with {count}.{since}", TONES[now]
    )


def results_table(review: Review) -> Table:
    columns = [
        *WHO,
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
        rows.append([*who(record), *counts, named_zone(record), *p_values, mean_score(quantile_losses(record))])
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
