"""A small market with shares in dollars, won, pence and pounds, and brokers' files to go with it."""

from engine.files.opening import OpenFile
from engine.files.preview import preview_file
from tests.desks import ending_at, fat_tailed_changes, market_of

LEVELS = {
    "ACME": 100,
    "BOLT": 50,
    "CORE": 400,
    "HANA": 70_000,
    "KILN": 2500,
    "KILN POUNDS": 25,
    "1234567A8": 80,
    "GBPUSD": 1.25,
    "USDKRW": 1400,
}
_CHANGES = fat_tailed_changes(400, len(LEVELS), seed=4)
MARKET = market_of({name: ending_at(level, own) for (name, level), own in zip(LEVELS.items(), _CHANGES.T, strict=True)})
EXPIRY = str(MARKET.dates[-1] + 90)


def book_in(text):
    return preview_file(OpenFile.pasted(text, "book.csv"), "portfolio", {}).result().content


def write_market(path):
    lines = (
        ",".join([str(day), *map(repr, row)]) for day, row in zip(MARKET.dates, MARKET.values.tolist(), strict=True)
    )
    path.write_text("\n".join([",".join(["Date", *MARKET.names]), *lines]))
    return path


def found(document, code):
    return [finding for finding in document.findings if finding.code == code]
