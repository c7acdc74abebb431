"""What the window shows before anything is open."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QWidget

from gui.session import Session
from gui.shell.project_files import ProjectFiles, recent_projects
from gui.theme import icon
from gui.widgets.basics import STRETCH, button, column, frame, label, row

WIDTH = 860
SHOWN_RECENT = 5


class Welcome(QWidget):
    def __init__(self, session: Session, files: ProjectFiles) -> None:
        super().__init__()
        self.demo_button = button("Open the demo", files.open_demo, "primary")
        self.import_button = button("Import my files…", lambda: session.import_requested.emit(""))
        choices = row(
            _choice("See it at work", "A currency desk with options, on the ECB's reference rates.", self.demo_button),
            _choice(
                "Use your own data", "Prices and positions in CSV or Excel files, just as they are.", self.import_button
            ),
            _choice(
                "Carry on",
                "A saved project holds its data, settings, closed days and runs.",
                button("Open a project…", files.open),
                button(
                    "Review…", partial(files.open, review=True), "link", help="Open it so that it cannot be changed"
                ),
            ),
            gap=12,
        )
        logo = label()
        logo.setPixmap(icon("fractile").pixmap(64, 64))
        titles = column(
            label("Fractile", "hero"),
            label("Value at risk for fat-tailed markets, and the backtest to check it", "note"),
            gap=0,
        )
        hint = label("You can also drop files anywhere on this window. Nothing leaves this computer.", "note")
        body = QWidget()
        body.setFixedWidth(WIDTH)
        layout = column(row(logo, titles, STRETCH, gap=16), choices, on=body, gap=22)
        layout.addLayout(row(hint, STRETCH, button("Start with an empty project", files.new, "link")))
        if recent := recent_projects()[:SHOWN_RECENT]:
            listing = column(label("Recent projects", "strong"), gap=2)
            for path in recent:
                folder = self.fontMetrics().elidedText(str(path.parent), Qt.TextElideMode.ElideMiddle, WIDTH // 2)
                listing.addLayout(
                    row(button(path.stem, partial(files.open, path), "link"), label(folder, "note"), STRETCH)
                )
            layout.addLayout(listing)
        column(STRETCH, row(STRETCH, body, STRETCH), STRETCH, on=self).setStretch(2, 2)


def _choice(title: str, text: str, *actions: QPushButton) -> QWidget:
    card = frame("card")
    card.setFixedWidth((WIDTH - 24) // 3)
    column(
        label(title, "heading"),
        label(text, "note", wrap=True),
        STRETCH,
        row(*actions, STRETCH),
        on=card,
        gap=8,
        margin=18,
    )
    return card
