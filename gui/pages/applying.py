"""Which pages a project has no use for. They are not offered, though a search still finds them."""

from collections.abc import Callable
from functools import lru_cache

from engine.portfolio.table import Portfolio
from engine.project.project import Inputs


@lru_cache(maxsize=1)
def _types_held(portfolio: Portfolio) -> frozenset[str]:
    return frozenset(portfolio.cells("type"))


def _holds(*types: str) -> Callable[[Inputs], bool]:
    return lambda inputs: not _types_held(inputs.portfolio).isdisjoint(types)


def _has_two_series(inputs: Inputs) -> bool:
    return len({name for imported in inputs.markets for name in imported.content.names}) != 1


_OPTIONS = ("options in the book", _holds("call", "put", "sensitivity"))
_TWO_SERIES = ("a second series", _has_two_series)
_NEEDS: dict[str, tuple[str, Callable[[Inputs], bool]]] = {
    "validate": ("another system's daily P&L and VaR", lambda inputs: inputs.ledger is not None),
    "key-rates": ("bonds or swaps in the book", _holds("bond", "swap", "sensitivity")),
    "revaluations": ("options, bonds or swaps in the book", _holds("call", "put", "bond", "swap", "sensitivity")),
    "ladder": _OPTIONS,
    **dict.fromkeys(("pair", "joint-crashes", "rotation", "cross-market"), _TWO_SERIES),
}


def lacking(page: str, inputs: Inputs) -> str:
    """What the project would need for the page to apply. Blank if it does."""
    need, is_met = _NEEDS.get(page, ("", None))
    return need if is_met and not is_met(inputs) else ""
