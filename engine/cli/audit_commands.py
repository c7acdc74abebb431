"""The commands that work on a project's recorded runs: `runs`, `verify`, `compare` and `pack`."""

import argparse
from collections.abc import Sequence
from datetime import date
from functools import partial

from engine.cli import console
from engine.cli.flags import Parser
from engine.cli.output import (
    NOT_VERIFIED,
    acknowledged,
    add_output_options,
    add_workers,
    deliver,
    delivery_of,
    job_for,
    tell_notes,
)
from engine.core.errors import InputError
from engine.core.settings import parse_date
from engine.documents.export import write_pack
from engine.project import verification
from engine.project.audit.pack import audit_pack
from engine.project.comparison import comparison, runs_to_compare
from engine.project.listing import runs_document
from engine.project.storage import load_project
from engine.project.verification_report import verification_document


def runs(parser: Parser, arguments: Sequence[str]) -> int:
    _add_project(parser)
    add_output_options(parser)
    namespace = _parsed(parser, arguments)
    return deliver(runs_document(load_project(namespace.project)), namespace)


def verify(parser: Parser, arguments: Sequence[str]) -> int:
    _add_project(parser)
    parser.add_argument(
        "--day", action="append", type=day_argument, metavar="DATE", help="Recompute only this closed day. Repeatable."
    )
    add_workers(add_output_options(parser))
    namespace = _parsed(parser, arguments)
    with job_for(namespace) as job:
        found = verification.verify(verification.subject_in(namespace.project), job, namespace.day)
    status = deliver(acknowledged(verification_document(found), namespace), namespace)
    return _status(status, found.verified, namespace.project)


def compare(parser: Parser, arguments: Sequence[str]) -> int:
    _add_project(parser)
    parser.add_argument(
        "earlier", nargs="?", metavar="RUN", help="The earlier run or closed day. Default: the last but one."
    )
    parser.add_argument("later", nargs="?", metavar="RUN", help="The later one. Default: the latest of its kind.")
    add_workers(add_output_options(parser))
    namespace = _parsed(parser, arguments)
    earlier, later = runs_to_compare(load_project(namespace.project), namespace.earlier, namespace.later)
    with job_for(namespace) as job:
        document = comparison(earlier, later, job)
    return deliver(acknowledged(document, namespace), namespace)


def pack(parser: Parser, arguments: Sequence[str]) -> int:
    _add_project(parser)
    parser.add_argument(
        "--run", action="append", metavar="RUN", help="A run to include. Repeatable. Default: the latest of each kind."
    )
    add_workers(add_output_options(parser))
    namespace = _parsed(parser, arguments)
    reports, namespace.report = namespace.report, []
    if not reports:
        raise InputError("Say where the pack goes: --report pack.pdf, --report pack.xlsx, or both.")
    with job_for(namespace) as job:
        parts = audit_pack(verification.subject_in(namespace.project), namespace.run or (), job)
    for path in reports:
        with job_for(namespace) as job:
            notes = console.until_unlocked(partial(write_pack, parts, path, job.progress))
        tell_notes(notes)
    cover = parts[0]
    status = deliver(acknowledged(cover, namespace), namespace)
    return _status(status, cover.figures["verified"], namespace.project)


def day_argument(text: str) -> date:
    try:
        return parse_date(text)
    except ValueError as cure:
        raise InputError(f"--day cannot be '{text}': {cure}.") from None


def _add_project(parser: Parser) -> None:
    parser.add_argument("project", metavar="PROJECT", help="A .fractile file.")


def _parsed(parser: Parser, arguments: Sequence[str]) -> argparse.Namespace:
    namespace = parser.parse(arguments)
    delivery_of(namespace).check()
    return namespace


def _status(status: int, verified: bool, path: str) -> int:
    if not verified:
        console.tell(f"{path} did not verify.")
    return status if verified else NOT_VERIFIED
