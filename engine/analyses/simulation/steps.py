"""Why a rescaling model's VaR differs from plain historical VaR, and whose trends raise or lower it."""

from typing import Any

import numpy as np

from engine.analyses.columns import money_axis, money_column
from engine.analyses.largest import largest
from engine.analyses.method import Study
from engine.analyses.simulation.run_document import RUN_GROUPS, request_of, run_document
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import counted, listed, money, percent
from engine.documents.document import Axis, Block, Cell, Chart, Column, Curve, Document, SideBySide, Table, Text
from engine.models.lean import Lean
from engine.risk.attribution.main_run import main_run
from engine.risk.attribution.steps import Name, Step, Steps, has_steps, leans, steps_of
from engine.risk.desk import Desk
from engine.risk.run import uses_paths

TITLE = "Why this VaR"
SHOWN_FACTORS = 8
NAMED_FACTORS = 3
WORTH_NAMING = 0.002  # Of the VaR.

_WORDS: dict[Name, tuple[str, str]] = {
    "plain": ("Plain historical", "The last {days:,} days as they were"),
    "window": ("Window", "The model's {days:,} days as they were"),
    "factors": ("Volatility", "Each factor rescaled to its volatility today"),
    "components": ("Common moves", "What the factors share, rescaled to its size of late"),
    "book": ("The book's P&L", "Rescaled in part by the volatility of the book's own P&L"),
    "past-trends": ("Past trends", "Each day cleared of the trends that led up to it"),
    "trends": ("Today's trends", "Each day given the trends that lead up to tomorrow"),
    "horizon": ("Horizon", "From one day to {days}, {scaling}"),
}


def step_blocks(found: Steps) -> list[Block]:
    blocks: list[Block] = [_headline(found)]
    if found.lean is None:
        return [*blocks, _steps_table(found), _bars(found)]
    return [
        *blocks,
        _trend_words(found, found.lean),
        _steps_table(found),
        SideBySide([_trends_table(found, found.lean), _bars(found)]),
    ]


def _one_day(found: Steps) -> Step:
    return [step for step in found.steps if step.name != "horizon"][-1]


def _headline(found: Steps) -> Text:
    main, base = found.main, found.main.book.base
    return Text(
        f"At {percent(main.estimate.confidence)} over one day, plain historical VaR is "
        f"{money(found.steps[0].var, base)}, and {main.run.model.name} makes it {money(_one_day(found).var, base)}.",
        "headline",
    )


def _trend_words(found: Steps, lean: Lean) -> Text:
    book, parts = found.main.book, found.by_trend
    sentences = [f"Today's trends {'add' if parts.sum() >= 0 else 'take off'} {money(abs(parts.sum()), book.base)}."]
    for sign, verb in ((1, "raised"), (-1, "lowered")):
        named = [
            f"the {'rise' if lean.trends[factor] > 0 else 'fall'} in {book.history.names[factor]}"
            for factor in largest(parts, SHOWN_FACTORS)[0]
            if sign * parts[factor] > WORTH_NAMING * abs(_one_day(found).var)
        ]
        sentences += [f"The VaR is {verb} by {listed(named[:NAMED_FACTORS])}."] if named else []
    if abs(lean.ahead[0, 0]) > lean.limit:
        sentences.append("The trends are so strong that their effect is held at the model's limit.")
    return Text(" ".join(sentences))


def _steps_table(found: Steps) -> Table:
    main, base = found.main, found.main.book.base
    by_paths = uses_paths(main.run.model, main.request.simulation)
    scaling = "along paths" if by_paths else "by the square root of time"
    columns = [
        Column("Step", "text"),
        Column("Scenarios", "text"),
        money_column("VaR", base),
        Column(
            "Change", "money", "From the step before. Steps interact, so another order would share it out otherwise."
        ),
        money_column("ES", base),
    ]
    changes = [None, *np.diff([step.var for step in found.steps]).tolist()]
    rows = [
        (_WORDS[step.name][0], _WORDS[step.name][1].format(days=step.days, scaling=scaling), step.var, change, step.es)
        for step, change in zip(found.steps, changes, strict=True)
    ]
    return Table(f"From plain historical VaR to {main.run.model.name}", columns, rows)


def _bars(found: Steps) -> Chart:
    steps = [step for step in found.steps if step.name != "horizon"]
    names, changes = np.array([_WORDS[step.name][0] for step in steps[1:]]), np.diff([step.var for step in steps])
    curve = Curve("", names, changes, "bars", found.main.run.model.name)
    axes = Axis("Step", "text"), money_axis("Change in VaR", found.main.book.base)
    return Chart("What each step adds", *axes, [curve], low=True)


def _trends_table(found: Steps, lean: Lean) -> Table:
    book, parts = found.main.book, found.by_trend
    columns = [
        Column("Factor", "text"),
        Column("Trend", "number", "Its last week or two, in standard deviations. Below zero is a fall.", 1),
        Column("Losses are larger after", "text", "What the window shows for this book, with the other trends held."),
        money_column("Effect on VaR", book.base, "Its part of the step for today's trends. The parts add up to it."),
    ]
    shown, rest = largest(parts, SHOWN_FACTORS)
    rows: list[tuple[Cell, ...]] = [
        (book.history.names[f], lean.trends[f], "a rise" if lean.slopes[0, f] > 0 else "a fall", parts[f])
        for f in shown
        if lean.shares[f]
    ]
    if lean.shares[rest].any():
        rows.append((counted(int(np.count_nonzero(lean.shares[rest])), "other"), None, None, parts[rest].sum()))
    return Table("Today's trends, by factor", columns, rows)


def _figures(found: Steps) -> dict[str, Any]:
    trends = zip(found.main.book.history.names, found.lean.trends, found.by_trend, strict=True) if found.lean else ()
    return {
        "steps": [{"step": step.name, "var": step.var, "es": step.es} for step in found.steps],
        "trends": [{"name": name, "trend": float(trend), "var": float(part)} for name, trend, part in trends],
    }


def _document(desk: Desk, options: Options, job: Job) -> Document:
    request = request_of(options)
    models = request.models.models
    if (model := next(filter(leans, models), None) or next(filter(has_steps, models), None)) is None:
        raise InputError(
            "Only a model that rescales past days has steps to show. Choose adaptive or filtered (--model).",
            option="model.model",
        )
    main = main_run(desk, request, job.part(0, 0.3), model)
    found = steps_of(main, job.part(0.3, 1))
    return run_document(TITLE, main, step_blocks(found), _figures(found))


WHY_THIS_VAR = Study(
    "why-this-var",
    TITLE,
    "Why is today's VaR not the plain historical one, and which factors' trends raise or lower it?",
    RUN_GROUPS,
    ("market", "portfolio"),
    _document,
)
