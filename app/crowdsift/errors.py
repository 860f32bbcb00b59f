"""The ways a request can fail. Each message says what is wrong and what to do about it."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pydantic import ValidationError


class Problem(Exception):
    """Internal. A failure that the user can read, and that leaves nothing half done."""


class InputError(Problem, ValueError):
    """The input cannot be used. The message names the cause."""


class TooLarge(InputError):
    pass


class NotFound(Problem):
    pass


class Conflict(Problem):
    pass


class Forbidden(Problem):
    pass


class Gone(Problem):
    pass


class Unavailable(Problem):
    """Trying again later may work."""


def quoted(value: object, length: int = 60) -> str:
    """A user's value, short and safe enough to stand in a message."""
    text = str(value)
    return repr(text if len(text) <= length else text[:length] + "…")


def explain(error: "ValidationError") -> str:
    return explain_all([(e["loc"], e["msg"]) for e in error.errors()])


def explain_all(faults: list[tuple[tuple[int | str, ...], str]]) -> str:
    """The first few faults of a validation, each after the path of its field."""
    lines = [
        (".".join(str(part)[:60] for part in path) + ": " if path else "")
        + message.removeprefix("Value error, ")
        for path, message in faults[:5]
    ]
    return "; ".join(lines).encode(errors="replace").decode()
