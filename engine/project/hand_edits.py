"""Carries the rows and edits that were made by hand over to the next version of a book's file."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from engine.core.findings import Code, Finding
from engine.core.wording import counted, listed
from engine.portfolio.identity import Row, counterparts, meaning, position_names, size_of
from engine.portfolio.table import FIRST_ROW_NUMBER, Portfolio

HAND_EDITS_KEPT = Code("hand-edits-kept", "note", "The book differs from its file by rows or edits made by hand.")
HAND_EDIT_OVERTAKEN = Code(
    "hand-edit-overtaken", "caution", "A file has since changed what was edited by hand, and the file is followed."
)

_FACTOR = Portfolio().columns.index("factor")


@dataclass
class _Tally:
    added: list[str] = field(default_factory=list)
    edited: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    overtaken: list[str] = field(default_factory=list)


def with_hand_edits(read: Portfolio, edited: Portfolio, fresh: Portfolio) -> Portfolio:
    """`fresh` with what turned `read` into `edited`. Where the file has changed the same thing, it prevails."""
    if (read.rows, read.labels) == (edited.rows, edited.labels):
        return fresh
    labels = (*fresh.labels, *(label for label in edited.labels if label not in (*read.labels, *fresh.labels)))
    read, edited, fresh = (_with_labels(book, labels) for book in (read, edited, fresh))
    own, origins, tally = _edited_places(read, edited), counterparts(read, fresh), _Tally()
    rows: list[tuple[int, Row]] = []
    for row, number, name, origin in zip(fresh.rows, fresh.row_numbers, position_names(fresh), origins, strict=True):
        if origin is None:
            rows.append((number, row))
        elif origin in own:
            rows.append((number, _merged(read.rows[origin], edited.rows[own[origin]], row, name, fresh, tally)))
        elif size_of(row) == size_of(read.rows[origin]):
            tally.removed.append(name)
        else:
            rows.append((number, row))
            tally.overtaken.append(f"{name} was removed by hand, and is back with another size")
    names = position_names(edited)
    for origin in sorted(own.keys() - set(origins)):
        if read.rows[origin] != edited.rows[own[origin]]:
            tally.overtaken.append(f"{names[own[origin]]} was edited by hand, and has left the file")
    made = [place for place in sorted(set(range(len(edited.rows))) - set(own.values())) if any(edited.rows[place])]
    arrivals = Portfolio(tuple(row for row, origin in zip(fresh.rows, origins, strict=True) if origin is None))
    booked = counterparts(arrivals, Portfolio(tuple(edited.rows[place] for place in made)))
    number = max(fresh.row_numbers, default=FIRST_ROW_NUMBER - 1)
    for place, twin in zip(made, booked, strict=True):
        if twin is None:
            rows.append((number := number + 1, edited.rows[place]))
            tally.added.append(names[place])
        else:
            tally.overtaken.append(f"{names[place]} was added by hand, and is now in the file")
    return replace(
        fresh,
        rows=tuple(row for _, row in rows),
        row_numbers=tuple(number for number, _ in rows),
        findings=(*fresh.findings, *_findings(tally, fresh.source or "the file")),
    )


def _with_labels(book: Portfolio, labels: tuple[str, ...]) -> Portfolio:
    if book.labels == labels:
        return book
    other = replace(book, labels=labels)
    places = [book.columns.index(column) if column in book.columns else None for column in other.columns]
    return replace(other, rows=tuple(tuple("" if at is None else row[at] for at in places) for row in book.rows))


def _edited_places(read: Portfolio, edited: Portfolio) -> dict[int, int]:
    """Where each row that was read now is. An edit keeps a row's number, but a new row may take a removed one's."""
    by_number = {number: place for place, number in enumerate(read.row_numbers)}
    found = {}
    for place, (number, row) in enumerate(zip(edited.row_numbers, edited.rows, strict=True)):
        if (origin := by_number.get(number)) is not None:
            old = read.rows[origin]
            if (old[0] and old[0] == row[0]) or sum(map(str.__ne__, old, row)) < 2 or _alike(old, row):
                found[origin] = place
    return found


def _alike(old: Row, new: Row) -> bool:
    return old[_FACTOR] == new[_FACTOR] or size_of(old) == size_of(new)


def _merged(read: Row, edited: Row, fresh: Row, name: str, book: Portfolio, tally: _Tally) -> Row:
    if read == edited:
        return fresh
    cells = list(fresh)
    for place, (old, own, new) in enumerate(zip(read, edited, fresh, strict=True)):
        if own != old and meaning(new) == meaning(old):
            cells[place] = own
        elif own != old and meaning(new) != meaning(own):
            tally.overtaken.append(f"the {book.columns[place]} of {name} is {new or 'blank'}, not {own or 'blank'}")
    tally.edited += [name] * (tuple(cells) != fresh)
    return tuple(cells)


def _findings(tally: _Tally, file: str) -> Iterator[Finding]:
    kinds = {"added": tally.added, "edited": tally.edited, "removed": tally.removed}
    if kept := [f"{counted(len(names), 'row')} {how} ({listed(names)})" for how, names in kinds.items() if names]:
        yield HAND_EDITS_KEPT(f"Kept as made by hand, over {file}: {listed(kept)}. Importing it afresh drops them.")
    if tally.overtaken:
        more = f"; and {len(tally.overtaken) - 8:,} more" * (len(tally.overtaken) > 8)
        yield HAND_EDIT_OVERTAKEN(f"{file} has overtaken edits made by hand: {'; '.join(tally.overtaken[:8])}{more}.")
