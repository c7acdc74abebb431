"""A table of printed values beside rebuilt ones."""

from collections.abc import Sequence
from typing import Any

from engine.documents.document import Column, Format, Table

Values = Any  # A sequence or an array of numbers.


def beside(
    title: str,
    heading: str,
    labels: Sequence[str],
    figures: dict[str, tuple[Values, Values]],
    decimals: int,
    note: str = "",
    format: Format = "number",
) -> Table:
    """`figures` maps a name, which may be blank, to its printed and its rebuilt value in each row."""
    titles = [f"{name}, {kind}" if name else kind.capitalize() for name in figures for kind in ("printed", "rebuilt")]
    columns = [Column(heading, "text"), *(Column(title, format, decimals=decimals) for title in titles)]
    values = [list(map(float, side)) for pair in figures.values() for side in pair]
    return Table(title, columns, list(zip(labels, *values, strict=True)), note)
