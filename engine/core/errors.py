"""What goes wrong with a user's input, and where."""

from collections.abc import Sequence
from dataclasses import dataclass

SHOWN_PROBLEMS = 10


@dataclass(frozen=True)
class Problem:
    """A fault in one cell. `message` stands alone: it names the file, the place and the cure."""

    message: str
    row: int | None = None  # Index into the rows of the table at fault.
    column: str | None = None
    option: str | None = None  # The key of a setting that would cure it.


class InputError(Exception):
    """Input that cannot be used. The command line exits with 2; the window shows it beside the thing at fault."""

    def __init__(self, message: str, *, option: str | None = None, problems: Sequence[Problem] = ()) -> None:
        super().__init__(message)
        self.option = option  # The key of the setting that would cure it, such as "valuation.base".
        self.problems = tuple(problems)

    @classmethod
    def of(cls, problems: Sequence[Problem]) -> "InputError":
        lines = [problem.message for problem in problems[:SHOWN_PROBLEMS]]
        if len(problems) > SHOWN_PROBLEMS:
            lines.append(f"…and {len(problems) - SHOWN_PROBLEMS:,} more.")
        return cls("\n".join(lines), problems=problems)


class ReasonNeeded(InputError):
    """What is asked for would change the record, and would be done if a reason were given."""
