"""Cures or accepts a finding, as one step that can be undone."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from engine.core.errors import InputError
from engine.core.findings import Acceptance, Cure, Finding, with_acceptances, without_acceptances
from engine.portfolio.answers import OPTION as HOLDING_OPTION
from engine.portfolio.proxy_rules import OPTION as PROXY_OPTION
from engine.portfolio.proxy_rules import with_rule
from engine.project.importing import answer_holdings, with_remedies
from gui.session import Session
from gui.widgets.dialogs import ask_text, tell

BASE = "valuation.base"


def act_on(session: Session, parent: QWidget, finding: Finding, cure: Cure | None) -> None:
    project = session.project
    if cure and cure.option == HOLDING_OPTION:
        say_of_holdings(session, parent, [cure.text])
    elif cure and cure.option == PROXY_OPTION:
        session.set_option(cure.option, with_rule(session.option(cure.option), cure.text))
    elif cure and cure.option:
        session.set_option(cure.option, cure.text)
    elif cure:
        try:
            inputs = with_remedies(project.inputs, [cure.text])
        except InputError as error:
            tell(parent, cure.title, str(error))
        else:
            if session.edit(cure.title, replace(project, inputs=inputs)):
                session.message.emit(f"{cure.title}. Undo takes it back.")
    elif finding.accepted:
        session.edit("Take back acceptance", replace(project, accepted=without_acceptances(project.accepted, finding)))
    elif reason := ask_text(parent, "Accept the finding", f"{finding.message}\n\nWhy can it stand?"):
        accepted = with_acceptances(project.accepted, [Acceptance(finding.code, finding.subjects, reason)])
        session.edit("Accept finding", replace(project, accepted=accepted))


def keep_answers(session: Session, texts: Sequence[str]) -> None:
    """Each says what a holding is. Raises InputError."""
    project = session.project
    inputs = answer_holdings(project.inputs, texts)
    before, after = (set(each.portfolio.cells("currency")) - {""} for each in (project.inputs, inputs))
    # A second currency must not take away the base that the first one gave.
    base = {BASE: min(before)} if len(before) == 1 and after - before else {}
    answered = replace(project, inputs=inputs, options={**base, **project.options})
    if inputs is not project.inputs and session.edit("Say what a holding is", answered):
        session.message.emit("The project keeps that answer for later files. Undo takes it back.")


def say_of_holdings(session: Session, parent: QWidget, texts: Sequence[str]) -> None:
    try:
        keep_answers(session, texts)
    except InputError as error:
        tell(parent, "That cannot be so", str(error))
