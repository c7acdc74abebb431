"""Two recorded runs side by side: the answer to "why did it move since yesterday?"."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from engine.analyses.basis import in_currency
from engine.analyses.columns import money_axis
from engine.core.errors import InputError
from engine.core.job import Job
from engine.core.settings import parse_date
from engine.core.wording import counted, money
from engine.documents.document import Axis, Block, Cell, Chart, Column, Curve, Document, Section, Table, Text
from engine.project.changes import Change, figure_changes, market_changes, position_changes, setting_changes
from engine.project.listing import kind_of, runs_table
from engine.project.movement import CAUSES, SPLIT_INCOMPLETE, Movement, Split, movement
from engine.project.project import Project, RecordedRun
from engine.project.record.reopening import as_run
from engine.project.runs import find_run
from engine.risk.desk import Desk
from engine.risk.limits.terms import TAIL_MEASURES

METHOD = (
    "Each part is the change that its cause makes, averaged over the orders in which the causes could have changed, so "
    "the parts add up to the whole. The valuation date, with whatever expires by it, counts as market data. "
    "Exclusions and net assets count as positions."
)


def runs_to_compare(project: Project, earlier: str | None, later: str | None) -> tuple[RecordedRun, RecordedRun]:
    """Each is a run's number or a date. Left unsaid, they are the latest two closed days, or else runs of a kind."""
    days = [str(day.date) for day in project.record.days]
    if earlier is None and len(days) > 1:
        earlier, later = days[-2:]
    if earlier is not None and "-" in earlier + (later or ""):
        later = later or (days[-1] if days else None)
        if later is None:
            raise InputError("Name both days to compare.")
        return _run_or_day(project, earlier), _run_or_day(project, later)
    if earlier is not None:
        first = find_run(project, earlier)
        alike = [run for run in project.runs if run.analysis == first.analysis]
        return first, alike[-1] if later is None else find_run(project, later)
    for kind in ("var", *(run.analysis for run in reversed(project.runs))):
        if len(alike := [run for run in project.runs if run.analysis == kind]) > 1:
            return alike[-2], alike[-1]
    raise InputError("The project does not have two runs of one kind to compare. Record another first.")


def _run_or_day(project: Project, text: str) -> RecordedRun:
    if "-" not in text:
        return find_run(project, text)
    try:
        return as_run(project.record, project.record.on(parse_date(text)))
    except ValueError as cure:
        raise InputError(f"'{text}' is not a day to compare: {cure}.") from None


def comparison(earlier: RecordedRun, later: RecordedRun, job: Job) -> Document:
    if earlier.analysis != later.analysis:
        kinds = f"{earlier.title} ({kind_of(earlier)}) and {later.title.lower()} ({kind_of(later)})"
        raise InputError(f"{kinds} are of different kinds. Choose two of the same kind.")
    desks = earlier.inputs.desk(cache=job.cache), later.inputs.desk(cache=job.cache)
    changes = {
        "positions": position_changes(desks[0].portfolio, desks[1].portfolio),
        "market_data": market_changes(desks[0].market, desks[1].market),
        "settings": setting_changes(earlier, later),
        "files": _file_changes(*desks),
    }
    days = earlier.is_day and later.is_day
    if days:
        changes["settings"] = [change for change in changes["settings"] if change[1:] != (earlier.id, later.id)]
    moved = figure_changes(earlier, later)
    summary: list[Block] = [Text(f"{counted(len(moved), 'figure')} moved.", "headline")]
    split = Movement([], None, [])
    if earlier.analysis == "var":
        try:
            split = movement(earlier, later, job)
            summary = _movement_blocks(split)
        except InputError as error:
            split = Movement([], None, [SPLIT_INCOMPLETE(str(error))])
    titles = earlier.title, later.title
    sections = [
        Section(
            "Summary",
            [*summary, *(_by_book(earlier, later) if days else [runs_table([earlier, later], "Runs compared")])],
        ),
        Section("What changed", _change_tables(changes, titles)),
        *([Section("Figures that moved", [_figures_table(moved, titles)])] if moved and not days else []),
    ]
    figures = {
        "runs": [earlier.id, later.id],
        "results": [_split_figures(each) for each in split.splits],
        "changes": {k: [dict(zip(("name", "before", "after"), c, strict=True)) for c in v] for k, v in changes.items()},
    }
    return Document(f"From {earlier.title.lower()} to {later.title.lower()}", sections, split.findings, figures=figures)


def _movement_blocks(moved: Movement) -> list[Block]:
    first, base = moved.splits[0], moved.base
    change = first.after - first.before
    if not any(first.parts):
        return [Text(f"VaR is unchanged at {money(first.after, base)}.", "headline")]
    verb = "rose" if change > 0 else "fell"
    causes = [
        f"{cause} {'added' if part > 0 else 'took off'} {money(abs(part), base)}"
        for part, cause in sorted(zip(first.parts, CAUSES, strict=True), key=lambda pair: -abs(pair[0]))
        if part
    ]
    amounts = ("Before", *(cause.capitalize() for cause in CAUSES), "After", "Change")
    columns = [Column("Figure", "text"), Column("Model", "text"), *(Column(title, "money") for title in amounts)]
    rows: list[Sequence[Cell]] = [
        (TAIL_MEASURES[s.measure], s.subject, s.before, *s.parts, s.after, s.after - s.before) for s in moved.splits
    ]
    bars = Curve("Change in VaR", np.array([*amounts[1:4], "All together"]), np.array([*first.parts, change]), "bars")
    span = f"from {money(first.before, base)} to {money(first.after, base)}"
    return [
        Text(f"VaR {verb} by {money(abs(change), base)}, {span}.", "headline"),
        Text(f"For {first.subject}: {'; '.join(causes)}."),
        Table(in_currency("Why it moved", base), columns, rows, METHOD, "movement"),
        Chart("What moved VaR", Axis("Cause", "text"), money_axis("Change in VaR", base), [bars]),
    ]


def _by_book(earlier: RecordedRun, later: RecordedRun) -> list[Table]:
    """Of two closed days."""
    old, new = ({book["name"]: book["var"] for book in run.figures["books"]} for run in (earlier, later))
    rows = [(path, old.get(path), new.get(path), new.get(path, 0.0) - old.get(path, 0.0)) for path in new | old]
    columns = [Column("Book", "text"), *(Column(title, "money") for title in (earlier.id, later.id, "Change"))]
    note = "Each book's VaR alone, so the changes need not add up to the total's."
    same = earlier.figures["base"] == later.figures["base"]
    return [Table("VaR by book", columns, rows, note, "books")] if rows and same else []


def _file_changes(before: Desk, after: Desk) -> list[Change]:
    def named(desk: Desk, role: str) -> str:
        return ", ".join(f"{s.name} (SHA-256 {s.sha256[:12]}…)" for s in desk.sources if s.role == role) or "none"

    roles = dict.fromkeys(source.role for source in (*before.sources, *after.sources))
    return [(r.capitalize(), named(before, r), named(after, r)) for r in roles if named(before, r) != named(after, r)]


def _change_tables(changes: dict[str, list[Change]], titles: Sequence[str]) -> list[Block]:
    blocks: list[Block] = []
    for kind, rows in changes.items():
        name = kind.replace("_", " ")
        table = Table(name.capitalize(), [Column(title, "text") for title in ("What", *titles)], rows)
        blocks.append(table if rows else Text(f"No change in the {name}."))
    return blocks


def _figures_table(moved: Sequence[tuple[str, float, float]], titles: Sequence[str]) -> Table:
    columns = [Column("Figure", "text"), *(Column(title) for title in (*titles, "Change"))]
    rows = [(name, old, new, new - old) for name, old, new in sorted(moved, key=lambda row: row[0].count("·"))]
    return Table("Figures that moved", columns, rows)


def _split_figures(split: Split) -> dict[str, Any]:
    figures = asdict(split)
    parts = zip(("positions", "market_data", "settings"), figures.pop("parts"), strict=True)
    return {**figures, **dict(parts)}
