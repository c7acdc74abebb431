"""The tabs, in the order of the work. Their modules are loaded in the background while the window opens."""

import threading
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module

from PySide6.QtWidgets import QWidget

from engine.analyses.catalogue import ANALYSES, TOPICS, analysis, studies
from gui.session import Session

_LOADING = threading.Lock()


@dataclass(frozen=True)
class Tab:
    name: str  # gui.<name>.tab holds the class <Title>Tab.
    question: str
    manual_page: str

    @property
    def title(self) -> str:
        return self.name.capitalize()

    def make(self, session: Session) -> QWidget:
        load_modules()
        return getattr(import_module(f"gui.{self.name}.tab"), f"{self.title}Tab")(session)


TABS = (
    Tab("today", "Does anything need me?", "window"),
    Tab("data", "Did my files load properly?", "files"),
    Tab("distributions", "How fat are the tails, and what fits?", "models"),
    Tab("correlation", "Does the transform change the dependence?", "models"),
    Tab("portfolio", "What do I hold?", "instruments"),
    Tab("simulation", "How much can I lose?", "models"),
    Tab("stress", "What if?", "stress"),
    Tab("backtest", "Can I believe it?", "backtests"),
    Tab("audit", "Can someone else confirm it?", "reports"),
)
LAB = Tab("lab", "The specialist studies", "window#the-lab")
# The pages that the manual explains somewhere other than on their tab's page.
MANUAL_PLACES = {
    "fit": "models#hull-and-whites-steps",
    "hold-out": "models#judging-a-model",
    "volatility": "volatility",
    "term-structure": "volatility#horizons",
    "jumps": "volatility#jumps",
    "volatility-shifts": "volatility#studies",
    "cross-market": "volatility#studies",
    "correlate": "models#dependence",
    **dict.fromkeys(("var", "risk-table", "stress-table", "backtest-part"), "risk-table"),
    "drivers": "attribution",
    "diversification": "attribution",
    "worst-scenarios": "attribution",
    "what-if": "attribution#what-if",
    "revaluations": "attribution#ways-to-revalue",
    "horizons": "volatility#horizons",
    "jump-models": "volatility#jumps",
    "why-this-var": "adaptive#step-by-step",
    "scenario-count": "volatility#how-many-scenarios",
    "validate": "backtests#another-systems-figures",
    "league": "league",
    "random-books": "league#on-random-books",
    "test-power": "backtests#size-and-power",
    "findings": "findings#curing-and-accepting",
    "today": "window#today",
    "record": "window#the-record-in-the-other-tabs",
    "days": "window#the-record-in-the-other-tabs",
    "verify": "reports#verifying",
    "compare": "reports#why-did-it-move",
}


def load_modules() -> None:
    """One thread at a time, because two that import the same package can deadlock."""
    with _LOADING:
        for load, names in (
            (analysis, ANALYSES),
            (studies, TOPICS),
            (import_module, [*(f"gui.{tab.name}.tab" for tab in TABS), "gui.data.importing", "gui.widgets.plot"]),
        ):
            for name in names:
                # A module that fails here fails again, in sight, when its page is opened.
                with suppress(Exception):
                    load(name)
