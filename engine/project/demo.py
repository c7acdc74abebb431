"""The project that opens with `--demo`."""

from dataclasses import replace

from engine.core.settings import Options
from engine.core.shipped import resource_path
from engine.files.reader import read_market, read_portfolio
from engine.files.source import Source
from engine.project.project import Inputs, Project

BOOK = "fx_desk.csv"
OPTIONS = {"valuation.base": "EUR"}
# The window opens with models side by side, and a backtest short enough to watch.
WINDOW_OPTIONS = {**OPTIONS, "model.model": "filtered,mixture-copula,riskmetrics", "backtest.from": "2020-01-01"}


def demo_project(options: Options = OPTIONS) -> Project:
    market = read_market(resource_path("demo", "ecb_reference_rates.csv"))
    book = read_portfolio(resource_path("demo", BOOK))
    inputs = Inputs(
        markets=(replace(market, source=_built_in(market.source)),),
        portfolio=book.content,
        portfolio_source=_built_in(book.source),
    )
    return Project(inputs, dict(options))


def with_inputs(project: Project, inputs: Inputs) -> Project:
    """The demo's settings go with its book, or a user's own positions would be labelled as euros."""
    old = project.inputs.portfolio_source
    demo_book_goes = old is not None and (old.path, old.title) == ("", BOOK) and inputs.portfolio_source != old
    kept = {key: text for key, text in project.options.items() if not demo_book_goes or WINDOW_OPTIONS.get(key) != text}
    return replace(project, inputs=inputs, options=kept)


def _built_in(source: Source) -> Source:
    """Where the program is installed is no part of a saved project."""
    return replace(source, path="", title=source.name)
