"""Native charts, which read their numbers from a sheet of their own."""

import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
from openpyxl.chart import BarChart, LineChart, ScatterChart
from openpyxl.chart.data_source import AxDataSource, NumDataSource, NumRef, StrRef
from openpyxl.chart.error_bar import ErrorBars
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import Series, SeriesLabel, XYSeries
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties, RegularTextRun
from openpyxl.utils import get_column_letter, quote_sheetname

from engine.documents.document import Axis, Chart, Column, Curve, Format
from engine.documents.drawing.charts import has_legend
from engine.documents.drawing.curves import DENSE
from engine.documents.drawing.scales import Scale, round_values, scales_of
from engine.documents.drawing.shapes import GRID, INK, RULE
from engine.documents.excel.cells import number_format, safe_text
from engine.documents.excel.sheets import Figure, Grid
from engine.documents.formats import decimals_for
from engine.documents.palette import curve_colours, marker_colours

MOST_SERIES = 255  # Excel's limit.
ROWS = 23
UNITS_PER_POINT = 12_700
EXCEL_DAY_OF_1970 = 25_569
FIRST_DATA_ROW = 3  # Under a title and the header.


class ChartData:
    """The columns that one document's charts refer to."""

    def __init__(self, sheet_name: str) -> None:
        self.sheet_name = sheet_name
        self.columns: list[Column] = []
        self._values: list[list[Any]] = []

    def add(self, title: str, format: Format, values: Any) -> str:
        """Returns the reference to them."""
        cells = [None if isinstance(v, float) and not math.isfinite(v) else v for v in np.asarray(values).tolist()]
        self.columns.append(Column(title, format))
        self._values.append(cells)
        letter, last = get_column_letter(len(self.columns)), FIRST_DATA_ROW + max(len(cells), 1) - 1
        return f"{quote_sheetname(self.sheet_name)}!${letter}${FIRST_DATA_ROW}:${letter}${last}"

    def grid(self) -> Grid:
        return Grid(self.columns, list(zip_longest(*self._values)))


def figure(chart: Chart, data: ChartData) -> Figure:
    x, y = scales_of(chart, margin=0)
    native = _by_category(chart, x, data) if x.categories else _scatter(chart, x, y, data)
    native.title = _title(chart.title, 11)
    native.roundedCorners = False
    native.display_blanks = "gap"
    native.graphical_properties = GraphicalProperties(ln=LineProperties(solidFill=GRID[1:]))
    if has_legend(chart) or chart.markers:
        native.legend.position, native.legend.txPr = "b", _small_type()
    else:
        native.legend = None
    for axis, scale in ((native.x_axis, x), (native.y_axis, y)):
        _dress(axis, scale)
    return Figure(native, max(ROWS, min(len(x.categories) + 6, 45)))


def _by_category(chart: Chart, x: Scale, data: ChartData) -> Any:
    bars, lines = BarChart(gapWidth=60, varyColors=False), LineChart(varyColors=False)
    names = AxDataSource(strRef=StrRef(data.add(chart.x.title or chart.title, "text", x.categories)))
    for curve, colour in list(zip(chart.curves, curve_colours(chart), strict=True))[:MOST_SERIES]:
        places = [x.categories.index(str(name)) for name in curve.x]
        values = np.full((3, len(x.categories)), np.nan)
        values[:, places] = [curve.y, *(curve.band or (curve.y, curve.y))]
        series = Series(tx=_label(curve.name), cat=names, val=_numbers(data, curve.name, chart.y, values[0]))
        if curve.band:
            series.errBars = _error_bars(data, curve.name, chart.y, *values)
        if curve.style == "bars":
            series.graphicalProperties, series.invertIfNegative = GraphicalProperties(solidFill=colour[1:]), False
            if series.errBars:
                series.errBars.errDir = None  # Excel gives the error bars of a bar chart no direction.
            bars.series.append(series)
        else:
            lines.series.append(_drawn(series, curve, colour))
    for marker, colour in zip(chart.markers, marker_colours(chart), strict=True):
        if not marker.vertical:
            level = Curve(marker.name, np.empty(0), np.full(len(x.categories), marker.at), "dashed")
            series = Series(tx=_label(marker.name), cat=names, val=_numbers(data, marker.name, chart.y, level.y))
            lines.series.append(_drawn(series, level, colour))
    for index, series in enumerate([*bars.series, *lines.series]):
        series.order = index
    if bars.series and lines.series:
        bars += lines
    elif bars.series and sum(map(len, x.categories)) > 90:
        bars.type, bars.x_axis.scaling.orientation, bars.y_axis.crosses = "bar", "maxMin", "autoZero"
    return bars if bars.series else lines


def _scatter(chart: Chart, x: Scale, y: Scale, data: ChartData) -> Any:
    native = ScatterChart(scatterStyle="lineMarker", varyColors=False)
    drawn = list(zip(chart.curves, curve_colours(chart), strict=True))
    for marker, colour in zip(chart.markers, marker_colours(chart), strict=True):
        at, across = np.array([marker.at] * 2), _ends(y if marker.vertical else x)
        along, up = (at, across) if marker.vertical else (across, at)
        drawn.append((Curve(marker.name, along, up, "dashed"), colour))
    for curve, colour in drawn[:MOST_SERIES]:
        along, up = curve.x, curve.y
        if curve.style == "histogram":
            along, up = np.repeat(along, 2)[1:-1], np.repeat(up, 2)
        if chart.x.format == "date":
            along = np.asarray(along).astype("datetime64[D]")
        series = XYSeries(
            tx=_label(curve.name),
            xVal=AxDataSource(NumRef(data.add(f"{curve.name}: {chart.x.title or 'x'}", chart.x.format, along))),
            yVal=_numbers(data, curve.name, chart.y, up),
        )
        if curve.style == "bars":
            # Excel has no bars on a true number axis. An error bar from each point down to zero is one.
            line = GraphicalProperties(ln=_line(colour, min(max(280 / max(len(up), 1), 0.75), 14)))
            series.errBars = ErrorBars("y", "minus", "percentage", True, val=100, spPr=line)
        elif curve.band and curve.style != "histogram":
            series.errBars = _error_bars(data, curve.name, chart.y, up, *curve.band)
        native.series.append(_drawn(series, curve, colour))
    return native


def _ends(scale: Scale) -> Any:
    ends = np.array([scale.low, scale.high])
    if scale.axis.format == "date":
        return ends.round().astype(int).astype("datetime64[D]")
    return 10**ends if scale.axis.log else ends


def _numbers(data: ChartData, name: str, axis: Axis, values: Any) -> NumDataSource:
    shown = np.where(np.asarray(values) > 0, values, np.nan) if axis.log else values
    return NumDataSource(NumRef(data.add(name, axis.format, shown)))


def _error_bars(data: ChartData, name: str, axis: Axis, middle: Any, low: Any, high: Any) -> ErrorBars:
    above, below = (
        _numbers(data, f"{name}: above", axis, high - middle),
        _numbers(data, f"{name}: below", axis, middle - low),
    )
    return ErrorBars("y", "both", "cust", True, above, below, spPr=GraphicalProperties(ln=_line(RULE, 0.75)))


def _drawn(series: Any, curve: Curve, colour: str) -> Any:
    series.smooth = False
    joined = curve.style in ("line", "dashed", "histogram")
    line = _line(colour, 0.75 if len(curve.y) > DENSE else 1.5, curve.style == "dashed")
    series.graphicalProperties = GraphicalProperties(ln=line if joined else LineProperties(noFill=True))
    series.marker = Marker(_symbol(curve), size=7 if curve.style == "crosses" else 2 if len(curve.y) > DENSE else 5)
    series.marker.graphicalProperties = GraphicalProperties(solidFill=colour[1:], ln=_line(colour, 0.75))
    return series


def _symbol(curve: Curve) -> str:
    return {"points": "circle", "crosses": "diamond", "bars": "dash"}.get(curve.style, "none")


def _line(colour: str, width: float, dashed: bool = False) -> LineProperties:
    return LineProperties(
        solidFill=colour[1:], w=round(width * UNITS_PER_POINT), prstDash="dash" if dashed else "solid"
    )


def _label(name: str) -> SeriesLabel:
    return SeriesLabel(v=safe_text(name))


def _title(text: str, size: int) -> Title | None:
    look = CharacterProperties(sz=100 * size, b=size > 9, solidFill=INK[1:])
    paragraph = Paragraph(ParagraphProperties(defRPr=look), r=[RegularTextRun(look, safe_text(text)[:250])])
    return Title(Text(rich=RichText(p=[paragraph])), overlay=False) if text else None


def _small_type() -> RichText:
    look = CharacterProperties(sz=900, solidFill=INK[1:])
    return RichText(p=[Paragraph(ParagraphProperties(defRPr=look), endParaRPr=look, r=[])])


def _dress(axis: Any, scale: Scale) -> None:
    axis.title, axis.delete, axis.tickLblPos = _title(scale.axis.title, 9), False, "low"
    axis.graphicalProperties = GraphicalProperties(ln=_line(RULE, 0.75))
    axis.txPr = _small_type()
    if scale.categories:
        return
    axis.majorGridlines.spPr = GraphicalProperties(ln=_line(GRID, 0.5))
    shown: Sequence[float] = ()
    if scale.axis.format == "date":
        axis.scaling.min, axis.scaling.max = (round(end) + EXCEL_DAY_OF_1970 for end in (scale.low, scale.high))
        axis.majorUnit = math.ceil((scale.high - scale.low) / 6)
    elif scale.axis.log:
        axis.scaling.logBase = 10
        axis.scaling.min, axis.scaling.max = 10.0 ** math.floor(scale.low), 10.0 ** math.ceil(scale.high)
        shown = [axis.scaling.min]
    else:
        shown = round_values(scale.low, scale.high, 8, whole=scale.axis.format == "integer")
        step = axis.majorUnit = shown[1] - shown[0] if len(shown) > 1 else 1.0
        axis.scaling.min, axis.scaling.max = math.floor(scale.low / step) * step, math.ceil(scale.high / step) * step
    in_percent = 100 if scale.axis.format == "percent" else 1
    axis.number_format = number_format(scale.axis.format, decimals_for("number", [in_percent * v for v in shown]))
    if scale.axis.log and scale.low < -5:
        axis.number_format = "0E+00"
    axis.numFmt.sourceLinked = False
