"""The decisions about one file, each showing what was worked out until the user overrides it."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QWidget

from engine.core.settings import Options, Setting
from engine.files.decisions import AUTOMATIC, EVERY_SHEET, Reading
from engine.files.preview import Preview
from gui.theme import set_role
from gui.widgets.basics import label, tooltip
from gui.widgets.fields import ChoiceField, Field, TextField, make_field

# The kinds of file that a decision bears on, where it is not all of them.
ONLY_FOR = {
    **dict.fromkeys(("layout", "content", "series_name"), ("market",)),
    **dict.fromkeys(("date_system", "duplicate_dates"), ("market", "ledger")),
    "units": ("market", "risk table"),
    "volatility_period": ("risk table",),
}


class DecisionsForm(QWidget):
    decided = Signal(str, str)  # A key of Reading, and its text.

    def __init__(self) -> None:
        super().__init__()
        self._sheets: Sequence[str] = ()
        self.fields: dict[str, Field] = {}
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 6, 0)
        self._form.setVerticalSpacing(5)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for setting in Reading.settings():
            field = self.fields[setting.name] = self._field(setting)
            field.edited.connect(lambda text, key=setting.key: self.decided.emit(key, text))
            field.setToolTip(tooltip(setting.help))
            field.setAccessibleName(setting.title)
            self._form.addRow(label(setting.title, "note", help=setting.help), field)

    def _field(self, setting: Setting) -> Field:
        if setting.name != "sheet":
            return make_field(setting, tuple)
        every = {EVERY_SHEET: "Join every sheet"}
        return ChoiceField(replace(setting, choices={}), lambda _: dict.fromkeys(self._sheets, "") | every)

    def commit(self) -> None:
        for field in self.fields.values():
            if isinstance(field, TextField):
                field.commit()

    def show_decisions(self, decisions: Options, preview: Preview, sheets: Sequence[str]) -> None:
        self._sheets = sheets
        found = preview.scan.decisions() if preview.scan else {}
        for setting in Reading.settings():
            field, given = self.fields[setting.name], decisions.get(setting.key, "")
            field.show_text(given)
            automatic = f"Auto: {found[setting.name]}" if setting.name in found and not given else AUTOMATIC
            if isinstance(field, TextField):
                field.setPlaceholderText(automatic)
            elif isinstance(field, ChoiceField) and setting.default is None:
                field.setItemText(0, automatic)
            set_role(field, "invalid" if preview.error and preview.error.option == setting.key else "")
            in_play = bool(given or setting.name in found or (preview.error and preview.error.option == setting.key))
            of_text = {"encoding": not sheets, "separator": not sheets}
            useful = {"sheet": len(sheets) > 1, "fractions": in_play, **of_text}.get(setting.name, True)
            self._form.setRowVisible(field, useful and preview.kind in ONLY_FOR.get(setting.name, (preview.kind,)))
