"""The names by which a holding can be known: its own, its ticker, and its ISIN, CUSIP or SEDOL."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from engine.core.findings import Code, Finding
from engine.core.wording import listed
from engine.market.market import Market
from engine.portfolio.identity import TERMS, position_names
from engine.portfolio.position import Position
from engine.portfolio.table import WORDS, Portfolio

MATCHED_BY_CODE = Code("matched-by-code", "note", "A holding is priced on the series that bears its ISIN or CUSIP.")
MATCHED_BY_NAME = Code("matched-by-name", "caution", "A holding is priced on the series that bears its full name.")

HELD_OUTRIGHT = ("", "spot")
_CODE_LABEL = re.compile(r"isin|cusip|sedol|wkn|figi", re.I)
_CODE = re.compile(r"(?=.*\d)[A-Z0-9]{6,12}")
_SECURITY_CODE = re.compile(r"[A-Z]{2}[A-Z0-9]{9}\d|[A-Z]?\d[A-Z0-9]{5,8}|BBG[A-Z0-9]{9}")
_NATIONAL = re.compile(r"(?:US|CA)([A-Z0-9]{9})\d|GB00([A-Z0-9]{7})\d|DE000([A-Z0-9]{6})\d")
# An option in a spelling that gives no terms: a right beside a strike, as in `C210`, `210P` or `CLL OPT 08/25 83`.
_OPTION = re.compile(
    r"\b(CALL|PUT|CLL|OPT|OPTION)S?\b.*\d|\d.*\b(CALL|PUT)S?\b"
    r"|[ _/.-][CP] ?\d{2,}(\.\d+)?(?![A-Z\d])|[ _/@-]\d{2,}(\.\d+)? ?[CP](?![\w.]).*\d|\d\D+\d{2,}(\.\d+)? ?[CP]E?$"
    r"|\d[CP]\d{2,}"
)
_NO_OPTION = re.compile(
    r"\b(ETF|ETN|ETP|FUND|FD|UCITS|INCOME|TRUST|STRATEGY|COVERED|WRITE|PFD|PREF\w*|ORD|PLC|LTD)\b|%"
)


def is_unknown_type(kind: str) -> bool:
    """A file's own word, such as `Warrant`."""
    return kind.lower() not in ("", "option", *WORDS["type"])


def spelt_as_option(text: str) -> bool:
    """London's shares are named as `ORD 25P`, and funds as `S&P 500 Covered Call ETF`."""
    text = text.upper()
    return bool(_OPTION.search(text)) and not _NO_OPTION.search(text) and not _SECURITY_CODE.fullmatch(text)


class HoldingNames:
    def __init__(self, portfolio: Portfolio) -> None:
        self._portfolio = portfolio
        self._code_columns = [portfolio.columns.index(label) for label in portfolio.labels if _CODE_LABEL.search(label)]
        self._at = {column: place for place, column in enumerate(portfolio.columns)}

    @property
    def has_codes(self) -> bool:
        return bool(self._code_columns)

    def cell(self, place: int, column: str) -> str:
        return self._portfolio.rows[place][self._at[column]].strip()

    def codes(self, place: int) -> list[str]:
        """Some countries' ISINs hold the national code too."""
        cells = [self._portfolio.rows[place][column].strip() for column in (*self._code_columns, self._at["factor"])]
        codes = [cell for cell in cells if _CODE.fullmatch(cell)]
        inner = [match[match.lastindex or 0] for code in codes if (match := _NATIONAL.fullmatch(code))]
        return list(dict.fromkeys([*codes, *inner]))

    def of(self, place: int) -> list[str]:
        """The best first. A ticker names the shares, and not the options on them."""
        own, currency = position_names(self._portfolio, [place])[0], self.cell(place, "currency")
        kind = self.cell(place, "type").lower()
        plain = kind in (*HELD_OUTRIGHT, "future", "option") or is_unknown_type(kind)
        names = [own, *self.codes(place), self.cell(place, "factor") * plain, f"{own} in {currency}" * bool(currency)]
        return list(dict.fromkeys(filter(None, names)))

    def places(self, name: str) -> list[int]:
        """An own name comes before another row's ticker or code."""
        found = self._places.get(_key(name), [])
        return [place for place in found if _key(self.cell(place, "id")) == _key(name)] or found

    def telling(self, place: int) -> str | None:
        """A name that only this holding has, in however many lots and accounts."""
        terms = [column for column in TERMS if column != "book"]

        def nature(own: int) -> list[object]:
            return [self.cell(own, "id"), self.codes(own), *(self.cell(own, column) for column in terms)]

        wanted = nature(place)
        return next((n for n in self.of(place) if all(nature(other) == wanted for other in self.places(n))), None)

    def title(self, place: int) -> str:
        """`Hanbit Motors (4417)`."""
        own, factor = position_names(self._portfolio, [place])[0], self.cell(place, "factor")
        return f"{own} ({factor})" if factor and factor not in own.split() and factor != own else own

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        places = defaultdict(list)
        for place in range(len(self._portfolio.rows)):
            for key in dict.fromkeys(map(_key, self.of(place))):
                places[key].append(place)
        return places


def _key(name: str) -> str:
    return " ".join(name.casefold().split())


def other_series(names: HoldingNames, place: int, market: Market) -> tuple[str, bool] | None:
    """For shares whose ticker is no series: the one that bears their code (True) or their whole name (False)."""
    if names.cell(place, "type").lower() not in HELD_OUTRIGHT:
        return None
    if series := next(filter(None, map(market.proper_name, names.codes(place))), None):
        return series, True
    name = names.cell(place, "id")
    series = market.proper_name(name) if " " in name else None  # One word could be another company's ticker.
    return (series, False) if series else None


def with_series_matched(
    positions: Sequence[Position], portfolio: Portfolio, market: Market
) -> tuple[Sequence[Position], list[Finding]]:
    lacking = {name for name in {position.factor for position in positions} if name and market.find(name) is None}
    if not lacking:
        return positions, []
    names = HoldingNames(portfolio)
    found = {p.place: own for p in positions if p.factor in lacking and (own := other_series(names, p.place, market))}
    matched = [p._replace(factor=found[p.place][0]) if p.place in found else p for p in positions]
    return matched, list(_matches(found, names, portfolio))


def _matches(found: dict[int, tuple[str, bool]], names: HoldingNames, portfolio: Portfolio) -> Iterator[Finding]:
    for code, by_code, how in ((MATCHED_BY_CODE, True, "ISIN or other code"), (MATCHED_BY_NAME, False, "name")):
        if places := [place for place, (_, coded) in found.items() if coded == by_code]:
            pairs = listed(f"{names.cell(place, 'factor')} as {found[place][0]}" for place in places)
            yield code(
                f"Matched to series by {how}, as the ticker is none: {pairs}.", (portfolio.ids[p] for p in places)
            )
