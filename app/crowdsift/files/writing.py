"""Tables out, as CSV or JSON Lines."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from typing import Any, Literal

Format = Literal["csv", "jsonl"]

RESULT_COLUMNS = ("item", "cluster", "confidence", "difficulty", "answers")

_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")


def defuse(text: str) -> str:
    """Put ' before what a spreadsheet would run as a formula. `restore` undoes it exactly."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def restore(text: str) -> str:
    return text[1:] if text.startswith("'") and defuse(text[1:]) == text else text


def header(columns: Sequence[str], form: Format) -> str:
    return lines(columns, [columns], form) if form == "csv" else ""


def lines(columns: Sequence[str], rows: Iterable[Sequence[Any]], form: Format) -> str:
    if form == "jsonl":
        return "".join(json.dumps(dict(zip(columns, row, strict=True))) + "\n" for row in rows)
    out = io.StringIO()
    csv.writer(out).writerows(
        [defuse(cell) if type(cell) is str else cell for cell in row] for row in rows
    )
    return out.getvalue()
