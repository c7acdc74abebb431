"""The papers' tables that need no private data, rebuilt by the product's own code beside the printed values."""

from collections.abc import Callable

from engine.analyses.method import Study
from engine.analyses.papers.duffie_pan import duffie_pan
from engine.analyses.papers.hull_white import hull_white
from engine.analyses.papers.milwidsky import milwidsky
from engine.analyses.papers.shao import shao
from engine.analyses.papers.venkataraman import venkataraman
from engine.core.job import Job
from engine.core.settings import Options
from engine.documents.document import Document, Section, Text
from engine.risk.desk import Desk

SECTIONS: tuple[Callable[[Job], Section], ...] = (
    hull_white,
    venkataraman,
    duffie_pan,
    shao,
    milwidsky,
)


def _document(desk: Desk, options: Options, job: Job) -> Document:
    opening = [
        Text("The papers' tables, rebuilt beside their printed values.", "headline"),
        Text(
            "None of this uses your data. Where a printed value cannot be reproduced, the note under its table says so."
        ),
    ]
    sections = [section(job.step(index, len(SECTIONS))) for index, section in enumerate(SECTIONS)]
    return Document("The papers, rebuilt", [Section("Summary", opening), *sections])


STUDIES: tuple[Study, ...] = (
    Study(
        "papers", "The papers", "Does Fractile reproduce the tables of the papers that it follows?", (), (), _document
    ),
)
