"""What a person can say about life table files, and the questions that ask for it."""

from collections.abc import Mapping, Sequence
from typing import Literal

from pydantic import Field, field_validator

from netsurv_core.base.errors import AmbiguousInput, Choice
from netsurv_core.base.settings import Settings
from netsurv_core.reading.answers import Code, DecimalMark, as_flags

Measure = Literal[
    "rate",
    "qx",
    "px",
    "lx",
    "deaths",
    "daily-rate",
    "weekly-rate",
    "monthly-rate",
    "annual-qx",
    "annual-px",
]

MEASURES: Mapping[Measure, str] = {
    "rate": "death rates (mx)",
    "qx": "probabilities of dying (qx)",
    "px": "probabilities of surviving (px)",
    "lx": "survivors to each age (lx)",
    "deaths": "deaths with person-years",
    "daily-rate": "death rates per day",
    "weekly-rate": "death rates per week",
    "monthly-rate": "death rates per month",
    "annual-qx": "probabilities of dying within one year",
    "annual-px": "probabilities of surviving one year",
}
RATES_PER: Mapping[str, Measure] = {
    "day": "daily-rate",
    "week": "weekly-rate",
    "month": "monthly-rate",
}
_CHOICES_PRINTED = 8


class LifeTableOptions(Settings):
    """Everything is optional: the reader asks when the files leave something open.

    The flags are `--table-NAME`, except for `--country` and `--stratum STRATUM=COLUMN`.
    """

    male: Code = None  # the files' code for each sex
    female: Code = None
    column: str | None = None  # the heading of the values, where several could be meant
    measure: Measure | None = None
    per: float | None = Field(default=None, gt=0)  # 1, 1,000 or 100,000 people
    country: str | None = None
    sheet: str | None = None
    year: int | None = Field(default=None, ge=1700, le=2200)  # for a table that gives none
    encoding: str | None = None
    decimal: DecimalMark = None
    # Pairs of a stratum and the cohort column that it is matched to. A dictionary will do.
    strata: tuple[tuple[str, str], ...] = ()

    @field_validator("strata", mode="before")
    @classmethod
    def _as_pairs(cls, strata: object) -> object:
        return tuple(sorted(strata.items())) if isinstance(strata, Mapping) else strata


class TableQuestion(AmbiguousInput):
    """A question about a life table. Its message stays short even with 500 countries to offer."""

    def __init__(self, question: str, choices: Sequence[Choice]) -> None:
        if len(choices) > _CHOICES_PRINTED:
            examples = "; ".join(choice.flags for choice in choices[:3])
            message = f"{question} Choose one of the {len(choices):,}, such as {examples}."
            super().__init__(message, (), about="life table")
            self.question, self.choices = question, tuple(choices)
        else:
            super().__init__(question, choices, about="life table")


def choice(label: str, **options: object) -> Choice:
    flags = {name if name == "country" else f"table_{name}": v for name, v in options.items()}
    return Choice(label, options, as_flags(flags))


def measure_choices(*measures: Measure) -> list[Choice]:
    return [choice(MEASURES[measure], measure=measure) for measure in measures]


def about_the_table(error: AmbiguousInput) -> TableQuestion:
    """A question from the file reader, which words its flags for a cohort."""
    choices = [
        Choice(answer.label, answer.options, answer.flags.replace("--", "--table-", 1))
        for answer in error.choices
    ]
    return TableQuestion(error.question, choices)
