"""PV01, key rates and parallel shifts of each yield curve."""

import numpy as np

from engine.analyses.columns import money_axis, money_column
from engine.analyses.method import Study
from engine.analyses.stress.book_document import book_document
from engine.analyses.stress.detail import holding_tables
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import makes
from engine.documents.document import Axis, Block, Chart, Column, Curve, Document, SideBySide, Table, Text
from engine.portfolio.book import Book
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk
from engine.risk.prepare import priced_book
from engine.risk.stress.links import market_of
from engine.risk.stress.rates import PARALLEL_SHIFTS, CurveRisk, curve_risks

NO_CURVE = (
    "The book depends on no yield curve. Series named like UST 2Y and UST 10Y form one, for bonds and swaps to use."
)


def _document(desk: Desk, options: Options, job: Job) -> Document:
    valuation = Valuation.read(options)
    book = priced_book(desk, valuation, job.part(0, 0.3))
    risks = curve_risks(market_of(desk, book), book, job.part(0.3, 1))
    blocks = [block for risk in risks for block in _blocks(book, risk, risk is risks[0])] or [Text(NO_CURVE)]
    figures = [
        {"curve": r.curve, "pv01": r.pv01, "key_rates": dict(zip(r.series, r.key_rates.tolist(), strict=True))}
        for r in risks
    ]
    findings = [finding for risk in risks for finding in risk.findings]
    return book_document("PV01 and key rates", desk, job, book, valuation, [], blocks, {"curves": figures}, findings)


def _blocks(book: Book, risk: CurveRisk, leads: bool) -> list[Block]:
    base, names = book.base, np.array(risk.series)
    sentence = f"A rise of one basis point across {risk.curve} {makes(risk.pv01, base)}."
    columns = [
        Column("Tenor", "text"),
        Column("Yield (%)", decimals=3),
        money_column("Key-rate PV01", base, "The P&L if this yield alone rises by one basis point."),
    ]
    shifts = [
        Column("Shift (bp)", "integer"),
        money_column("P&L", base),
        Column("By PV01", "money"),
        Column("Convexity", "money", "What PV01 misses."),
    ]
    rows = [
        (bp, pnl, bp * risk.pv01, pnl - bp * risk.pv01) for bp, pnl in zip(PARALLEL_SHIFTS, risk.parallel, strict=True)
    ]
    chart = Chart(
        f"Where on {risk.curve} the risk lies",
        Axis("Tenor", "text"),
        money_axis("Key-rate PV01", base),
        [Curve(risk.curve, names, risk.key_rates, "bars")],
    )
    return [
        Text(sentence, "headline" if leads else "plain"),
        SideBySide(
            [
                Table(
                    f"Key rates of {risk.curve}",
                    columns,
                    list(zip(risk.series, risk.yields, risk.key_rates, strict=True)),
                ),
                chart,
            ]
        ),
        Table(f"Parallel shifts of {risk.curve}", shifts, rows),
        holding_tables(book, risk.by_position, f"{risk.curve} up one basis point"),
    ]


KEY_RATES = Study(
    "key-rates",
    "PV01 and key rates",
    "What does a basis point cost, and where on the curve?",
    (Valuation,),
    ("market", "portfolio"),
    _document,
)
