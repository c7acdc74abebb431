"""Measures and breaks text in the bundled fonts, taking each character from the first font that has it."""

import re
import unicodedata
from functools import cache, lru_cache
from itertools import groupby

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from engine.core.shipped import resource_path
from engine.documents.drawing.shapes import Label

REGULAR, BOLD, EAST_ASIAN = "DejaVuSansCondensed.ttf", "DejaVuSansCondensed-Bold.ttf", "wqy-microhei.ttc"
RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff]")
LAST_PLAIN_CODE = 0xFFFF  # The PDF library cannot map characters beyond it back to text.


@cache
def font(file: str) -> TTFont:
    """Loaded when first wanted: the East Asian one is large."""
    loaded = TTFont(file, str(resource_path("fonts", file)))
    pdfmetrics.registerFont(loaded)
    return loaded


@cache
def font_for(character: str, bold: bool = False) -> str | None:
    files = (BOLD, REGULAR, EAST_ASIAN) if bold else (REGULAR, EAST_ASIAN)
    code = ord(character)
    return next((f for f in files if code <= LAST_PLAIN_CODE and font(f).face.charToGlyph.get(code)), None)


def lacking(text: str) -> set[str]:
    return set() if text.isascii() else {c for c in _tidied(text) if font_for(c) is None}


@lru_cache(maxsize=8192)
def runs(text: str, bold: bool = False) -> tuple[tuple[str, str], ...]:
    """Font and text from left to right. A character that no font has is spelt as its code, so none goes missing."""
    if text.isascii() and text.isprintable():
        return ((BOLD if bold else REGULAR, text),)
    text = _tidied(text)
    if RIGHT_TO_LEFT.search(text):
        from arabic_reshaper import reshape
        from bidi import get_display

        text = str(get_display(reshape(text)))
    spelt = "".join(c if font_for(c) else f"[U+{ord(c):04X}]" for c in text)
    return tuple((file or REGULAR, "".join(run)) for file, run in groupby(spelt, lambda c: font_for(c, bold)))


def width_of(text: str, size: float, bold: bool = False) -> float:
    return sum(font(file).stringWidth(run, size) for file, run in runs(text, bold))


def start_of(label: Label) -> float:
    """How far before its anchor a label begins."""
    share = {"start": 0.0, "middle": 0.5, "end": 1.0}[label.anchor]
    return share and share * width_of(label.text, label.size, label.bold)


def wrapped(text: str, room: float, size: float, bold: bool = False) -> list[str]:
    if "\n" not in text and width_of(text, size, bold) <= room:
        return [text]
    lines = []
    for paragraph in text.splitlines():
        line = ""
        for word in paragraph.split(" "):
            if line and width_of(f"{line} {word}", size, bold) <= room:
                line += f" {word}"
                continue
            lines += [line] if line else []
            while (count := _fitting(word, room, size, bold)) < len(word):
                lines.append(word[:count])
                word = word[count:]
            line = word
        lines.append(line)
    return lines or [""]


def shortened(text: str, room: float, size: float) -> str:
    if width_of(text, size) <= room:
        return text
    return text[: _fitting(text, room - width_of("…", size), size, False)].rstrip() + "…"


def _fitting(text: str, room: float, size: float, bold: bool) -> int:
    """How many characters fit; at least one."""
    used = 0.0
    for count, character in enumerate(text):
        used += width_of(character, size, bold)
        if used > room + 1e-6:
            return max(count, 1)
    return len(text)


def _tidied(text: str) -> str:
    return "".join(" " if unicodedata.category(c) == "Cc" else c for c in unicodedata.normalize("NFC", text))
