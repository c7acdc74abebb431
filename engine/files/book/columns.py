"""Finds a portfolio's header row, and what each of its columns is for."""

import numpy as np

from engine.core.arrays import Flags, Integers
from engine.core.errors import InputError
from engine.core.wording import listed
from engine.files.book.cells import NUMBERS
from engine.files.book.words import (
    ASSET_CLASS,
    HEADERS,
    NOTIONAL,
    RIGHT,
    SHORT,
    SIDE,
    SIDES,
    SIZES,
    SYMBOL,
    header_word,
)
from engine.files.cells.numbers import is_missing, looks_numeric
from engine.files.cells.vocabulary import plain
from engine.files.grid import Grid, column_letters
from engine.files.scan import Scan
from engine.market.currencies import CURRENCIES
from engine.portfolio.table import COLUMNS

TOP_ROWS, WIDEST_HEADER = 60, 300
ACCOUNT_TYPES = {"cash", "margin", "financing"}
SUBJECTS = ("factor", SYMBOL, "id", "type", "currency")


def header_uses(cells: list[str]) -> set[str]:
    found = {header_word(cell) for cell in cells[:WIDEST_HEADER] if cell}
    return {use for use, names in HEADERS.items() if found.intersection(names)}


def is_positions_section(tag: str) -> bool:
    return plain(tag) in ("openpositions", "longopenpositions", "shortopenpositions")


def find_header(grid: Grid) -> int | None:
    """The row near the top that names the most of a portfolio's columns."""
    sections = zip(*(grid.column(column, np.arange(grid.height)) for column in range(min(grid.width, 2))), strict=True)
    for row, tags in enumerate(sections):
        if tags[-1] == "Header" and is_positions_section(tags[0]):
            return row
    uses = [header_uses(grid.row(row)) for row in range(min(grid.height, TOP_ROWS))]
    best = max(range(len(uses)), key=lambda r: (bool(uses[r] & set(SIZES)), len(uses[r])), default=None)
    return best if best is not None and uses[best] else None


def find_columns(scan: Scan, chosen: dict[int, str], rows: Integers) -> dict[str, int]:
    """The column for each use. Where two headers could serve, the more exact one does."""
    columns = {use: column for column, use in chosen.items() if use in HEADERS}
    samples = {
        c: [t for t in scan.grid.column(c, rows[:200]) if not is_missing(t)] for c in scan.headers if c not in chosen
    }
    for column, cells in samples.items():
        said = {plain(cell) for cell in cells}
        # Even "Type" may head buys and sells.
        tickers = header_uses([scan.headers[column]]) & {"factor", SYMBOL}  # PAY and S are companies too.
        if said and said <= set(SIDES) and max(map(len, said)) > 1 and not tickers:
            columns.setdefault(SIDE, column)
    symbols = [
        cell for column, cells in samples.items() if SYMBOL in header_uses([scan.headers[column]]) for cell in cells
    ]
    priced = any(symbol.upper() not in CURRENCIES for symbol in symbols)
    offers = sorted(
        (names.index(word), column, use)
        for column in samples
        for use, names in HEADERS.items()
        if (word := header_word(scan.headers[column])) in names and _suits(use, word, samples[column], priced)
    )
    for rank, column, use in offers:
        if (
            use in columns
            and (rank, columns[use], use) in offers
            and columns[use] != column
            and use in (*NUMBERS, SIDE)
        ):
            raise _two_columns(scan, use, columns[use], column)
        if use not in columns and column not in columns.values():
            columns[use] = column
    for column in (column for column in samples if header_word(scan.headers[column]) == "nominal"):
        if NOTIONAL in columns and column not in columns.values():  # Beside a notional value, it counts the units.
            columns.setdefault("quantity", column)
    for column, cells in samples.items():
        if cells and column not in columns.values() and {plain(cell) for cell in cells} <= {"call", "put"}:
            columns.setdefault(RIGHT, column)
    for column in (column for column in samples if plain(scan.headers[column]) == "marketcurrency"):
        if "currency" not in chosen.values() and not set(COLUMNS) <= set(columns):
            columns["currency"] = column
    if not {"factor", SYMBOL} & set(columns) and "id" in columns and header_word(scan.headers[columns["id"]]) != "id":
        columns[SYMBOL] = columns["id"]
    _check_enough(scan, columns)
    scan.uses.update({column: "factor" if use == SYMBOL else use for use, column in columns.items()})
    return columns


def _suits(use: str, word: str, cells: list[str], priced: bool) -> bool:
    """`Position` heads names in one file and quantities in another, and a broker's `Type` is that of the account."""
    numeric = 2 * sum(map(looks_numeric, cells)) > len(cells)
    if word in ("position", "holding", "holdings", "pos", "size", "long", "short"):
        return numeric == (use in ("quantity", SHORT))
    if use == "type":
        return not (cells and {plain(cell) for cell in cells} <= ACCOUNT_TYPES and priced)
    if use == SIDE and word != SIDE:
        return any(plain(cell) in SIDES for cell in cells)
    return True


def _two_columns(scan: Scan, use: str, first: int, second: int) -> InputError:
    letters = column_letters(first), column_letters(second)
    return InputError(
        f"{scan.where}: columns {letters[0]} ('{scan.headers[first]}') and {letters[1]} ('{scan.headers[second]}') "
        f"could both be the {use}. Say which is not (--column {letters[1]}=label).",
        option="reading.column",
    )


def _check_enough(scan: Scan, columns: dict[str, int]) -> None:
    for needed, wanted, use in ((SIZES, "quantities or values", "quantity"), (SUBJECTS, "what is held", "factor")):
        if not set(needed) & set(columns):
            raise InputError(
                f"{scan.where} has no column of {wanted} among {listed(filter(None, scan.headers.values()), 8)}. "
                f"Head one '{use}', or say which it is (--column B={use}).",
                option="reading.column",
            )


def find_labels(scan: Scan, columns: dict[str, int], chosen: dict[int, str], filled: Flags) -> dict[str, int]:
    kept = {columns.get(ASSET_CLASS), columns.get(SYMBOL) if "factor" in columns else None}
    labels: dict[str, int] = {}
    for column, header in scan.headers.items():
        if header and chosen.get(column) != "ignore" and (column in kept or column not in columns.values()):
            labels[f"{header} ({column_letters(column)})" if header in labels or header in COLUMNS else header] = column
            scan.uses.setdefault(column, "label")
        elif not header and filled[:, column].any() and column not in columns.values():
            scan.remarks.append(f"Column {column_letters(column)} has no header, and was left out.")
    return labels
