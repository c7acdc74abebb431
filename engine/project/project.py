"""A desk's work as one immutable value: every edit makes a new one."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from engine.core.cache import Cache
from engine.core.findings import Acceptance, Finding
from engine.core.fits import Fits
from engine.core.settings import Options
from engine.files.source import Imported, Source
from engine.market.market import Market, join_markets
from engine.market.remedies import Remedy, apply_remedies
from engine.market.risk_table import RiskTable
from engine.portfolio.table import Portfolio
from engine.project.record.journal import DailyRecord
from engine.risk.desk import Desk, PreviousClose, SourceStamp


@dataclass(frozen=True, eq=False)
class Inputs:
    markets: tuple[Imported[Market], ...] = ()
    remedies: tuple[Remedy, ...] = ()
    portfolio: Portfolio = field(default_factory=Portfolio)
    portfolio_source: Source | None = None
    ledger: Imported[Market] | None = None
    risk_table: Imported[RiskTable] | None = None
    as_read: Imported[Portfolio] | None = None  # The book as its file gave it, by which edits made by hand are known.

    def desk(self, comments: Mapping[str, str] | None = None, cache: Cache | None = None) -> Desk:
        """Joins the markets and applies the remedies; `cache` spares that after an edit to the book alone."""
        markets = tuple(imported.content for imported in self.markets)
        market = (cache or Cache()).get(
            "market", (markets, self.remedies), lambda: apply_remedies(join_markets(markets), self.remedies)
        )
        return Desk(
            market,
            self.portfolio,
            self.ledger.content if self.ledger else None,
            self.risk_table.content if self.risk_table else None,
            tuple(SourceStamp(role, source.name, source.sha256) for role, source in sources_of(self)),
            comments or {},
        )


def sources_of(inputs: Inputs) -> list[tuple[str, Source]]:
    """Every file behind the inputs with its kind, the market's first and in order."""
    singles = (("ledger", inputs.ledger), ("risk table", inputs.risk_table))
    return [
        *(("market", each.source) for each in inputs.markets),
        *([("portfolio", inputs.portfolio_source)] if inputs.portfolio_source else []),
        *((kind, each.source) for kind, each in singles if each),
    ]


@dataclass(frozen=True, eq=False)
class RecordedRun:
    id: str
    analysis: str
    recorded_at: str
    inputs: Inputs
    request: Mapping[str, Any]
    figures: Mapping[str, Any]
    findings: tuple[Finding, ...]
    versions: Mapping[str, str]
    comments: Mapping[str, str] = field(default_factory=dict)  # As they stood when it ran,
    accepted: tuple[Acceptance, ...] = ()  # and these too.
    edition: int = 1  # Of the methods that computed it.
    fits: Fits = field(default_factory=dict)

    @property
    def is_day(self) -> bool:
        """A closed day that stands in for a run has its date for an id."""
        return "-" in self.id

    @property
    def title(self) -> str:
        return self.id if self.is_day else f"Run {self.id}"


@dataclass(frozen=True, eq=False)
class Project:
    inputs: Inputs = field(default_factory=Inputs)
    options: Options = field(default_factory=dict)
    comments: Mapping[str, str] = field(default_factory=dict)
    runs: tuple[RecordedRun, ...] = ()
    accepted: tuple[Acceptance, ...] = ()
    record: DailyRecord = field(default_factory=DailyRecord)

    def desk(self, cache: Cache | None = None) -> Desk:
        def closed_before(day: date) -> PreviousClose | None:
            from engine.project.record.by_part import previous_close  # Which imports this module.

            return previous_close(self.record, day)

        return replace(self.inputs.desk(self.comments, cache), closed_before=closed_before)

    @property
    def official(self) -> Options | None:
        """The settings with which days are closed. None before the first close."""
        set_ups = self.record.set_ups
        return self.record.set_up(set_ups[-1].number).options if set_ups else None


def new_project(project: Project | None = None) -> Project:
    """As the window starts one. It names its model, since a project or a command that names none has `filtered`."""
    project = project or Project()
    return replace(project, options={"model.model": "adaptive", **project.options})
