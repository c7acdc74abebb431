"""A whole backtest of mixture-bayes, refitted daily, against scikit-learn's fits alone on the same windows."""

from dataclasses import replace

import numpy as np
from sklearn.mixture import GaussianMixture

from benchmarks.timing import processor_seconds, report
from engine.analyses.catalogue import analysis
from engine.core.job import Job
from engine.market.history import prepare_history
from engine.portfolio.table import Portfolio
from engine.project.demo import demo_project

WINDOW, DAYS, WINDOWS_SAMPLED = 250, 2000, 200


def compare(desk, names):
    history = prepare_history(desk.market, names)
    desk = replace(desk, portfolio=Portfolio.of([{"factor": name, "value": "1000000"} for name in names]))
    backtest = analysis("backtest")
    options = {"model.model": "mixture-bayes", "backtest.refit": "1", "backtest.from": str(history.dates[-DAYS])}
    ours = processor_seconds(lambda: backtest.run(desk, backtest.request(options), Job(workers=1))) / DAYS / len(names)
    ends = np.linspace(history.today - DAYS, history.today, WINDOWS_SAMPLED).astype(int)
    windows = [history.changes[end - WINDOW : end, [place % len(names)]] for place, end in enumerate(ends)]
    for starts in (1, 3):
        mixture = GaussianMixture(2, n_init=starts, random_state=0)
        theirs = processor_seconds(lambda mixture=mixture: [mixture.fit(x / x.std()) for x in windows]) / len(windows)
        report(
            f"{len(names)} series, three starts against scikit-learn's {starts}",
            f"{1e3 * ours:.2f} ms against {1e3 * theirs:.1f} ms a window: {theirs / ours:.0f}x",
            "10x",
        )


if __name__ == "__main__":
    demo = demo_project().inputs.desk()
    GaussianMixture(2).fit(np.arange(9.0)[:, None])  # Its first fit loads libraries.
    compare(demo, demo.market.names[:1])
    compare(demo, demo.market.names[:8])
