"""What a table's numbers show where its headers do not, as quantity × price = value shows a column."""

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.files.book.row import Row
from engine.files.book.words import LOCAL_VALUE, WEIGHT, header_word
from engine.files.cells.numbers import plain_number
from engine.files.scan import READ_AS, READING_GUESSED, Scan
from engine.portfolio.statement import StatedTotal


def missing_column(scan: Scan, columns: dict[str, int], spare: list[int], rows: Integers) -> dict[str, int]:
    """The quantity or the price, where the other two are known and just one spare column fits half of the rows."""
    value = columns.get(LOCAL_VALUE, columns.get("value"))
    known = [use for use in ("quantity", "price") if use in columns]
    if value is None or len(known) != 1:
        return {}
    wanted = "price" if known == ["quantity"] else "quantity"
    for mark in ("point", "comma"):
        values, given = (_sizes(scan, column, rows, mark) for column in (value, columns[known[0]]))
        usable = (values > 0) & (given > 0)
        fits = [
            column
            for column in spare
            if 2 * np.isclose(_sizes(scan, column, rows, mark) * given, values, rtol=1e-3)[usable].sum()
            >= max(usable.sum(), 4)
        ]
        if len(fits) == 1 and scan.headers[fits[0]]:
            scan.note(READ_AS, f"'{scan.headers[fits[0]]}' was taken as the {wanted}, since it fits the values.")
            return {wanted: fits[0]}
    return {}


def values_are_products(scan: Scan, columns: dict[str, int], rows: Integers) -> bool:
    """Whether most values, as they are printed, are the quantity times the price."""
    uses = "quantity", "price", "value"
    for mark in ("point", "comma") if set(uses) <= set(columns) else ():
        quantities, prices, values = (_sizes(scan, columns[use], rows, mark) for use in uses)
        if 2 * np.isclose(quantities * prices, values, rtol=0.02).sum() > (quantities * prices > 0).sum():
            return True
    return False


def settle_values_alike(
    scan: Scan, labels: dict[str, int], places: Integers, rows: list[Row], totals: list[StatedTotal]
) -> None:
    """With no quantities, values in several currencies are all in one if their weights or their total say so."""
    currencies = np.array([row.cells["currency"] for row in rows])
    if len(set(currencies.tolist()) - {""}) < 2 or rows[0].own_layout or rows[0].counted:
        return
    if any(row.value_currency or row.cells[LOCAL_VALUE] for row in rows):
        return
    values = np.nan_to_num([row.number("value") for row in rows])
    summed = any(total.amount and np.isclose(total.amount, values.sum(), rtol=1e-4) for total in totals)
    proof = "total" * summed
    for column in (column for label, column in labels.items() if header_word(label) == WEIGHT):
        weights = np.nan_to_num(np.fmax(*(_sizes(scan, column, places, mark) for mark in ("point", "comma"))))
        shares = [(abs(values[currencies == own]).sum(), weights[currencies == own].sum()) for own in set(currencies)]
        wholes = [value / weight for value, weight in shares if weight > 0.01 * weights.sum()]
        if len(wholes) > 1:
            proof = "weights" * bool(max(wholes) < 1.02 * min(wholes))
    if proof:
        scan.note(
            READING_GUESSED,
            f"by its {proof}, the values are all in one currency, and not in each row's. That was taken to be the "
            "base. If it is another, name it in the header, as in 'Value (EUR)'.",
        )
        for row in rows:
            row.values_alike = True


def _sizes(scan: Scan, column: int, rows: Integers, mark: str) -> Floats:
    return np.abs([float(plain_number(cell, mark) or "nan") for cell in scan.grid.column(column, rows)])
