"""Every scenario's P&L, and the spreadsheet formulas that redo VaR and ES from it."""

import math

import numpy as np

from engine.analyses.columns import WHO, money_column
from engine.core.wording import percent
from engine.documents.document import Block, Column, Formula, Table
from engine.documents.rows import ColumnRows
from engine.risk.measures import Sample, tail_share
from engine.risk.run import RiskResult

MOST_ROWS = 1_000_000  # Excel holds 1,048,576.
_PERCENTILES = {"exclusive": "_xlfn.PERCENTILE.EXC", "inclusive": "_xlfn.PERCENTILE.INC"}


def workings(result: RiskResult) -> list[Block]:
    """Bulk tables, which only a workbook shows."""
    sheets: list[Block] = []
    checks = []
    for run in result.runs:
        if run.simulated is None:
            continue
        sample, dates, key = run.simulated.sample, run.simulated.scenarios.dates, f"scenarios-{run.model.name}"
        order = sample.order[:MOST_ROWS]
        columns = [Column("Scenario", "integer") if dates is None else Column("Day", "date")]
        columns += [money_column("P&L", result.book.base)]
        cells = [order + 1 if dates is None else dates[order], sample.pnl[order]]
        note = "The worst comes first." + (" P&L is for one day." if run.scale != 1 else "")
        if len(order) < len(sample.pnl):
            note += f" Only the worst {MOST_ROWS:,} of {len(sample.pnl):,} fit on a sheet."
        if sample.weights is not None:
            columns.append(Column("Weight", "percent", decimals=5))
            cells.append(sample.weights[order] / sample.weights.sum())
        sheets.append(Table(f"Scenarios {run.model.name}", columns, ColumnRows(*cells), note, key, bulk=True))
        scaled = f"*SQRT({round(run.scale**2)})" if run.scale != 1 else ""
        for e in run.estimates:
            if sample.weights is None and len(sample.pnl) * tail_share(e.confidence) < MOST_ROWS:
                var, es = _formulas(sample, tail_share(e.confidence), f"{{{key}:2}}")
                redone = Formula(e.var, var + scaled), Formula(e.es, es + scaled)
                checks.append((run.model.name, percent(e.confidence), e.var, redone[0], e.es, redone[1]))
    titles = ("VaR as stored", "VaR by formula", "ES as stored", "ES by formula")
    columns = [*WHO, *(Column(title, "money") for title in titles)]
    note = "The formulas work each figure out again from the scenario sheets."
    return [Table("Redo VaR and ES", columns, checks, note, bulk=True), *sheets] if checks else sheets


def _formulas(sample: Sample, share: float, pnl: str) -> tuple[str, str]:
    count = len(sample.pnl)
    if sample.rule in _PERCENTILES and count <= MOST_ROWS:
        var = f"=-{_PERCENTILES[sample.rule]}({pnl},{share:.12f})"
    else:
        rank = round(float(sample.rank(np.array([share]))[0]), 9)
        below, above = f"SMALL({pnl},{math.floor(rank)})", f"SMALL({pnl},{math.ceil(rank)})"
        var = f"=-({below}+{rank % 1:.9f}*({above}-{below}))"
    edge = f"SMALL({pnl},{math.ceil(round(count * share, 9))})"
    return var, f"=-({edge}+SUMPRODUCT(({pnl}<{edge})*({pnl}-{edge}))/({count}*{share:.12f}))"
