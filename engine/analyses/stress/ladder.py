"""P&L on a ladder of moves in one underlying and in its options' volatility."""

import numpy as np

from engine.analyses.basis import in_currency
from engine.analyses.columns import money_axis
from engine.analyses.method import Study
from engine.analyses.stress.book_document import book_document
from engine.core.choices import note_choice
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import money
from engine.documents.document import Axis, Block, Chart, Curve, Document, HeatMap, Text
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk
from engine.risk.prepare import priced_book
from engine.risk.stress.ladder import Ladder, LadderTerms, ladder
from engine.risk.stress.links import market_of


def _document(desk: Desk, options: Options, job: Job) -> Document:
    valuation, terms = Valuation.read(options), LadderTerms.read(options)
    book = priced_book(desk, valuation, job.part(0, 0.1))
    found = ladder(market_of(desk, book), book, valuation, terms, job.part(0.1, 1))
    note_choice("ladder.factor", found.factor)
    moves = [_signed(move, found.unit) for move in found.moves]
    shifts = [f"Volatility {_signed(points, 'pt')}" if points else "Volatility as it is" for points in found.points]
    row, column = np.unravel_index(found.pnl.argmin(), found.pnl.shape)
    where = f"{found.factor} {moves[column]}" + (f" and {shifts[row].lower()}" if len(shifts) > 1 else "")
    worst = found.pnl.min()
    sentence = f"The worst rung, {where}, loses {money(-worst, book.base)}." if worst < 0 else "No rung loses money."
    title = in_currency(f"P&L as {found.factor} moves", book.base)
    blocks: list[Block] = [
        Text(sentence, "headline"),
        HeatMap(title, shifts, moves, found.pnl, float(np.abs(found.pnl).max()) or 1.0, "money"),
        _chart(found, shifts, book.base),
    ]
    figures = {
        "factor": found.factor,
        "unit": found.unit,
        "moves": found.moves.tolist(),
        "points": found.points.tolist(),
        "pnl": found.pnl.tolist(),
    }
    return book_document(
        "Spot and volatility ladder", desk, job, book, valuation, [terms], blocks, figures, found.findings
    )


def _signed(size: float, unit: str) -> str:
    return f"{size:+.6g}{unit}".replace("-", "−") if size else "0"


def _chart(found: Ladder, shifts: list[str], base: str | None) -> Chart:
    middle = len(shifts) // 2
    rows = dict.fromkeys((0, middle, len(shifts) - 1))
    return Chart(
        "The ladder as curves",
        Axis(f"Move in {found.factor} ({found.unit})"),
        money_axis("P&L", base),
        [Curve(shifts[row], found.moves, found.pnl[row], "line" if row == middle else "dashed") for row in rows],
    )


LADDER = Study(
    "ladder",
    "Spot × volatility",
    "What do moves in one underlying and in its volatility do together?",
    (LadderTerms, Valuation),
    ("market", "portfolio"),
    _document,
)
