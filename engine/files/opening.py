"""Tells what kind of file some bytes are, whatever their name says, and gives their grids."""

import gzip
import hashlib
import io
from dataclasses import replace
from pathlib import Path
from zipfile import ZipFile

import numpy as np

from engine.core.cache import digest
from engine.core.errors import InputError
from engine.core.progress import Progress
from engine.core.wording import listed
from engine.files.decisions import Reading
from engine.files.formats.encodings import SAMPLE_BYTES, find_encoding
from engine.files.formats.frames import frame_grid
from engine.files.formats.markup import is_markup, markup_grids
from engine.files.formats.text import text_grid
from engine.files.formats.workbook import Workbook, refusing_damage
from engine.files.grid import MOST_BYTES, Grid
from engine.files.source import Source

# Spreadsheets shrink about tenfold; deflate can manage a thousandfold only on padding.
MOST_COMPRESSION = 200
HARMLESS_BYTES = 50_000_000
MOST_UNPACKED_BYTES = 4 * MOST_BYTES

_ZIP, _OLD_OFFICE, _GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"


class OpenFile:
    """Keeps the grids that it has made, so that a preview can try other decisions at once."""

    def __init__(self, data: bytes, path: str = "", title: str = "", grid: Grid | None = None) -> None:
        self.source = Source(path, hashlib.sha256(data).hexdigest(), title=title)
        self.name = self.source.name
        self._workbook: Workbook | None = None
        self._grids: dict[object, Grid] = {}
        self._data = self._unpacked(data)
        if not self._workbook and not self._data.strip():
            raise InputError(f"{self.name} is empty.")
        self._tables = {"": grid} if grid else {} if self._workbook else self._markup()

    @classmethod
    def at(cls, path: str | Path) -> "OpenFile":
        file = Path(path)
        try:
            if file.is_dir():
                raise InputError(f"{path} is a folder. Choose the files in it.")
            if file.stat().st_size > MOST_BYTES:
                raise InputError(f"{file.name} is past the limit of {MOST_BYTES / 1e9:g} GB. Split it into several.")
            return cls(file.read_bytes(), str(file.absolute()))
        except FileNotFoundError:
            raise InputError(f"There is no file {path}.") from None
        except OSError as error:
            raise InputError(f"{path} cannot be opened: {error.strerror}. Close it if Excel has it open.") from None

    @classmethod
    def pasted(cls, text: str, title: str) -> "OpenFile":
        return cls(text.encode("utf-8", "replace"), title=title)

    @classmethod
    def of_frame(cls, frame: object, title: str, kind: str) -> "OpenFile":
        grid = frame_grid(frame, title, kind)
        # A frame has no bytes of its own, so a digest of its cells stands for them.
        return cls(digest(grid.numbers, grid.text[grid.text != ""].tolist()).encode(), title=title, grid=grid)

    @property
    def sheets(self) -> list[str]:
        """Empty for a text file."""
        return self._workbook.sheets if self._workbook else list(self._tables)

    @property
    def visible_sheets(self) -> list[str]:
        hidden = self._workbook.hidden if self._workbook else set()
        return [sheet for sheet in self.sheets if sheet not in hidden] or self.sheets

    def sheet_named(self, wanted: str) -> str:
        for sheet in self.sheets:
            if sheet.strip().casefold() == wanted.casefold():
                return sheet
        raise InputError(
            f"{self.name} has no sheet '{wanted}'. It has {listed(self.sheets, 12)}.", option="reading.sheet"
        )

    def grid(self, sheet: str, reading: Reading, progress: Progress) -> Grid:
        if self._tables:
            return self._tables[sheet]
        key = (sheet, reading.encoding, reading.separator)
        if key not in self._grids:
            if self._workbook:
                grid = self._workbook.grid(sheet, progress)
            else:
                self._grids.clear()
                grid = text_grid(self.name, self._data, reading, progress)
            self._grids[key] = self._split_again(grid, reading, progress)
        return self._grids[key]

    def _split_again(self, grid: Grid, reading: Reading, progress: Progress) -> Grid:
        """Excel puts whole lines in column A when it opens a CSV file that has another country's separator."""
        if grid.width != 1 or grid.height < 2:
            return grid
        lines = "\n".join(grid.column(0, np.arange(grid.height))).encode("utf-8", "replace")
        if not any(mark in lines for mark in (b",", b";", b"\t")):
            return grid
        split = text_grid(self.name, lines, replace(reading, encoding="utf-8"), progress)
        return replace(split, sheet=grid.sheet, encoding=grid.encoding, encoding_guessed=grid.encoding_guessed)

    def _unpacked(self, data: bytes) -> bytes:
        """The text that the bytes hold; none if they are a workbook."""
        allowed = min(max(MOST_COMPRESSION * len(data), HARMLESS_BYTES), MOST_UNPACKED_BYTES)
        archive = None
        with refusing_damage(self.name):
            if data.startswith(_GZIP):
                text = gzip.GzipFile(fileobj=io.BytesIO(data)).read(min(allowed, MOST_BYTES) + 1)
                self._check_unpacked(len(text), min(allowed, MOST_BYTES))
                return text
            if data.startswith(_ZIP):
                archive = ZipFile(io.BytesIO(data))
                members = [m for m in archive.infolist() if not m.is_dir() and not m.filename.startswith("__MACOSX")]
                self._check_unpacked(sum(member.file_size for member in members), allowed)
                if len(members) == 1 and members[0].filename.lower().endswith((".csv", ".tsv", ".txt")):
                    return archive.read(members[0])
                if not any(member.filename.startswith(("xl/", "content.xml")) for member in members):
                    raise InputError(f"{self.name} is an archive, but not a workbook. Unpack it and choose its files.")
            elif not data.startswith(_OLD_OFFICE):
                return data
        self._workbook = Workbook(self.name, data, archive)
        if not self._workbook.sheets:
            raise InputError(f"{self.name} has no worksheets.")
        return b""

    def _check_unpacked(self, size: int, allowed: int) -> None:
        if size > allowed:
            raise InputError(
                f"{self.name} is compressed too far to be real data: it would unpack to over {allowed / 1e6:,.0f} MB. "
                "Save the data again as CSV."
            )

    def _markup(self) -> dict[str, Grid]:
        head = self._data[:SAMPLE_BYTES].replace(b"\0", b"").decode("ascii", "ignore")
        if not is_markup(head):
            return {}
        encoding, _ = find_encoding(self.name, self._data, None)
        with refusing_damage(self.name):
            grids = markup_grids(self.name, self._data.decode(encoding, "replace"))
        if not grids:
            raise InputError(f"{self.name} is a web page or XML with no table in it. Download the data again as CSV.")
        return {grid.sheet: grid for grid in grids}
