"""Milwidsky and Maré's comparison of the normal with Student's t, on four rolling positions."""

from dataclasses import replace

from engine.analyses.backtest.review import backtest_facts, span
from engine.analyses.backtest.summary import ZONE_HELP, named_zone, pnl_chart
from engine.analyses.method import Study
from engine.backtest.papers import PositionTerms, excess_sum, position_study, shared_excess
from engine.backtest.record import Record
from engine.core.choices import note_choice
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import percent
from engine.documents.blocks import in_pairs
from engine.documents.document import Block, Cell, Column, Document, Section, Table, Text
from engine.portfolio.instruments.option import VOLATILITY_ASSUMED
from engine.risk.desk import Desk

_KEYS = ("position", "model", "exceptions", "rate", "zone", "excess_sum", "shared_excess")
_COLUMNS = (
    Column("Position", "text"),
    Column("Model", "text"),
    Column("Exceptions", "integer"),
    Column("Rate", "percent"),
    Column("Zone", "text", ZONE_HELP),
    Column("Sum of excesses", "money", "The losses beyond the VaR, added up."),
    Column("Average when both fail", "money", "The average loss beyond the VaR, on days that are exceptions for both."),
)


def _document(desk: Desk, options: Options, job: Job) -> Document:
    study = position_study(desk, PositionTerms.read(options), job)
    rows = [_row(name, record, pair) for name, pair in study.records.items() for record in pair]
    thin, fat = (sum(r.exceptions for r in records) for records in zip(*study.records.values(), strict=True))
    first = study.records["Long"][0]
    summary: list[Block] = [
        Text(
            f"Over four positions in {study.factor}, the count of exceptions is {thin:,} under the normal and {fat:,} "
            f"under Student's t, where {4 * first.days * first.share:,.1f} would be expected.",
            "headline",
        ),
        Text(
            f"Each is worth a million on the last day, and is carried back at that exposure; the options are struck "
            f"afresh at the money each day. The VaR is at {percent(first.confidence)} and the degrees of freedom are "
            f"estimated each quarter. There are {span(first)}."
        ),
        Table("Exceptions of each position", _COLUMNS, rows),
    ]
    charts = [replace(pnl_chart(pair, None), title=name, key="") for name, pair in study.records.items()]
    sections = [
        Section("Summary", summary),
        Section("P&L against VaR", in_pairs(charts)),
    ]
    note_choice("rolling_positions.factor", study.factor)
    figures = {"factor": study.factor, "days": first.days, "results": [dict(zip(_KEYS, r, strict=True)) for r in rows]}
    # The options are the study's own, and are meant to take the volatility of history.
    findings = [replace(f, severity="note") if f.code == VOLATILITY_ASSUMED.name else f for f in study.findings]
    return Document("Rolling positions", sections, findings, backtest_facts(study.request), figures)


def _row(name: str, record: Record, pair: tuple[Record, ...]) -> list[Cell]:
    counts = record.exceptions, record.exceptions / record.days, named_zone(record)
    return [name, record.model, *counts, excess_sum(record), shared_excess(record, pair)]


ROLLING_POSITIONS = Study(
    "rolling-positions",
    "Rolling positions",
    "Milwidsky and Maré's test: does Student's t beat the normal on long, short, call and put positions?",
    (PositionTerms,),
    ("market",),
    _document,
    slow=True,
)
