"""The options that say what a command reads, and the project that they add up to."""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from engine.analyses.method import Need
from engine.cli.files import add_file_options, apply_file_options, file_decisions
from engine.cli.flags import Parser
from engine.core.errors import InputError
from engine.core.progress import Progress
from engine.core.settings import Options, parse_date
from engine.core.wording import counted
from engine.files.reader import read_ledger, read_market, read_portfolio, read_risk_table
from engine.project.demo import demo_project
from engine.project.overrides import combined, surprises
from engine.project.project import Inputs, Project
from engine.project.storage import load_project

CURES = {
    "market": "There is no market data. Give --market FILE, --project FILE or --demo.",
    "portfolio": "There are no positions. Give --portfolio FILE, --project FILE or --demo.",
    "ledger": "There is no daily P&L and VaR to test. Give their file, or a --project that holds them.",
}


@dataclass(frozen=True)
class Gathered:
    project: Project
    warnings: tuple[str, ...] = ()


def add_input_options(parser: Parser, ledger_flag: bool = False) -> None:
    group = parser.add_argument_group("inputs")
    group.add_argument("--market", action="append", metavar="FILE", help="Market history. Repeat it to join files.")
    group.add_argument("--portfolio", metavar="FILE", help="Positions.")
    group.add_argument("--risk-table", metavar="FILE", help="Volatilities and correlations, in place of history.")
    if ledger_flag:
        group.add_argument("--ledger", metavar="FILE", help="Another system's daily P&L and VaR.")
    start = group.add_mutually_exclusive_group()
    start.add_argument("--demo", action="store_true", help="Use the demo's market and portfolio.")
    start.add_argument("--project", metavar="FILE", help="Take data, book and settings from a project.")
    group.add_argument("--refresh", action="store_true", help="Read the project's source files again first.")
    add_date_order(group)
    add_file_options(parser)


def add_date_order(group: argparse._ActionsContainer) -> None:
    order = group.add_mutually_exclusive_group()
    for name, meaning in (("day-first", "3 April"), ("month-first", "4 March")):
        order.add_argument(
            f"--{name}", dest="date_order", action="store_const", const=name, help=f"Read 03/04 as {meaning}."
        )


def gather(namespace: argparse.Namespace, options: Options, progress: Progress) -> Gathered:
    """The project or the demo, overridden by whatever else was given."""
    if namespace.refresh and not namespace.project:
        raise InputError("--refresh reads a project's source files again, so it needs --project FILE.")
    project = load_project(namespace.project) if namespace.project else demo_project() if namespace.demo else Project()
    inputs, warnings = project.inputs, list(surprises(project.options, options, namespace.refresh))
    if namespace.market and inputs.remedies:
        remedies = counted(len(inputs.remedies), "correction")
        warnings.append(f"--market replaces the project's data, so the {remedies} made to that data did not apply.")
    inputs = _without_overridden(inputs, namespace)
    if namespace.refresh:
        from engine.project.importing import refresh

        inputs = refresh(inputs, progress)
    inputs = apply_file_options(_with_files(inputs, namespace, progress), namespace)
    comments = {**project.comments, **_comments(getattr(namespace, "comment", None) or ())}
    return Gathered(Project(inputs, combined(project.options, options), comments, project.runs), tuple(warnings))


def check_needs(inputs: Inputs, needs: Sequence[Need]) -> None:
    held = {"market": inputs.markets or inputs.risk_table, "portfolio": inputs.portfolio.rows, "ledger": inputs.ledger}
    for need in needs:
        if not held[need]:
            raise InputError(CURES[need])


def _without_overridden(inputs: Inputs, namespace: argparse.Namespace) -> Inputs:
    """A refresh must not fail for want of a file that is being replaced anyway."""
    if namespace.market:
        inputs = replace(inputs, markets=(), remedies=())
    if namespace.portfolio:
        inputs = replace(inputs, portfolio_source=None)
    if namespace.risk_table:
        inputs = replace(inputs, risk_table=None)
    return replace(inputs, ledger=None) if getattr(namespace, "ledger", None) else inputs


def _with_files(inputs: Inputs, namespace: argparse.Namespace, progress: Progress) -> Inputs:
    decisions = partial(file_decisions, namespace)
    if namespace.market:
        inputs = replace(
            inputs, markets=tuple(read_market(path, decisions(path), progress) for path in namespace.market)
        )
    if namespace.portfolio:
        book = read_portfolio(namespace.portfolio, decisions(namespace.portfolio), progress)
        inputs = replace(inputs, portfolio=book.content, portfolio_source=book.source)
    if namespace.risk_table:
        inputs = replace(
            inputs, risk_table=read_risk_table(namespace.risk_table, decisions(namespace.risk_table), progress)
        )
    if getattr(namespace, "ledger", None):
        inputs = replace(inputs, ledger=read_ledger(namespace.ledger, decisions(namespace.ledger), progress))
    return inputs


def _comments(typed: Sequence[str]) -> dict[str, str]:
    comments = {}
    for item in typed:
        day, _, text = (part.strip() for part in item.partition("="))
        try:
            if not text:
                raise ValueError("write it as DATE=TEXT")
            comments[parse_date(day).isoformat()] = text
        except ValueError as cure:
            raise InputError(f"--comment cannot be '{item}': {cure}.") from None
    return comments
