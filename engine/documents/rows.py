"""Table rows read from columns on demand, so that a million scenarios cost nothing until they are written."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np


class ColumnRows(Sequence[Any]):
    def __init__(self, *columns: Any) -> None:
        self._columns = columns

    def __len__(self) -> int:
        return len(self._columns[0])

    def __getitem__(self, index: Any) -> Any:
        cells = [column[index] for column in self._columns]
        return ColumnRows(*cells) if isinstance(index, slice) else tuple(map(_plain, cells))

    def __iter__(self) -> Iterator[Any]:
        return zip(*map(_plain, self._columns), strict=True)


def _plain(cells: Any) -> Any:
    return cells.tolist() if isinstance(cells, np.ndarray | np.generic) else cells
