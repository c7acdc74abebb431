"""A result's findings: each serious one with its cure, and the cautions behind a count."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from engine.core.findings import Cure, Finding
from engine.core.wording import counted
from engine.documents.findings import sentence
from gui.widgets.basics import Fold, button, column, frame, label, row, without_flags

MOST_OPEN = 3  # More would push the figures out of sight.
Act = Callable[[Finding, Cure | None], object]  # With no cure, it accepts the finding or takes that back.


class FindingList(QWidget):
    def __init__(self, findings: Sequence[Finding], currency: str | None = None, act: Act | None = None) -> None:
        super().__init__()
        self._currency, self._act = currency, act
        shown = [finding for finding in findings if finding.stands][:MOST_OPEN]
        rest = [finding for finding in findings if finding not in shown]
        layout = column(*map(self._line, shown), on=self, gap=4)
        if rest:
            layout.addWidget(Fold(_count(rest), partial(self._lines, rest)))

    def _lines(self, findings: Sequence[Finding]) -> QWidget:
        body = QWidget()
        column(*map(self._line, findings), on=body, gap=4)
        return body

    def _line(self, finding: Finding) -> QWidget:
        line = frame("bad" if finding.stands else "caution" if finding.severity != "note" else "info")
        text = f"{finding.severity.capitalize()}: {without_flags(sentence(finding, self._currency))}"
        layout = row(label(text, wrap=True, help=f"In the manual's list of findings: {finding.code}"), on=line, gap=6)
        layout.setContentsMargins(12, 6, 10, 6)
        layout.setStretch(0, 1)
        if self._act:
            for cure in () if finding.accepted else finding.remedies[:2]:
                layout.addWidget(button(cure.title, partial(self._act, finding, cure), help=cure.text))
            if finding.severity == "serious":
                title = "Take back" if finding.accepted else "Accept…"
                help = "An accepted finding stays in reports, with your reason."
                layout.addWidget(button(title, partial(self._act, finding, None), help=help))
        return line


def _count(findings: Sequence[Finding]) -> str:
    kinds = [
        "more serious finding" if f.stands else "accepted finding" if f.severity == "serious" else f.severity
        for f in findings
    ]
    return ", ".join(counted(kinds.count(kind), kind) for kind in dict.fromkeys(kinds))
