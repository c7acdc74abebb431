"""A project's inputs into a store, and out again."""

from collections.abc import Callable
from typing import Any

from engine.files.source import Imported
from engine.project.archive import Damaged
from engine.project.project import Inputs
from engine.project.store import Store, StoredData, StoredInputs


def put_inputs(store: Store, inputs: Inputs, like: StoredInputs | None = None) -> StoredInputs:
    """`like` are earlier inputs, on which these are stored as patches where that is smaller."""

    def put(folder: str, imported: Imported[Any], earlier: StoredData | None) -> StoredData:
        return StoredData(store.put(folder, imported.content, earlier.part if earlier else None), imported.source)

    earlier = dict(enumerate(like.markets if like else ()))
    book = store.put("books", inputs.portfolio, like.portfolio.part if like else None)
    stored_book = StoredData(book, inputs.portfolio_source)
    return StoredInputs(
        tuple(put("markets", market, earlier.get(index)) for index, market in enumerate(inputs.markets)),
        inputs.remedies,
        stored_book,
        put("ledgers", inputs.ledger, like.ledger if like else None) if inputs.ledger else None,
        put("tables", inputs.risk_table, None) if inputs.risk_table else None,
        put("books", inputs.as_read, stored_book) if inputs.as_read else None,
    )


def inputs_in(store: Store, stored: StoredInputs) -> Inputs:
    """Raises `Damaged`."""

    def imported(data: StoredData, read: Callable[[str], Any]) -> Imported[Any]:
        if data.source is None:
            raise Damaged("data has no source")
        return Imported(data.source, read(data.part))

    return Inputs(
        tuple(imported(market, store.market) for market in stored.markets),
        stored.remedies,
        store.portfolio(stored.portfolio.part),
        stored.portfolio.source,
        imported(stored.ledger, store.market) if stored.ledger else None,
        imported(stored.risk_table, store.risk_table) if stored.risk_table else None,
        imported(stored.as_read, store.portfolio) if stored.as_read else None,
    )
