"""The data of a project as parts that are named by their hashes. What resembles earlier data is stored as a patch."""

import csv
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np

from engine.core.codec import decode, encode
from engine.files.source import Source
from engine.market.market import Market
from engine.market.remedies import Remedy
from engine.market.risk_table import RiskTable
from engine.portfolio.table import Portfolio
from engine.project import parts, patches
from engine.project.archive import Damaged, json_bytes, sha256
from engine.project.migration import data_part

Content = Market | Portfolio | RiskTable

HASH_DIGITS = 24
# Data is stored whole again once its patches outweigh it so many times, which bounds the time that it takes to read.
HEAVIEST_PATCHES = 4
_LAYOUT = ("table", "after", "tables", "dropped", "order", "numbers")  # A part's other keys describe its data.
_FAULTS = (KeyError, IndexError, TypeError, AttributeError, RecursionError, OverflowError, csv.Error)


class DamagedPart(Damaged):
    """It names the part."""


@dataclass(frozen=True)
class StoredData:
    part: str  # The JSON that describes the data, and names the CSV that holds it.
    source: Source | None


@dataclass(frozen=True)
class StoredInputs:
    markets: tuple[StoredData, ...]
    remedies: tuple[Remedy, ...]
    portfolio: StoredData
    ledger: StoredData | None
    risk_table: StoredData | None
    as_read: StoredData | None = None

    @property
    def parts(self) -> list[str]:
        return [
            each.part for each in (*self.markets, self.portfolio, self.ledger, self.risk_table, self.as_read) if each
        ]


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turns whatever a malformed part raises into the reason that it cannot be read."""
    try:
        yield
    except DamagedPart:
        raise
    except ValueError as fault:
        raise DamagedPart(f"{name}: {fault}") from None
    except _FAULTS:
        raise DamagedPart(f"{name} is not laid out as it should be") from None


class Store:
    """A name always means the same bytes, so successive versions of a project can share one store."""

    def __init__(self, held: Mapping[str, bytes] | None = None) -> None:
        self._parts = dict(held or {})
        self._contents: WeakValueDictionary[tuple[str, object], Any] = WeakValueDictionary()
        self._names: WeakKeyDictionary[Content, str] = WeakKeyDictionary()
        self._descriptions: dict[str, dict[str, Any]] = {}
        self._blocks: dict[str, patches.Block] = {}

    def part(self, name: str) -> bytes:
        if name not in self._parts:
            raise DamagedPart(f"{name}: the part is missing")
        return self._parts[name]

    def json(self, name: str) -> Any:
        with reading(name):
            return json.loads(self.part(name), parse_constant=_refuse_constant)

    def add(self, folder: str, suffix: str, content: bytes) -> str:
        name = f"{folder}/{sha256(content)[:HASH_DIGITS]}.{suffix}"
        self._parts[name] = content
        return name

    def misnamed(self, names: Iterable[str]) -> list[str]:
        """The parts that are not those whose hashes named them."""
        return [name for name in names if not name.partition("/")[2].startswith(sha256(self.part(name))[:HASH_DIGITS])]

    def needed(self, names: Iterable[str]) -> dict[str, bytes]:
        """These sets of data, with every part that they are read from."""
        found: dict[str, bytes] = {}
        for name in names:
            for link in self._chain(name):
                if link in found:
                    break
                found |= {part: self.part(part) for part in (*self._tables(link), link)}
        return found

    def put(self, folder: str, content: Content, like: str | None = None) -> str:
        """The name of its description. `like` is stored data of the same kind, from which it may differ little."""
        if content not in self._names:
            name = self._patch(folder, content, like) if like else None
            if name is None:
                table = self.add(folder, "csv", parts.table(content))
                name = self.add(folder, "json", json_bytes({"table": table, **parts.details(content)}))
            self._names[content] = name
            self._contents.setdefault((name, type(content)), content)
        return self._names[content]

    def name_of(self, content: Content) -> str | None:
        """If it was read from here, or put here."""
        return self._names.get(content)

    def market(self, name: str) -> Market:
        return self._content(name, Market, self._read_market)

    def portfolio(self, name: str) -> Portfolio:
        return self._content(name, Portfolio, self._read_portfolio)

    def risk_table(self, name: str) -> RiskTable:
        return self._content(name, RiskTable, lambda name: parts.read_risk_table(*self._whole(name)))

    def _content(self, name: str, kind: type, read: Callable[[str], Any]) -> Any:
        if (content := self._contents.get((name, kind))) is None:
            with reading(name):
                self._contents[name, kind] = content = read(name)
            self._names[content] = name
        return content

    def _description(self, name: str) -> dict[str, Any]:
        if name not in self._descriptions:
            with reading(name):
                self._descriptions[name] = data_part({**self.json(name)})
        return self._descriptions[name]

    def _chain(self, name: str | None) -> Iterator[str]:
        """From a description back to the one of the data that is stored whole."""
        seen = set()
        while name is not None:
            if name in seen:
                raise DamagedPart(f"{name} is a patch on itself")
            seen.add(name)
            yield name
            name = self._description(name).get("after")

    def _tables(self, name: str) -> list[str]:
        described = self._description(name)
        return described["tables"] if "after" in described else [described["table"]]

    def _details(self, name: str) -> dict[str, Any]:
        """A patch states only those that have changed."""
        merged: dict[str, Any] = {}
        for link in self._chain(name):
            merged = self._description(link) | merged
        return {key: value for key, value in merged.items() if key not in _LAYOUT}

    def _whole(self, name: str) -> tuple[dict[str, Any], bytes]:
        return self._details(name), self.part(self._description(name)["table"])

    def _block(self, table: str) -> patches.Block:
        if table not in self._blocks:
            with reading(table):
                self._blocks[table] = parts.read_block(self.part(table))
        return self._blocks[table]

    def _read_market(self, name: str) -> Market:
        steps: list[patches.MarketPatch] = []
        for link in reversed(list(self._chain(name))):
            own = self._description(link)
            names = tuple(each["name"] for each in own.get("series", ())) if "series" in own or not steps else None
            blocks = [self._block(table) for table in self._tables(link)]
            if not steps and blocks[0].names != names:
                raise Damaged("the headers of a table are not those described")
            dropped = np.array(own.get("dropped", ()), "datetime64[D]")
            steps.append(patches.MarketPatch(steps[-1].names if names is None else names, blocks, dropped))
        first = steps[0].blocks[0]
        dates, values = patches.patched_values(steps) if len(steps) > 1 else (first.dates, first.values)
        return decode(Market, self._details(name), dates=dates, values=values)

    def _read_portfolio(self, name: str) -> Portfolio:
        first, *later = reversed(list(self._chain(name)))
        book = parts.read_portfolio(*self._whole(first))
        rows, numbers = book.rows, book.row_numbers
        for link in later:
            own = self._description(link)
            for table in own["tables"]:
                rows += parts.read_portfolio({"labels": list(book.labels)}, self.part(table)).rows
            if "order" in own:
                rows = tuple(rows[place] for place in patches.spelt_out(own["order"], len(rows)))
                numbers = tuple(patches.spelt_out(own["numbers"], len(rows)))
        if len(numbers) != len(rows):
            raise Damaged("its rows and their numbers differ in count")
        return decode(Portfolio, self._details(name), rows=rows, row_numbers=numbers) if later else book

    def _patch(self, folder: str, content: Content, like: str) -> str | None:
        """None where it is better stored whole."""
        if isinstance(content, RiskTable):
            return None
        found = self._market_patch(content, like) if isinstance(content, Market) else self._book_patch(content, like)
        if found is None:
            return None
        (tables, layout), earlier = found, self._details(like)
        details = {key: value for key, value in parts.details(content).items() if earlier.get(key) != value}
        if not (tables or layout or details):
            return like
        *patched, whole = (sum(len(self.part(t)) for t in self._tables(link)) for link in self._chain(like))
        if sum(patched) > HEAVIEST_PATCHES * whole:
            return None
        names = [self.add(folder, "csv", table) for table in tables]
        return self.add(folder, "json", compact_json({"after": like, "tables": names, **layout, **details}))

    def _market_patch(self, market: Market, like: str) -> tuple[list[bytes], dict[str, Any]] | None:
        if (patch := patches.market_patch(self.market(like), market)) is None:
            return None
        layout = {"dropped": encode(patch.dropped)} if len(patch.dropped) else {}
        return [parts.block_table(block) for block in patch.blocks], layout

    def _book_patch(self, book: Portfolio, like: str) -> tuple[list[bytes], dict[str, Any]] | None:
        before = self.portfolio(like)
        if before.labels != book.labels:
            return None
        if (before.rows, before.row_numbers) == (book.rows, book.row_numbers):
            return [], {}
        new, order = patches.row_patch(before.rows, book.rows)
        if 2 * len(new) >= len(book.rows):
            return None
        added = replace(
            book,
            rows=tuple(book.rows[place] for place in new),
            row_numbers=tuple(book.row_numbers[place] for place in new),
        )
        return [parts.table(added)] if new else [], {"order": order, "numbers": patches.spans(book.row_numbers)}


def compact_json(value: object) -> bytes:
    text = json.dumps(value, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
    return text.encode(errors="backslashreplace") + b"\n"


def _refuse_constant(name: str) -> None:
    raise Damaged(f"{name} is not a number in JSON")
