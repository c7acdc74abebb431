"""Is the market history fit to use?"""

from dataclasses import dataclass
from typing import ClassVar

from engine.analyses.data.contents import market_headline, series_figures, series_table
from engine.analyses.data.faults import fault_figures, faults_table
from engine.analyses.data.history import history_charts
from engine.analyses.method import Study
from engine.core.errors import InputError
from engine.core.findings import about
from engine.core.job import Job
from engine.core.settings import Options, SettingGroup, setting
from engine.core.wording import counted
from engine.documents.document import Block, Document, Section, Text
from engine.market.quality import find_faults
from engine.risk.desk import Desk


@dataclass(frozen=True)
class Quality(SettingGroup):
    scope: ClassVar[str] = "quality"

    factor: tuple[str, ...] = setting(
        (), "A series to look at, with its charts.", repeat=True, series=True, blank="All"
    )


def _document(desk: Desk, options: Options, job: Job) -> Document:
    market = desk.market
    if not market.series:
        raise InputError("There is no market history to check. Import some first.")
    chosen = market.proper_names(Quality.read(options).factor)
    faults = [
        each
        for each in job.cache.get("findings", market, lambda: find_faults(market))
        if each.series in (chosen or market.names)
    ]
    faulty = counted(len({fault.series for fault in faults}), "series", "series")
    verdict = f"{counted(len(faults), 'fault')} in {faulty}. A real move needs no remedy."
    series = series_figures(market)
    summary: list[Block] = [
        Text(market_headline(market), "headline"),
        Text(verdict, "caution") if faults else Text("No faults were found in the history.", "good"),
        series_table(market, series),
    ]
    sections = [
        Section("Summary", summary),
        *([Section("What was found", [faults_table(faults)])] if faults else []),
    ]
    sections += [Section(name, history_charts(market, name, faults)) for name in chosen]
    notes = about(market.findings, chosen or market.names)
    return Document("Data quality", sections, notes, figures={"series": series, "findings": fault_figures(faults)})


QUALITY = Study("quality", "Quality report", "Is the market history fit to use?", (Quality,), ("market",), _document)
