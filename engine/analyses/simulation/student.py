"""Milwidsky and Maré's comparisons on the open book: t beside normal, by confidence and by degrees of freedom."""

from collections.abc import Mapping

import numpy as np

from engine.analyses.basis import book_facts, model_facts
from engine.analyses.columns import money_axis
from engine.analyses.method import Study
from engine.analyses.simulation.t_against_normal import DOFS, LEVELS, compare_with_normal
from engine.core.arrays import Floats
from engine.core.job import Job
from engine.core.settings import Borrowed, Options, Setting
from engine.core.wording import percent
from engine.documents.document import Axis, Block, Chart, Column, Curve, Document, Section, SideBySide, Table, Text
from engine.portfolio.valuation import Valuation
from engine.risk.desk import Desk
from engine.risk.presets import ModelSet, overridden
from engine.risk.request import Simulation

CHARTED_LEVELS = (0.95, 0.99, 0.999)


class Draws(Borrowed):
    @classmethod
    def settings(cls) -> tuple[Setting, ...]:
        overrides = ModelSet.overrides_of("student-t", ("volatility", "window", "hill_threshold"))
        return (*(s for s in Simulation.settings() if s.name in ("scenarios", "seed")), *overrides)


def _document(desk: Desk, options: Options, job: Job) -> Document:
    given = Draws.given(options)
    simulation = Simulation(LEVELS, **{name: given.pop(name) for name in ("scenarios", "seed") if name in given})
    student, valuation = overridden("student-t", given), Valuation.read(options)
    found = compare_with_normal(desk, student, valuation, simulation, job)
    by_model, normal = found.by_model, found.by_model["normal"]
    var = money_axis("VaR", found.book.base)
    blocks: list[Block] = [
        _headline(normal, by_model["student-t"]),
        Text(
            "Both have the same volatilities and the same random numbers. A t has more small moves and more huge ones "
            "than a normal, so it gives the lower VaR at a low confidence and the higher one far out."
        ),
        SideBySide([_by_confidence(by_model, var), _by_dof(found.by_dof, normal, var)]),
        _table(by_model, found.by_dof),
    ]
    basis = [book_facts(found.book, valuation), model_facts(student)]
    figures = {"confidence": list(LEVELS), "var": {name: values.tolist() for name, values in by_model.items()}}
    return Document("t against normal", [Section("Summary", blocks)], found.findings, basis, figures)


def _headline(normal: Floats, fitted: Floats) -> Text:
    if (normal <= 0).any():
        return Text("At some levels the book does not lose, so the models cannot be compared by ratio.", "headline")
    ratios = dict(zip(LEVELS, fitted / normal, strict=True))
    return Text(
        f"The t's VaR is {ratios[0.95]:.2f} times the normal's at 95%, {ratios[0.99]:.2f} at 99% and "
        f"{ratios[0.999]:.2f} at 99.9%.",
        "headline",
    )


def _by_confidence(by_model: Mapping[str, Floats], var: Axis) -> Chart:
    curves = [Curve(name, np.array(LEVELS[: len(values)]), values) for name, values in by_model.items()]
    return Chart("VaR against confidence", Axis("Confidence", "percent"), var, curves)


def _by_dof(by_dof: Floats, normal: Floats, var: Axis) -> Chart:
    curves, ends = [], np.array([DOFS[0], DOFS[-1]])
    for level in reversed(CHARTED_LEVELS):
        place, name = LEVELS.index(level), percent(level)
        curves.append(Curve(f"t, {name}", np.array(DOFS), by_dof[:, place], "line", name))
        curves.append(Curve(f"normal, {name}", ends, np.full(2, normal[place]), "dashed", name))
    return Chart("VaR against degrees of freedom", Axis("Degrees of freedom", log=True), var, curves)


def _table(by_model: Mapping[str, Floats], by_dof: Floats) -> Table:
    titles = {"normal": "Normal", "student-t": "t, by Hill's estimator", "modified": "Modified (Cornish-Fisher)"}
    rows = [(titles[name], *values, *[None] * (len(LEVELS) - len(values))) for name, values in by_model.items()]
    rows += [(f"t, {dof:g} degrees of freedom", *values) for dof, values in zip(DOFS, by_dof, strict=True)]
    columns = [Column("Model", "text"), *(Column(percent(level), "money") for level in LEVELS)]
    return Table("One-day VaR at each confidence", columns, rows)


T_AGAINST_NORMAL = Study(
    "t-against-normal",
    "t against normal",
    "How does a t's VaR differ from a normal's, by confidence and by degrees of freedom?",
    (Draws, Valuation),
    ("market", "portfolio"),
    _document,
    other_var="The figures here come from a plain t and a plain normal instead, so that only the tails differ.",
)
