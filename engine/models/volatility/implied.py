"""A series of option-implied volatility as a factor's forecast (Duffie and Pan §2.7.2)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.wording import listed
from engine.market.ewma import DECAY, ewma_variances
from engine.market.gaps import LONGEST_FILL
from engine.market.history import History
from engine.market.meaning import UNIT_ASSUMED, meaning_of, volatility_meaning
from engine.models.volatility.base import Volatility
from engine.models.volatility.constant import FixedPath

PLAUSIBLE_RATIO = 2.5  # Of implied to realised volatility, either way.
_OPTION = "model.implied"

IMPLIED_MISSING = Code(
    "implied-missing", "caution", "The implied volatility model lacks a quote, so EWMA or the last quote stands in."
)
IMPLIED_MISMATCH = Code(
    "implied-mismatch", "caution", "A factor has moved far more or less than its implied volatility said.", doubt=1.0
)


def parse_pairing(text: str) -> str:
    factor, _, series = (part.strip() for part in text.partition("="))
    if not factor or not series:
        raise ValueError("write the factor, then = and its series, such as SP500=VIX")
    return f"{factor}={series}"


@dataclass(frozen=True, eq=False)
class Implied(Volatility):
    """EWMA stands in for factors and days that have no quote."""

    quotes: Mapping[int, tuple[str, float]]  # Factor -> its series, and what turns that into a decimal.
    findings: tuple[Finding, ...] = ()
    estimated = True

    def variances(self, history: History) -> Floats:
        variances = ewma_variances(history.changes)
        for factor, (series, unit) in self.quotes.items():
            quoted = np.square(_quoted(history, series) * unit) / history.days_in_year
            variances[:, factor] = np.where(np.isnan(quoted), variances[:, factor], quoted)
        return variances

    def path(self, history: History, variances: Floats) -> FixedPath:
        """A quote is already an average over the weeks ahead."""
        return FixedPath(variances)

    def parameters(self, factor: int) -> Mapping[str, float]:
        return {"unit": self.quotes[factor][1]} if factor in self.quotes else {"decay": DECAY}


def fit_implied(history: History, pairings: Sequence[str], window: int | None) -> Implied:
    if not pairings:
        raise InputError(
            "The implied volatility model needs to know each factor's series, such as SP500=VIX (--implied).",
            option=_OPTION,
        )
    named = _named(history, pairings)
    known = {factor: quotes[~np.isnan(quotes)] for factor, s in named.items() for quotes in [_quoted(history, s)]}
    units = {f: volatility_meaning(history.market, named[f], q).to_decimal for f, q in known.items() if len(q)}
    model = Implied({factor: (named[factor], unit) for factor, unit in units.items()})
    return replace(model, findings=tuple(_findings(model, history, named, window or history.today)))


def _named(history: History, pairings: Sequence[str]) -> dict[int, str]:
    market, named = history.market, dict[int, str]()
    for pairing in pairings:
        try:
            name, series = (market.series[market.column(part)] for part in pairing.split("=", 1))
        except InputError as fault:
            raise InputError(f"In --implied {pairing}: {fault}", option=_OPTION) from None
        if name.name not in history.names:
            continue
        factor = history.names.index(name.name)
        if named.setdefault(factor, series.name) != series.name:
            raise InputError(f"{name.name} is given two implied volatilities. Remove one.", option=_OPTION)
        if series.content != "levels":
            raise InputError(f"{series.name} was imported as changes. Import its levels.", option=_OPTION)
        if history.kinds[factor] == "absolute":
            raise InputError(
                f"{name.name} has absolute changes, and an implied volatility is a share of the level. Remove "
                f"{pairing}, or use log changes (--changes).",
                option=_OPTION,
            )
    return named


def _quoted(history: History, series: str, oldest: int = LONGEST_FILL) -> Floats:
    """The latest positive quote on or before each day, or NaN if it is more working days old than `oldest`."""
    market = history.market
    values = market.values[:, market.column(series)]
    dates, values = np.r_[np.datetime64("0001-01-01"), market.dates[values > 0]], np.r_[np.nan, values[values > 0]]
    latest = np.searchsorted(dates, history.dates, side="right") - 1
    return np.where(np.busday_count(dates[latest], history.dates) <= oldest, values[latest], np.nan)


def _findings(model: Implied, history: History, named: Mapping[int, str], window: int) -> Iterator[Finding]:
    stands_in = f"EWMA with λ = {DECAY} stands in"
    if bare := [name for factor, name in enumerate(history.names) if factor not in named]:
        yield IMPLIED_MISSING(f"{listed(bare, 20)}: no implied volatility is named (--implied), so {stands_in}.", bare)
    variances = model.variances(history)[-window - 1 : -1]
    for factor, series in named.items():
        missing, name = np.isnan(_quoted(history, series))[-window - 1 :], history.names[factor]
        if missing.any():
            when = "the valuation date" if missing[-1] else "some days of the window"
            yield IMPLIED_MISSING(f"{series} has no recent value on {when}, so for {name} {stands_in} there.", [name])
        if not missing[-1] and np.isnan(_quoted(history, series, 0)[-1]):
            yield IMPLIED_MISSING(
                f"{series} has no value on the valuation date, so its last one is carried forward.", [name]
            )
        if missing.all():
            continue
        if model.quotes[factor][1] != 1 and meaning_of(history.market, series, "volatility").guessed("unit"):
            yield UNIT_ASSUMED(f"{series} is read as percent, from the size of its numbers.", [name])
        ratio = np.sqrt(np.square(history.changes[-window:, factor]).mean() / variances[:, factor].mean())
        if not 1 / PLAUSIBLE_RATIO < ratio < PLAUSIBLE_RATIO:
            yield IMPLIED_MISMATCH(
                f"{name} has moved {ratio:.2g} times as much as {series} implied. Check that it is the right series.",
                [name],
            )
