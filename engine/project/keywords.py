"""Runs an analysis from Python keywords, which have the names of the flags."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from difflib import get_close_matches
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from engine.analyses.catalogue import ANALYSES, analysis
from engine.analyses.method import Analysis
from engine.core.errors import InputError
from engine.core.job import Job, all_cores
from engine.core.settings import Setting
from engine.files.decisions import Reading
from engine.files.formats.frames import is_frame
from engine.files.opening import OpenFile
from engine.project.delivery import WITH_EXCEPTIONS, Carried, Delivery, carry_out, parse_workers, record, write_files
from engine.project.ordering import Order, Table, typed_options

_SWITCHES = ("demo", "refresh", "day_first", "month_first", "json", "strict")
_SINGLE = ("project", "portfolio", "risk_table", "save", "workers")
_REPEATED = ("market", "remedy", "series", "map", "position", "accept", "report", "export")


def run_keywords(command: str, keywords: Mapping[str, object], words: Sequence[object] = ()) -> Carried:
    """A list repeats its flag, and None leaves it out. `words` are what a command line would put before the flags."""
    if command not in ANALYSES:
        raise InputError(f"'{command}' cannot be computed. Choose from {', '.join(ANALYSES)}.")
    method = analysis(command)
    given = _Given(method, words, keywords)
    order, workers = _order(method, given), given.last("workers")
    delivery = Delivery(given.texts("report"), given.texts("export"), given.last("daily"), given.last("save"))
    job = Job(workers=parse_workers(workers) if workers else all_cores())
    # As in the application, so that rounding is the same.
    with threadpool_limits(1):
        carried = carry_out(method, order, delivery, job)
    if delivery.save:
        record(method, order, carried, delivery.save)
    document = carried.performed.document
    write_files(document, delivery, job)
    if given.on("strict") and (standing := [finding for finding in document.findings if finding.stands]):
        lines = (f"{finding.message} [{finding.code}]" for finding in standing)
        raise InputError("\n".join(["A serious finding stands. Cure it, or accept it with a reason.", *lines]))
    return carried


class _Given:
    """The values of each keyword that the analysis knows."""

    def __init__(self, method: Analysis[Any, Any], words: Sequence[object], keywords: Mapping[str, object]) -> None:
        self.settings = {_keyword(s.flag): s for group in method.groups for s in group.settings()}
        self._switches = {*_SWITCHES, *(name for name, s in self.settings.items() if s.item_type is bool)}
        self._known = {*self.settings, *self._switches, *_SINGLE, *_REPEATED, *(s.name for s in Reading.settings())}
        self._known |= {"comment", "daily"} if method.name in WITH_EXCEPTIONS else set()
        self._known |= {"ledger"} & set(method.needs)
        self.values: dict[str, list[object]] = {}
        for name, given in [*self._from_words(list(words)), *keywords.items()]:
            for value in given if isinstance(given, list | tuple | np.ndarray) else [given]:
                if value is not None:
                    self._add(_keyword(name), value)

    def texts(self, name: str) -> list[str]:
        return [_text(name, value) for value in self.values.get(name, ())]

    def last(self, name: str) -> str | None:
        return next(reversed(self.texts(name)), None)

    def on(self, name: str) -> bool:
        return bool(self.values.get(name, [False])[-1])

    def typed(self, setting: Setting) -> object:
        name = _keyword(setting.flag)
        return (self.texts(name) or None) if setting.many else self.last(name)

    def tables(self, name: str) -> list[Table]:
        values = self.values.get(name, [])
        titles = (f"{name} frame{f' {n}' * (len(values) > 1)}" for n in range(1, len(values) + 1))
        return [
            OpenFile.of_frame(value, title, name) if is_frame(value) else _path(name, value)
            for value, title in zip(values, titles, strict=True)
        ]

    def _add(self, name: str, value: object) -> None:
        if name.startswith("no_") and name[3:] in self._switches and value is True:
            name, value = name[3:], False
        if name not in self._known:
            close = get_close_matches(name, self._known, 1, 0.65)
            raise InputError(f"'{name}' is not understood." + (f" Did you mean '{close[0]}'?" if close else ""))
        is_switch = isinstance(value, bool | np.bool_)
        if is_switch != (name in self._switches):
            raise InputError(f"{name} cannot be {value!r}: give {'a value' if is_switch else 'True or False'}.")
        self.values.setdefault(name, []).append(value)

    def _from_words(self, words: list[object]) -> Iterator[tuple[str, object]]:
        while words:
            word = words.pop(0)
            if not (isinstance(word, str) and word.startswith("--")):
                if "ledger" not in self._known:
                    raise InputError(f"'{word}' is not understood. Give it a keyword, such as market.")
                yield "ledger", word
                continue
            flag, equals, value = word.partition("=")
            bare = _keyword(flag).removeprefix("no_") in self._switches or not words
            yield flag, value if equals else bare or words.pop(0)


def _order(method: Analysis[Any, Any], given: _Given) -> Order:
    orders = [name.replace("_", "-") for name in ("day_first", "month_first") if given.on(name)]
    if len(orders) > 1:
        raise InputError("Dates are day_first or month_first, not both.")
    order = Order(
        project=given.last("project"),
        demo=given.on("demo"),
        refresh=given.on("refresh"),
        market=given.tables("market"),
        date_order=orders[0] if orders else None,
        reading={s.key: given.texts(s.name) for s in Reading.settings() if s.name not in given.settings},
        remedy=given.texts("remedy"),
        series=given.texts("series"),
        map=given.texts("map"),
        position=given.texts("position"),
        comment=given.texts("comment"),
        accept=given.texts("accept"),
        options=typed_options(method.groups, {s.flag: given.typed(s) for s in given.settings.values()}),
    )
    singles: dict[str, Any] = {n: own[-1] for n in ("portfolio", "risk_table", "ledger") if (own := given.tables(n))}
    return replace(order, **singles)


def _keyword(name: str) -> str:
    return name.strip("_-").replace("-", "_")


def _text(name: str, value: object) -> str:
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[D]"))
    if isinstance(value, datetime):
        return value.date().isoformat()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping | set) or is_frame(value):
        raise InputError(f"{name} cannot be a {type(value).__name__}: give text, a number, a date or a list of them.")
    return value.isoformat() if isinstance(value, date) else str(value)


def _path(name: str, value: object) -> str:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name} cannot be a {type(value).__name__}: give a pandas frame, or the path of a file.")
    return os.fspath(value)
