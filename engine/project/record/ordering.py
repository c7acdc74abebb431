"""What the command line and Python ask of a project file's record, carried out on that file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from engine.core.errors import InputError
from engine.core.findings import Code, Finding, parse_acceptance
from engine.core.job import Job
from engine.core.settings import Options, parse_date
from engine.core.wording import listed
from engine.files.book.dated import read_holdings
from engine.files.history.actuals import read_actuals
from engine.files.opening import OpenFile
from engine.files.preview import preview_file
from engine.files.source import Source
from engine.market.market import Market
from engine.portfolio.valuation import Valuation
from engine.project.importing import refresh
from engine.project.ordering import Order, mended, subject_names
from engine.project.overrides import combined
from engine.project.project import Inputs, Project
from engine.project.record.closing import Closing, PreparedClose, prepare_close
from engine.project.record.entries import Actual
from engine.project.record.remarks import add_actuals, add_comment, sign_off
from engine.project.record.set_up import AS_OF, NAV, official_options, official_settings, setting_differences

DATE_ORDER = "reading.date_order"

ACTUALS_LEFT_OUT = Code("actuals-left-out", "caution", "Actual figures fall between closed days, and were not taken.")


@dataclass(frozen=True)
class RecordOrder:
    """Each field has the name of its flag, and holds what was typed."""

    amend: str = ""
    set_up: str = ""
    catch_up: bool = False
    holdings: str | None = None
    market: Sequence[str] = ()
    portfolio: str | None = None
    date_order: str | None = None
    remedy: Sequence[str] = ()
    series: Sequence[str] = ()
    map: Sequence[str] = ()
    position: Sequence[str] = ()
    accept: Sequence[str] = ()
    actual: str | None = None
    comment: Sequence[str] = ()
    sign_off: Sequence[str] = ()
    by: str = ""
    options: Options = field(default_factory=dict)

    @property
    def paths(self) -> list[str]:
        return [*self.market, *filter(None, (self.portfolio, self.holdings, self.actual))]

    @property
    def decisions(self) -> dict[str, str]:
        return {DATE_ORDER: self.date_order} if self.date_order else {}


def ordered_close(project: Project, order: RecordOrder, job: Job) -> PreparedClose:
    if order.holdings and (order.portfolio or AS_OF in order.options):
        raise InputError("--holdings gives the positions and their days, so it takes neither --portfolio nor --as-of.")
    held = project.inputs
    inputs = _redirected(held, order)
    if order.portfolio and order.options.get(AS_OF):
        inputs = replace(inputs, as_read=None)  # Today's edits are not that day's.
    if order.holdings:
        # The day's own book plays no part, and its file need not be there.
        fresh = _refreshed(replace(inputs, portfolio_source=None), job)
        inputs = replace(fresh, portfolio_source=inputs.portfolio_source)
    else:
        inputs = _refreshed(inputs, job)
    inputs = mended(inputs, Order(remedy=order.remedy, series=order.series, map=order.map, position=order.position))
    typed = {key: text for key, text in order.options.items() if key != AS_OF}
    as_of = parse_date(order.options[AS_OF].strip()) if order.options.get(AS_OF, "").strip() else None
    net_assets = {} if typed.get(NAV) else _net_assets(project, order)
    if as_of and typed.get(NAV, "").strip() and project.options.get(NAV):
        net_assets = {as_of: Valuation.given({NAV: typed.pop(NAV)})["nav"]}  # One past day's are not tomorrow's.
    project = replace(project, inputs=inputs, options=_options(project, inputs, typed, order))
    closing = Closing(
        as_of,
        order.amend,
        order.set_up,
        order.catch_up,
        read_holdings(OpenFile.at(order.holdings), order.decisions) if order.holdings else {},
        [parse_acceptance(text, subject_names(inputs)) for text in order.accept],
        order.by,
        refresh=False,
        own_book=bool(order.portfolio),
        net_assets=net_assets,
    )
    prepared = prepare_close(project, closing, job.part(0.1, 1))
    proposed, findings = remarked(prepared.proposed, order, prepared.last.date if prepared.last else None)
    if order.portfolio and closing.as_of:
        # A file for one past day is not where tomorrow's positions will be.
        book = {name: getattr(held, name) for name in ("portfolio", "portfolio_source", "as_read")}
        proposed = replace(proposed, inputs=replace(proposed.inputs, **book))
    return replace(prepared, proposed=proposed, findings=(*prepared.findings, *findings))


def _refreshed(inputs: Inputs, job: Job) -> Inputs:
    """A close reads files as they were imported, and has no flag for how, apart from the order of dates."""
    try:
        return refresh(inputs, job.part(0, 0.1).progress)
    except InputError as error:
        if not (error.option or "").startswith("reading.") or error.option == DATE_ORDER:
            raise
        text = re.sub(r" \(--[^()]*\)", "", str(error))
        raise InputError(f"{text} How a file is read is chosen by importing it again.", option=error.option) from None


def remarked(project: Project, order: RecordOrder, day: date | None = None) -> tuple[Project, list[Finding]]:
    """With the order's actuals, comments and sign-offs. A comment that names no day is about `day`."""
    findings: list[Finding] = []
    if order.actual:
        project, findings = with_actuals_from(
            project, OpenFile.at(order.actual), order.decisions, order.amend, order.by
        )
    for text in order.comment:
        project = add_comment(project, *_dated("--comment", "TEXT", text, day), order.by)
    for text in order.sign_off:
        project = sign_off(project, *_dated("--sign-off", "NAME", text, None))
    return project, findings


def with_actuals_from(
    project: Project, file: OpenFile, decisions: Options, amend: str = "", by: str = ""
) -> tuple[Project, list[Finding]]:
    imported = read_actuals(file, decisions)
    table, actuals = imported.content, _actuals(imported.content)
    project, findings = add_actuals(project, actuals, imported.source, amend, by), list(table.findings)
    closed = [day.date for day in project.record.days]
    if between := [str(a.date) for a in actuals if a.pnl and closed[0] < a.date < closed[-1] and a.date not in closed]:
        findings.append(
            ACTUALS_LEFT_OUT(f"{file.name} has a P&L for {listed(between)}, which the record has not closed.")
        )
    return project, findings


def _actuals(table: Market) -> list[Actual]:
    return [
        Actual(day, **{name: value for name, value in zip(table.names, row, strict=True) if not np.isnan(value)})
        for day, row in zip(table.dates.tolist(), table.values.tolist(), strict=True)
    ]


def _net_assets(project: Project, order: RecordOrder) -> dict[date, float]:
    given = _actuals(read_actuals(OpenFile.at(order.actual), order.decisions).content) if order.actual else []
    return {each.date: each.net_assets for each in (*project.record.actuals.values(), *given) if each.net_assets}


def _options(project: Project, inputs: Inputs, typed: Options, order: RecordOrder) -> Options:
    """A daily script may repeat the official settings, and may not change them unawares."""
    if not project.record.set_ups or order.set_up.strip():
        return combined(project.options, typed)
    official = project.record.set_up(project.record.set_ups[-1].number).options
    asked = official_options(combined(official, typed), inputs.portfolio)
    if differences := setting_differences(official, asked):
        named = listed(f"{title.lower()} {old}, not {new}" for title, old, new in differences)
        raise InputError(f"The official set-up has {named}. To change it, give the reason (--set-up REASON).")
    return {**project.options, **{key: text for key, text in typed.items() if key not in official_settings()}}


def _redirected(inputs: Inputs, order: RecordOrder) -> Inputs:
    """Files under new names take the places of the old, and are read as those were."""

    def at(source: Source | None, path: str) -> Source:
        held = source or Source("", "")
        return replace(
            held, path=OpenFile.at(path).source.path, title="", decisions={**held.decisions, **order.decisions}
        )

    markets, taken = list(inputs.markets), set()
    for path in order.market:
        place = 0
        if len(inputs.markets) != 1 or len(order.market) > 1:
            read = preview_file(OpenFile.at(path), "market", order.decisions).result()
            shared = [len(set(read.content.names) & set(each.content.names)) for each in inputs.markets]
            if not any(shared):
                markets.append(read)
                continue
            place = shared.index(max(shared))
        if place in taken:
            raise InputError(f"Two of the files would both replace {markets[place].source.name}. Give one at a time.")
        taken.add(place)
        markets[place] = replace(markets[place], source=at(markets[place].source, path))
    source = at(inputs.portfolio_source, order.portfolio) if order.portfolio else inputs.portfolio_source
    return replace(inputs, markets=tuple(markets), portfolio_source=source)


def _dated(flag: str, what: str, text: str, default: date | None) -> tuple[date, str]:
    day, _, rest = text.partition("=")
    try:
        return parse_date(day.strip()), rest
    except ValueError:
        if default is None:
            raise InputError(f"{flag} cannot be '{text}': write DATE={what}, with the date as 2026-03-27.") from None
        return default, text
