"""Exposure to each factor, direct and through correlation."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from engine.analyses.columns import money_axis, money_column
from engine.analyses.largest import largest
from engine.analyses.method import Study
from engine.analyses.stress.book_document import book_document
from engine.core.job import Job
from engine.core.settings import Options, SettingGroup, setting
from engine.core.wording import makes
from engine.documents.document import Axis, Block, Chart, Column, Curve, Document, Table, Text
from engine.portfolio.sensitivities import Sensitivities
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk
from engine.risk.prepare import open_book
from engine.risk.stress.exposures import Exposures, exposures
from engine.risk.stress.links import Links, covariance_findings, market_of, root_of, widened


@dataclass(frozen=True)
class Further(SettingGroup):
    scope: ClassVar[str] = "exposures"

    factor: tuple[str, ...] = setting(
        (), "A series that the book does not hold, to list as well.", label="Further series", series=True, repeat=True
    )


def _document(desk: Desk, options: Options, job: Job) -> Document:
    valuation, links, further = Valuation.read(options), Links.read(options), Further.read(options)
    book = open_book(desk, valuation, job.part(0, 0.5))
    market = market_of(desk, book)
    history = widened(market, book, market.proper_names(further.factor), valuation.changes)
    findings = (*history.findings, *covariance_findings(history, links.model))
    found = exposures(history, root_of(history, links.model, job.part(0.5, 1)), Sensitivities(book).delta)
    blocks: list[Block] = [_headline(found, book.base), _table(found, book.base), _bars(found, book.base)]
    listing = zip(found.names, found.direct.tolist(), found.total.tolist(), strict=True)
    figures = {"exposures": [{"factor": name, "direct": direct, "total": total} for name, direct, total in listing]}
    return book_document("Exposures", desk, job, book, valuation, [links], blocks, figures, findings)


def _headline(found: Exposures, base: str | None) -> Text:
    top = int(np.abs(found.total * found.deviations).argmax())
    direct, total = (amount[top] * found.steps[top] for amount in (found.direct, found.total))
    rise = f"A rise of {found.step_names[top]} in {found.names[top]}"
    return Text(f"{rise} {makes(direct, base)} directly, and {makes(total, base)} once the others follow.", "headline")


def _table(found: Exposures, base: str | None) -> Table:
    columns = [
        Column("Factor", "text"),
        Column("Rise", "text", "The move that the next three columns are for."),
        money_column("Direct P&L", base, "If this factor alone rises."),
        Column("Through correlation", "money", "From the moves that are then expected of the other factors."),
        Column("Total P&L", "money"),
        Column(
            "Direct exposure",
            "money",
            "The holding that the book is like or, for absolute changes, its P&L for a move of one.",
        ),
        Column("Total exposure", "money", "The same, with the other factors following."),
        Column("Daily risk", "money", "The total exposure times the factor's daily volatility. These do not add up."),
    ]
    risk = np.abs(found.total * found.deviations)
    direct, total = found.direct * found.steps, found.total * found.steps
    rows = [
        (
            found.names[i],
            found.step_names[i],
            direct[i],
            total[i] - direct[i],
            total[i],
            found.direct[i],
            found.total[i],
            risk[i],
        )
        for i in np.argsort(-risk, kind="stable")
    ]
    return Table("Exposure to each factor", columns, rows, "These are first-order figures, from the book's deltas.")


def _bars(found: Exposures, base: str | None) -> Chart:
    shown, _ = largest(found.total * found.deviations)
    names, deviations = np.array(found.names)[shown], found.deviations[shown]
    return Chart(
        "P&L for a rise of one daily standard deviation",
        Axis("Factor", "text"),
        money_axis("P&L", base),
        [
            Curve("Direct", names, found.direct[shown] * deviations, "bars", "data"),
            Curve("With the others following", names, found.total[shown] * deviations, "bars"),
        ],
    )


EXPOSURES = Study(
    "exposures",
    "Exposures",
    "How exposed is the book to each factor, directly and through correlation?",
    (Further, Links, Valuation),
    ("market", "portfolio"),
    _document,
)
