"""The errors that a user is meant to read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal


class NetsurvError(ValueError):
    """Input or settings that cannot be used. The message is plain text and says what to try."""

    def __reduce__(self) -> tuple[object, ...]:
        """Unpickle without `__init__`, whose arguments a subclass may change.

        An error that cannot be unpickled hangs the process pool that it was raised in.
        """
        return _rebuilt, (type(self), self.args), self.__dict__


def _rebuilt(kind: type[NetsurvError], arguments: tuple[object, ...]) -> NetsurvError:
    return kind.__new__(kind, *arguments)


class NoEstimate(NetsurvError):
    """One group's data cannot give a number. In a table, that group gets a note and empty cells."""


@dataclass(frozen=True)
class Choice:
    """One answer to an ambiguity: its words, the reading options it sets, and the same as flags."""

    label: str
    options: Mapping[str, object]
    flags: str


class AmbiguousInput(NetsurvError):
    """A file that can be read in several ways that give different answers."""

    def __init__(
        self,
        question: str,
        choices: Sequence[Choice],
        about: Literal["cohort", "life table"] = "cohort",
    ) -> None:
        answers = "; ".join(f"{choice.flags} ({choice.label})" for choice in choices)
        super().__init__(f"{question} Choose one: {answers}." if choices else question)
        self.question = question
        self.choices = tuple(choices)
        self.about = about
