"""What desks, brokers and funds call the columns of a portfolio, and the words in them."""

import re

from engine.files.cells.vocabulary import plain, without_brackets, words
from engine.portfolio.percentages import SHARES
from engine.portfolio.table import COLUMNS

# Columns that are folded into the portfolio's own.
SIDE, RIGHT, NOTIONAL, SYMBOL, ASSET_CLASS, CASH_FLAG = (
    "side",
    "right",
    "notional",
    "symbol",
    "asset class",
    "cash flag",
)
SHORT = "short"

# After the column's own name, best first.
_SYNONYMS = {
    "id": "tradeid positionid dealid tradeno dealno traderef reference ref trade deal position positionname name "
    "securityname instrumentname holdingname description securitydescription bezeichnung company companyname "
    "investmentname issuername nameofissuer wertpapier wertpapiere holdings",
    "book": "bookpath bookname tradingbook portfolio folder buch",
    "type": "instrumenttype producttype positiontype securitytype sectype assettype product kind typ art",
    "factor": "riskfactor underlying underlyingsymbol underlyingticker underlyingasset underlier series curve "
    "currencypair ccypair pair basiswert sousjacent",
    "quantity": "qty long longquantity longqty shares units contracts lots netquantity netqty "
    "noofshares numberofshares sharesheld sharespar sharesquantity "
    "sharesparvalue numberofcontracts position netposition positionsize pos size holding holdings faceamount facevalue "
    "face parvalue par stück stückzahl nominale anteile anzahl menge quantité cantidad",
    "value": "marketvalue mv mktvalue mktval marketval currentvalue positionvalue fairvalue exposure netexposure mtm "
    "totalvalue marktwert kurswert wert valeur",
    "multiplier": "contractsize contractmultiplier lotsize pointvalue mult",
    "currency": "marketcurrency marktwährung localcurrency tradingcurrency pricecurrency ccy cur curr crncy "
    "currencyprimary currencycode währung devise",
    "strike": "strikeprice exerciseprice strikerate k contractrate forwardrate dealrate basispreis",
    "expiry": "expirydate expiration expirationdate expires exp expdate maturity maturitydate tenor term fälligkeit "
    "verfall échéance",
    "volatility": "impliedvolatility impliedvol implvol vol iv ivol sigma volatilität",
    "price": "premium optionprice optionpremium marketprice lastprice markprice mark last kurs preis",
    "rate": "interestrate riskfreerate riskfree domesticrate r rf zins",
    "dividend_yield": "divyield dividend foreignrate q",
    "style": "exercisestyle exercisetype optionstyle exercise",
    "barrier": "barrierlevel",
    "coupon": "couponrate cpn fixedrate kupon",
    "frequency": "couponfrequency paymentfrequency freq",
    "factor2": "secondfactor underlying2",
    SIDE: "buysell bs longshort ls direction action boughtsold payreceive payrec kaufverkauf",
    RIGHT: "putcall callput cp pc optiontype opttype",
    SYMBOL: "ticker stockticker tickersymbol holdingticker issuerticker optionsymbol instrument financialinstrument "
    "emittententicker security asset stock code ric identifier holding symbolisin isin cusip",
    NOTIONAL: "notionalvalue notionalamount nominal nominalamount nominalwert principal amount betrag montant",
    ASSET_CLASS: "assetcategory anlageklasse",
    CASH_FLAG: "moneymarketflag",
    SHORT: "shortquantity shortqty",
}
HEADERS = {use: words(f"{plain(use)} {_SYNONYMS.get(use, '')}") for use in dict.fromkeys([*COLUMNS, *_SYNONYMS])}
_KNOWN = {word for group in HEADERS.values() for word in group}
SIZES = ("quantity", "value", NOTIONAL, SHORT, "delta", "gamma", "vega")


def _meanings(**groups: str) -> dict[str, str]:
    return {word: name.replace("_", "-") for name, group in groups.items() for word in (plain(name), *words(group))}


RIGHTS = _meanings(call="c calls calloption ce", put="p puts putoption pe")
TYPES = RIGHTS | _meanings(
    spot="equity equities stock stocks stk share shares commonstock etf etfs fund index fx fxspot "
    "commodity adr reit aktie aktien mutualfund mutualfunds etfsclosedendfunds",
    cash="deposit moneymarket cashcollateralandmargins cashandequivalents cashequivalents cashandmoneymarket kasse "
    "geldmarkt barmittel",
    future="futures fut indexfuture equityfuture commodityfuture",
    forward="forwards fwd fxforward fxfwd outright",
    bond="bonds fixedincome governmentbond govtbond corporatebond anleihe",
    swap="swaps irs interestrateswap",
    sensitivity="sensitivities greeks",
    option="options opt equityoption fxoption indexoption equityandindexoptions vanilla",
)
SIDES = _meanings(
    buy="b bought bot long l purchase buytoopen kauf achat receive rec receiver receivefixed",
    sell="s sold sld short sale selltoopen verkauf vente pay payer payfixed",
)
CELL_WORDS = {
    "type": TYPES,
    ASSET_CLASS: TYPES,
    RIGHT: RIGHTS,
    SIDE: SIDES,
    "style": _meanings(european="e eu eur euro", american="a am amer"),
    "underlying_type": _meanings(spot="", future="futures fut"),
    "barrier_type": _meanings(
        up_in="upandin ui", up_out="upandout uo", down_in="downandin di", down_out="downandout do"
    ),
    "frequency": {
        "annual": "1",
        "annually": "1",
        "semiannual": "2",
        "semiannually": "2",
        "quarterly": "4",
        "monthly": "12",
    },
}

_SCALES = (
    (9, r"\b(bn|billions?)\b"),
    (6, r"\b(m|mm|mn|mio|millions?)\b|\b[A-Z]{3}m\b"),
    (3, r"\b(k|000s?|thousands?)\b"),
)
_UNIT_SUFFIX = (
    r"[ _](in[ _])?([A-Z]{3}m?|[$€£]?(m|mm|mn|bn|k)|'?000s?|(thousand|million|billion)s?|pct|percent|bps?|local)$"
)
_PERCENT = re.compile(r"((?<![a-z])in[ _]?)?(%|per ?cent(age)?|prozent|(?<![a-z])pct)( ?p\.? ?a\.?)?", re.I)


def header_word(header: str) -> str:
    """Without a unit, as in `Value (USD)` or `Vol %`."""
    word = plain(header)
    if word in _KNOWN and not re.match(r"%|.*% *of\b", header):
        return word
    if _PERCENT.search(header):
        word = plain(_PERCENT.sub("", without_brackets(header)))
        return word if any(word in HEADERS[use] for use in SHARES) else ""
    return plain(re.sub(_UNIT_SUFFIX, "", without_brackets(header)))


def header_power(header: str) -> int:
    """3 for amounts that a header says are in thousands."""
    return next((power for power, pattern in _SCALES if re.search(pattern, header.replace("_", " "))), 0)
