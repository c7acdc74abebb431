import json
import struct
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from engine.analyses.catalogue import analysis
from engine.core.errors import InputError
from engine.core.findings import UNGRADED
from engine.documents.document import Document
from engine.files.source import Imported, Source
from engine.market.market import Market, SeriesInfo
from engine.market.remedies import Remedy
from engine.market.risk_table import RiskTable
from engine.portfolio.table import Portfolio
from engine.project import archive
from engine.project.filing import file_run
from engine.project.project import Inputs, Project
from engine.project.storage import Altered, load_project, save_project

AWKWARD = ["=1+1", 'a,"b"', "line\nbreak\r", "nan", " Łódź 東京 ", "\udcff"]


@pytest.fixture
def saved(desk_project, recorded, tmp_path):
    save_project(recorded(desk_project()), tmp_path / "desk.fractile")
    return tmp_path / "desk.fractile"


def test_everything_comes_back_to_the_bit(tmp_path):
    values = np.random.default_rng(0).integers(0, 2**64, (300, len(AWKWARD)), dtype=np.uint64).view(float)
    values[np.isnan(values)] = np.nan
    values[0, :4] = np.nan, -0.0, np.inf, 5e-324
    series = tuple(SeriesInfo(name, "log", 0.01) for name in AWKWARD)
    market = Market(np.datetime64("1899-12-01") + np.arange(300), series, values, (UNGRADED("Filled.", ["nan"]),))
    source = Source("C:\\Désk\\prices.csv", "ab" * 32, {"reading.sheet": "2"})
    book = Portfolio.of([{"id": name, "row": name} for name in (*AWKWARD, "x" * 200_000)])
    table = RiskTable(("X", "Y"), np.array([1.5, np.nan]), np.array([0.01, 0.02]), np.eye(2), date(1996, 5, 8))
    remedies = (Remedy("remove", "nan", date(1900, 1, 1)),)
    imported = Imported(source, market)
    inputs = Inputs((imported,), remedies, book, source, imported, Imported(source, table))
    save_project(Project(inputs, {"a.b": "1\n2"}, {"2020-01-01": "<b>é"}), tmp_path / "p.fractile")

    back = load_project(tmp_path / "p.fractile")
    assert (back.options, back.comments, back.inputs.remedies) == ({"a.b": "1\n2"}, {"2020-01-01": "<b>é"}, remedies)
    assert back.inputs.markets[0].content.digest == back.inputs.ledger.content.digest == market.digest
    assert back.inputs.markets[0].source == back.inputs.portfolio_source == source
    assert back.inputs.portfolio.digest == book.digest
    np.testing.assert_equal(vars(back.inputs.risk_table.content), vars(table))


def test_runs_that_share_data_store_it_once(desk_project, recorded, tmp_path):
    project = recorded(desk_project(values=(1, 2)), onto=recorded(desk_project()))
    save_project(project, tmp_path / "p.fractile")
    tables = [name.split("/")[0] for name in zipfile.ZipFile(tmp_path / "p.fractile").namelist() if ".csv" in name]
    assert sorted(tables) == ["books", "books", "markets"]


def test_saving_again_gives_the_same_bytes(saved, tmp_path):
    save_project(load_project(saved), tmp_path / "again.fractile")
    assert (tmp_path / "again.fractile").read_bytes() == saved.read_bytes()


def test_a_newer_format_is_refused_by_name(saved, rewrite):
    newer = json.dumps({"format": archive.FORMAT, "version": 7}).encode()
    rewrite(saved, lambda parts: parts.update({"manifest.json": newer, "Unheard of.bin": b""}))
    with pytest.raises(InputError, match=r"desk.fractile is in version 7"):
        load_project(saved)


def test_an_altered_project_does_not_open(saved, rewrite):
    rewrite(saved, lambda parts: parts.update({"project.json": parts["project.json"] + b" "}))
    with pytest.raises(Altered, match=r"project\.json"):
        load_project(saved)


@pytest.mark.parametrize(
    ("parts", "reason"),
    [
        ({"../outside.json": b"{}"}, "no part of a project"),
        ({"runs/2.json": bytes(40 * 2**20)}, "would unpack"),
        ({"manifest.json": b"[" * 100_000}, "corrupted"),
        ({"manifest.json": b"[]"}, "other kind"),
    ],
    ids=["path", "bomb", "nesting", "foreign"],
)
def test_a_hostile_archive_is_refused_and_writes_nothing(saved, rewrite, parts, reason):
    rewrite(saved, lambda old: old.update(parts))
    with pytest.raises(InputError, match=reason):
        load_project(saved)
    assert list(saved.parent.iterdir()) == [saved] and not (saved.parent.parent / "outside.json").exists()


def test_a_part_that_understates_its_size_is_refused(saved):
    content = bytearray(saved.read_bytes())
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, 10)
    saved.write_bytes(content)
    with pytest.raises(InputError, match="corrupted"):
        load_project(saved)


def test_a_project_that_packs_unusually_well_still_opens(desk_project, tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "FREE_BYTES", 0)
    save_project(replace(desk_project(days=2), comments={"x": " " * 10**6}), tmp_path / "p.fractile")
    assert len(load_project(tmp_path / "p.fractile").comments["x"]) == 10**6


def test_random_damage_is_refused_or_harmless(saved):
    whole, random = saved.read_bytes(), np.random.default_rng(1)
    digest, refused = load_project(saved).inputs.markets[0].content.digest, 0
    for place in (*random.integers(0, len(whole), 60), *range(len(whole) - 200, len(whole))):
        saved.write_bytes(whole[:place] + bytes([whole[place] ^ 0xFF]) + whole[place + 1 :])
        try:
            assert load_project(saved).inputs.markets[0].content.digest == digest
        except InputError:
            refused += 1
    assert refused > 100


@pytest.mark.parametrize("content", [b"[]", b"{}", b'{"runs": 3}', b'{"runs": ["x"]}', b'{"runs": [], "inputs": 1}'])
def test_well_hashed_nonsense_is_refused(saved, rewrite, content):
    rewrite(saved, lambda parts: parts.update({"project.json": content}), rehash=True)
    with pytest.raises(InputError, match="damaged"):
        load_project(saved)


def file(project, path, **more):
    return file_run(project, analysis("var"), analysis("var").request({}), Document("", []), path, **more)


def test_an_existing_project_gains_a_run_and_loses_nothing(desk_project, tmp_path):
    path, own = tmp_path / "p.fractile", desk_project()
    save_project(replace(own, options={"valuation.base": "EUR"}, comments={"2020-01-02": "Kept."}), path)
    other = replace(desk_project(values=(5, 5)), options={"valuation.as_of": "2020-06-01", "stress.shock": "A=1%"})
    file(other, path, refreshed=True)
    project = load_project(path)
    assert project.inputs.portfolio.digest == own.inputs.portfolio.digest
    assert project.runs[0].inputs.portfolio.digest == other.inputs.portfolio.digest
    assert project.options == {"valuation.base": "EUR", "stress.shock": "A=1%"}
    assert project.comments == {"2020-01-02": "Kept."}


def test_refreshed_data_becomes_the_projects_own_once_a_run_holds_the_old(desk_project, tmp_path):
    file(desk_project(days=300), tmp_path / "p.fractile")
    file(desk_project(days=301), tmp_path / "p.fractile", refreshed=True)
    project = load_project(tmp_path / "p.fractile")
    assert [len(each.inputs.desk().market.dates) for each in (*project.runs, project)] == [300, 301, 301]


def test_jobs_that_save_at_once_keep_every_run(desk_project, tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: file(desk_project(), tmp_path / "p.fractile"), range(4)))
    assert [run.id for run in load_project(tmp_path / "p.fractile").runs] == ["1", "2", "3", "4"]
