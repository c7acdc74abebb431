import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from engine.core.errors import InputError
from engine.market.market import Market, SeriesInfo
from engine.portfolio.table import Portfolio
from engine.project.archive import sha256
from engine.project.store import Store


@pytest.fixture
def closed(desk):
    desk.start("--limit", "var=1")
    desk.close_days(1, 2, 3)
    return desk


def relink(parts):
    """As a careful forger would."""
    previous, number = None, 0
    for name in sorted((n for n in parts if n.startswith("record/")), key=lambda name: int(name[7:-5])):
        entry = json.loads(parts.pop(name))
        number += 1
        parts[f"record/{number}.json"] = text = json.dumps(entry | {"number": number, "previous": previous}).encode()
        previous = sha256(text)
    root = json.loads(parts["project.json"])
    parts["project.json"] = json.dumps(root | {"record": {"entries": number, "head": previous}}).encode()


def changed(parts, name, change):
    content = json.loads(parts[name])
    change(content)
    parts[name] = json.dumps(content).encode()


def test_a_changed_entry_breaks_the_chain_though_the_manifest_is_made_to_suit(closed, rewrite):
    rewrite(closed.path, lambda p: changed(p, "record/3.json", lambda entry: entry.update(by="Nobody")), rehash=True)
    with pytest.raises(InputError, match=r"record/3\.json"):
        closed.project()
    status, answer = closed.run("verify", closed.path)
    assert (status, answer["altered"]) == (1, ["record/3.json"])


@pytest.mark.parametrize(
    "change",
    [
        lambda day: day["outcome"].update(pnl=-1.0),
        lambda day: day["forecast"].update(limits=[]),
        lambda day: day["forecast"]["limits"][0].update(breached=False),
        lambda day: day["forecast"]["books"][1].update(var=1.0),
        lambda day: day["forecast"]["results"][0].update(one_day_var=1e9),
        lambda day: day.update(outcome=None),
        lambda day: day["outcome"].update(follows=2),
    ],
)
def test_a_forged_figure_fails_though_the_chain_is_made_again(closed, rewrite, change):
    def forge(parts):
        changed(parts, "record/5.json", lambda entry: change(entry["day"]))
        relink(parts)

    rewrite(closed.path, forge, rehash=True)
    status, answer = closed.run("verify", closed.path)
    assert status == 1 and [day["matches"] for day in answer["days"]] == [True, True, True, False]
    assert closed.run("verify", closed.path, "--day", closed.date(1))[0] == 0


def test_data_that_is_not_what_its_name_says_is_noticed(closed, rewrite):
    def forge(parts):
        name = next(name for name in parts if name.startswith("days/"))
        parts[name] += b" "

    rewrite(closed.path, forge, rehash=True)
    assert closed.run("verify", closed.path)[0] == 1


def test_a_day_stores_only_what_it_adds(closed):
    with zipfile.ZipFile(closed.path) as archive:
        tables = [archive.read(name) for name in archive.namelist() if name.endswith(".csv")]
    assert sorted(table.count(b"\n") for table in tables) == [2, 2, 2, 4, 322]


def test_any_series_of_markets_comes_back_to_the_bit():
    rng, store, like, stored = np.random.default_rng(1), Store(), None, []
    dates, names = np.arange(60).astype("datetime64[D]"), [f'S,"{n}"\n' for n in range(12)]
    table = rng.normal(size=(60, 12))
    for _ in range(40):
        table = np.where(rng.random(table.shape) < 0.003, rng.choice([np.nan, -0.0, 0.0, 1 / 3]), table)
        rows, columns = rng.random(60) < 0.96, rng.permutation(12)[: rng.integers(11, 13)]
        market = Market(dates[rows], tuple(SeriesInfo(names[c]) for c in columns), table[np.ix_(rows, columns)])
        stored.append((like := store.put("markets", market, like), market))
    fresh = Store(store.needed(name for name, _ in stored))
    assert all(fresh.market(name).digest == market.digest for name, market in stored)
    assert sum("after" in fresh.json(name) for name, _ in stored) > 30


def test_any_series_of_books_comes_back_whole():
    rng, store, like, stored = np.random.default_rng(2), Store(), None, []
    records = [{"factor": f"S{n % 15}", "quantity": 1, "Händler": "=1+1"} for n in range(20)]
    for step in range(30):
        records[rng.integers(len(records))] = {"factor": "NEW", "quantity": step}
        records = [record for record in records if rng.random() < 0.95] + [records[0]]
        book = replace(Portfolio.of(records), source=f"book {step // 3}.csv")
        stored.append((like := store.put("books", book, like), book))
    fresh = Store(store.needed(name for name, _ in stored))
    assert all(vars(fresh.portfolio(name)) == vars(book) for name, book in stored)
    assert sum("after" in fresh.json(name) for name, _ in stored) > 20
