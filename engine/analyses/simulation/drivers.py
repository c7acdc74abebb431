"""VaR and ES by factor, book, label and position."""

import numpy as np

from engine.analyses.columns import money_axis
from engine.analyses.largest import largest
from engine.analyses.method import Study
from engine.analyses.simulation.contributions import contributions_table
from engine.analyses.simulation.driver_tables import factor_parts_table, group_parts_table
from engine.analyses.simulation.run_document import RUN_GROUPS, part_figures, request_of, run_document, terms
from engine.core.job import Job
from engine.core.settings import Options
from engine.core.wording import money
from engine.documents.blocks import in_pairs
from engine.documents.document import Axis, Block, Chart, Curve, Document, Section, Text
from engine.risk.attribution.components import FactorParts, factor_parts
from engine.risk.attribution.groups import grouped, groupings, totals
from engine.risk.attribution.main_run import MainRun, main_run
from engine.risk.desk import Desk

SHOWN_POSITIONS = 500


def _document(desk: Desk, options: Options, job: Job) -> Document:
    main = main_run(desk, request_of(options), job.part(0, 0.7))
    book, estimate, model = main.book, main.estimate, main.run.model.name
    parts = factor_parts(main, job.part(0.7, 1))
    tables = [factor_parts_table(parts, estimate, None)]
    tables += filter(None, (group_parts_table(book, by, estimate, SHOWN_POSITIONS) for by in groupings(book)))
    positions = [contributions_table(book, model, estimate, most) for most in (SHOWN_POSITIONS, None)]
    summary: list[Block] = [_headline(main, parts), terms(main), _bars(parts, book.base)]
    figures = {"factors": part_figures(parts.names, np.column_stack([parts.var, parts.es])), "groups": {}}
    for by in groupings(book):
        names, groups = grouped(book, by)
        figures["groups"][by] = part_figures(
            names, totals(groups, np.column_stack([estimate.var_parts, estimate.es_parts]))
        )
    return run_document(
        "What drives the risk", main, summary, figures, more=[Section("The parts", [*in_pairs(tables), *positions])]
    )


def _headline(main: MainRun, parts: FactorParts) -> Text:
    base, total = main.book.base, main.estimate.var
    top, hedge = int(parts.var[:-2].argmax()), int(parts.var[:-2].argmin())
    sentence = f"{parts.names[top]} makes up {money(parts.var[top], base)} of the VaR of {money(total, base)}"
    if parts.var[hedge] < -0.01 * abs(total) and hedge != top:
        sentence += f", and {parts.names[hedge]} takes off {money(-parts.var[hedge], base)}"
    return Text(f"{sentence}.", "headline")


def _bars(parts: FactorParts, base: str | None) -> Chart:
    shown = sorted(largest(parts.var[:-2])[0], key=lambda factor: -parts.var[factor])
    names = np.array(parts.names)[shown]
    return Chart(
        "The factors that matter most",
        Axis("Factor", "text"),
        money_axis("Part of the loss", base),
        [Curve("VaR", names, parts.var[shown], "bars", "caution"), Curve("ES", names, parts.es[shown], "bars", "bad")],
    )


DRIVERS = Study(
    "drivers",
    "Risk drivers",
    "Which factors, books and positions does the risk come from?",
    RUN_GROUPS,
    ("market", "portfolio"),
    _document,
)
