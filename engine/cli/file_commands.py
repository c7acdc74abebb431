"""The commands that work on one file: `inspect`, `template` and `export`."""

from collections.abc import Sequence
from functools import partial

from engine.cli import console
from engine.cli.files import date_decisions, source_paths
from engine.cli.flags import Parser, add_settings, given_options
from engine.cli.inputs import add_date_order, add_input_options, check_needs, gather
from engine.cli.output import DONE, add_output_options, check_not_a_source, check_targets, deliver, job_for
from engine.core.writing import check_target
from engine.files.book.writing import write_book
from engine.files.decisions import Reading
from engine.portfolio.table import Portfolio
from engine.risk.desk import Desk


def inspect(parser: Parser, arguments: Sequence[str]) -> int:
    from engine.project.inspection import inspection

    parser.add_argument("file", metavar="FILE", help="Market history, positions, or daily P&L and VaR.")
    add_date_order(parser)
    add_settings(parser, [Reading], expert=False)
    add_output_options(parser)
    add_settings(parser, [Reading], expert=True)
    namespace = parser.parse(arguments)
    decisions = {**given_options(namespace, [Reading]), **date_decisions(namespace)}
    check_targets(namespace, [namespace.file])
    with job_for(namespace) as job:
        document = inspection(namespace.file, decisions, job)
    return deliver(document, Desk(), namespace)


def template(parser: Parser, arguments: Sequence[str]) -> int:
    parser.add_argument("target", metavar="FILE", help="The file to write.")
    target = parser.parse(arguments).target
    check_target(target)
    console.until_unlocked(partial(write_book, Portfolio(), target))
    return DONE


def export(parser: Parser, arguments: Sequence[str]) -> int:
    parser.add_argument("target", metavar="FILE", help="The file to write.")
    add_input_options(parser)
    namespace = parser.parse(arguments)
    check_not_a_source(namespace.target, source_paths(namespace))
    with job_for(namespace) as job:
        inputs = gather(namespace, {}, job.progress).project.inputs
    check_needs(inputs, ["portfolio"])
    console.until_unlocked(partial(write_book, inputs.portfolio, namespace.target, inputs.desk().market.names))
    return DONE
