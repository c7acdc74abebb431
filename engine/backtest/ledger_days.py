"""A ledger's columns on one horizon, with each forecast beside the P&L that it covers."""

import math
import re
from dataclasses import dataclass

import numpy as np

from engine.backtest.request import LedgerTerms
from engine.core.arrays import Days, Flags, Floats
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.wording import counted, listed
from engine.market.market import Market
from engine.market.numbered import are_numbered

FORECASTS = ("var", "es")
OUTCOMES = ("pnl", "hypothetical", "theoretical")
OVERLAPPING = 0.4  # Sums over two days or more have at least 0.5 as the correlation of one row with the next.

LEDGER_COLUMN_UNTESTED = Code("ledger-column-untested", "caution", "A column of a ledger could not be tested.")
LEDGER_RESCALED = Code(
    "ledger-rescaled", "serious", "A ledger's VaR is for more days than its P&L, and was scaled down to test it."
)
LEDGER_PERIODS = Code("ledger-periods", "note", "A ledger's figures cover several days each.")


@dataclass(frozen=True, eq=False)
class LedgerDays:
    dates: Days
    columns: dict[str, Floats]  # By names without a horizon: "pnl", "var 0.99".
    horizon: int  # Of the P&L, and so of the forecasts.
    stride: int  # Every so many rows make periods that do not overlap.
    findings: tuple[Finding, ...]


def ledger_days(ledger: Market, terms: LedgerTerms) -> LedgerDays:
    columns, horizon, findings = _on_one_horizon(ledger, terms)
    stride = max(math.ceil(horizon / _spacing(ledger.dates) - 0.2), 1)  # Holidays make a step a little uneven.
    lag = stride * (terms.var_dated == "made")
    dates = ledger.dates[lag:]
    chosen = _chosen(dates, terms)
    for name, values in columns.items():
        if name.split()[0] in FORECASTS:
            columns[name] = values[: len(dates)][chosen]
        else:
            columns[name] = values[lag:][chosen] * (-1 if terms.losses_positive else 1)
    held = {name: values for name, values in columns.items() if np.isfinite(values).any()}
    return LedgerDays(dates[chosen], held, horizon, stride, tuple(findings))


def _chosen(dates: Days, terms: LedgerTerms) -> Flags:
    option = "validate.from" if terms.from_ else "validate.to"
    if (terms.from_ or terms.to) and are_numbered(dates):
        raise InputError(
            "The file has no dates to choose from. Clear the first and last (--from, --to).", option=option
        )
    chosen = np.ones(len(dates), bool)
    if terms.from_:
        chosen &= dates >= np.datetime64(terms.from_)
    if terms.to:
        chosen &= dates <= np.datetime64(terms.to)
    if not chosen.any():
        span = f"Choose dates (--from, --to) between {dates[0]} and {dates[-1]}." if len(dates) else "Add more rows."
        raise InputError(f"There is no day to test. {span}", option=option)
    return chosen


def _on_one_horizon(ledger: Market, terms: LedgerTerms) -> tuple[dict[str, Floats], int, list[Finding]]:
    """That of the P&L. Where the file has figures for several, the shortest that has both a P&L and a VaR."""
    figures = _by_horizon(ledger, terms)
    of_var, of_pnl = ({days for name, days in figures if name.startswith(kinds)} or {1} for kinds in ("var", OUTCOMES))
    if terms.horizon and terms.horizon not in of_var:
        lengths = listed(map(str, sorted(of_var)))
        raise InputError(f"The file's VaR is over {lengths} days. Clear the horizon.", option="validate.horizon")
    wanted = terms.horizon or min(of_var & of_pnl or of_var)
    written = horizon = wanted if wanted in of_pnl else min(of_pnl)
    used = {name: days for name, days in figures if name.startswith(OUTCOMES) and days == written}
    findings = []
    if written == 1 < wanted and used and _covers(figures[next(iter(used)), 1], ledger.dates, wanted):
        horizon = wanted
        findings.append(LEDGER_PERIODS(f"The P&L is taken to cover {horizon} days, as the VaR does and its rows show."))
    elif wanted < horizon:
        raise InputError(
            f"The P&L covers {horizon} days, and the VaR is not said to. If it does, give its horizon "
            f"(--horizon {horizon}). Otherwise the file needs each day's P&L.",
            option="validate.horizon",
        )
    columns = {name: figures[name, days] for name, days in used.items()}
    for name, days in sorted(figures, key=lambda key: key[1] != wanted):
        if name.startswith(FORECASTS) and days >= horizon and used.setdefault(name, days) == days:
            columns[name] = figures[name, days] * math.sqrt(horizon / days)
            findings += [_rescaled(name, days, horizon)] * (days > horizon)
    if untested := sorted({days for name, days in figures if used.get(name) != days}):
        lengths = listed(f"{days}-day" for days in untested)
        findings.append(
            LEDGER_COLUMN_UNTESTED(f"The tests are over {counted(horizon, 'day')}, so {lengths} figures are left out.")
        )
    return columns, horizon, findings


def _by_horizon(ledger: Market, terms: LedgerTerms) -> dict[tuple[str, int], Floats]:
    """By a name such as `var 0.99` and the days covered. A forecast that names none has the file's only horizon."""
    figures = {}
    for name, values in zip(ledger.names, ledger.values.T, strict=True):
        stated = re.fullmatch(r"(.*) (\d+)d", name)
        figures[(stated[1], int(stated[2])) if stated else (name, 1)] = values
    of_var = {days for name, days in figures if name.startswith("var")}
    only = (terms.horizon or 1) if of_var == {1} else of_var.pop() if len(of_var) == 1 else 1
    return {
        (name, only if days == 1 and name.startswith(FORECASTS) and (name, only) not in figures else days): values
        for (name, days), values in figures.items()
    }


def _rescaled(name: str, days: int, horizon: int) -> Finding:
    return LEDGER_RESCALED(
        f"The {'VaR' if name.startswith('var') else 'ES'} is over {days} days and the P&L over {horizon}, so it was "
        f"divided by √{days / horizon:.4g} for the tests. That is right only if it was made by the square root of "
        "time. Prefer figures for the same horizon."
    )


def _spacing(dates: Days) -> float:
    """The usual number of trading days from one row to the next."""
    if len(dates) < 2 or are_numbered(dates):
        return 1.0
    return max(float(np.median(np.busday_count(dates[:-1], dates[1:]))), 1.0)


def _covers(pnl: Floats, dates: Days, horizon: int) -> bool:
    """Whether a P&L whose header names no horizon is over this one: its rows are that far apart, or they overlap."""
    pairs = np.array([pnl[:-1], pnl[1:]])
    pairs = pairs[:, np.isfinite(pairs).all(axis=0)]
    overlaps = pairs.shape[1] > 20 and np.ptp(pairs, axis=1).all() and np.corrcoef(pairs)[0, 1] > OVERLAPPING
    return bool(overlaps) or _spacing(dates) >= 0.8 * horizon
