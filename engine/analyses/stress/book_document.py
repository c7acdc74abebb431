"""What the studies of stress have in common."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from engine.analyses.basis import book_facts, setting_facts
from engine.core.findings import Finding
from engine.core.job import Job
from engine.core.settings import SettingGroup
from engine.documents.document import Block, Document, Section
from engine.portfolio.book import Book
from engine.portfolio.valuation import Valuation
from engine.risk.checks.registry import checked_today
from engine.risk.desk import Desk


def book_document(
    title: str,
    desk: Desk,
    job: Job,
    book: Book,
    valuation: Valuation,
    groups: Sequence[SettingGroup],
    blocks: Sequence[Block],
    figures: Mapping[str, Any],
    findings: Sequence[Finding] = (),
    *,
    instant: bool = True,
) -> Document:
    basis = [book_facts(book, replace(valuation, ageing=False) if instant else valuation)]
    basis += [setting_facts(group.scope.replace("-", " ").capitalize(), group) for group in groups]
    findings = checked_today(desk, valuation, book, job.part(1, 1), *findings)
    return Document(title, [Section("Summary", blocks)], findings, basis, figures)
