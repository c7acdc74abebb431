"""What the functions return. Where several models or levels were asked for, the single figures are the first's."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from os import PathLike, fspath
from typing import Any

import pandas as pd

from engine.documents.document import Document
from engine.documents.export import write_report
from engine.documents.html import as_html
from engine.documents.terminal import as_text, summary_of
from engine.market.numbered import are_numbered, days_shown
from engine.project.delivery import as_json
from engine.project.protection import check_not_a_source
from engine.project.running import Performed


@dataclass(frozen=True)
class Finding:
    code: str
    severity: str  # "serious", "caution" or "note".
    message: str
    subjects: list[str]
    amount: float | None
    remedies: list[str]
    accepted: str | None


class Result:
    def __init__(self, document: Document, sources: Sequence[str] = ()) -> None:
        self._document, self._sources = document, sources

    @property
    def findings(self) -> list[Finding]:
        """Gravest first."""
        return [Finding(**each) for each in self.to_dict()["findings"]]

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return as_json(self._document)

    def report(self, path: str | PathLike[str]) -> list[str]:
        """Writes an .xlsx or a .pdf. Returns what did not fit in it."""
        check_not_a_source(fspath(path), self._sources)
        return list(write_report(self._document, fspath(path)))

    def __repr__(self) -> str:
        return as_text(summary_of(self._document), cautions=True)

    def _repr_html_(self) -> str:
        return as_html(summary_of(self._document))


class _Analysed(Result):
    def __init__(self, performed: Performed) -> None:
        super().__init__(performed.document, performed.sources)
        self._figures, self._result = self.to_dict(), performed.result


class _OfABook(_Analysed):
    @property
    def as_of(self) -> date:
        return date.fromisoformat(self._figures["as_of"])

    @property
    def base(self) -> str | None:
        return self._figures["base"]

    @property
    def value(self) -> float:
        return self._figures["value"]


class Risk(_OfABook):
    @property
    def var(self) -> float:
        return self._figures["results"][0]["var"]

    @property
    def es(self) -> float:
        return self._figures["results"][0]["es"]

    @property
    def breached(self) -> bool:
        return bool(self._figures.get("breached"))

    @cached_property
    def results(self) -> pd.DataFrame:
        """By model and confidence."""
        return _frame(self._figures["results"], ["model", "confidence"], ["horizon", "var", "es"])

    @cached_property
    def contributions(self) -> pd.DataFrame:
        """By position. `var` and `es` add up to the totals."""
        parts = _frame(self._figures["results"][0]["contributions"], ["id"], ["var", "es"])
        return parts.assign(value=self._result.book.values)

    @cached_property
    def limits(self) -> pd.DataFrame:
        return pd.DataFrame(self._figures.get("limits", []))


class Stress(_OfABook):
    @property
    def pnl(self) -> float:
        """In the worst scenario."""
        return float(self.results["pnl"].min())

    @cached_property
    def results(self) -> pd.DataFrame:
        """By scenario."""
        return _frame(self._figures["results"], ["scenario"], ["pnl", "from", "to"])

    @cached_property
    def positions(self) -> pd.DataFrame:
        """P&L by position, with a column for each scenario."""
        rows = [scenario.by_position for scenario in self._result.scenarios]
        return pd.DataFrame(rows, self.results.index, pd.Index(self._result.book.ids, name="id")).T


class Validation(_Analysed):
    @property
    def exceptions(self) -> int:
        return self._figures["results"][0]["exceptions"]

    @property
    def days(self) -> int:
        return self._figures["results"][0]["days"]

    @property
    def zone(self) -> str | None:
        return self._figures["results"][0]["zone"]

    @cached_property
    def results(self) -> pd.DataFrame:
        """By model and confidence."""
        return _frame(
            self._figures["results"], ["model", "confidence"], ["days", "exceptions", "zone", "quantile_loss"]
        )

    @cached_property
    def tests(self) -> pd.DataFrame:
        return pd.DataFrame.from_dict(self._figures["results"][0]["tests"], orient="index").rename_axis("test")

    @cached_property
    def daily(self) -> pd.DataFrame:
        """Each day's P&L beside the forecast for it."""
        record = self._result.judged[0].record
        es = float("nan") if record.es is None else record.es
        columns = {"pnl": record.pnl, "var": record.var, "es": es, "exception": record.hits}
        if are_numbered(record.dates):
            return pd.DataFrame(columns, pd.Index(days_shown(record.dates), name="day"))
        return pd.DataFrame(columns, pd.DatetimeIndex(record.dates, name="date"))


class Backtest(Validation):
    pass


class Fit(_Analysed):
    @cached_property
    def marginals(self) -> pd.DataFrame:
        """By series: the model and its parameters."""
        return self._parameters("marginal")

    @cached_property
    def volatilities(self) -> pd.DataFrame:
        """By series: the model and its parameters."""
        return self._parameters("volatility")

    def _parameters(self, part: str) -> pd.DataFrame:
        fits = self._figures["fits"]
        rows = [{"model": fit[part]["model"], **fit[part]["parameters"]} for fit in fits]
        return pd.DataFrame(rows, pd.Index([fit["factor"] for fit in fits], name="factor"))


class Correlation(_Analysed):
    @cached_property
    def raw(self) -> pd.DataFrame:
        return self._matrix("raw")

    @cached_property
    def transformed(self) -> pd.DataFrame:
        return self._matrix("transformed")

    def _matrix(self, key: str) -> pd.DataFrame:
        return pd.DataFrame(self._figures[key], self._figures["factors"], self._figures["factors"], dtype=float)


class Verification(Result):
    @property
    def verified(self) -> bool:
        return self._document.figures["verified"]

    @cached_property
    def runs(self) -> pd.DataFrame:
        return _frame(self.to_dict()["runs"], ["id"], ["analysis", "matches", "compared"])


def _frame(records: Sequence[dict[str, Any]], index: list[str], columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame(records, columns=[*index, *columns]).set_index(index)
