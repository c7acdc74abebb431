"""What differs between two recorded runs: their settings, positions, market data and figures."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.core.wording import listed
from engine.documents.formats import display
from engine.market.market import Market
from engine.portfolio.identity import counterparts, meaning, position_names
from engine.portfolio.table import Portfolio
from engine.project.differences import pairs
from engine.project.project import RecordedRun

Change = tuple[str, str, str]  # What, before and after.

NAMING_KEYS = ("model", "confidence", "scenario", "factor", "name", "id")


def setting_changes(earlier: RecordedRun, later: RecordedRun) -> list[Change]:
    before, after = ({**run.request, "version": dict(run.versions)} for run in (earlier, later))
    changes = list(_setting_changes(before, after, "", ""))
    # A request lists its models twice: by name, and in full.
    return [c for c in changes if c[0] != "models" or not any(o is not c and o[1:] == c[1:] for o in changes)]


def position_changes(before: Portfolio, after: Portfolio) -> list[Change]:
    found = counterparts(before, after)
    closed = sorted(set(range(len(before.rows))) - set(found))
    pairs_of_rows: list[tuple[int | None, int | None]] = [(old, None) for old in closed]
    pairs_of_rows += [(old, new) for new, old in enumerate(found)]
    old_names, new_names = position_names(before), position_names(after)
    changes = []
    for old, new in pairs_of_rows:
        was, now = _cells(before, old), _cells(after, new)
        if columns := [c for c in was | now if meaning(was.get(c, "")) != meaning(now.get(c, ""))]:
            name = old_names[old or 0] if new is None else new_names[new]
            changes.append((name, _terms(was, columns), _terms(now, columns)))
    return changes


def market_changes(before: Market, after: Market) -> list[Change]:
    changes = [("Days", _span(before), _span(after))] if _span(before) != _span(after) else []
    dropped, added = (
        [n for n in one.names if n not in other.names] for one, other in ((before, after), (after, before))
    )
    changes += [("Series in one run only", listed(dropped, 12), listed(added, 12))] if dropped or added else []
    days, old_rows, new_rows = np.intersect1d(before.dates, after.dates, return_indices=True)
    for name in (name for name in before.names if name in after.names):
        old, new = before.values[old_rows, before.column(name)], after.values[new_rows, after.column(name)]
        revised = np.flatnonzero((old != new) & ~(np.isnan(old) & np.isnan(new)))
        if len(revised):
            last, more = revised[-1], f", and on {len(revised) - 1:,} earlier days" * (len(revised) > 1)
            changes.append((f"{name} on {days[last]}{more}", _level(old[last]), _level(new[last])))
    return changes


def figure_changes(earlier: RecordedRun, later: RecordedRun) -> list[tuple[str, float, float]]:
    """Numbers that both runs have and that differ, matched by model, scenario or position and not by their order."""
    before, after = dict(_numbers(dict(earlier.figures))), dict(_numbers(dict(later.figures)))
    moved = [pair for pair in pairs({k: v for k, v in before.items() if k in after}, after) if not pair.agrees]
    return [(pair.place, pair.recorded, pair.recomputed) for pair in moved]


def _setting_changes(before: Any, after: Any, owner: str, name: str) -> Iterator[Change]:
    """Models are matched by name. One that a run lacks shows in the list of models, not setting by setting."""
    old, new = _by_name(before), _by_name(after)
    if old and new:
        for key in old | new:
            if (key in old and key in new) or isinstance(before, dict):
                yield from _setting_changes(old.get(key), new.get(key), name, key.strip("_").replace("_", " "))
        if isinstance(before, list) and old.keys() != new.keys():
            yield name, ", ".join(old), ", ".join(new)
    elif before != after:
        yield f"{owner}: {name}" if owner else name, _setting_text(before), _setting_text(after)


def _by_name(value: Any) -> dict[str, Any]:
    if isinstance(value, list) and all(isinstance(item, dict) and "name" in item for item in value):
        return {str(item["name"]): item for item in value}
    return value if isinstance(value, dict) else {}


def _setting_text(value: Any) -> str:
    if isinstance(value, dict):
        return " ".join(_setting_text(item) for item in value.values() if item is not None)
    if isinstance(value, list):
        return ", ".join(map(_setting_text, value)) or "none"
    return "not set" if value is None else display(value, "text") if isinstance(value, bool) else str(value)


def _numbers(value: Any, place: str = "") -> Iterator[tuple[str, float]]:
    if isinstance(value, dict):
        for key, item in value.items():
            if key not in (*NAMING_KEYS, "row"):
                yield from _numbers(item, f"{place} · {key.replace('_', ' ')}" if place else key.replace("_", " "))
    elif isinstance(value, list):
        for number, item in enumerate(value, 1):
            keys = [key for key in NAMING_KEYS if key in item] if isinstance(item, dict) else []
            names = [str(item[key]) for key in keys if key != "id" or "name" not in keys]
            yield from _numbers(item, f"{place} {' '.join(names) or number}".removeprefix("results "))
    elif type(value) in (int, float):
        yield place, value


def _cells(book: Portfolio, place: int | None) -> dict[str, str]:
    row = () if place is None else zip(book.columns, book.rows[place], strict=True)
    return {column: cell for column, cell in row if cell and column != "id"}


def _terms(cells: dict[str, str], columns: list[str]) -> str:
    return ", ".join(f"{column} {cells[column]}" for column in columns if column in cells) or (
        "blank" if cells else "not held"
    )


def _span(market: Market) -> str:
    return f"{len(market.dates):,}, from {market.dates[0]} to {market.dates[-1]}" if len(market.dates) else "none"


def _level(value: float) -> str:
    return "no value" if np.isnan(value) else repr(float(value))
