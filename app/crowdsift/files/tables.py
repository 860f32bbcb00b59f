"""The one table reader: finds the format, the separator and the header."""

import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any

from crowdsift import limits
from crowdsift.errors import InputError, TooLarge, quoted
from crowdsift.files import rows as formats
from crowdsift.files.decoding import detect_encoding, read_lines
from crowdsift.files.records import Place, as_text, json_records
from crowdsift.files.rows import Row

_SEPARATORS = ",;\t|"
_LOOKAHEAD = 200
_NOT_TABLES = {
    b"\xd0\xcf\x11\xe0": "This is an old or password-protected Excel file. Save it as xlsx or CSV.",
    b"PK\x03\x04": "This is a zip or a damaged workbook, not a table. Save it as xlsx or CSV.",
    b"\x1f\x8b": "This file is compressed. Unpack it first.",
    b"%PDF": "This is a PDF, not a table. Save the table as xlsx or CSV.",
}

# Says whether a column's name, in the form that `plain_name` gives it, means something.
Recogniser = Callable[[str], bool]


class UnclearColumns(InputError):
    """The owner has to choose. `preview` shows them what there is to choose from."""

    def __init__(self, message: str, preview: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self.preview = preview


def plain_name(name: str) -> str:
    return re.sub(r"[\s_\-]", "", name.casefold())


@dataclass
class Table:
    header: list[str]
    sample: list[Row]  # the first rows, which `rows` also gives
    rows: Iterator[Row]  # each as wide as the header
    kind: str  # "text", "workbook" or "json"
    notes: list[str] = field(default_factory=list)
    # A row's number is its line, except in JSON, where entries can share one.
    place: Callable[[int], str] = "Line {}".format

    def preview(self) -> dict[str, Any]:
        rows = [[cell[:200] for cell in cells] for _, cells in self.sample[:5]]
        return {"columns": self.header, "rows": rows}

    def unclear(self, message: str) -> UnclearColumns:
        names = ", ".join(quoted(name, 40) for name in self.header[:40])
        return UnclearColumns(f"{message} The columns are {names}.", self.preview())

    def column(self, role: str, chosen: str | None, *tiers: set[str]) -> int | None:
        """The column that the owner chose, or else the one whose name is in the best tier."""
        if chosen == "":
            return None
        if chosen is not None and self.header.count(chosen) == 1:
            return self.header.index(chosen)
        for names in tiers if chosen is None else [{plain_name(chosen)}]:
            found = [i for i, name in enumerate(self.header) if plain_name(name) in names]
            if len(found) > 1:
                raise self.unclear(f"More than one column could be the {role}. Name the right one.")
            if found:
                return found[0]
        if chosen is not None:
            raise self.unclear(f"There is no column {quoted(chosen)} for the {role}.")
        return None


def open_table(path: Path, recognise: Recogniser, encoding: str | None = None) -> Table:
    """The format is told by the content, since uploads and pipes have no reliable name."""
    if path.stat().st_size > limits.UPLOAD_BYTES:
        raise TooLarge(f"A file may have up to {limits.UPLOAD_BYTES >> 20:,} MB. Split it.")
    with path.open("rb") as file:
        magic = file.read(4)
    if magic.startswith(b"PK") and formats.is_workbook(path):
        return _from_workbook(path, recognise)
    for start, message in _NOT_TABLES.items():
        if magic.startswith(start):
            raise InputError(message)
    chosen = encoding or detect_encoding(path)
    try:
        with path.open(encoding=chosen, errors="replace") as text:
            opening = text.read(4096).lstrip("\ufeff \t\r\n")
    except (UnicodeError, LookupError, ValueError):
        raise InputError(f"The file cannot be read as {quoted(chosen)}. Try utf-8.") from None
    if re.match(r'\[\s*([\[\]{"]|$)|\{\s*["}]', opening):
        table = _from_json(path, chosen)
    else:
        table = _from_text(path, chosen, recognise)
    if not encoding and not chosen.startswith("utf"):
        table.notes.append(
            f"The file was read as {chosen}. If letters look wrong, save it as UTF-8."
        )
    return table


def _is_blank(cells: list[str]) -> bool:
    return not (cells and cells[0].strip()) and not "".join(cells).strip()


def _find_header(head: list[Row], recognise: Recogniser) -> tuple[tuple[int, int], int]:
    """How convincing the best header is, and its index. Rows above it are a title."""
    widths = [sum(bool(cell.strip()) for cell in cells) for _, cells in head]
    usual = Counter(widths).most_common(1)[0][0]
    # A title line, or a text, may hold a known word too, but seldom fills the table's width.
    candidates = [i for i, width in enumerate(widths[:30]) if width >= min(usual, 2)] or [0]
    known = {i: len({n for n in map(plain_name, head[i][1]) if recognise(n)}) for i in candidates}
    index = max(candidates, key=lambda i: known[i])
    if not known[index]:
        single = [i for i in range(min(len(head), 30)) if widths[i] == 1]
        index = next((i for i in single if recognise(plain_name("".join(head[i][1])))), -1)
        if index >= 0:
            return (1, 1), index
        index = next((i for i in candidates if widths[i] >= usual), candidates[0])
    return (known.get(index, 0), widths[index]), index


def _head(rows: Iterator[Row]) -> list[Row]:
    return list(islice((row for row in rows if not _is_blank(row[1])), _LOOKAHEAD))


def _from_text(path: Path, encoding: str, recognise: Recogniser) -> Table:
    lines = list(islice((line for line in read_lines(path, encoding) if line.strip()), 60))
    stated = re.fullmatch(r'"?sep=([^"\r\n])"?\s*', lines[0]) if lines else None

    def merit(separator: str) -> tuple[int, int]:
        head: list[Row] = []
        with suppress(InputError):
            head.extend(r for r in formats.delimited_rows(lines, separator) if not _is_blank(r[1]))
        return _find_header(head, recognise)[0] if head else (0, 0)

    separator = stated[1] if stated else max(_SEPARATORS, key=merit)
    quotes = True
    if separator == "\t":
        # Many tools write tab-separated text with no quoting at all.
        try:
            for _ in formats.delimited_rows(read_lines(path, encoding), separator):
                pass
        except InputError:
            quotes = False
    rows = formats.delimited_rows(read_lines(path, encoding), separator, quotes)
    head = _head(rows)[1 if stated else 0 :]
    return _table(head, rows, recognise, "text", separator)


def _from_workbook(path: Path, recognise: Recogniser) -> Table:
    """The sheet with the most convincing header; the first of them if several tie."""
    sheets = [(head, rows) for rows in formats.workbook_sheets(path) if (head := _head(rows))]
    head, rows = max(
        sheets, key=lambda sheet: _find_header(sheet[0], recognise)[0][0], default=([], iter(()))
    )
    table = _table(head, rows, recognise, "workbook")
    if len(sheets) > 1:
        table.notes.append(f"Only one of the workbook's {len(sheets)} sheets was read.")
    return table


def _table(
    head: list[Row], rest: Iterator[Row], recognise: Recogniser, kind: str, separator: str = ""
) -> Table:
    if not head:
        raise InputError("The file is empty.")
    index = _find_header(head, recognise)[1]
    raw_header = head[index][1]
    header = [name.strip() for name in raw_header]
    while not header[-1]:
        header.pop()
    if (width := len(header)) > limits.FILE_COLUMNS:
        raise TooLarge(f"A table may have up to {limits.FILE_COLUMNS:,} columns.")

    def evened(rows: Iterator[Row]) -> Iterator[Row]:
        for row in rows:
            line, cells = row
            # Files that were joined together repeat their header.
            if cells == raw_header:
                continue
            if len(cells) == width and cells[0].strip():
                yield row
            elif not _is_blank(cells):
                if width == 1 and separator:
                    cells = [separator.join(cells).rstrip(separator)]
                elif kind == "text" and not _is_blank(cells[width:]):
                    raise InputError(
                        f"Line {line} has {len(cells)} cells, but the header has {width}. "
                        f"Put quotes around a cell that holds {separator!r}."
                    )
                yield line, (cells + [""] * width)[:width]

    sample = list(evened(iter(head[index + 1 :])))
    return Table(header, sample, chain(sample, evened(rest)), kind)


def _fields(path: Path, encoding: str) -> list[str]:
    """In a pass of their own, since any record may be the first to have one."""
    fields: dict[str, Any] = {}
    for _, record in json_records(path, encoding):
        fields |= record
        if len(fields) > limits.FILE_COLUMNS:
            raise TooLarge(f"A table may have up to {limits.FILE_COLUMNS:,} columns.")
    if not fields:
        raise InputError("The file is empty.")
    return list(fields)


def _from_json(path: Path, encoding: str) -> Table:
    header, lines, entries = _fields(path, encoding), array("i"), array("i")

    def as_rows() -> Iterator[Row]:
        for number, (place, record) in enumerate(json_records(path, encoding)):
            lines.append(place.line)
            entries.append(place.entry)
            yield number, [as_text(record.get(name)) for name in header]

    def place_of(row: int) -> str:
        return str(Place(lines[row], entries[row]))

    rows = as_rows()
    sample = list(islice(rows, _LOOKAHEAD))
    return Table(header, sample, chain(sample, rows), "json", [], place_of)
