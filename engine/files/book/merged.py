"""Merged cells in a portfolio. A side or a currency is true of each row that it covers; an amount is held once."""

from collections.abc import Collection

from engine.core.errors import InputError
from engine.files.book.body import is_total_word
from engine.files.book.columns import find_header, header_uses
from engine.files.book.words import SIZES, SYMBOL
from engine.files.grid import Grid, Merge
from engine.files.merged import spread
from engine.files.scan import Scan


def find_merged_header(grid: Grid) -> int | None:
    """Of two rows of headers that merged cells join, the lower, unless it names fewer columns."""
    whole = spread(grid, grid.merged)
    header = find_header(whole)
    if header is None or not any(merge.top == header for merge in grid.merged):
        return header
    upper, lower = (sum(bool(header_uses([cell])) for cell in whole.row(row)) for row in (header, header + 1))
    return header + (lower >= upper)


def with_merged_headers(grid: Grid, header: int) -> Grid:
    """Where headers take two rows, those with no second line are merged over both."""
    return spread(grid, (merge._replace(covered=[header]) for merge in grid.merged if header in merge.covered))


def with_merged_terms(scan: Scan, columns: dict[str, int], rows: Collection[int]) -> tuple[Grid, set[int]]:
    """The grid with every merged cell but the amounts repeated, and the rows that only continue the one above."""
    grid, body = scan.grid, set(rows)
    merges = [m._replace(covered=own) for m in grid.merged if m.top in body and (own := sorted(body & {*m.covered}))]
    if not merges:
        return grid, set()
    filled = grid.filled()
    sizes = [columns[use] for use in SIZES if use in columns]
    names = [columns[use] for use in ("factor", SYMBOL) if use in columns] or [columns.get("id", -1)]
    terms = [column for use, column in columns.items() if use != "id" or column in names]
    repeated, continued, shared = [], set(), []
    for merge in merges:
        # A subtotal under a merged name would otherwise be one more position in it.
        positions = [row for row in merge.covered if not _says_total(grid, row, names)]
        if merge.column not in sizes:
            repeated.append(merge._replace(covered=positions) if merge.column in names else merge)
            continue
        own = [row for row in merge.covered if filled[row, terms].any()]
        continued |= set(merge.covered) - set(own)
        if own:
            others = [column for column in sizes if column != merge.column]
            if merge.column == columns.get("quantity") or not filled[[merge.top, *own]][:, others].any(axis=1).all():
                raise _shared_amount(scan, merge)
            shared.append(merge)
    whole = spread(grid, repeated)
    if shared:
        whole = _without(whole, shared)
        scan.remarks.append("A value that is merged over several positions is their total, and was left out.")
    return whole, continued


def _says_total(grid: Grid, row: int, names: list[int]) -> bool:
    return any(is_total_word(cell) for column, cell in enumerate(grid.row(row)) if cell and column not in names)


def _without(grid: Grid, merges: list[Merge]) -> Grid:
    """Each takes the blank of a cell that it covers."""
    return spread(grid, (Merge(merge.covered[0], merge.column, [merge.top]) for merge in merges))


def _shared_amount(scan: Scan, merge: Merge) -> InputError:
    scan.marks[merge.top, merge.column] = "One amount is merged over several positions."
    return InputError(
        f"{scan.where}, cell {scan.grid.reference(merge.top, merge.column)}: the amount "
        f"{scan.grid.cell(merge.top, merge.column)} is merged over rows {merge.top + 1} to {merge.covered[-1] + 1}, "
        "and could be that of each or of all together. Unmerge it, and give each row its own."
    )
