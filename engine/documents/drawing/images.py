"""One chart as an SVG or a PNG file."""

import base64
import io
from collections.abc import Iterator, Sequence
from html import escape

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from engine.core.arrays import Floats
from engine.core.shipped import resource_path
from engine.documents.document import Chart, HeatMap
from engine.documents.drawing.charts import chart_shapes, natural_height
from engine.documents.drawing.shapes import DASHES, Area, Box, Clipped, Dots, Label, Line, Picture, Shape
from engine.documents.drawing.type import font, runs, start_of

WIDTH, BORDER = 540.0, 12.0
PIXELS_PER_POINT = 3
OVERSAMPLING = 2  # Pillow does not smooth lines, so they are drawn larger and then reduced.
ZOOM = PIXELS_PER_POINT * OVERSAMPLING
SVG_FONTS = "'DejaVu Sans Condensed', Arial, sans-serif"


def svg_bytes(chart: Chart | HeatMap) -> bytes:
    shapes, width, height = _framed(chart)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}pt" height="{height:g}pt" '
        f'viewBox="0 0 {width:g} {height:g}" font-family="{SVG_FONTS}" stroke-linejoin="round">',
        '<rect width="100%" height="100%" fill="#ffffff"/>',
        *(element for shape in shapes for element in _svg(shape)),
        "</svg>\n",
    ]
    return "\n".join(lines).encode()


def png_bytes(chart: Chart | HeatMap) -> bytes:
    shapes, width, height = _framed(chart)
    image = Image.new("RGB", (round(width * ZOOM), round(height * ZOOM)), "white")
    _paint(image, shapes)
    return _png(image.reduce(OVERSAMPLING))


def _framed(chart: Chart | HeatMap) -> tuple[list[Shape], float, float]:
    box = Box(BORDER, BORDER, WIDTH, round(natural_height(chart, WIDTH)))
    return chart_shapes(chart, box), box.right + BORDER, box.bottom + BORDER


def _png(image: Image.Image) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, "PNG", dpi=(72 * PIXELS_PER_POINT,) * 2)
    return buffer.getvalue()


def _svg(shape: Shape) -> Iterator[str]:
    match shape:
        case Line(points, colour, width, dashed):
            dashes = f' stroke-dasharray="{DASHES[0]} {DASHES[1]}"' * dashed
            yield f'<polyline points="{_pairs(points)}" fill="none" stroke="{colour}" stroke-width="{width}"{dashes}/>'
        case Area(points, colour, opacity):
            yield f'<polygon points="{_pairs(points)}" fill="{colour}" fill-opacity="{opacity}"/>'
        case Dots(points, colour, radius):
            yield from (f'<circle cx="{x:.2f}" cy="{y:.2f}" r="{radius}" fill="{colour}"/>' for x, y in points)
        case Label(x, y, text, size, colour, anchor, bold, upright):
            style = ' font-weight="bold"' * bold + f' transform="rotate(-90 {x:.2f} {y:.2f})"' * upright
            text = escape("".join(c if c.isprintable() else " " for c in text))
            place = f'x="{x:.2f}" y="{y:.2f}" text-anchor="{anchor}"'
            yield f'<text {place} font-size="{size:.1f}" fill="{colour}"{style}>{text}</text>'
        case Picture(box, pixels):
            data = base64.b64encode(_png(Image.fromarray(pixels))).decode()
            style = 'preserveAspectRatio="none" style="image-rendering:pixelated"'
            yield f'<image {_extent(box)} {style} href="data:image/png;base64,{data}"/>'
        case Clipped(box, shapes):
            yield f'<clipPath id="plot"><rect {_extent(box)}/></clipPath><g clip-path="url(#plot)">'
            yield from (element for inner in shapes for element in _svg(inner))
            yield "</g>"


def _pairs(points: Floats) -> str:
    return " ".join(f"{x:.2f},{y:.2f}" for x, y in points.tolist())


def _extent(box: Box) -> str:
    return f'x="{box.left:.2f}" y="{box.top:.2f}" width="{box.width:.2f}" height="{box.height:.2f}"'


def _paint(image: Image.Image, shapes: Sequence[Shape]) -> None:
    pen = ImageDraw.Draw(image, "RGBA")
    for shape in shapes:
        match shape:
            case Line(points, colour, width, dashed):
                for stroke in _dashes(points) if dashed else [points]:
                    pen.line((stroke * ZOOM).ravel().tolist(), colour, round(width * ZOOM), "curve")
            case Area(points, colour, opacity):
                pen.polygon((points * ZOOM).ravel().tolist(), (*ImageColor.getrgb(colour), round(255 * opacity)))
            case Dots(points, colour, radius):
                for x, y in (points * ZOOM).tolist():
                    pen.circle((x, y), radius * ZOOM, colour)
            case Label():
                _write(image, shape)
            case Picture(box, pixels):
                left, top, right, bottom = _corners(box)
                picture = Image.fromarray(pixels).resize((right - left, bottom - top), Image.Resampling.NEAREST)
                image.paste(picture, (left, top))
            case Clipped(box, inner):
                layer = image.copy()
                _paint(layer, inner)
                image.paste(layer.crop(_corners(box)), _corners(box)[:2])


def _corners(box: Box) -> tuple[int, int, int, int]:
    return round(box.left * ZOOM), round(box.top * ZOOM), round(box.right * ZOOM), round(box.bottom * ZOOM)


def _dashes(points: Floats) -> Iterator[Floats]:
    points = np.clip(points, -WIDTH, 3 * WIDTH)
    travelled = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))]
    for start in np.arange(0, travelled[-1], sum(DASHES)):
        marks = np.linspace(start, start + DASHES[0], 4)
        yield np.column_stack([np.interp(marks, travelled, coordinate) for coordinate in points.T])


def _write(image: Image.Image, label: Label) -> None:
    pieces = [(file, run, font(file).stringWidth(run, label.size) * ZOOM) for file, run in runs(label.text, label.bold)]
    ascent = round(1.2 * label.size * ZOOM)
    mask = Image.new("L", (round(sum(width for _, _, width in pieces)) + ascent, round(1.4 * ascent)))
    left = 0.0
    for file, run, width in pieces:
        # The runs are already shaped and in visual order.
        face = ImageFont.truetype(resource_path("fonts", file), label.size * ZOOM, layout_engine=ImageFont.Layout.BASIC)
        ImageDraw.Draw(mask).text((left, ascent), run, 255, face, "ls")
        left += width
    x, y, start = round(label.x * ZOOM), round(label.y * ZOOM), round(start_of(label) * ZOOM)
    if label.upright:
        image.paste(label.colour, (x - ascent, y + start - mask.width), mask.rotate(90, expand=True))
    else:
        image.paste(label.colour, (x - start, y - ascent), mask)
