"""The league of every preset on random books of the demo's currencies, as the table in docs/league.md."""

import time

from benchmarks.timing import report
from engine.analyses.backtest.leagues import RANDOM_BOOKS
from engine.core.job import Job
from engine.documents.blocks import all_leaves
from engine.documents.document import Table
from engine.documents.formats import column_texts
from engine.project.demo import demo_project

OPTIONS = {"league.all_models": "yes", "random_books.books": "8", "backtest.from": "2019-01-01"}


def markdown(table: Table) -> str:
    cells = zip(*map(column_texts, table.columns, zip(*table.rows, strict=True)), strict=True)
    rules = ["---" if column.format == "text" else "--:" for column in table.columns]
    return "\n".join(f"| {' | '.join(row)} |" for row in ([column.title for column in table.columns], rules, *cells))


def main() -> None:
    start, processor = time.perf_counter(), time.process_time()
    document = RANDOM_BOOKS.document(demo_project().inputs.desk(), OPTIONS, Job())
    print(markdown(next(block for block in all_leaves(document) if isinstance(block, Table))), end="\n\n")
    size = f"{document.figures['books']} books x {document.figures['days']:,} days"
    report(
        f"Every preset on {size}",
        f"{time.perf_counter() - start:.0f} s ({time.process_time() - processor:.0f} s of CPU)",
    )


if __name__ == "__main__":
    main()
