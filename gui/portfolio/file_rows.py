"""The book's rows beside their file's, with what each needs. Nothing here touches Qt, so it can run on a worker."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from engine.analyses.reconciliation import amount_columns, worst_first
from engine.core.errors import Problem
from engine.core.wording import counted
from engine.documents.document import Cell, Column, Table
from engine.portfolio.answers import in_words
from engine.portfolio.appraisal import Appraisal
from engine.portfolio.holding_names import HELD_OUTRIGHT, MATCHED_BY_CODE, MATCHED_BY_NAME
from engine.portfolio.identity import position_names
from engine.portfolio.proxy_rules import OPTION as PROXY_OPTION
from engine.portfolio.proxying import FOLLOWS_PROXY
from engine.portfolio.reconciliation import CAUSES
from engine.portfolio.stated_evidence import PRICED_IN_PENCE
from gui.widgets.basics import without_flags

STATE_COLUMN = 5
SERIES, PROXY, FUTURE = "series", "proxy", "future"  # Cures that need a dialog.
STATES = {
    PRICED_IN_PENCE.name: "Agrees, allowing for pence or cents",
    MATCHED_BY_CODE.name: "Agrees, on the series with its code",
    MATCHED_BY_NAME.name: "Agrees, on the series with its name",
    FOLLOWS_PROXY.name: "Follows a proxy, from the file's value",
}


class FileRow(NamedTuple):
    place: int | None  # None for a total, and for a row that is ignored.
    tone: str  # "bad" if it is not valued, "caution" if it differs.
    detail: str = ""
    suggested: str = ""  # The answer that would cure it.
    answered: str = ""  # The name under which something was said of it.


@dataclass(frozen=True, eq=False)
class FileRows:
    table: Table
    rows: list[FileRow]
    verdict: str
    open: int  # How many need the user. They come first.


def file_rows(appraisal: Appraisal) -> FileRows | None:
    """None for a book that no file says anything more about."""
    book, own, problems = appraisal.portfolio, appraisal.reconciliation, appraisal.problems
    compared = own is not None and own.independent
    if appraisal.error or not (compared or book.stated.answered or (problems and book.source)):
        return None
    names, numbers = position_names(book), book.row_numbers
    states = {name: STATES[f.code] for f in appraisal.findings if f.code in STATES for name in f.subjects}
    said = {each.row: each for each in book.stated.answered}
    lines: list[tuple[FileRow, tuple[Cell, ...]]] = []

    def add(place: int, tone: str, state: str, amounts: tuple[Cell, ...], detail: str = "", cure: str = "") -> None:
        answer = said.pop(numbers[place], None)
        state = state if tone or not answer else f"{state}. You said: {in_words(answer.text)}"
        row = FileRow(place, tone, detail, cure, answer.name if answer else "")
        lines.append((row, (numbers[place], names[place], *amounts, state)))

    currencies, kinds = book.cells("currency"), book.cells("type")
    for place, (problem, *_) in problems.items():
        stated = book.stated.values.get(numbers[place])
        worth = stated.amount if stated and (stated.currency or currencies[place]) in ("", appraisal.base) else None
        state, cause, cure = _fault(problem)
        add(place, "bad", f"Not valued: {state}", (worth, None, None), cause, cure)
    if own and (short := own.shortfall):
        detail = "the rows that were read do not add up to it; import the file again to see which were left out"
        cells = short.row, short.label, short.stated, short.summed, short.summed - short.stated, "Rows may be missing"
        lines.append((FileRow(None, "caution", f"{detail}."), cells))
    for at in worst_first(own) if own and compared else ():
        assert own is not None
        place, amount, ours = int(own.places[at]), float(own.stated[at]), float(own.computed[at])
        amounts = amount, ours, round(ours - amount, 2) + 0.0
        if difference := own.differences.get(place):
            cure = difference.answer or SERIES * (difference.cause in ("ticker", "series"))
            cure = FUTURE if difference.cause == "nothing" and kinds[place].lower() in HELD_OUTRIGHT else cure
            add(place, "caution", CAUSES[difference.cause], amounts, f"{without_flags(difference.detail)}.", cure)
        else:
            add(place, "", states.get(book.ids[place], "Agrees" + ", by notional" * bool(own.notional[at])), amounts)
    places = {number: place for place, number in enumerate(numbers)} if said else {}
    for number, each in list(said.items()):
        if each.ignored:
            worth = each.amount if each.held_in in ("", appraisal.base) else None
            lines.append((FileRow(None, "", answered=each.name), (number, each.name, worth, None, None, "Ignored")))
        elif number in places:
            add(places[number], "", "Valued", (None, float(appraisal.figures[places[number], 0]), None))
    lines.sort(key=lambda line: (not line[0].tone, not (line[0].tone or line[0].answered)))
    columns = [Column("Row", "integer"), Column("Position", "text"), *amount_columns(appraisal.base)]
    table = Table("Against the file", [*columns, Column("State", "text")], [cells for _, cells in lines])
    verdict = own.verdict(appraisal.base) if own and compared else ""
    if problems:
        rest = f" Of the rest: {verdict[0].lower()}{verdict[1:]}" if verdict else ""
        verdict = f"{counted(len(problems), 'row')} cannot be priced, which stops every run.{rest}"
    rows = [row for row, _ in lines]
    return FileRows(table, rows, verdict or "The file states no values to compare.", sum(bool(r.tone) for r in rows))


def _fault(problem: Problem) -> tuple[str, str, str]:
    """In a few words, in full, and its cure."""
    cause = without_flags(problem.message.partition(f", {problem.column}: ")[2] or problem.message)
    if problem.option == PROXY_OPTION:
        return "no series", f"{cause.partition(';')[0]}.", PROXY
    if problem.column == "type" and "option" in cause:
        return "it seems to be an option", cause.removeprefix("'option' cannot be used; "), ""
    if problem.column == "type" and (word := re.match(r"'.*'(?= cannot be used)", cause)):
        return "unknown type", f"{word[0]} is no type that can be priced. Say what it is.", ""
    return cause.partition(";")[0].rstrip("."), cause, ""
