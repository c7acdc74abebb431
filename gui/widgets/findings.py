"""Findings, each with its cures."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from engine.core.findings import Cure, Finding
from engine.core.wording import counted
from engine.documents.findings import sentence
from gui.widgets.basics import Fold, button, column, frame, label, row

MOST_ABOVE_A_RESULT = 2  # More would push the figures out of sight.
Act = Callable[[Finding, Cure | None], object]  # With no cure, it accepts the finding or takes that back.


class FindingList(QWidget):
    """Those that stand are in sight, or else the first `most_open` that are not notes. The rest are behind a count."""

    def __init__(
        self,
        findings: Sequence[Finding],
        currency: str | None = None,
        act: Act | None = None,
        most_open: int = 0,
        places: Mapping[Finding, str] | None = None,
    ) -> None:
        super().__init__()
        self._currency, self._act, self._places = currency, act, places or {}
        shown = [each for each in findings if each.severity != "note"][:most_open] if most_open else standing(findings)
        rest = [finding for finding in findings if finding not in shown]
        layout = column(*map(self._line, shown), on=self, gap=4)
        if rest:
            layout.addWidget(Fold(count_words(rest, shown), partial(self._lines, rest)))

    def _lines(self, findings: Sequence[Finding]) -> QWidget:
        body = QWidget()
        column(*map(self._line, findings), on=body, gap=4)
        return body

    def _line(self, finding: Finding) -> QWidget:
        quiet = finding.severity == "note" or finding.accepted
        line = frame("bad" if finding.stands else "info" if quiet else "caution")
        place = f", in “{self._places[finding]}”" if self._places.get(finding) else ""
        text = f"{finding.severity.capitalize()}{place}: {sentence(finding, self._currency)}"
        layout = row(label(text, wrap=True), on=line, gap=6)
        layout.setContentsMargins(12, 6, 10, 6)
        layout.setStretch(0, 1)
        if self._act:
            for cure in () if finding.accepted else finding.remedies[:2]:
                layout.addWidget(button(cure.title, partial(self._act, finding, cure)))
            if finding.severity != "note":
                title = "Take back" if finding.accepted else "Accept…"
                help = "An accepted finding stays in reports, with your reason."
                layout.addWidget(button(title, partial(self._act, finding, None), help=help))
        return line


def standing(findings: Sequence[Finding], in_view: Collection[str] = ()) -> list[Finding]:
    """Those that belong above a result. `in_view` are its series, if it shows only one or two."""
    own = [each for each in findings if not (in_view and each.subjects) or {*in_view} & {*each.subjects}]
    return [each for each in own if each.stands][:MOST_ABOVE_A_RESULT]


def count_words(findings: Sequence[Finding], besides: Sequence[Finding] = ()) -> str:
    serious = "more serious finding" if any(each.stands for each in besides) else "serious finding"
    kinds = [serious if each.stands else "accepted finding" if each.accepted else each.severity for each in findings]
    return ", ".join(counted(kinds.count(kind), kind) for kind in dict.fromkeys(kinds))
