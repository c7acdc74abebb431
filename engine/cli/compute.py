"""The commands that are made from an `Analysis` or a `Study`."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from engine.analyses.catalogue import TOPICS, all_studies, studies
from engine.analyses.method import Analysis, Study
from engine.cli import console
from engine.cli.flags import Parser, add_settings, suggestion
from engine.cli.inputs import add_input_options, order_of
from engine.cli.output import DONE, add_output_options, add_workers, deliver, delivery_of, job_for
from engine.core.errors import InputError
from engine.documents.blocks import tables_as_data
from engine.documents.document import Document, Fact, Facts, Section, Text
from engine.documents.terminal import as_text
from engine.project.delivery import WITH_EXCEPTIONS, carry_out, record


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
    order = order_of(namespace, analysis.groups)
    with job_for(namespace) as job:
        carried = carry_out(analysis, order, delivery_of(namespace), job)
    if namespace.save:
        run = console.until_unlocked(partial(record, analysis, order, carried, namespace.save))
        console.tell(f"Recorded as run {run.id} in {namespace.save}.")
    return deliver(carried.performed.document, namespace)


def run_study(arguments: Sequence[str]) -> int:
    if not arguments or arguments[0] in ("-h", "--help"):
        console.say(as_text(_catalogue(), console.width()))
        return DONE
    study = _find_study(arguments[0])
    namespace = study_parser(study).parse(arguments[1:])
    with job_for(namespace) as job:
        document = carry_out(study, order_of(namespace, study.groups), delivery_of(namespace), job).performed.document
    return deliver(document, namespace, {"tables": tables_as_data(document)} if namespace.json else {})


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
