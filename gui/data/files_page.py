"""The files behind the project, the remedies applied to them, and what was assumed in reading them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QAbstractItemView, QPushButton, QWidget

from engine.core.errors import InputError
from engine.core.wording import counted
from engine.documents.document import Column, Table
from engine.files.book.writing import write_book
from engine.files.source import Source
from engine.market.remedies import ACTIONS
from engine.portfolio.table import Portfolio
from engine.project.importing import remove_source
from engine.project.project import Inputs, sources_of
from gui.data.importing import show_preview
from gui.data.incoming import KIND_TITLES, Incoming
from gui.data.page import DataPage
from gui.data.remedy_dialog import set_remedies
from gui.session import Session
from gui.widgets.basics import STRETCH, button, column, row, scrolling, without_flags
from gui.widgets.dialogs import ask_save_path, write_file
from gui.widgets.table import TableCard


def _text_table(title: str, headers: tuple[str, ...], rows: Sequence[Sequence[str]], when_empty: str = "") -> Table:
    return Table(title, [Column(header, "text") for header in headers], rows, "" if rows else when_empty)


def _decisions(source: Source) -> str:
    kept = {key.removeprefix("reading."): text for key, text in source.decisions.items() if key.startswith("reading.")}
    return "; ".join(f"{name.replace('_', ' ')}: {', '.join(text.splitlines())}" for name, text in kept.items())


class FilesPage(DataPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.files, self.remedies, self.notes = TableCard(), TableCard(), TableCard()
        self.reread_button = self._row_button(self.files, "Change how it is read…", self._reread)
        self.remove_button = self._row_button(self.files, "Remove", self._remove)
        self.withdraw_button = self._row_button(self.remedies, "Withdraw", self._withdraw)
        self.template_button = button("Save a blank template for positions…", self._save_template, "link")
        self.files.body.addLayout(row(self.reread_button, self.remove_button, STRETCH, self.template_button))
        self.remedies.body.addLayout(row(self.withdraw_button, STRETCH))
        cards = QWidget()
        column(self.files, self.remedies, self.notes, STRETCH, on=cards)
        column(scrolling(cards), on=self.content)

    def _row_button(self, card: TableCard, title: str, act: Callable[[int], None]) -> QPushButton:
        """A button that acts on the card's selected row."""
        view = card.view
        view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)

        def clicked() -> None:
            try:
                act(card.model.source_row(view.currentIndex().row()))
            except InputError as error:
                self.notice.show_error(error)

        made = button(title, clicked)
        for signal in (view.selectionModel().selectionChanged, card.model.modelReset):
            signal.connect(lambda: made.setEnabled(view.selectionModel().hasSelection()))
        return made

    def show_inputs(self, inputs: Inputs) -> None:
        sources = sources_of(inputs)
        self.show_content(bool(sources))
        self.headline.setText(
            f"{counted(len(sources), 'file')}, {counted(len(inputs.remedies), 'remedy', 'remedies')}." * bool(sources)
        )
        files = [
            (s.name, KIND_TITLES[kind], _decisions(s), s.path or "Kept in the project only") for kind, s in sources
        ]
        self.files.show_block(_text_table("Files", ("File", "Holds", "Decisions kept", "Read from"), files))
        remedies = [(ACTIONS[r.action].title, r.series, str(r.day or ""), r.argument) for r in inputs.remedies]
        none = "None. Choose a finding or a series on the Series page to apply one."
        self.remedies.show_block(_text_table("Remedies", ("Remedy", "Series", "Date", "With"), remedies, none))
        markets = (*inputs.markets, *filter(None, [inputs.ledger]))
        notes = [note for market in markets for note in market.content.findings] + list(inputs.portfolio.findings)
        notes += inputs.risk_table.content.findings if inputs.risk_table else ()
        rows = [(without_flags(note.message),) for note in dict.fromkeys(notes)]
        self.notes.show_block(_text_table("What was assumed", ("Results repeat these as findings",), rows, "Nothing."))

    def _reread(self, index: int) -> None:
        kind, source = sources_of(self.session.project.inputs)[index]
        if not source.path:
            raise InputError(f"{source.name} was pasted or is built in, so it cannot be read again.")
        incoming = Incoming(Path(source.path), kind, source.decisions)
        show_preview(self.session, self, [incoming], index if kind == "market" else None)

    def _remove(self, index: int) -> None:
        project = self.session.project
        _, source = sources_of(project.inputs)[index]
        self.session.edit(f"Remove {source.name}", replace(project, inputs=remove_source(project.inputs, index)))

    def _withdraw(self, index: int) -> None:
        remedies = self.session.project.inputs.remedies
        set_remedies(self.session, "Withdraw a remedy", (*remedies[:index], *remedies[index + 1 :]))

    def _save_template(self) -> None:
        if path := ask_save_path(self, "Save a blank template", "Positions", {".xlsx": "Excel workbook"}):
            write_file(self, path, lambda target: write_book(Portfolio(), target, self.session.series_names()))
