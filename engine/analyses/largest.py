"""Long lists of amounts, cut down to those that matter."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Floats

SHOWN = 12


def largest(amounts: Floats, most: int = SHOWN) -> tuple[list[int], np.ndarray]:
    """The places of the largest amounts by size, and those of the rest, of which there is never just one."""
    order = np.argsort(-np.abs(amounts), kind="stable")
    most += len(order) == most + 1
    return order[:most].tolist(), order[most:]


def tree_note(leaves: Sequence[str]) -> str:
    return "A book includes those under it." if any("/" in leaf for leaf in leaves) else ""


def with_the_rest(names: Sequence[str], amounts: Floats, most: int | None) -> tuple[list[str], Floats]:
    """The rows that are largest in the first column, then the others as one."""
    shown, rest = largest(amounts[:, 0], most or len(names))
    if not len(rest):
        return [names[row] for row in shown], amounts[shown]
    return [*(names[row] for row in shown), f"The other {len(rest):,}"], np.vstack(
        [amounts[shown], amounts[rest].sum(axis=0)]
    )
