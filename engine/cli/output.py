"""The flags that say where a result goes, and its printing."""

import argparse
import contextlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from engine.cli import console
from engine.cli.flags import Parser
from engine.core.findings import Finding, parse_acceptance, settled
from engine.core.job import Job, all_cores
from engine.core.wording import counted
from engine.documents.document import Document
from engine.documents.findings import cure_words
from engine.documents.terminal import as_text
from engine.project.delivery import Delivery, as_json, parse_workers, write_files

DONE, NOT_VERIFIED, BREACHED, DOUBTFUL = 0, 1, 3, 4
MOST_CAUTIONS = 10


def add_output_options(parser: Parser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("findings")
    group.add_argument("--strict", action="store_true", help="Exit with status 4 if a serious finding stands.")
    group.add_argument(
        "--accept",
        action="append",
        default=[],
        metavar="CODE[:SUBJECT]=REASON",
        help="Acknowledge a finding, so that it no longer stops a strict run. Repeatable.",
    )
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="Print one JSON object instead of tables.")
    group.add_argument(
        "--report", action="append", default=[], metavar="FILE", help="Write a report, .xlsx or .pdf. Repeatable."
    )
    group.add_argument(
        "--export",
        action="append",
        default=[],
        metavar="TITLE=FILE",
        help="Write the table (.csv) or chart (.svg, .png) whose title starts so. Repeatable.",
    )
    return group


def add_workers(group: argparse._ActionsContainer) -> None:
    group.add_argument(
        "--workers", type=parse_workers, metavar="N", help="Cores to use. Default: all. No result changes."
    )


@contextlib.contextmanager
def job_for(namespace: argparse.Namespace) -> Iterator[Job]:
    with console.progress_line() as progress:
        yield Job(progress, getattr(namespace, "workers", None) or all_cores())


def delivery_of(namespace: argparse.Namespace) -> Delivery:
    typed = vars(namespace)
    return Delivery(**{name: typed[name] for name in Delivery.__dataclass_fields__ if name in typed})


def acknowledged(document: Document, namespace: argparse.Namespace) -> Document:
    """For a command that runs no analysis, and so has no project to keep `--accept` in."""
    names = [name for finding in document.findings for name in finding.subjects]
    accepted = [parse_acceptance(text, names) for text in namespace.accept]
    return replace(document, findings=settled(document.findings, accepted))


def deliver(document: Document, namespace: argparse.Namespace, extra: Mapping[str, Any] = {}) -> int:
    """Writes the files, then prints. Returns the exit status."""
    _tell_findings(document.findings)
    with job_for(namespace) as job:
        notes = write_files(document, delivery_of(namespace), job, console.until_unlocked)
    tell_notes(notes)
    if namespace.json:
        figures = as_json(replace(document, figures={**extra, **document.figures}))
        console.say(json.dumps(figures, indent=2, allow_nan=False) + "\n")
    else:
        console.say(as_text(document, console.width()))
    # A breach by a figure that may be wrong is the lesser news.
    if namespace.strict and (standing := sum(finding.stands for finding in document.findings)):
        console.tell(f"{counted(standing, 'serious finding')} to cure, or to accept with --accept CODE=REASON.")
        return DOUBTFUL
    return BREACHED if document.figures.get("breached") else DONE


def tell_notes(notes: Sequence[str]) -> None:
    for note in notes:
        console.tell(f"Note: {note}")


def _tell_findings(findings: Sequence[Finding]) -> None:
    """Standard error reaches the user even where the result goes to a file."""
    cautions = [finding for finding in findings if finding.severity == "caution" and not finding.accepted]
    for finding in [*(finding for finding in findings if finding.stands), *cautions[:MOST_CAUTIONS]]:
        cure = f" To cure it: {cure_words(finding.remedies[0])}" if finding.remedies else ""
        console.tell(f"Warning: {finding.message} [{finding.severity}: {finding.code}]{cure}")
    if rest := cautions[MOST_CAUTIONS:]:
        console.tell(f"Warning: --json and --report list {counted(len(rest), 'more caution')}.")
