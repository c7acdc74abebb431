"""A4 pages that fill from the top, and their painting as a PDF."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from PIL import Image
from reportlab.lib.pagesizes import A4
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from engine.core.arrays import Floats
from engine.core.progress import Progress
from engine.core.version import VERSION
from engine.documents.drawing.shapes import DASHES, Area, Box, Clipped, Dots, Label, Line, Picture, Shape
from engine.documents.drawing.type import REGULAR, font, runs, start_of

PAGE_WIDTH, PAGE_HEIGHT = A4
BODY = Box(46.0, 54.0, PAGE_WIDTH - 92.0, PAGE_HEIGHT - 108.0)
PICTURE_PIXELS = 1200  # Readers blur a small picture when they enlarge it.


@dataclass(frozen=True)
class Bookmark:
    title: str
    level: int
    top: float


@dataclass
class Page:
    heading: str
    shapes: list[Shape] = field(default_factory=list)
    bookmarks: list[Bookmark] = field(default_factory=list)


class Flow:
    """The pages so far, and how far down the last is filled."""

    def __init__(self) -> None:
        self.pages: list[Page] = []
        self.y = BODY.top

    @property
    def room(self) -> float:
        return BODY.bottom - self.y

    def new_page(self, heading: str | None = None) -> None:
        self.pages.append(Page(self.pages[-1].heading if heading is None else heading))
        self.y = BODY.top

    def need(self, height: float) -> None:
        """Turns the page unless `height` fits, or would not fit on a fresh one either."""
        if height > self.room and self.y > BODY.top:
            self.new_page()

    def add(self, *shapes: Shape) -> None:
        self.pages[-1].shapes.extend(shapes)

    def bookmark(self, title: str, level: int) -> None:
        self.pages[-1].bookmarks.append(Bookmark(title, level, self.y))


def labels_in(shapes: Sequence[Shape]) -> Iterator[Label]:
    return (shape for shape in shapes if isinstance(shape, Label))


def painted(pages: Sequence[Page], title: str, progress: Progress) -> bytes:
    buffer = io.BytesIO()
    canvas = Canvas(buffer, A4, invariant=True, pageCompression=True, initialFontName=font(REGULAR).fontName, lang="en")
    canvas.setTitle(title)
    canvas.setAuthor("")
    canvas.setSubject("")
    canvas.setCreator(f"Fractile {VERSION}")
    for number, page in enumerate(pages):
        progress(number / len(pages), "Writing the PDF")
        canvas.setLineJoin(1)
        for index, bookmark in enumerate(page.bookmarks):
            canvas.bookmarkHorizontal(f"{number}.{index}", 0, PAGE_HEIGHT - bookmark.top + 10)
            canvas.addOutlineEntry(bookmark.title, f"{number}.{index}", bookmark.level)
        for shape in page.shapes:
            _paint(canvas, shape)
        canvas.showPage()
    canvas.save()
    return buffer.getvalue()


def _paint(canvas: Canvas, shape: Shape) -> None:
    if isinstance(shape, Label):
        _write(canvas, shape)
        return
    canvas.saveState()
    match shape:
        case Line(points, colour, width, dashed):
            canvas.setStrokeColor(colour)
            canvas.addLiteral(f"{width} w {f'[{DASHES[0]} {DASHES[1]}] 0 d' * dashed} {_path(points)} S")
        case Area(points, colour, opacity):
            canvas.setFillColor(colour, opacity)
            canvas.addLiteral(f"{_path(points)} f")
        case Dots(points, colour, radius):
            # A stroke of no length with round ends is a dot, in a tenth of the bytes of a circle.
            canvas.setStrokeColor(colour)
            strokes = (f"{x:.2f} {PAGE_HEIGHT - y:.2f} m {x + 0.01:.2f} {PAGE_HEIGHT - y:.2f} l S" for x, y in points)
            canvas.addLiteral(f"{2 * radius} w 1 J " + "\n".join(strokes))
        case Picture(box, pixels):
            zoom = max(PICTURE_PIXELS // max(pixels.shape), 1)
            picture = ImageReader(Image.fromarray(pixels.repeat(zoom, axis=0).repeat(zoom, axis=1)))
            canvas.drawImage(picture, box.left, PAGE_HEIGHT - box.bottom, box.width, box.height)
        case Clipped(box, shapes):
            canvas.addLiteral(f"{box.left:.2f} {PAGE_HEIGHT - box.bottom:.2f} {box.width:.2f} {box.height:.2f} re W n")
            for inner in shapes:
                _paint(canvas, inner)
    canvas.restoreState()


def _path(points: Floats) -> str:
    return "\n".join(f"{x:.2f} {PAGE_HEIGHT - y:.2f} {'l' if i else 'm'}" for i, (x, y) in enumerate(points.tolist()))


def _write(canvas: Canvas, label: Label) -> None:
    text = canvas.beginText()
    if label.upright:
        text.setTextTransform(0, 1, -1, 0, label.x, PAGE_HEIGHT - label.y - start_of(label))
    else:
        text.setTextOrigin(label.x - start_of(label), PAGE_HEIGHT - label.y)
    text.setFillColor(label.colour)
    for file, run in runs(label.text, label.bold):
        text.setFont(font(file).fontName, label.size)
        text.textOut(run)
    canvas.drawText(text)
