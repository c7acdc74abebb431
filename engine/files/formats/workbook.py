"""The sheets of .xlsx, .xlsm, .xlsb, .xls and .ods files, as grids."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, time
from itertools import islice
from typing import Any
from zipfile import ZipFile

import numpy as np
from numpy.dtypes import StringDType

from engine.core.errors import InputError
from engine.core.progress import Cancelled, Progress
from engine.files.formats.other_workbooks import ods_oddities, xls_oddities
from engine.files.formats.xlsx import Oddities, sheet_oddities
from engine.files.grid import BATCH_CELLS, NO_RESULT, Grid, check_size

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


@contextmanager
def refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, Cancelled, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the library's Rust is not an Exception.
        if "password" in f"{type(error).__name__} {error}".lower():
            raise _protected(name) from None
        raise InputError(f"{name} is damaged, or is not a workbook. Open it in Excel and save it again.") from None


def _protected(name: str) -> InputError:
    return InputError(f"{name} is encrypted with a password. Open it in Excel and save a copy without one.")


class Workbook:
    def __init__(self, name: str, data: bytes, archive: ZipFile | None) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        if archive is None and _ENCRYPTED in data:
            raise _protected(name)
        self._name, self._data, self._archive = name, data, archive
        with refusing_damage(name):
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}

    def grid(self, sheet: str, progress: Progress) -> Grid:
        stage = f"Reading {self._name}"
        progress(0.0, stage)
        with refusing_damage(self._name):
            odd = self._oddities(sheet)
            progress(0.2, stage)
            cells = self._book.get_sheet_by_name(sheet)
            corners = [cells.end or (-1, -1), *odd.texts]
            height, width = (max(corner[axis] for corner in corners) + 1 for axis in (0, 1))
            check_size(self._name, height, width)
            grid = Grid(
                np.zeros((height, width), StringDType()),
                np.full((height, width), np.nan),
                np.zeros((height, width), bool),
                no_result=tuple(place for place, text in odd.texts.items() if text == NO_RESULT),
                sheet=sheet,
                checked=odd.checked,
            )
            if cells.start:
                _fill(grid, cells, lambda share: progress(0.7 + 0.3 * share, stage))
            # The library knows the merged cells of Excel's formats, and not those of .ods.
            spans = [(top, left, bottom - top + 1) for (top, left), (bottom, _) in cells.merged_cell_ranges or ()]
        _mark(grid, odd)
        return grid.with_merges(spans or odd.spans)

    def _oddities(self, sheet: str) -> Oddities:
        if self._archive is None:
            return xls_oddities(self._data, sheet)
        if "content.xml" in self._archive.namelist():
            return ods_oddities(self._name, self._archive, sheet)
        return sheet_oddities(self._name, self._archive, sheet)


def _fill(grid: Grid, cells: Any, report: Callable[[float], None]) -> None:
    assert grid.numbers is not None
    rows, top, left = cells.iter_rows(), 0, cells.start[1]  # The rows start at the top, but not at the left.
    while batch := list(islice(rows, BATCH_CELLS // grid.width + 1)):
        report(top / grid.height)
        values = np.array([row[-cells.width :] for row in batch], object)
        kinds: Any = np.frompyfunc(type, 1, 1)(values)
        numeric = np.isin(kinds, np.array([float, int], object))
        area = np.s_[top : top + len(batch), left : left + cells.width]
        grid.numbers[area][numeric] = values[numeric].astype(float)
        written = ~numeric & (values != "")
        grid.text[area][written] = [_as_text(value) for value in values[written]]
        top += len(batch)
    grid.numbers[np.isinf(grid.numbers)] = np.nan


def _as_text(value: object) -> str:
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return str(value).replace("\xa0", " ").strip()


def _mark(grid: Grid, odd: Oddities) -> None:
    assert grid.numbers is not None and grid.percent is not None
    for place, text in odd.texts.items():
        grid.text[place], grid.numbers[place] = text, np.nan
    places = np.array(odd.percent, int).reshape(-1, 2)
    grid.percent[tuple(places[(places < grid.text.shape).all(axis=1)].T)] = True
    grid.numbers[grid.percent] = (100 * grid.numbers[grid.percent]).round(12)
