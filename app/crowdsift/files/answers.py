"""Answers from a table, for imports and for `crowdsift cluster` alike."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import count, islice
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crowdsift import limits
from crowdsift.errors import InputError, TooLarge, quoted
from crowdsift.files.items import check_text
from crowdsift.files.layouts import NO, YES, AnswerColumns, Layout, find_layout
from crowdsift.files.tables import Table, open_table
from crowdsift.files.writing import restore

Numbers = NDArray[np.signedinteger[Any]]
Flags = NDArray[np.bool_]

_BATCH = 500
_WHOLE_NUMBER = re.compile(r"(-?[0-9]+)(?:[.,]0+)?(?:[eE]\+?0+)?")


class Coded(NamedTuple):
    """A column as its distinct values, in order of first appearance, and each row's index."""

    names: list[str]
    codes: Numbers

    def cleaned(self, clean: Callable[[str], str]) -> "Coded":
        index: dict[str, int] = defaultdict(count().__next__)
        mapping = np.array([index[clean(name)] for name in self.names], dtype=np.int32)
        return Coded(list(index), mapping[self.codes])

    def where(self, test: Callable[[str], object]) -> Flags:
        return np.array([bool(test(name)) for name in self.names], dtype=bool)[self.codes]

    def only(self, rows: Flags) -> "Coded":
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.names)) > 0
        names = [name for name, kept in zip(self.names, used, strict=True) if kept]
        return Coded(names, (used.cumsum(dtype=np.int32) - 1)[codes])


@dataclass(frozen=True)
class AnswerTable:
    """One entry an answer. A contributor named "" is unknown."""

    items: Coded
    questions: Coded
    contributors: Coded
    yes: Flags
    set_aside: Flags
    rows: Numbers  # for `place`
    place: Callable[[int], str]
    named_questions: bool  # False if the one question only has its column's name
    left_out: int
    notes: list[str]

    def first_places(self, column: Coded) -> list[str]:
        first = np.unique(column.codes, return_index=True)[1]
        return [self.place(row) for row in self.rows[first].tolist()]


def read_answers(path: Path, choice: AnswerColumns, keys: Collection[str] = ()) -> AnswerTable:
    return answers_of(open_table(path, choice.recognises, choice.encoding), choice, keys)


def answers_of(table: Table, choice: AnswerColumns, keys: Collection[str] = ()) -> AnswerTable:
    """`keys` are a project's questions: of two labels, the one that is a key means yes."""
    layout = find_layout(table, choice)
    rows, columns = _collect(table, layout)
    kept = np.ones(len(rows), dtype=bool)
    for column, values in layout.rejections.items():
        marks = columns[column].cleaned(lambda mark: mark.strip().casefold())
        kept &= ~marks.where(bool if values is None else values.__contains__)
    rejected = len(rows) - int(kept.sum())
    kept &= columns[layout.answer].where(str.strip)
    blank = len(rows) - int(kept.sum()) - rejected
    notes = list(table.notes)
    notes += [f"Rows left out as rejected: {rejected:,}."] * bool(rejected)
    if blank:
        first = table.place(int(rows[~columns[layout.answer].where(str.strip)][0]))
        notes.append(f"Rows left out for having no answer: {blank:,}. The first: {first}.")
    if not kept.any():
        raise InputError("The table holds no answers. " + " ".join(notes))
    rows = rows[kept]

    def clean(name: str) -> str:
        if table.kind == "json":
            return name
        # Our own export is exact, down to the spaces around an id.
        return restore(name if layout.set_aside is not None else name.strip())

    def names(column: int | None, what: str, most: int, required: bool = True) -> Coded:
        if column is None:
            return Coded([""], np.zeros(len(rows), dtype=np.int32))
        coded = columns[column].only(kept).cleaned(clean)
        for code, name in enumerate(coded.names):
            if len(name) > most or not name.isprintable() or not name.strip():
                place = table.place(int(rows[(coded.codes == code).argmax()]))
                check_text(name, most, what, place)
                if required and not name.strip():
                    raise InputError(f"{place} has no {what}. Fill it in, or delete the row.")
        return coded

    items = names(layout.item, "item", limits.ITEM_ID_CHARS)
    questions = names(layout.question, "question", limits.QUESTION_KEY_CHARS)
    people = names(layout.contributor, "contributor", limits.CONTRIBUTOR_CHARS, required=False)
    said = _same_spelling(names(layout.answer, "answer", limits.QUESTION_KEY_CHARS))
    set_aside = names(layout.set_aside, "mark", 10, required=False).where(
        lambda mark: mark.strip().casefold() in YES
    )
    source = np.arange(len(rows))
    as_labels = _are_labels(said, layout, choice, lambda row: table.place(int(rows[row])))
    if as_labels:
        questions, yes, source = _one_question_a_label(said, keys)
    else:
        yes = said.where(lambda value: value.casefold() in YES)
        if layout.question is None:
            questions = Coded(
                [table.header[layout.answer][: limits.QUESTION_KEY_CHARS]], questions.codes
            )
    _check_sizes(len(items.names), len(questions.names))
    return AnswerTable(
        items=Coded(items.names, items.codes[source]),
        questions=questions,
        contributors=Coded(people.names, people.codes[source]),
        yes=yes,
        set_aside=set_aside[source],
        rows=rows[source],
        place=table.place,
        named_questions=as_labels or layout.question is not None,
        left_out=rejected + blank,
        notes=notes,
    )


def _collect(table: Table, layout: Layout) -> tuple[Numbers, dict[int, Coded]]:
    """Read the rows in batches, keeping numbers rather than text."""
    wanted = {column for column in (*layout[:5], *layout.rejections) if isinstance(column, int)}
    indexes: dict[int, dict[str, int]] = {c: defaultdict(count().__next__) for c in wanted}
    parts: dict[int, list[Numbers]] = {c: [np.zeros(0, np.int32)] for c in (-1, *wanted)}
    total = 0
    while batch := list(islice(table.rows, _BATCH)):
        if (total := total + len(batch)) > limits.FILE_ROWS:
            raise TooLarge(f"A file may have up to {limits.FILE_ROWS:,} rows. Split it.")
        numbers, rows = zip(*batch, strict=True)
        parts[-1].append(np.array(numbers, dtype=np.int32))
        for column, index in indexes.items():
            codes = map(index.__getitem__, map(itemgetter(column), rows))
            parts[column].append(np.fromiter(codes, np.int32, len(rows)))
    columns = {c: Coded(list(index), np.concatenate(parts[c])) for c, index in indexes.items()}
    return np.concatenate(parts[-1]), columns


def _same_spelling(said: Coded) -> Coded:
    """`Cat`, `cat ` and `CAT` are one label, and so are `2` and `2.0`."""
    spellings: dict[str, str] = {}

    def spell(value: str) -> str:
        value = value.strip()
        if whole := _WHOLE_NUMBER.fullmatch(value):
            value = whole[1]
        return spellings.setdefault(value.casefold(), value)

    return said.cleaned(spell)


def _are_labels(
    said: Coded, layout: Layout, choice: AnswerColumns, place: Callable[[int], str]
) -> bool:
    """Whether the answers are choices among labels. A stray value among yeses and noes is not."""
    if choice.single_choice and layout.question is None:
        return True
    odd = said.where(lambda value: value.casefold() not in YES | NO)
    if {"0", "-1"} <= set(said.names):
        # Beside 0, a −1 is a third value rather than another no.
        odd |= said.where("-1".__eq__)
    if not odd.any():
        return False
    all_numbers = all(name.lstrip("-").isdigit() for name in said.names)
    stray = odd.sum() <= max(1, len(odd) * (0.001 if all_numbers else 0.05)) < (~odd).sum()
    if layout.question is None and not (stray and len(said.names) > 2):
        return True
    row = int(odd.argmax())
    hint = "" if layout.question is not None else " If it is a label, ask for single choice."
    raise InputError(
        f"{place(row)}: the answer {quoted(said.names[said.codes[row]])} is neither yes nor no. "
        f"Use 1 and 0, 1 and -1, yes and no, or true and false.{hint}"
    )


def _one_question_a_label(said: Coded, keys: Collection[str]) -> tuple[Coded, Flags, Numbers]:
    """The questions, the answers, and the row that each answer comes from."""
    if len(said.names) > limits.QUESTIONS:
        raise InputError(
            f"The answer column has {len(said.names):,} different values, and at most "
            f"{limits.QUESTIONS} labels are allowed. Check that it is the right column."
        )
    labels = sorted(said.names, key=str.casefold)
    if len(labels) == 2:
        # A second question would only repeat the first.
        known = {key.casefold() for key in keys}
        labels = [label for label in labels if label.casefold() in known] or labels[1:]
    if len(said.codes) * len(labels) > 5 * limits.FILE_ROWS:
        raise TooLarge(f"Rows times labels may be up to {5 * limits.FILE_ROWS:,}. Split the file.")
    asked = np.array([said.names.index(label) for label in labels])
    source = np.repeat(np.arange(len(said.codes), dtype=np.int32), len(labels))
    questions = np.tile(np.arange(len(labels), dtype=np.int32), len(said.codes))
    return Coded(labels, questions), said.codes[source] == asked[questions], source


def _check_sizes(items: int, questions: int) -> None:
    if questions > limits.QUESTIONS:
        raise TooLarge(f"There are {questions:,} questions; the limit is {limits.QUESTIONS}.")
    if items > limits.ITEMS or items * questions > limits.ITEM_QUESTION_PAIRS:
        raise TooLarge(
            f"There are {items:,} items; the limit is {limits.ITEMS:,}, and "
            f"{limits.ITEM_QUESTION_PAIRS:,} for items times questions."
        )
