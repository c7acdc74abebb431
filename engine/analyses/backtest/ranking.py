"""The model league and its recommendation."""

from typing import Any

from engine.analyses.backtest.review import span
from engine.analyses.backtest.summary import LOSS_HELP, VERDICT_HELP, VERDICTS, expected
from engine.analyses.columns import money_column
from engine.backtest.league import SET_CONFIDENCE, Entry, League, in_set
from engine.backtest.scores import daily_movement
from engine.backtest.verdict import Verdict
from engine.core.wording import counted, listed, percent
from engine.documents.document import Cell, Column, Table

MAY_BE_LUCK = ", which may be luck"
JOINT_HELP = "Fissler and Ziegel's score of VaR and ES together. Lower is better; only differences matter."
SET_HELP = (
    f"Whether it is in the {percent(SET_CONFIDENCE)} model confidence set by {{}}: the models that these days cannot "
    "tell apart from the best."
)
MOVEMENT = Column(
    "VaR moves", "percent", "How far the VaR moves from one forecast to the next, on average. It sets no rank.", 1
)


def recommendation(league: League) -> tuple[str, str]:
    """The advice, and its reason."""
    best = league.recommended
    record = best.judged.record
    count = (
        f"{counted(record.exceptions, 'exception')} at {percent(record.confidence)} in {span(record)}, where "
        f"{expected(record)} would be expected"
    )
    if best.verdict.miscalibrated:
        return (
            "No model here can be recommended: each has too many exceptions or too few.",
            f"The lowest quantile loss is that of {best.model}, with {count}. Enter more models.",
        )
    out = [f"{e.model} ({e.judged.record.exceptions:,})" for e in league.ranked if e.verdict.miscalibrated]
    peers = [e for e in league.ranked if e is not best and e.verdict is best.verdict]
    slow = [e.model for e in league.ranked if e.verdict is Verdict.SLOW and best.verdict is Verdict.HOLDS]
    reason = [f"It had {count}."]
    reason += [f"The count rules out {listed(out, 6)}."] if out else []
    reason += [f"Exceptions came in runs under {listed(slow, 6)}."] if slow else []
    if peers:
        lead = 1 - best.quantile_loss / peers[0].quantile_loss if peers[0].quantile_loss else 0.0
        lowest = "Of the rest it" if out or slow else "It"
        reason.append(
            f"{lowest} has the lowest quantile loss, {lead:.1%} under that of {peers[0].model}{_luck(best, peers[0])}."
        )
    if best.verdict is Verdict.SLOW:
        reason.append("Its exceptions came in runs, and no model of the right size avoided that.")
    return f"Use {best.model}.", " ".join(reason)


def _luck(best: Entry, second: Entry) -> str:
    if second.loss_p_value is None:
        return ", on too few days to tell that from luck"
    return ", which is more than luck" if in_set(best.loss_p_value) and not in_set(second.loss_p_value) else MAY_BE_LUCK


def ranks(league: League) -> dict[str, int | None]:
    """A model that is ruled out has none."""
    return {e.model: None if e.verdict.miscalibrated else rank for rank, e in enumerate(league.ranked, 1)}


def league_table(league: League, base: str | None) -> Table:
    columns = [
        Column("Rank", "integer", "By verdict, and then by quantile loss. A model that is ruled out has none."),
        Column("Model", "text"),
        Column("Verdict", "text", VERDICT_HELP),
        Column("Exceptions", "integer", "Losses strictly greater than the VaR."),
        Column("Rate", "percent", "It should be near one minus the confidence."),
        money_column("Quantile loss", base, LOSS_HELP),
        Column("Above the lowest", "percent", "How much greater its quantile loss is than the lowest.", 1),
        Column("Tied on loss", "text", SET_HELP.format("quantile loss")),
        Column("Joint score", "number", JOINT_HELP, 3),
        MOVEMENT,
    ]
    lowest, places = league.entries[0].quantile_loss, ranks(league)
    ties = sum(bool(in_set(e.loss_p_value)) for e in league.ranked if not e.verdict.miscalibrated)
    rows: list[list[Cell]] = []
    for e in league.ranked:
        record, above, out = e.judged.record, e.quantile_loss / lowest - 1 if lowest else None, e.verdict.miscalibrated
        verdict = f"Ruled out: {VERDICTS[e.verdict].lower()}" if out else VERDICTS[e.verdict]
        tied = None if out or (ties == 1 and in_set(e.loss_p_value)) else in_set(e.loss_p_value)  # Not with itself.
        scores = e.quantile_loss, above, tied, e.joint_score, daily_movement(record)
        rows.append([places[e.model], e.model, verdict, record.exceptions, record.exceptions / record.days, *scores])
    return Table(f"Model league at {percent(league.entries[0].judged.record.confidence)}", columns, rows, key="league")


def league_figures(league: League) -> dict[str, Any]:
    places = ranks(league)
    entries = [
        {
            "model": e.model,
            "rank": places[e.model],
            "verdict": e.verdict.value,
            "passes": e.judged.sound,
            "quantile_loss": e.quantile_loss,
            "quantile_loss_p_value": e.loss_p_value,
            "joint_score": e.joint_score,
            "joint_score_p_value": e.joint_p_value,
            "var_movement": daily_movement(e.judged.record),
        }
        for e in league.entries
    ]
    confidence = league.entries[0].judged.record.confidence
    return {"confidence": confidence, "recommended": league.recommended.model, "ranking": entries}
