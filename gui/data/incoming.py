"""A file on its way in, and what is said about it. Nothing here touches Qt, so it can run on a worker."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from engine.analyses.data.contents import market_headline
from engine.core.errors import InputError
from engine.core.progress import Progress
from engine.core.settings import Options
from engine.core.wording import counted, listed
from engine.files.book import positions
from engine.files.history import ledger
from engine.files.opening import OpenFile
from engine.files.preview import Preview, preview_file
from engine.market.market import Market
from engine.portfolio.table import Portfolio
from gui.widgets.basics import without_flags

KIND_TITLES = {
    "market": "Market history",
    "portfolio": "Positions",
    "ledger": "Daily P&L and VaR",
    "risk table": "Volatilities and correlations",
}
COLUMN_USES = {
    "market": ("date", "name", "value", "ignore"),
    "portfolio": positions.USES,
    "ledger": ("date", *ledger.USES, "ignore"),
    "risk table": (),
}
PASTED = "Pasted table"
MOST_LINES = 4


@dataclass(frozen=True, eq=False)
class Incoming:
    path: Path | None  # None for what was pasted, which comes already open.
    kind: str | None = None
    decisions: Options = field(default_factory=dict)
    file: OpenFile | None = None
    preview: Preview | None = None  # None until it has been read with these decisions.

    @property
    def name(self) -> str:
        return self.path.name if self.path else self.file.name if self.file else ""

    @property
    def error(self) -> InputError | None:
        return self.preview.error if self.preview else None

    def deciding(self, key: str, text: str) -> "Incoming":
        return replace(self, decisions={**self.decisions, key: text}, preview=None)

    def read(self, progress: Progress) -> "Incoming":
        if self.preview:
            return self
        try:
            file = self.file or OpenFile.at(str(self.path))
        except InputError as error:
            return replace(self, preview=Preview(self.kind or "market", error=error))
        return replace(self, file=file, preview=preview_file(file, self.kind, self.decisions, progress))


def summary(preview: Preview) -> str:
    if preview.imported is None:
        return ""
    content = preview.imported.content
    if isinstance(content, Portfolio):
        return f"{counted(len(content.rows), 'position')}."
    if not isinstance(content, Market):
        return f"{counted(len(content.names), 'series', 'series')}: {listed(content.names)}."
    if preview.kind == "ledger":
        return f"{counted(len(content.dates), 'day')} of {listed(content.names)}."
    return f"{market_headline(content)[:-1]}: {listed((name[:24] for name in content.names), 4)}."


def shortened(lines: list[str]) -> str:
    lines = list(dict.fromkeys(map(without_flags, lines)))
    if len(lines) > MOST_LINES:
        lines = [*lines[: MOST_LINES - 2], "…", lines[-1]]
    return "\n".join(lines)
