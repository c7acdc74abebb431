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
SHORT, WEIGHT, LOCAL_VALUE, SUBTYPE, ACCOUNT_TYPE = "short", "weight", "local value", "subtype", "account type"
# Of a currency deal.
SETTLES, DEALT_CURRENCY, FX_RATE = "value date", "dealt currency", "fx rate"
BOUGHT, BOUGHT_CURRENCY, SOLD, SOLD_CURRENCY = "buy amount", "buy currency", "sell amount", "sell currency"
FIRST_AMOUNT, SECOND_AMOUNT, FIRST_CURRENCY, SECOND_CURRENCY = "amount 1", "amount 2", "currency 1", "currency 2"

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
    SYMBOL: "ticker stockticker tickersymbol holdingticker issuerticker securityticker symbool symbole símbolo "
    "kortnamn kürzel mnémo optionsymbol instrument financialinstrument emittententicker "
    "security asset stock code ric identifier holding symbolisin isin cusip",
    NOTIONAL: "notionalvalue notionalamount nominal nominalamount nominalwert principal amount betrag montant",
    ASSET_CLASS: "assetcategory anlageklasse",
    CASH_FLAG: "moneymarketflag",
    SHORT: "shortquantity shortqty",
    LOCAL_VALUE: "localmarketvalue marketvaluelocal valuelocal lokalewaarde wertinlokalwährung lokalerwert "
    "valeurlocale valorlocal valorelocale montantdevise",
    SETTLES: "settlementdate settledate deliverydate valuta valutadatum datedevaleur fechavalor",
    DEALT_CURRENCY: "dealtccy notionalcurrency notionalccy dealcurrency dealccy",
    BOUGHT: "boughtamount amountbought buyamt buynotional purchaseamount purchasedamount receiveamount kaufbetrag",
    BOUGHT_CURRENCY: "buyccy boughtcurrency boughtccy currencybought ccybought currencypurchased purchasecurrency "
    "receivecurrency receiveccy kaufwährung",
    SOLD: "soldamount amountsold sellamt sellnotional saleamount payamount verkaufsbetrag",
    SOLD_CURRENCY: "sellccy soldcurrency soldccy currencysold ccysold salecurrency paycurrency payccy verkaufswährung",
    FIRST_AMOUNT: "amt1 notional1 ccy1amount ccy1notional leg1amount baseamount",
    SECOND_AMOUNT: "amt2 notional2 ccy2amount ccy2notional leg2amount counteramount contraamount termamount",
    FIRST_CURRENCY: "ccy1 cur1 leg1currency leg1ccy",
    SECOND_CURRENCY: "ccy2 cur2 leg2currency leg2ccy countercurrency counterccy contracurrency contraccy termcurrency",
    FX_RATE: "exchangerate fxratetobase wechselkurs devisenkurs tauxdechange tipodecambio cambio wisselkoers",
}
# Rarer words: English, German, French, Spanish and Portuguese, Italian, Dutch, the Nordic languages and Polish.
_FURTHER = {
    "id": "holdingdescription instrumentdescription investment product wertpapierbezeichnung wertpapiername produkt "
    "titel libellé désignation nom produit titre valeur nombre descripción producto nome descrição produto valor "
    "descrizione denominazione titolo prodotto naam omschrijving fonds namn navn värdepapper verdipapir nazwa",
    "type": "investmenttype typeofsecurity wertpapierart gattung tipo tipologia soort soortbelegging strumento "
    "assetcat",
    "factor": "subyacente sottostante onderliggendewaarde",
    "quantity": "currentquantity quantityheld unitsheld sharesowned parvalueshares principalamount currentface "
    "bestand stk stücknominale stücknominal stücknennwert anzahlnominal nennwert qté nombre nombredetitres títulos "
    "participaciones acciones quantidade quantità qtà aantal stuks antal antall volym ilość liczba "
    "shrsorprnamt tradedatequantity tradedateqty tradedateposition tdquantity closingquantity closingqty "
    "closingposition closingshares closingunits endingquantity endingqty endingposition endingshares endingunits "
    "endquantity totalquantity totalqty totalshares",
    "value": "markvalue endingvalue endingmarketvalue closingvalue netliq valuation holdingvalue basemarketvalue "
    "marketvaluebase basevalue aktuellerwert depotwert gesamtwert bewertung valorisation valeurdemarché "
    "valeurboursière valeuractuelle évaluation valordemercado valormercado valoractual valoratual valoración "
    "controvalore valoredimercato valore marktwaarde waarde huidigewaarde marknadsvärde värde markedsværdi værdi "
    "markedsverdi verdi wartość wartośćrynkowa valor totalwert positionswert efectivo curval val currencyvalue",
    "multiplier": "multiplikator kontraktgröße multiplicateur multiplicador moltiplicatore",
    "currency": "whg dev monnaie divisa moneda moeda valuta munt waluta curcd",
    "strike": "fwdrate outrightrate agreedrate ausübungspreis prixdexercice preciodeejercicio uitoefenprijs",
    "expiry": "endfälligkeit verfallstag vencimiento vencimento scadenza vervaldatum looptijd förfallodag "
    "contractmonth maturitydt",
    "price": "closeprice closingprice currentprice cleanprice shareprice aktuellerkurs schlusskurs letzterkurs cours "
    "derniercours prix clôture precio cotización últimoprecio preço cotação prezzo quotazione koers slotkoers "
    "senastekurs sistekurs cena pxlast px bewertungskurs settlementprice settleprice último pzo ltp",
    "rate": "zinssatz taux tasso rente",
    "coupon": "cupón cupão cedola kupong annualizedrt",
    SIDE: "sens achatvente compraventa segno koopverkoop",
    SYMBOL: "instrumentid securityid symbolcusip symbolticker contract optioncode symboolisin "
    "símboloisin tickerisin codeisin códigoisin sedol wkn commodity",
    NOTIONAL: "dealtamount exposurevalue importe importo bedrag nocional nozionale",
    ASSET_CLASS: "vermögenswertkategorie classedactifs classedactif clasedeactivo classediattivo beleggingscategorie",
}
HEADERS = {
    use: words(f"{plain(use)} {_SYNONYMS.get(use, '')} {_FURTHER.get(use, '')}")
    for use in dict.fromkeys([*COLUMNS, *_SYNONYMS, WEIGHT])
}
FOLDED = (*HEADERS, SUBTYPE, ACCOUNT_TYPE)
_KNOWN = {word for group in HEADERS.values() for word in group}
# Of the day on which a row was held, the likeliest first.
DATE_HEADERS = words(
    "date asof asofdate positiondate holdingdate holdingsdate valuationdate reportdate businessdate cobdate cob day "
    "datum stichtag fecha data statementdate snapshotdate navdate periodend monthend bewertungsdatum"
)
GREEKS = ("delta", "gamma", "vega")
SIZES = ("quantity", "value", NOTIONAL, SHORT, LOCAL_VALUE, BOUGHT, FIRST_AMOUNT, WEIGHT, *GREEKS)


def _meanings(**groups: str) -> dict[str, str]:
    return {word: name.replace("_", "-") for name, group in groups.items() for word in (plain(name), *words(group))}


RIGHTS = _meanings(call="c calls calloption ce kaufoption", put="p puts putoption pe verkaufsoption")
TYPES = RIGHTS | _meanings(
    spot="equity equities stock stocks stk share shares commonstock etf etfs fund index fx fxspot "
    "commodity adr reit aktie aktien mutualfund mutualfunds etfsclosedendfunds commonstocks common ordinaryshares "
    "preferred preferredstock preferredstocks etp etn funds closedendfund fonds action actions acción acciones ações "
    "azione azioni aandeel aandelen aktier aksjer akcje rentavariable exchangetradedfund exchangetradedfunds "
    "ec ep ns sh equitycommon equitypreferred",
    cash="deposit moneymarket cashcollateralandmargins cashandequivalents cashequivalents cashandmoneymarket kasse "
    "geldmarkt barmittel moneymarketfund moneymarketfunds cashbalance cashandcashequivalents liquidität liquidités "
    "espèces efectivo liquidez liquidità contanten liquiditeiten stiv",
    future="futures fut indexfuture equityfuture commodityfuture futurescontracts futuro futuros",
    forward="forwards fwd fxforward fxfwd outright fxforwards currencyforward currencyforwards fxoutright ndf "
    "devisentermingeschäft changeàterme",
    bond="bonds fixedincome governmentbond govtbond corporatebond anleihe governmentbonds corporatebonds "
    "municipalbond municipalbonds treasury treasuries ustreasury ustreasuries treasurynote treasurybond anleihen "
    "renten obligation obligations bono bonos rentafija obrigações obbligazione obbligazioni obligatie obligaties "
    "dbt debt pa prn",
    bill="bills tbill tbills treasurybill treasurybills commercialpaper",
    swap="swaps irs interestrateswap",
    sensitivity="sensitivities greeks",
    option="options opt equityoption fxoption indexoption equityandindexoptions vanilla equityoptions "
    "indexoptions stockoption stockoptions listedoption optionen opción opciones opzione opzioni optie opties "
    "aandelenoptie indexoptie aktienoption aktienundindexoptionen",
    futures_option="futureoption futuresoptions fop optiononfuture optionsonfutures fsfop",
)
SIDES = _meanings(
    buy="b bought bot long l purchase buytoopen kauf achat compra acquisto koop receive rec receiver receivefixed",
    sell="s sold sld short sale selltoopen verkauf vente venta venda vendita verkoop pay payer payfixed",
)
CELL_WORDS = {
    "type": TYPES,
    ASSET_CLASS: TYPES,
    SUBTYPE: TYPES,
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
    (9, r"(?i:\b(bn|mrd|billions?)\b)"),
    (6, r"(?i:\b(mm|mn|mio|mln|millions?|millionen)\b|[$€£(]m\b)|\bm\b|\b[A-Z]{3}( ?M|m)\b|\bM(EUR|CHF|USD|SEK)\b"),
    (3, r"(?i:\b(k|000s?|x?1,?000s?|thousands?|tsd|tausend|milliers)\b)|\b[Tk](EUR|CHF|USD|SEK)\b"),
)
_UNIT_SUFFIX = (
    r"[ _]([ie][nm]?[ _])?"
    r"([$€£¥]|[Tk]?[A-Z]{3}m?|[$€£]?(?i:mm?|mn|bn|k)|[A-Z]{0,3}[$€£]? ?'?000s?|"
    r"(thousand|million|billion)s?|pct|percent|bps?|local)$"
)
_COUNTS = re.compile(r"/ ?(nom|nenn|par|face|contract|unit|principal|share|quantit|amount)", re.I)
_PERCENT = re.compile(r"((?<![a-z])in[ _]?)?(%|per ?cent(age)?|prozent|(?<![a-z])pct)( ?p\.? ?a\.?)?", re.I)
_WEIGHT = re.compile(
    r"(portfolio|fund|target|index|market|net|current|actual)?(weight(ing)?s?|allocation|gewicht(ung)?|poids|ponderation|peso|weging)"
    r"|(percent(age)?|pct)?of(total)?(netassets|nav|fund|funds|portfolio|assets|marketvalue|account)"
)
# Words that say no more than "today's" of a price or a value, and "number of" of a quantity.
_QUALIFIER = re.compile(
    r"\b(current|latest|local|akt|aktuell\w*|letzte\w*|actuel\w*|derni\w+|actual|attuale|ultimo|huidige|laatste"
    r"|d[ie] mercat?d?o|n[º°]|no\.? of|nb|n[uú]m(ero)?( d[ei])?)(?!\w)",
    re.I,
)
_LOCAL = re.compile(r"(?<![a-z])(local|lokal\w*|lcl)(?![a-z])", re.I)


def header_word(header: str) -> str:
    """Without a unit, as in `Value (USD)` or `Vol %`."""
    word = plain(header)
    if word in _KNOWN and not re.match(r"%|.*% *of\b", header):
        return word
    if _WEIGHT.fullmatch(plain(_PERCENT.sub("", without_brackets(header)))):
        return WEIGHT
    if _PERCENT.search(header):
        word = plain(_PERCENT.sub("", without_brackets(header)))
        return word if any(word in HEADERS[use] for use in SHARES) else ""
    whole = without_brackets(header.replace("\uff08", "(").replace("\uff09", ")"))  # Full-width brackets.
    bare = re.sub(_UNIT_SUFFIX, "", re.sub(r"(?<=[a-z])(?=[A-Z]{3}$)", " ", whole))  # Also `valUSD`.
    # `Stück/Nom.` counts shares or face, but `Price/Earnings` is no price.
    counted = [part for part in map(plain, bare.split("/")[:1]) if part in HEADERS["quantity"]]
    readings = [plain(bare), plain(whole), plain(_QUALIFIER.sub("", bare.replace("_", " ")))]
    readings += counted if _COUNTS.search(bare) else []
    word = next((reading for reading in readings if reading in _KNOWN), readings[0])
    return plain(LOCAL_VALUE) if word in HEADERS["value"] and _LOCAL.search(header) else word


def header_power(header: str) -> int:
    """3 for amounts that a header says are in thousands."""
    return next((power for power, pattern in _SCALES if re.search(pattern, header.replace("_", " "))), 0)
