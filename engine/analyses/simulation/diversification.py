"""Stand-alone VaR, correlations between books, and the benefit of holding them together."""

from dataclasses import dataclass
from typing import ClassVar

from engine.analyses.columns import ES_PART, VAR_PART, money_column
from engine.analyses.method import Study
from engine.analyses.simulation.run_document import RUN_GROUPS, part_figures, request_of, run_document, terms
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import Options, SettingGroup, setting
from engine.core.wording import money
from engine.documents.document import Block, Cell, Column, Document, HeatMap, SideBySide, Table, Text
from engine.risk.attribution.diversification import Diversification, diversification
from engine.risk.attribution.groups import grouped, groupings
from engine.risk.attribution.main_run import MainRun, main_run
from engine.risk.desk import Desk

ALONE_HELP = "What a run with no other positions would report."


@dataclass(frozen=True)
class Grouping(SettingGroup):
    scope: ClassVar[str] = "diversification"

    by: str = setting("book", "The column to group by: book, type, currency or one of your own.", label="Group by")


def _document(desk: Desk, options: Options, job: Job) -> Document:
    by = Grouping.read(options).by
    main = main_run(desk, request_of(options), job.part(0, 0.2))
    try:
        grouped(main.book, by)
    except InputError as error:
        raise InputError(str(error), option="diversification.by") from None
    found = diversification(desk, main, by, job.part(0.2, 1))
    counts = [(name, len(grouped(main.book, name)[0])) for name in groupings(main.book)]
    choices = Table(
        "Ways to group",
        [Column("Group by", "text"), Column("Groups", "integer")],
        counts,
        picks=("diversification.by",),
    )
    blocks: list[Block] = [_headline(main, found, by), terms(main), _table(main, found, by)]
    title = "Correlation of P&L" + ("" if main.run.simulated else ", from deltas")
    blocks.append(SideBySide([HeatMap(title, found.names, found.names, found.correlations), choices]))
    figures = {
        "groups": part_figures(found.names, found.alone),
        "correlations": found.correlations.tolist(),
        "var_benefit": float(found.benefit[0]),
        "es_benefit": float(found.benefit[1]),
    }
    return run_document("Diversification", main, blocks, figures, found.findings)


def _headline(main: MainRun, found: Diversification, by: str) -> Text:
    base, benefit = main.book.base, found.benefit[0]
    if len(found.names) == 1:
        return Text(f"Every position has the same {by}, so there is nothing to compare.", "headline")
    effect = f"saves {money(benefit, base)}" if benefit >= 0 else f"adds {money(-benefit, base)}"
    return Text(
        f"Apart, the VaRs add up to {money(found.alone[:, 0].sum(), base)}. Holding them together {effect}.", "headline"
    )


def _table(main: MainRun, found: Diversification, by: str) -> Table:
    estimate = main.estimate
    columns = [
        Column(by.capitalize(), "text"),
        money_column("Value", main.book.base),
        Column("VaR alone", "money", ALONE_HELP),
        VAR_PART,
        Column("ES alone", "money", ALONE_HELP),
        ES_PART,
    ]
    amounts = zip(found.names, found.values, found.alone, found.parts, strict=True)
    rows: list[tuple[Cell, ...]] = [
        (name, value, alone[0], part[0], alone[1], part[1]) for name, value, alone, part in amounts
    ]
    rows += [
        ("Diversification", None, -found.benefit[0], None, -found.benefit[1], None),
        ("All together", found.values.sum(), estimate.var, estimate.var, estimate.es, estimate.es),
    ]
    return Table("Alone and together", columns, rows)


DIVERSIFICATION = Study(
    "diversification",
    "Diversification",
    "What would each book risk alone, and what does holding them together save?",
    (Grouping, *RUN_GROUPS),
    ("market", "portfolio"),
    _document,
)
