"""What a share's exchange suggests of its currency and its unit, where nothing in the file settles them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from engine.core.findings import Code, Cure, Finding
from engine.core.wording import listed
from engine.portfolio.answers import OPTION
from engine.portfolio.closes import Closes
from engine.portfolio.holding_names import HoldingNames
from engine.portfolio.position import Position
from engine.portfolio.statement import HUNDREDTH, SMALL_UNITS, near
from engine.portfolio.table import Portfolio

PENCE_LIKELY = Code("pence-likely", "serious", "A share's series may be in pence, and was taken as it is.", graded=True)
LISTED_ABROAD = Code(
    "listed-abroad", "serious", "A share is taken to be in another currency than its exchange's.", graded=True
)

DOLLARS_UNNAMED = Code(
    "dollars-unnamed", "note", "Amounts are marked $ and name no currency. It is serious if the base is no dollar."
)
_DOLLARS = ("USD", "CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "MXN", "CLP", "COP", "ARS")

# How vendors mark an exchange: after a point, or after a space as Bloomberg does.
_SUFFIXES = {
    "GBP": ".L .LON .UK LN",
    "EUR": ".DE .PA .AS .MI .MC .BR .LS .HE .VI .IR GY GR FP NA IM SM BB FH",
    "CHF": ".SW .VX SW SE",
    "JPY": ".T JP JT",
    "HKD": ".HK HK",
    "CAD": ".TO CN CT",
    "AUD": ".AX AU AT",
    "SEK": ".ST SS",
    "NOK": ".OL NO",
    "DKK": ".CO DC",
    "KRW": ".KS .KQ KS",
    "INR": ".NS .BO IN",
    "TWD": ".TW TT",
    "CNY": ".SS .SZ CH",
    "BRL": ".SA BZ",
    "ZAR": ".JO SJ",
    "ILS": ".TA IT",
}
_CURRENCIES = {suffix: currency for currency, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}
_LISTING = re.compile(r"[A-Z0-9&/-]{1,12}(?:(\.[A-Z]{1,3})| ([A-Z]{2}) EQUITY| (LN|GY|FP|JT|SJ|HK))")
_TICKER = re.compile(r"(?!FTSE|UKX|MCX|ASX|FTAS|GOLD|XA[UG]|BTC|ETH|ALSI|SPX|NDX|DAX|CAC)[A-Z]{2,4}\.?")
HIGH_PRICES = {"GBP": 50, "ZAR": 1000, "ILS": 500}  # In whole units, few of that exchange's shares reach them.
UNMARKED = 10  # Times such a price, for a ticker that names no exchange.
OF_A_CURRENCY = 0.5  # The least doubt: a currency brings a risk of its own, however near to 1 its rate is.
FAR_RATE = 3.0
MOST_CURES = 3


def listing_doubts(
    positions: Sequence[Position], portfolio: Portfolio, closes: Closes, base: str | None
) -> Iterator[Finding]:
    shares = [position for position in positions if position.type == "spot" and position.quantity]
    valued = {position.factor for position in shares if position.value}
    doubter = _Doubter(portfolio, closes)
    exchanges = {name: doubter.currency(name) for name in {position.factor for position in shares}}
    # With no base, a book of one exchange is simply in its currency.
    at_home = {base} if base or len(set(exchanges.values())) > 1 else set(exchanges.values())
    abroad, high = defaultdict(list), defaultdict(list)
    for p in shares:
        own, currency = exchanges[p.factor], p.currency or base or exchanges[p.factor]
        if p.factor in valued:
            if own and not p.currency and own not in at_home and doubter.is_local(p, own):
                abroad[own].append(p)
        elif own and (doubter.is_far(own, p.currency) if p.currency else own not in at_home):
            abroad[own].append(p)
        elif currency in SMALL_UNITS and doubter.seems_in_pence(p, currency):
            high[currency].append(p)
    yield from (doubter.abroad(own, currency, base) for currency, own in abroad.items())
    yield from (doubter.in_pence(own, currency) for currency, own in high.items())


def import_findings(portfolio: Portfolio, base: str | None) -> Iterator[Finding]:
    """A file does not know the base, which decides whether its dollar signs matter."""
    for finding in portfolio.findings:
        if finding.code != DOLLARS_UNNAMED.name:
            yield finding
        elif base and base not in _DOLLARS and not all(portfolio.cells("currency")):
            cure = "Fill in the currency column, or say what each series is priced in."
            yield DOLLARS_UNNAMED(f"{finding.message[:-1]}, which is {base}. {cure}", severity="serious")


class _Doubter:
    def __init__(self, portfolio: Portfolio, closes: Closes) -> None:
        self._portfolio, self._closes = portfolio, closes

    @cached_property
    def _names(self) -> HoldingNames:
        return HoldingNames(self._portfolio)

    def currency(self, series: str) -> str:
        match = _LISTING.fullmatch(series.upper())
        return _CURRENCIES.get(match[match.lastindex or 0], "") if match and self._closes.last(series) else ""

    def is_local(self, position: Position, currency: str) -> bool:
        """Whether its value is in the series' own currency. London also lists funds in dollars."""
        worth = (position.quantity or 0) * position.multiplier * (self._closes.last(position.factor) or 0)
        return currency != "GBP" and near(position.value or worth, worth)

    def is_far(self, currency: str, said: str) -> bool:
        """A column may give the account's currency, but exchanges also list funds in other currencies than theirs."""
        return not 1 / FAR_RATE < (self._closes.rate(currency, said) or 1.0) < FAR_RATE

    def seems_in_pence(self, position: Position, currency: str) -> bool:
        """A multiplier of 1 that is written out says that the series is in whole units."""
        if position.multiplier != 1 or self._names.cell(position.place, "multiplier"):
            return False
        times = (self._closes.last(position.factor) or 0.0) / HIGH_PRICES[currency]
        marked = self.currency(position.factor) == currency
        return times >= 1 if marked else times >= UNMARKED and bool(_TICKER.fullmatch(position.factor))

    def in_pence(self, shares: list[Position], currency: str) -> Finding:
        unit, series = SMALL_UNITS[currency], shares[0].factor
        return PENCE_LIKELY(
            f"{self._who(shares)}: {series} is at {self._closes.last(series):,.6g}, which was taken as {currency}. If "
            f"that is in {unit}, the holding is 100 times too large. Give it a multiplier of 0.01 if so, and of 1 if "
            "not (--position).",
            (position.id for position in shares),
            remedies=self._cures(shares, f"in {unit}", "pence"),
            doubt=1 - HUNDREDTH,
        )

    def abroad(self, shares: list[Position], currency: str, base: str | None) -> Finding:
        pence = currency in SMALL_UNITS and all(self.seems_in_pence(position, currency) for position in shares)
        unit = f"{SMALL_UNITS[currency]} ({currency})" if pence else currency
        base = shares[0].currency or base
        rate = (self._closes.rate(currency, base or "") or 1.0) * (HUNDREDTH if pence else 1.0)
        return LISTED_ABROAD(
            f"{self._who(shares)}: the price was {f'taken as {base}' if base else 'not converted'}, "
            f"but that exchange quotes in {unit}. Give the currency (--position).",
            (position.id for position in shares),
            remedies=self._cures(shares, f"in {unit}", f"currency={currency}" + ", pence" * pence),
            doubt=max(abs(rate - 1), OF_A_CURRENCY),
        )

    def _who(self, shares: list[Position]) -> str:
        return listed(dict.fromkeys(self._names.title(position.place) for position in shares), 3)

    def _cures(self, shares: list[Position], words: str, answer: str) -> list[Cure]:
        names = dict.fromkeys(self._names.telling(position.place) for position in shares[:MOST_CURES])
        return [Cure(f"{name} is {words}", f"{name}: {answer}", OPTION) for name in names if name]
