"""An analysis of a part of the book. It is a study, so that it is never recorded as the whole book's."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

from engine.analyses.backtest.review import CARRIED_BACK
from engine.analyses.backtest.summary import CHART_KEY
from engine.analyses.method import Analysis, Study
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import Options, SettingGroup, as_typed, setting
from engine.core.wording import counted
from engine.documents.document import Block, Chart, Document, Fact, Facts, Text
from engine.portfolio.plan import POSITIONS_EXCLUDED
from engine.portfolio.valuation import Valuation
from engine.risk.attribution.parts import Part, all_but, parse_part
from engine.risk.desk import Desk
from engine.risk.prepare import open_book


@dataclass(frozen=True)
class Only(SettingGroup):
    scope: ClassVar[str] = "part"

    only: str | None = setting(
        None,
        "The positions to take alone: book=FX/Options, trader=London, factor=EURUSD or position=USD cash.",
        parse=as_typed(parse_part),
        blank="none",
    )


def part_document(analysis: Analysis[Any, Any], part: Part, desk: Desk, options: Options, job: Job) -> Document:
    """With every other position excluded, on the whole book's date and in its currency."""
    book = open_book(desk, Valuation.read(options), job.part(0, 0.05))
    chosen = part.held_in(book)
    own = {s.key: options.get(s.key, "") for group in analysis.groups for s in group.settings()}
    own |= {"valuation.base": book.base or "", "valuation.as_of": str(book.history.as_of)}
    own["valuation.exclude"] = "\n".join(all_but(book, chosen))
    # Comments are on the whole book's exceptions.
    document = analysis.document(replace(desk, comments={}), own, job.part(0.05, 1))
    share = f"{chosen.sum():,} of {counted(len(chosen), 'position')}"
    first, *others = document.sections
    warning = Text(f"These figures are for {part.title} alone ({share}), and not for the whole book.", "note")
    return replace(
        document,
        title=f"{document.title}: {part.title} alone",
        sections=[replace(first, blocks=[warning, *(_naming(part, block) for block in first.blocks)]), *others],
        findings=[finding for finding in document.findings if finding.code != POSITIONS_EXCLUDED.name],
        basis=[Facts("Part of the book", [Fact("Only", part.title), Fact("Holds", share)]), *document.basis],
        figures={"only": {"by": part.by, "name": part.name}, **document.figures},
    )


def _naming(part: Part, block: Block) -> Block:
    """A headline or a chart may be copied without the words around it."""
    if isinstance(block, Text) and block.text.startswith(CARRIED_BACK):
        return replace(block, text=f"{part.title}, carried back{block.text.removeprefix(CARRIED_BACK)}")
    if isinstance(block, Chart) and block.key == CHART_KEY:
        return replace(block, title=f"{block.title}: {part.title} alone")
    return block


def part_study(analysis: Analysis[Any, Any], part: Part | None = None) -> Study:
    """With no `part`, a setting names it."""

    def asked(desk: Desk, options: Options, job: Job) -> Document:
        if not (text := Only.read(options).only):
            raise InputError("Name the positions to take alone (--only), such as book=FX.", option="part.only")
        return part_document(analysis, parse_part(text), desk, options, job)

    title, summary = (
        f"{analysis.title} of a part",
        "What would the result be for one book, label or position, held alone?",
    )
    if part is None:
        return Study(f"{analysis.name}-part", title, summary, (Only, *analysis.groups), analysis.needs, asked, True)
    document = partial(part_document, analysis, part)
    return Study(f"{analysis.name} of {part}", title, summary, analysis.groups, analysis.needs, document)
