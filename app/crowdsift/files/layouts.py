"""Which column of an answers table holds what, in our own layout and in other platforms'."""

from dataclasses import dataclass
from typing import NamedTuple

from crowdsift import limits
from crowdsift.files.tables import Table, plain_name

_ITEM = ({"item", "itemid"}, {"task"}, {"unitid", "taskid", "image", "imageid", "file"}, {"id"})
_QUESTION = ({"question", "questionkey"}, {"questionid"})
_CONTRIBUTOR = (
    {"contributor", "contributorid"},
    {"worker", "workerid", "assignment:workerid", "performer"},
    {"annotator", "annotatorid", "rater", "user", "userid", "participant", "prolificpid"},
)
_ANSWER = ({"answer"}, {"label"}, {"response", "vote", "judgment", "judgement", "choice"})
_PREFIXES = ("input.", "input:", "answer.", "output:")
# Columns that mark work as rejected, and the values that do so.
_REJECTED = {
    "assignmentstatus": {"rejected"},
    "assignment:status": {"rejected", "skipped", "expired"},
    "status": {"rejected"},
    "tainted": {"true", "t", "1", "yes"},
}
_NAMES = set(_REJECTED).union(*_ITEM, *_QUESTION, *_CONTRIBUTOR, *_ANSWER, {"hitid"})

YES = {
    "1",
    "+1",
    "yes",
    "y",
    "true",
    "t",
    "wahr",
    "vrai",
    "verdadero",
    "ja",
    "oui",
    "sí",
}
NO = {
    "0",
    "-1",
    "no",
    "n",
    "false",
    "f",
    "falsch",
    "faux",
    "falso",
    "nein",
    "non",
}


@dataclass(frozen=True)
class AnswerColumns:
    """The owner's choices. None leaves it to the reader, and "" says that there is none."""

    item_column: str | None = None
    question_column: str | None = None
    contributor_column: str | None = None
    answer_column: str | None = None
    encoding: str | None = None
    single_choice: bool = False  # read the answers as labels, even if most look like yes or no

    def recognises(self, name: str) -> bool:
        chosen = (
            self.item_column,
            self.question_column,
            self.contributor_column,
            self.answer_column,
        )
        return (
            name in _NAMES
            or name.startswith(_PREFIXES)
            or name in (plain_name(c) for c in chosen if c)
        )


class Layout(NamedTuple):
    item: int
    question: int | None
    contributor: int | None
    answer: int
    set_aside: int | None  # only in our own export
    rejections: dict[int, set[str] | None]  # None: any value rejects


def find_layout(table: Table, choice: AnswerColumns) -> Layout:
    names = [plain_name(name) for name in table.header]
    inputs = {name for name in names if name.startswith(("input.", "input:"))}
    outputs = {name for name in names if name.startswith(("answer.", "output:"))}
    item_tiers, answer_tiers = _ITEM, (*_ANSWER[:1], outputs, *_ANSWER[1:])
    if inputs:
        # One input is what the owner knows the item by. Several, or a long one, need an id.
        column = names.index(min(inputs))
        short = all(len(cells[column]) <= limits.ITEM_ID_CHARS for _, cells in table.sample)
        ids = {"hitid", "assignment:taskid"}
        item_tiers = (inputs if len(inputs) == 1 and short else set(), ids, inputs, *_ITEM[:1])
    elif "unitid" in names:
        # CrowdFlower names an answer's column after its question.
        item_tiers = ({"unitid"}, *_ITEM[:3])
        answer_tiers = (*_ANSWER[:1], _yes_no_columns(table), *_ANSWER[1:])
    item = table.column("item", choice.item_column, *item_tiers, {"hitid"})
    answer = table.column("answer", choice.answer_column, *answer_tiers)
    if item is None or answer is None:
        role = "item" if item is None else "answer"
        raise table.unclear(f"No column is recognised as the {role}. Name the {role} column.")

    def optional(role: str, chosen: str | None, tiers: tuple[set[str], ...]) -> int | None:
        taken = {names[item], names[answer]}
        return table.column(role, chosen, *(tier - taken for tier in tiers))

    question = optional("question", choice.question_column, _QUESTION)
    contributor = optional("contributor", choice.contributor_column, _CONTRIBUTOR)
    used = [column for column in (item, answer, question, contributor) if column is not None]
    if len(set(used)) < len(used):
        raise table.unclear("One column cannot play two roles. Name a different one for each.")
    rejections: dict[int, set[str] | None] = {
        i: _REJECTED[name] for i, name in enumerate(names) if name in _REJECTED and i not in used
    }
    if "assignmentstatus" in names and "reject" in names:
        rejections[names.index("reject")] = None
    set_aside = names.index("setaside") if "setaside" in names else None
    return Layout(item, question, contributor, answer, set_aside, rejections)


def _yes_no_columns(table: Table) -> set[str]:
    found = set()
    for i, name in enumerate(table.header):
        values = {cells[i].strip().casefold().removesuffix(".0") for _, cells in table.sample} - {
            ""
        }
        if values and values <= YES | NO and not name.startswith("_") and "_gold" not in name:
            found.add(plain_name(name))
    return found - set(_REJECTED)
