"""Records and backtests for the tests."""

import numpy as np

from engine.analyses.catalogue import analysis
from engine.backtest.checks.battery import judge
from engine.backtest.record import Record
from engine.backtest.request import Judging
from engine.core.job import Job
from engine.market.market import Market, SeriesInfo
from engine.risk.desk import Desk
from tests.desks import options_for, weekdays


def record_with(days, hits, confidence=0.99, es=None):
    pnl = np.zeros(days)
    pnl[list(hits)] = -150
    return Record("m", confidence, weekdays(days), pnl, np.full(days, 100.0), es and np.full(days, es))


def checked(record, **judging):
    return judge(record, Judging(**judging), Job()).tests


def run(name, desk, job=None, **flags):
    """The result and the document, with settings named as on the command line."""
    method = analysis(name)
    request = method.request(options_for(method.groups, flags))
    result = method.run(desk, request, job or Job(workers=1))
    return result, method.describe(desk, request, result)


def ledger_of(columns):
    values = np.column_stack(np.broadcast_arrays(*columns.values())).astype(float)
    return Market(weekdays(len(values)), tuple(map(SeriesInfo, columns)), values)


def validate(columns, comments=None, **flags):
    return run("validate", Desk(ledger=ledger_of(columns), comments=comments or {}), **flags)[1]
