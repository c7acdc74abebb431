"""`fractile validate` and the Backtest tab's page for another system's figures."""

from dataclasses import asdict

from engine.analyses.backtest.assembly import result_figures, sections
from engine.analyses.backtest.light import attribution_blocks
from engine.analyses.backtest.review import Review, judging_facts
from engine.analyses.basis import setting_facts
from engine.analyses.catalogue import ANALYSES
from engine.analyses.method import Analysis
from engine.backtest.ledger import Validation, run_validation
from engine.backtest.request import VAR_DATINGS, Judging, LedgerTerms, ValidateRequest
from engine.core.wording import listed
from engine.documents.document import Document, Section, Text
from engine.risk.desk import Desk


def review_of(desk: Desk, request: ValidateRequest, result: Validation) -> Review:
    return Review(
        result.judged, desk.comments, horizon=result.horizon, unasked=result.unasked, kind="Another system's VaR"
    )


def _describe(desk: Desk, request: ValidateRequest, result: Validation) -> Document:
    review, attribution = review_of(desk, request, result), result.attribution
    first = review.records[0]
    reading = [
        f"The file writes VaR as a {listed(dict.fromkeys(result.var_signs))} number.",
        f"{VAR_DATINGS[request.terms.var_dated]}.",
    ]
    if first.other:
        reading.append(
            f"Against {first.other.pnl_kind} P&L the count is {first.other.exceptions:,}; the larger decides."
        )
    if any(record.es is not None for record in review.records):
        reading.append("The file cannot say how losses spread beyond VaR, so the ES tests take an exponential tail.")
    more = [Section("P&L attribution", attribution_blocks(attribution))] if attribution else []
    figures = {
        "results": [
            {**result_figures(review, judged), "var_sign": sign}
            for judged, sign in zip(result.judged, result.var_signs, strict=True)
        ],
        "pnl_attribution": attribution and asdict(attribution),
    }
    basis = [setting_facts("How the file was read", request.terms), judging_facts(request.judging)]
    parts = sections(review, [Text(" ".join(reading), "note")], more)
    return Document("Validation report", parts, result.findings, basis, figures)


ANALYSIS = Analysis(
    "validate",
    "Another system's VaR",
    ANALYSES["validate"],
    (LedgerTerms, Judging),
    ("ledger",),
    ValidateRequest,
    ValidateRequest.read,
    lambda desk, request, job: run_validation(desk.ledger, request, job),
    _describe,
)
