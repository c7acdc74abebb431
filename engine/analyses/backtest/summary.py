"""The verdict in words, the models side by side, and P&L against VaR."""

from collections.abc import Sequence

import numpy as np

from engine.analyses.backtest.review import TONES, Review, named, who
from engine.analyses.columns import DATE_AXIS, WHO, money_axis
from engine.backtest.basel import YEAR, RollingYear, zone, zone_starts
from engine.backtest.checks.battery import DECIDING, Judged
from engine.backtest.record import Record
from engine.backtest.scores import mean_score, quantile_losses
from engine.core.wording import counted, percent
from engine.documents.document import Cell, Chart, Column, Curve, Table, Text

CHART_KEY = "pnl-against-var"
MOST_LINES = 3
ZONE_HELP = "Amber or red: a sound model has fewer exceptions than this 95% or 99.99% of the time."
LOSS_HELP = "The average daily penalty for both exceptions and wasted headroom. Lower is better."


def whole_zone(record: Record) -> str:
    return zone(record.days, record.exceptions, record.share)


def headline(review: Review) -> list[Text]:
    judged = review.judged[0]
    record = judged.record
    count = counted(record.exceptions, "exception")
    expected = f"{record.days * record.share:,.1f}"
    amber, red = zone_starts(record.days, record.share)
    return [
        Text(
            f"{whole_zone(record).capitalize()}: {count} in {counted(record.days, review.period)}, where {expected} "
            "would be expected.",
            "headline",
        ),
        Text(
            f"This is the {record.model} VaR at {percent(record.confidence)} from {record.dates[0]} to "
            f"{record.dates[-1]}, against {record.pnl_kind} P&L. Amber starts at {amber:,} exceptions and "
            f"red at {red:,}. {_tally(judged)}"
        ),
        *_rejection(judged),
        *([_latest_year(record)] if review.horizon == 1 and record.days > YEAR else []),
    ]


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
    since = f" It has been {now} since {record.dates[year.turns[-1]]}." if len(year.turns) else ""
    return Text(f"The latest {YEAR} days, which a supervisor looks at, are {now}, with {count}.{since}", TONES[now])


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
        rows.append([*who(record), *counts, whole_zone(record), *p_values, mean_score(quantile_losses(record))])
    return Table("Exceptions and scores", columns, rows, key="results")


def pnl_chart(records: Sequence[Record], base: str | None, last: int | None = None) -> Chart:
    """Of the first few models, at the first confidence level. `last` keeps only so many of the latest days."""
    first, days = records[0], slice(-last if last else None, None)
    alike = [record for record in records if record.confidence == first.confidence][:MOST_LINES]
    dates, hits = first.dates[days], first.hits[days]
    # A missing P&L is marked where the VaR is, or failing that at zero.
    marks = np.where(np.isnan(first.pnl), -np.nan_to_num(first.var), first.pnl)[days]
    curves = [
        Curve(f"{first.pnl_kind.capitalize()} P&L", dates, first.pnl[days], "line", "data"),
        *(Curve(f"VaR, {named(record)}", dates, -record.var[days], "line", record.model) for record in alike),
        *([Curve(f"Exceptions, {first.model}", dates[hits], marks[hits], "crosses", "bad")] if hits.any() else []),
    ]
    title = f"The latest {counted(last, 'day')}" if last else "P&L against VaR"
    axes = DATE_AXIS, money_axis("P&L", base)
    return Chart(title, *axes, curves, key=f"{CHART_KEY}-latest" if last else CHART_KEY)
