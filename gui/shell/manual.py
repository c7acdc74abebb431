"""The manual: the pages of docs/, shown with no browser and no network."""

import re
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QColor, QImage, QTextCursor, QTextDocument, QTextTable, QTextTableFormat
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QTextBrowser, QWidget

from engine.core.shipped import DOCS
from gui.theme import colours, set_role
from gui.widgets.basics import column, row

FIRST_PAGES = ("tour", "window")
IMAGE_WIDTH = 760


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Fractile manual")
        self.resize(1080, 660)
        paths = sorted(DOCS.glob("*.md"), key=lambda p: (FIRST_PAGES.index(p.stem) if p.stem in FIRST_PAGES else 9, p))
        self.texts = {path.stem: path.read_text(encoding="utf-8") for path in paths}
        self._names = list(self.texts)
        self.search = QLineEdit(placeholderText="Search")
        self.search.setAccessibleName("Search the manual")
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._find_next)
        self.contents = QListWidget()
        set_role(self.contents, "pages")
        self.contents.setAccessibleName("Pages of the manual")
        self.contents.setWordWrap(True)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.contents.addItems([text.partition("\n")[0].lstrip("# ") for text in self.texts.values()])
        self.contents.currentRowChanged.connect(self._show_row)
        self.browser = QTextBrowser(openLinks=False)
        self.browser.setSearchPaths([str(DOCS)])
        self.browser.anchorClicked.connect(self._follow_link)
        side = QWidget()
        side.setFixedWidth(230)
        column(self.search, self.contents, on=side, gap=8)
        row(side, self.browser, on=self, margin=10)

    @property
    def page(self) -> str:
        return self._names[self.contents.currentRow()]

    def show_page(self, name: str, heading: str = "") -> None:
        self.contents.setCurrentRow(self._names.index(name) if name in self._names else 0)
        self.show()
        self.raise_()
        self.browser.verticalScrollBar().setValue(0)
        block = self.browser.document().begin()
        while heading and block.isValid():
            if block.blockFormat().headingLevel() and anchor(block.text()) == heading:
                top = self.browser.document().documentLayout().blockBoundingRect(block).top()
                self.browser.verticalScrollBar().setValue(round(top))
                return
            block = block.next()

    def _show_row(self, index: int) -> None:
        self.browser.setMarkdown(self.texts[self._names[index]] if index >= 0 else "")
        _dress(self.browser.document(), self.devicePixelRatio())
        self.browser.moveCursor(QTextCursor.MoveOperation.Start)
        self.browser.find(self.search.text())

    def _follow_link(self, link: QUrl) -> None:
        name = Path(link.path()).stem or self.page
        if link.isRelative() and name in self.texts:
            self.show_page(name, link.fragment())

    def _filter(self, wanted: str) -> None:
        found = [wanted.casefold() in text.casefold() for text in self.texts.values()]
        for index, has_it in enumerate(found):
            self.contents.setRowHidden(index, not has_it)
        if any(found) and not found[self.contents.currentRow()]:
            self.contents.setCurrentRow(found.index(True))
        self.browser.moveCursor(QTextCursor.MoveOperation.Start)
        self.browser.find(wanted)

    def _find_next(self) -> None:
        if not self.browser.find(self.search.text()):
            self._filter(self.search.text())


def anchor(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _dress(document: QTextDocument, pixel_ratio: float) -> None:
    """Qt's own rendering of Markdown is cramped, and shows pictures at their full size."""
    document.setDocumentMargin(22)
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            style = frame.format()
            style.setBorderCollapse(True)
            style.setBorder(1)
            style.setBorderStyle(QTextTableFormat.BorderStyle.BorderStyle_Solid)
            style.setBorderBrush(QColor(colours().line))
            style.setCellPadding(5)
            frame.setFormat(style)
    block = document.begin()
    while block.isValid():
        cursor, spacing = QTextCursor(block), block.blockFormat()
        spacing.setNonBreakableLines(False)
        if spacing.headingLevel():
            spacing.setTopMargin(18)
            spacing.setBottomMargin(6)
        elif spacing.hasProperty(spacing.Property.BlockCodeFence):
            spacing.setBackground(QColor(colours().page))
        cursor.setBlockFormat(spacing)
        cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, QTextCursor.MoveMode.KeepAnchor)
        if cursor.charFormat().isImageFormat():
            image = cursor.charFormat().toImageFormat()
            picture = QImage(str(DOCS / image.name()))
            image.setWidth(min(IMAGE_WIDTH, picture.width()))
            # Qt's own shrinking drops pixels, which makes the text in a screenshot unreadable.
            smooth = picture.scaledToWidth(
                round(image.width() * pixel_ratio), Qt.TransformationMode.SmoothTransformation
            )
            document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(image.name()), smooth)
            cursor.setCharFormat(image)
        block = block.next()
