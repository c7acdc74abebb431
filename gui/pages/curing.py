"""Cures or accepts a finding, as one step that can be undone."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from engine.core.errors import InputError
from engine.core.findings import Acceptance, Cure, Finding, with_acceptances, without_acceptances
from engine.portfolio.proxy_rules import OPTION as PROXY_OPTION
from engine.portfolio.proxy_rules import with_rule
from engine.project.importing import with_remedies
from gui.session import Session
from gui.widgets.basics import without_flags
from gui.widgets.dialogs import ask_text, tell


def act_on(session: Session, parent: QWidget, finding: Finding, cure: Cure | None) -> None:
    project = session.project
    if cure and cure.option == PROXY_OPTION:
        session.set_option(cure.option, with_rule(session.option(cure.option), cure.text))
    elif cure and cure.option:
        session.set_option(cure.option, cure.text)
    elif cure:
        try:
            inputs = with_remedies(project.inputs, [cure.text])
        except InputError as error:
            tell(parent, cure.title, without_flags(str(error)))
        else:
            if session.edit(cure.title, replace(project, inputs=inputs)):
                session.message.emit(f"{cure.title}. Undo takes it back.")
    elif finding.accepted:
        session.edit("Take back acceptance", replace(project, accepted=without_acceptances(project.accepted, finding)))
    elif reason := ask_text(parent, "Accept the finding", f"{without_flags(finding.message)}\n\nWhy can it stand?"):
        accepted = with_acceptances(project.accepted, [Acceptance(finding.code, finding.subjects, reason)])
        session.edit("Accept finding", replace(project, accepted=accepted))
