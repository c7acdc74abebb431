"""The preview of files before they are imported, where every decision about them can be overridden."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QBoxLayout, QCheckBox, QDialog, QListWidget, QWidget

from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.wording import counted, listed
from engine.files.grid import column_letters
from engine.project.demo import with_inputs
from engine.project.importing import add_imports
from engine.project.project import Inputs
from gui.data.decisions_form import DecisionsForm
from gui.data.grid_view import GridView
from gui.data.incoming import COLUMN_USES, KIND_TITLES, PASTED, Incoming, shortened, summary
from gui.session import Session
from gui.tasks import Task
from gui.widgets.basics import MARGIN, STRETCH, button, column, discard, label, literal, row, scrolling
from gui.widgets.fields import QuietCombo
from gui.widgets.notice import Notice
from gui.widgets.progress import ProgressStrip

SIZE = (1180, 640)
FORM_CHARACTERS = 38
COLUMN_KEY = "reading.column"

# The buttons that answer a question, by the decision that it is about.
ANSWERS = {
    "reading.date_order": {"Day first": "day-first", "Month first": "month-first"},
    "reading.decimal_mark": {"Decimal point": "point", "Decimal comma": "comma"},
    "reading.duplicate_dates": {"Keep the upper": "first", "Keep the lower": "last"},
    "reading.bad_cells": {"Treat them as missing": "skip"},
    "reading.volatility_period": {"Daily": "daily", "Annual": "annual"},
}


class ImportDialog(QDialog):
    imported = Signal(list)  # The kinds of file that were.

    def __init__(
        self, session: Session, parent: QWidget, files: Sequence[Incoming], replacing: int | None = None
    ) -> None:
        """`replacing` is the market file that is being read again."""
        super().__init__(parent)
        self.setWindowTitle("Import")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(*SIZE)
        self._session, self._files, self._replacing = session, list(files), replacing
        self.task = Task(session.runner, self)
        self.task.cancelled.connect(self.reject)
        self.task.running_changed.connect(self._enable)
        self._build()
        self._read()

    def _build(self) -> None:
        self.file_list = QListWidget()
        self.file_list.setAccessibleName("Files")
        self.file_list.setFixedWidth(160)
        self.file_list.addItems([each.name for each in self._files])
        self.file_list.setCurrentRow(0)
        self.file_list.currentRowChanged.connect(self._show)
        self.kind = QuietCombo()
        self.kind.setAccessibleName("What the file holds")
        self.kind.setMinimumContentsLength(22)
        for kind, title in KIND_TITLES.items():
            self.kind.addItem(title, kind)
        self.kind.activated.connect(
            lambda: self._change(replace(self._file, kind=self.kind.currentData(), preview=None))
        )
        self.title, self.summary = label(self._file.name, "heading", wrap=True), label("Reading…", wrap=True)
        self.notice, self.answers = Notice(), row(STRETCH)
        self.grid = GridView(lambda: COLUMN_USES[self.kind.currentData()])
        self.grid.use_chosen.connect(self._use_column)
        self.grid.header_chosen.connect(lambda number: self.decide("reading.header_row", str(number)))
        self.form = DecisionsForm()
        self.form.decided.connect(self.decide)
        side = scrolling(self.form)
        side.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        side.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * FORM_CHARACTERS)
        heading = row(column(self.title, self.summary, gap=2), label("Read as", "note"), self.kind)
        heading.setStretch(0, 1)
        hint = label("Click a column's letter to say what it holds, or a row's number to make it the header.", "note")
        main = column(heading, self.notice, self.answers, row(self.grid, side, gap=12), hint, gap=8)
        main.setStretch(3, 1)
        column(row(self.file_list, main, gap=12), ProgressStrip(self.task), self._foot(), on=self, margin=MARGIN)
        self.file_list.setHidden(len(self._files) < 2)
        self.grid.setFocus()

    def _foot(self) -> QBoxLayout:
        markets = self._session.project.inputs.markets
        self.replace_markets = QCheckBox(literal(f"Replace {listed((each.source.name for each in markets), 2)}"), self)
        self.replace_markets.setToolTip("Otherwise the new series join those that are there.")
        # The demo's data is there to be replaced.
        self.replace_markets.setChecked(
            all(not m.source.path and not m.source.name.startswith(PASTED) for m in markets)
        )
        self.replace_markets.hide()
        self.leave_out = button("Leave this file out", self._leave_out)
        self.leave_out.setParent(self)
        self.import_button = button("Import", self._import, "primary")
        self.import_button.setDefault(True)
        return row(self.replace_markets, STRETCH, self.leave_out, button("Cancel", self.reject), self.import_button)

    @property
    def _file(self) -> Incoming:
        return self._files[max(self.file_list.currentRow(), 0)]

    def decide(self, key: str, text: str) -> None:
        """An answer also settles the same question in the other files."""
        current = self._file
        asked = current.error is not None and current.error.option == key and key in ANSWERS
        self._files = [
            each.deciding(key, text) if each is current or (asked and each.error and each.error.option == key) else each
            for each in self._files
        ]
        self._read()

    def done(self, result: int) -> None:
        self.task.blockSignals(True)
        self.task.cancel()
        super().done(result)

    def _change(self, changed: Incoming) -> None:
        self._files[self._files.index(self._file)] = changed
        self._read()

    def _use_column(self, index: int, use: str) -> None:
        letter = column_letters(index)
        scan = self._file.preview and self._file.preview.scan
        headers = list(scan.headers.values()) if scan else []
        header = scan.headers.get(index, "") if scan else ""
        # A header still finds its column when tomorrow's file has another one before it.
        name = header if header and headers.count(header) == 1 else letter
        lines = self._file.decisions.get(COLUMN_KEY, "").splitlines()
        kept = [line for line in lines if line.rpartition("=")[0] not in (name, letter)]
        self.decide(COLUMN_KEY, "\n".join(kept + [f"{name}={use}"] * bool(use)))

    def _leave_out(self) -> None:
        at = self.file_list.currentRow()
        self.file_list.blockSignals(True)
        self.file_list.takeItem(at)
        self.file_list.blockSignals(False)
        del self._files[at]
        self._read()

    def _read(self) -> None:
        files = list(self._files)
        self.task.start(lambda job: [f.read(job.step(i, len(files)).progress) for i, f in enumerate(files)], self._take)

    def _take(self, files: list[Incoming]) -> None:
        self._files = files
        for index, each in enumerate(files):
            self.file_list.item(index).setText("⚠ " * bool(each.error) + each.name)
        if not self._file.error and (stuck := [index for index, each in enumerate(files) if each.error]):
            self.file_list.setCurrentRow(stuck[0])
        self._show()

    def _enable(self) -> None:
        ready = all(each.preview and not each.error for each in self._files)
        self.import_button.setEnabled(ready and not self.task.running)
        self.import_button.setText("Import" if len(self._files) == 1 else f"Import {counted(len(self._files), 'file')}")
        self.leave_out.setVisible(len(self._files) > 1)

    def _show(self) -> None:
        file, preview = self._file, self._file.preview
        self.title.setText(file.name)
        if preview is None:
            return
        self.kind.setCurrentIndex(self.kind.findData(preview.kind))
        self.summary.setText(summary(preview) or "It cannot be imported yet.")
        self.grid.show_scan(preview.scan)
        self.form.show_decisions(file.decisions, preview, file.file.sheets if file.file else ())
        joins = self._replacing is None and any(each.preview and each.preview.kind == "market" for each in self._files)
        self.replace_markets.setVisible(joins and bool(self._session.project.inputs.markets))
        scan = preview.scan
        notes = [note.message.removeprefix(f"{file.name}: ") for note in scan.findings] if scan else []
        remarks = [note[0].upper() + note[1:] for note in notes] + (scan.remarks if scan else [])
        find = ("Next marked cell", self.grid.next_mark) if scan and scan.marks else None
        if preview.error:
            self.notice.say(shortened(str(preview.error).splitlines()), "bad", find)
        else:
            self.notice.say(shortened(remarks), "caution" if notes else "info", find)
        self._offer_answers(preview.error)

    def _offer_answers(self, error: InputError | None) -> None:
        while (item := self.answers.itemAt(0)) and (old := item.widget()):
            self.answers.removeWidget(old)
            discard(old)
        key = (error and error.option) or ""
        for at, (title, text) in enumerate(ANSWERS.get(key, {}).items()):
            self.answers.insertWidget(at, button(title, partial(self.decide, key, text)))

    def _import(self) -> None:
        self.form.commit()
        if not self.import_button.isEnabled():
            return
        previews = [each.preview for each in self._files if each.preview]
        kinds = [preview.kind for preview in previews]
        if twice := next((kind for kind in kinds if kind != "market" and kinds.count(kind) > 1), None):
            self.notice.say(f"Only one file of {KIND_TITLES[twice].lower()} can be open. Leave the others out.", "bad")
            return
        before, cache = self._session.project.inputs, self._session.cache
        dropped = [] if self._replacing is None else [self._replacing]
        if self.replace_markets.isVisible() and self.replace_markets.isChecked():
            dropped = list(range(len(before.markets)))

        def work(job: Job) -> Inputs:
            inputs = add_imports(before, [(preview.kind, preview.result()) for preview in previews], dropped)
            inputs.desk(cache=cache)
            return inputs

        self.task.start(work, lambda inputs: self._finish(inputs, kinds), self.notice.show_error)

    def _finish(self, inputs: Inputs, kinds: list[str]) -> None:
        names = listed((each.name for each in self._files), 2)
        if self._session.edit(f"Import {names}", with_inputs(self._session.project, inputs)):
            self._session.message.emit(f"Imported {names}.")
            self.accept()
            self.imported.emit(kinds)
