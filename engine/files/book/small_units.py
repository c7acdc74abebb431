"""Rows whose currency is given as pence or cents, as London, Johannesburg and Tel Aviv quote their shares."""

from engine.files.book.row import Row, near, written
from engine.files.book.words import LOCAL_VALUE
from engine.files.scan import READING_GUESSED
from engine.portfolio.statement import HUNDREDTH

WHOLE_UNITS = {"GBp": "GBP", "GBX": "GBP", "ZAC": "ZAR", "ZAX": "ZAR", "ILA": "ILS"}


def fold_small_unit(row: Row) -> None:
    """The price stays in pence, under a multiplier of 0.01, and the value is put in pounds."""
    cells = row.cells
    if row.own_layout or (whole := WHOLE_UNITS.get(cells["currency"])) is None:
        return
    unit, cells["currency"] = cells["currency"], whole
    row.value_currency = WHOLE_UNITS.get(row.value_currency, row.value_currency)
    units = abs(row.number("quantity") * row.number("price"))
    for use in ("value", LOCAL_VALUE):
        if near(abs(row.number(use)), units) and not (use == "value" and row.value_is_foreign):
            cells[use] = written(row.number(use) * HUNDREDTH)
    if cells["quantity"] and cells["price"] and cells["type"] in ("", "spot") and cells["multiplier"] in ("", "1"):
        cells["multiplier"] = written(HUNDREDTH)
        row.assume(f"priced in {unit}, and so held in {whole} with a multiplier of 0.01")
    elif cells["quantity"] and not cells["value"] and cells["type"] in ("", "spot"):
        cells["multiplier"] = written(HUNDREDTH)
        row.assume(f"held in {whole}, and the series is taken to be in {unit} too", READING_GUESSED)
    else:
        row.assume(f"{unit} was taken as {whole}")
