"""The two shapes in which a method reaches users. The command line and the window are both made from these."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

from engine.core.job import Job
from engine.core.settings import Options, SettingGroup
from engine.documents.document import Document
from engine.risk.desk import Desk

Request = TypeVar("Request")
Result = TypeVar("Result")

Need = Literal["market", "portfolio", "ledger"]


@dataclass(frozen=True)
class Analysis(Generic[Request, Result]):
    """A command whose runs can be recorded and verified.

    The request is a frozen dataclass that holds every resolved default, so a recorded one recomputes the same later.
    """

    name: str
    title: str
    summary: str
    groups: tuple[type[SettingGroup], ...]
    needs: tuple[Need, ...]
    request_type: type[Request]
    request: Callable[[Options], Request]
    run: Callable[[Desk, Request, Job], Result]
    describe: Callable[[Desk, Request, Result], Document]

    def document(self, desk: Desk, options: Options, job: Job) -> Document:
        request = self.request(options)
        return self.describe(desk, request, self.run(desk, request, job))


@dataclass(frozen=True)
class Study:
    """A closer look at one question: `fractile study NAME`, and a page of a tab."""

    name: str
    title: str  # Two or three words, for a list of pages.
    summary: str  # The question that it answers.
    groups: tuple[type[SettingGroup], ...]
    needs: tuple[Need, ...]
    document: Callable[[Desk, Options, Job], Document]
    slow: bool = False  # The window waits to be asked, and does not rerun it after every edit.
    other_var: str = ""  # Why the VaR that it quotes is not the official one, which it is then shown beside.


Method = Analysis[Any, Any] | Study
