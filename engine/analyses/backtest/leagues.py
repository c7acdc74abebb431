"""Which model to trust: on the desk's own book, and over many random ones."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import ClassVar

import numpy as np

from engine.analyses.backtest.ranking import (
    JOINT_HELP,
    MOVEMENT,
    SET_HELP,
    league_figures,
    league_table,
    recommendation,
)
from engine.analyses.backtest.review import backtest_facts, span
from engine.analyses.backtest.trailing import why_they_trail
from engine.analyses.basis import book_facts, setting_facts
from engine.analyses.columns import DATE_AXIS, money_axis
from engine.analyses.method import Study
from engine.backtest.checks.battery import DECIDING, judge
from engine.backtest.league import League, in_set, league
from engine.backtest.panel import YARDSTICK, Panel, RandomBooks, run_panel
from engine.backtest.record import Record
from engine.backtest.request import BacktestRequest, Judging, Rolling
from engine.backtest.run import roll
from engine.backtest.scores import quantile_losses
from engine.core.job import Job
from engine.core.settings import Options, SettingGroup, setting
from engine.core.wording import counted, listed, percent
from engine.documents.document import Block, Chart, Column, Curve, Document, Section, Table, Text
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk
from engine.risk.presets import PRESETS, ModelSet

USUAL_RIVALS = (YARDSTICK, "historical", "filtered")
HULL_WHITE = "mixture-copula"
MOST_LINES = 6


@dataclass(frozen=True)
class Entrants(SettingGroup):
    scope: ClassVar[str] = "league"

    all_models: bool = setting(
        False,
        "Enter every preset. This can take minutes. Otherwise the chosen models are entered, and one alone is given "
        "the usual rivals.",
    )


def _request(options: Options, always: Sequence[str], rivals: Sequence[str] = USUAL_RIVALS) -> BacktestRequest:
    """A model on its own is given the usual rivals."""
    chosen = ModelSet.read(options).model
    others = PRESETS if Entrants.read(options).all_models else rivals if len(chosen) == 1 else ()
    keys = (s.key for group in (ModelSet, Rolling, Valuation, Judging) for s in group.settings())
    own = {key: options.get(key, "") for key in keys}
    return BacktestRequest.read({**own, "model.model": ",".join([*chosen, *others, *always])})


def _league(desk: Desk, options: Options, job: Job) -> Document:
    official = () if desk.official is None else ModelSet.read(desk.official).model[:1]
    request = _request(options, official, (*USUAL_RIVALS, HULL_WHITE))
    rolled = roll(desk, [desk.portfolio], request, job.part(0, 0.95))
    book, records = rolled.holders[0].book, rolled.records[0][:: len(request.rolling.confidence)]
    judged = [judge(record, request.judging, job.part(0.95, 0.95), DECIDING) for record in records]
    table = league(judged, request.judging, job.part(0.95, 1))
    advice, reason = recommendation(table)
    summary: list[Block] = [
        Text(f"{advice} {counted(len(judged), 'model')} were tried on today's book, carried back.", "headline"),
        Text(reason),
        league_table(table, book.base),
    ]
    sections = [
        Section("Summary", summary),
        Section("Why the others trail", [*why_they_trail(table), _race(table, book.base)]),
    ]
    basis = [book_facts(book, request.valuation), *backtest_facts(request)]
    adoptable = not table.recommended.verdict.miscalibrated
    figures = {
        **league_figures(table),
        "adoptable": adoptable,
        "reason": f"The model league recommends {table.recommended.model}. {reason}" if adoptable else None,
    }
    return Document(LEAGUE.title, sections, rolled.findings, basis, figures)


def _race(table: League, base: str | None) -> Chart:
    best, *others = (entry.judged.record for entry in table.ranked[: MOST_LINES + 1])

    def behind(record: Record) -> Curve:
        gap = np.cumsum(quantile_losses(record) - quantile_losses(best))
        return Curve(record.model, record.dates, gap, "line", record.model)

    axes = DATE_AXIS, money_axis("Extra loss", base)
    return Chart(
        f"When each model fell behind {best.model} on quantile loss", *axes, list(map(behind, others)), low=True
    )


def _random_books(desk: Desk, options: Options, job: Job) -> Document:
    request, terms = _request(options, [YARDSTICK]), RandomBooks.read(options)
    panel = run_panel(desk, request, terms, job)
    best, first = panel.placings[0], panel.rolled.records[0][0]
    lead = "" if best.model == YARDSTICK else f", {1 - best.loss_ratio:.1%} under that of {YARDSTICK}"
    factors = listed(panel.rolled.holders[0].book.history.names, 12)
    blocks: list[Block] = [
        Text(
            f"Over {counted(terms.books, 'random book')}, {best.model} has the lowest quantile loss{lead}.", "headline"
        ),
        Text(
            f"Each book is long or short a normally distributed amount of {factors}, with nothing converted. The VaR "
            f"is at {percent(first.confidence)}, over {span(first)}."
        ),
        _panel_table(panel),
    ]
    figures = {"books": terms.books, "days": first.days, "ranking": list(map(asdict, panel.placings))}
    basis = [setting_facts("Random books", terms), *backtest_facts(request)]
    return Document("League on random books", [Section("Summary", blocks)], panel.rolled.findings, basis, figures)


def _panel_table(panel: Panel) -> Table:
    columns = [
        Column("Model", "text"),
        Column("Exception rate", "percent"),
        Column("Pass Kupiec", "integer", "Books on which the count of exceptions fits."),
        Column("Pass both", "integer", "Books that pass conditional coverage too."),
        Column("Loss ratio", "number", f"Quantile loss over that of {YARDSTICK}, averaged over the books.", 3),
        Column("Tied on loss", "text", SET_HELP.format("the books' average quantile loss")),
        Column("Score gap", "number", f"The joint score less that of {YARDSTICK}. {JOINT_HELP}", 3),
        Column("Wins", "integer", "Books on which its quantile loss is the lowest."),
        MOVEMENT,
    ]
    rows = [
        (
            p.model,
            p.exception_rate,
            p.pass_kupiec,
            p.pass_both,
            p.loss_ratio,
            in_set(p.loss_p_value),
            p.joint_gap and round(p.joint_gap, 3),
            p.wins,
            p.var_movement,
        )
        for p in panel.placings
    ]
    return Table("Models on random books", columns, rows)


LEAGUE = Study(
    "league",
    "Which model?",
    "Tries your model and its rivals, rules out those that misjudge this book, and recommends one.",
    (ModelSet, Entrants, Rolling, Valuation, Judging),
    ("market", "portfolio"),
    _league,
    slow=True,
)
RANDOM_BOOKS = Study(
    "random-books",
    "Random books",
    "Which model forecasts best over many random long and short books?",
    (ModelSet, Entrants, RandomBooks, Rolling, Judging),
    ("market",),
    _random_books,
    slow=True,
)
