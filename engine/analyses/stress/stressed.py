"""VaR and ES on the twelve months that are worst for today's book."""

from engine.analyses.columns import money_axis, money_column
from engine.analyses.method import Study
from engine.analyses.simulation.summary import ES_HELP, VAR_HELP
from engine.analyses.stress.book_document import book_document
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import money, percent
from engine.documents.document import Axis, Block, Chart, Column, Curve, Document, Marker, Table, Text
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk
from engine.risk.prepare import priced_book
from engine.risk.stress.links import market_of
from engine.risk.stress.stressed import StressedTerms, Windows, rolling_windows


def _document(desk: Desk, options: Options, job: Job) -> Document:
    valuation, terms = Valuation.read(options), StressedTerms.read(options)
    book = priced_book(desk, valuation, job.part(0, 0.1))
    found = rolling_windows(market_of(desk, book), book, valuation, terms, job.part(0.1, 1))
    base, worst = book.base, found.worst_var
    chosen = {"Worst for VaR": worst, "Worst for ES": found.worst_es, "Latest": len(found.var) - 1}
    rows = [
        (name, found.first[i].item(), found.last[i].item(), found.var[i], found.es[i]) for name, i in chosen.items()
    ]
    columns = [Column("Period", "text"), Column("From", "date"), Column("To", "date")]
    columns += [money_column("VaR", base, VAR_HELP), money_column("ES", base, ES_HELP)]
    note = f"Today's book on {terms.days} daily changes as they were, at {percent(terms.confidence)}."
    if terms.horizon > 1:
        note += f" The figures are scaled to {terms.horizon} days by the square root of time."
    sentence = (
        f"Stressed VaR is {money(found.var[worst], base)}, on {found.first[worst]} to {found.last[worst]}. "
        f"The latest period gives {money(found.var[-1], base)}."
    )
    days = list(zip(*(own.tolist() for own in found.days_of(worst)), strict=True))
    blocks: list[Block] = [
        Text(sentence, "headline"),
        Table("Stressed VaR and ES", columns, rows, note),
        _chart(found, base),
        Table(
            "Days of the worst period",
            [Column("Day", "date"), money_column("One-day P&L", base)],
            days,
            bulk=True,
        ),
    ]
    figures = {
        key: {"from": first.isoformat(), "to": last.isoformat(), "var": var, "es": es}
        for key, (_, first, last, var, es) in zip(("worst_for_var", "worst_for_es", "latest"), rows, strict=True)
    }
    return book_document(
        "Stressed VaR", desk, job, book, valuation, [terms], blocks, figures, found.findings, instant=False
    )


def _chart(found: Windows, base: str | None) -> Chart:
    return Chart(
        "Today's book in every past period",
        Axis("End of the period", "date"),
        money_axis("Loss", base),
        [Curve("VaR", found.last, found.var, "line", "caution"), Curve("ES", found.last, found.es, "dashed", "bad")],
        [Marker("Worst for VaR", found.last[found.worst_var].item())],
    )


STRESSED_VAR = Study(
    "stressed-var",
    "Stressed VaR",
    "What would the VaR and ES be in the worst twelve months that the data holds?",
    (StressedTerms, Valuation),
    ("market", "portfolio"),
    _document,
    other_var="The figures here take each period's days as they were, not rescaled to today, to show its own risk.",
)
