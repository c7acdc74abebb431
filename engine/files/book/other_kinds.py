"""Files that have a portfolio's columns and hold no positions."""

from engine.core.errors import InputError
from engine.files.book.columns import TOP_ROWS, WIDEST_HEADER, header_uses
from engine.files.book.words import NOTIONAL, SHORT, header_word
from engine.files.grid import Grid

_HELD = {"quantity", "value", NOTIONAL, SHORT}


def refuse_other_kinds(grid: Grid, name: str) -> None:
    for row in range(min(grid.height, TOP_ROWS) if grid.width <= WIDEST_HEADER else 0):
        cells = grid.row(row)
        said, uses = set(map(header_word, cells)), header_uses(cells)
        if {"risktype", "qualifier"} <= said:
            raise InputError(
                f"{name} is a CRIF file: sensitivities for initial margin, and not positions. Export the positions "
                "instead, or enter each as a sensitivity row, whose delta is the profit for a move of 1 in its series."
            )
        # Beside a bid, a size is that of the last trade.
        if header_uses([cell for cell in cells if header_word(cell) != "size" or "bidsize" not in said]) & _HELD:
            return
        quoted = any(word.endswith(("bid", "openinterest", "openint", "geld", "offenekontrakte")) for word in said)
        if "strike" in uses and quoted:
            raise InputError(
                f"{name} is an option chain: it quotes contracts, and does not say which are held. To make a book of "
                "it, keep a row for each option that you hold, and add a column headed quantity."
            )
