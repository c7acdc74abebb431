"""A year of closes of 500 positions in ten books, on five years of 500 series: its size, and what it does to speed.

Every position is resized every day, which is the worst case for size. It takes several minutes.
"""

import io
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.timing import processor_seconds, report
from engine.cli.dispatch import run_command
from engine.core.job import Job
from engine.files.source import Imported, Source
from engine.portfolio.table import Portfolio
from engine.project.project import Project
from engine.project.record.closing import Closing, prepare_close
from engine.project.storage import load_project, save_project

SERIES, HISTORY, BOOKS = 500, 1260, 10


class Files:
    def __init__(self, folder: Path, closes: int) -> None:
        rng, days = np.random.default_rng(16), HISTORY + closes + 2
        moves = rng.normal(0, 0.01, (days, 1)) + rng.normal(0, 0.012, (days, SERIES))
        self.levels = (rng.uniform(30, 300, SERIES) * np.exp(moves.cumsum(axis=0))).round(2)
        self.sizes = rng.integers(-2_000, 10_000, SERIES) + rng.integers(1, 50, (closes + 2, SERIES)).cumsum(axis=0)
        self.dates, self.names = np.busday_offset("2020-01-01", np.arange(days)), [f"S{n:03}" for n in range(SERIES)]
        self.prices, self.book, self.project = folder / "prices.csv", folder / "book.csv", folder / "desk.fractile"

    def records(self, day: int) -> list[dict[str, object]]:
        rows = enumerate(zip(self.names, self.sizes[day], strict=True))
        return [{"book": f"Book {n % BOOKS}", "factor": name, "quantity": size} for n, (name, size) in rows]

    def write(self, day: int) -> None:
        rows = zip(self.dates[: HISTORY + day], self.levels.tolist(), strict=False)
        lines = (",".join(map(str, [date, *row])) for date, row in rows)
        self.prices.write_text("\n".join([",".join(["date", *self.names]), *lines]), "utf-8")
        lines = (",".join(map(str, record.values())) for record in self.records(day))
        self.book.write_text("\n".join(["book,factor,quantity", *lines]), "utf-8")

    def delivered(self, project: Project, day: int) -> Project:
        """As a refresh would leave it, without the time that the files take to write and read."""
        (held,) = project.inputs.markets
        market = replace(held.content, dates=self.dates[: HISTORY + day], values=self.levels[: HISTORY + day])
        markets = (Imported(replace(held.source, sha256=f"{day:064}"), market),)
        book, source = Portfolio.of(self.records(day)), Source(str(self.book), f"{day:064}")
        inputs = replace(project.inputs, markets=markets, portfolio=book, portfolio_source=source, as_read=None)
        return replace(project, inputs=inputs)


def command(*words: object) -> float:
    def run() -> None:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as told:
            status = run_command([*map(str, words)])
        assert status == 0, told.getvalue()

    return processor_seconds(run)


def main(closes: int = 250) -> None:
    with tempfile.TemporaryDirectory() as folder:
        files = Files(Path(folder), closes)
        files.write(0)
        run = "var", "--market", files.prices, "--portfolio", files.book, "--save", files.project
        command(*run)
        files.project.unlink()
        single = command(*run)
        report("A single run, from its files to a saved project", f"{single:.1f} s")
        report("The first close", f"{command('close', files.project):.1f} s")
        first = files.project.stat().st_size
        report("Open one day", f"{processor_seconds(lambda: load_project(files.project)):.1f} s, {first / 1e6:.2f} MB")
        project, job = load_project(files.project), Job()
        for day in range(1, closes):
            project = prepare_close(files.delivered(project, day), Closing(refresh=False), job).closed()
        save_project(project, files.project)
        files.write(closes)
        report(f"Close day {closes + 1}", f"{command('close', files.project):.1f} s", "about a single run")
        size = files.project.stat().st_size
        report("Size", f"{size / 1e6:.2f} MB, {size / first:.1f} times the first day's", "under 4 times")
        report("Open it", f"{processor_seconds(lambda: load_project(files.project)):.1f} s", "about a single run")
        report("Its history, with every test of every book", f"{command('history', files.project):.1f} s")
        last = files.dates[HISTORY + closes - 1]
        report("Verify one day", f"{command('verify', files.project, '--day', last):.1f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
