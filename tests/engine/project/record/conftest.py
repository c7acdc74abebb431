import json
from pathlib import Path

import numpy as np
import pytest

from engine.cli.dispatch import run_command
from engine.project.storage import load_project

NAMES = ["AAA", "BBB", "CCC", "EURUSD", "IDLE"]
FIRST = 320  # The row of day 0.


class Desk:
    """Files that are rewritten each night. On day 3, AAA falls by 6%."""

    def __init__(self, capsys):
        self._capsys = capsys
        moves = np.random.default_rng(5).normal(0, 0.01, (FIRST + 12, len(NAMES)))
        moves[FIRST:] /= 4
        moves[FIRST + 3, 0] = -0.06
        self.levels = (np.array([100, 50, 20, 1.1, 7]) * np.exp(moves.cumsum(axis=0))).round(4)
        self.dates = np.busday_offset("2024-01-01", np.arange(len(moves)))
        self.path = "desk.fractile"

    def date(self, day):
        return str(self.dates[FIRST + day])

    def level(self, name, day):
        return self.levels[FIRST + day, NAMES.index(name)]

    def move(self, name, day, since=None):
        return self.level(name, day) - self.level(name, day - 1 if since is None else since)

    def prices(self, day, first=-FIRST, path="prices.csv"):
        rows = range(FIRST + first, FIRST + day + 1)
        lines = (",".join(map(str, [self.dates[row], *self.levels[row]])).replace("nan", "") for row in rows)
        Path(path).write_text("\n".join([",".join(["date", *NAMES]), *lines]) + "\n")

    def book(self, *rows, header="book,factor,quantity", path="book.csv"):
        rows = rows or ("North,AAA,1000", "North,BBB,-400", "South,CCC,2000")
        Path(path).write_text("\n".join([header, *rows]) + "\n")

    def start(self, *settings):
        self.prices(0)
        if not Path("book.csv").exists():
            self.book()
        inputs = ["--market", "prices.csv", "--portfolio", "book.csv"]
        assert self.run("var", *inputs, "--save", self.path, *settings)[0] in (0, 3)
        status, answer = self.close()
        assert status in (0, 3), answer
        return answer

    def run(self, *arguments):
        """The status, with the JSON or else the refusal."""
        status = run_command([*arguments, "--json"])
        printed = self._capsys.readouterr()
        assert status != 70, printed.err
        return status, json.loads(printed.out) if printed.out else printed.err

    def close(self, *flags):
        return self.run("close", self.path, *flags)

    def close_days(self, *days):
        for day in days:
            self.prices(day)
            status, answer = self.close()
            assert status in (0, 3), answer
        return answer

    def history(self, *flags):
        status, answer = self.run("history", self.path, *flags)
        assert status == 0, answer
        return answer

    def days(self):
        return self.history()["days"]

    def project(self):
        return load_project(self.path)

    def verifies(self):
        return self.run("verify", self.path)[0] == 0

    @staticmethod
    def codes(answer, *severities):
        return {each["code"] for each in answer["findings"] if each["severity"] in (severities or ["serious"])}


@pytest.fixture
def desk(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return Desk(capsys)
