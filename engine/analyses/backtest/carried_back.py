"""`fractile backtest` and the Backtest tab."""

from engine.analyses.backtest.assembly import result_figures, sections
from engine.analyses.backtest.ranking import league_figures, league_table, recommendation
from engine.analyses.backtest.review import Review, backtest_facts
from engine.analyses.backtest.trailing import why_they_trail
from engine.analyses.basis import book_facts, coverage_figures
from engine.analyses.catalogue import ANALYSES
from engine.analyses.method import Analysis
from engine.backtest.request import BacktestRequest, Judging, Rolling
from engine.backtest.run import BacktestResult, run_backtest
from engine.documents.document import Document, Section, Text
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk
from engine.risk.presets import ModelSet


def review_of(desk: Desk, request: BacktestRequest, result: BacktestResult) -> Review:
    return Review(result.judged, desk.comments, result.book.base, request.rolling.horizon, result.causes)


def _describe(desk: Desk, request: BacktestRequest, result: BacktestResult) -> Document:
    review, book, league = review_of(desk, request, result), result.book, result.league
    more = []
    if league:
        advice = Text(" ".join(recommendation(league)))
        more = [Section("League", [advice, league_table(league, book.base), *why_they_trail(league)])]
    figures = {
        "as_of": book.history.as_of.isoformat(),
        "base": book.base,
        **coverage_figures(book),
        "excluded": list(book.excluded),
        "results": [result_figures(review, judged) for judged in result.judged],
        "league": league and league_figures(league),
    }
    basis = [book_facts(book, request.valuation), *backtest_facts(request)]
    return Document("Backtest report", sections(review, more=more), result.findings, basis, figures)


ANALYSIS = Analysis(
    "backtest",
    "Backtest",
    ANALYSES["backtest"],
    (ModelSet, Rolling, Valuation, Judging),
    ("market", "portfolio"),
    BacktestRequest,
    BacktestRequest.read,
    run_backtest,
    _describe,
)
