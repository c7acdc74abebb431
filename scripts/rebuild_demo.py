"""Remakes the demo's record by closing each day of its last year. Run it after a change of method or of findings."""

import sys
from dataclasses import replace
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from threadpoolctl import threadpool_limits  # noqa: E402

from engine.core.job import Job  # noqa: E402
from engine.files.source import Imported, Source  # noqa: E402
from engine.portfolio.editing import with_cells, without_rows  # noqa: E402
from engine.portfolio.table import Portfolio  # noqa: E402
from engine.project.demo import OFFICIAL_OPTIONS, RECORD, demo_project  # noqa: E402
from engine.project.record.closing import Closing, prepare_close  # noqa: E402
from engine.project.storage import save_project  # noqa: E402

DAYS = 251  # They give the 250 outcomes of a supervisor's year.
# Invented trades, latest first: how many days before the last, the position, and its quantity before the trade.
TRADES = (
    (0, "AUD carry", 22_000_000),
    (20, "EURCHF short put", 0),
    (60, "JPY funding", -2_000_000_000),
    (100, "ZAR carry", 0),
    (150, "USD cash", 60_000_000),
    (200, "EURJPY protective put", 0),
)


def held(book: Imported[Portfolio], days_ago: int) -> Imported[Portfolio]:
    past = book.content
    for traded, name, quantity in TRADES:
        if traded < days_ago:
            place, column = past.ids.index(name), past.columns.index("quantity")
            past = with_cells(past, [column], [(place, [str(quantity)])]) if quantity else without_rows(past, [place])
    return book if past is book.content else Imported(Source("", past.digest, title="Invented past holdings"), past)


def main(days: int = DAYS) -> None:
    project = demo_project(OFFICIAL_OPTIONS)
    inputs = project.inputs
    assert inputs.portfolio_source is not None
    book = Imported(inputs.portfolio_source, inputs.portfolio)
    dates = inputs.markets[0].content.dates[::-1][:days].tolist()
    holdings = {day: held(book, days_ago) for days_ago, day in enumerate(dates)}
    with threadpool_limits(1):
        record = prepare_close(project, Closing(holdings=holdings), Job(workers=1)).closed().record
    save_project(replace(project, record=record), ROOT / "resources/demo" / RECORD)
    print(f"{len(record.days)} days, with {sum(bool(day.exception) for day in record.days)} exceptions.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
