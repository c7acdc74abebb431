"""What a front asks to be read and set, and the project that this adds up to."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from engine.analyses.method import Need
from engine.core.errors import InputError
from engine.core.findings import Acceptance, Code, Finding, parse_acceptance, with_acceptances
from engine.core.progress import Progress
from engine.core.settings import Options, SettingGroup, parse_date
from engine.core.wording import counted, listed
from engine.files.decisions import Reading
from engine.files.opening import OpenFile
from engine.files.preview import preview_file
from engine.files.source import Imported, Source
from engine.portfolio.table import Portfolio
from engine.project.demo import demo_project
from engine.project.importing import (
    answer_holdings,
    map_names,
    refresh,
    set_portfolio,
    with_descriptions,
    with_remedies,
)
from engine.project.migration import with_limits_fixed
from engine.project.overrides import combined, surprises
from engine.project.project import Inputs, Project
from engine.project.storage import load_project
from engine.risk.attribution.groups import book_path, book_tree, group_names
from engine.risk.limits.terms import OPTION as LIMITS
from engine.risk.limits.terms import Limits, parse_limit

Table = str | OpenFile  # A path, or cells that are already in memory.

CURES = {
    "market": "There is no market data. Give --market FILE, --project FILE or --demo.",
    "portfolio": "There are no positions. Give --portfolio FILE, --project FILE or --demo.",
    "ledger": "There is no daily P&L and VaR to test. Give their file, or a --project that holds them.",
}

REMEDIES_SET_ASIDE = Code("remedies-set-aside", "caution", "Other data replaced a project's, and its remedies with it.")


@dataclass(frozen=True)
class Order:
    """Each field has the name of its flag, and holds what was typed."""

    project: str | None = None
    demo: bool = False
    refresh: bool = False
    market: Sequence[Table] = ()
    portfolio: Table | None = None
    risk_table: Table | None = None
    ledger: Table | None = None
    date_order: str | None = None
    # By the keys of `Reading`. A text that starts with a file's name and a colon is for that file alone.
    reading: Mapping[str, Sequence[str]] = field(default_factory=dict)
    remedy: Sequence[str] = ()
    series: Sequence[str] = ()
    map: Sequence[str] = ()
    position: Sequence[str] = ()
    comment: Sequence[str] = ()
    accept: Sequence[str] = ()
    options: Options = field(default_factory=dict)

    @property
    def tables(self) -> list[Table]:
        return [*self.market, *filter(None, (self.portfolio, self.risk_table, self.ledger))]

    @property
    def paths(self) -> list[str]:
        return [table for table in self.tables if isinstance(table, str)]


@dataclass(frozen=True)
class Gathered:
    project: Project
    findings: tuple[Finding, ...] = ()  # About the order itself.
    accepted: tuple[Acceptance, ...] = ()  # Those that came with the order.


def typed_options(groups: Iterable[type[SettingGroup]], typed: Mapping[str, Any]) -> dict[str, str]:
    """From values by flag, checked. Groups that have a setting of the same name share its flag."""
    options = {}
    for setting in (setting for group in groups for setting in group.settings()):
        if (value := typed.get(setting.flag)) is not None:
            options[setting.key] = setting.text(tuple(value) if isinstance(value, list) else value)
            setting.read(options[setting.key])
    return options


def gather(order: Order, progress: Progress) -> Gathered:
    """The project or the demo, overridden by whatever else was given."""
    if order.refresh and not order.project:
        raise InputError("--refresh reads a project's source files again, so it needs --project FILE.")
    if order.demo and order.project:
        raise InputError("Start from --demo or from --project, not both.")
    project = load_project(order.project) if order.project else demo_project() if order.demo else Project()
    inputs, findings = project.inputs, list(surprises(project.options, order.options, order.refresh))
    if order.market and inputs.remedies:
        remedies = counted(len(inputs.remedies), "correction")
        text = f"--market replaces the project's data, so the {remedies} made to that data did not apply."
        findings.append(REMEDIES_SET_ASIDE(text))
    inputs = _without_overridden(inputs, order)
    if order.refresh:
        inputs = refresh(inputs, progress)
    inputs = mended(_with_tables(inputs, order, progress, project.inputs.portfolio_source), order)
    _check_limited_books(order.options, inputs.portfolio)
    accepted = tuple(parse_acceptance(text, subject_names(inputs)) for text in order.accept)
    project = replace(
        project,
        inputs=inputs,
        options=combined(project.options, order.options),
        comments={**project.comments, **_comments(order.comment)},
        accepted=with_acceptances(project.accepted, accepted),
    )
    return Gathered(with_limits_fixed(project), tuple(findings), accepted)


def check_needs(inputs: Inputs, needs: Sequence[Need]) -> None:
    held = {"market": inputs.markets or inputs.risk_table, "portfolio": inputs.portfolio.rows, "ledger": inputs.ledger}
    for need in needs:
        if not held[need]:
            raise InputError(CURES[need])


def _check_limited_books(typed: Options, portfolio: Portfolio) -> None:
    """A limit that is typed on an unknown book is a slip. One that a project holds may outlive its book."""
    for text in Limits.read(typed).limit if portfolio.rows else ():
        if path := parse_limit(text).book:
            books = book_tree(sorted(set(group_names(portfolio, "book"))))
            if book_path(path).casefold() not in map(str.casefold, books):
                cure = f"No position is in a book '{path}'. The books are {listed(books, 12)}."
                raise InputError(f"The limit '{text}' cannot be measured. {cure}", option=LIMITS)


def _without_overridden(inputs: Inputs, order: Order) -> Inputs:
    """A refresh must not fail for want of a file that is being replaced anyway."""
    if order.market:
        inputs = replace(inputs, markets=(), remedies=())
    if order.portfolio:
        inputs = replace(inputs, portfolio_source=None, as_read=None)
    if order.risk_table:
        inputs = replace(inputs, risk_table=None)
    return replace(inputs, ledger=None) if order.ledger else inputs


def _with_tables(inputs: Inputs, order: Order, progress: Progress, last_book: Source | None) -> Inputs:
    """What was said of the holdings in `last_book` holds for the next."""

    def read(table: Table, kind: str) -> Imported[Any]:
        file = OpenFile.at(table) if isinstance(table, str) else table
        return preview_file(file, kind, _decisions(order, table), progress).result()

    if any(order.reading.values()) and not order.tables:
        raise InputError("Options for reading apply to the files that the command names, and it names none.")
    if order.market:
        inputs = replace(inputs, markets=tuple(read(table, "market") for table in order.market))
    if order.portfolio:
        inputs = set_portfolio(replace(inputs, portfolio_source=last_book), read(order.portfolio, "portfolio"))
    if order.risk_table:
        inputs = replace(inputs, risk_table=read(order.risk_table, "risk table"))
    return replace(inputs, ledger=read(order.ledger, "ledger")) if order.ledger else inputs


def _decisions(order: Order, table: Table) -> Options:
    """How the order says that one of its tables is to be read."""
    others = {name for path in order.paths for name in (path, Path(path).name)}
    own_names = (table, Path(table).name) if isinstance(table, str) else ()
    decisions = {"reading.date_order": order.date_order} if order.date_order else {}
    for setting in Reading.settings():
        general, own = [], []
        for text in order.reading.get(setting.key, ()):
            named = next((name for name in others if text.startswith(f"{name}:")), None)
            if named is None:
                general.append(text)
            elif named in own_names:
                own.append(text.removeprefix(f"{named}:"))
        if texts := general + own:
            decisions[setting.key] = "\n".join(texts) if setting.repeat else texts[-1]
    return decisions


def mended(inputs: Inputs, order: Order) -> Inputs:
    if not (order.remedy or order.series or order.map or order.position):
        return inputs
    inputs = answer_holdings(with_descriptions(with_remedies(inputs, order.remedy), order.series), order.position)
    return map_names(inputs, dict(_mapping(text, inputs.portfolio) for text in order.map))


def _mapping(text: str, portfolio: Portfolio) -> tuple[str, str]:
    """Either side may hold an equals sign, as in EURUSD=X."""
    splits = [(text[:at].strip(), text[at + 1 :].strip()) for at, char in enumerate(text) if char == "="]
    splits = [split for split in splits if all(split)]
    if not splits:
        raise InputError(f"--map cannot be '{text}': write NAME=SERIES, such as BRKB=BRK-B.")
    return next((split for split in splits if split[0] in portfolio.cells("factor")), splits[0])


def subject_names(inputs: Inputs) -> Iterator[str]:
    for market in inputs.markets:
        yield from market.content.names
    yield from inputs.portfolio.ids


def _comments(typed: Sequence[str]) -> dict[str, str]:
    comments = {}
    for item in typed:
        day, _, text = (part.strip() for part in item.partition("="))
        try:
            if not text:
                raise ValueError("write it as DATE=TEXT")
            comments[parse_date(day).isoformat()] = text
        except ValueError as cure:
            raise InputError(f"--comment cannot be '{item}': {cure}.") from None
    return comments
