"""Edits to a portfolio, each giving a new one. A row keeps its number, since that names a position with no id."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from engine.core.settings import parse_number
from engine.portfolio.table import COLUMNS, FIRST_ROW_NUMBER, Portfolio

_SIZES = slice(list(COLUMNS).index("quantity"), list(COLUMNS).index("value") + 1)


def with_cells(portfolio: Portfolio, columns: Sequence[int], lines: Iterable[tuple[int, Sequence[str]]]) -> Portfolio:
    """Each line is a row's place and its new texts for `columns`. Places past the end add rows."""
    rows, blank, changed = list(portfolio.rows), ("",) * len(portfolio.columns), False
    resized: dict[int, float] = {}
    for place, texts in lines:
        cells = list(rows[place] if place < len(rows) else blank)
        for column, text in zip(columns, texts, strict=False):
            cells[column] = text
        if (row := tuple(cells)) != (rows[place] if place < len(rows) else blank):
            rows += [blank] * (place + 1 - len(rows))
            if place < len(portfolio.rows) and row[_SIZES] != rows[place][_SIZES]:
                resized[portfolio.row_numbers[place]] = _growth(rows[place][_SIZES], row[_SIZES])
            rows[place], changed = row, True
    if not changed:
        return portfolio
    numbers = portfolio.row_numbers
    if len(rows) > len(numbers):
        numbers += _new_numbers(portfolio, len(rows) - len(numbers))
    return replace(portfolio, rows=tuple(rows), row_numbers=numbers, stated=portfolio.stated.scaled(resized))


def _growth(before: Sequence[str], after: Sequence[str]) -> float:
    """Of the quantity. 0 if the value was edited too, since the file's then says nothing of the row."""
    try:
        return parse_number(after[0]) / parse_number(before[0]) if before[1] == after[1] else 0.0
    except (ValueError, ZeroDivisionError):
        return 0.0


def with_rows(portfolio: Portfolio, place: int, records: Sequence[Mapping[str, str]]) -> Portfolio:
    """New rows before the one at `place`."""
    rows, numbers, columns = portfolio.rows, portfolio.row_numbers, portfolio.columns
    added = tuple(tuple(record.get(column, "") for column in columns) for record in records)
    return replace(
        portfolio,
        rows=rows[:place] + added + rows[place:],
        row_numbers=numbers[:place] + _new_numbers(portfolio, len(added)) + numbers[place:],
    )


def without_rows(portfolio: Portfolio, places: Collection[int]) -> Portfolio:
    gone = set(places)
    return replace(
        portfolio,
        rows=tuple(row for place, row in enumerate(portfolio.rows) if place not in gone),
        row_numbers=tuple(number for place, number in enumerate(portfolio.row_numbers) if place not in gone),
        stated=portfolio.stated.without({n for place, n in enumerate(portfolio.row_numbers) if place in gone}),
    )


def with_label(portfolio: Portfolio, label: str) -> Portfolio:
    return replace(portfolio, rows=tuple((*row, "") for row in portfolio.rows), labels=(*portfolio.labels, label))


def still_excluded(before: Portfolio, after: Portfolio, ids: Collection[str]) -> list[str]:
    """The ids, after an edit, of the rows that were excluded before it."""
    if not ids:
        return []
    wanted = set(ids)
    numbers = {number for number, name in zip(before.row_numbers, before.ids, strict=True) if name in wanted}
    return list(dict.fromkeys(name for n, name in zip(after.row_numbers, after.ids, strict=True) if n in numbers))


def _new_numbers(portfolio: Portfolio, count: int) -> tuple[int, ...]:
    """A row that has gone keeps its number while its file's statement remembers it."""
    taken = (*portfolio.row_numbers, *portfolio.stated.edited, *(own.row for own in portfolio.stated.answered))
    first = max(taken, default=FIRST_ROW_NUMBER - 1) + 1
    return tuple(range(first, first + count))
