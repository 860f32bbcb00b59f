"""Numbered rows of text from each format. Values stay text: `007`, `NA` and long numbers too."""

import csv
import json
import re
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime, time
from io import BytesIO
from pathlib import Path
from typing import Any

from crowdsift import limits
from crowdsift.errors import InputError, TooLarge, quoted
from crowdsift.files.decoding import read_lines, undecodable

Row = tuple[int, list[str]]
Record = tuple[str, dict[str, Any]]  # where it is, and its fields

csv.field_size_limit(limits.LINE_CHARS)
_JSON = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str)
_SPACE = re.compile(r"\s*")


def delimited_rows(lines: Iterable[str], separator: str, quotes: bool = True) -> Iterator[Row]:
    quoting = csv.QUOTE_MINIMAL if quotes else csv.QUOTE_NONE
    reader = csv.reader(lines, delimiter=separator, quoting=quoting, strict=True)  # type: ignore[arg-type]
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"Line {line} has a quotation mark that is not closed where its cell ends. "
            'Put the cell in quotes, and double each " inside it.'
        ) from None


def is_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError):
        return False


def workbook_sheets(path: Path) -> list[Iterator[Row]]:
    """The rows of each visible sheet."""
    import openpyxl  # slow to import, and seldom needed

    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
            megabytes = limits.WORKBOOK_UNPACKED_BYTES >> 20
            raise TooLarge(f"The workbook unpacks to more than {megabytes} MB. Save it as CSV.")
    try:
        workbook = openpyxl.load_workbook(
            BytesIO(path.read_bytes()), read_only=True, data_only=True
        )
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise _damaged(error) from None
    return [_sheet_rows(sheet) for sheet in workbook.worksheets if sheet.sheet_state == "visible"]


def _damaged(error: Exception) -> InputError:
    return InputError(f"The workbook is damaged ({quoted(error)}). Save it again, or as CSV.")


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    # A sheet's stated size is often wrong, in either direction.
    sheet.reset_dimensions()
    try:
        for line, cells in enumerate(sheet.iter_rows(), 1):
            if line > limits.FILE_ROWS:
                break
            yield line, [_cell_text(cell) for cell in cells]
    except Exception as error:
        raise _damaged(error) from None


def _cell_text(cell: Any) -> str:
    """What the spreadsheet shows, as far as an id or an answer can depend on it."""
    value = cell.value
    if value is None or isinstance(value, str):
        return (value or "").replace("_x000D_", "")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    if isinstance(value, int | float) and float(value).is_integer():
        pattern = cell.number_format or ""
        return str(int(value)).zfill(len(pattern) if set(pattern) == {"0"} else 0)
    return str(value)


def json_records(path: Path, encoding: str) -> Iterator[Record]:
    """The objects of a JSON list, or of an object that holds one list, or of JSON Lines."""
    with path.open(encoding=encoding, errors="replace") as file:
        first = file.read(1 << 20).lstrip().partition("\n")[0].strip()
    one_a_line = first.startswith("{") and first.endswith("}") and _is_flat_object(first)
    values = _json_lines(path, encoding) if one_a_line else _json_list(path, encoding)
    for place, value in values:
        if not isinstance(value, dict):
            raise InputError(f'{place} is not an object such as {{"id": "a", "text": "…"}}.')
        yield place, value


def _is_flat_object(text: str) -> bool:
    try:
        fields = _JSON.decode(text).values()
    except (ValueError, RecursionError):
        return False
    return not any(isinstance(v, list) and v and isinstance(v[0], dict) for v in fields)


def _json_lines(path: Path, encoding: str) -> Iterator[tuple[str, Any]]:
    for line, text in enumerate(read_lines(path, encoding), 1):
        try:
            if text.strip():
                yield f"Line {line}", _JSON.decode(text)
        except (ValueError, RecursionError):
            raise InputError(f"Line {line} is not valid JSON. Write one object a line.") from None


def _json_list(path: Path, encoding: str) -> Iterator[tuple[str, Any]]:
    if path.stat().st_size > limits.JSON_BYTES:
        raise TooLarge(f"JSON may have up to {limits.JSON_BYTES >> 20} MB. Use JSON Lines or CSV.")
    try:
        text = path.read_text(encoding).lstrip("\ufeff")
        if text.lstrip().startswith("["):
            yield from _list_entries(text)
            return
        whole = _JSON.decode(text)
    except (UnicodeError, LookupError) as error:
        raise undecodable(path, encoding, error) from None
    except json.JSONDecodeError as error:
        raise InputError(f"Line {error.lineno} is not valid JSON: {error.msg}.") from None
    except RecursionError:
        raise InputError("The JSON is nested too deeply. Send a flat list of objects.") from None
    lists = [v for v in whole.values() if isinstance(v, list)] if isinstance(whole, dict) else []
    if len(lists) != 1:
        raise InputError("The JSON must be a list of objects.")
    yield from ((f"Entry {number}", value) for number, value in enumerate(lists[0], 1))


def _list_entries(text: str) -> Iterator[tuple[str, Any]]:
    """One entry at a time, which keeps memory low and gives each its line."""

    def skip_space(position: int) -> int:
        return _SPACE.match(text, position).end()  # type: ignore[union-attr]

    at, counted, line, number = skip_space(text.index("[") + 1), 0, 1, 0
    while not text.startswith("]", at):
        if number and not text.startswith(",", at):
            raise json.JSONDecodeError("Expecting ',' or ']'", text, at)
        at, number = skip_space(at + 1) if number else at, number + 1
        line, counted = line + text.count("\n", counted, at), at
        value, end = _JSON.raw_decode(text, at)
        yield f"Line {line} (entry {number})", value
        at = skip_space(end)
    if skip_space(at + 1) < len(text):
        raise json.JSONDecodeError("Extra data", text, at + 1)
