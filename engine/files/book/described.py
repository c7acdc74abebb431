"""Rows that bear a share's ticker and are described as something else, where no amounts can show that up."""

import re

from engine.core.findings import Code
from engine.files.book.row import Row
from engine.files.book.words import ASSET_CLASS, SYMBOL

# A derivative's exposure is many times its value.
NOT_SHARES = Code("not-shares", "serious", "A row is priced as shares, and described as something else.", doubt=20.0)

_KINDS = {
    "a warrant or a right": re.compile(r"\b(warrants?|wts|rts|optionsschein)\b|\brights$", re.I),
    "a bond": re.compile(r"\b(notes?|bonds?|debentures?) due\b|\b(senior|sr|conv\w*) notes?\b", re.I),
    "a swap or a CFD": re.compile(r"\b(swap|trs|cfd)\b", re.I),
    "an option": re.compile(r"\b(call|put)s?( options?)?$", re.I),
    "a future": re.compile(r"\b(fut|e-?mini)\b|\bfutures?( contracts?)?$", re.I),
}
_FUND = re.compile(r"\b(etf|etn|etp|etc|fund|fd|ucits|trust|strategy|covered|index)\b", re.I)
_COMPANY = re.compile(r"\b(inc|corp|co|plc|ltd|llc|ag|sa|nv)\b", re.I)


def doubt_description(row: Row) -> None:
    """A quantity and a value are reconciled with the series, and a row with both is left to that."""
    cells, name = row.cells, row.cells["id"]
    if row.own_layout or cells["type"] not in ("", "spot") or (cells["quantity"] and cells["value"]):
        return
    name = name.replace(f"({cells[SYMBOL]})", "").strip()  # TRS and WTS are tickers too.
    if not cells[SYMBOL] or name == cells[SYMBOL] or _FUND.search(name):
        return
    kind = next((kind for kind, pattern in _KINDS.items() if pattern.search(name)), "")
    if cells["quantity"] and kind == "a swap or a CFD":  # It counts the shares that it follows.
        return
    if not kind and cells[ASSET_CLASS] == "bond" and _COMPANY.search(name):
        kind = "a bond"
    if not kind and cells[ASSET_CLASS].lower().startswith("deriv"):
        kind = "a derivative"
    if kind:
        row.assume(f"described as {kind}, and priced as shares. Say what it is, or ignore it (--position)", NOT_SHARES)
