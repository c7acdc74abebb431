"""Whether a file's rows add up to its own totals, which is how a row that was not read shows."""

from collections.abc import Callable, Mapping

import numpy as np

from engine.core.arrays import Floats
from engine.core.findings import Code, Finding
from engine.core.wording import in_full
from engine.portfolio.reconciliation import Shortfall
from engine.portfolio.statement import StatedTotal, StatedValue
from engine.portfolio.table import Portfolio

TOTAL_DIFFERS = Code("total-differs", "serious", "A file's rows do not add up to its own total.", graded=True)

# Of the rows without their signs. An account's total holds accruals, and a broker has exchange rates of its own.
TOLERANCE, CONVERTED_TOLERANCE = 0.005, 0.02

Rate = Callable[[str, str], float | None]


def no_rates(currency: str, into: str) -> float | None:
    return 1.0 if currency == into or not (currency and into) else None


def shortfall(
    portfolio: Portfolio,
    base: str = "",
    rate: Rate = no_rates,
    ours: Mapping[int, float] | None = None,
    values_in: str = "",
) -> Shortfall | None:
    """The worst, in `base` if there is one. `ours` are the values, by row number, of rows that state none."""
    statement = portfolio.stated
    if not statement.totals:
        return None
    currencies = dict(zip(portfolio.row_numbers, portfolio.cells("currency"), strict=True))
    currencies |= {each.row: each.held_in for each in statement.answered if each.ignored}
    values = {row: StatedValue(amount, base) for row, amount in (ours or {}).items()} | statement.all_values
    rows = sorted(values)
    named = [values[row].currency or values_in or currencies.get(row, "") for row in rows]
    numbers, amounts = np.array(rows), np.array([values[row].amount for row in rows])
    notional = np.array([values[row].notional for row in rows], bool)
    unstated = ~np.isin(numbers, list(statement.all_values))

    def against(total: StatedTotal, into: str) -> Shortfall | None:
        rates = {currency: rate(currency, into) for currency in set(named)}
        converted = amounts * np.array([rates[currency] or np.nan for currency in named])
        tolerance = TOLERANCE if set(rates.values()) == {1.0} else CONVERTED_TOLERANCE
        left_out = notional, notional | unstated, np.zeros(len(rows), bool)
        ways = [own * ~left for own in (converted, amounts) for left in left_out]
        if any(_adds_up(total, own[numbers < total.row], own, tolerance) for own in ways):
            return None
        within = ways[0][(numbers >= total.span[0]) & (numbers < total.row)] if total.span else ways[0]
        summed, to_base = float((within if len(within) else ways[0]).sum()), rate(into, base)
        if not (np.isfinite(summed) and to_base):
            return None
        gap = abs(total.amount - summed)
        share = gap / max(float(np.nansum(np.abs(ways[0]))), gap / 100)
        return Shortfall(total.label, total.row, total.amount * to_base, summed * to_base, base or into, share)

    # A total that names no currency may be in any of the account's.
    likely, found = sorted({base, *named} - {""}) if len(set(named)) > 1 else named[:1], []
    for total in statement.totals if rows else ():
        tried = [against(total, into) for into in ([total.currency] if total.currency else likely)]
        if tried and all(tried):
            found.append(min(filter(None, tried), key=lambda each: each.share))
    return max(found, key=lambda each: each.share, default=None)


def _adds_up(total: StatedTotal, above: Floats, every: Floats, tolerance: float) -> bool:
    """A total may close a section, several of them, or the whole file, wherever it stands."""
    runs = above[::-1] if total.span else above[:0]
    sums, sizes = (np.r_[np.cumsum(own), whole.sum()] for own, whole in ((runs, every), (abs(runs), abs(every))))
    return bool((np.abs(sums - total.amount) <= tolerance * sizes + 1).any())


def shortfall_finding(short: Shortfall, source: str) -> Finding:
    gap = short.stated - short.summed
    finding = TOTAL_DIFFERS(
        f"{source or 'The file'} gives {in_full(short.stated, short.currency)} as '{short.label[:40]}' in row "
        f"{short.row}, but the rows that were read add up to {in_full(short.summed, short.currency)}. Rows worth "
        f"{in_full(abs(gap), short.currency)} may be {'missing' if gap > 0 else 'counted twice, or shorts missing'}; "
        "the import preview shows which were left out.",
        doubt=short.share,
    )
    return finding.weighed(short.share)
