"""Tells returns from levels, and works out what sort they are and in what units."""

import re
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Days, Flags, Floats
from engine.core.errors import InputError
from engine.core.findings import Cure
from engine.files.decisions import UNIT_SCALES
from engine.files.history.series import Series, printed_as_percent
from engine.files.scan import READING_GUESSED, Scan
from engine.market.currencies import pair_of
from engine.market.market import SeriesInfo
from engine.market.meaning import CONTENT_UNCLEAR, UNIT_WORDS, unit_in_words
from engine.market.traits import Traits

# Daily standard deviations, as printed. No decimal return is as large as the first, nor a percent one as the second.
PERCENT_SPREAD, AMOUNT_SPREAD = 0.12, 25.0
WILD_SPREAD = 0.05  # From here to PERCENT_SPREAD it is a wild asset in decimals, or a quiet one in percent.
STILL_SPREAD = 0.02  # Below this, numbers that are headed as percent may well be decimals.
PEG_SPREAD = 0.003  # A peg or a stablecoin can hover this close to 1 and forget yesterday, as gross returns do.
STEEP_DRIFT = 0.003  # A mean daily return that, in decimals, more than doubles the money every year.
QUIET_SPREAD = 0.015  # No fund of bills or bonds moves by more, in decimals.
LARGEST_CASH_RETURN = 0.2  # In percent, a day.
FEWEST_TO_JUDGE = 40
FORGETFUL, PERSISTENT = 0.35, 0.9  # Correlations of each value with the one before.
FIRST_STEPS = 6.0  # Usual daily steps, within which a cumulative return starts from zero.

_RETURN = re.compile(r"(?<![a-z])(returns?|rets?|log ?returns?|rendite|rendement)(?![a-z])", re.I)
_GROSS = re.compile(r"(?<![a-z])(gross|relatives?|ratios?|factors?|1 ?\+ ?r)(?![a-z])", re.I)
_SINCE = r"(?<![a-z])(cum(ul\w*)?|kumul\w*|since|itd|ytd|year.to.date|mtd|month.to.date)"
_CUMULATIVE = re.compile(
    rf"{_SINCE}[^|]{{0,20}}(ret|perf|rend|gain|change|%)|(returns?|perf\w*|rendite)[^|]{{0,12}}{_SINCE}(?![a-z])"
    r"|(?<![a-z])(cumul|kumul)\w*\s*($|\|)",
    re.I,
)
_QUIET = re.compile(r"\b(t-?bills?|bills|bonds?|treasur\w+|govt|gilts?|money.?market|mmf|overnight|deposits?)\b", re.I)
_LOG = re.compile(r"\b(log|ln)(\b|ret)", re.I)
_UNIT_NAMES = {"bp": "basis-points", "percent": "percent", "decimal": "decimal"}
_CURE = "If that is wrong, say what it holds (--content, --units)."


@dataclass(frozen=True, eq=False)
class _Column:
    series: Series
    dates: Days  # Of the whole file,
    present: Flags  # and those on which it has a value.
    values: Floats
    words: str  # Its headers, with the file's title and name.

    @property
    def days(self) -> Days:
        return self.dates[self.present]

    def stated_units(self, scan: Scan, title: str) -> str | None:
        if printed_as_percent(scan, self.series):
            return "percent"
        # pandas' pct_change gives decimals.
        texts = (re.sub(r"(?i)pct.?ch\w*", "", text) for text in (self.series.headed, title))
        return scan.reading.units or next((_UNIT_NAMES[unit] for unit in map(unit_in_words, texts) if unit), None)


def find_returns(scan: Scan, series: list[Series], dates: Days, values: Floats, title: str) -> dict[int, SeriesInfo]:
    """The series that hold changes, by column. Gross and cumulative returns are turned to daily ones in `values`."""
    if scan.reading.content == "levels":
        return {}
    columns, infos = {}, {}
    for index, each in enumerate(series):
        present = ~np.isnan(values[:, index])
        words = " | ".join([each.headed, title, scan.stem]).replace("_", " ")
        own = _Column(each, dates, present, values[present, index], words)
        daily = _from_cumulative(scan, own, title) if _is_cumulative(scan, own) else _from_gross(scan, own)
        if daily is None:
            columns[index] = own
        else:
            values[present, index], infos[index] = daily, SeriesInfo(each.name, "simple", source=scan.name)
    changes = {index: columns[index] for index in _holding_changes(scan, columns)}
    for index, own in columns.items():
        if index not in changes and _may_be_cash_returns(own):
            text = "is small and looks like daily returns that seldom fall, yet was taken as levels. Say which it holds"
            _doubt(scan, own.series.name, f"{text} (--content simple or levels).", "price")
    return infos | (_as_changes(scan, changes, title, len(changes) == len(series)) if changes else {})


def _memory(values: Floats) -> float:
    unit = values / (np.abs(values).max() or 1.0)
    centred = unit - unit.mean()
    return float(centred[1:] @ centred[:-1] / (centred @ centred)) if centred.any() else 1.0


def _spread(values: Floats) -> float:
    return float(np.std(np.clip(values, -1e100, 1e100)))


def _starts_from_zero(values: Floats) -> bool:
    return len(values) > 1 and bool(abs(values[0]) <= FIRST_STEPS * np.abs(np.diff(values[:FEWEST_TO_JUDGE])).mean())


def _doubt(scan: Scan, name: str, text: str, *units: str, doubt: float | None = None) -> None:
    cures = [Cure(f"It is quoted {UNIT_WORDS[unit]}", f"series:{name}=unit={unit}") for unit in units]
    scan.findings.append(CONTENT_UNCLEAR(f"{scan.name}: {name} {text}", [name], remedies=cures, doubt=doubt))


def _is_cumulative(scan: Scan, column: _Column) -> bool:
    values, described = column.values, column.series.headed.replace("_", " ")
    if scan.reading.content or len(values) < 2:
        return scan.reading.content == "cumulative"
    headed = _CUMULATIVE.search(described)
    if not (headed or _starts_from_zero(values)) or (len(values) >= FEWEST_TO_JUDGE and _memory(values) < FORGETFUL):
        return False
    if headed or _CUMULATIVE.search(column.words):
        return True
    if len(values) < FEWEST_TO_JUDGE or _memory(values) < PERSISTENT or np.mean(np.diff(values) == 0) > 0.2:
        return False  # The daily return on cash persists too, but it mostly stands still.
    if _RETURN.search(described):
        return True
    if values[0] == 0 and np.count_nonzero(values == 0) == 1 and abs(values[1]) < 2 * _spread(values):
        text = "starts from zero, as a cumulative return does, yet was taken as levels. Say which it holds"
        _doubt(scan, column.series.name, f"{text} (--content cumulative or levels).", "price")
    return False


def _from_cumulative(scan: Scan, column: _Column, title: str) -> Floats:
    values, name, told = column.values, column.series.name, bool(scan.reading.content)
    period = next((p for p in "YM" if re.search(rf"(?i)(?<![a-z]){p}(td|\w+.to.date)", column.words)), None)
    if told or period or _starts_from_zero(values):
        units = column.stated_units(scan, title)
        if units is None:
            spread = _spread(np.diff(values) / (1 + values[:-1])) if values.min() > -1 else np.inf
            units = "percent" if spread > PERCENT_SPREAD else "decimal"
            if units == "decimal" and spread > WILD_SPREAD / 2:
                _doubt(scan, name, "was read in decimals, but could as well be in percent. Say which (--units).")
        scaled = values * UNIT_SCALES[units]
        growth = np.exp(scaled.clip(-700, 700)) if _LOG.search(column.words) else 1 + scaled
        what = f"cumulative returns ({units.replace('-', ' ')})"
        scan.found.setdefault("units", units)
    elif values[0] > 0 and abs(np.log10(values[0]) - (power := round(np.log10(values[0])))) < 0.02 and power >= 0:
        growth, what = values, f"the growth of {10**power:,}"
    else:
        raise InputError(
            f"{scan.where}: {name} is headed as a cumulative return, but starts at {values[0]:g}. Say whether no gain "
            "would be 0 (--content cumulative), or whether it is an index (--content levels).",
            option="reading.content",
        )
    if growth.min() <= 0:
        raise InputError(
            f"{scan.where}: as {what}, {name} loses everything by {column.days[growth.argmin()]}. Say what it holds "
            "(--content, --units).",
            option="reading.units",
        )
    before = np.r_[np.nan, growth[:-1]]
    if period:
        periods = column.days.astype(f"datetime64[{period}]")
        before[1:][periods[1:] != periods[:-1]] = 1.0
    scan.found.setdefault("content", "cumulative")
    if not (told and scan.reading.units):
        scan.note(READING_GUESSED, f"{name} was taken as {what}, and turned to daily returns. {_CURE}", name)
    return growth / before - 1


def _from_gross(scan: Scan, column: _Column) -> Floats | None:
    """1 + r hovers at 1, or at 100, and forgets yesterday. A price remembers it."""
    values, name = column.values, column.series.name
    one = 100.0 if scan.reading.units == "percent" or values[len(values) // 2] > 10 else 1.0
    if scan.reading.content != "gross":
        if scan.reading.content or len(values) < 8 or not 0.5 * one < values[len(values) // 2] < 2 * one:
            return None
        returns = values / one - 1
        if values.min() <= 0 or abs(returns.mean()) > 0.5 * _spread(returns) or pair_of(SeriesInfo(name)):
            return None
        # Ranks, so that one bad price cannot make a level seem to forget.
        if _memory(values.argsort(kind="stable").argsort().astype(float)) > FORGETFUL:
            return None
        if not (_RETURN.search(column.words) or _GROSS.search(column.words)):
            if len(values) < FEWEST_TO_JUDGE or np.mean(np.diff(values) == 0) > 0.2:
                return None
            if np.median(np.abs(returns)) < PEG_SPREAD * 0.67:
                text = f"hovers at {one:g} as gross returns do, yet was taken as levels. Say which it holds"
                _doubt(scan, name, f"{text} (--content gross or levels).", "price")
                return None
        text = f"{name} hovers at {one:g} and forgets the day before, so it was taken as gross returns. {_CURE}"
        scan.note(READING_GUESSED, text, name)
    scan.found.setdefault("content", "gross")
    return values / one - 1


def _moves_like_changes(values: Floats) -> bool:
    """Changes flip sign all the time and forget yesterday; levels, even around zero, do neither."""
    if len(values) < 8 or values.min() >= 0:
        return False
    signs = np.sign(values[values != 0])
    return bool(np.count_nonzero(signs[1:] != signs[:-1]) / len(signs) > 0.25 and _memory(values) < 0.5)


def _may_be_cash_returns(column: _Column) -> bool:
    """They hardly ever change sign. As a level, the same numbers would halve and double from day to day."""
    values = column.values
    if len(values) < FEWEST_TO_JUDGE or np.abs(values).max() > LARGEST_CASH_RETURN:
        return False
    lively = np.median(np.abs(np.diff(values))) > 0.1 * np.median(np.abs(values))
    return bool(_RETURN.search(column.series.headed) or (lively and _memory(values) < FORGETFUL))


def _must_be_percent(values: Floats) -> bool:
    """In decimals it would lose more than everything, and not through one bad cell."""
    return bool(values.min() < -1 and np.median(np.abs(values)) > PERCENT_SPREAD / 2)


def _drifts_steeply(values: Floats) -> bool:
    return bool(values.mean() > max(STEEP_DRIFT, 4 * _spread(values) / len(values) ** 0.5))


def _sign_of_percent(column: _Column) -> str:
    """What speaks against decimals, in returns that are small enough to be either. Blank if nothing does."""
    values, spread = column.values, _spread(column.values)
    if len(values) >= FEWEST_TO_JUDGE and _drifts_steeply(values):
        return f"so it gains {values.mean():.1%} on an average day"
    if len(values) >= FEWEST_TO_JUDGE and spread and np.allclose(100 * values, np.round(100 * values), atol=1e-6):
        return "so its returns are rounded to whole percents"
    if spread > QUIET_SPREAD and _QUIET.search(f"{column.series.name} {column.series.headed}".replace("_", " ")):
        return f"so it moves {spread:.1%} a day, which is much for its name"
    return ""


def _holding_changes(scan: Scan, columns: dict[int, _Column]) -> list[int]:
    if scan.reading.content:
        return list(columns)
    sure = {
        index
        for index, own in columns.items()
        if _moves_like_changes(own.values)
        or (_RETURN.search(own.series.headed) and own.values.min() < 0 < own.values.max())
    }
    if 2 * len(sure) > len(columns):
        # The return on cash never changes sign, but it is smaller than the returns beside it.
        size = np.median([_spread(columns[index].values) for index in sure])
        sure |= {index for index, own in columns.items() if np.abs(own.values).max() < size / 4}
    return sorted(sure)


def _as_changes(scan: Scan, columns: dict[int, _Column], title: str, every: bool) -> dict[int, SeriesInfo]:
    reading = scan.reading
    described = (own.series.headed for own in list(columns.values())[:20])
    words = " ".join([title, scan.stem, *described]).replace("_", " ")
    spreads = {index: _spread(own.values) for index, own in columns.items()}
    in_points = re.search(r"\b(bps?|basis points?)\b", words, re.I)
    if reading.content:
        content = reading.content
    elif _LOG.search(words):
        content = "log"
    else:
        large = np.median(list(spreads.values())) > AMOUNT_SPREAD
        differences = in_points or large or re.search(r"\bdiff(erences?)?\b", words, re.I)
        content = "absolute" if differences and not _RETURN.search(words) else "simple"
    stated = {
        index: (reading.units or "decimal") if content == "absolute" else own.stated_units(scan, title)
        for index, own in columns.items()
    }
    unstated = float(np.median([spreads[index] for index in columns if not stated[index]] or [np.inf]))
    guess = "basis-points" if in_points else "percent" if unstated > PERCENT_SPREAD else "decimal"
    bare = [index for index in columns if not stated[index]]
    proofs = [index for index in bare if guess == "decimal" and _must_be_percent(columns[index].values)]
    units = {index: stated[index] or ("percent" if index in proofs else guess) for index in columns}
    # One wild share says little about the unit of a whole file.
    signs = {index: sign for index in bare if guess == "decimal" and (sign := _sign_of_percent(columns[index]))}
    signs = signs if 2 * len(signs) >= len(bare) else {}
    scan.found.update(content=content, units=reading.units or next(iter(units.values())))
    usual = float(np.median(list(spreads.values())))
    infos = {}
    for index, own in columns.items():
        name, signed = own.series.name, printed_as_percent(scan, own.series)
        by_header = content != "absolute" and bool(stated[index]) and not (reading.units or signed)
        filed = Traits(unit=next(u for u, word in _UNIT_NAMES.items() if word == units[index]) if by_header else None)
        infos[index] = SeriesInfo(name, content, UNIT_SCALES[units[index]], source=scan.name, filed=filed)
        if not (reading.content and stated[index]):
            what = f"{content} returns ({units[index].replace('-', ' ')})"
            whole = every and len(set(units.values())) == 1
            subject = "its numbers were" if whole else f"{name} was"
            text = f"{subject} taken as {'daily differences' if content == 'absolute' else what}, not levels. {_CURE}"
            scan.note(READING_GUESSED, text, "" if whole else name)
        if not stated[index] and units[index] == "decimal":
            sign = f"so it moves {spreads[index]:.0%} a day" if unstated > WILD_SPREAD else signs.get(index, "")
            if not sign and 10 * len(proofs) >= len(bare):
                sign = f"though {columns[proofs[0]].series.name} can only be in percent"
            if sign:
                text = f"was read in decimals, {sign}. It could as well be in percent."
                _doubt(scan, name, f"{text} Say which (--units).", "percent", "decimal")
        elif not stated[index] and guess == "percent" and spreads[index] < STILL_SPREAD:
            if _moves_like_changes(own.values) and not _drifts_steeply(own.values):
                text = f"was read in percent like the others, so it moves {spreads[index]:.3f}% a day. It could as well"
                _doubt(scan, name, f"{text} be in decimals. Say which.", "decimal", "percent", doubt=99.0)
        elif by_header and units[index] == "percent" and usual < STILL_SPREAD:
            text = f"is headed as percent, so it moves {spreads[index]:.3f}% a day. It could as well be in decimals."
            _doubt(scan, name, f"{text} Say which (--units).", "decimal", "percent")
    return infos
