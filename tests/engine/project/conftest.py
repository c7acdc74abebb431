import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from engine.analyses.catalogue import analysis
from engine.core.job import Job
from engine.files.source import Imported, Source
from engine.market.market import Market, SeriesInfo
from engine.portfolio.table import Portfolio
from engine.project.archive import write_archive
from engine.project.project import Inputs, Project
from engine.project.running import perform_request
from engine.project.runs import record_run


@pytest.fixture
def desk_project():
    """Makes a project of two random walks, with `values` held in each."""

    def make(values=(1e6, -4e5), days=400, scale=1.0, names=("A", "B")):
        changes = np.random.default_rng(3).normal(0, 0.01, (500, 2))[:days]
        dates = np.busday_offset("2020-01-01", np.arange(days))
        market = Market(dates, tuple(map(SeriesInfo, names)), 100 * np.exp(scale * changes.cumsum(axis=0)))
        book = Portfolio.of({"id": n, "factor": n, "value": v} for n, v in zip(names, values, strict=True))
        return Project(Inputs((Imported(Source("prices.csv", "0" * 64), market),), portfolio=book))

    return make


@pytest.fixture
def recorded():
    """Adds a run to a project. `scope__name` is the setting `scope.name`."""

    def record(project, name="var", onto=None, **settings):
        method, desk = analysis(name), project.inputs.desk()
        request = method.request({key.replace("__", "."): text for key, text in settings.items()})
        document = perform_request(method, desk, request, Job(), project.accepted).document
        return record_run(replace(project, runs=(onto or project).runs), method, request, document)

    return record


@pytest.fixture
def rewrite():
    """Edits the parts of a saved project. With `rehash` it does so as a careful forger would."""

    def edit(path, change, rehash=False):
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        change(parts)
        if rehash:
            del parts["manifest.json"]
            write_archive(parts, path)
            return
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in parts.items():
                archive.writestr(name, content)

    return edit


@pytest.fixture
def forge(rewrite):
    """Changes the first run's record, and the hashes to suit."""

    def edit(path, change):
        def change_run(parts):
            run = json.loads(parts["runs/1.json"])
            change(run)
            parts["runs/1.json"] = json.dumps(run).encode()

        rewrite(path, change_run, rehash=True)

    return edit


@pytest.fixture
def forgeries():
    """Gives the place and the whole of some JSON with each leaf altered, and each key or item removed, in turn."""

    def altered(leaf):
        if isinstance(leaf, bool):
            return not leaf
        if isinstance(leaf, str):
            return {"serious": "note", "caution": "note", "note": "caution"}.get(leaf, f"{leaf}x")
        return 1.0 if leaf is None else leaf + 1 if isinstance(leaf, int) else leaf * 1.01 + 1

    def each(value, place=""):
        if isinstance(value, dict):
            for key, inner in value.items():
                yield f"{place}.{key} removed", {other: kept for other, kept in value.items() if other != key}
                yield from ((at, {**value, key: new}) for at, new in each(inner, f"{place}.{key}"))
        elif isinstance(value, list):
            for index, inner in enumerate(value):
                before, after = value[:index], value[index + 1 :]
                yield f"{place}[{index}] removed", before + after
                yield from ((at, [*before, new, *after]) for at, new in each(inner, f"{place}[{index}]"))
        else:
            yield place, altered(value)

    return each
