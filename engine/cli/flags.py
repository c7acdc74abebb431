"""The parser, and the flags that it makes from groups of settings."""

import argparse
import re
import textwrap
from collections.abc import Sequence
from datetime import date
from difflib import get_close_matches
from functools import partial
from typing import Any, NoReturn

from engine.cli import console
from engine.core.errors import InputError
from engine.core.settings import Setting, SettingGroup

NEGATIVE_VALUE = re.compile(r"-[\d.]")
PLACEHOLDERS = {int: "N", float: "X", date: "DATE"}


class _Formatter(argparse.HelpFormatter):
    """Keeps each of a setting's choices on a line of its own."""

    def _split_lines(self, text: str, width: int) -> list[str]:
        first, *choices = text.split("\n")
        wrap = partial(textwrap.wrap, width=width, break_on_hyphens=False)
        return wrap(first) + [line for c in choices for line in wrap(c, initial_indent="  ", subsequent_indent="    ")]


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str) -> None:
        # An abbreviation that works today would stop working when a later release adds a flag.
        super().__init__(f"fractile {command}", description=description, allow_abbrev=False, formatter_class=_Formatter)

    def parse(self, arguments: Sequence[str]) -> argparse.Namespace:
        namespace, unknown = self.parse_known_args(_with_negatives_attached(arguments))
        if unknown:
            flags = re.findall(r"--[\w-]+", self.format_help())
            self.error(f"'{unknown[0]}' is not understood.{suggestion(unknown[0].partition('=')[0], flags)}")
        return namespace

    def format_help(self) -> str:
        """The usage line names the arguments only: the flags follow it anyway."""
        names = [a.metavar if a.required else f"[{a.metavar}]" for a in self._actions if not a.option_strings]
        self.usage = " ".join(["%(prog)s", *map(str, names), "[options]"])
        return super().format_help()

    def print_help(self, file: Any = None) -> None:
        console.say(self.format_help())

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}\nSee `{self.prog} --help`.")


def suggestion(word: str, known: Sequence[str]) -> str:
    close = get_close_matches(word.lower(), known, 1, 0.65)
    return f" Did you mean '{close[0]}'?" if close else ""


def escaped(text: str) -> str:
    return text.replace("%", "%%")


def add_settings(parser: Parser, groups: Sequence[type[SettingGroup]], expert: bool) -> None:
    """Adds either the everyday settings or the expert ones, under a heading for each scope."""
    sections: dict[str, Any] = {}
    for setting in _by_flag(groups).values():
        if setting.expert != expert:
            continue
        title = f"{'expert ' * expert}{setting.scope.replace('_', ' ')} settings"
        if title not in sections:
            sections[title] = parser.add_argument_group(title)
        form: dict[str, Any] = {"action": "append" if setting.many else "store", "metavar": _placeholder(setting)}
        if setting.item_type is bool:
            form = {"action": argparse.BooleanOptionalAction}
        sections[title].add_argument(setting.flag, dest=setting.flag, help=escaped(_help(setting)), **form)


def _by_flag(groups: Sequence[type[SettingGroup]]) -> dict[str, Setting]:
    found: dict[str, Setting] = {}
    for setting in (setting for group in groups for setting in group.settings()):
        found.setdefault(setting.flag, setting)
    return found


def _placeholder(setting: Setting) -> str:
    one = "NAME" if setting.choices or setting.series else PLACEHOLDERS.get(setting.item_type, "TEXT")
    return f"{one}[,...]" if setting.many and not setting.repeat else one


def _help(setting: Setting) -> str:
    default = setting.text(setting.default).replace("\n", ", ") or setting.blank
    sentences = [
        setting.help,
        "Repeatable." if setting.repeat else "",
        f"Default: {default}." if default else "",
    ]
    choices = (f"{name}: {meaning}".removesuffix(": ") for name, meaning in (setting.choices or {}).items())
    return "\n".join([" ".join(filter(None, sentences)), *choices])


def _with_negatives_attached(arguments: Sequence[str]) -> list[str]:
    """argparse would take the `-10%` of `--move -10%` for a flag."""
    joined: list[str] = []
    for argument in arguments:
        if joined and joined[-1].startswith("--") and "=" not in joined[-1] and NEGATIVE_VALUE.match(argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined
