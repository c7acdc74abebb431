"""A file of the positions held on many days, told apart by a column of dates."""

from collections import defaultdict
from dataclasses import replace
from datetime import date

import numpy as np

from engine.core.errors import InputError
from engine.core.progress import Progress, silent
from engine.core.settings import Options
from engine.files.book.words import DATE_HEADERS
from engine.files.cells.vocabulary import plain
from engine.files.history.date_columns import read_date_column, settle_days
from engine.files.opening import OpenFile
from engine.files.preview import preview_file
from engine.files.source import Imported
from engine.portfolio.table import COLUMNS, Portfolio


def read_holdings(file: OpenFile, decisions: Options, progress: Progress = silent) -> dict[date, Imported[Portfolio]]:
    preview = preview_file(file, "portfolio", decisions, progress)
    imported, scan = preview.result(), preview.scan
    assert scan is not None
    book: Portfolio = imported.content
    label = next((label for header in DATE_HEADERS for label in book.labels if plain(label) == header), None)
    if label is None:
        raise InputError(f"{scan.where} does not say on which day each row was held. Add a column headed 'date'.")
    column = next(column for column, header in scan.headers.items() if header == label)
    dates, rows = read_date_column(scan.grid, column), np.array(book.row_numbers, int) - 1
    for row in rows[~dates.readings[rows].any(axis=1)].tolist():
        raise InputError(
            f"{scan.where}, cell {scan.grid.reference(row, column)}: '{dates.cells[row]}' is not a date. Give each row "
            "the day on which it was held."
        )
    (days,) = settle_days(scan, [(dates, rows)])
    for row in rows[days == 0].tolist():
        raise InputError(
            f"{scan.where}, cell {scan.grid.reference(row, column)}: that date does not exist. Correct it."
        )
    places: dict[int, list[int]] = defaultdict(list)
    for place, day in enumerate(days.tolist()):
        places[day].append(place)
    at = len(COLUMNS) + book.labels.index(label)
    undated = replace(
        book,
        labels=tuple(other for other in book.labels if other != label),
        findings=tuple(each for each in scan.findings if f"dates under '{label}'" not in each.message),
    )
    return {
        date.fromordinal(day): Imported(
            imported.source,
            replace(
                undated,
                rows=tuple(book.rows[place][:at] + book.rows[place][at + 1 :] for place in own),
                row_numbers=tuple(book.row_numbers[place] for place in own),
            ),
        )
        for day, own in sorted(places.items())
    }
