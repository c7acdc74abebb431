"""Writes version-1.fractile, which every later release must open and verify.

Run as `python tests/engine/project/make_version_1.py`. Once version 1 has been released, never run it again:
a failure to verify the old file is then a fault in the release, not in the file.
"""

from dataclasses import replace
from pathlib import Path

from engine.analyses.catalogue import analysis
from engine.core.job import Job
from engine.project.demo import demo_project
from engine.project.runs import record_run
from engine.project.storage import save_project

DAYS = 420
RUNS = (
    ("var", {"model.model": "filtered,mixture-copula,riskmetrics", "simulation.scenarios": "2000"}),
    ("backtest", {"model.model": "historical,riskmetrics"}),
    ("stress", {"stress.shock": "EURUSD=-10%\nEURJPY=+5%"}),
)


def main():
    project = demo_project()
    (imported,) = project.inputs.markets
    market = replace(imported.content, dates=imported.content.dates[-DAYS:], values=imported.content.values[-DAYS:])
    inputs = replace(project.inputs, markets=(replace(imported, content=market),))
    project = replace(project, inputs=inputs, comments={str(market.dates[-5]): "An example of a comment."})
    desk = inputs.desk(project.comments)
    for name, options in RUNS:
        method = analysis(name)
        request = method.request({**project.options, **options})
        document = method.describe(desk, request, method.run(desk, request, Job()))
        project = record_run(project, method, request, document)
    save_project(project, Path(__file__).with_name("version-1.fractile"))


if __name__ == "__main__":
    main()
