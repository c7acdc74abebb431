"""Every test's figures and verdict, and the histogram of forecast probabilities."""

import math
from dataclasses import replace

import numpy as np

from engine.analyses.backtest.review import Review, named, who
from engine.analyses.columns import WHO
from engine.backtest.checks.battery import CHECKS, Judged
from engine.backtest.record import Record
from engine.core.wording import percent
from engine.documents.document import Axis, Block, Chart, Column, Curve, SideBySide, Table, Text

BINS = 20
MOST_IN_FULL = 4  # With more results than this, the rest share one table.
MOST_HISTOGRAMS = 2
_COLUMNS = (
    Column("Test", "text"),
    Column("Of", "text", "What is tested: the VaR, the ES or the whole forecast distribution."),
    Column("Statistic", "number", decimals=3),
    Column("Textbook p", "number", "From the formula for long samples, as other tools print it.", 3),
    Column("Exact p", "number", "Exact or simulated for this sample's length. Where there is one, it decides.", 3),
    Column("Verdict", "text"),
)


def verdict_blocks(review: Review) -> list[Block]:
    level = review.judged[0].significance
    note = (
        f"A test fails when a sound model would do as badly at most {percent(level)} of the time. So a sound model "
        "often fails one test among many, and a pass on a short sample is weak evidence."
    )
    blocks: list[Block] = [Text(note, "note")]
    if len(review.judged) <= MOST_IN_FULL:
        blocks += [_table(judged) for judged in review.judged]
    else:
        rows = [(*who(judged.record), *row) for judged in review.judged for row in _table(judged).rows]
        every = Table("All tests", [*WHO, *_COLUMNS], rows, bulk=True)
        blocks += [_table(review.judged[0]), _failures(review), every]
    by_model = {record.model: record for record in review.records if record.distributions}
    charts = [_histogram(record) for record in list(by_model.values())[:MOST_HISTOGRAMS]]
    return [*blocks, *([SideBySide(charts)] if charts else [])]


def _table(judged: Judged) -> Table:
    rows = [
        (CHECKS[key].title, CHECKS[key].subject, f.statistic, f.p_value, f.exact_p_value, judged.verdict(key))
        for key, f in judged.tests.items()
    ]
    return Table(f"Tests of {named(judged.record)}", _COLUMNS, rows)


def _failures(review: Review) -> Table:
    rows = [
        (*who(j.record), ", ".join(CHECKS[key].title for key in j.tests if j.rejected(key)) or "none")
        for j in review.judged
    ]
    columns = [*WHO, Column("Tests failed", "text")]
    return Table("Tests that each model fails", columns, rows, "A workbook has every figure of every test.")


def _histogram(record: Record) -> Chart:
    assert record.distributions is not None
    counts, edges = np.histogram(record.distributions.probabilities, BINS, (0, 1))
    reach = 1.96 * math.sqrt((1 - 1 / BINS) / BINS / record.days)
    even = Curve("A sound model, with its 95% range", edges, np.full(BINS + 1, 1 / BINS), "dashed", "data")
    band = np.maximum(even.y - reach, 0), even.y + reach
    return Chart(
        f"Where the P&L fell in the forecasts of {record.model}",
        Axis("Forecast probability of a worse P&L", "percent"),
        Axis("Share of days", "percent"),
        [Curve(record.model, edges, counts / record.days, "histogram", record.model), replace(even, band=band)],
    )
