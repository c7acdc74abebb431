"""What a user has said of a holding that its file left unclear. It goes by name, and so holds for the next file too."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from engine.core.errors import InputError
from engine.core.findings import Code
from engine.core.settings import parse_number
from engine.core.wording import in_full, listed
from engine.portfolio.holding_names import HELD_OUTRIGHT, HoldingNames, is_unknown_type, spelt_as_option
from engine.portfolio.identity import position_names
from engine.portfolio.position import read_cell
from engine.portfolio.statement import HUNDREDTH, SMALL_UNITS, Answered, StatedValue, Statement, near
from engine.portfolio.table import COLUMNS, Portfolio

OPTION = "portfolio.position"  # Of a cure, and so its flag.
TAKE_BACK = "auto"
WORDS = ("cash", "pence", "ignore", TAKE_BACK)
TERMS = ("type", "factor", "currency", "multiplier", "strike", "expiry", "style", "underlying_type", "coupon")
UNREAD_OPTION = "option"  # The type of a row that cannot be priced until it has its terms.
OPTION_TERMS = ("factor", "strike", "expiry", "multiplier")
_SPELLINGS = {"series": "factor", "underlying": "factor", "cents": "pence"}

HOLDINGS_ANSWERED = Code(
    "holdings-answered", "note", "Rows are read as the user has said, and not as their file has them."
)
HOLDINGS_IGNORED = Code("holdings-ignored", "caution", "Rows of the file are left out, as the user has said.")
ANSWER_UNUSED = Code(
    "answer-unused", "caution", "What was said of a holding no longer fits its row, and was not applied."
)

Answer = dict[str, str]  # A word has a blank value.
Cells = dict[str, str]


def parse_answer(text: str) -> Answer:
    """`pence`, or `call, series=AAPL, strike=420, expiry=2027-03-19, multiplier=100`. ValueError gives the cure."""
    answer: Answer = {}
    known = "|".join((*WORDS, *TERMS, *_SPELLINGS, "call", "put"))
    # A series may have a comma in its name, and a strike between its thousands.
    for item in re.split(rf",\s*(?=(?:{known})\s*(?:[=,]|$)|\w+=)", text.strip(), flags=re.I):
        key, equals, value = (part.strip() for part in item.partition("="))
        key = _SPELLINGS.get(key.lower(), key.lower())
        if key in ("call", "put") and not equals:
            key, value = "type", key
        if not (key in TERMS if value else key in WORDS and not equals):
            keys = ", ".join(f"{term}=" for term in ("series", *TERMS[2:], "type"))
            raise ValueError(f"'{item}' is none of {', '.join(WORDS)}, call, put, {keys}")
        try:
            read_cell(key, value) if value else None
        except ValueError as cure:
            raise ValueError(f"for the {key}, {cure}") from None
        answer[key] = value.lower() if key == "type" else value.upper() if key == "currency" else value
    if (
        len(answer) > 1
        and (alone := {"cash", "ignore", TAKE_BACK} & set(answer))
        and set(answer) != {"cash", "currency"}
    ):
        raise ValueError(f"{min(alone)} goes with nothing else")
    return {"cash": ""} if answer == {"type": "cash"} else answer


def answer_text(answer: Answer) -> str:
    """As `parse_answer` takes it."""
    return ", ".join(
        f"{'series' if key == 'factor' else key}={value}" if value else key for key, value in answer.items()
    )


def in_words(text: str) -> str:
    """`a call on AAPL`, for a place that has no room for all the terms."""
    answer = parse_answer(text)
    if kind := answer.get("type"):
        return ("shares" if kind == "spot" else f"a {kind}") + f" on {answer.get('factor')}" * ("factor" in answer)
    phrases = {"pence": "in pence", "ignore": "ignored", "factor": "on the series", "currency": "priced in"}
    return ", ".join(f"{phrases.get(key, key.replace('_', ' '))} {value}".strip() for key, value in answer.items())


def amended(earlier: str, latest: str) -> str:
    """A series may be added to `pence`, but what is cash or ignored is nothing else."""
    old, new = parse_answer(earlier) if earlier else {}, parse_answer(latest)
    if TAKE_BACK in new:
        return ""
    if {"cash", "ignore"} & {*old, *new} and not (set(new) == {"currency"} and "cash" in old):
        return answer_text(new)
    return answer_text({key: value for key, value in old.items() if key != "pence" or "multiplier" not in new} | new)


def is_option(cells: Mapping[str, str]) -> bool:
    return cells["type"].lower() in (UNREAD_OPTION, "call", "put") or seems_an_option(cells)


def seems_an_option(cells: Mapping[str, str]) -> bool:
    """Of a row that would be priced as a share, or whose type is not known."""
    quantity, price, value = (_number(cells[column]) for column in ("quantity", "price", "value"))
    worth_its_price = bool(quantity and price and value) and near(abs(quantity * price), abs(value))
    spelt = spelt_as_option(cells["factor"]) or (spelt_as_option(cells["id"]) and not worth_its_price)
    sized = bool(quantity and price) and near(abs(value), abs(100 * quantity * price), 0.005)
    sized = sized and cells["currency"] not in SMALL_UNITS and cells["multiplier"] in ("", "1")
    return (cells["type"].lower() in HELD_OUTRIGHT or is_unknown_type(cells["type"])) and (spelt or sized)


def with_answers(book: Portfolio, answers: Mapping[str, str], strict: bool = False) -> Portfolio:
    """Each replaces what was said before under its name, and a blank one just takes that back.

    One that does not fit its row is refused if `strict`, and is otherwise a finding.
    """
    if not answers:
        return book
    book = _taken_back(book, answers)
    names, rows, values = HoldingNames(book), dict(enumerate(book.rows)), dict(book.stated.values)
    done, unused = list(book.stated.answered), []
    for name, text in answers.items():
        for place in (place for place in (names.places(name) if text else ()) if place in rows):
            number, cells = book.row_numbers[place], dict(zip(book.columns, rows[place], strict=True))
            answer, stated = parse_answer(text), values.get(number)
            try:
                changed = {} if "ignore" in answer else _answered(cells, answer, stated)
            except ValueError as cure:
                if strict:
                    raise InputError(f"{names.title(place)} cannot be '{text}': {cure}.") from None
                unused.append(ANSWER_UNUSED(f"{name} was said to be '{text}', but {cure}.", [book.ids[place]]))
                continue
            if "ignore" in answer:
                before = {column: cell for column, cell in cells.items() if cell}
                del rows[place]
                values.pop(number, None)
            else:
                # Its name must outlast the change of its terms.
                changed["id"] = cells["id"] or position_names(book, [place])[0]
                before = {column: cells[column] for column, cell in changed.items() if cell != cells[column]}
                rows[place] = tuple((cells | changed).values())
                if stated:
                    values[number] = _restated(stated, cells, changed)
            amount, currency, notional = stated or (None, "", False)
            done.append(Answered(name, text, number, tuple(before.items()), amount, currency, notional))
    numbers = tuple(book.row_numbers[place] for place in rows)
    answered = replace(book, rows=tuple(rows.values()), row_numbers=numbers, stated=_statement(book, values, done))
    return _with_findings(replace(answered, findings=(*book.findings, *unused)))


def _answered(cells: Cells, answer: Answer, stated: StatedValue | None) -> Cells:
    """No answer may leave an option's row as shares or as cash, whose risk is nothing like its own."""
    kind = answer.get("type", "")
    if "cash" in answer:
        if is_option(cells):
            raise ValueError("it is an option, and cash has none of its risk; give its terms, or ignore it")
        return _as_cash(cells, answer.get("currency", ""), stated)
    if is_option(cells) and cells["type"].lower() not in ("call", "put") and not kind:
        raise ValueError("it seems to be an option, so say whether it is a call or a put, with its terms")
    if is_unknown_type(cells["type"]) and not kind:
        raise ValueError(f"its type, '{cells['type']}', is not known, so say what it is too, as with type=spot")
    if kind == "spot" and (cells["strike"] or cells["type"].lower() in ("call", "put")):
        raise ValueError("it has the terms of an option")
    changed = {key: value for key, value in answer.items() if key in COLUMNS}
    if kind in ("call", "put"):
        known = cells | ({"factor": ""} if spelt_as_option(cells["factor"]) else {}) | changed
        if lacking := [term.replace("factor", "series") for term in OPTION_TERMS if not known[term]]:
            raise ValueError(f"an option needs its {listed(lacking)} too")
        changed["price"] = cells["price"].removeprefix("-")
        units = abs(_number(cells["quantity"]) * _number(known["multiplier"]))
        if not cells["price"] + cells["volatility"] and units and (value := _number(cells["value"])):
            changed["price"] = f"{abs(value) / units:.10g}"
    if "pence" in answer:
        size = _number((cells | changed)["multiplier"]) or 1.0
        changed["multiplier"] = f"{size if size == HUNDREDTH else size * HUNDREDTH:.10g}"
    if changed.get("currency", cells["currency"]) != cells["currency"] and cells["quantity"] and stated:
        changed["value"] = ""  # It is in the old currency, and the statement keeps it.
    return changed


def _as_cash(cells: Cells, currency: str, stated: StatedValue | None) -> Cells:
    if cells["value"]:
        amount, own = cells["value"], cells["currency"]
    elif stated:
        amount, own = f"{stated.amount:.15g}", stated.currency or cells["currency"]
    elif quantity := _number(cells["quantity"]):
        amount, own = f"{quantity * (_number(cells['price']) or 1):.15g}", cells["currency"]
    else:
        amount, own = "", cells["currency"]  # Its weight sizes it.
    blank = {column: "" for column in COLUMNS if column not in ("id", "book")}
    return blank | {"type": "cash", "quantity": amount, "currency": currency or own}


def _restated(stated: StatedValue, cells: Cells, changed: Cells) -> StatedValue:
    if changed.get("value") == "" and changed.get("type") != "cash":
        stated = stated._replace(currency=stated.currency or cells["currency"])
    return stated._replace(notional=changed["type"] == "future") if "type" in changed else stated


def _taken_back(book: Portfolio, names: Iterable[str]) -> Portfolio:
    wanted = set(names)
    undone = [each for each in book.stated.answered if each.name in wanted]
    if not undone:
        return book
    rows, values = list(zip(book.row_numbers, book.rows, strict=True)), dict(book.stated.values)
    for each in reversed(undone):
        number, before = each.row, dict(each.cells)
        at = next((place for place, (own, _) in enumerate(rows) if own == number), None)
        if each.ignored:
            number = number if at is None else max(own for own, _ in rows) + 1
            at = next((place for place, (own, _) in enumerate(rows) if own > number), len(rows))
            rows.insert(at, (number, ("",) * len(book.columns)))
        if at is not None:
            cells = zip(book.columns, rows[at][1], strict=True)
            rows[at] = number, tuple(before.get(column, cell) for column, cell in cells)
            values |= {number: each.stated} if each.stated and (each.ignored or number in values) else {}
    kept = [each for each in book.stated.answered if each.name not in wanted]
    numbers, texts = tuple(number for number, _ in rows), tuple(row for _, row in rows)
    return replace(book, rows=texts, row_numbers=numbers, stated=_statement(book, values, kept))


def _statement(book: Portfolio, values: dict[int, StatedValue], answered: list[Answered]) -> Statement:
    own = Statement.of(dict(sorted(values.items())), book.stated.totals)
    return replace(own, set_aside=book.stated.set_aside, answered=tuple(answered))


def _with_findings(book: Portfolio) -> Portfolio:
    """What the reader doubted in a row is settled once the row has its terms, or has gone."""
    answered, ids = book.stated.answered, dict(zip(book.row_numbers, book.ids, strict=True))
    whole = [each for each in answered if each.ignored or {"type", "cash"} & set(parse_answer(each.text))]
    cured = {name for each in whole for name in (each.name, ids.get(each.row), dict(each.cells).get("id"))}
    cured |= {f"row {each.row}" for each in whole}
    sized = {ids.get(each.row) for each in answered if "multiplier=" in each.text}
    placed = {ids.get(each.row) for each in answered if "currency=" in each.text}
    settles = {"row-unclear": cured, "multiplier-unknown": cured | sized, "contract-adjusted": cured | sized}
    settles |= {"currency-sign": cured | placed, "not-shares": cured}
    findings = [
        finding
        for finding in book.findings
        if finding.code not in (HOLDINGS_ANSWERED.name, HOLDINGS_IGNORED.name)
        and not (finding.subjects and set(finding.subjects) <= settles.get(finding.code, set()))
    ]
    if said := dict.fromkeys(f"{each.name} ({each.text})" for each in answered if not each.ignored):
        findings.append(
            HOLDINGS_ANSWERED(f"Read as was said of them, and not as the file has them: {listed(said, 8)}.")
        )
    if ignored := [each for each in answered if each.ignored]:
        worth = (f"{e.name} ({in_full(e.amount, e.held_in)})" if e.amount is not None else e.name for e in ignored)
        findings.append(HOLDINGS_IGNORED(f"In the file, but left out of every figure on request: {listed(worth, 8)}."))
    return replace(book, findings=tuple(findings))


def _number(cell: str) -> float:
    try:
        return parse_number(cell.strip())
    except ValueError:
        return 0.0
