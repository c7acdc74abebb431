"""Every decision about how a file is read. One that is left blank is worked out from the file."""

import codecs
from dataclasses import dataclass
from typing import ClassVar

from engine.core.settings import SettingGroup, setting

EVERY_SHEET = "*"

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "spaces": " "}

LAYOUTS = {
    "wide": "A date column, and a column for each series",
    "long": "A row for each date and series",
    "ohlc": "Open, high, low and close: only the close is taken",
    "paired": "A date column beside each series",
    "across": "Dates across the top, and a row for each series",
}

CONTENTS = {
    "levels": "Prices, rates or yields",
    "log": "Daily log returns",
    "simple": "Daily simple returns",
    "absolute": "Daily differences",
    "gross": "One plus the daily return",
    "cumulative": "The return since the start",
}

UNIT_SCALES = {"decimal": 1.0, "percent": 0.01, "basis-points": 0.0001}

AUTOMATIC = "Automatic"


def _parse_encoding(text: str) -> str:
    try:
        "".encode(text)  # Also refuses codecs that are not for text, such as zip.
        return codecs.lookup(text).name
    except (LookupError, ValueError):
        raise ValueError("name an encoding such as utf-8, utf-16, cp1252, shift-jis or gbk") from None


def _parse_separator(text: str) -> str:
    return next((name for name, mark in SEPARATORS.items() if mark == text), text)


def _parse_column(text: str) -> str:
    header, _, use = text.rpartition("=")
    if not (header.strip() and use.strip()):
        raise ValueError("write HEADER=USE, such as Nominal=quantity or C=ignore")
    return text


@dataclass(frozen=True)
class Reading(SettingGroup):
    scope: ClassVar[str] = "reading"

    sheet: str | None = setting(None, "The sheet of a workbook; * joins all of its sheets.", blank=AUTOMATIC)
    encoding: str | None = setting(None, "The encoding of a text file.", parse=_parse_encoding, blank=AUTOMATIC)
    separator: str | None = setting(
        None,
        "What divides the columns of a text file.",
        choices={name: name.capitalize() for name in SEPARATORS},
        parse=_parse_separator,
        blank=AUTOMATIC,
    )
    header_row: int | None = setting(None, "The row that names the columns; 0 if none does.", low=0, blank=AUTOMATIC)
    decimal_mark: str | None = setting(
        None,
        "Settles numbers such as 1,234 that could be read either way.",
        choices={"point": "1,234.5", "comma": "1.234,5"},
        blank=AUTOMATIC,
    )
    fractions: str | None = setting(
        None,
        "Settles prices such as 110'165, which may be in fractions of a point.",
        choices={
            "32nds": "110 and 16.5/32",
            "64ths": "110 and 16.5/64",
            "eighths": "450'2 is 450 and 2/8",
            "none": "110,165, in Swiss thousands",
        },
        blank=AUTOMATIC,
    )
    date_order: str | None = setting(
        None,
        "Settles dates such as 01/04/24 that could be read either way.",
        choices={"day-first": "1 April 2024", "month-first": "January 4, 2024", "year-first": "2001, April 24"},
        blank=AUTOMATIC,
    )
    date_system: str | None = setting(
        None,
        "The year from which dates that are bare Excel serial numbers count.",
        choices={"1900": "Excel's usual system", "1904": "Older Mac workbooks"},
        blank=AUTOMATIC,
    )
    layout: str | None = setting(None, "How a market file is laid out.", choices=LAYOUTS, blank=AUTOMATIC)
    content: str | None = setting(
        None, "Whether a market file holds levels or changes.", choices=CONTENTS, blank=AUTOMATIC
    )
    units: str | None = setting(
        None,
        "How imported changes, or a risk table's volatilities, are printed.",
        choices={"decimal": "0.01 is 1%", "percent": "1 is 1%", "basis-points": "100 is 1%"},
        blank=AUTOMATIC,
    )
    volatility_period: str | None = setting(
        None,
        "The period of a risk table's volatilities.",
        choices={"daily": "One day", "annual": "252 days"},
        blank=AUTOMATIC,
    )
    series_name: str | None = setting(None, "The name for a file's only series.", blank=AUTOMATIC)
    column: tuple[str, ...] = setting(
        (),
        "HEADER=USE says what a column is for; a column's letter can stand for its header. USE is ignore; "
        "date, name or value in a market file; a portfolio column, side or label in a portfolio; "
        "pnl, hypothetical, theoretical, var or es in a ledger.",
        parse=_parse_column,
        repeat=True,
        blank=AUTOMATIC,
    )
    duplicate_dates: str = setting(
        "refuse",
        "What to do when a series has two different values for one date.",
        choices={"refuse": "Stop and name the date", "first": "Keep the upper one", "last": "Keep the lower one"},
    )
    bad_cells: str = setting(
        "refuse",
        "What to do with a date or number that cannot be read.",
        choices={"refuse": "Stop and name the cell", "skip": "Treat it as missing, with a finding"},
    )
