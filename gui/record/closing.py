"""Closing, amending and rebuilding days: the whole result is shown before any of it is recorded."""

from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QMenu, QWidget

from engine.core.errors import InputError, ReasonNeeded
from engine.core.findings import Cure, Finding
from engine.core.job import Job
from engine.core.wording import counted, listed
from engine.documents.document import Document
from engine.portfolio.proxy_rules import OPTION as PROXY_OPTION
from engine.portfolio.proxy_rules import with_rule
from engine.portfolio.valuation import Valuation
from engine.project.importing import refresh
from engine.project.project import Project
from engine.project.record.closing import PreparedClose
from engine.project.record.deliveries import DAYS_MISSED
from engine.project.record.ordering import DATE_ORDER, RecordOrder, ordered_close
from engine.project.record.overview import back_to_official, unofficial_settings
from engine.project.record.restating import day_to_amend
from engine.project.record.set_up import AS_OF, official_settings
from engine.project.record.stamping import UNEXPLAINED, stamped
from gui.record.arranging import close_preview, files_read
from gui.record.dialog import RecordDialog, day_box, text_box
from gui.record.questions import ask_date_order, ask_table
from gui.record.set_up import SetUpDialog
from gui.session import Session
from gui.widgets.basics import STRETCH, button, label, row, without_flags
from gui.widgets.dialogs import ask_text


class CloseDialog(RecordDialog):
    """The morning's close. Nothing reaches the project until it is confirmed, so a bad delivery leaves no trace."""

    SIZE = (1000, 640)

    def __init__(self, session: Session, parent: QWidget, title: str = "Close the day") -> None:
        super().__init__(session, parent, title, title)
        self.prepared: PreparedClose | None = None
        self.base = RecordOrder()  # What is asked for, apart from the fields.
        self._settings: dict[str, str] = {}  # Those that cures have set.
        self._shown: RecordOrder | None = None
        self._from: Project | None = None
        self._amends = False
        self.reason = text_box("Reason", "Why the record changes. It is kept, with the figures that it replaces.")
        self.day = text_box("Day", "the latest")
        self.day.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 13)
        self.catch_up = QCheckBox("Also close the days that were missed, with the positions last closed")
        self.day_label = self.field_label("Day")
        self._other_files = label(role="note")
        self.choices = row(self.day_label, self.day, self.catch_up, STRETCH, self._other_files)
        self.fields.addLayout(self.choices)
        self._reason_line = self.add_field("Reason", self.reason)
        self.again_button = button("Read the files again", self.read_again, help="After a file has been put right")
        self.files_button = button("Other files", role="menu", help="For a delivery that has a new name")
        menu = QMenu(self.files_button)
        menu.addAction("Prices from another file…").triggered.connect(lambda: self._choose_prices())
        self.positions_action = menu.addAction("Positions from another file…")
        self.positions_action.triggered.connect(lambda: self._choose_positions())
        self.files_button.setMenu(menu)
        for each in (self.files_button, self.again_button):
            self.buttons.addWidget(each)
        self._reason_line.hide()
        self.catch_up.hide()
        self.view.act = self._act_on
        self.catch_up.clicked.connect(self.begin)
        self.day.editingFinished.connect(self._follow_day)
        self.reason.textChanged.connect(self.enable)

    def order(self) -> RecordOrder:
        day = self.day.text().strip()
        return replace(
            self.base,
            amend=UNEXPLAINED if self._amends else "",
            catch_up=self.catch_up.isChecked(),
            options={AS_OF: day} if day else {},
        )

    def read_again(self) -> None:
        """What was cured or accepted was so of another delivery."""
        self.base, self._settings = replace(self.base, remedy=(), accept=(), set_up=""), {}
        names = [Path(path).name for path in self.base.paths]
        self._other_files.setText(f"From {listed(names, 3)}" if names else "")
        self.begin()

    def ask_reason(self) -> None:
        self._amends = True
        self._reason_line.show()
        self.reason.setFocus()

    def confirm(self) -> None:
        if not self.prepared or self.task.running:
            return
        if self._from is not self.session.project or (self._shown and self._shown.options != self.order().options):
            self.begin()
        else:
            self.enter(partial(stamped, self.prepared, self.by, self.reason.text()), _done_words(self.prepared))

    def enable(self) -> None:
        explained = not self._amends or bool(self.reason.text().strip())
        ready = self.prepared is not None and not self.prepared.standing and not self.task.running
        self.confirm_button.setEnabled(ready and explained)
        self.view.setEnabled(not self.task.running)

    def show_error(self, error: InputError) -> None:
        self.prepared, text = None, without_flags(str(error))
        setting = error.option in official_settings() and not error.problems
        self.view.show_document(None if setting else files_read(self.session.project.inputs))
        if error.option == DATE_ORDER and not self.base.date_order:
            self.notice.say(text, "bad", ("Say how dates are written…", lambda: self._set_date_order(error)))
        elif isinstance(error, ReasonNeeded) and not self._amends:
            self.notice.say(text, "info", ("Amend it…", self._amend))
        elif (error.option or error.problems) and self._explores():
            text += "\nDays are closed with the official set-up, and the project's settings differ from it."
            self.notice.say(text, "bad", ("Review the set-up…", self._review_set_up))
        elif setting:
            self.notice.say(text, "bad", ("Go to the settings", lambda: self._leave_for(str(error.option))))
        else:
            positions = error.problems and not (self.base.holdings or self.base.portfolio)
            self.notice.say(text, "bad", ("Show the positions", self._show_positions) if positions else None)

    def begin(self) -> None:
        project, order, settings = self.session.project, self.order(), dict(self._settings)

        def ready(made: tuple[PreparedClose, Document]) -> None:
            self.prepared, document = made
            self.notice.clear()
            self._show(self.prepared, document)

        self._shown, self._from = order, project
        if not self.prepared:
            self.notice.say("Reading the files, and measuring the day…", "info")
        self.prepared = None
        self.task.start(lambda job: _prepared(project, order, settings, job), ready, self.show_error)

    def _show(self, prepared: PreparedClose, document: Document) -> None:
        self.view.show_document(document)
        if any(finding.code == DAYS_MISSED.name and finding.severity != "note" for finding in prepared.findings):
            self.catch_up.show()
        if day := day_to_amend(self.session.project.record, prepared.findings):
            text = f"The prices change the P&L of {day}, which is closed. Amend it first."
            self.notice.say(text, "info", (f"Amend {day}…", lambda: self._amend_first(day)))
        if last := prepared.last:
            verb = "Amend" if last.replaced else "Rebuild" if self.base.holdings else "Close"
            count = sum(not day.replaced for day in prepared.days)
            self.confirm_button.setText(f"{verb} {counted(count, 'day') if count > 1 else last.date}")
        self.enable()
        if not self._amends and self.confirm_button.isEnabled():
            (self.confirm_button if self.by else self.name).setFocus()

    def _choose_prices(self) -> None:
        """Of several price files, each takes the place of the one that has its series."""
        if path := ask_table(self, "Prices"):
            earlier = self.base.market if len(self.session.project.inputs.markets) > 1 else ()
            self.base = replace(self.base, market=tuple(dict.fromkeys((*earlier, str(path)))))
            self.read_again()

    def _choose_positions(self) -> None:
        if path := ask_table(self, "Positions"):
            self.base = replace(self.base, portfolio=str(path))
            self.read_again()

    def _explores(self) -> bool:
        try:
            return bool(unofficial_settings(self.session.project))
        except InputError:
            return False

    def _leave_for(self, option: str) -> None:
        self.reject()
        tab, page = ("stress", "stress") if option.startswith("stress.") else ("simulation", "var")
        self.session.page_requested.emit(tab, page)

    def _review_set_up(self) -> None:
        self.reject()
        SetUpDialog(self.session, self.parentWidget() or self).open()

    def _follow_day(self) -> None:
        if self.isVisible() and self._shown and self._shown.options != self.order().options:
            self.begin()

    def _amend(self) -> None:
        self.ask_reason()
        self.begin()

    def _amend_first(self, day: date) -> None:
        """From the same delivery, with what was done to mend it."""
        dialog = AmendDialog(self.session, self.parentWidget() or self, day)
        dialog.base = replace(self.base, holdings=None, portfolio=None, accept=(), set_up="")
        self.reject()
        dialog.open()

    def _set_date_order(self, error: InputError) -> None:
        if order := ask_date_order(self, error):
            self.base = replace(self.base, date_order=order)
            self.begin()

    def _act_on(self, finding: Finding, cure: Cure | None) -> None:
        base = self.base
        if cure and cure.option:
            self._cure_by_setting(cure)
        elif cure:
            self.base = replace(base, remedy=(*base.remedy, cure.text))
        elif finding.accepted:
            own = _acceptances(finding, "")
            self.base = replace(base, accept=[text for text in base.accept if not text.startswith(own)])
            if len(self.base.accept) == len(base.accept):
                self.notice.say("It was accepted for the whole project. Take that back on the Simulation tab.", "info")
                return
        elif reason := ask_text(self, "Accept the finding", f"{without_flags(finding.message)}\n\nWhy can it stand?"):
            self.base = replace(base, accept=(*base.accept, *_acceptances(finding, reason)))
        if self.base is not base:
            self.begin()

    def _cure_by_setting(self, cure: Cure) -> None:
        project, reason = self.session.project, self.base.set_up
        if project.record.set_ups and not reason:
            reason = ask_text(self, cure.title, "This changes the official set-up. What is the reason?")
            if not reason:
                return
        held = {**back_to_official(project), **self._settings}.get(cure.option, "")
        self._settings[cure.option] = with_rule(held, cure.text) if cure.option == PROXY_OPTION else cure.text
        self.base = replace(self.base, set_up=reason)

    def _show_positions(self) -> None:
        """They are mended in the grid, which must first hold the day's file."""
        session = self.session

        def show(project: Project) -> None:
            self.reject()
            session.edit("Refresh", project)
            session.page_requested.emit("portfolio", "")

        held = session.project
        self.task.start(lambda job: replace(held, inputs=refresh(held.inputs, job.progress)), show, self.show_error)


class AmendDialog(CloseDialog):
    def __init__(self, session: Session, parent: QWidget, day: date) -> None:
        super().__init__(session, parent, "Amend a day")
        record = session.project.record
        self.days = day_box("Day", record, record.on(day))
        self.day.hide()
        self.day.setText(str(day))
        self.choices.insertWidget(1, self.days)
        self.days.activated.connect(self._choose_day)
        self.ask_reason()

    def _choose_day(self) -> None:
        self.day.setText(self.days.currentData())
        self.base = replace(self.base, portfolio=None)
        self.read_again()


class RebuildDialog(CloseDialog):
    def __init__(self, session: Session, parent: QWidget, holdings: Path) -> None:
        super().__init__(session, parent, "Rebuild past days")
        self.base = RecordOrder(holdings=str(holdings))
        self.positions_action.setVisible(False)
        self.day_label.hide()
        self.day.hide()
        self.catch_up.setText("Also close the days between, with the positions last held")
        self.catch_up.show()


def _prepared(
    project: Project, order: RecordOrder, settings: dict[str, str], job: Job
) -> tuple[PreparedClose, Document]:
    """A cure's setting becomes official, and whatever else is being explored does not."""
    Valuation.given(order.options)  # Refuses a day that is not a date.
    working = replace(project, options={**back_to_official(project), **settings}) if settings else project
    prepared = ordered_close(working, order, job)
    proposed = replace(prepared.proposed, options={**project.options, **settings})
    return replace(prepared, proposed=proposed), close_preview(
        prepared, first=not project.record.set_ups, mended=bool(order.remedy)
    )


def _acceptances(finding: Finding, reason: str) -> tuple[str, ...]:
    return tuple(f"{finding.code}:{name}={reason}" for name in finding.subjects) or (f"{finding.code}={reason}",)


def _done_words(prepared: PreparedClose) -> str:
    last, count = prepared.last, sum(not day.replaced for day in prepared.days)
    if last is None:
        return "The official set-up is changed."
    if last.replaced or count == 1:
        return f"{last.date} is {'amended' if last.replaced else 'closed'}."
    return f"{count:,} days are closed."
