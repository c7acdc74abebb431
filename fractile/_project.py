"""A saved project, from Python."""

from __future__ import annotations

from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fractile import _calls

if TYPE_CHECKING:
    import pandas as pd

    from fractile._results import Backtest, Correlation, Fit, Risk, Stress, Validation, Verification


class Project:
    """Its analyses take data, book and settings from the file, as `--project` does. Only `save=` changes a file."""

    def __init__(self, path: str) -> None:
        from engine.project.storage import load_project

        self._project, self._path = load_project(path), str(Path(path).absolute())

    @property
    def market(self) -> pd.DataFrame:
        """Every series as its file prints it, with the project's remedies applied."""
        import pandas as pd

        market = self._project.inputs.desk().market
        return pd.DataFrame(market.values, pd.DatetimeIndex(market.dates, name="date"), list(market.names), copy=True)

    @property
    def series(self) -> pd.DataFrame:
        """What each series is. `guessed` names the columns that neither the user nor its file has settled."""
        import pandas as pd

        from engine.market.meaning import meaning_of

        market = self._project.inputs.desk().market
        return pd.DataFrame([meaning_of(market, name).figures for name in market.names], list(market.names))

    @property
    def portfolio(self) -> pd.DataFrame:
        """The columns in use. One that holds only numbers is numeric."""
        import pandas as pd

        book = self._project.inputs.portfolio
        cells = pd.DataFrame(list(book.rows), columns=list(book.columns)).replace("", None).dropna(axis=1, how="all")
        for name in set(cells.columns) - {"id", "book", "factor", "factor2", *book.labels}:
            numbers = pd.to_numeric(cells[name], errors="coerce")
            if numbers.count() == cells[name].count():
                cells[name] = numbers
        return cells

    @property
    def runs(self) -> pd.DataFrame:
        """The recorded runs, each with its result in words."""
        import pandas as pd

        from engine.project.listing import gist

        rows = [(run.id, run.analysis, run.recorded_at, gist(run)) for run in self._project.runs]
        return pd.DataFrame(rows, columns=["id", "analysis", "recorded_at", "result"]).set_index("id")

    def verify(self) -> Verification:
        """Checks the file's hashes, and recomputes every recorded run."""
        from threadpoolctl import threadpool_limits

        from engine.core.job import Job
        from engine.project.verification import subject_in, verify
        from engine.project.verification_report import verification_document
        from fractile._results import Verification

        with threadpool_limits(1):
            return Verification(verification_document(verify(subject_in(self._path), Job())), [self._path])

    def value_at_risk(self, **settings: Any) -> Risk:
        return _calls.value_at_risk(project=self._path, **settings)

    def backtest(self, **settings: Any) -> Backtest:
        return _calls.backtest(project=self._path, **settings)

    def stress(self, **settings: Any) -> Stress:
        return _calls.stress(project=self._path, **settings)

    def fit(self, **settings: Any) -> Fit:
        return _calls.fit(project=self._path, **settings)

    def correlate(self, **settings: Any) -> Correlation:
        return _calls.correlate(project=self._path, **settings)

    def validate(self, **settings: Any) -> Validation:
        return _calls.validate(project=self._path, **settings)

    def __repr__(self) -> str:
        inputs = self._project.inputs
        series = len({name for market in inputs.markets for name in market.content.names})
        counts = f"series: {series:,}, positions: {len(inputs.portfolio.rows):,}, runs: {len(self._project.runs):,}"
        return f"<Project {Path(self._path).name}; {counts}>"


def open_project(path: str | PathLike[str]) -> Project:
    """Opens a .fractile file. One that was changed outside Fractile raises `InputError`."""
    return Project(fspath(path))
