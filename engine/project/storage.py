"""A project as the parts of a .fractile file. Data is named by its hash, so runs that share it store it once."""

import csv
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from engine.core.codec import decode, encode
from engine.core.errors import InputError
from engine.core.wording import listed
from engine.files.source import Imported, Source
from engine.market.market import Market
from engine.market.remedies import Remedy
from engine.market.risk_table import RiskTable
from engine.portfolio.table import Portfolio
from engine.project import migration, parts
from engine.project.archive import Archive, Damaged, json_bytes, read_archive, refusal, sha256, write_archive
from engine.project.project import Inputs, Project, RecordedRun

SUFFIX = ".fractile"
ROOT = "project.json"


class Altered(InputError):
    """A project whose parts no longer match their hashes."""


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


def save_project(project: Project, path: str | Path) -> None:
    writer = _Writer()
    names = [f"runs/{number}.json" for number in range(1, len(project.runs) + 1)]
    for name, run in zip(names, project.runs, strict=True):
        writer.add(name, run)
    writer.add(ROOT, project, runs=names)
    write_archive(writer.parts, path)


def load_project(path: str | Path) -> Project:
    archive = read_archive(path)
    if archive.altered:
        raise Altered(
            f"{path} was changed outside Fractile after it was saved: {listed(archive.altered)} does not match its "
            "hash. Its figures cannot be relied on. Use another copy of it. `fractile verify`, or Verify a file on the "
            "Audit tab, shows which runs are affected."
        )
    return project_in(archive, path)


def project_in(archive: Archive, path: str | Path) -> Project:
    """What the parts say, whether or not they match their hashes."""
    reader = _Reader(archive.parts)
    try:
        root = reader.json(ROOT)
        names = root.pop("runs")
        if len(set(names)) < len(names):
            raise Damaged("it lists a run twice")
        runs = tuple(reader.with_inputs(RecordedRun, migration.run_part(reader.json(name))) for name in names)
        return migration.with_limits_fixed(reader.with_inputs(Project, root, runs=runs))
    except ValueError as fault:
        raise refusal(path, f"{reader.last_read}: {fault}") from None
    except (KeyError, TypeError, AttributeError, RecursionError, OverflowError, csv.Error):
        raise refusal(path, f"{reader.last_read} is not laid out as it should be") from None


class _Writer:
    def __init__(self) -> None:
        self.parts: dict[str, bytes] = {}
        self._names: dict[object, str] = {}

    def add(self, name: str, owner: Project | RecordedRun, **replaced: object) -> None:
        content = {field.name: getattr(owner, field.name) for field in fields(owner)}
        self.parts[name] = json_bytes(encode({**content, "inputs": self._inputs(owner.inputs), **replaced}))

    def _inputs(self, inputs: Inputs) -> StoredInputs:
        ledger, risk_table = inputs.ledger, inputs.risk_table
        return StoredInputs(
            tuple(self._data("markets", market.content, market.source) for market in inputs.markets),
            inputs.remedies,
            self._data("books", inputs.portfolio, inputs.portfolio_source),
            self._data("ledgers", ledger.content, ledger.source) if ledger else None,
            self._data("tables", risk_table.content, risk_table.source) if risk_table else None,
        )

    def _data(self, folder: str, content: Market | Portfolio | RiskTable, source: Source | None) -> StoredData:
        if content not in self._names:
            table = parts.table(content)
            stored = f"{folder}/{sha256(table)[:24]}.csv"
            described = json_bytes({"table": stored, **parts.details(content)})
            self._names[content] = name = f"{folder}/{sha256(described)[:24]}.json"
            self.parts |= {stored: table, name: described}
        return StoredData(self._names[content], source)


class _Reader:
    def __init__(self, stored: Mapping[str, bytes]) -> None:
        self._parts = stored
        self._contents: dict[tuple[str, object], Any] = {}
        self.last_read = ROOT

    def json(self, name: str) -> Any:
        return json.loads(self._part(name), parse_constant=_refuse_constant)

    def with_inputs(self, kind: Any, data: dict[str, Any], **ready: object) -> Any:
        stored = decode(StoredInputs, data.pop("inputs"))
        inputs = Inputs(
            tuple(self._imported(market, parts.read_market) for market in stored.markets),
            stored.remedies,
            self._content(stored.portfolio, parts.read_portfolio),
            stored.portfolio.source,
            self._imported(stored.ledger, parts.read_market) if stored.ledger else None,
            self._imported(stored.risk_table, parts.read_risk_table) if stored.risk_table else None,
        )
        return decode(kind, data, inputs=inputs, **ready)

    def _part(self, name: str) -> bytes:
        self.last_read = name
        if name not in self._parts:
            raise Damaged("the part is missing")
        return self._parts[name]

    def _imported(self, stored: StoredData, read: Callable[[dict[str, Any], bytes], Any]) -> Imported[Any]:
        if stored.source is None:
            raise Damaged("data has no source")
        return Imported(stored.source, self._content(stored, read))

    def _content(self, stored: StoredData, read: Callable[[dict[str, Any], bytes], Any]) -> Any:
        if (stored.part, read) not in self._contents:
            described = migration.data_part(self.json(stored.part))
            self._contents[stored.part, read] = read(described, self._part(described.pop("table")))
        return self._contents[stored.part, read]


def _refuse_constant(name: str) -> None:
    raise Damaged(f"{name} is not a number in JSON")
