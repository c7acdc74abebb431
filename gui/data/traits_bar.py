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
WIDTHS = {"class": 13, "unit": 11, "currency": 9, "calendar": 12, "changes": 12, "per": 9}  # In proportion.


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
        line = row(*fields, on=self, gap=6)
        for place, trait in enumerate(TRAITS):
            line.setStretch(place, WIDTHS[trait])

    def show_series(self, market: Market, name: str) -> None:
        info, meaning = market.series[market.column(name)], meaning_of(market, name)
        traits = meaning.traits | {"per": str(info.said.per or info.filed.per or 1)}
        if info.content in ("log", "simple"):
            traits["unit"] = next((unit for unit, scale in DECIMAL_OF.items() if scale == info.scale), None)
        for trait, box in self.boxes.items():
            value, guessed = traits[trait], meaning.guessed(trait)
            box.setItemText(0, f"{value}?" if guessed else "Automatic" if value else "—")
            if value and box.findData(value) < 0:
                box.addItem(value, value)
            box.setCurrentIndex(box.findData(value) if value and not guessed else 0)
        self.boxes["currency"].setEnabled(pair_of(info) is None)
        self.boxes["per"].setEnabled(info.content == "levels")

    def _choose(self, trait: str, index: int) -> None:
        self.said.emit(f"{trait}={self.boxes[trait].itemData(index)}")
