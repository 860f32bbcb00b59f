"""The objects in a JSON or JSON Lines file, each with its place. Numbers stay text."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from crowdsift import limits
from crowdsift.errors import InputError, TooLarge
from crowdsift.files.decoding import read_lines, undecodable

_JSON = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str)
_SPACE = re.compile(r"\s*")


class Place(NamedTuple):
    """Both count from 1. Either is 0 where it is unknown or would add nothing."""

    line: int
    entry: int

    def __str__(self) -> str:
        if not self.line:
            return f"Entry {self.entry}"
        return f"Line {self.line} (entry {self.entry})" if self.entry else f"Line {self.line}"


def as_text(value: Any) -> str:
    """A JSON value as a cell. A list or an object is other people's metadata, and gives none."""
    if value is None or isinstance(value, list | dict):
        return ""
    return str(value).lower() if isinstance(value, bool) else value


def json_records(path: Path, encoding: str) -> Iterator[tuple[Place, dict[str, Any]]]:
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


def _json_lines(path: Path, encoding: str) -> Iterator[tuple[Place, Any]]:
    for line, text in enumerate(read_lines(path, encoding), 1):
        try:
            if text.strip():
                yield Place(line, 0), _JSON.decode(text)
        except (ValueError, RecursionError):
            raise InputError(f"Line {line} is not valid JSON. Write one object a line.") from None


def _json_list(path: Path, encoding: str) -> Iterator[tuple[Place, Any]]:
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
    yield from ((Place(0, number), value) for number, value in enumerate(lists[0], 1))


def _list_entries(text: str) -> Iterator[tuple[Place, Any]]:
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
        yield Place(line, number), value
        at = skip_space(end)
    if skip_space(at + 1) < len(text):
        raise json.JSONDecodeError("Extra data", text, at + 1)
