"""What the chosen series is, as drop-downs that let the user say otherwise."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QWidget

from engine.market.changes import CHANGE_KINDS
from engine.market.currencies import CURRENCIES, pair_of
from engine.market.market import Market
from engine.market.meaning import DECIMAL_OF, meaning_of
from engine.market.traits import AUTOMATIC, CALENDARS, CLASSES, UNITS
from gui.widgets.basics import column, label, row, tooltip

LOTS = {str(size): f"Each price in the file is for {size:,}" for size in (1, 10, 100, 1_000, 10_000)}
TRAITS: dict[str, tuple[str, str, Mapping[str, str]]] = {
    "class": ("Class", "A shock to a class moves all of its series.", CLASSES),
    "unit": ("Unit", "How its numbers are printed, and so what a basis point is.", UNITS),
    "currency": ("Currency", "That of positions on it that name none.", dict.fromkeys(sorted(CURRENCIES), "")),
    "calendar": ("Calendar", "Weekends count only in a book whose series all trade every day.", CALENDARS),
    "changes": ("Changes", "How its daily moves are measured.", dict.fromkeys(CHANGE_KINDS, "")),
    "per": ("Quoted per", "A rate for 100 yen is divided by 100.", LOTS),
}
ORIGINS = {"file": "{} (file)", "guess": "{} (guess)", "user": "Automatic"}


class TraitsBar(QWidget):
    said = Signal(str)  # Such as "unit=bp".

    def __init__(self) -> None:
        super().__init__()
        self.boxes: dict[str, QComboBox] = {}
        fields = []
        for trait, (title, help, choices) in TRAITS.items():
            box = self.boxes[trait] = QComboBox()
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setAccessibleName(title)
            box.setToolTip(tooltip(f"{help} A choice applies to every series that is selected."))
            box.addItem("", AUTOMATIC)
            for choice, meaning in choices.items():
                box.addItem(choice, choice)
                box.setItemData(box.count() - 1, tooltip(meaning), Qt.ItemDataRole.ToolTipRole)
            box.activated.connect(partial(self._choose, trait))
            fields.append(column(label(title, "note"), box, gap=2))
        row(*fields, on=self, gap=6)

    def show_series(self, market: Market, name: str) -> None:
        info, meaning = market.series[market.column(name)], meaning_of(market, name)
        traits = meaning.traits | {"per": str(info.said.per or info.filed.per or 1)}
        origins = {**meaning.origins, "per": "user" if info.said.per else "file" if info.filed.per else ""}
        if info.content in ("log", "simple"):
            traits["unit"] = next((unit for unit, scale in DECIMAL_OF.items() if scale == info.scale), None)
        for trait, box in self.boxes.items():
            origin = origins.get(trait, "")
            box.setItemText(0, ORIGINS.get(origin, "{}").format(traits[trait] or "Not stated"))
            if origin == "user" and box.findData(traits[trait]) < 0:
                box.addItem(str(traits[trait]), traits[trait])
            box.setCurrentIndex(box.findData(traits[trait]) if origin == "user" else 0)
        self.boxes["currency"].setEnabled(pair_of(info) is None)
        self.boxes["per"].setEnabled(info.content == "levels")

    def _choose(self, trait: str, index: int) -> None:
        self.said.emit(f"{trait}={self.boxes[trait].itemData(index)}")
