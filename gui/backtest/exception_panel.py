"""One exception: what happened, what caused it, and the user's comment."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from engine.analyses.backtest.exceptions import Breach, breaches, exception_story
from engine.analyses.backtest.review import Review
from engine.market.numbered import day_name
from gui.session import Session
from gui.widgets.basics import GAP, MARGIN, STRETCH, button, column, label, row, scrolling
from gui.widgets.document_view import DocumentView

WIDTH_IN_DIGITS = 52
PAUSE_MILLISECONDS = 1000  # Typing is kept after this long, so that saving or closing never misses much.


class ExceptionPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.breach: Breach | None = None
        self._review: Review | None = None
        self._siblings: list[Breach] = []  # Of the same model, level and kind of P&L, the latest first.
        self._kept = ""  # The project's comment, as the box last had it.
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MILLISECONDS)
        self.title, self.view, self.comment = label(role="heading"), DocumentView(), QPlainTextEdit()
        self.earlier_button = button("Earlier", lambda: self._step(1), help="The exception before this one")
        self.later_button = button("Later", lambda: self._step(-1), help="The exception after this one")
        self._place = label(role="note")
        self._build()
        self._pause.timeout.connect(self.commit)
        self.comment.textChanged.connect(self._pause.start)
        self.comment.installEventFilter(self)
        QShortcut(
            QKeySequence.StandardKey.Cancel, self, self.shut, context=Qt.ShortcutContext.WidgetWithChildrenShortcut
        )
        session.changed.connect(self._follow_project)
        session.opened.connect(self._abandon)
        self.hide()

    def open(self, review: Review, breach: Breach) -> None:
        self.commit()
        self._review, self.breach = review, breach
        self._siblings = [other for other in breaches([breach.record]) if other.record is breach.record]
        story, place = exception_story(review, breach), self._siblings.index(breach)
        self.title.setText(story.title)
        self.view.show_document(story)
        self._place.setText(f"{len(self._siblings) - place:,} of {len(self._siblings):,}")
        self.earlier_button.setEnabled(place + 1 < len(self._siblings))
        self.later_button.setEnabled(place > 0)
        self._load()
        self.show()

    def shut(self) -> None:
        """This can happen in the middle of another edit, so what was typed is kept just after it."""
        if self.breach and self._typed != self._kept:
            QTimer.singleShot(0, self, partial(self._keep, self.breach, self._typed))
        self.breach = None
        self.hide()

    def commit(self) -> None:
        if self.breach and self._typed != self._kept:
            self._kept = self._typed
            self._keep(self.breach, self._typed)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusOut:
            self.commit()
        return False

    def _build(self) -> None:
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * WIDTH_IN_DIGITS)
        self.comment.setAccessibleName("Comment")
        self.comment.setPlaceholderText("Why it happened. This is kept in the project, and printed in reports.")
        self.comment.setTabChangesFocus(True)
        self.comment.setFixedHeight(3 * self.fontMetrics().lineSpacing() + GAP)
        content = QWidget()
        column(self.view, STRETCH, on=content)
        top = row(self.title, STRETCH, button("Close", self.shut, "link"))
        steps = row(self.earlier_button, self.later_button, self._place, STRETCH)
        layout = column(top, steps, scrolling(content), label("Comment", "strong"), self.comment, on=self, gap=6)
        layout.setContentsMargins(GAP, 0, MARGIN, GAP)
        layout.setStretch(2, 1)

    def _step(self, by: int) -> None:
        if self._review and self.breach:
            self.open(self._review, self._siblings[self._siblings.index(self.breach) + by])

    def _stored(self) -> str:
        return self.session.project.comments.get(self.breach.date.isoformat(), "") if self.breach else ""

    def _load(self) -> None:
        self._kept = self._stored()
        self.comment.setPlainText(self._kept)
        self.comment.setReadOnly(self.session.read_only)
        self._pause.stop()

    @property
    def _typed(self) -> str:
        return self.comment.toPlainText().strip()

    def _keep(self, breach: Breach, text: str) -> None:
        project = self.session.project
        comments = {day: said for day, said in {**project.comments, breach.date.isoformat(): text}.items() if said}
        self.session.edit(f"Comment on {day_name(breach.date)}", replace(project, comments=comments))

    def _follow_project(self) -> None:
        """Undo and redo reach the box; any other edit leaves what is being typed alone."""
        if self.breach and self._stored() != self._kept:
            self._load()
        self.comment.setReadOnly(self.session.read_only)

    def _abandon(self) -> None:
        """What was typed about one project must not land in the next."""
        self.breach = None
        self.shut()
