"""The flags that say what a command reads, and the order that they add up to."""

import argparse
from collections.abc import Sequence

from engine.cli.flags import Parser, escaped
from engine.core.settings import SettingGroup
from engine.files.decisions import Reading
from engine.market.changes import CHANGE_KINDS
from engine.market.remedies import ACTIONS, DESCRIBE
from engine.market.traits import CALENDARS, CLASSES, UNITS
from engine.project.ordering import Order, typed_options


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
    _add_reading(parser)
    add_mending(parser)


def add_date_order(group: argparse._ActionsContainer) -> None:
    order = group.add_mutually_exclusive_group()
    for name, meaning in (("day-first", "3 April"), ("month-first", "4 March")):
        order.add_argument(
            f"--{name}", dest="date_order", action="store_const", const=name, help=f"Read 03/04 as {meaning}."
        )


def add_series_option(group: argparse._ActionsContainer) -> None:
    choices = {"class": CLASSES, "unit": UNITS, "calendar": CALENDARS, "changes": CHANGE_KINDS}
    keys = "; ".join(f"{key}: {', '.join(values)}" for key, values in choices.items())
    group.add_argument(
        "--series",
        action="append",
        metavar="TEXT",
        help="Says what a series or a curve is, over what was detected: 'NAME: unit=bp, class=credit, currency=USD'. "
        f"{keys}; per: 100 for a price of 100 units. Repeatable.",
    )


def order_of(namespace: argparse.Namespace, groups: Sequence[type[SettingGroup]] = ()) -> Order:
    typed = vars(namespace)
    return Order(
        **{name: typed[name] for name in Order.__dataclass_fields__ if typed.get(name)},
        reading={setting.key: typed[setting.key] or () for setting in Reading.settings()},
        options=typed_options(groups, typed),
    )


def _add_reading(parser: Parser) -> None:
    group = parser.add_argument_group(
        "reading the files",
        "Each applies to every file, or to one if its value starts with that file's name and a colon.",
    )
    for setting in Reading.settings():
        choices = f" Choose from: {', '.join(setting.choices)}." if setting.choices else ""
        help = escaped(setting.help + choices)
        group.add_argument(setting.flag, dest=setting.key, action="append", metavar="TEXT", help=help)


def add_mending(parser: Parser) -> None:
    group = parser.add_argument_group("mending the data")
    actions = ", ".join(
        f"{name}:SERIES{'@DATE' * action.dated}"
        + (f"={action.argument.upper().replace(' ', '-')}" if action.argument and not action.optional else "")
        for name, action in ACTIONS.items()
        if name != DESCRIBE
    )
    group.add_argument(
        "--remedy", action="append", metavar="TEXT", help=escaped(f"A recorded correction: {actions}. Repeatable.")
    )
    add_series_option(group)
    group.add_argument(
        "--map", action="append", metavar="NAME=SERIES", help="The series that a name in the book means. Repeatable."
    )
    group.add_argument(
        "--position",
        action="append",
        metavar="TEXT",
        help="Says what a holding is, by its name, ticker, ISIN or CUSIP: 'NAME: pence', cash, ignore, series=SERIES, "
        "currency=KRW, multiplier=50, or 'call, series=AAPL, strike=420, expiry=2027-03-19, multiplier=100'. A project "
        "remembers it; auto takes it back. Repeatable.",
    )
