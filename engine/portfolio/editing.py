"""Edits to a portfolio, each giving a new one. A row keeps its number, since that names a position with no id."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from engine.portfolio.table import FIRST_ROW_NUMBER, Portfolio


def with_cells(portfolio: Portfolio, columns: Sequence[int], lines: Iterable[tuple[int, Sequence[str]]]) -> Portfolio:
    """Each line is a row's place and its new texts for `columns`. Places past the end add rows."""
    rows, blank, changed = list(portfolio.rows), ("",) * len(portfolio.columns), False
    sizes, resized = [portfolio.columns.index(column) for column in ("quantity", "value")], set()
    for place, texts in lines:
        cells = list(rows[place] if place < len(rows) else blank)
        for column, text in zip(columns, texts, strict=False):
            cells[column] = text
        if (row := tuple(cells)) != (rows[place] if place < len(rows) else blank):
            rows += [blank] * (place + 1 - len(rows))
            if place < len(portfolio.rows) and any(row[at] != rows[place][at] for at in sizes):
                resized.add(portfolio.row_numbers[place])  # What its file said no longer describes it.
            rows[place], changed = row, True
    if not changed:
        return portfolio
    numbers = portfolio.row_numbers
    if len(rows) > len(numbers):
        numbers += _new_numbers(portfolio, len(rows) - len(numbers))
    return replace(portfolio, rows=tuple(rows), row_numbers=numbers, stated=portfolio.stated.without(resized))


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
    """An ignored row keeps its number, in case it is taken back."""
    first = (
        max((*portfolio.row_numbers, *(own.row for own in portfolio.stated.answered)), default=FIRST_ROW_NUMBER - 1) + 1
    )
    return tuple(range(first, first + count))
