"""Options and futures: their terms from a symbol or a description, and their multipliers."""

import math
import re

from engine.core.findings import Code
from engine.files.book.contract_sizes import FUTURES, IN_THIRTY_SECONDS, INDEX_OPTIONS, SHARE_OPTION, WEEKLY_ROOTS
from engine.files.book.row import ROW_UNCLEAR, Row, near, written
from engine.files.book.symbols import ListedOption, future_root, mentions_a_right, read_future, read_option
from engine.files.book.words import FX_RATE, LOCAL_VALUE, NOTIONAL, RIGHT, SYMBOL, TYPES
from engine.files.scan import READING_GUESSED
from engine.market.currencies import pair_of
from engine.market.market import SeriesInfo
from engine.portfolio.holding_names import spelt_as_option

CONTRACT_ADJUSTED = Code(
    "contract-adjusted", "serious", "An option's symbol shows that a split or a merger has changed what it delivers."
)
MULTIPLIER_UNKNOWN = Code(
    "multiplier-unknown", "serious", "A file counts contracts, and nothing says how large one is.", doubt=99.0
)

OPTIONS = ("option", "call", "put")
_CONTRACT_MONTH = re.compile(r"[A-Za-z]{3,9}[- ']{0,2}(20)?\d\d")
_LINEAR = re.compile(r"\b(futures?|fut|(index|equity|total return) swap)\b", re.I)
_FUTURE_WORD = re.compile(r"\b(futures?|futs?|futuros?|e-?mini)\b", re.I)
_NO_FUTURE = re.compile(r"%|\b(etf|etn|etc|fund|trust|inc|corp|plc|ltd|contra|offset|warrants?|\d/\d\d?(?!/))\b", re.I)
_DELIVERY = re.compile(
    r"\b(jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])(r?uary?|ch|z|il|[eiy]|ust|t|[te]*mber|ober)?"
    r"[- ']{0,2}(20)?\d\d\b",
    re.I,
)
_US_SHARE = re.compile(r"(?!(WTI|BRENT|OIL|GOLD|XA[UG]|BTC|ETH|SOL|FTSE|CAC|SMI|NKY|NIFTY)$)[A-Z]{1,5}([./-][A-Z])?")
_ROUND_SIZES = (1, 1.25, 2, 2.5, 5, 6.25, 10)


def fold_contract(row: Row) -> None:
    cells = row.cells
    if cells["type"] in ("", *OPTIONS) or (cells["type"] in ("spot", "future") and not row.own_layout):
        options = [(text, option) for text in row.descriptions if (option := read_option(text))]
        for text, option in sorted(options, key=lambda each: each[1].month_only):
            return _fold_option(row, text, option)
    if row.own_layout:
        return None
    if _CONTRACT_MONTH.fullmatch(cells["expiry"]) and cells[SYMBOL] in FUTURES:  # A clearer's statement.
        cells["type"] = cells["type"] or "future"
        row.in_contracts = True
    untyped = cells["type"] == "spot" or cells["type"] not in TYPES.values()
    if untyped and not cells[RIGHT] and _is_unread_option(row):
        cells["type"] = "option"
    if cells["type"] in ("", "future") and not cells[RIGHT]:
        _fold_future(row)
    if cells["type"] in ("", "swap") and _is_linear_exposure(row):
        cells.update(type="future", factor=cells["factor"] or cells[SYMBOL] or cells["id"])
        cells.update({"quantity": "", "value": cells[NOTIONAL], NOTIONAL: "", LOCAL_VALUE: ""})
        row.assume("taken as futures, with the file's exposure as their notional")
    return None


def fold_multiplier(row: Row) -> None:
    """The file's own column, else what its amounts imply, else the exchange's figure."""
    cells = row.cells
    if cells["type"] not in ("future", *OPTIONS):
        return
    future, listed = cells["type"] == "future", _listed_size(row)
    if not cells["multiplier"]:
        implied = _implied_size(row, NOTIONAL if future and cells[NOTIONAL] else "value", listed)
        if implied:
            if implied != 1:
                cells["multiplier"] = written(implied)
                row.assume(f"given a multiplier of {implied:,.10g}, which the file's quantity, price and value imply")
        elif future and cells[NOTIONAL] and not row.value_is_foreign:
            cells["quantity"] = ""  # Contracts of an unknown size say less than their notional does.
        elif listed:
            cells["multiplier"] = written(listed)
            row.assume(f"taken as listed contracts, with a multiplier of {listed:,.10g} on the exchange's own quote")
            unmarked = future and row.in_shares and not cells["price"] + cells["value"]
            if unmarked and listed > 1 and row.number("quantity") % listed == 0:
                row.assume("counted as contracts. If the file counts units, make the multiplier 1", ROW_UNCLEAR)
        elif _counts_contracts(row) and _is_on_a_share(row):
            cells.update(multiplier=written(SHARE_OPTION), style=cells["style"] or "american")
            row.assume("taken as listed options, on 100 shares each", READING_GUESSED)
        elif _counts_contracts(row) and cells["type"] != "option":  # An unread one is asked for all its terms.
            row.assume("nothing gives the contract's size, so it is 1. Give it (--position)", MULTIPLIER_UNKNOWN)
    if not future and not row.own_layout:
        _fold_premium(row)


def _fold_option(row: Row, text: str, option: ListedOption) -> None:
    cells, root = row.cells, option.root
    on_future = option.on_future or cells["underlying_type"] == "future"
    if not on_future and re.fullmatch(r"[A-Z]+\d", root) and future_root(root) in FUTURES:
        on_future = not near(row.scale(), SHARE_OPTION) or FUTURES[future_root(root)] == SHARE_OPTION
    if re.fullmatch(r"[A-Z]+\d", root) and cells["factor"] != root and not on_future:
        root = root[:-1]
        # Brokers print 100 and the old strike whatever is delivered, so only other terms show that it is known.
        if not (cells["strike"] and cells["multiplier"] and row.number("multiplier") != SHARE_OPTION):
            row.assume(
                "a digit on the symbol's root marks an adjusted contract, which may not deliver 100 shares at the "
                "symbol's strike. From the exchange's notice, give the shares delivered under multiplier, and the "
                "strike for one of them",
                CONTRACT_ADJUSTED,
            )
    if cells["factor"] in ("", text):
        named = re.fullmatch(r"(/?[A-Z][A-Z0-9./]{0,6})(#\w+)?", cells[SYMBOL])
        ticker = named[1] if named else ""
        cells["factor"] = WEEKLY_ROOTS.get(root, root) or ticker
    cells["id"] = cells["id"] or " ".join(text.split())
    cells["type"] = "option" if cells["type"] in ("", "spot", "future") else cells["type"]
    cells[RIGHT], cells[SYMBOL] = option.right, ""
    cells["strike"] = cells["strike"] or f"{option.strike:.10g}"
    cells["expiry"] = cells["expiry"] or option.expiry.isoformat()
    cells["underlying_type"] = "future" if on_future else cells["underlying_type"]
    row.listed_size = option.size or (None if on_future else INDEX_OPTIONS.get(cells["factor"], SHARE_OPTION))
    row.in_contracts = True
    if option.month_only and cells["expiry"] == option.expiry.isoformat():
        code = ROW_UNCLEAR if on_future else READING_GUESSED
        row.assume("only the month of expiry is given, so its third Friday was taken", code)
    if not cells["factor"]:
        row.assume("an option whose description gives no ticker. Name its underlying under factor", ROW_UNCLEAR)
    if not cells["style"]:
        on_index = cells["factor"] in INDEX_OPTIONS
        cells["style"] = "european" if on_index else "american"
        if not on_index:
            row.assume("taken as American, as most listed options are")


def _is_unread_option(row: Row) -> bool:
    """A fund may have "covered call" in its name, but its value is its quantity times its price."""
    scale, symbol = row.scale(), row.cells[SYMBOL]
    if not math.isfinite(scale) and any(
        spelt_as_option(text) and (mentions_a_right(text) or text.startswith(f"{symbol} ")) for text in row.descriptions
    ):
        return True
    if not any(map(mentions_a_right, row.descriptions)) and row.heading != "option":
        return False
    return scale > 2 if math.isfinite(scale) else not re.fullmatch(r"[A-Za-z.]{1,6}", symbol)


def _fold_future(row: Row) -> None:
    cells = row.cells
    futures = [(text, future) for text in row.descriptions if (future := read_future(text))]
    if any(future.root in IN_THIRTY_SECONDS for _, future in futures) and row.number("price") > 10_000:
        points, rest = divmod(row.number("price"), 1000)  # 110'165 was taken for Swiss thousands.
        cells["price"] = written(points + rest / 320)
    sure = any(future.certain or future.root in FUTURES for _, future in futures) or row.heading == "future"
    described = not any(own.certain or own.root in FUTURES for _, own in futures) and _is_described_future(row)
    if cells["type"] != "future" and (not (sure or described) or near(row.scale(), 1)):
        return
    futures = [] if described and cells[SYMBOL] else futures  # In `Crude Feb26`, the first word is no root.
    if described and not cells["type"]:
        row.assume("taken as futures, by the description or by a value of nothing")
    cells["type"] = "future"
    if _CONTRACT_MONTH.fullmatch(cells["expiry"]):
        cells["expiry"] = ""  # A contract's month is no last trading day, and a future needs none.
    for text, future in futures:
        cells["factor"] = cells["factor"] or future.name
        cells["id"] = cells["id"] or text
        cells["expiry"] = cells["expiry"] or (future.expiry.isoformat() if future.expiry else "")
        row.listed_size = row.listed_size or FUTURES.get(future.root)
    row.in_contracts = row.in_contracts or bool(futures) or (described and not row.in_shares)


def _is_described_future(row: Row) -> bool:
    """Many roots are shares' tickers too, so it takes two signs: a root, the word, a month, or a value of nothing."""
    cells, text = row.cells, " | ".join(row.descriptions)
    rooted = (cells["factor"] or cells[SYMBOL]).lstrip("/").removesuffix("=F") in FUTURES
    worded = bool(_FUTURE_WORD.search(text))
    if not (rooted or worded) or not abs(row.number("quantity")) > 0 or cells["coupon"] or _NO_FUTURE.search(text):
        return False
    unvalued = row.among_values and row.number("value") == 0 and row.number("price") > 1
    return rooted + worded + bool(_DELIVERY.search(text)) + unvalued + cells[SYMBOL].endswith("=F") > 1


def _is_linear_exposure(row: Row) -> bool:
    """A future or a swap on shares that only its description names, with an exposure and no value."""
    cells = row.cells
    return bool(cells[NOTIONAL]) and not row.number("value") > 0 and any(map(_LINEAR.search, row.descriptions))


def _counts_contracts(row: Row) -> bool:
    cells = row.cells
    by_symbol = not row.own_layout and cells[SYMBOL] == cells["factor"] and not pair_of(SeriesInfo(cells["factor"]))
    marked = bool(cells["price"] or cells["value"])  # With neither it is a desk's own list, which counts units.
    return bool(cells["quantity"]) and (row.in_contracts or (by_symbol and marked))


def _is_on_a_share(row: Row) -> bool:
    """Of an option in columns. A quantity in round hundreds may count the shares themselves."""
    cells = row.cells
    if row.own_layout or "future" in (cells["type"], cells["underlying_type"]) or cells["currency"] not in ("", "USD"):
        return False
    if not (row.number("strike") > 0 and cells["expiry"][4:5] == "-"):  # A listed one has a level and a date.
        return False
    counts_contracts = row.in_contracts or (not row.in_shares and row.number("quantity") % SHARE_OPTION > 0)
    return counts_contracts and cells["factor"] not in FUTURES and bool(_US_SHARE.fullmatch(cells["factor"]))


def _listed_size(row: Row) -> float | None:
    if row.listed_size or not _counts_contracts(row):
        return row.listed_size
    if row.cells["type"] == "future" or row.cells["underlying_type"] == "future":
        return FUTURES.get(future_root(row.cells["factor"]))
    return INDEX_OPTIONS.get(row.cells["factor"])


def _implied_size(row: Row, amount: str, listed: float | None) -> float | None:
    """A value may also be converted, or be a future's profit so far, so only a likely size is believed."""
    size = row.scale(amount)
    if not math.isfinite(size):
        return None
    if row.value_is_foreign and (rate := row.number(FX_RATE)) > 0:  # It may be quoted either way up.
        size = next((own for own in (size * rate, size / rate) if _round_size(own, 0.012)), size)
        size = _round_size(size, 0.012) or size
    if listed and near(size, listed, 0.05):
        return listed
    likely = [rounded] if (rounded := _round_size(size, 0.005)) else []
    if size > 1 and not row.value_is_foreign and near(size, round(size), 1e-4):
        likely.append(round(size))
    if listed and size < listed / 200:  # Less than pence explain. Its value is then reported as differing.
        return None
    if not likely or (row.cells["type"] == "future" and amount == "value" and size < (listed or 1) / 20):
        return None
    return float(f"{likely[0]:.10g}")


def _round_size(size: float, share: float) -> float | None:
    power = 10.0 ** math.floor(math.log10(size))
    return next((power * digits for digits in _ROUND_SIZES if near(size, power * digits, share)), None)


def _fold_premium(row: Row) -> None:
    cells = row.cells
    cells["price"] = cells["price"].removeprefix("-")  # Some brokers sign a mark as they do its position.
    units = abs(row.number("quantity") * row.number("multiplier"))
    if not cells["price"] and not cells["volatility"] and units > 0 and not row.value_is_foreign:
        if (value := abs(row.number("value"))) > 0:
            cells["price"] = f"{value / units:.10g}"
            row.assume("the premium was worked out from the stated value")
    elif row.number("price") == 0:
        cells["price"] = ""
        row.assume("a mark of zero was taken as no quote")
    elif row.listed_size and cells["price"] and cells["value"] and cells["volatility"][:1].isdigit():
        cells["volatility"] = ""
        row.assume("priced at the mark, and not at the file's implied volatility, so as to keep the stated value")
