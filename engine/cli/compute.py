"""The commands that are made from an `Analysis` or a `Study`."""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from engine.analyses.catalogue import TOPICS, studies
from engine.analyses.method import Analysis, Study
from engine.cli import console
from engine.cli.files import source_paths
from engine.cli.flags import Parser, add_settings, given_options, suggestion
from engine.cli.inputs import add_input_options, check_needs, gather
from engine.cli.output import DONE, add_output_options, add_workers, check_targets, deliver, job_for
from engine.core.errors import InputError
from engine.documents.blocks import tables_as_data
from engine.documents.document import Document, Fact, Facts, Section, Text
from engine.documents.terminal import as_text
from engine.project.filing import check_destination, file_run
from engine.risk.desk import Desk

WITH_EXCEPTIONS = ("backtest", "validate")


def analysis_parser(analysis: Analysis[Any, Any]) -> Parser:
    parser = Parser(analysis.name, analysis.summary)
    if "ledger" in analysis.needs:
        parser.add_argument("ledger", nargs="?", metavar="FILE", help="Another system's daily P&L and VaR.")
    add_input_options(parser)
    add_settings(parser, analysis.groups, expert=False)
    output = add_output_options(parser)
    output.add_argument("--save", metavar="FILE", help="Record the run and its inputs in a .fractile project.")
    if analysis.name in WITH_EXCEPTIONS:
        output.add_argument("--daily", metavar="FILE", help="Write each day's P&L and forecast as CSV.")
        output.add_argument(
            "--comment", action="append", metavar="DATE=TEXT", help="Explain a day's exception. Repeatable."
        )
    add_workers(output)
    add_settings(parser, analysis.groups, expert=True)
    return parser


def study_parser(study: Study) -> Parser:
    parser = Parser(f"study {study.name}", study.summary)
    add_input_options(parser, ledger_flag=True)
    add_settings(parser, study.groups, expert=False)
    add_workers(add_output_options(parser))
    add_settings(parser, study.groups, expert=True)
    return parser


def run_analysis(analysis: Analysis[Any, Any], arguments: Sequence[str]) -> int:
    namespace = analysis_parser(analysis).parse(arguments)
    return deliver(*computed(analysis, namespace), namespace)


def computed(analysis: Analysis[Any, Any], namespace: argparse.Namespace) -> tuple[Document, Desk]:
    """Runs the analysis, and records it if asked to."""
    options = given_options(namespace, analysis.groups)
    check_targets(namespace, source_paths(namespace))
    if namespace.save:
        check_destination(namespace.save)
    with job_for(namespace) as job:
        gathered = gather(namespace, options, job.progress)
        project = gathered.project
        check_needs(project.inputs, analysis.needs)
        desk = project.inputs.desk(project.comments, job.cache)
        request = analysis.request(project.options)
        document = analysis.describe(desk, request, analysis.run(desk, request, job))
    if namespace.save:
        save = partial(file_run, project, analysis, request, document, namespace.save, _refreshes_itself(namespace))
        console.tell(f"Recorded as run {console.until_unlocked(save).id} in {namespace.save}.")
    return _warned(document, gathered.warnings), desk


def run_study(arguments: Sequence[str]) -> int:
    if not arguments or arguments[0] in ("-h", "--help"):
        console.say(as_text(_catalogue(), console.width()))
        return DONE
    study = _find_study(arguments[0])
    namespace = study_parser(study).parse(arguments[1:])
    options = given_options(namespace, study.groups)
    check_targets(namespace, source_paths(namespace))
    with job_for(namespace) as job:
        gathered = gather(namespace, options, job.progress)
        project = gathered.project
        check_needs(project.inputs, study.needs)
        desk = project.inputs.desk(project.comments, job.cache)
        document = study.document(desk, project.options, job)
    extra = {"tables": tables_as_data(document)} if namespace.json else {}
    return deliver(_warned(document, gathered.warnings), desk, namespace, extra)


def all_studies() -> Iterator[Study]:
    """Imports one topic at a time, so finding a study seldom imports them all."""
    for topic in TOPICS:
        yield from studies(topic)


def _find_study(name: str) -> Study:
    for study in all_studies():
        if study.name == name:
            return study
    hint = suggestion(name, [study.name for study in all_studies()])
    raise InputError(f"There is no study '{name}'.{hint} `fractile study` lists them.")


def _catalogue() -> Document:
    usage = Text("Run one with `fractile study NAME`. `fractile study NAME --help` lists its settings.")
    topics = [Facts(t.capitalize(), [Fact(study.name, study.summary) for study in studies(t)]) for t in TOPICS]
    return Document("Studies", [Section("", [usage, *topics])])


def _warned(document: Document, warnings: Sequence[str]) -> Document:
    return replace(document, warnings=(*warnings, *document.warnings))


def _refreshes_itself(namespace: argparse.Namespace) -> bool:
    same = namespace.refresh and Path(namespace.project).resolve() == Path(namespace.save).resolve()
    return same and not source_paths(namespace)
