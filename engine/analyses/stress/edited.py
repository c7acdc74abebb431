"""VaR under edited volatilities and correlations."""

from engine.analyses.columns import money_column
from engine.analyses.method import Study
from engine.analyses.simulation.summary import ES_HELP, VAR_HELP
from engine.analyses.stress.book_document import book_document
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import money, percent
from engine.documents.document import Column, Document, Table, Text
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk
from engine.risk.prepare import open_book
from engine.risk.stress.edits import Edits, edited_cases
from engine.risk.stress.links import Links, covariance_findings, market_of


def _document(desk: Desk, options: Options, job: Job) -> Document:
    valuation, links, edits = Valuation.read(options), Links.read(options), Edits.read(options)
    book = open_book(desk, valuation, job.part(0, 0.05))
    findings = list(covariance_findings(book.history, links.model))
    cases = edited_cases(market_of(desk, book), book, valuation, links, edits, job.part(0.05, 1))
    findings += [text for case in cases for text in case.findings]
    usual, edited = cases[:2]
    how = "With your edits" if edits.scale_volatility or edits.set_correlation else "With volatilities doubled"
    sentence = f"{how}, a normal model's VaR goes from {money(usual.var, book.base)} to {money(edited.var, book.base)}."
    columns = [
        Column("Case", "text"),
        money_column("VaR", book.base, VAR_HELP),
        Column("Change", "percent", "In the VaR, from the first row.", 1),
        money_column("ES", book.base, ES_HELP),
        Column("VaR by delta", "money", "The analytic VaR of the linear book, which has no sampling error."),
    ]
    rows = [
        (
            c.name,
            c.var,
            (c.var - usual.var) / abs(usual.var) if usual.var and c is not usual else None,
            c.es,
            c.linear_var,
        )
        for c in cases
    ]
    note = (
        f"One day at {percent(edits.confidence)}, with normal changes and the book priced in full. Options keep their "
        "own volatilities. In the last row every correlation is 1 or −1, whichever is worse for the deltas."
    )
    blocks = (Text(sentence, "headline"), Table("VaR in each case", columns, rows, note))
    results = [{"case": c.name, "var": c.var, "es": c.es, "linear_var": c.linear_var} for c in cases]
    title = "Edited volatilities and correlations"
    return book_document(
        title, desk, job, book, valuation, [edits, links], blocks, {"results": results}, findings, instant=False
    )


EDITED_COVARIANCE = Study(
    "edited-covariance",
    "Edited covariance",
    "What would the VaR be with other volatilities and correlations?",
    (Edits, Links, Valuation),
    ("market", "portfolio"),
    _document,
    other_var="The figures here take changes to be normal instead, since only then is there one covariance to edit.",
)
