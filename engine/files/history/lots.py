"""Rates that a file gives for a hundred or a thousand units of a currency."""

import re
from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats
from engine.core.findings import Cure
from engine.files.cells.vocabulary import plain, words
from engine.files.history.prices import consulted
from engine.files.history.table import DatedTable
from engine.files.scan import READ_AS, Scan
from engine.market.currencies import CURRENCIES, pair_of
from engine.market.market import SeriesInfo
from engine.market.meaning import LOT_UNCLEAR

LOT_HEADERS = words("nominal nominale номинал per quotedper quoteunit quoteunits lot")
# Beside anything but a currency, these are more likely the size of a holding.
CURRENCY_LOT_HEADERS = words(
    "unit units amount quantity qty scale multiplier einheit einheiten anzahl menge unité unités unidades birim "
    "množství egység jednostka przelicznik jedinica enhet количество кількість 単位 单位"
)
EXPONENT_HEADERS = words("unitmult")
LOTS = 10.0 ** np.arange(7)

# TOP 100 and ALL 100 are indices.
_CODES = "|".join(sorted(CURRENCIES - {"TOP", "ALL", "AMD", "BTC", "ETH", "CUP", "XAU", "XAG"}))
_SIZE = r"(?P<size>100|1[, ]?000|10[, ]?000|100[, ]?000)(?![\d.,]?\d)"
_BEFORE = re.compile(rf"(?<![\d.,=])(?<!= ){_SIZE} ?(?P<unit>{_CODES})(?:[/ ]?(?P<price>{_CODES}))?(?![A-Za-z])")
_AFTER = re.compile(
    rf"(?P<unit>{_CODES})(?:[/ ]?(?P<pair>{_CODES}))?[ _]?[(\[]?(?:per |x ?)?{_SIZE}[)\]]?(?:/?(?P<price>{_CODES}))?"
)
_IN_WORDS = re.compile(
    rf"\b(?:per|pro|für|pour|por|for) {_SIZE}|(?<![\d.,=]){_SIZE.replace('size', 'count')} (?:\w+ )?(?:yen|units)\b",
    re.IGNORECASE,
)
_CURRENCY = re.compile(rf"(?<![A-Za-z])(?:{_CODES}){{1,2}}(?![A-Za-z])|(?i:\b(?:yen|exchange rates?|fx)\b)")


def lot_column(scan: Scan, table: DatedTable) -> tuple[int, Floats] | None:
    """A column that says for how many units each row's price is, and those numbers."""
    block = table.blocks[0]
    for column in block.numeric if len(table.blocks) == 1 and len(block.numeric) > 1 else ():
        header = plain(scan.headers.get(column, ""))
        if header in LOT_HEADERS + CURRENCY_LOT_HEADERS + EXPONENT_HEADERS and column not in table.chosen:
            sizes = consulted(scan, column, block.rows)
            sizes = 10 ** sizes.clip(-9, 9) if header in EXPONENT_HEADERS else sizes
            known = sizes[~np.isnan(sizes)]
            if len(known) and np.isin(known, LOTS).all():
                return column, sizes
    return None


def without_column(table: DatedTable, column: int) -> DatedTable:
    block = table.blocks[0]
    return replace(table, blocks=[replace(block, numeric=[each for each in block.numeric if each != column])])


def lots_in_rows(scan: Scan, name: str, described: str, column: int, sizes: Floats) -> Floats | None:
    """What to divide a series by. A blank stands for the size above it."""
    known = np.flatnonzero(~np.isnan(sizes))
    if not len(known) or sizes[known].max() == 1:
        return None
    sizes = sizes[known[np.maximum(np.searchsorted(known, np.arange(len(sizes)), "right") - 1, 0)]]
    header, size = scan.headers[column], int(sizes.max())
    if _CURRENCY.search(f"{name} | {described} | {scan.stem.upper()}"):
        scan.uses[column] = "units"
        scan.note(READ_AS, f"{name} is quoted for the number of units under {header}, and was divided by it.", name)
        return sizes
    if plain(header) in LOT_HEADERS:
        cures = [Cure(f"It is for {each:,}", f"series:{name}=per={each}") for each in (size, 1)]
        text = f"{scan.name}: {name} has {size:,} under {header}, yet is taken as the price of one unit. Say which"
        scan.findings.append(LOT_UNCLEAR(f"{text} (--series '{name}: per={size}').", [name], remedies=cures))
    return None


def lot_in_words(name: str, described: str, title: str) -> tuple[int, str | None] | None:
    """The size that a name or a header gives, as `100 JPY` does, and the pair if it names one."""
    pair = pair_of(SeriesInfo(name))
    if named := _AFTER.fullmatch(name) or _BEFORE.search(name):
        price = named["price"] or named.groupdict().get("pair") or _priced_in(name)
        return _size(named["size"]), named["unit"] + price if price else None
    if not (pair or name in CURRENCIES or re.search(r"(?i)\byen\b", name)):
        return None
    for text in described, title:
        if (coded := _BEFORE.search(text)) and coded["unit"] == (pair[0] if pair else name):
            return _size(coded["size"]), None
        worded = None if coded else _IN_WORDS.search(text)
        if worded and ("yen" not in text.lower() or re.match(r"(?i)JPY|.*yen", name)):
            return _size(worded["size"] or worded["count"]), None
    return None


def _priced_in(name: str) -> str | None:
    match = re.match(rf"({_CODES}) ?(?:per|/) ?1", name)
    return match[1] if match else None


def _size(text: str) -> int:
    return int(re.sub(r"\D", "", text))
