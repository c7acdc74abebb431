"""A document's sentences and tables as HTML, for a notebook. Every text is escaped."""

from html import escape

from engine.documents.blocks import Leaf, all_leaves, as_table
from engine.documents.document import Chart, Document, Table, Text
from engine.documents.findings import caution_count, of_severity, sentence, serious_texts
from engine.documents.formats import column_texts, is_numeric

MOST_ROWS, MOST_COLUMNS = 20, 20
# The class keeps Jupyter from reading the text between two dollar signs as a formula.
_OPENING = '<div class="tex2jax_ignore mathjax_ignore">'
_BAR = "border-left:3px solid {};padding-left:8px"
_STYLES = {
    "headline": "font-weight:600;font-size:1.15em",
    "bad": _BAR.format("#c62f2f"),
    "caution": _BAR.format("#d08700"),
}


def as_html(document: Document) -> str:
    blocks = list(all_leaves(document))
    place = next((at for at, block in enumerate(blocks) if not isinstance(block, Text)), len(blocks))
    cautions = "".join(f"<li>{escape(sentence(each))}</li>" for each in of_severity(document, "caution"))
    folded = f"<details><summary>{caution_count(document)}</summary><ul>{cautions}</ul></details>" if cautions else ""
    opening = [*blocks[:place], *serious_texts(document)]
    return "".join([_OPENING, *map(_block, opening), folded, *map(_block, blocks[place:]), "</div>"])


def _block(block: Leaf) -> str:
    if isinstance(block, Text):
        return f'<p style="{_STYLES.get(block.tone, "")}">{escape(block.text)}</p>'
    if isinstance(block, Chart) or (isinstance(block, Table) and block.bulk):
        return ""
    table = as_table(block)
    rows, shown = table.rows[:MOST_ROWS], table.columns[:MOST_COLUMNS]
    columns = []
    for index, column in enumerate(shown):
        style = f'style="text-align:{"right" if is_numeric(column.format) else "left"}"'
        texts = column_texts(column, (row[index] for row in rows))
        columns.append([f"<th {style}>{escape(column.title)}</th>", *(f"<td {style}>{escape(t)}</td>" for t in texts)])
    body = "".join(f"<tr>{''.join(cells)}</tr>" for cells in zip(*columns, strict=True))
    cut = " (in part)" if len(rows) < len(table.rows) or len(shown) < len(table.columns) else ""
    return (
        f'<table><caption style="caption-side:top;text-align:left">{escape(table.title)}{cut}</caption>{body}</table>'
    )
