"""A grid as a portfolio."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.errors import InputError
from engine.core.wording import listed
from engine.files.book.balances import account_currency, find_account_totals, find_balances
from engine.files.book.body import find_body, is_total_word
from engine.files.book.captions import read_caption
from engine.files.book.columns import SUBJECTS, TOP_ROWS, find_columns, find_labels, header_uses, is_own_layout
from engine.files.book.debts import settle_debts
from engine.files.book.extent import check_dated_sections, check_whole
from engine.files.book.look_through import settle_look_through
from engine.files.book.merged import find_merged_header, with_merged_headers, with_merged_terms
from engine.files.book.records import Records, read_records
from engine.files.book.row import written
from engine.files.book.soundness import POSITIONS_UNREAD, check_holdings, check_lengths
from engine.files.book.tables import Table, find_tables, is_order_list, is_trade_list, split_footer
from engine.files.book.words import SIDE, SIZES, SYMBOL
from engine.files.cells.vocabulary import plain
from engine.files.merged import spread
from engine.files.scan import PART_LEFT_OUT, READ_AS, READING_GUESSED, Scan
from engine.portfolio.statement import StatedValue, Statement
from engine.portfolio.table import COLUMNS, Portfolio

USES = (*COLUMNS, SIDE, "label", "ignore")


def parse_portfolio(scan: Scan) -> Portfolio:
    anchor = _header_row(scan)
    scan.grid = with_merged_headers(scan.grid, anchor)
    tables, footer = split_footer(scan.grid, find_tables(scan.grid, anchor))
    groups = _groups_to_read(scan, tables, anchor)
    scan.found["header_row"] = str(groups[0][0].header + 1)
    around = [*range(min(tables[0].header, TOP_ROWS)), *footer]
    records, loose = _read(scan, groups[0], around, main=True)
    shown = scan.header_rows, scan.headers, dict(scan.uses)
    read = list(groups[0])
    for group in groups[1:]:
        further, passed_over = _read(scan, group, around, main=False)
        if _repeats(records, further):
            scan.body -= {number - 1 for number in further.cells}
            scan.note(PART_LEFT_OUT, f"{group[0].name} was left out, as it repeats positions that stand above it.")
        else:
            records.add(further)
            read += group
            loose += passed_over
    scan.header_rows, scan.headers, scan.uses = shown
    others = [table for table in tables if not any(table in group for group in groups)]
    if not scan.reading.header_row:
        _add_account(scan, records, others, [*range(tables[0].header), *loose, *footer])
    if not is_own_layout(scan):
        settle_look_through(scan, records)
        settle_debts(scan, records)
    if footer:
        scan.note(READ_AS, f"the summary from row {footer[0] + 1} down was not read as positions.")
    _say_which(scan, read, others)
    check_whole(scan, (table.title for table in read), [*around, *loose])
    _check_tags(scan, tables)
    numbers, columns = sorted(records.cells), (*COLUMNS, *records.labels)
    rows = tuple(tuple(records.cells[number].get(column, "") for column in columns) for number in numbers)
    stated = Statement.of(dict(sorted(records.values.items())), records.totals)
    return Portfolio(rows, tuple(numbers), tuple(records.labels), scan.name, tuple(scan.findings), stated)


def _header_row(scan: Scan) -> int:
    chosen = scan.reading.header_row
    header = chosen - 1 if chosen else find_merged_header(scan.grid)
    if header is None and scan.grid.height:
        header = next((table.header for table in find_tables(scan.grid) if table.role == "positions"), None)
    if header is None and scan.reading.column:
        header = int(scan.grid.filled()[:TOP_ROWS].sum(axis=1).argmax()) if scan.grid.height else None
    if header is None or header >= scan.grid.height:
        raise InputError(
            f"{scan.where} has no header row that names a portfolio's columns, such as factor, type and quantity. "
            "Add one, or say what its columns are (--column A=factor --column B=quantity).",
            option="reading.header_row",
        )
    return header


def _groups_to_read(scan: Scan, tables: list[Table], anchor: int) -> list[list[Table]]:
    """Tables with the same headers are read together, so that their numbers and dates settle each other."""
    grid, own = scan.grid, next(table for table in tables if table.header == anchor)
    held = [table for table in tables if table.role == "positions" and len(table.rows)]
    if scan.reading.header_row or not held:
        headers = grid.row(anchor)
        if is_order_list(headers) and not scan.reading.header_row:
            raise InputError(
                f"{scan.where} is a list of orders, which may never have traded, and not of positions. Export the "
                f"positions instead. To take every order as held, give the header row (--header-row {anchor + 1}).",
                option="reading.header_row",
            )
        if is_trade_list(headers):
            scan.note(READING_GUESSED, "it lists trades. They were taken as positions, with nothing held before them.")
        alike = [table for table in tables if grid.row(table.header)[own.tagged :] == headers[own.tagged :]]
        held = [table for table in alike if table.header >= anchor and table.role == own.role]
    groups: dict[tuple[str, ...], list[Table]] = {}
    for table in held:
        groups.setdefault(tuple(grid.row(table.header)[table.tagged :]), []).append(table)
    return list(groups.values())


def _read(scan: Scan, tables: list[Table], around: list[int], main: bool) -> tuple[Records, list[int]]:
    """The positions of tables with the same headers, and the rows that are none. Titles stand `around` them."""
    header = scan.grid.row(tables[0].header)
    scan.header_rows = [tables[0].header]
    scan.headers = {column: " ".join(cell.split()) for column, cell in enumerate(header)}
    chosen = scan.chosen_uses([header], USES)
    if not main:  # Letters are those of the first table.
        named = {plain(choice.rpartition("=")[0]) for choice in scan.reading.column}
        chosen = {column: use for column, use in chosen.items() if plain(header[column]) in named}
    chosen |= dict.fromkeys((0, 1), "ignore") if tables[0].tagged else {}
    below, filled = np.concatenate([table.rows for table in tables]), scan.grid.filled()
    counts = spread(scan.grid, scan.grid.merged).filled().sum(axis=1)
    columns = find_columns(scan, chosen, below[counts[below] > 1])
    if scan.grid.merged:
        scan.grid, continued = with_merged_terms(scan, columns, below.tolist())
        below, filled = below[~np.isin(below, list(continued))], scan.grid.filled()
    body = find_body(scan, columns, tables, below, filled)
    scan.body |= set(body.positions.tolist())
    labels = find_labels(scan, columns, chosen, filled[body.positions])
    scan.report_formulas([column for column in scan.headers if column not in columns.values()])
    scan.settle_bad_cells()
    check_lengths(scan, columns, body.positions, filled)
    check_holdings(scan, columns, labels, body.positions)
    footnotes = [row for row in body.passed_over if row > body.positions.max(initial=0)]
    check_dated_sections(scan, columns, body.positions, body.headings)
    caption = read_caption(scan.grid, [*around, *footnotes[:TOP_ROWS]])
    return read_records(scan, columns, labels, body, caption), body.passed_over


def _repeats(held: Records, further: Records) -> bool:
    """Whether a table is the same holdings again, whole or lot by lot."""

    def sizes(records: Records) -> Counter[tuple[str, ...]]:
        sums: Counter[tuple[str, ...]] = Counter()
        for cells in records.cells.values():
            if (size := cells["quantity"] or cells["value"]).lstrip("-").replace(".", "", 1).isdigit():
                sums[cells["factor"], cells["strike"], cells["expiry"]] += round(1e4 * float(size))
        return sums

    before, again = sizes(held), sizes(further)
    return bool(again) and all(before[terms] == size for terms, size in again.items())


def _add_account(scan: Scan, records: Records, tables: Sequence[Table], loose: list[int]) -> None:
    """The cash and the total that stand apart from the positions."""
    summaries = [row for table in tables if table.role == "a summary" for row in table.rows[:TOP_ROWS].tolist()]
    currencies = {cells["currency"] for cells in records.cells.values()}
    caption = read_caption(scan.grid, loose[:TOP_ROWS])
    currency = account_currency(scan, [*loose, *summaries]) or caption.currency
    currency = currency or (min(currencies) if len(currencies) == 1 else "")
    has_cash = any(cells["type"] == "cash" for cells in records.cells.values())
    balances = [own for own in find_balances(scan, tables, loose, has_cash) if float(own.amount)]
    for row, name, printed, own in balances:
        amount = written(float(printed) * 10**caption.power) if caption.power else printed
        records.cells[row + 1] = {"id": name, "type": "cash", "quantity": amount, "currency": own or currency}
        records.values[row + 1] = StatedValue(float(amount), own or currency)
        scan.body.add(row)
    if balances:
        text = f"cash was taken from row {listed(str(own.row + 1) for own in balances)}"
        if not currency and len(currencies) > 1 and not all(own.currency for own in balances):
            scan.note(READING_GUESSED, f"{text}, which names no currency, so it counts as the base.")
        elif has_cash:
            scan.note(READING_GUESSED, f"{text}, besides that among the positions. Check that it is not the same.")
        else:
            scan.note(READ_AS, f"{text}.")
    totals = find_account_totals(scan, tables, loose, currency)
    records.totals += [replace(total, amount=total.amount * 10**caption.power) for total in totals]


def _say_which(scan: Scan, read: list[Table], others: list[Table]) -> None:
    left: dict[str, dict[str, str]] = {}
    for table in (table for table in others if len(table.rows) and scan.body.isdisjoint(table.rows.tolist())):
        uses = header_uses(scan.grid.row(table.header))
        doubted = table.role in ("positions", "unknown") and uses & set(SIZES) and uses & set(SUBJECTS)
        if doubted or _names_others(scan, table, read):
            cure = f"To read it, give its header row (--header-row {table.header + 1})"
            scan.note(POSITIONS_UNREAD, f"{table.name} was left out, and may hold positions. {cure}.")
        else:
            left.setdefault(table.role, {}).setdefault(table.title or table.name, table.name)
    if left or len({table.title for table in read}) > 1:
        parts = [f"positions were read from {listed(table.name for table in read)}"]
        parts += [f"left out as {role}: {listed(names.values())}" for role, names in left.items()]
        cure = " To read another table, give its header row (--header-row)." if left else ""
        scan.note(READ_AS, f"{'; '.join(parts)}.{cure}")


def _names_others(scan: Scan, table: Table, read: list[Table]) -> bool:
    """Whether what was taken for lots or a summary counts and values something that the positions lack."""
    uses = [header_uses([cell]) for cell in scan.grid.row(table.header)]
    symbols = [column for column, own in enumerate(uses) if SYMBOL in own]
    if table.role not in ("lots", "a summary") or not symbols or not {"quantity", "value"} <= set().union(*uses):
        return False
    held = {cell for own in read for cell in scan.grid.text[own.rows].ravel().tolist()}
    return any(name not in held and not is_total_word(name) for name in scan.grid.texts(symbols[0], table.rows) if name)


def _check_tags(scan: Scan, tables: list[Table]) -> None:
    """In a statement whose lines are tagged, one with no header of its own tag belongs to no table."""
    if tables[0].tagged:
        stray = scan.grid.filled().sum(axis=1) > 3
        for table in tables:
            stray[[table.header, *table.rows]] = False
        if rows := [str(row + 1) for row in np.flatnonzero(stray).tolist()]:
            scan.note(POSITIONS_UNREAD, f"no section has a header for row {listed(rows)}, so those were left out.")
