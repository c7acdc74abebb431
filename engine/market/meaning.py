"""What each series is: from what the user said, else from what its file says, else by a guess that is marked as one.

Nothing else looks at a series' name or size to tell what it is.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.core.arrays import Floats
from engine.core.corrections import Correction
from engine.core.findings import Code, Cure, Finding
from engine.core.wording import listed
from engine.market.calendars import WHOLE_WEEK, days_a_week
from engine.market.currencies import CURRENCIES, pair_of
from engine.market.curves import curves, tenor_of
from engine.market.market import Market, SeriesInfo
from engine.market.zeros import LEAST_LEAP, lone_zeros

Origin = Literal["user", "file", "guess"]

DECIMAL_OF = {"percent": 0.01, "bp": 0.0001, "decimal": 1.0}
BASIS_POINT_IN = {"percent": 0.01, "bp": 1.0, "decimal": 0.0001}
UNIT_WORDS = {"price": "as a price", "percent": "in percent", "bp": "in basis points", "decimal": "in decimals"}
QUOTED_AS_RATES = ("rate", "credit")

HIGHEST_PLAUSIBLE_YIELD = 30.0
HIGHEST_DECIMAL_VOLATILITY = 3.0  # An implied volatility with a higher median is in percent.
HIGHEST_DECIMAL_RATE = 0.25
FALLEN_SHARE = 0.02  # Of its days, the most that a price spends at zero or below.

UNIT_ASSUMED = Code("unit-assumed", "note", "A series' unit was not stated, and was taken from its size or name.")
UNIT_UNCLEAR = Code(
    "unit-unclear", "serious", "A rate or a spread could be in either of two units, and the result depends on which."
)
CONTENT_UNCLEAR = Code(
    "content-unclear", "serious", "A series could be levels or returns, or its returns in either of two units.", 0.9
)
LOT_UNCLEAR = Code("lot-unclear", "serious", "A price may be for a hundred units or more, and is taken for one.", 0.99)
KIND_FOLLOWS_CLASS = Correction(
    "kind-follows-class",
    2,
    "A series that is known as a yield or a credit spread moves by absolute changes, and a commodity by log changes. "
    "Before, a spread such as CDX IG had log changes, and a cheap commodity with a tenor in its name absolute ones.",
)
VOLATILITY_UNIT_SETTLED = Correction(
    "volatility-unit-settled",
    2,
    "An implied volatility has the unit that its name gives, or else one for all of its history. Before, each run "
    "judged it by the median of the days that it used.",
)


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])", re.IGNORECASE)


_VOLATILITY = _words(r"i?vols?|volatility|implied|iv|atm|vv?ix(cls)?|vxn|vstoxx|v2x|vdax|ovx|gvz|(rr|bf)\d\d")
_CREDIT = _words(r"spreads?|cds|oas|cdx\w*|itraxx|itrx\w*|xover|embig?|asw|baml[a-z]\d(?!\w*(ey|triv)$)\w+")
# As vendors write government yields: US2Y, DE10YT=RR, USGG2YR, GDBR10, ^TNX.
_YIELD_CODE = re.compile(
    r"[A-Z]{2}\d\d?Y(R|T=\w+)?|(USGG|GDBR|GUKG|GJGB|GT)\d\d?(YR|M)?( (?i:index|govt))?|\^(TNX|TYX|FVX|IRX)"
)
_COMMODITY = _words(
    r"wti|brent|crude|oil|gasoil|gasoline|crack|nat(ural)? ?gas|henry hub|ttf|gold|silver|platinum|palladium|copper"
    r"|alumini?um|wheat|corn|soybeans?|sugar|coffee|cocoa|cotton|bitcoin|btc|eth|xa[ug]|xp[dt]|dcoil\w+"
    r"|(cl|bz|ng|gc|si|hg|ho|rb|zc|zw|zs)(=f|[fghjkmnquvxz]\d\d?$| \d{4}-\d\d(-\d\d)?$)"
)
_COMPANY = _words(r"inc|corp|plc|ltd|etf|fund|miners|equity|index|price|futures?")
_SPREAD = re.compile(r"\b(spread|cds|oas)\b", re.IGNORECASE)
_RATE_WORD = r"\b(yields?|libor|euribor|sofr|sonia|estr|eonia|ois|t-?bills?|swap|interest|fed ?funds)\b|^(dgs|dtb)\d"
_RATE = re.compile(_RATE_WORD + r"|(^|[\s_-])\d+(\.\d+)? ?(m|mo|months?|y|yrs?|years?|年)$", re.IGNORECASE)
_NOT_A_RATE = re.compile(r"vol|\batm\b|^[A-Z]{3}/?[A-Z]{3} \d", re.IGNORECASE)
# In capitals and on their own, BP and PCT are tickers.
_UNITS_IN_WORDS = {
    "bp": re.compile(
        r"(?<=[\s(\[_,])((?-i:bp|[Bb]ps|BPS|(?<=[(\[])BP)(?=\s*($|[)\]|,]))|basis.?points?)", re.IGNORECASE
    ),
    "percent": re.compile(r"(?<![\d.])(?<!\d )%|(?<![a-z])(per ?cent|(?-i:[Pp]ct))(?![a-z])", re.IGNORECASE),
    "decimal": _words("decimals?"),
}
_MAJORS = frozenset(["USD", "EUR", "JPY", "GBP", "CHF", "CAD", "AUD", "NZD", "SEK", "DKK", "CNY", "HKD", "DEM"])


@dataclass(frozen=True, eq=False)
class Meaning:
    name: str
    asset_class: str
    unit: str
    currency: str | None  # In which it is priced. It is never guessed.
    calendar: str
    changes: str  # Over all of its data. A run decides on what was known by its valuation date.
    origins: Mapping[str, Origin]  # By "class", "unit", "currency", "calendar" and "changes".
    other_unit: str | None = None  # One that fits the numbers about as well as the guess.
    curve: str | None = None  # Whose tenors were read together to guess it.

    @property
    def basis_point(self) -> float | None:
        """In the series' own units. A price has none."""
        return BASIS_POINT_IN.get(self.unit)

    @property
    def to_decimal(self) -> float:
        return DECIMAL_OF.get(self.unit, 1.0)

    @property
    def traits(self) -> dict[str, str | None]:
        """By the keys of `origins`, which are those that the user writes."""
        named = "class", "unit", "currency", "calendar", "changes"
        return dict(zip(named, (self.asset_class, self.unit, self.currency, self.calendar, self.changes), strict=True))

    @property
    def figures(self) -> dict[str, object]:
        return {**self.traits, "guessed": [trait for trait in self.traits if self.guessed(trait)]}

    def guessed(self, trait: str) -> bool:
        return self.origins.get(trait) == "guess"


def meaning_of(market: Market, name: str, used_as: str | None = None) -> Meaning:
    """`used_as` is the class that a use implies, as a bond's curve is "rate". It replaces a guess."""
    key = market.column(name), used_as
    if key not in market.meanings:
        market.meanings[key] = _settle(market, *key)
    meaning: Meaning = market.meanings[key]
    return meaning


def rate_meaning(market: Market, name: str, absolute: bool) -> Meaning | None:
    """For a move in basis points, which itself suggests a rate. None where the series is not one even so."""
    meaning = meaning_of(market, name)
    if meaning.asset_class == "volatility":
        return meaning if meaning.unit == "bp" else None
    if meaning.basis_point is None and meaning.guessed("class") and meaning.asset_class == "equity":
        levels = np.abs(market.values[:, market.column(name)])
        if tenor_of(name) or (absolute and np.nanmedian(levels) < HIGHEST_PLAUSIBLE_YIELD):
            meaning = meaning_of(market, name, "rate")
    return meaning if meaning.basis_point else None


def unit_findings(meanings: Iterable[Meaning]) -> list[Finding]:
    """For a result that depends on these series' units: a question where a guess is unsure, and else a note."""
    alike: dict[tuple[str, str | None, str], list[str]] = {}
    for meaning in meanings:
        if meaning.other_unit or (meaning.guessed("unit") and meaning.unit != "percent"):
            # One answer settles all the tenors of a curve.
            target = (meaning.curve or meaning.name) if meaning.other_unit else ""
            alike.setdefault((meaning.unit, meaning.other_unit, target), []).append(meaning.name)
    findings = []
    for (unit, other, target), names in alike.items():
        taken = f"{listed(names)}: taken to be {UNIT_WORDS[unit]}"
        if other is None:
            findings.append(UNIT_ASSUMED(f"{taken}, from the size of the numbers.", names))
            continue
        cures = [Cure(f"It is {UNIT_WORDS[each]}", f"series:{target}=unit={each}") for each in (other, unit)]
        question = f"{taken}, but the numbers could as well be {UNIT_WORDS[other]}. Say which (--series)."
        findings.append(UNIT_UNCLEAR(question, names, remedies=cures))
    return findings


def is_fallen_price(market: Market, name: str, levels: Floats) -> bool:
    """Whether a series that has been at zero or below is a price even so, as oil was in April 2020."""
    meaning, levels = meaning_of(market, name), levels[~np.isnan(levels)]
    low = levels <= 0
    if meaning.unit != "price" or not low.any() or _SPREAD.search(name):
        return False
    if meaning.asset_class != "equity" or not (meaning.guessed("class") and meaning.guessed("unit")):
        return True
    # With no name to go by: a rate drifts through zero and stays there, and a price leaps there and comes back.
    steps = np.abs(np.diff(levels))
    leaps = steps[low[1:] != low[:-1]] > LEAST_LEAP * np.median(steps)
    return bool(low.mean() < FALLEN_SHARE and (leaps.all() or np.median(levels) > HIGHEST_PLAUSIBLE_YIELD))


def volatility_meaning(market: Market, name: str, quotes: Floats) -> Meaning:
    """Of a series that is used as an implied volatility. `quotes` are those that the computation sees."""
    meaning = meaning_of(market, name, "volatility")
    seen = "percent" if np.median(quotes) > HIGHEST_DECIMAL_VOLATILITY else "decimal"
    if meaning.unit == "price" or (meaning.unit != seen and not VOLATILITY_UNIT_SETTLED.applies()):
        return replace(meaning, unit=seen)
    return meaning


def unit_in_words(text: str) -> str | None:
    """The unit that a name or a header gives, as in `Spread (bp)`."""
    found = [unit for unit, pattern in _UNITS_IN_WORDS.items() if pattern.search(text)]
    return found[0] if len(found) == 1 else None


def usual_kind(info: SeriesInfo, levels: Floats) -> tuple[str, str]:
    """The kind of change for a series that nobody has chosen one for, and the reason if it is not log."""
    if info.content == "absolute":
        return "absolute", ""
    if np.nanmin(levels) <= 0:
        return "absolute", "it has touched zero or less"
    by_name = bool(_SPREAD.search(info.name) or _named_as_rate(info.name, levels))
    by_class = _moves_as_rate(info, levels)
    absolute = by_name if by_class == by_name or not KIND_FOLLOWS_CLASS.applies() else by_class
    return ("absolute", "it is a yield or a spread") if absolute else ("log", "")


def _moves_as_rate(info: SeriesInfo, levels: Floats) -> bool:
    asset_class, origin = _class_of(info, levels)
    if info.content != "levels" or (info.said.unit or info.filed.unit) == "price":
        return False
    return asset_class in QUOTED_AS_RATES or (origin == "guess" and bool(_SPREAD.search(info.name)))


def _named_as_rate(name: str, levels: Floats) -> bool:
    return bool(_RATE.search(name) and np.nanmax(levels) < HIGHEST_PLAUSIBLE_YIELD and not _NOT_A_RATE.search(name))


def _settle(market: Market, column: int, used_as: str | None) -> Meaning:
    info, present = market.series[column], ~np.isnan(market.values[:, column])
    values = market.values[present, column]
    origins: dict[str, Origin] = {}

    def told(trait: str, field: str = "") -> str | None:
        said, filed = (getattr(traits, field or trait) for traits in (info.said, info.filed))
        origins[trait] = "user" if said else "file" if filed else "guess"
        return said or filed or None

    asset_class, origins["class"] = _class_of(info, values)
    if origins["class"] == "guess" and used_as and not (used_as == "rate" and asset_class == "credit"):
        asset_class = used_as
    elif origins["class"] == "guess" and asset_class == "equity" and _among_currencies(market, info):
        asset_class = "fx"
    elif origins["class"] == "guess" and asset_class == "equity" and _on_a_long_curve(market, info):
        asset_class = "rate"
    unit, other_unit, curve = told("unit"), None, None
    if info.content in ("log", "simple"):
        unit = "price"  # Whatever its returns are printed in, its level is an index.
    quoted = asset_class in (*QUOTED_AS_RATES, "volatility") and info.content in ("levels", "absolute")
    if unit is None and quoted and (unit := unit_in_words(info.name)):
        origins["unit"] = "file"
    elif unit is None and quoted and len(values):
        curve, sisters = _sisters(market, info)
        unit, other_unit = _guess_unit(market.values[:, sisters], info, values, asset_class)
    if (unit, origins["unit"], info.content) == ("percent", "file", "levels") and asset_class in QUOTED_AS_RATES:
        # A sheet that shows 4.25% holds 0.0425, and its header goes on saying percent when that is exported.
        curve = _sisters(market, info)[0]
        if len(values) and _unit_by_size(values[:, None], asset_class) == ("decimal", None):
            other_unit = "decimal"
    currency = told("currency")
    if pair := pair_of(info):
        currency, origins["currency"] = pair[1], "file"
    elif currency is None:
        del origins["currency"]
    calendar = told("calendar")
    if calendar is None:
        week = days_a_week(market.dates, present[:, None])[0]
        calendar, origins["calendar"] = "every-day" if week == WHOLE_WEEK else "weekdays", "file"
    changes = told("changes") or info.changes
    if changes is None:
        prices = values[~lone_zeros(info, values)]
        changes = usual_kind(info, prices if info.content == "levels" and len(prices) else np.ones(1))[0]
    elif origins["changes"] == "guess":
        origins["changes"] = "file"
    return Meaning(info.name, asset_class, unit or "price", currency, calendar, changes, origins, other_unit, curve)


def _class_of(info: SeriesInfo, levels: Floats) -> tuple[str, Origin]:
    if told := info.said.asset_class or info.filed.asset_class:
        return told, "user" if info.said.asset_class else "file"
    name = info.name
    if pair := pair_of(info):
        return "commodity" if any(map(_COMMODITY.fullmatch, pair)) else "fx", "file"
    if _VOLATILITY.search(name):
        return "volatility", "guess"
    if _COMMODITY.search(name) and not re.search(r"cds|oas|\b(inc|corp|plc|ltd|miners|equity)\b", name, re.IGNORECASE):
        return "commodity", "guess"
    if _CREDIT.search(name) and not _COMPANY.search(re.sub("(?i)index", "", name)):
        return "credit", "guess"
    if (
        name in _MAJORS
        or "exchange rate" in name.lower()
        or ((tenor := tenor_of(name)) and pair_of(SeriesInfo(tenor[0])))
    ):
        return "fx", "guess"
    in_units = (info.said.unit or info.filed.unit or unit_in_words(name)) in DECIMAL_OF
    filed_as_yield = info.changes == "absolute" and not info.said.changes
    filed_as_yield = filed_as_yield or bool(_YIELD_CODE.fullmatch(name))
    if info.content == "levels" and (in_units or filed_as_yield or (len(levels) and _named_as_rate(name, levels))):
        return "rate", "guess"
    return "equity", "guess"


def _among_currencies(market: Market, info: SeriesInfo) -> bool:
    """AMD, ALL and NOK are tickers too, so a bare code is a currency only in a file of them."""
    if info.name not in CURRENCIES:
        return False
    codes = [other.name in CURRENCIES for other in market.series if other.source == info.source]
    return len(codes) > 2 and sum(codes) > 0.75 * len(codes)


def _on_a_long_curve(market: Market, info: SeriesInfo) -> bool:
    """Yields in basis points are as large as prices, but few prices are quoted by tenor out to five years."""
    if info.content != "levels" or (info.said.unit or info.filed.unit) == "price" or not tenor_of(info.name):
        return False
    own = (tenors for tenors in curves(market).values() if info.name in dict(tenors).values())
    return any(len(tenors) > 1 and tenors[-1][0] >= 5 and not _COMPANY.search(info.name) for tenors in own)


def _sisters(market: Market, info: SeriesInfo) -> tuple[str | None, list[int]]:
    """Its curve, and the columns of the tenors from its file whose unit is as open as its own."""
    for curve, tenors in curves(market).items() if tenor_of(info.name) else ():
        own = [market.series[market.column(name)] for _, name in tenors]
        if info in own and len(own) > 1:
            alike = [s.name for s in own if s.source == info.source and not (s.said.unit or s.filed.unit)]
            return curve, [market.column(name) for name in alike]
    return None, [market.column(info.name)]


def _guess_unit(sisters: Floats, info: SeriesInfo, values: Floats, asset_class: str) -> tuple[str, str | None]:
    """The likeliest unit, and another if it is a close call. The tenors of a curve are read together."""
    if asset_class == "volatility":
        return "percent" if np.median(values) > HIGHEST_DECIMAL_VOLATILITY else "decimal", None
    if info.content == "absolute":
        return ("bp", None) if np.median(np.abs(values)) > 0.25 else ("percent", "decimal")
    return _unit_by_size(sisters, asset_class)


def _unit_by_size(table: Floats, asset_class: str) -> tuple[str, str | None]:
    sizes = np.abs(table[~np.isnan(table)])
    steps = np.abs(np.concatenate([np.diff(own[~np.isnan(own)]) for own in table.T]))
    step = float(np.median(steps[steps > 0])) if steps.any() else 0.0
    usual, top = np.quantile(sizes, [0.5, 0.99]).tolist()
    if top < HIGHEST_DECIMAL_RATE:
        # Rates near zero in percent are as small, but they move a hundred times as far, and have fewer decimals.
        if not step:
            return "percent", "decimal" if top else None
        if np.allclose(sizes, sizes.round(3), rtol=0, atol=1e-9):
            return "percent", None
        if step < 0.002:
            return "decimal", None if step < 0.001 or usual > 0.02 else "percent"
        return "percent", "decimal" if step < 0.004 else None
    if asset_class == "credit":
        if usual > 12 or step > 0.25:
            return "bp", None if usual > 20 or step > 0.5 else "percent"
        return "percent", "bp" if usual > 7 else None
    if usual > 100 or (step > 1 and usual > 10):
        return "bp", None if usual > 150 and step > 0.5 else "percent"
    return "percent", "bp" if usual > 50 or step > 0.5 else None
