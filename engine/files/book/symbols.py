"""Options and futures as exchanges, brokers and Bloomberg spell them, and as statements describe them."""

import re
from calendar import FRIDAY
from datetime import date, timedelta
from typing import NamedTuple

from engine.files.book.contract_sizes import FUTURES
from engine.files.cells.dates import read_date

_MONTH = r"(?P<m>JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC)[A-Z]{0,6}"
_DAY, _YEAR = r"(?P<d>\d\d?)", r"(?:20)?(?P<y>\d\d)"
_FUTURES_MONTHS = "FGHJKMNQUVXZ"
_CODE = rf"(?:[A-Z0-9]{{1,4}}?|[A-Z] )[{_FUTURES_MONTHS}]\d\d?"
_ROOT = r"(?P<root>/?[A-Z0-9][A-Z0-9./]{0,6}?)"
_YMD = r"(?P<y>\d\d)(?P<m>\d\d)(?P<d>\d\d)"
_RIGHT, _STRIKE = r"(?P<right>[CP])", r"(?P<strike>\d+(?:\.\d+)?)"

_COMPACT_OPTIONS = [
    re.compile(pattern)
    for pattern in (
        rf"\.(?P<root>/{_CODE}) ?[A-Z0-9]+ +{_YMD}{_RIGHT}{_STRIKE}",  # ./ESU5 EW3Q5 250815P5800
        rf"[-+.]?(?:O:)?{_ROOT} *{_YMD}{_RIGHT}{_STRIKE}",  # AAPL  250829C00420000
        rf"{_ROOT}_(?P<m>\d\d)(?P<d>\d\d)(?P<y>\d\d){_RIGHT}{_STRIKE}",  # AAPL_082925C420
        rf"{_ROOT}{_DAY}{_MONTH}(?P<y>\d\d){_RIGHT}{_STRIKE}",  # AAPL29AUG25C420
        rf"{_ROOT}/{_DAY}(?P<m>[{_FUTURES_MONTHS}])(?P<y>\d\d){_RIGHT}{_STRIKE}(?::\w+)?",  # AAPL/29Q25C420:xcbf
    )
]
_DATES = [
    re.compile(rf"(?<![\w.$/]){pattern}(?![\w/]|\.\d)")
    for pattern in (
        r"20(?P<y>\d\d)-?(?P<m>[01]\d)-?(?P<d>[0-3]\d)",
        rf"(?P<m>\d\d?)/{_DAY}/{_YEAR}",
        rf"(?<=EXP )(?P<m>\d\d)-{_DAY}-20(?P<y>\d\d)",
        rf"{_DAY}\.(?P<m>\d\d?)\.{_YEAR}",
        rf"{_MONTH} ?{_DAY}(?:,? ?'|,? (?=20\d\d)|, ){_YEAR}",
        rf"{_DAY}[- ]?{_MONTH}[- ]?'?{_YEAR}",
        rf"{_MONTH} {_DAY} {_YEAR}",
    )
]
_MONTH_ALONE = re.compile(rf"(?<!\S)(?:{_MONTH}[- ]?'?{_YEAR})(?!\S)")
_FUTURE_CODE = re.compile(rf"(?P<slash>/)?(?P<code>{_CODE})(?::[A-Z]+)?(?P<key> COMDTY| INDEX)?")
_FUTURE_MONTH = re.compile(
    rf"/?(?P<root>[A-Z0-9]{{1,6}}) (?:\d\d)?{_MONTH} ?(?:\d\d)?'? ?\d\d(?: FUT\w*)?(?P<at> @\w+)?"
)
_FUTURES_MARKET = re.compile(r"@(GLOBEX|CME|NYMEX|COMEX|E?CBOT|NYBOT)\b|\bFOP\b|\bCOMDTY$")
_RIGHT_WORD = re.compile(r"\b(CALL|PUT)S?\b")
_LETTER_AND_STRIKE = re.compile(r"(?<!\S)(?:([CP]) ?\$?(\d[\d,]*(?:\.\d+)?)|\$?(\d[\d,]*(?:\.\d+)?) ?([CP]))(?!\S)")
_NUMBER = re.compile(r"(?<![^\s@])(\$?)(\d[\d,]*(?:\.\d+)?)(?!\S)")
# CLZ5C 70 Comdty, NIFTY25AUG25000CE and AAPL#H1525C210000.
_OPTION_CODE = re.compile(rf"^{_CODE}[CP] +[\d.]+|\d{{3}}[CP]E$|\d{{4}}[CP]\d{{2}}|\s[CP] [\d.]+ \d\d?/\d\d")
_DELIVERS = re.compile(r"\((\d+) SHS\)")
_TICKER = re.compile(r"/?(?=\d*[A-Z])[A-Z0-9][A-Z0-9./]{0,6}")


class ListedOption(NamedTuple):
    root: str  # Blank where a description names the company and not its ticker.
    right: str
    strike: float
    expiry: date
    on_future: bool = False
    size: float | None = None
    month_only: bool = False  # Its expiry is the month's third Friday, for want of a day.


class ListedFuture(NamedTuple):
    name: str  # Of the series that it is likeliest to have.
    root: str
    expiry: date | None = None
    certain: bool = False  # No share is spelt so.


def read_option(text: str) -> ListedOption | None:
    if len(text) < 9 or not any(map(str.isdigit, text)):
        return None
    text = text.upper().strip()
    for pattern in _COMPACT_OPTIONS:
        if (match := pattern.fullmatch(text)) and (day := _day(match)):
            strike = float(match["strike"]) / (1000 if re.fullmatch(r"\d{8}", match["strike"]) else 1)
            right = "call" if match["right"] == "C" else "put"
            return ListedOption(match["root"], right, strike, day, match["root"].startswith("/"))
    return _described_option(text)


def mentions_a_right(text: str) -> bool:
    upper = text.upper()
    return bool(_RIGHT_WORD.search(upper) or _OPTION_CODE.search(upper)) and any(map(str.isdigit, text))


def read_future(text: str) -> ListedFuture | None:
    upper = text.upper().strip()
    if match := _FUTURE_CODE.fullmatch(upper):
        return ListedFuture(
            text.partition(":")[0], future_root(match["code"]), None, bool(match["slash"] or match["key"])
        )
    if match := _FUTURE_MONTH.fullmatch(upper):
        dated = find_date(upper)
        return ListedFuture(match["root"], match["root"], dated and dated[0], bool(match["at"]) or "FUT" in upper)
    return None


def future_root(name: str) -> str:
    """ES, from `/ESU5`, `ESU25` or `ES`."""
    code = re.sub(r"^([A-Z]) (?=[A-Z]\d)", r"\1", name.upper().lstrip("/")).partition(":")[0].partition(" ")[0]
    return code if code in FUTURES or not re.fullmatch(_CODE, code) else code.rstrip("0123456789")[:-1]


def find_date(text: str) -> tuple[date, re.Match[str]] | None:
    """The first full date in upper-case text. With slashes the month comes first, unless it cannot."""
    for pattern in _DATES:
        for match in pattern.finditer(text):
            if day := _day(match):
                return day, match
    return None


def _day(match: re.Match[str]) -> date | None:
    month, day = match["m"], match["d"]
    if len(month) == 1 and month in _FUTURES_MONTHS:
        month = str(_FUTURES_MONTHS.index(month) + 1)
    if "/" in match[0] and month.isdigit() and int(month) > 12 and match.re in _DATES:
        month, day = day, month
    ordinal = max(read_date(f"20{match['y']}-{month}-{day}") or (0,))
    return date.fromordinal(ordinal) if ordinal else None


def _described_option(text: str) -> ListedOption | None:
    """A date, a right and a strike in any order. `180 JUN 20 25` has two dates, so each is tried."""
    if not (_RIGHT_WORD.search(text) or _LETTER_AND_STRIKE.search(text)):
        return None
    matches = (match for pattern in _DATES for match in pattern.finditer(text))
    readings = [option for match in matches if (day := _day(match)) and (option := _terms(text, match, day))]
    if not readings and not find_date(text) and (match := _MONTH_ALONE.search(text)):
        middle = date.fromordinal(max(read_date(f"20{match['y']}-{match['m']}-15") or (1,)))
        friday = middle + timedelta((FRIDAY - middle.weekday()) % 7)
        # `AUG 15` is a day with no year, so two digits apart from their month settle nothing.
        if not re.fullmatch(r"[A-Z]+ \d\d", match[0]) and (option := _terms(text, match, friday)):
            return option._replace(month_only=True)
    # `JUN 20 25` after a strike of 30 could also be `30 JUN 20`, and the later expiry is the live one.
    return max(readings, key=lambda option: option.expiry, default=None)


def _terms(text: str, dated: re.Match[str], day: date) -> ListedOption | None:
    delivers = _DELIVERS.search(text)
    before, after = (_DELIVERS.sub("", part) for part in (text[: dated.start()], text[dated.end() :]))
    word = _RIGHT_WORD.search(text)
    lettered = _LETTER_AND_STRIKE.search(after) or (
        None if word else _LETTER_AND_STRIKE.search(before.partition(" ")[2])
    )
    if word:
        later, earlier = _NUMBER.findall(after), _NUMBER.findall(before)
        numbers = [number for dollar, number in later + earlier if dollar] or [n for _, n in later or earlier[-1:]]
        right, strike = word[1].lower(), numbers[0] if len(numbers) == 1 else ""
        if later and len(earlier) == 1 and before.split()[-1] == earlier[0][1] and not delivers:
            delivers = re.match(r"(10+)$", earlier[0][1])  # AAPL 100 19 SEP 25 210 CALL
    elif lettered:
        right, strike = "call" if "C" in (lettered[1], lettered[4]) else "put", lettered[2] or lettered[3]
    else:
        return None
    if not strike:
        return None
    root = _root(text, _RIGHT_WORD.sub("", before).split())
    level = float(strike.replace(",", "" if re.search(r",\d{3}(?!\d)", strike) else "."))
    on_future = root.startswith("/") or bool(_FUTURES_MARKET.search(text))
    return ListedOption(root, right, level, day, on_future, float(delivers[1]) if delivers else None)


def _root(text: str, words: list[str]) -> str:
    """A ticker stands alone before the terms, or in brackets beside the company's name."""
    terms = re.compile(r"\(.*\)|\$?[\d.,]+[CP]?|[CP][\d.]*|[A-Z]{2}|EXP\w*\.?|@")
    words = words[1:] if words[:1] == ["100"] else words  # The shares that it delivers.
    if words and _TICKER.fullmatch(words[0]) and all(terms.fullmatch(word) for word in words[1:]):
        return words[0]
    bracketed = re.search(r"\(([A-Z][A-Z0-9./]{0,6})\)", text)
    return bracketed[1] if bracketed else ""
