"""Columns that say which rows are short in letters, flags or signs, under a header that is not a usual one."""

import re
from collections.abc import Collection

from engine.files.cells.vocabulary import plain, words

_FLAG = re.compile(r"(?:is)?(short|long)(?:sale|sell|sold|position|pos)?(?:flag|ind|indicator|yn|code)?")
_OF_A_SIDE = re.compile(r"long|short(?!name|term)|buy|sell|side|direction|sign|position|^pos|^ls|^bs")
_YES, _NO = words("y yes true t 1 x"), words("n no false f 0")
LETTERS = ({"l", "s"}, {"b", "s"})
_PERIOD = re.compile(r"term\b|period|duration|maturity|tenor|horizon|gain|\btax", re.I)
_SIGNS = {"+": "buy", "-": "sell"}


def names_sides(header: str, cells: Collection[str]) -> bool:
    said = set(map(plain, cells))
    if _FLAG.fullmatch(plain(header)) and said <= {*_YES, *_NO}:
        # Under Short alone, ones and noughts count contracts.
        return bool(said) and (plain(header) not in ("short", "long") or not said <= {"0", "1"})
    lettered = any(said <= letters for letters in LETTERS) or set(cells) <= set(_SIGNS)
    return bool(said) and lettered and (header == "+/-" or bool(_OF_A_SIDE.search(plain(header))))


def is_holding_period(header: str) -> bool:
    """Its Long and Short are terms, as in a list of tax lots."""
    return bool(_PERIOD.search(header)) and not re.search(r"side|position|direction", header, re.I)


def as_sides(header: str, cells: list[str]) -> list[str]:
    """A flag's or a sign's cells as buy and sell. Any others are left as they are."""
    if flag := _FLAG.fullmatch(plain(header)):
        yes, no = ("sell", "buy") if flag[1] == "short" else ("buy", "sell")
        return [yes if plain(cell) in _YES else no if plain(cell) in _NO else cell for cell in cells]
    return [_SIGNS.get(cell, cell) for cell in cells] if "+" in cells else cells
