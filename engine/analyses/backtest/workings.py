"""Each day's figures, and the spreadsheet formulas that redo the count of exceptions and Kupiec's statistic."""

import numpy as np

from engine.analyses.backtest.review import Review, day_column, who
from engine.analyses.columns import WHO
from engine.backtest.checks.battery import Judged
from engine.documents.document import Block, Cell, Column, Formula, Table
from engine.documents.rows import ColumnRows
from engine.market.numbered import days_shown

_DAILY = (
    Column("model", "text"),
    Column("confidence", "number"),
    *(Column(title, "money") for title in ("pnl", "var", "es")),
)


def workings(review: Review) -> list[Block]:
    """Bulk tables, which only a workbook and `--daily` show."""
    parts = [
        (
            days_shown(r.dates),
            [r.model] * r.days,
            [r.confidence] * r.days,
            r.pnl,
            r.var,
            r.var * np.nan if r.es is None else r.es,
        )
        for r in review.records
    ]
    days = ColumnRows(*map(np.concatenate, zip(*parts, strict=True)))
    when = day_column(review.records[0], "date", "The day on which the P&L ends.")
    daily = Table("Daily figures", (when, *_DAILY), days, key="daily", bulk=True)
    columns = [
        *WHO,
        Column("Days", "integer"),
        *(Column(f"Exceptions {how}", "integer") for how in ("as stored", "by formula")),
        *(Column(f"Kupiec {how}", decimals=6) for how in ("as stored", "by formula")),
    ]
    note = "The formulas work each figure out again from the daily sheet. A blank P&L or VaR is an exception."
    return [Table("Redo the backtest", columns, [_redone(j) for j in review.judged], note, bulk=True), daily]


def _redone(judged: Judged) -> list[Cell]:
    record, statistic = judged.record, judged.tests["kupiec"].statistic
    assert statistic is not None
    own = f'({{daily:2}}="{record.model}")*({{daily:3}}={record.confidence!r})'
    count = f"SUMPRODUCT({own}*(1-ISNUMBER({{daily:4}})*ISNUMBER({{daily:5}})*({{daily:4}}>=-{{daily:5}})))"
    quiet, expected = f"({record.days}-{count})", f"{record.days}*{record.share:.12f}"
    # MAX keeps the logarithm defined where it is multiplied by zero.
    kupiec = f"=2*({count}*LN(MAX({count},1)/({expected}))+{quiet}*LN(MAX({quiet},1)/({record.days}-{expected})))"
    counts: list[Cell] = [record.days, record.exceptions, Formula(record.exceptions, f"={count}")]
    return [*who(record), *counts, statistic, Formula(statistic, kupiec)]
