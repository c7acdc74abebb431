"""Works out what the numbers of a series are: levels or changes, in what units, and of what."""

import re
from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats
from engine.files.decisions import UNIT_SCALES
from engine.files.history.series import Series
from engine.files.scan import READ_AS, READING_GUESSED, Scan
from engine.market.currencies import CURRENCIES
from engine.market.market import SeriesInfo

# Daily standard deviations, as printed. No decimal return is as large as the first, nor a percent one as the second.
PERCENT_SPREAD, AMOUNT_SPREAD = 0.12, 25.0
HIGHEST_YIELD = 30.0
DECIMAL_YIELD = 0.2
KRONER_PER_EURO = (7.29, 7.63)  # Denmark's band in the exchange rate mechanism.

_RETURN = re.compile(r"(?<![a-z])(returns?|rets?|log ?returns?|rendite|rendement)(?![a-z])", re.I)
_YIELD = re.compile(
    r"(?<!high.)(?<![a-z])yields?(?![a-z])|interest rate|percent.{0,3}per.(year|annum)|per cent per annum|% ?p\.? ?a\b"
    r"|\b(sofr|sonia|euribor|libor|estr|eonia|swap rate|bank rate|zins\w*|dgs\d+(mo)?|dtb\d+(wk|yr)?|dff)\b"
    r"|\b(effr|saron|tonar?|sven(y|py|f)\d\d)\b|\brate \(%\)|金利|利回り|收益率曲线",
    re.I,
)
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


def describe_series(scan: Scan, series: list[Series], values: Floats, title: str) -> tuple[SeriesInfo, ...]:
    """`values` is days × series in date order, and `title` is what stands above the table."""
    columns = [column[~np.isnan(column)] for column in values.T]
    infos = [SeriesInfo(each.name, source=scan.name) for each in series]
    changes = _holding_changes(scan, series, columns)
    if changes:
        for index, info in zip(changes, _as_changes(scan, series, columns, changes, title), strict=True):
            infos[index] = info
    scan.found.setdefault("content", "levels")
    per_euro = _quoted_per_euro(series, columns)
    tenors = sum(bool(_TENOR.fullmatch(each.name)) for each in series)
    for index in sorted(set(range(len(series))) - set(changes)):
        each = series[index]
        pair = f"EUR{each.name}" if per_euro and each.name in CURRENCIES else _pair(each)
        is_yield = not pair and _is_yield(scan, each, columns[index], title, tenors)
        infos[index] = replace(infos[index], pair=pair, changes="absolute" if is_yield else None)
    if per_euro:
        scan.note(
            READ_AS, "it is laid out like the ECB's reference rates, so each currency was taken as units per euro."
        )
    if any(info.changes for info in infos):
        scan.remarks.append("Yields and rates in percent move by absolute changes.")
    return tuple(infos)


def _printed_as_percent(scan: Scan, series: Series) -> bool:
    rows = series.block.rows[series.at][~np.isnan(series.values)]
    return bool(len(rows)) and "%" in scan.grid.cell(rows[0], series.column)


def _moves_like_changes(values: Floats) -> bool:
    """Changes flip sign all the time and forget yesterday; levels, even around zero, do neither."""
    if len(values) < 8 or values.min() >= 0:
        return False
    signs = np.sign(values[values != 0])
    unit = values / np.abs(values).max()
    centred = unit - unit.mean()
    flips = np.count_nonzero(signs[1:] != signs[:-1]) / len(signs)
    return bool(flips > 0.25 and centred[1:] @ centred[:-1] < 0.5 * (centred @ centred))


def _spread(values: Floats) -> float:
    return float(np.std(np.clip(values, -1e100, 1e100)))


def _holding_changes(scan: Scan, series: list[Series], columns: list[Floats]) -> list[int]:
    if scan.reading.content:
        return [] if scan.reading.content == "levels" else list(range(len(series)))
    sure = {
        index
        for index, values in enumerate(columns)
        if _moves_like_changes(values) or (_RETURN.search(series[index].described) and values.min() < 0 < values.max())
    }
    if 2 * len(sure) > len(series):
        # The return on cash never changes sign, but it is smaller than the returns beside it.
        size = np.median([_spread(columns[index]) for index in sure])
        sure |= {index for index, values in enumerate(columns) if np.abs(values).max() < size / 4}
    return sorted(sure)


def _as_changes(scan: Scan, series: list[Series], columns: list[Floats], at: list[int], title: str) -> list[SeriesInfo]:
    reading = scan.reading
    words = " ".join([title, scan.stem, *(series[index].described for index in at[:20])]).replace("_", " ")
    spread = float(np.median([_spread(columns[index]) for index in at]))
    signed = {index for index in at if _printed_as_percent(scan, series[index])}
    in_points = re.search(r"\b(bps?|basis points?)\b", words, re.I)
    if reading.content:
        content = reading.content
    elif re.search(r"\b(log|ln)(\b|ret)", words, re.I):
        content = "log"
    else:
        differences = in_points or spread > AMOUNT_SPREAD or re.search(r"\bdiff(erences?)?\b", words, re.I)
        content = "absolute" if differences and not _RETURN.search(words) else "simple"
    unsigned = float(np.median([_spread(columns[index]) for index in at if index not in signed] or [np.inf]))
    if reading.units or content == "absolute":
        units = reading.units or "decimal"
    else:
        units = "basis-points" if in_points else "percent" if unsigned > PERCENT_SPREAD else "decimal"
    scan.found.update(content=content, units=units)
    infos = []
    for index in at:
        own = "percent" if index in signed and content != "absolute" else units
        infos.append(SeriesInfo(series[index].name, content, UNIT_SCALES[own], source=scan.name))
        if not (reading.content and (reading.units or index in signed or content == "absolute")):
            what = "daily differences" if content == "absolute" else f"{content} returns ({own.replace('-', ' ')})"
            whole = len(at) == len(series) and len(signed) in (0, len(at))
            subject = "its numbers were" if whole else f"{series[index].name} was"
            cure = "If that is wrong, say what it holds (--content, --units)."
            scan.note(
                READING_GUESSED, f"{subject} taken as {what}, not levels. {cure}", "" if whole else series[index].name
            )
    return infos


def _is_yield(scan: Scan, series: Series, values: Floats, title: str, tenors: int) -> bool:
    words = f"{series.name} | {series.described}"
    if re.search(r"vol|vix|price|total return|\betf\b|\bfund\b|future", words, re.I):
        return False
    on_curve = (
        tenors >= 3 and _TENOR.fullmatch(series.name) and not re.search(r"vol|forward|fwd", title + scan.stem, re.I)
    )
    signed = _printed_as_percent(scan, series)
    if not (_YIELD.search(words) or on_curve or signed or (len(title) < 200 and _YIELD.search(title))):
        return False
    if np.abs(np.median(values)) > HIGHEST_YIELD or (signed and np.median(values) > 8 and not _YIELD.search(words)):
        return False
    if (
        not signed
        and np.median(values) > 0.005
        and values.max() < DECIMAL_YIELD
        and np.median(np.abs(np.diff(values, prepend=0))) < 0.001
    ):
        scan.note(
            READING_GUESSED,
            f"{series.name} looks like a yield in decimals, but curves are read as percent.",
            series.name,
        )
    return True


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
