"""Writes version-2.fractile, which every later release must open and verify.

Run as `python tests/engine/project/make_version_2.py`. Once version 2 has been released, never run it again:
a failure to verify the old file is then a fault in the release, not in the file.
"""

from dataclasses import replace
from pathlib import Path

from engine.analyses.catalogue import analysis
from engine.core.findings import Acceptance
from engine.core.job import Job
from engine.files.source import Imported
from engine.portfolio.editing import with_cells, with_rows, without_rows
from engine.project.demo import demo_project
from engine.project.importing import set_portfolio, with_descriptions
from engine.project.record.closing import Closing, change_set_up, prepare_close
from engine.project.record.entries import Actual
from engine.project.record.remarks import add_actuals, add_comment, sign_off
from engine.project.running import perform_request
from engine.project.runs import record_run
from engine.project.storage import save_project

DAYS = 420
CLOSES = ("2026-01-21", "2026-01-22", "2026-01-23", "2026-01-26", "2026-01-27")  # The fourth has an exception.
OPTIONS = {
    "model.model": "riskmetrics,filtered",
    "limits.limit": "var=5m\nvar@FX/Options=1k",
    "stress.shock": "EURUSD=-10%",
}
RUNS = (
    ("var", {"model.model": "filtered,mixture-copula,riskmetrics", "simulation.scenarios": "2000"}),
    ("backtest", {"model.model": "historical,riskmetrics"}),
    ("stress", {"stress.shock": "EURUSD=-10%\nEURJPY=+5%"}),
    ("fit", {"model.model": "", "model.volatility": "gjr"}),
)


def closed(project, whole, day, **closing):
    """With the prices that were known on that day."""
    rows = whole.content.dates.astype(str)
    kept = (rows <= CLOSES[day]) & (rows >= rows[rows <= CLOSES[0]][-DAYS])
    market = replace(whole.content, dates=whole.content.dates[kept], values=whole.content.values[kept])
    project = replace(project, inputs=replace(project.inputs, markets=(replace(whole, content=market),)))
    return prepare_close(project, Closing(refresh=False, by="Analyst", **closing), Job()).closed()


def edited(project, edit):
    return replace(project, inputs=replace(project.inputs, portfolio=edit(project.inputs.portfolio)))


def main():
    project = demo_project()
    inputs, (whole,) = project.inputs, project.inputs.markets
    inputs = set_portfolio(inputs, Imported(inputs.portfolio_source, inputs.portfolio))
    inputs = with_descriptions(inputs, ["EURPLN: class=fx, currency=PLN"])
    accepted = (Acceptance("window-not-filled", (), "An example of a reason."),)
    project = replace(project, inputs=inputs, options=project.options | OPTIONS, accepted=accepted)

    project = closed(project, whole, 0)
    project = closed(project, whole, 2, catch_up=True)
    cash = {"id": "SEK cash", "book": "FX/Cash", "type": "cash", "quantity": "5000000", "currency": "SEK"}
    project = edited(project, lambda book: with_rows(without_rows(book, [4]), 0, [cash]))
    project = closed(project, whole, 3)
    project = edited(project, lambda book: with_cells(book, [book.columns.index("quantity")], [(0, ["90000000"])]))
    project = closed(project, whole, 3, amend="A late trade")
    day = project.record.days[-1].date
    project = add_actuals(project, [Actual(day, -750_000.0, 80e6)], by="Analyst")
    project = sign_off(add_comment(project, day, "The dollar fell.", "Analyst"), day, "Manager")
    project = replace(project, options=project.options | {"simulation.horizon": "10"})
    project = closed(change_set_up(project, "A longer horizon", "Manager"), whole, 4)

    project = replace(project, comments={CLOSES[3]: "An example of a comment."})
    desk = project.inputs.desk(project.comments)
    for name, options in RUNS:
        method = analysis(name)
        request = method.request({**project.options, **options})
        document = perform_request(method, desk, request, Job(), project.accepted).document
        project = record_run(project, method, request, document)
    save_project(project, Path(__file__).with_name("version-2.fractile"))


if __name__ == "__main__":
    main()
