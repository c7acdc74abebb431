"""A file of what the accounts say of each day: its P&L, its net assets, or both."""

import re
from contextlib import suppress

from engine.core.errors import InputError
from engine.core.progress import silent
from engine.core.settings import Options
from engine.core.wording import listed
from engine.files.book.words import header_power
from engine.files.decisions import Reading
from engine.files.history.alignment import align_series
from engine.files.history.ledger import ledger_use
from engine.files.history.series import Series
from engine.files.history.table import find_table
from engine.files.opening import OpenFile
from engine.files.scan import Scan
from engine.files.source import Imported
from engine.market.market import Market, SeriesInfo

PNL, NET_ASSETS = "pnl", "net_assets"

_NET_ASSETS = re.compile(r"\b(nav|aum|net ?assets?( value)?|net liquidation|fondsvermögen)\b", re.I)
_NOT_AN_AMOUNT = re.compile(r"%|\b(per (share|unit)|percent|pct|bps?|returns?)\b", re.I)


def read_actuals(file: OpenFile, decisions: Options) -> Imported[Market]:
    """From the first sheet that has them. The series are `PNL`, positive for a gain, and `NET_ASSETS`."""
    reading = Reading.read(decisions)
    scans = (
        Scan(file.name, file.grid(sheet, reading, silent), reading, silent) for sheet in file.visible_sheets or [""]
    )
    first = next(scans)
    try:
        return Imported(file.source, _parse(first))
    except InputError:
        for scan in scans:
            with suppress(InputError):
                return Imported(file.source, _parse(scan))
        raise


def _use(header: str) -> str:
    words = header.replace("_", " ")
    if _NOT_AN_AMOUNT.search(words):
        return ""
    return PNL if ledger_use(header) == PNL else NET_ASSETS if _NET_ASSETS.search(words) else ""


def _parse(scan: Scan) -> Market:
    table = find_table(scan, ())
    block = table.blocks[0]
    headers = max(reversed(table.headers.values()), key=lambda row: sum(map(bool, map(_use, row))), default=None)
    series = []
    for use in (PNL, NET_ASSETS):
        named = {column: headers[column] for column in block.numeric if headers and _use(headers[column]) == use}
        if len(named) > 1:
            raise InputError(f"{scan.where}: {listed(named.values())} could each be the figure meant. Keep only one.")
        for column, header in named.items():
            values = scan.numbers(column, block.rows) * 10 ** header_power(header)
            series.append(Series(use, block, column, slice(None), values, header))
    if not series:
        raise InputError(f"{scan.where} has no amounts headed 'P&L' or 'Net assets'. Head a column so.")
    scan.settle_bad_cells()
    try:
        dates, values = align_series(scan, series)
    except InputError as error:
        if error.option != "reading.duplicate_dates":
            raise
        # They may be parts of the day's figure, so neither row can be chosen.
        raise InputError(f"{str(error).rpartition('. ')[0]}. Give each date one row, with its total.") from None
    return Market(
        dates, tuple(SeriesInfo(each.name, source=scan.name) for each in series), values, tuple(scan.findings)
    )
