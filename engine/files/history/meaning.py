"""Works out what the numbers of a series are: levels or changes, in what units, and of what."""

import re
from dataclasses import replace

import numpy as np

from engine.core.arrays import Days, Floats
from engine.files.history.returns import find_returns
from engine.files.history.series import Series, printed_as_percent
from engine.files.scan import READ_AS, Scan
from engine.market.currencies import CURRENCIES
from engine.market.market import SeriesInfo
from engine.market.meaning import unit_in_words
from engine.market.traits import Traits

HIGHEST_YIELD = 30.0
KRONER_PER_EURO = (7.29, 7.63)  # Denmark's band in the exchange rate mechanism.

_YIELD = re.compile(
    r"(?<!high.)(?<![a-z])yields?(?![a-z])|interest rate|percent.{0,3}per.(year|annum)|per cent per annum|% ?p\.? ?a\b"
    r"|\b(sofr|sonia|euribor|libor|estr|eonia|swap rate|bank rate|zins\w*|dgs\d+(mo)?|dtb\d+(wk|yr)?|dff)\b"
    r"|\b(effr|saron|tonar?|sven(y|py|f)\d\d)\b|\brate \(%\)|金利|利回り|收益率曲线",
    re.I,
)
_SPREAD = re.compile(r"(?<![a-z])(spreads?|cds|oas)(?![a-z])", re.I)
_TENOR = re.compile(r"\d+(\.\d+)? ?-?(m|mo|months?|y|yrs?|years?|wk|weeks?|j|年)", re.I)
_FED_COUNTRIES = {
    "US": "USD", "EU": "EUR", "UK": "GBP", "JP": "JPY", "SZ": "CHF", "CA": "CAD", "AL": "AUD", "NZ": "NZD",
    "SD": "SEK", "NO": "NOK", "DN": "DKK", "CH": "CNY", "HK": "HKD", "SI": "SGD", "KO": "KRW", "IN": "INR",
    "MX": "MXN", "BZ": "BRL", "SF": "ZAR", "TA": "TWD", "TH": "THB", "MA": "MYR",
}  # fmt: skip
# Each gives the currency of which the series prices one unit, and the currency that it is priced in.
_PAIRS = (
    r"^FX(?P<unit>[A-Z]{3})(?P<price>CAD)$",
    r"^(?P<unit>[A-Z]{3})_(?P<price>[A-Z]{3}) Historical Data$",
    r"\b1 (?P<unit>[A-Z]{3}) = (\.\.\.|…) (?P<price>[A-Z]{3})\b",
    r"\bEXR\.D\.(?P<price>[A-Z]{3})\.(?P<unit>EUR)\.",
)


def describe_series(
    scan: Scan, series: list[Series], dates: Days, values: Floats, title: str
) -> tuple[SeriesInfo, ...]:
    """`values` is days × series in date order, and `title` is what stands above the table."""
    changes = find_returns(scan, series, dates, values, title)
    columns = [column[~np.isnan(column)] for column in values.T]
    infos = [changes.get(index) or SeriesInfo(each.name, source=scan.name) for index, each in enumerate(series)]
    scan.found.setdefault("content", "levels")
    per_euro = _quoted_per_euro(series, columns)
    tenors = sum(bool(_TENOR.fullmatch(each.name)) for each in series)
    for index in sorted(set(range(len(series))) - set(changes)):
        each = series[index]
        pair = f"EUR{each.name}" if per_euro and each.name in CURRENCIES else each.pair or _pair(each)
        is_yield = not pair and _is_yield(scan, each, columns[index], title, tenors)
        infos[index] = replace(
            infos[index],
            pair=pair,
            changes="absolute" if is_yield else None,
            filed=_filed(scan, each, title, is_yield),
            to_close=each.to_close,
        )
    if per_euro:
        scan.note(
            READ_AS, "it is laid out like the ECB's reference rates, so each currency was taken as units per euro."
        )
    if any(info.changes for info in infos):
        scan.remarks.append("Yields and rates in percent move by absolute changes.")
    return tuple(infos)


def _filed(scan: Scan, series: Series, title: str, is_yield: bool) -> Traits:
    """What the headers say of a series' unit. A title speaks for its rates and spreads, not for its prices."""
    own = " | ".join(part for part in series.described.split(" | ") if part != series.name)
    credit = bool(_SPREAD.search(own))
    quoted = is_yield or credit or bool(_SPREAD.search(series.name))
    unit = "percent" if printed_as_percent(scan, series) else unit_in_words(f" {series.headed}")
    if unit is None and quoted and len(title) < 200:
        unit = unit_in_words(f" {title}")
    if unit != "bp" and not quoted:
        unit = None
    return Traits("credit" if credit and unit else None, unit, per=series.per)


def _is_yield(scan: Scan, series: Series, values: Floats, title: str, tenors: int) -> bool:
    words = f"{series.name} | {series.described}"
    if re.search(r"vol|vix|price|total return|\betf\b|\bfund\b|future", words, re.I):
        return False
    on_curve = (
        tenors >= 3 and _TENOR.fullmatch(series.name) and not re.search(r"vol|forward|fwd", title + scan.stem, re.I)
    )
    signed = printed_as_percent(scan, series)
    if not (_YIELD.search(words) or on_curve or signed or (len(title) < 200 and _YIELD.search(title))):
        return False
    usual = np.median(values)
    return bool(abs(usual) <= HIGHEST_YIELD and not (signed and usual > 8 and not _YIELD.search(words)))


def _quoted_per_euro(series: list[Series], columns: list[Floats]) -> bool:
    by_name = {each.name: values for each, values in zip(series, columns, strict=True)}
    kroner = by_name.get("DKK")
    if kroner is None or "USD" not in by_name or "EUR" in by_name or not set(by_name) <= CURRENCIES:
        return False
    return bool(KRONER_PER_EURO[0] < kroner.min() and kroner.max() < KRONER_PER_EURO[1])


def _pair(series: Series) -> str | None:
    if match := re.fullmatch(r"DEX(\w\w)(\w\w)", series.name):
        price, unit = (_FED_COUNTRIES.get(country) for country in match.groups())
        return unit + price if unit and price else None
    if (match := re.fullmatch(r"([A-Z]{3})=X", series.name)) and match[1] in CURRENCIES:
        return f"USD{match[1]}"
    for pattern in _PAIRS:
        match = re.search(pattern, series.name) or re.search(pattern, series.described)
        if match and match["unit"] in CURRENCIES and match["price"] in CURRENCIES:
            return match["unit"] + match["price"]
    return None
