"""Asks for the terms of an option that its file did not spell out, or for one holding's series."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QCompleter, QDialog, QFormLayout, QLineEdit, QWidget

from engine.core.errors import InputError
from engine.files.book.matching import CURVE_TYPES, likely_option, likely_series
from engine.market.curves import curves
from engine.portfolio.holding_names import HELD_OUTRIGHT, HoldingNames
from gui.pages.curing import keep_answers
from gui.session import Session
from gui.widgets.basics import MARGIN, STRETCH, button, column, label, row, without_flags

NO_SERIES = "None: it will follow a proxy"


class _HoldingDialog(QDialog):
    def __init__(self, session: Session, parent: QWidget, place: int, name: str) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(480)
        self._session, self._name, self._desk, self._place = session, name, session.desk(), place
        self._names = HoldingNames(self._desk.portfolio)
        self.error = label(role="error", wrap=True)

    def _lay_out(self, title: str, advice: str, fields: Mapping[str, QWidget]) -> None:
        self.setWindowTitle(title)
        form = QFormLayout()
        for caption, field in fields.items():
            form.addRow(caption, field)
        use = button("Use this", self._use, "primary")
        use.setDefault(True)
        heading = label(self._names.title(self._place), "heading", wrap=True)
        foot = row(STRETCH, button("Cancel", self.reject), use)
        column(heading, label(advice, "note", wrap=True), form, self.error, STRETCH, foot, on=self, margin=MARGIN)
        self.error.hide()

    def _answer(self) -> str:
        """Raises InputError for what is lacking."""
        raise NotImplementedError

    def _use(self) -> None:
        try:
            keep_answers(self._session, [f"{self._name}: {self._answer()}"])
        except InputError as error:
            cure = without_flags(str(error)).rpartition("': ")[2]
            self.error.setText(cure[0].upper() + cure[1:])
            self.error.show()
        else:
            self.accept()


def _chooser(names: Sequence[str], current: str) -> QComboBox:
    chooser = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
    chooser.addItems(list(names))
    if completer := chooser.completer():
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
    chooser.setCurrentIndex(chooser.findText(current))
    chooser.setCurrentText(current)
    return chooser


class OptionDialog(_HoldingDialog):
    def __init__(self, session: Session, parent: QWidget, place: int, name: str) -> None:
        super().__init__(session, parent, place, name)
        likely = likely_option(self._names, place, self._desk.market)
        self.series = _chooser(self._desk.market.names, likely["factor"])
        self.right, self.style_choice = QComboBox(), QComboBox()
        self.right.addItems(["Call", "Put"])
        self.right.setCurrentIndex(self.right.findText(likely["type"].capitalize()))
        self.style_choice.addItems(["American", "European"])
        self.style_choice.setCurrentText(likely["style"].capitalize())
        self.strike, self.multiplier = QLineEdit(likely["strike"]), QLineEdit(likely["multiplier"])
        self.expiry = QLineEdit(likely["expiry"], placeholderText="Such as 2027-03-19")
        fields = {
            "&Underlying": self.series,
            "Call or &put": self.right,
            "&Strike": self.strike,
            "&Expiry": self.expiry,
        }
        self._lay_out(
            "This is an option",
            "Check what is filled in: it is taken from the row's name and amounts. The file's price is its premium.",
            {**fields, "&Multiplier": self.multiplier, "E&xercise": self.style_choice},
        )
        (self.expiry if likely["factor"] and likely["type"] and likely["strike"] else self.series).setFocus()

    def _answer(self) -> str:
        typed = {"underlying": self.series.currentText(), "type": self.right.currentText()}
        typed |= {"strike": self.strike.text(), "expiry": self.expiry.text(), "multiplier": self.multiplier.text()}
        if blank := next((term for term, text in typed.items() if not text.strip()), None):
            raise InputError("Say whether it is a call or a put." if blank == "type" else f"Give its {blank}.")
        right = typed.pop("type").lower()
        terms = (f"{term}={text.strip()}" for term, text in typed.items())
        return ", ".join([right, *terms, f"style={self.style_choice.currentText().lower()}"])


class FutureDialog(_HoldingDialog):
    def __init__(self, session: Session, parent: QWidget, place: int, name: str) -> None:
        super().__init__(session, parent, place, name)
        likely = likely_option(self._names, place, self._desk.market)
        self.series = _chooser(self._desk.market.names, likely["factor"])
        self.multiplier = QLineEdit(likely["multiplier"])
        advice = "The file's value is taken as its notional, and is then compared with ours."
        self._lay_out("This is a future", advice, {"&Series": self.series, "&Multiplier": self.multiplier})

    def _answer(self) -> str:
        if not (self.series.currentText().strip() and self.multiplier.text().strip()):
            raise InputError("Give its series and its multiplier.")
        return f"type=future, series={self.series.currentText()}, multiplier={self.multiplier.text()}"


class SeriesDialog(_HoldingDialog):
    def __init__(self, session: Session, parent: QWidget, place: int, name: str) -> None:
        super().__init__(session, parent, place, name)
        market, kind = self._desk.market, self._names.cell(place, "type").lower()
        factor = self._names.cell(place, "factor")
        self._choices = list(curves(market)) if kind in CURVE_TYPES else list(market.names)
        self._choices += [NO_SERIES] * (kind in HELD_OUTRIGHT and market.find(factor) is not None)
        likely = (
            likely_series([factor], market, self._desk.portfolio).get(factor, "") if market.find(factor) is None else ""
        )
        self.series = _chooser(self._choices, likely if likely in self._choices else "")
        self.currency = QLineEdit(self._names.cell(place, "currency"), placeholderText="The base currency")
        advice = "The choice is for this holding alone." + " What is filled in is a guess." * bool(likely)
        self._lay_out("Choose its series", advice, {"&Series": self.series, "&Priced in": self.currency})

    def _answer(self) -> str:
        series = self._desk.market.proper_name(typed := self.series.currentText()) or typed
        if series not in self._choices:
            raise InputError("Choose a series from the list.")
        if series == NO_SERIES:  # Any name that the market lacks.
            series = self._name if self._desk.market.find(self._name) is None else f"{self._name} (no series)"
        currency = self.currency.text().strip().upper()
        changed = currency not in ("", self._names.cell(self._place, "currency"))
        return f"series={series}" + f", currency={currency}" * changed
