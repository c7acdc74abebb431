"""How many scenarios are enough, by Duffie and Pan's Appendix B."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from engine.analyses.method import Study
from engine.analyses.simulation.scenario_bound import Mistake
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import Borrowed, Options, Setting, SettingGroup, parse_confidence, setting
from engine.core.wording import percent
from engine.documents.document import (
    Axis,
    Block,
    Chart,
    Column,
    Curve,
    Document,
    Marker,
    Section,
    SideBySide,
    Table,
    Text,
)
from engine.risk.desk import Desk
from engine.risk.request import Simulation

THINNER = (0.5, 0.3, 0.2, 0.1, 0.05, 0.02)  # By how much the tail's share is understated.
USUAL = 0.1


class Count(Borrowed):
    @classmethod
    def settings(cls) -> tuple[Setting, ...]:
        return tuple(setting for setting in Simulation.settings() if setting.name in ("confidence", "scenarios"))


@dataclass(frozen=True)
class Enough(SettingGroup):
    scope: ClassVar[str] = "scenario_count"

    mistaken_for: float | None = setting(
        None,
        "The higher confidence that the true VaR must not appear to have. If blank, that of a tail a tenth thinner.",
        parse=parse_confidence,
        blank="automatic",
    )
    certainty: float = setting(0.99, "How sure you want to be that it does not.", parse=parse_confidence)


def _document(desk: Desk, options: Options, job: Job) -> Document:
    simulation, terms = Simulation.read(options), Enough.read(options)
    level = simulation.confidence[0]
    mistake = Mistake(level, terms.mistaken_for or _thinner(level, USUAL))
    if mistake.claimed <= level + (1 - level) * 1e-3:
        raise InputError(
            f"The confidence to be mistaken for (--mistaken-for) must be clearly above the VaR's, {percent(level)}.",
            option="scenario_count.mistaken_for",
        )
    enough, have = mistake.enough(terms.certainty), simulation.scenarios
    summary: list[Block] = [
        Text(f"{enough:,} scenarios are enough, and a run has {have:,}.", "headline"),
        Text(
            f"With that many, the chance is under {percent(1 - terms.certainty)} that the true {percent(level)} VaR "
            f"looks like a {percent(mistake.claimed)} one, whatever the book. To fix the width of the VaR's interval "
            "instead, set a precision. Neither helps a model that is wrong."
        ),
        SideBySide([_chart(mistake, enough, terms.certainty), _table(level, terms.certainty, have)]),
    ]
    figures = {"confidence": level, "mistaken_for": mistake.claimed, "rate": mistake.rate, "scenarios": enough}
    return Document("How many scenarios", [Section("Summary", summary)], figures=figures)


def _thinner(level: float, by: float) -> float:
    return round(1 - (1 - level) * (1 - by), 14)


def _chart(mistake: Mistake, enough: int, certainty: float) -> Chart:
    counts = np.unique(np.linspace(1, 1.5 * enough, 120).astype(int)).tolist()
    return Chart(
        f"The chance of mistaking {percent(mistake.true)} for {percent(mistake.claimed)}",
        Axis("Scenarios", "integer"),
        Axis("Chance", "percent", log=True),
        [
            Curve("Bound", np.array(counts), np.array([mistake.bound(count) for count in counts])),
            Curve("Exact", np.array(counts), np.array([mistake.chance(count) for count in counts]), colour="data"),
        ],
        [Marker(percent(1 - certainty), 1 - certainty, vertical=False)],
    )


def _table(level: float, certainty: float, have: int) -> Table:
    mistakes = [Mistake(level, _thinner(level, by)) for by in THINNER]
    columns = [
        Column("Mistaken for", "text"),
        Column("Enough", "integer", "The k at which the bound exp(−kΓ) meets the certainty."),
        Column(f"Chance with {have:,}", "percent", "The exact binomial chance of that mistake.", 2),
    ]
    rows = [(percent(mistake.claimed), mistake.enough(certainty), mistake.chance(have)) for mistake in mistakes]
    return Table("By the size of the mistake", columns, rows, "For equally likely scenarios.")


SCENARIO_COUNT = Study(
    "scenario-count",
    "How many scenarios",
    "How many Monte Carlo scenarios are enough?",
    (Count, Enough),
    (),
    _document,
)
