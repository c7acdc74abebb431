"""What imports, name mappings and remedies do to a project's inputs."""

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from engine.core.errors import InputError
from engine.core.findings import Code
from engine.core.progress import Progress, silent, step
from engine.core.wording import listed
from engine.files.opening import OpenFile
from engine.files.preview import preview_file
from engine.files.source import Imported, Source
from engine.market.market import Market, differ_as_tickers, join_markets
from engine.market.remedies import DESCRIBE, Remedy, apply_remedies, columns_of, parse_remedy
from engine.market.traits import Traits
from engine.portfolio.answers import UNREAD_OPTION, amended, seems_an_option, with_answers
from engine.portfolio.holding_names import HoldingNames
from engine.portfolio.table import COLUMNS, Portfolio
from engine.project.extension import extended
from engine.project.hand_edits import with_hand_edits
from engine.project.project import Inputs, sources_of

MAPPED_NAMES = "mapping.names"  # Among a portfolio's decisions: a JSON object of its names to the market's.
ANSWERS = "mapping.holdings"  # And one of the names of holdings to what was said of each.
SERIES_COLUMNS = ("factor", "factor2", "volatility")

NAMES_MAPPED = Code("names-mapped", "note", "Names in the book were pointed at other series, as the user chose.")
SOURCE_LEFT_BEHIND = Code(
    "source-left-behind", "caution", "A project has moved without a file that was beside it, and read the old one."
)


def add_imports(inputs: Inputs, imports: Sequence[tuple[str, Imported[Any]]], dropped: Collection[int] = ()) -> Inputs:
    """Each import comes with its kind. `dropped` are market files to let go; one that is read again is replaced."""
    markets = {_place(each.source): each for at, each in enumerate(inputs.markets) if at not in dropped}
    markets |= {_place(each.source): each for kind, each in imports if kind == "market"}
    if tuple(markets.values()) != inputs.markets:
        inputs = _with_markets(inputs, tuple(markets.values()))
    for kind, imported in imports:
        if kind == "portfolio":
            inputs = set_portfolio(inputs, imported)
        elif kind == "ledger":
            inputs = replace(inputs, ledger=imported)
        elif kind == "risk table":
            inputs = replace(inputs, risk_table=imported)
    return inputs


def _place(source: Source) -> tuple[str, str]:
    return source.path or source.sha256, source.decisions.get("reading.sheet", "")


def _with_markets(inputs: Inputs, markets: tuple[Imported[Market], ...]) -> Inputs:
    """Remedies go with the series that they were for."""
    market, kept = join_markets([each.content for each in markets]), []
    for remedy in inputs.remedies:
        if _has_subjects(market, remedy):
            market = apply_remedies(market, [remedy])
            kept.append(remedy)
    return replace(inputs, markets=markets, remedies=tuple(kept))


def _has_subjects(market: Market, remedy: Remedy) -> bool:
    try:
        columns_of(market, remedy)
    except InputError:
        return False
    return remedy.action != "proxy" or market.find(remedy.argument) is not None


def with_remedies(inputs: Inputs, texts: Sequence[str]) -> Inputs:
    """Adds remedies as `--remedy` takes them, or raises InputError if one cannot be applied."""
    market = inputs.desk().market
    for text in texts:
        if text.startswith(f"{DESCRIBE}:"):
            remedy = parse_remedy(text, market)
            apply_remedies(market, [remedy])
            inputs = _with_description(inputs, remedy)
            market = inputs.desk().market
        # A daily script repeats its remedies against a project that has them already.
        elif text not in map(str, inputs.remedies):
            remedy = parse_remedy(text, market)
            market = apply_remedies(market, [remedy])
            inputs = replace(inputs, remedies=(*inputs.remedies, remedy))
    return inputs


def with_descriptions(inputs: Inputs, texts: Sequence[str]) -> Inputs:
    """Adds what `--series` says: `NAME: unit=bp, class=credit`."""
    for text in texts:
        name, _, traits = (part.strip() for part in text.rpartition(":"))
        try:
            if not (name and traits):
                raise ValueError("write a name, a colon and what it is, such as 'ACME CDS 5Y: unit=bp, class=credit'")
            Traits().amended(traits)
        except ValueError as cure:
            raise InputError(f"--series cannot be '{text}': {cure}.") from None
        remedy = Remedy(DESCRIBE, name, argument=traits)
        columns_of(inputs.desk().market, remedy)
        inputs = _with_description(inputs, remedy)
        inputs.desk()
    return inputs


def _with_description(inputs: Inputs, remedy: Remedy) -> Inputs:
    if remedy in inputs.remedies:  # A daily script repeats it.
        market = inputs.desk().market
        if apply_remedies(market, [remedy]).series == market.series:
            return inputs
    return replace(inputs, remedies=with_latest_word(inputs.remedies, remedy))


def with_latest_word(remedies: Sequence[Remedy], latest: Remedy) -> tuple[Remedy, ...]:
    """What is said of a series replaces what was said before of the same traits."""
    kept = []
    for each in remedies:
        if (each.action, each.series) == (DESCRIBE, latest.series):
            left = Traits().amended(each.argument).without(latest.argument)
            kept += [replace(each, argument=str(left))] if left else []
        else:
            kept.append(each)
    # "auto" need only be kept where it takes back what was said of a curve or a pattern.
    others = any(each.action == DESCRIBE and each.series != latest.series for each in kept)
    return (*kept, latest) if others or Traits().amended(latest.argument) else tuple(kept)


def set_portfolio(inputs: Inputs, portfolio: Imported[Portfolio]) -> Inputs:
    """What was said of the last book's holdings holds in this one, and so do its mapped names."""
    answers = holding_answers(inputs)
    placed = _with_mapped_names(inputs, replace(portfolio, content=with_answers(portfolio.content, answers)))
    # An answer may name a holding by the series that it was mapped to.
    applied = {each.name for each in placed.portfolio.stated.answered}
    waiting = {name: text for name, text in answers.items() if name not in applied} if mapped_names(placed) else {}
    return _with_answers(placed, waiting, answers)


def _with_mapped_names(inputs: Inputs, portfolio: Imported[Portfolio]) -> Inputs:
    """Unless the market now has them."""
    decisions = {key: text for key, text in portfolio.source.decisions.items() if key not in (MAPPED_NAMES, ANSWERS)}
    source = replace(portfolio.source, decisions=decisions)
    placed = replace(inputs, portfolio=portfolio.content, portfolio_source=source, as_read=portfolio)
    if not (remembered := mapped_names(inputs)):
        return placed
    market = inputs.desk().market
    same_file = inputs.portfolio_source and inputs.portfolio_source.path == portfolio.source.path
    return map_names(placed, {old: new for old, new in remembered.items() if same_file or market.find(old) is None})


def holding_answers(inputs: Inputs) -> dict[str, str]:
    """By the name of the holding."""
    source = inputs.portfolio_source
    applied = {each.name: each.text for each in inputs.portfolio.stated.answered}
    return applied | json.loads(source.decisions.get(ANSWERS, "{}") if source else "{}")


def answer_holdings(inputs: Inputs, texts: Sequence[str]) -> Inputs:
    """Adds what `--position` says, as in `KLN: pence`, now and for every later file."""
    if not texts:
        return inputs
    known, names, new = holding_answers(inputs), HoldingNames(inputs.portfolio), dict[str, str]()
    for text in texts:
        # A name may hold a colon, and so may a series.
        splits = [(text[:at].strip(), text[at + 1 :].strip()) for at, char in enumerate(text) if char == ":"]
        spellings = {name.casefold(): name for name in (*known, *new)}
        found = [split for split in splits if split[0].casefold() in spellings or names.places(split[0])]
        try:
            if not splits:
                raise ValueError("write a name, a colon and what it is, such as 'BARC: pence'")
            if not found:
                raise ValueError(f"no holding has the name, ticker, ISIN or CUSIP '{splits[0][0]}'")
            name = spellings.get(found[-1][0].casefold(), found[-1][0])
            new[name] = amended(new.get(name, known.get(name, "")), found[-1][1])
        except ValueError as cure:
            raise InputError(f"--position cannot be '{text}': {cure}.") from None
    if not (new := {name: text for name, text in new.items() if text != known.get(name, "")}):
        return inputs  # A daily script repeats them.
    return _with_answers(inputs, new, {name: text for name, text in (known | new).items() if text}, strict=True)


def _with_answers(inputs: Inputs, new: Mapping[str, str], every: Mapping[str, str], strict: bool = False) -> Inputs:
    book, source, as_read = with_answers(inputs.portfolio, new, strict), inputs.portfolio_source, inputs.as_read
    if as_read:
        content = book if as_read.content is inputs.portfolio else with_answers(as_read.content, new)
        as_read = replace(as_read, content=content)
    if source and (every or ANSWERS in source.decisions):
        source = replace(source, decisions={**source.decisions, ANSWERS: json.dumps(every)})
    return replace(inputs, portfolio=book, portfolio_source=source, as_read=as_read)


def mapped_names(inputs: Inputs) -> dict[str, str]:
    source = inputs.portfolio_source
    return json.loads(source.decisions.get(MAPPED_NAMES, "{}")) if source else {}


def map_names(inputs: Inputs, mapping: Mapping[str, str]) -> Inputs:
    """Points positions at other series, now and whenever the book is read again."""
    book, source, as_read = _mapped(inputs.portfolio, mapping), inputs.portfolio_source, inputs.as_read
    if as_read:
        content = book if as_read.content is inputs.portfolio else _mapped(as_read.content, mapping)
        as_read = replace(as_read, content=content)
    if source and mapping:
        onward = _targets(mapped_names(inputs).values(), mapping)
        earlier = {old: onward.get(new, new) for old, new in mapped_names(inputs).items()}
        source = replace(source, decisions={**source.decisions, MAPPED_NAMES: json.dumps(earlier | dict(mapping))})
    return replace(inputs, portfolio=book, portfolio_source=source, as_read=as_read)


def _mapped(book: Portfolio, mapping: Mapping[str, str]) -> Portfolio:
    columns = [list(COLUMNS).index(column) for column in SERIES_COLUMNS]
    if not (used := _targets((row[column] for row in book.rows for column in columns), mapping)):
        return book
    rows = tuple(
        tuple(used.get(cell, cell) if at in columns else cell for at, cell in enumerate(_guarded(row, used)))
        for row in book.rows
    )
    pairs = listed((f"{old} as {new}" for old, new in used.items()), 6)
    mapped = NAMES_MAPPED(f"Names in the book were mapped to series: {pairs}.")
    return replace(book, rows=rows, findings=(*book.findings, mapped))


def _guarded(row: tuple[str, ...], mapped: Collection[str]) -> tuple[str, ...]:
    """Pointing an option's symbol at its underlying must not make a share of it."""
    cells = dict(zip(COLUMNS, row, strict=False))
    if cells["factor"] not in mapped or not seems_an_option(cells):
        return row
    return (*(cells | {"id": cells["id"] or cells["factor"], "type": UNREAD_OPTION}).values(), *row[len(COLUMNS) :])


def _targets(names: Iterable[str], mapping: Mapping[str, str]) -> dict[str, str]:
    """In any case, except that mapping the preferred share TpC leaves the company TPC alone."""
    keys = {old.casefold(): old for old in mapping}
    found = ((name, name if name in mapping else keys.get(name.casefold())) for name in dict.fromkeys(names))
    return {name: mapping[old] for name, old in found if old is not None and not differ_as_tickers(name, old)}


def refresh(inputs: Inputs, progress: Progress = silent) -> Inputs:
    """Reads the same files again with the same decisions. What was pasted, is built in or has not changed stays.

    So do the days before those that a price file now holds, and what was done to the book by hand.
    """
    count = len(inputs.markets) + 3

    def again(kind: str, old: Imported[Any], index: int) -> Imported[Any]:
        if not old.source.path:
            return old
        file = OpenFile.at(old.source.path)
        if file.source.sha256 == old.source.sha256:
            return old
        new = preview_file(file, kind, old.source.decisions, step(progress, index, count)).result()
        if old.source.left_behind:
            text = f"The project was moved or copied without {new.source.name}, so it read {old.source.path}."
            findings = (*new.content.findings, SOURCE_LEFT_BEHIND(f"{text} To use another file, import it."))
            new = replace(new, content=replace(new.content, findings=findings))
        return replace(new, content=extended(old.content, new.content, new.source.name)) if kind == "market" else new

    try:
        fresh = replace(
            inputs,
            markets=tuple(again("market", market, index) for index, market in enumerate(inputs.markets)),
            ledger=inputs.ledger and again("ledger", inputs.ledger, count - 3),
            risk_table=inputs.risk_table and again("risk table", inputs.risk_table, count - 2),
        )
        fresh.desk()
        if inputs.portfolio_source:
            book = again("portfolio", Imported(inputs.portfolio_source, inputs.portfolio), count - 1)
            fresh = fresh if book.content is inputs.portfolio else _with_next_book(fresh, book)
    except InputError as error:
        raise InputError(f"Nothing was refreshed. {error}", option=error.option) from None
    return fresh


def _with_next_book(inputs: Inputs, book: Imported[Portfolio]) -> Inputs:
    placed, read, source = set_portfolio(inputs, book), inputs.as_read, inputs.portfolio_source
    if read is None or source is None or read.source.sha256 != source.sha256:
        return placed
    return replace(placed, portfolio=with_hand_edits(read.content, inputs.portfolio, placed.portfolio))


def remove_source(inputs: Inputs, index: int) -> Inputs:
    """Takes out one of `sources_of`, with what was read from it."""
    kind, _ = sources_of(inputs)[index]
    if kind == "market":
        return add_imports(inputs, [], dropped=[index])
    if kind == "portfolio":
        return replace(inputs, portfolio=Portfolio(), portfolio_source=None, as_read=None)
    return replace(inputs, ledger=None) if kind == "ledger" else replace(inputs, risk_table=None)
