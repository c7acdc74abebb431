"""How long backtests take, and how long a request to cancel one could wait."""

import time

import numpy as np

from benchmarks.reference import reference_desk
from benchmarks.timing import report
from engine.analyses.backtest.carried_back import ANALYSIS
from engine.core.job import Job, all_cores
from engine.core.settings import Options
from engine.project.demo import demo_project
from engine.risk.desk import Desk
from engine.risk.presets import PRESETS

YEARS = 20


def measure(desk: Desk, options: Options, workers: int) -> str:
    """The whole of the command but for reading the files: forecasts, tests, causes and the report's description."""
    moments, processor = [time.perf_counter()], time.process_time()
    ANALYSIS.document(desk, options, Job(lambda *_: moments.append(time.perf_counter()), workers))
    moments.append(time.perf_counter())
    used = time.process_time() - processor
    return f"{moments[-1] - moments[0]:.1f} s ({used:.1f} s of CPU), cancel within {np.diff(moments).max():.2f} s"


def main() -> None:
    project = demo_project()
    demo = project.inputs.desk()
    first = demo.market.dates[-1] - np.timedelta64(round(365.25 * YEARS), "D")
    for model in PRESETS:
        options = {**project.options, "model.model": model, "backtest.from": str(first)}
        target = {"filtered": "5 s", "adaptive": "10 s"}.get(model, "60 s")
        report(f"{YEARS} years of the demo, {model}", measure(demo, options, all_cores()), target)
    large = reference_desk()
    for workers in sorted({1, all_cores()}):
        measured = measure(large, {"backtest.from": str(large.market.dates[-250])}, workers)
        report(f"250 days of 10,996 options, filtered, {workers} of {all_cores()} cores", measured, "60 s")


if __name__ == "__main__":
    main()
