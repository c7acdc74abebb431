"""Finds a portfolio's header row, and what each of its columns is for."""

import re

import numpy as np

from engine.core.arrays import Flags, Integers
from engine.core.errors import InputError
from engine.core.wording import listed
from engine.files.book.arithmetic import missing_column
from engine.files.book.cells import NUMBERS
from engine.files.book.sides import is_holding_period, names_sides
from engine.files.book.words import (
    ACCOUNT_TYPE,
    ASSET_CLASS,
    BOUGHT,
    BOUGHT_CURRENCY,
    DEALT_CURRENCY,
    FIRST_AMOUNT,
    FIRST_CURRENCY,
    FX_RATE,
    GREEKS,
    HEADERS,
    LOCAL_VALUE,
    NOTIONAL,
    RIGHT,
    SECOND_AMOUNT,
    SECOND_CURRENCY,
    SETTLES,
    SIDE,
    SIDES,
    SIZES,
    SOLD,
    SOLD_CURRENCY,
    SUBTYPE,
    SYMBOL,
    TYPES,
    WEIGHT,
    header_word,
)
from engine.files.cells.numbers import is_missing, looks_numeric
from engine.files.cells.vocabulary import plain, words
from engine.files.grid import Grid, column_letters
from engine.files.scan import READ_AS, READING_GUESSED, Scan
from engine.market.currencies import CURRENCIES, pair_of
from engine.market.market import SeriesInfo
from engine.portfolio.table import COLUMNS
from engine.portfolio.weights import is_aim

TOP_ROWS, WIDEST_HEADER = 60, 300
SAMPLE_ROWS = 200
ACCOUNT_TYPES = {"cash", "margin", "financing", "short", "long", "marge", "ira"}
SUBJECTS = ("factor", SYMBOL, "id", "type", "currency", BOUGHT_CURRENCY, FIRST_CURRENCY)

_LEGS = {FIRST_AMOUNT: BOUGHT, FIRST_CURRENCY: BOUGHT_CURRENCY, SECOND_AMOUNT: SOLD, SECOND_CURRENCY: SOLD_CURRENCY}
_OF_OTHERS = (LOCAL_VALUE, SETTLES, DEALT_CURRENCY, FX_RATE, *_LEGS, *_LEGS.values())
_NAME_OR_NUMBER = words("position holding holdings pos size long short valeur valor nombre títulos bewertung efectivo")
_A_PART = re.compile(r"avail|free|settle|opening|begin|start|prior|prev|pledg|block|loan|pending", re.I)
_UNITS = {"ns", "pa", "nc", "ou", "sh", "prn"}  # What a regulator's form says that a balance counts.

Samples = dict[int, list[str]]


def header_uses(cells: list[str]) -> set[str]:
    found = {header_word(cell) for cell in cells[:WIDEST_HEADER] if cell}
    return {use for use, names in HEADERS.items() if found.intersection(names)}


def is_positions_section(tag: str) -> bool:
    return plain(tag) in ("openpositions", "longopenpositions", "shortopenpositions")


def find_header(grid: Grid) -> int | None:
    """The row near the top that names the most of a portfolio's columns."""
    sections = zip(*(grid.column(column, np.arange(grid.height)) for column in range(min(grid.width, 2))), strict=True)
    for row, tags in enumerate(sections):
        if tags[-1].lower() == "header" and is_positions_section(tags[0]):
            return row
    uses = [header_uses(grid.row(row)) for row in range(min(grid.height, TOP_ROWS))]
    best = max(range(len(uses)), key=lambda r: (bool(uses[r] & set(SIZES)), len(uses[r])), default=None)
    return best if best is not None and uses[best] else None


def is_own_layout(scan: Scan) -> bool:
    """A table with a column headed factor was written for Fractile, so its cells mean what the manual says."""
    return "factor" in map(plain, scan.headers.values())


def find_columns(scan: Scan, chosen: dict[int, str], rows: Integers) -> dict[str, int]:
    """The column for each use. Where two headers could serve, the more exact one does."""
    columns = {use: column for column, use in chosen.items() if use in HEADERS}
    sampled = rows[:: len(rows) // SAMPLE_ROWS + 1]
    samples = {
        c: [t for t in scan.grid.column(c, sampled) if not is_missing(t)] for c in scan.headers if c not in chosen
    }
    _by_cells(scan, samples, columns)
    if not is_own_layout(scan):
        _tell_apart(scan, samples, columns)
    _by_headers(scan, samples, columns)
    spare = {column: cells for column, cells in samples.items() if column not in columns.values()}
    for column, cells in spare.items():
        if header_word(scan.headers[column]) == "nominal" and NOTIONAL in columns:
            columns.setdefault("quantity", column)  # Beside a notional value, it counts the units.
        elif cells and {plain(cell) for cell in cells} <= {"call", "put"}:
            columns.setdefault(RIGHT, column)
        elif plain(scan.headers[column]) == "balance" and "value" in columns and {SYMBOL, "id"} & set(columns):
            columns.setdefault("quantity", column)  # Beside a value, it counts the units too.
    for column in (column for column in samples if plain(scan.headers[column]) == "marketcurrency"):
        if "currency" not in chosen.values() and not set(COLUMNS) <= set(columns):
            columns["currency"] = column
    if not is_own_layout(scan):
        _by_last_word(scan, samples, columns)
    if not {"factor", SYMBOL} & set(columns) and "id" in columns and header_word(scan.headers[columns["id"]]) != "id":
        columns[SYMBOL] = columns["id"]
    if LOCAL_VALUE in columns and "value" not in columns:
        columns["value"] = columns.pop(LOCAL_VALUE)
    if set(columns) & set(SIZES) - {WEIGHT}:
        columns.pop(WEIGHT, None)
    if is_own_layout(scan):
        columns = {use: column for use, column in columns.items() if use not in _OF_OTHERS}
    else:
        _for_a_statement(scan, samples, columns)
        columns |= missing_column(scan, columns, [c for c in samples if c not in columns.values()], sampled)
    _check_enough(scan, columns)
    scan.uses.update({column: "factor" if use == SYMBOL else use for use, column in columns.items()})
    return columns


def _by_cells(scan: Scan, samples: Samples, columns: dict[str, int]) -> None:
    """Columns whose cells say more than their headers do."""
    priced = any(
        cell.upper() not in CURRENCIES
        for column, cells in samples.items()
        if SYMBOL in header_uses([scan.headers[column]])
        for cell in cells
    )
    for column, cells in samples.items():
        said, uses = {plain(cell) for cell in cells}, header_uses([scan.headers[column]])
        # Even "Type" may head buys and sells, but PAY and S are companies too.
        worded = said and said <= set(SIDES) and max(map(len, said)) > 1
        sided = worded or names_sides(scan.headers[column], cells)
        if sided and not (uses & {"factor", SYMBOL} or is_holding_period(scan.headers[column])):
            columns.setdefault(SIDE, column)
        elif said and said <= _UNITS and ("quantity" in uses or plain(scan.headers[column]) in ("unit", "shprn")):
            columns.setdefault(SUBTYPE, column)
        elif said and said <= ACCOUNT_TYPES and priced and "type" in uses:
            columns.setdefault(ACCOUNT_TYPE, column)
        elif cells and set(cells) <= CURRENCIES:
            # One header may stand over both a currency and an amount.
            if uses & {"value", LOCAL_VALUE} and scan.headers.get(column + 1) == "" and samples.get(column + 1):
                columns.setdefault(LOCAL_VALUE if LOCAL_VALUE in uses else "value", column + 1)
                columns.setdefault("currency", column)
            elif not scan.headers[column] and header_uses([scan.headers.get(column - 1, "")]) & {"price", LOCAL_VALUE}:
                columns.setdefault("currency", column)


def _tell_apart(scan: Scan, samples: Samples, columns: dict[str, int]) -> None:
    """Of two columns that are headed alike, the names from the tickers and the local value from the account's."""
    headed = {column: header_uses([scan.headers[column]]) for column in samples if column not in columns.values()}
    symbols = [column for column, uses in headed.items() if SYMBOL in uses and samples[column]]
    names = [c for c in symbols if all(re.search(r"[A-Z][a-z]", cell) for cell in samples[c])]
    if len(names) == 1 < len(symbols) and not any("id" in uses for uses in headed.values()):
        columns.setdefault("id", names[0])
    values = [column for column, uses in headed.items() if "value" in uses]
    coded = [column for column in values if set(re.findall(r"[A-Z]{3}", scan.headers[column])) & CURRENCIES]
    alike = len({header_word(scan.headers[column]) for column in values}) == 1
    if alike and len(values) == 2 and len(coded) == 1 and any("currency" in uses for uses in headed.values()):
        columns.setdefault("value", coded[0])
        columns.setdefault(LOCAL_VALUE, sum(values) - coded[0])


def _by_headers(scan: Scan, samples: Samples, columns: dict[str, int]) -> None:
    exported = set(COLUMNS) <= set(scan.headers.values())  # Its labels may be near its own columns' names.
    offers = sorted(
        (names.index(word) - (exported and scan.headers[column] == use) + is_aim(scan.headers[column]), column, use)
        for column in samples
        for use, names in HEADERS.items()
        if (word := header_word(scan.headers[column])) in names and _suits(use, word, samples[column])
    )
    for rank, column, use in offers:
        tied = use in columns and column not in columns.values() and (rank, columns[use], use) in offers
        if tied and use in (*NUMBERS, SIDE) and use not in (WEIGHT, FX_RATE):
            raise _two_columns(scan, use, columns[use], column)
        if use not in columns and column not in columns.values():
            columns[use] = column


def _by_last_word(scan: Scan, samples: Samples, columns: dict[str, int]) -> None:
    """`Equity symbol` will do if nothing better does. `Fund ticker` is the same on every row."""
    for use, endings in ((SYMBOL, ("symbol", "ticker")), ("id", ("description",)), ("quantity", ("quantity", "qty"))):
        fitting = [
            column
            for column, cells in samples.items()
            if column not in columns.values() and plain(scan.headers[column]).endswith(endings) and len(set(cells)) > 1
        ]
        if len(fitting) == 1 and use not in columns:
            columns[use] = fitting[0]
            header = scan.headers[fitting[0]]
            if use == "quantity" and _A_PART.search(header):
                cure = "If another column has all that is held, say which (--column HEADER=quantity)"
                scan.note(READING_GUESSED, f"'{header}' was taken as the quantity, and may be only a part. {cure}.")
            else:
                scan.note(READ_AS, f"'{header}' was taken as the {use}.")


def _suits(use: str, word: str, cells: list[str]) -> bool:
    """`Position` heads names in one file and quantities in another, and `Product` names or types."""
    if word in _NAME_OR_NUMBER:
        return (2 * sum(map(looks_numeric, cells)) > len(cells)) == (use in NUMBERS)
    if use == "type" and word in ("product", "tipo", "art", "strumento"):
        return not cells or any(plain(cell) in TYPES for cell in cells)
    if word == "term" and cells:
        return not all(re.match(r"long|short|[ls]t?$", cell, re.I) for cell in cells)
    if word == "valuta":
        return (set(cells) <= CURRENCIES) == (use == "currency")
    if use == SIDE and word != SIDE:
        return any(plain(cell) in SIDES for cell in cells)
    return True


def _for_a_statement(scan: Scan, samples: Samples, columns: dict[str, int]) -> None:
    """What a broker's, a fund's or a dealer's columns mean, where that is not what Fractile's would."""
    for column in (column for column in samples if column not in columns.values()):
        if "type" in header_uses([scan.headers[column]]) and any(plain(cell) in TYPES for cell in samples[column]):
            columns.setdefault(SUBTYPE, column)
    legs = {use: columns.pop(use) for use in _LEGS if use in columns}
    if len(legs) == len(_LEGS) and BOUGHT not in columns:
        columns |= legs | {_LEGS[use]: column for use, column in legs.items()}
    kinds = {
        TYPES.get(plain(cell))
        for use in ("type", SUBTYPE, ASSET_CLASS)
        for cell in samples.get(columns.get(use, -1), ())
    }
    if SYMBOL in columns and "quantity" in columns and "sensitivity" not in kinds:
        for greek in (greek for greek in GREEKS if columns.get(greek) in samples):  # The broker's own, for show.
            del columns[greek]
    named = samples.get(columns.get("factor", columns.get(SYMBOL, -1)), [])
    pairs = any(pair_of(SeriesInfo(name)) for name in named)
    if not (BOUGHT in columns or pairs or "forward" in kinds):
        columns.pop(SETTLES, None)
        dated_debt = {"rate", "expiry", "price"} <= set(columns) and not {"strike", "coupon"} & set(columns)
        if dated_debt and kinds <= {"bond", None} and "value" in columns:
            columns["coupon"] = columns.pop("rate")
    elif pairs and not {"strike", "dividend_yield"} & set(columns) and kinds <= {"forward", "spot", None}:
        rates = samples.get(columns.get("rate", -1), [])
        dealt = rates and not any(re.search(r"%|^-|^0[.,][01]", rate) for rate in rates)
        if dealt and plain(scan.headers[columns["rate"]]) in ("rate", "taux") and {"expiry", SETTLES} & set(columns):
            columns["strike"] = columns.pop("rate")
        elif FX_RATE in columns and "value" not in columns and {"expiry", SETTLES} & set(columns):
            columns["strike"] = columns.pop(FX_RATE)
    if BOUGHT in columns:
        columns.pop("rate", None)  # The two amounts give it.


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
                f"Head one '{use}', or say which it is (--column HEADER={use}).",
                option="reading.column",
            )


def find_labels(scan: Scan, columns: dict[str, int], chosen: dict[int, str], filled: Flags) -> dict[str, int]:
    kept = {columns.get(use) for use in (ASSET_CLASS, SUBTYPE, ACCOUNT_TYPE, SETTLES, FX_RATE)}
    kept.add(columns.get(SYMBOL) if "factor" in columns else None)
    labels: dict[str, int] = {}
    for column, header in scan.headers.items():
        if header and chosen.get(column) != "ignore" and (column in kept or column not in columns.values()):
            labels[f"{header} ({column_letters(column)})" if header in labels or header in COLUMNS else header] = column
            scan.uses.setdefault(column, "label")
        elif not header and filled[:, column].any() and column not in columns.values():
            scan.remarks.append(f"Column {column_letters(column)} has no header, and was left out.")
    return labels
