"""Columns and axes that many reports share."""

from engine.analyses.basis import in_currency
from engine.documents.document import Axis, Column, Format

DATE_AXIS = Axis("Date", "date")
WHO = (Column("Model", "text"), Column("Confidence", "text"))
SKEWNESS = Column("Skewness", "number", "Below zero, large falls outweigh large rises.", 2)
PNL_SKEWNESS = Column("Skewness", "number", "Below zero, large losses outweigh large gains.", 2)
EXCESS_KURTOSIS = Column("Excess kurtosis", "number", "Zero for a normal curve; above it, the tails are fatter.", 2)

_PART_HELP = "Its part of the total. The parts add up to it, and a hedge's is negative."
VAR_PART = Column("Part of VaR", "money", _PART_HELP)
VAR_SHARE = Column("Share of VaR", "percent", _PART_HELP, 1)
ES_PART = Column("Part of ES", "money", _PART_HELP)


def money_column(title: str, base: str | None, help: str = "") -> Column:
    return Column(in_currency(title, base), "money", help)


def money_axis(title: str, base: str | None) -> Axis:
    return Axis(in_currency(title, base), "money")


def change_format(kind: str) -> Format:
    return "number" if kind == "absolute" else "percent"
