"""The options that say where a result goes, and its delivery there."""

import argparse
import contextlib
import json
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from engine.cli import console
from engine.cli.flags import Parser
from engine.core.codec import plain
from engine.core.errors import InputError
from engine.core.job import Job, all_cores
from engine.core.writing import check_target
from engine.documents import export
from engine.documents.blocks import all_leaves, as_table
from engine.documents.document import Chart, Document, Facts, HeatMap, Table, Text
from engine.documents.terminal import as_text
from engine.risk.desk import Desk

DONE, NOT_VERIFIED, BREACHED = 0, 1, 3
MOST_WORKERS = 256


def add_output_options(parser: Parser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="Print one JSON object instead of tables.")
    group.add_argument(
        "--report", action="append", default=[], metavar="FILE", help="Write a report, .xlsx or .pdf. Repeatable."
    )
    group.add_argument(
        "--export",
        action="append",
        default=[],
        type=_export,
        metavar="TITLE=FILE",
        help="Write the table (.csv) or chart (.svg, .png) whose title starts so. Repeatable.",
    )
    return group


def add_workers(group: argparse._ActionsContainer) -> None:
    group.add_argument("--workers", type=_workers, metavar="N", help="Cores to use. Default: all. No result changes.")


@contextlib.contextmanager
def job_for(namespace: argparse.Namespace) -> Iterator[Job]:
    with console.progress_line() as progress:
        yield Job(progress, getattr(namespace, "workers", None) or all_cores())


def check_targets(namespace: argparse.Namespace, sources: Sequence[str] = ()) -> None:
    """Before the run, which may be long."""
    for path in namespace.report:
        export.checked_suffix(path, export.REPORT_SUFFIXES)
    for _, path in namespace.export:
        export.checked_suffix(path, (".csv", *export.IMAGE_SUFFIXES))
    daily = [namespace.daily] if getattr(namespace, "daily", None) else []
    for path in daily:
        export.checked_suffix(path, (".csv",))
    for path in [*namespace.report, *(path for _, path in namespace.export), *daily]:
        check_not_a_source(path, sources)


def check_not_a_source(path: str, sources: Sequence[str]) -> None:
    check_target(path)
    if Path(path).resolve() in {Path(source).resolve() for source in sources}:
        raise InputError(f"{path} is one of the inputs, and would be overwritten. Choose another name.")


def deliver(document: Document, desk: Desk, namespace: argparse.Namespace, extra: Mapping[str, Any] = {}) -> int:
    """Writes the files, then prints. Returns the exit status."""
    for warning in document.warnings:
        console.tell(f"Warning: {warning}")
    write_files(document, desk, namespace)
    if namespace.json:
        console.say(json.dumps(as_json(document, extra), indent=2, allow_nan=False) + "\n")
    else:
        console.say(as_text(document, console.width()))
    return BREACHED if document.figures.get("breached") else DONE


def as_json(document: Document, extra: Mapping[str, Any] = {}) -> dict[str, Any]:
    return plain({**extra, **document.figures, "warnings": document.warnings})


def write_files(document: Document, desk: Desk, namespace: argparse.Namespace) -> None:
    for path in namespace.report:
        write_documents([(document, desk)], path)
    daily = [("daily", namespace.daily)] if getattr(namespace, "daily", None) else []
    for title, path in [*daily, *namespace.export]:
        console.until_unlocked(partial(_write_block, document, title, path))


def write_documents(parts: Sequence[tuple[Document, Desk]], path: str) -> None:
    def write() -> Sequence[str]:
        with console.progress_line() as progress:
            return export.write_pack(parts, path, progress)

    for note in console.until_unlocked(write):
        console.tell(f"Note: {note}")


def _write_block(document: Document, title: str, path: str) -> None:
    blocks = [block for block in all_leaves(document) if not isinstance(block, Text)]
    if Path(path).suffix.lower() == ".csv":
        tables = [as_table(block) for block in blocks if isinstance(block, Table | Facts | HeatMap)]
        export.write_csv(_named(tables, title, "table"), path)
    else:
        export.write_image(_named([b for b in blocks if isinstance(b, Chart | HeatMap)], title, "chart"), path)


def _named(blocks: Sequence[Any], title: str, kind: str) -> Any:
    wanted = title.casefold()
    found = (
        [block for block in blocks if getattr(block, "key", None) == title]
        or [block for block in blocks if block.title.casefold() == wanted]
        or [block for block in blocks if block.title.casefold().startswith(wanted)]
    )
    if title.isdecimal() and 0 < int(title) <= len(blocks):
        found = [blocks[int(title) - 1]]
    if len(found) != 1:
        choices = (
            "".join(f"\n  {number}  {block.title}" for number, block in enumerate(blocks, 1)) or " there are none."
        )
        fault = f"Several {kind}s are" if found else f"No {kind} is"
        raise InputError(f"{fault} called '{title}'. Give the title or the number of one:{choices}")
    return found[0]


def _export(text: str) -> tuple[str, str]:
    title, _, path = text.rpartition("=")
    if not title.strip() or not path:
        raise argparse.ArgumentTypeError("write it as TITLE=FILE, such as Contributions=contributions.csv")
    return title.strip(), path


def _workers(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= MOST_WORKERS:
        raise argparse.ArgumentTypeError(f"give a whole number from 1 to {MOST_WORKERS}, not '{text}'")
    return int(text)
