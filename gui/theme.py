"""The light and the dark look. Widgets ask for a style by their `role` property, which resources/style.qss lists."""

from dataclasses import asdict, dataclass
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from engine.core.shipped import resource_path


@dataclass(frozen=True)
class Colours:
    page: str
    card: str
    stripe: str
    line: str
    edge: str  # Of controls.
    text: str
    muted: str
    accent: str
    on_accent: str
    selected: str
    bar: str
    good: str
    good_fill: str
    caution: str
    caution_fill: str
    bad: str
    bad_fill: str


LIGHT = Colours(
    page="#f3f5f8", card="#ffffff", stripe="#f8f9fb", line="#e0e4ea", edge="#c3cad4", text="#1b2430", muted="#5c6878",
    accent="#0b62a8", on_accent="#ffffff", selected="#dcebf8", bar="#12263f",
    good="#17693f", good_fill="#e5f5ec", caution="#855000", caution_fill="#fdf4df", bad="#b3261e", bad_fill="#fdeceb",
)  # fmt: skip
DARK = Colours(
    page="#15191f", card="#1e232b", stripe="#232932", line="#303845", edge="#475263", text="#e4e9f0", muted="#9ba8b9",
    accent="#5fb2ee", on_accent="#0b1622", selected="#24405a", bar="#0c1522",
    good="#6fd6a2", good_fill="#183026", caution="#f2c063", caution_fill="#342b17", bad="#ff918c", bad_fill="#3a2022",
)  # fmt: skip


def is_dark() -> bool:
    return QApplication.palette().color(QPalette.ColorRole.Window).lightness() < 128


def colours() -> Colours:
    """For widgets that paint themselves. They get a StyleChange event when the theme changes."""
    return DARK if is_dark() else LIGHT


def icon(name: str) -> QIcon:
    return QIcon(str(resource_path("icons", f"{name}.svg")))


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        if widget.testAttribute(Qt.WidgetAttribute.WA_WState_Polished):
            widget.style().unpolish(widget)
            widget.style().polish(widget)


def apply_theme(choice: str = "system") -> None:
    """`choice` is "system", "light" or "dark"."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    system_is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    chosen = DARK if choice == "dark" or (choice == "system" and system_is_dark) else LIGHT
    if not application.styleSheet():
        application.setStyle("Fusion")
    elif chosen is colours():
        return
    application.setStyleSheet("")  # Replacing one sheet directly restyles each widget again for every ancestor.
    application.setPalette(_palette(chosen))
    points = application.font().pointSizeF()
    factors = {"large": 1.17, "title": 1.5, "glance": 2.0, "huge": 2.6}
    sizes = {name: f"{points * factor:.1f}pt" for name, factor in factors.items()}
    template = Template(resource_path("style.qss").read_text(encoding="utf-8"))
    application.setStyleSheet(template.substitute(asdict(chosen) | sizes, icons=resource_path("icons").as_posix()))


def _palette(chosen: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(chosen.card), QColor(chosen.page))
    inks = (role.WindowText, role.Text, role.ButtonText, role.HighlightedText, role.ToolTipText)
    for colour, roles in (
        (chosen.card, (role.Base, role.ToolTipBase)),
        (chosen.stripe, (role.AlternateBase,)),
        (chosen.text, inks),
        (chosen.muted, (role.PlaceholderText,)),
        (chosen.selected, (role.Highlight,)),
        (chosen.accent, (role.Link, role.LinkVisited, role.Accent)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in inks:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(chosen.muted))
    return palette
