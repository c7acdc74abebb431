"""What the header of a ledger's column says: which figure it is, at what confidence and horizon, and in what unit."""

import re
from dataclasses import dataclass

LONGEST_HORIZON = 30  # More days than this in a header are the model's window.

# The first that fits a header decides.
_USES = (
    ("", r"\b(limit|breach\w*|exceptions?|exceed\w*|excess|stressed|svar|cum\w*|[ym]td|ratio|utili[sz]ation)\b"),
    ("es", r"\b(es|cvar|etl|tvar|(expected )?shortfall)\b"),
    ("var", r"\b(var|value at risk)\b"),
    ("theoretical", r"\b(rtpl|theo\w*)\b"),
    ("hypothetical", r"\b(hpl|hypo\w*|clean)\b"),
    ("pnl", r"\b(pnl|pl|p l|apl|actual|dirty|profit|guv)\b"),
)
_PERHAPS_PNL = r"\b(returns?|result|gain|ergebnis)\b"

_COUNTS = {"one": 1, "two": 2, "five": 5, "ten": 10, "twenty": 20}
_PERIODS = {"d|days?|td|bd|t|tage?n?|j|jours?": 1, "w|wk|weeks?": 5, "months?": 20}
_HORIZON = re.compile(
    rf"(?:(?<!\d)(?<!\d\.)(\d{{1,3}})|(?<![a-z])({'|'.join(_COUNTS)}))[-_ ]?(?:trading |business )?"
    rf"({'|'.join(_PERIODS)})(?![a-z])|(?<![a-z])(?:h|horizon) ?[=_ ]?(\d{{1,2}})(?!\d)"
)
_NOT_A_HORIZON = re.compile(r"\W*(window|look|hist|av[eg]|mean|lag)")
_TAIL_WITHOUT_POINT = re.compile(r"(?<![\d.,])(?<!\d_)(01|05|025)(?![\d%])")  # As in `q05` and `VaR_025`.
_ADVERBS = {"daily": 1, "weekly": 5, "monthly": 20}

_CURRENCY = r"(?:[$€£¥]|usd|eur|gbp|chf|jpy|cad|aud|sek|nok|dkk|zar|hkd|sgd|inr|cny)"
_LAST = rf"(?=\W*$|[)\]]| ?{_CURRENCY})"  # A letter or two elsewhere in a header may be a desk's name.
_MULTIPLES = {
    1e9: r"bn|billions?|mrd",
    1e6: rf"mm?{_LAST}|mn|mln|mio|mill?|millions?|millionen|000[,']?000'?s?",
    1e3: rf"k{_LAST}|thousands?|thous|tsd|tausend|milliers|t(?=eur|chf|usd|€)"
    r"|000'?s?|1[,.']000'?s?|1000'?s|(?:x|in )1000",
    1e-4: r"bps?|basis points",
    1e-2: r"%|pct|percent|per cent",
}
_NOT_A_COUNT = r"(?![- ]?(day|d\b|scen|sim|path|obs))"  # As in `VaR, 1000 scenarios`.
_UNITS = {
    scale: re.compile(rf"(?<![a-z\d])(?<!\d[.,]){_CURRENCY}?x?(?:{words}){_CURRENCY}?(?![a-z\d]){_NOT_A_COUNT}")
    for scale, words in _MULTIPLES.items()
}


@dataclass(frozen=True)
class Stated:
    """None is what the header leaves unsaid."""

    confidence: float | None = None
    horizon: int | None = None
    scale: float | None = None  # 1,000 for a column in thousands.

    def over(self, other: "Stated") -> "Stated":
        return Stated(self.confidence or other.confidence, self.horizon or other.horizon, self.scale or other.scale)


def header_words(header: str) -> str:
    header = re.sub(
        r"VaR", " var ", header.replace("CVaR", " cvar ").replace("TVaR", " tvar ").replace("SVaR", " svar ")
    )
    header = re.sub(r"P ?[&n/] ?L", " pnl ", header)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", header).casefold()
    return " ".join(re.findall(r"[a-z]+|\d+(?:[.,_]\d+)?", spaced))


def ledger_use(header: str) -> str:
    words = header_words(header)
    return next((use for use, pattern in _USES if re.search(pattern, words)), "")


def perhaps_pnl(header: str) -> bool:
    """A header that will do where no other names the P&L."""
    return not ledger_use(header) and re.search(_PERHAPS_PNL, header_words(header)) is not None


def stated_in(header: str) -> Stated:
    """Each part is cut out once it is read, so that the 10 of `VaR_99_10d` is no decimal, nor the % of 99% a unit."""
    text = re.sub("VaR|P ?[&n/] ?L", " ", header).casefold().replace("’", "'")
    text = re.sub(r"(?<!\d)(9\d%?)(?:, ?|_)(1|10)(?![\d%a-z-]| d)", r"\1 \2d", text)  # As in VaR(99,10),
    text = re.sub(r"(?<![\d.])(1|10)(?:, ?|_)(?=9\d)", r"\1d ", text)  # and VaR(10,99%).
    horizon, text = _horizon(text)
    confidence, text = _confidence(_TAIL_WITHOUT_POINT.sub(r" 0.\1", text))
    if confidence and not horizon and re.search(r"(?i)var[ _]?10(?![\d%.,])", header):
        horizon = 10
    return Stated(confidence, horizon, next((scale for scale, unit in _UNITS.items() if unit.search(text)), None))


def _horizon(text: str) -> tuple[int | None, str]:
    found = None
    for match in _HORIZON.finditer(text):
        digits, word, period, named = match.groups()
        length = next((days for words, days in _PERIODS.items() if re.fullmatch(words, period or "")), 1)
        days = (_COUNTS[word] if word else int(digits or named)) * length
        if 0 < days <= LONGEST_HORIZON and not _NOT_A_HORIZON.match(text, match.end()):
            found = found or days
    return found or next((days for word, days in _ADVERBS.items() if word in text), None), _HORIZON.sub(" ", text)


def _confidence(text: str) -> tuple[float | None, str]:
    """0.975 for `97.5%`, `975`, `97_5`, `0.975`, `2.5%`, `0.025` or `.025`."""
    text = re.sub(r"(lambda|λ|decay|ewma)[ =_(]*0?[.,]9\d*", " ", text)
    matches = list(re.finditer(r"(\d+(?:[.,_]\d+)?|(?<![a-z])\.\d+)[ _]?(%|pct|pc(?![a-z])|percent|)", text))
    for match in sorted(matches, key=lambda match: not match[2]):
        number = float(match[1].replace(",", ".").replace("_", "."))
        share = number / 100 if match[2] else number
        levels = [1 - share] if 0 < share <= 0.1 else [share] if match[2] else [number / s for s in (1, 100, 1000)]
        if level := next((level for level in levels if 0.9 <= level < 1), None):
            return round(level, 8), f"{text[: match.start()]} {text[match.end() :]}"
    return None, text
