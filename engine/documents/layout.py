"""What every report adds to a document: its findings, and the inputs and conventions that it rests on."""

from dataclasses import replace

from engine.documents.document import Document, Section, Text
from engine.documents.findings import after_the_headline, caution_count, findings_table, serious_texts

BASIS = "Basis"
MOST_SERIOUS = 6  # On the first page, which has to hold the figures too.


def laid_out(document: Document) -> Document:
    summary, *others = document.sections or [Section("Summary", [])]
    serious = serious_texts(document)
    rest = [f"{len(serious) - MOST_SERIOUS:,} more serious"] * (len(serious) > MOST_SERIOUS)
    counts = " and ".join(filter(None, [*rest, caution_count(document)]))
    told = [
        *serious[:MOST_SERIOUS],
        *([Text(f"The findings under {BASIS} include {counts}.", "note")] if counts else []),
    ]
    summary = Section(summary.title or "Summary", after_the_headline(summary.blocks, told))
    if document.inputs or document.basis or document.findings:
        findings = findings_table(document.findings) if document.findings else Text("There were no findings.", "note")
        others.append(Section(BASIS, [findings, *document.inputs, *document.basis]))
    return replace(document, sections=[summary, *others])
