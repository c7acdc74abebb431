"""The commands of the daily record: `close` and `history`."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from engine.cli import console
from engine.cli.audit_commands import day_argument
from engine.cli.flags import Parser, add_settings
from engine.cli.inputs import add_date_order, add_mending
from engine.cli.output import acknowledged, add_output_options, add_workers, deliver, delivery_of, job_for
from engine.core.errors import InputError
from engine.core.shipped import resource_path
from engine.project.demo import RECORD
from engine.project.filing import Opened
from engine.project.ordering import typed_options
from engine.project.record.day_report import close_document, daily_report
from engine.project.record.history import GROUPS, Span, history_document
from engine.project.record.ordering import RecordOrder, ordered_close, remarked
from engine.project.record.set_up import set_up_groups


def close(parser: Parser, arguments: Sequence[str]) -> int:
    parser.add_argument("project", metavar="PROJECT", help="A .fractile file.")
    group = parser.add_argument_group("closing")
    group.add_argument("--preview", action="store_true", help="Show what would be closed, and change nothing.")
    group.add_argument("--catch-up", action="store_true", help="Also close missed days, on the last closed positions.")
    group.add_argument("--holdings", metavar="FILE", help="Rebuild days from positions with a date column.")
    group.add_argument("--amend", metavar="REASON", help="Replace a closed day, and keep what it replaced.")
    group.add_argument(
        "--set-up", metavar="REASON", help="Make the project's settings, and those given here, the official ones."
    )
    group.add_argument("--market", action="append", metavar="FILE", help="The prices, if their file has a new name.")
    group.add_argument("--portfolio", metavar="FILE", help="The positions, if their file has a new name.")
    _add_remarks(parser, "[DATE=]TEXT")
    add_workers(add_output_options(parser))
    add_mending(parser)
    for expert in (False, True):
        add_settings(parser, set_up_groups(), expert)
    namespace = parser.parse(arguments)
    order = replace(_order(namespace), options=typed_options(set_up_groups(), vars(namespace)))
    opened = _opened(namespace, order)
    with job_for(namespace) as job:
        prepared = ordered_close(opened.project, order, job)
    # Described first, so that no fault in the words can leave a day closed and the user told otherwise.
    document = close_document(prepared, namespace.preview)
    if not (prepared.standing or namespace.preview):
        console.until_unlocked(partial(opened.save, prepared.closed()))
    for alert in document.figures.get("announcements", ()):
        console.tell(alert)
    namespace.strict = True
    return deliver(document, namespace)


def history(parser: Parser, arguments: Sequence[str]) -> int:
    parser.add_argument("project", nargs="?", metavar="PROJECT", help="A .fractile file.")
    parser.add_argument("--demo", action="store_true", help="The demo's record, in place of a project's.")
    parser.add_argument("--day", type=day_argument, metavar="DATE", help="The daily report of one closed day.")
    add_settings(parser, GROUPS, expert=False)
    _add_remarks(parser, "DATE=TEXT").add_argument("--amend", metavar="REASON", help="Replace actual figures.")
    add_workers(add_output_options(parser))
    add_settings(parser, GROUPS, expert=True)
    namespace = parser.parse(arguments)
    order, options = _order(namespace), typed_options(GROUPS, vars(namespace))
    if bool(namespace.project) == namespace.demo:
        raise InputError("Name the project whose record to show, or else use --demo.")
    if namespace.demo:
        if order.actual or order.comment or order.sign_off:
            raise InputError("Nothing can be added to the demo's record. Name a project of your own.")
        namespace.project = resource_path("demo", RECORD)
    if namespace.day and (others := [key for key in options if key.startswith(f"{Span.scope}.")]):
        raise InputError(f"--day reports one day of the whole desk, so it takes no --{others[0].partition('.')[2]}.")
    opened = _opened(namespace, order)
    project, findings = remarked(opened.project, order)
    with job_for(namespace) as job:
        record = project.record
        document = (
            daily_report(record, record.on(namespace.day)) if namespace.day else history_document(record, options, job)
        )
    document = acknowledged(replace(document, findings=(*findings, *document.findings)), namespace)
    if project is not opened.project:
        console.until_unlocked(partial(opened.save, project))
    return deliver(document, namespace)


def _add_remarks(parser: Parser, comment: str) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("adding to closed days")
    group.add_argument("--actual", metavar="FILE", help="Actual P&L, net assets or both, by date.")
    group.add_argument("--comment", action="append", metavar=comment, help="Explain a day. Repeatable.")
    group.add_argument(
        "--sign-off", action="append", metavar="DATE=NAME", help="Sign off a day's exception and breaches. Repeatable."
    )
    group.add_argument("--by", metavar="NAME", help="Who is closing, amending or commenting.")
    add_date_order(group)
    return group


def _order(namespace: argparse.Namespace) -> RecordOrder:
    typed = vars(namespace)
    for flag in ("amend", "set_up"):
        if typed.get(flag) is not None and not typed[flag].strip():
            raise InputError(f"--{flag.replace('_', '-')} needs the reason.")
    return RecordOrder(**{name: typed[name] for name in RecordOrder.__dataclass_fields__ if typed.get(name)})


def _opened(namespace: argparse.Namespace, order: RecordOrder) -> Opened:
    opened = Opened.at(namespace.project)
    delivery_of(namespace).check(order.paths)
    return opened
