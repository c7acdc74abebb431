"""How factors move together, and so what the others do when some are shocked (Duffie and Pan, appendix C)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.findings import Finding
from engine.core.job import Job
from engine.core.settings import SettingGroup, setting
from engine.market.history import History, prepare_history
from engine.market.market import Market, SeriesInfo
from engine.market.quality import fault_findings
from engine.models.covariance import covariance_root
from engine.models.dependence.correlation import unit_columns
from engine.models.model import Model
from engine.models.residuals import Filtered
from engine.portfolio.book import Book
from engine.risk.desk import Desk
from engine.risk.prepare import history_findings
from engine.risk.without_history import TableHistory

COVARIANCES = {
    "equal": "Equal weights over the window, as in delta-normal",
    "ewma": "Exponential weights of 0.94, as in riskmetrics",
}
# Shocked series that are twins to within this count as one, where an exact inverse would blow their noise up.
COLLINEAR = 1e-6
EWMA_DAYS = 100  # Older ones have 0.2% of the weight.


@dataclass(frozen=True)
class Links(SettingGroup):
    scope: ClassVar[str] = "covariance"

    covariance: str = setting(
        "equal", "How volatilities and correlations are estimated.", choices=COVARIANCES, expert=True
    )
    window: int = setting(250, "Daily changes behind an equally weighted covariance.", low=20, expert=True)

    @property
    def model(self) -> Model:
        if self.covariance == "ewma":
            return Model(volatility="ewma", window=None)
        return Model(volatility="constant", window=self.window)


def covariance_findings(history: History, model: Model) -> tuple[Finding, ...]:
    """About the days on which it is estimated."""
    if isinstance(history, TableHistory):
        return ()
    first = history.dates[max(history.today - (model.window or EWMA_DAYS), 0)]
    return (*history_findings(history, model), *fault_findings(history.market, history.sources, first, history.as_of))


def root_of(history: History, model: Model, job: Job) -> Floats:
    """R, days × factors, such that `R.T @ R` is tomorrow's covariance under the model's volatility."""
    if isinstance(history, TableHistory):
        return symmetric_root(history.repair.matrix) * history.volatilities
    return job.cache.get(
        "covariance root",
        (history.digest, model),
        lambda: covariance_root(Filtered.fit(history, model, job), history.today),
    )


def symmetric_root(matrix: Floats) -> Floats:
    """It moves only a little when the matrix does, and its signs are the same on every machine."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def market_of(desk: Desk, book: Book) -> Market:
    """Where to look names up. A book on a risk table has only its own factors, on one day."""
    history = book.history
    if isinstance(history, TableHistory):
        return Market(history.dates, tuple(map(SeriesInfo, history.names)), history.levels)
    return history.market


def widened(market: Market, book: Book, names: Sequence[str], changes: str | None) -> History:
    """The history of the book's factors, followed by those of `names` that it does not hold."""
    history = book.history
    further = [name for name in dict.fromkeys(names) if name not in history.names]
    if not further:
        return history
    kinds = dict(zip(history.names, history.kinds.tolist(), strict=True))
    days = history.calendar, history.closes
    return prepare_history(
        market, [*history.names, *further], history.as_of, changes, kinds, *days, likenesses=history.likenesses
    )


def deviations_of(root: Floats) -> Floats:
    return np.sqrt(np.square(root).sum(axis=0))


def followed(root: Floats, changes: Floats, given: Flags) -> Floats:
    """`changes`, with every factor that is not `given` at its expectation given those that are."""
    deviations = deviations_of(root)
    leading = given & (deviations > 0)
    if not leading.any():
        return np.where(given, changes, 0.0)
    slopes = np.linalg.lstsq(unit_columns(root[:, leading]), root, rcond=COLLINEAR)[0]
    return np.where(given, changes, (changes[leading] / deviations[leading]) @ slopes)
