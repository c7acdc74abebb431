"""Folds what brokers and funds spread over several columns into the portfolio's own."""

import math
import re
from datetime import date

from engine.files.book.words import ASSET_CLASS, CASH_FLAG, NOTIONAL, RIGHT, RIGHTS, SHORT, SIDE, SYMBOL
from engine.files.cells.dates import read_date
from engine.files.cells.vocabulary import plain
from engine.market.currencies import CURRENCIES, pair_of
from engine.market.market import SeriesInfo

LISTED_OPTION_SIZE = "100"
CONTRACTS = ("future", "call", "put")
NOTIONAL_AS_VALUE = "the notional or amount was taken as a value in money, not as a number of units"
ADJUSTED = (
    "a digit on the symbol's root marks an adjusted contract, which may not deliver 100 shares at the symbol's "
    "strike. From the exchange's notice, give the shares delivered under multiplier, and the strike for one of them"
)

_ROOT, _STRIKE, _RIGHT = r"(?P<root>[A-Z][A-Z0-9./]{0,5}?)", r"(?P<strike>\d+(\.\d+)?)", r"(?P<right>[CP])"
_US_DATE = r"(?P<m>\d\d?)/(?P<d>\d\d?)/(?:20)?(?P<y>\d\d)"
_SYMBOLS = [
    re.compile(pattern)
    for pattern in (
        rf"[-.]?(?:O:)?{_ROOT} *(?P<y>\d\d)(?P<m>\d\d)(?P<d>\d\d){_RIGHT}{_STRIKE}",  # AAPL  250829C00420000
        rf"{_ROOT}(?: US)? {_US_DATE} {_RIGHT}{_STRIKE}(?: Equity| Index)?",  # AAPL US 08/29/25 C420 Equity
        rf"{_ROOT} {_US_DATE} {_STRIKE} {_RIGHT}",  # AAPL 08/29/2025 420.00 C
        rf"{_ROOT} (?P<d>\d\d)(?P<m>[A-Z]{{3}})(?P<y>\d\d) {_STRIKE} {_RIGHT}",  # AAPL 29AUG25 420 C
    )
]
_WEEKLY_ROOTS = {"SPXW": "SPX", "NDXP": "NDX", "RUTW": "RUT", "VIXW": "VIX"}
_CASH_NAMES = ("cash", "cashother", "cashandother", "cashcashinvestments", "cashandcashequivalents", "cashequivalents")

Cells = dict[str, str]


class RowFault(Exception):
    """A row that would be priced as something else if it were passed on."""

    def __init__(self, use: str, fault: str) -> None:
        super().__init__(fault)
        self.use = use


def fold_row(cells: Cells, value_currency: str) -> list[str]:
    """Changes `cells`, which has a blank for every use, and returns what had to be assumed."""
    assumed: list[str] = []
    _fold_short(cells)
    _fold_symbol(cells, assumed)
    _fold_type(cells)
    _fold_cash(cells, value_currency, assumed)
    _fold_multiplier(cells, assumed)
    _fold_notional(cells, assumed)
    _fold_value_currency(cells, value_currency, assumed)
    _fold_side(cells)
    return assumed


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _fold_short(cells: Cells) -> None:
    if cells[SHORT]:
        net = _number(cells["quantity"] or "0") - abs(_number(cells[SHORT]))
        if math.isnan(net):
            raise RowFault(SHORT, "The long and the short quantity must both be numbers.")
        cells["quantity"] = f"{net:.15g}"


def _fold_symbol(cells: Cells, assumed: list[str]) -> None:
    for symbol in filter(None, (cells[SYMBOL], cells["factor"])):
        match = (
            next(filter(None, (pattern.fullmatch(symbol) for pattern in _SYMBOLS)), None) if len(symbol) > 8 else None
        )
        day = match and max(read_date(f"20{match['y']}-{match['m']}-{match['d']}") or (0,))
        if not (match and day) or cells["type"] not in ("", "option", "call", "put"):
            continue
        in_thousandths = len(match["strike"]) == 8 and match["strike"].isdigit()
        root = match["root"]
        if re.fullmatch(r"[A-Z]+\d", root) and cells["factor"] != root:
            root = root[:-1]
            # Brokers print 100 and the old strike whatever is delivered, so only other terms show that it is known.
            restated = cells["strike"] and cells["multiplier"] and _number(cells["multiplier"]) != 100
            assumed += [] if restated else [ADJUSTED]
        if cells["factor"] in ("", symbol):
            cells["factor"] = _WEEKLY_ROOTS.get(root, root)
        cells["id"] = cells["id"] or " ".join(symbol.split())
        cells[RIGHT] = RIGHTS[match["right"].lower()]
        cells["strike"] = cells["strike"] or f"{float(match['strike']) / (1000 if in_thousandths else 1):.10g}"
        cells["expiry"] = cells["expiry"] or date.fromordinal(day).isoformat()
        cells["multiplier"] = cells["multiplier"] or _implied_size(cells, "value")
        if not cells["multiplier"]:
            cells["multiplier"] = LISTED_OPTION_SIZE
            assumed.append("taken as listed contracts on 100 units each")
        if not cells["style"]:
            on_index = cells["factor"] in (*_WEEKLY_ROOTS.values(), "XSP", "XEO", "DJX")
            cells["style"] = "european" if on_index else "american"
            assumed += [] if on_index else ["taken as American, as listed options on shares are"]
        return
    cells["factor"] = cells["factor"] or cells[SYMBOL]


def _fold_type(cells: Cells) -> None:
    kind, broad = cells["type"], cells[ASSET_CLASS]
    if not kind and (
        broad in ("future", "forward", "swap", "option", "call", "put") or (broad == "bond" and cells["coupon"])
    ):
        kind = broad
    if cells[RIGHT] and kind in ("", "option", "spot"):
        kind = cells[RIGHT]
    elif cells[RIGHT] in RIGHTS and kind in RIGHTS and kind != cells[RIGHT]:
        raise RowFault(RIGHT, f"It is both a {kind} and a {cells[RIGHT]}.")
    elif cells[RIGHT] in RIGHTS and kind == "future":
        kind, cells["underlying_type"] = cells[RIGHT], "future"
    cells["type"] = kind


def _fold_cash(cells: Cells, value_currency: str, assumed: list[str]) -> None:
    named = plain(cells[SYMBOL] or ("" if cells["factor"] or cells["type"] else cells["id"])) in _CASH_NAMES
    named = named and not _is_share_called_cash(cells, value_currency)
    flagged = cells[CASH_FLAG].upper() in ("Y", "YES", "TRUE") or cells[ASSET_CLASS] == "cash"
    starred = cells[SYMBOL].endswith("**")  # A broker's mark on the fund that holds an account's cash.
    if cells["type"] not in ("", "cash") or not (named or flagged or starred):
        return
    # Funds price their cash at 1 or at 100, so its value is trusted, unless that may be in the fund's own currency.
    is_currency = cells["factor"] in CURRENCIES
    currency = cells["factor"] if is_currency else cells["currency"]
    foreign = currency != value_currency and bool(is_currency or (currency and value_currency))
    if foreign and value_currency and not cells["quantity"]:
        raise RowFault(
            "value", f"This value is in {value_currency}, but the cash is in {currency}. Give it a quantity."
        )
    amount = (cells["quantity"] if foreign else "") or cells["value"] or cells["quantity"]
    currency = currency or value_currency
    name = cells["id"] if cells["id"].strip("-") else cells["factor"]
    cells.update(type="cash", id=name, currency=currency, quantity=amount, value="", price="", factor="")
    assumed.append("taken as cash")


def _is_share_called_cash(cells: Cells, value_currency: str) -> bool:
    """CASH is also a ticker. A unit of real cash is worth 1, or a rate of exchange, though funds price it at 100."""
    if plain(cells[SYMBOL]) != "cash":
        return False
    if cells[ASSET_CLASS] == "spot":
        return True
    if cells["currency"] and value_currency and cells["currency"] != value_currency:
        return False
    quantity, value, price = (abs(_number(cells[use])) for use in ("quantity", "value", "price"))
    if quantity > 0 and value > 0:
        return abs(value - quantity) > max(0.02 * quantity, 1)
    return price > 0 and price not in (1, 100)


def _implied_size(cells: Cells, amount: str) -> str:
    """The multiplier that makes quantity × price equal an amount, if it is a round one."""
    units = abs(_number(cells["quantity"]) * _number(cells["price"]))
    size = abs(_number(cells[amount])) / units if units > 0 else math.nan
    if not 0 < size < math.inf:
        return ""
    rounded = float(f"{size:.3g}") if size > 120 else float(f"{size:.2g}")
    return f"{rounded:.10g}" if abs(size / rounded - 1) < 0.005 else ""


def _fold_multiplier(cells: Cells, assumed: list[str]) -> None:
    if cells["multiplier"] or cells["type"] not in CONTRACTS:
        return
    size = _implied_size(cells, NOTIONAL if cells["type"] == "future" and cells[NOTIONAL] else "value")
    if size not in ("", "1"):
        cells["multiplier"] = size
        assumed.append(f"given a multiplier of {size}, which is what the file's quantity, price and value imply")
    if cells["type"] == "future" and cells[NOTIONAL]:
        cells["value"] = cells[NOTIONAL]
        if not size:
            cells["quantity"] = ""  # Contracts of an unknown size say less than their notional does.


def _fold_notional(cells: Cells, assumed: list[str]) -> None:
    notional = cells[NOTIONAL]
    if not notional or cells["quantity"]:
        return
    if cells["type"] in ("bond", "swap", "cash"):
        cells["quantity"] = notional
    elif cells["value"] and cells["type"] in ("", "spot"):
        return
    elif pair_of(SeriesInfo(cells["factor"])):
        cells.update(quantity=notional, value="")
        assumed.append("the notional or amount was taken as units of the pair's first currency")
    elif cells["type"] in RIGHTS:
        raise RowFault(
            NOTIONAL, "An option's amount could be its units or its value. Head the column quantity or value."
        )
    else:
        cells["value"] = notional
        assumed.append(NOTIONAL_AS_VALUE)


def _fold_value_currency(cells: Cells, currency: str, assumed: list[str]) -> None:
    """A portfolio's values are in each position's own currency, but a file's may all be in one."""
    if not (currency and cells["value"]) or cells["currency"] == currency:
        return
    pair = pair_of(SeriesInfo(cells["factor"]))
    own = cells["currency"] or (pair[1] if pair else "")
    if own in ("", currency):
        cells["currency"] = currency
    elif cells["quantity"]:
        cells["value"] = ""
    elif pair and pair[0] == currency and cells["type"] in ("", "spot", "forward"):
        cells.update(quantity=cells["value"], value="")
    else:
        raise RowFault("value", f"This value is in {currency}, but the position is in {own}. Give it a quantity.")


def _fold_side(cells: Cells) -> None:
    side = cells[SIDE]
    if not side:
        return
    if side not in ("buy", "sell"):
        raise RowFault(SIDE, f"'{side}' is neither buy nor sell. Use those words, or put the sign on the quantity.")
    sizes = [use for use in ("quantity", "value") if cells[use]] or [
        use for use in ("delta", "gamma", "vega") if cells[use]
    ]
    if side == "buy" and sizes and cells[sizes[0]].startswith("-") and sizes[0] in ("quantity", "value"):
        raise RowFault(SIDE, f"It is a buy, but its {sizes[0]} is negative. Correct one of them.")
    if side == "sell" and sizes and sizes[0] not in ("quantity", "value"):
        raise RowFault(SIDE, "Sensitivities carry their own signs, so leave their side blank.")
    for use in sizes if side == "sell" else ():
        if _number(cells[use]) > 0:
            cells[use] = f"-{cells[use]}"
