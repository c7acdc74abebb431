"""The sections and the JSON that a backtest and a validation share."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from engine.analyses.backtest.exceptions import Breach, breaches, exception_blocks
from engine.analyses.backtest.light import light_blocks
from engine.analyses.backtest.review import Review
from engine.analyses.backtest.summary import headline, pnl_chart, results_table, whole_zone
from engine.analyses.backtest.verdicts import verdict_blocks
from engine.analyses.backtest.workings import workings
from engine.backtest.checks.battery import Judged
from engine.backtest.scores import joint_scores, mean_score, quantile_losses
from engine.backtest.verdict import verdict_on
from engine.documents.document import Block, Section
from engine.market.numbered import day_shown, iso_date


def sections(review: Review, remarks: Sequence[Block] = (), more: Sequence[Section] = ()) -> list[Section]:
    """`remarks` follow the headline, and `more` the summary."""
    return [
        Section(
            "Summary", [*headline(review), *remarks, pnl_chart(review.records, review.base), results_table(review)]
        ),
        *more,
        Section("Traffic light", light_blocks(review)),
        Section("Exceptions", exception_blocks(review)),
        Section("Tests", [*verdict_blocks(review), *workings(review)]),
    ]


def result_figures(review: Review, judged: Judged) -> dict[str, Any]:
    record = judged.record
    latest = review.standing(record)
    return {
        "model": record.model,
        "confidence": record.confidence,
        "horizon": review.horizon,
        "first_date": iso_date(record.dates[0]),
        "last_date": iso_date(record.dates[-1]),
        "days": record.days,
        "exceptions": record.exceptions,
        "pnl": record.pnl_kind,
        "exceptions_by_pnl": {kind.pnl_kind: kind.exceptions for kind in record.both_kinds},
        "verdict": verdict_on(judged).value,
        "zone": whole_zone(record),
        "quantile_loss": mean_score(quantile_losses(record)),
        "joint_score": mean_score(joint_scores(record)),
        "basel": latest and asdict(latest),
        "tests": {
            key: {
                "statistic": test.statistic,
                "p_value": test.p_value,
                "exact_p_value": test.exact_p_value,
                "rejected": judged.rejected(key),
            }
            for key, test in judged.tests.items()
        },
        "exception_list": [_exception_figures(review, breach) for breach in breaches([record])[::-1]],
    }


def _exception_figures(review: Review, breach: Breach) -> dict[str, Any]:
    cause = review.causes.get(breach.date)
    return {
        "date": iso_date(breach.date),
        **({} if iso_date(breach.date) else {"day": day_shown(breach.date)}),
        "pnl": breach.record.pnl_kind,
        **dict(zip(("loss", "var", "excess"), breach.amounts, strict=True)),
        "factor": cause and cause.factors[0].name,
        "position": cause and cause.positions[0].name,
        "comment": review.comments.get(breach.date.isoformat()),
    }
