"""Headings and paragraphs."""

from engine.documents.document import Text
from engine.documents.drawing.shapes import ACCENT, FAINT_INK, INK, Box, Label, filled, rule
from engine.documents.drawing.type import wrapped
from engine.documents.palette import colour
from engine.documents.pdf.pages import BODY, Flow

LEADING = 1.32
SUBHEADING_SIZE = 9.5


def title(flow: Flow, text: str) -> None:
    flow.bookmark(text, 0)
    _lines(flow, text, 19.0, ACCENT, bold=True)
    flow.add(rule(BODY.left, flow.y + 2, BODY.right, flow.y + 2, ACCENT, 1.4))
    flow.y += 14


def heading(flow: Flow, text: str) -> None:
    flow.y += 8 * (flow.y > BODY.top)
    flow.bookmark(text, 1)
    _lines(flow, text, 13.0, ACCENT, bold=True)
    flow.add(rule(BODY.left, flow.y + 1, BODY.right, flow.y + 1))
    flow.y += 9


def subheading_height(text: str) -> float:
    return len(wrapped(text, BODY.width, SUBHEADING_SIZE, bold=True)) * LEADING * SUBHEADING_SIZE + 3 if text else 0.0


def subheading(flow: Flow, text: str, indent: float = 0.0) -> None:
    if text:
        flow.need(subheading_height(text) + 20)
        _lines(flow, text, SUBHEADING_SIZE, INK, bold=True, indent=indent)
        flow.y += 3


def note(flow: Flow, text: str) -> None:
    if text:
        flow.y += 3
        _lines(flow, text, 7.5, FAINT_INK)


def paragraph(flow: Flow, block: Text) -> None:
    if block.tone == "headline":
        _lines(flow, block.text, 12.0, INK, bold=True)
    elif block.tone == "note":
        _lines(flow, block.text, 8.0, FAINT_INK)
    else:
        _lines(flow, block.text, 9.0, INK, bar="" if block.tone == "plain" else colour(block.tone))


def _lines(
    flow: Flow, text: str, size: float, ink: str, bold: bool = False, bar: str = "", indent: float = 0.0
) -> None:
    indent += 9.0 * bool(bar)
    lines = wrapped(text, BODY.width - indent, size, bold)
    flow.need(min(len(lines), 3) * LEADING * size)
    for line in lines:
        flow.need(LEADING * size)
        if bar:
            flow.add(filled(Box(BODY.left, flow.y, 2.5, LEADING * size + 0.3), bar))
        flow.add(Label(BODY.left + indent, flow.y + size, line, size, ink, bold=bold))
        flow.y += LEADING * size
