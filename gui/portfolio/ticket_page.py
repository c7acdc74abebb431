"""The option ticket, with the button that puts its legs in the book."""

from PySide6.QtWidgets import QWidget

from engine.analyses.method import Study
from engine.core.wording import counted
from gui.pages.result_page import ResultPage
from gui.portfolio.book_edits import add_positions
from gui.session import Session
from gui.widgets.basics import STRETCH, button, label, row


class TicketPage(ResultPage):
    def __init__(self, session: Session, study: Study) -> None:
        super().__init__(session, study)
        self.add_button = button("Add to the book", self.add_to_book, "primary")
        self._added = label(role="note")
        strip = QWidget()
        row(self.add_button, self._added, STRETCH, on=strip)
        self.add_widget(strip)
        self.run_button.hide()  # It prices itself as it is filled in.
        for signal in (session.changed, session.outcome_changed):
            signal.connect(self._offer)
        self._offer()

    def add_to_book(self) -> None:
        self.form.commit()
        if outcome := self.outcome:
            legs = outcome.document.figures["legs"]
            if add_positions(self.session, legs):
                self._added.setText(f"Added {counted(len(legs), 'position')}. Undo takes them out again.")

    def _offer(self) -> None:
        self.add_button.setEnabled(self.outcome is not None and not self.session.read_only)
        if self.outcome is None:
            self._added.clear()
