"""Recorded corrections to imported data. The data as imported is never changed."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.findings import Code
from engine.core.settings import parse_date, parse_number
from engine.core.wording import counted, listed
from engine.market.calendars import days_out, redated
from engine.market.changes import CHANGE_KINDS
from engine.market.currencies import CURRENCIES, pair_of
from engine.market.curves import curve_named
from engine.market.market import Market, SeriesInfo
from engine.market.meaning import CONTENT_UNCLEAR, DECIMAL_OF, LOT_UNCLEAR, QUOTED_AS_RATES, meaning_of, usual_kind

_TENOR = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?)[ -]?(mo|months?|m|yrs?|years?|y|年)$", re.I)
# The Federal Reserve's codes: DGS3MO and DGS10, RIFLGFCM03_N.B and RIFLGFCY10_N.B.
_CODED_TENOR = re.compile(r"DGS(?P<count>\d+)(?P<months>MO)?$|RIFLGFC(?:(?P<m>M)|Y)(?P<number>\d\d)_")

LARGEST_SEAM = 0.05  # The log change that mending one side of a date may leave across it.
DESCRIBE = "series"  # The action that says what a series is.

DATA_CORRECTED = Code("data-corrected", "note", "A recorded remedy changed the data as imported.")


@dataclass(frozen=True)
class Remedy:
    action: str
    series: str
    day: date | None = None
    argument: str = ""

    def __str__(self) -> str:
        """As the command line takes it."""
        return (
            f"{self.action}:{self.series}"
            + (f"@{self.day}" if self.day else "")
            + (f"={self.argument}" if self.argument else "")
        )


@dataclass(frozen=True)
class Action:
    title: str
    help: str
    apply: Callable[[Market, int, Remedy], Market]  # Raises ValueError with the cure.
    dated: bool = False
    argument: str = ""  # What the argument is, if there is one.
    optional: bool = False  # The argument may be left out.


def apply_remedies(market: Market, remedies: Sequence[Remedy]) -> Market:
    for remedy in remedies:
        try:
            action = ACTIONS.get(remedy.action)
            if action is None:
                raise ValueError(f"choose from {', '.join(ACTIONS)}")
            if action.dated != bool(remedy.day):
                raise ValueError("give the date" if action.dated else "it takes no date")
            if action.argument and not (remedy.argument or action.optional):
                raise ValueError(f"give the {action.argument.lower()}")
            for column in columns_of(market, remedy):
                market = action.apply(market, column, remedy)
        except (ValueError, InputError) as cure:
            raise InputError(f"The remedy '{remedy}' cannot be applied: {str(cure).rstrip('.')}.") from None
    return market


def columns_of(market: Market, remedy: Remedy) -> list[int]:
    """What a series is can also be said of a whole curve, or of all that match a pattern such as `* CDS *`."""
    if remedy.action == DESCRIBE and market.find(remedy.series) is None:
        curve = curve_named(market, remedy.series)
        pattern = re.compile(".*".join(map(re.escape, remedy.series.split("*"))), re.IGNORECASE)
        if names := curve[1] if curve else list(filter(pattern.fullmatch, market.names)):
            return [market.column(name) for name in names]
    return [market.column(remedy.series)]


def parse_remedy(text: str, market: Market) -> Remedy:
    """`ACTION:SERIES[@DATE][=ARGUMENT]`. A name may hold those signs too, so the market says where it ends."""
    action, colon, rest = text.partition(":")
    if not colon:
        raise InputError(f"'{text}' is not a remedy. Write ACTION:SERIES[@DATE][=ARGUMENT], such as proxy:NEW=OLD.")
    ends = [len(rest), *(match.start() for match in reversed(list(re.finditer("[@=]", rest))))]
    end = next((end for end in ends if market.find(rest[:end]) is not None), ends[-1])
    day, _, argument = rest[end:].removeprefix("@").partition("=")
    try:
        return Remedy(action.strip().lower(), rest[:end].strip(), parse_date(day) if day else None, argument.strip())
    except ValueError as cure:
        raise InputError(f"'{text}' is not a remedy: {cure}.") from None


def _with_values(market: Market, column: int, values: Floats, what: str) -> Market:
    if np.isnan(values).all():
        raise ValueError("it would leave the series with no values")
    table = market.values.copy()
    table[:, column] = values
    name = market.names[column]
    return replace(market, values=table, findings=(*market.findings, DATA_CORRECTED(f"{name}: {what}.", [name])))


def _with_info(market: Market, column: int, info: SeriesInfo) -> Market:
    return replace(market, series=(*market.series[:column], info, *market.series[column + 1 :]))


def _levels(market: Market, column: int) -> Floats:
    if market.series[column].content != "levels":
        raise ValueError(f"{market.names[column]} holds changes, and this works on levels")
    return market.values[:, column]


def _positive(text: str) -> float:
    if (number := parse_number(text)) <= 0:
        raise ValueError("give a number above zero")
    return number


def _remove(market: Market, column: int, remedy: Remedy) -> Market:
    last = parse_date(remedy.argument) if remedy.argument else remedy.day
    days = (market.dates >= np.datetime64(remedy.day)) & (market.dates <= np.datetime64(last))
    what = f"the values from {remedy.day} to {last} were" if remedy.argument else f"the value of {remedy.day} was"
    if np.isnan(market.values[days, column]).all():
        # Not an error: a file that is refreshed daily may have rolled past the date.
        return _with_values(market, column, market.values[:, column], f"{what} to be removed, but it has none")
    return _with_values(market, column, np.where(days, np.nan, market.values[:, column]), f"{what} removed")


def _start(market: Market, column: int, remedy: Remedy) -> Market:
    values = np.where(market.dates < np.datetime64(remedy.day), np.nan, market.values[:, column])
    return _with_values(market, column, values, f"its history before {remedy.day} was left out")


def _weekdays(market: Market, column: int, remedy: Remedy) -> Market:
    source = market.series[column].source
    own = np.array([info.source == source for info in market.series])
    values = np.where(own & ~np.is_busday(market.dates)[:, None], np.nan, market.values)
    if np.isnan(values).all(axis=0).any():
        raise ValueError("it would leave a series with no values")
    text = f"The Saturdays and Sundays of {source or 'the market data'} were left out."
    return replace(
        market, values=values, findings=(*market.findings, DATA_CORRECTED(text, np.array(market.names)[own]))
    )


def _split(market: Market, column: int, remedy: Remedy) -> Market:
    ratio, levels = _positive(remedy.argument), _levels(market, column)
    earlier = market.dates < np.datetime64(remedy.day)
    before, after = (part[~np.isnan(part)] for part in (levels[earlier], levels[~earlier]))
    if len(before) and len(after) and abs(before[-1] / ratio - after[0]) > abs(before[-1] - after[0]):
        # After a refresh the vendor may have adjusted its history, and doing so twice would make a new jump.
        what = f"it has no {ratio:g}-for-1 split on {remedy.day} to adjust for, so it was left as it is"
        return _with_values(market, column, levels, what)
    what = f"its levels before {remedy.day} were divided by {ratio:g}, for a split"
    return _with_values(market, column, np.where(earlier, levels / ratio, levels), what)


def _scale(market: Market, column: int, remedy: Remedy) -> Market:
    factor, info = _positive(remedy.argument), market.series[column]
    for_one = info.filed.per and not info.said.per and np.isclose(factor * info.filed.per, 1)
    in_decimals = info.content != "levels" and info.filed.unit and np.isclose(factor, info.scale)
    if for_one or in_decimals:
        # It was recorded when the file's own word on this was not yet read.
        what = f"its file gives its units, so its values were not multiplied by {factor:g} again"
        return _with_values(market, column, market.values[:, column], what)
    meaning = meaning_of(market, info.name)
    if meaning.unit in DECIMAL_OF and not meaning.guessed("unit"):
        # A spread that was stated in basis points is in percent once it is divided by a hundred.
        unit = next((u for u, own in DECIMAL_OF.items() if np.isclose(own * factor / meaning.to_decimal, 1)), None)
        unit = meaning.unit if unit is None or meaning.other_unit else unit
        said = replace(info.said, unit=unit) if info.said.unit else info.said
        market = _with_info(market, column, replace(info, filed=replace(info.filed, unit=unit), said=said))
    market = _answered(market, info.name, LOT_UNCLEAR, CONTENT_UNCLEAR)
    return _with_values(market, column, market.values[:, column] * factor, f"its values were multiplied by {factor:g}")


def _answered(market: Market, name: str, *codes: Code) -> Market:
    """Without the questions that the import asked about a series."""
    asked = [(code.name, (name,)) for code in codes]
    return replace(market, findings=tuple(f for f in market.findings if (f.code, f.subjects) not in asked))


def _mend_part(market: Market, column: int, remedy: Remedy) -> Market:
    """Inverts or rescales the levels on one side of a date."""
    how, _, side = remedy.action.partition("-")
    levels = _levels(market, column)
    factor, _, until = ("1", "", remedy.argument) if how == "invert" else remedy.argument.partition(",")
    with np.errstate(divide="ignore"):
        mended = np.where(levels == 0, 0.0, 1 / levels) if how == "invert" else levels * _positive(factor)
    done = "inverted" if how == "invert" else f"multiplied by {_positive(factor):g}"
    if not side:
        return _with_values(market, column, mended, f"its levels were {done}")
    earlier = market.dates < np.datetime64(remedy.day)
    last = parse_date(until.strip()) if until and side == "from" else None
    chosen = earlier if side == "before" else ~earlier & (market.dates <= np.datetime64(last or date.max))
    mended = np.where(chosen, mended, levels)
    before, after = (np.flatnonzero(part & (np.abs(levels) > 0)) for part in (earlier, ~earlier))
    if len(before) and len(after):
        was, becomes = (abs(np.log(abs(own[after[0]] / own[before[-1]]))) for own in (levels, mended))
        if becomes > max(2 * was, LARGEST_SEAM):  # As with a split, the vendor may have mended its history since.
            return _with_values(market, column, levels, f"it has no break on {remedy.day}, so it was left as it is")
    return _with_values(
        market, column, mended, f"its levels {side} {remedy.day}{f' to {last}' if last else ''} were {done}"
    )


def _moves(market: Market, column: int, remedy: Remedy) -> Market:
    """Multiplies the daily changes that end within some dates. The latest level stays, and the earlier ones give."""
    text, _, until = remedy.argument.partition(",")
    factor, last = _positive(text), parse_date(until.strip()) if until else market.dates[-1].item()
    levels = _levels(market, column).copy()
    additive = meaning_of(market, market.names[column]).changes == "absolute"
    rows = np.flatnonzero(~np.isnan(levels) if additive else levels > 0)
    days = market.dates[rows[1:]]
    steps = np.diff(levels[rows] if additive else np.log(levels[rows]))
    extra = steps * (factor - 1) * ((days >= np.datetime64(remedy.day)) & (days <= np.datetime64(last)))
    owed = np.r_[np.cumsum(extra[::-1])[::-1], 0]
    levels[rows] = levels[rows] - owed if additive else levels[rows] * np.exp(-owed)
    what = f"its daily changes from {remedy.day} to {last} were multiplied by {factor:g}"
    info = market.series[column]
    scaled = replace(info, scaled_moves=(*info.scaled_moves, (remedy.day or last, last)))
    return _with_values(_with_info(market, column, scaled), column, levels, what)


def _shift(market: Market, column: int, remedy: Remedy) -> Market:
    """A series with no weekends moves by weekdays, so that it gains none."""
    if not re.fullmatch(r"[-+]?[1-5]", remedy.argument):
        raise ValueError("give the days, such as +1 for a day later or -1 for a day earlier")
    days, source, whole = int(remedy.argument), market.series[column].source, remedy.action == "shift-file"
    own = np.array([info.source == source if whole else place == column for place, info in enumerate(market.series)])
    moving, staying = (~np.isnan(market.values[:, part]).all(axis=1) for part in (own, ~own))
    old = market.dates[moving]
    new = np.busday_offset(old, days) if np.is_busday(old).all() else old + days
    dates = np.union1d(new, market.dates[staying])
    values = np.full((len(dates), len(own)), np.nan)
    values[np.ix_(np.searchsorted(dates, new), own)] = market.values[np.ix_(moving, own)]
    values[np.ix_(np.searchsorted(dates, market.dates[staying]), ~own)] = market.values[np.ix_(staying, ~own)]
    whose = (source or "the market data") if whole else market.names[column]
    text = f"The dates of {whose} were moved {counted(abs(days), 'day')} {'later' if days > 0 else 'earlier'}."
    return Market(dates, market.series, values, (*market.findings, DATA_CORRECTED(text, np.array(market.names)[own])))


def _redate(market: Market, column: int, remedy: Remedy) -> Market:
    """A time zone shifts a whole file, so its other series are mended too. Sound weeks stay as they are."""
    source, moved = market.series[column].source, []
    for place, info in enumerate(market.series):
        ours = place == column or (source and info.source == source)
        if ours and days_out(market.dates[~np.isnan(market.values[:, place])]).any():
            market = redated(market, place)
            moved.append(info.name)
    text = f"{listed(moved)}: weeks that were a day out were moved to run from Monday to Friday."
    return replace(market, findings=(*market.findings, DATA_CORRECTED(text, moved))) if moved else market


def _describe(market: Market, column: int, remedy: Remedy) -> Market:
    info = market.series[column]
    said, pair = info.said.amended(remedy.argument), pair_of(info)
    if said.currency and said.currency not in CURRENCIES:
        raise ValueError(f"{said.currency} is not a currency's code")
    if said.calendar == "every-day" and np.isnan(market.values[~np.is_busday(market.dates), column]).all():
        raise ValueError(f"{info.name} has no values at weekends; import them first")
    if pair and said.currency not in (None, pair[1]):
        raise ValueError(f"{info.name} is {pair[1]} per {pair[0]}; if it is not, set its currency pair")
    if (held := info.said.per or info.filed.per or 1) != (per := said.per or info.filed.per or 1):
        what = f"its prices were taken to be for {counted(per, 'unit')}"
        market = _with_values(market, column, _levels(market, column) * held / per, what)
    market = _answered(market, info.name, LOT_UNCLEAR) if said.per else market
    market = _answered(market, info.name, CONTENT_UNCLEAR) if said.unit else market
    if info.content in ("log", "simple") and said.unit != info.said.unit:
        info = _returns_in(info, said.unit)
    # A file's word that a series moves as a yield does gives way to the user's that it is something else.
    priced = said.unit == "price" or said.asset_class not in (None, *QUOTED_AS_RATES)
    changes = said.changes or (None if priced or info.said.changes else info.changes)
    return _with_info(market, column, replace(info, said=said, changes=changes))


def _returns_in(info: SeriesInfo, unit: str | None) -> SeriesInfo:
    """With None, the unit goes back to that of the import."""
    if unit == "price":
        raise ValueError(f"{info.name} was imported as returns; import it again as levels (--content levels)")
    read_as = next((word for word, scale in DECIMAL_OF.items() if scale == info.scale), None)
    filed = replace(info.filed, unit=info.filed.unit or read_as)
    return replace(info, filed=filed, scale=DECIMAL_OF.get(unit or filed.unit or "", info.scale))


def _proxy(market: Market, column: int, remedy: Remedy) -> Market:
    other = market.column(remedy.argument)
    own, proxy = market.values[:, column], market.values[:, other]
    info, proxy_info = market.series[column], market.series[other]
    shared = np.flatnonzero(~np.isnan(own) & ~np.isnan(proxy))
    if other == column or info.content != proxy_info.content:
        raise ValueError(
            "choose another series, which like this one holds " + ("levels" if info.content == "levels" else "changes")
        )
    if info.content != "levels":
        estimate = proxy * proxy_info.scale / info.scale
    elif not len(shared):
        raise ValueError(f"{info.name} and {proxy_info.name} have no date in common to join them on")
    else:
        # Each missing day follows the proxy from the last shared day, or back from the first.
        anchors = shared[np.maximum(np.searchsorted(shared, np.arange(len(own)), "right") - 1, 0)]
        additive = (info.changes or usual_kind(info, own)[0]) == "absolute" or np.nanmin(proxy) <= 0
        estimate = own[anchors] + proxy - proxy[anchors] if additive else own[anchors] * proxy / proxy[anchors]
    filled = np.isnan(own) & ~np.isnan(estimate)
    days = market.dates[filled]
    span = f", from {days[0]} to {days[-1]}," if len(days) else ""
    what = f"{counted(len(days), 'missing day')}{span} took the changes of {proxy_info.name} as a proxy"
    return _with_values(market, column, np.where(filled, estimate, own), what)


def _follow(market: Market, column: int, remedy: Remedy) -> Market:
    """Replaces a run of days, and no others, by a proxy's changes."""
    other, comma, until = remedy.argument.rpartition(",")
    if not comma:
        raise ValueError("give the proxy and the last date, such as INDEX,2025-03-31")
    own, last = _levels(market, column), parse_date(until.strip())
    days = (market.dates >= np.datetime64(remedy.day)) & (market.dates <= np.datetime64(last)) & ~np.isnan(own)
    emptied = _with_values(market, column, np.where(days, np.nan, own), "")
    filled = _proxy(emptied, column, replace(remedy, argument=other.strip())).values[:, column]
    what = f"its values from {remedy.day} to {last} were replaced by following the changes of {other.strip()}"
    return _with_values(market, column, np.where(days, filled, own), what)


def _rename(market: Market, column: int, remedy: Remedy) -> Market:
    old, new = market.names[column], remedy.argument
    if market.find(new) not in (None, column):
        raise ValueError(f"there is already a series {new}")
    findings = tuple(each.renamed(old, new) for each in market.findings)
    return replace(_with_info(market, column, replace(market.series[column], name=new)), findings=findings)


def _tenor(name: str) -> str | None:
    if coded := _CODED_TENOR.match(name):
        return f"{int(coded['count'] or coded['number'])}{'M' if coded['months'] or coded['m'] else 'Y'}"
    match = _TENOR.search(name)
    return f"{match[1]}{'M' if match[2][0] in 'mM' else 'Y'}" if match else None


def _curve(market: Market, column: int, remedy: Remedy) -> Market:
    def family(info: SeriesInfo) -> str:
        return "coded" if _CODED_TENOR.match(info.name) else info.source + _TENOR.sub("", info.name)

    chosen = market.series[column]
    if not _tenor(chosen.name):
        raise ValueError(f"the name {chosen.name} does not end in a tenor such as 10 Yr; rename it instead")
    for member, info in enumerate(market.series):
        if (tenor := _tenor(info.name)) and family(info) == family(chosen):
            market = _rename(market, member, Remedy("rename", info.name, argument=f"{remedy.argument} {tenor}"))
    return market


def _changes(market: Market, column: int, remedy: Remedy) -> Market:
    if remedy.argument not in CHANGE_KINDS:
        raise ValueError(f"choose from {', '.join(CHANGE_KINDS)}")
    return _describe(market, column, replace(remedy, argument=f"changes={remedy.argument}"))


def _pair(market: Market, column: int, remedy: Remedy) -> Market:
    _levels(market, column)
    pair = pair_of(SeriesInfo(remedy.argument))
    if pair is None:
        raise ValueError("give two currency codes, such as EURUSD for dollars per euro")
    return _with_info(market, column, replace(market.series[column], pair="".join(pair)))


ACTIONS = {
    "remove": Action("Remove values", "Treats a day, or a run of days, as missing.", _remove, True, "Last date", True),
    "start": Action("Start from a date", "Leaves out the history before a date.", _start, True),
    "split": Action("Adjust for a split", "Divides the levels before a date.", _split, True, "New shares for each old"),
    "proxy": Action("Fill from a proxy", "Missing days take another series' changes.", _proxy, argument="Proxy"),
    "follow": Action(
        "Follow a proxy", "A run of days takes another series' changes.", _follow, True, "Proxy, last date"
    ),
    "weekdays": Action("Leave out weekends", "Removes Saturdays and Sundays from the series' file.", _weekdays),
    "scale": Action(
        "Change the units", "Multiplies every value: 0.01 turns pence to pounds.", _scale, argument="Factor"
    ),
    "scale-before": Action("Rescale before a date", "Multiplies the levels before a date.", _mend_part, True, "Factor"),
    "scale-from": Action("Rescale from a date", "Multiplies the levels from a date on.", _mend_part, True, "Factor"),
    "invert": Action("Invert", "Turns a rate the other way up.", _mend_part),
    "invert-before": Action("Invert before a date", "Turns the rates before a date over.", _mend_part, True),
    "invert-from": Action(
        "Invert from a date", "Turns the rates from a date on over.", _mend_part, True, "Last date", True
    ),
    "moves": Action("Scale its daily moves", "Multiplies the daily changes from a date on.", _moves, True, "Factor"),
    "shift": Action("Shift its dates", "+1 dates every value a day later.", _shift, argument="Days"),
    "shift-file": Action("Shift its file's dates", "+1 dates all of the file a day later.", _shift, argument="Days"),
    "redate": Action("Mend its file's weeks", "Moves weeks that are a day out to Monday to Friday.", _redate),
    "rename": Action("Rename", "Gives the series the name that positions use.", _rename, argument="New name"),
    "curve": Action(
        "Form a curve", "Renames it and its sister tenors: 10 Yr becomes UST 10Y.", _curve, argument="Curve"
    ),
    "changes": Action("Set the kind of change", "Log, simple or absolute.", _changes, argument="Kind of change"),
    DESCRIBE: Action("Say what it is", "Such as unit=bp, class=credit, currency=USD.", _describe, argument="Traits"),
    "pair": Action("Set the currency pair", "EURUSD says that it is dollars per euro.", _pair, argument="Pair"),
}
