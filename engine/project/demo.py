"""The project that opens with `--demo`."""

from dataclasses import replace

from engine.core.settings import Options
from engine.core.shipped import resource_path
from engine.files.reader import read_market, read_portfolio
from engine.files.source import Source
from engine.project.project import Inputs, Project, new_project
from engine.project.record.entries import Day
from engine.project.record.journal import DailyRecord
from engine.project.storage import load_project

BOOK = "fx_desk.csv"
RECORD = "record.fractile"
OPTIONS = {"valuation.base": "EUR"}
_TERMS = "; confidence=99%; horizon=1; base=EUR; model=filtered"
OFFICIAL_OPTIONS = {**OPTIONS, "limits.limit": f"var=1.5m{_TERMS}\nvar@FX/Carry=420k{_TERMS}"}
# The window opens on the record's official set-up, with a backtest short enough to watch.
WINDOW_OPTIONS = {**OFFICIAL_OPTIONS, "backtest.from": "2020-01-01"}


def demo_project(options: Options = OPTIONS, record: bool = False) -> Project:
    """With `record`, it has a year of rebuilt days."""
    market = read_market(resource_path("demo", "ecb_reference_rates.csv"))
    book = read_portfolio(resource_path("demo", BOOK))
    inputs = Inputs(
        markets=(replace(market, source=_built_in(market.source)),),
        portfolio=book.content,
        portfolio_source=_built_in(book.source),
    )
    days = load_project(resource_path("demo", RECORD)).record if record else DailyRecord()
    return Project(inputs, dict(options), record=days)


def with_inputs(project: Project, inputs: Inputs) -> Project:
    """The demo's settings and record go with its book, or a user's own positions would be labelled as euros."""
    old = project.inputs.portfolio_source
    demo_book_goes = old is not None and (old.path, old.title) == ("", BOOK) and inputs.portfolio_source != old
    kept = {key: text for key, text in project.options.items() if not demo_book_goes or WINDOW_OPTIONS.get(key) != text}
    only_demo_days = all(_is_demo_day(day.day) for day in project.record.days)
    record = DailyRecord() if demo_book_goes and only_demo_days else project.record
    changed = replace(project, inputs=inputs, options=kept, record=record)
    return new_project(changed) if demo_book_goes and only_demo_days else changed


def _is_demo_day(day: Day) -> bool:
    source = day.inputs.portfolio.source
    return day.rebuilt and source is not None and not source.path


def _built_in(source: Source) -> Source:
    """Where the program is installed is no part of a saved project."""
    return replace(source, path="", title=source.name)
