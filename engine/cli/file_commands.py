"""The commands that work on one file: `inspect`, `template` and `export`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from engine.cli import console
from engine.cli.flags import Parser, add_settings
from engine.cli.inputs import add_date_order, add_input_options, order_of
from engine.cli.output import (
    DONE,
    acknowledged,
    add_output_options,
    deliver,
    delivery_of,
    job_for,
)
from engine.core.errors import InputError
from engine.core.writing import check_target
from engine.files.book.writing import is_blank_template, write_book
from engine.files.decisions import Reading
from engine.portfolio.standing_alone import standing_alone
from engine.portfolio.table import Portfolio
from engine.project.ordering import check_needs, gather, typed_options
from engine.project.protection import check_not_a_source


def inspect(parser: Parser, arguments: Sequence[str]) -> int:
    from engine.project.inspection import inspection

    parser.add_argument("file", metavar="FILE", help="Market history, positions, or daily P&L and VaR.")
    add_date_order(parser)
    add_settings(parser, [Reading], expert=False)
    add_output_options(parser)
    add_settings(parser, [Reading], expert=True)
    namespace = parser.parse(arguments)
    dates = {"reading.date_order": namespace.date_order} if namespace.date_order else {}
    decisions = {**typed_options([Reading], vars(namespace)), **dates}
    delivery_of(namespace).check([namespace.file])
    with job_for(namespace) as job:
        document = inspection(namespace.file, decisions, job)
    return deliver(acknowledged(document, namespace), namespace)


def template(parser: Parser, arguments: Sequence[str]) -> int:
    parser.add_argument("target", metavar="FILE", help="The file to write.")
    target = parser.parse(arguments).target
    check_target(target)
    if Path(target).exists() and not is_blank_template(target):
        raise InputError(f"{target} exists, and a blank template would replace what it holds. Choose another name.")
    console.until_unlocked(partial(write_book, Portfolio(), target))
    return DONE


def export(parser: Parser, arguments: Sequence[str]) -> int:
    parser.add_argument("target", metavar="FILE", help="The file to write.")
    add_input_options(parser)
    namespace = parser.parse(arguments)
    order = order_of(namespace)
    check_not_a_source(namespace.target, [*order.paths, *filter(None, [order.project])])
    with job_for(namespace) as job:
        inputs = gather(order, job.progress).project.inputs
    check_needs(inputs, ["portfolio"])
    market = inputs.desk().market
    book = standing_alone(inputs.portfolio, market)
    console.until_unlocked(partial(write_book, book, namespace.target, market.names))
    return DONE
