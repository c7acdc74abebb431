"""The model league and its recommendation."""

from typing import Any

from engine.analyses.backtest.summary import LOSS_HELP
from engine.analyses.columns import money_column
from engine.backtest.league import SET_CONFIDENCE, League, in_set
from engine.core.wording import listed, percent
from engine.documents.document import Cell, Column, Table

JOINT_HELP = "Fissler and Ziegel's score of VaR and ES together. Lower is better; only differences matter."
SET_HELP = (
    f"Whether it is in the {percent(SET_CONFIDENCE)} model confidence set by {{}}: the models that these days cannot "
    "tell apart from the best."
)


def recommendation(league: League) -> tuple[str, str]:
    """The advice, and what qualifies it."""
    best, sharpest = league.recommended, league.entries[0]
    if not best.judged.sound:
        advice = f"No model passes both Kupiec's test and conditional coverage; {best.model} has the lowest loss."
    elif best is sharpest:
        advice = f"Use {best.model}: it has the lowest quantile loss, and its exceptions pass the tests."
    else:
        advice = f"Use {best.model}: it has the lowest quantile loss of the models whose exceptions pass the tests."
    tied = [entry.model for entry in league.entries if in_set(entry.loss_p_value)]
    if not tied:
        return advice, "There are too few days to say whether the differences are more than luck."
    if len(tied) == 1:
        return advice, f"By quantile loss, {tied[0]} beats every other model by more than luck."
    return advice, f"By quantile loss, these days cannot tell {listed(tied, 20)} apart."


def league_table(league: League, base: str | None) -> Table:
    columns = [
        Column("Rank", "integer"),
        Column("Model", "text"),
        Column("Exception rate", "percent"),
        Column("Passes", "text", "Whether it passes both Kupiec's test and conditional coverage."),
        money_column("Quantile loss", base, LOSS_HELP),
        Column("Above the best", "percent", "How much greater its quantile loss is than the lowest.", 1),
        Column("Tied on loss", "text", SET_HELP.format("quantile loss")),
        Column("Joint score", "number", JOINT_HELP, 3),
        Column("Tied on score", "text", SET_HELP.format("the joint score")),
    ]
    lowest = league.entries[0].quantile_loss
    rows: list[list[Cell]] = []
    for rank, e in enumerate(league.entries, 1):
        record, above = e.judged.record, e.quantile_loss / lowest - 1 if lowest else None
        scores = e.quantile_loss, above, in_set(e.loss_p_value), e.joint_score, in_set(e.joint_p_value)
        rows.append([rank, e.model, record.exceptions / record.days, e.judged.sound, *scores])
    return Table(f"Model league at {percent(league.entries[0].judged.record.confidence)}", columns, rows)


def league_figures(league: League) -> dict[str, Any]:
    entries = [
        {
            "model": e.model,
            "passes": e.judged.sound,
            "quantile_loss": e.quantile_loss,
            "quantile_loss_p_value": e.loss_p_value,
            "joint_score": e.joint_score,
            "joint_score_p_value": e.joint_p_value,
        }
        for e in league.entries
    ]
    confidence = league.entries[0].judged.record.confidence
    return {"confidence": confidence, "recommended": league.recommended.model, "ranking": entries}
