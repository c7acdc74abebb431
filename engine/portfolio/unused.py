"""Which cells each type of position reads. One that is filled in but not read is reported, never passed over."""

from collections.abc import Sequence
from operator import attrgetter

from engine.portfolio.instruments.snapshot import CELL_UNUSED, Snapshot
from engine.portfolio.position import BLANKS, Position
from engine.portfolio.table import COLUMNS

_ALWAYS = {"id", "book", "type", "quantity", "value", "multiplier", "currency"}
_FORWARD = {"factor", "strike", "expiry", "rate", "dividend_yield", "underlying_type"}
_OPTION = _FORWARD | {"volatility", "price", "style", "barrier", "barrier_type"}
_BOND = {"factor", "expiry", "coupon", "frequency"}
_OWN = {
    "spot": {"factor", "price"},  # Its price is checked against the series.
    "cash": set(),
    "future": {"factor", "price", "expiry", "underlying_type"},
    "forward": _FORWARD,
    "call": _OPTION,
    "put": _OPTION,
    "bond": _BOND | {"price"},
    "swap": _BOND,
    "sensitivity": {"factor", "factor2", "volatility", "delta", "gamma", "vega"},
}
UNUSED = {kind: tuple(column for column in COLUMNS if column not in own | _ALWAYS) for kind, own in _OWN.items()}

# Cells which show that the row is not the type that it says. Any figure for it would be wrong.
_CONTRADICTIONS = {
    **{
        (kind, column): "call or put"
        for kind in ("spot", "future", "forward")
        for column in ("barrier", "barrier_type")
    },
    ("spot", "strike"): "call, put or forward",
    ("spot", "gamma"): "sensitivity",
    ("spot", "vega"): "sensitivity",
}
# On a row that is priced as a share, these hint that it is something else.
_OF_A_DERIVATIVE = {"expiry", "coupon", "delta"}


def report_unused(positions: Sequence[Position], snapshot: Snapshot) -> None:
    for kind in dict.fromkeys(position.type for position in positions):
        alike = [position for position in positions if position.type == kind]
        for column in UNUSED[kind]:
            snapshot.pause()
            cell, blank = attrgetter(column), BLANKS[column]
            if set(map(cell, alike)) != {blank}:
                _report([position for position in alike if cell(position) != blank], kind, column, snapshot)


def _report(positions: Sequence[Position], kind: str, column: str, snapshot: Snapshot) -> None:
    meant = _CONTRADICTIONS.get((kind, column))
    doubt = 1.0 if kind == "spot" and column in _OF_A_DERIVATIVE else None
    for position in positions:
        if meant:
            snapshot.faults.add(position.place, column, f"a {kind} has no {column}; clear it, or make the type {meant}")
        elif not (column == "factor" and position.factor.upper() == position.currency):
            snapshot.note(CELL_UNUSED, position, f"the {column} cell is not used in pricing a {kind} position", doubt)
