"""How to read a cohort file. Each option's flag is its name with dashes."""

import datetime
from collections.abc import Mapping
from typing import Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from netsurv_core.base.errors import Choice, NetsurvError
from netsurv_core.base.labels import label_of
from netsurv_core.base.settings import Settings
from netsurv_core.reading.answers import Code, DecimalMark, as_flags

# What a column can stand for, and how messages and pages name it.
ROLES = {
    "sex": "sex",
    "birth_date": "date of birth",
    "age": "age at diagnosis",
    "diagnosis_date": "date of diagnosis",
    "diagnosis_year": "year of diagnosis",
    "exit_date": "date of exit",
    "death_date": "date of death",
    "time": "follow-up time",
    "death_time": "time to death",
    "status": "vital status",
    "cause": "cause of death",
    "reviewed_cause": "reviewed cause of death",
    "expected_hazard": "expected hazard",
    "id": "patient id",
    "sequence": "tumour sequence",
    "death_certificate_only": "death certificate only",
}

# Two ways to say one thing.
RIVALS = (
    (("diagnosis_date",), "diagnosis_year"),
    (("birth_date",), "age"),
    (("exit_date", "death_date"), "time"),
)
# The options that describe a role's column, and so lapse with it.
_DESCRIBING = {
    "sex": ("male", "female", "sex"),
    "diagnosis_date": ("diagnosis_year",),
    "diagnosis_year": ("diagnosis_year",),
    "expected_hazard": ("hazard_unit",),
    "age": ("age_unit",),
    "time": ("time_unit",),
    "status": ("dead",),
    "cause": ("cancer", "unknown"),
}

TimeUnit = Literal["days", "months", "years"]
AgeUnit = Literal["days", "months", "years", "mixed"]
HazardUnit = Literal["year", "month", "day", "percent", "per-1000", "per-100000"]
Sex = Literal["male", "female"]
Exact = Literal["ages", "months", "years"]
Doubt = Literal["exclusions", "late-deaths", "birth-dates", "icd-revisions", "time-units"]
DateOrder = Literal["dmy", "mdy", "ymd"]
DateOrigin = Literal["excel", "stata", "r"]
TwoDigitYears = Literal["under-100", "adults"]


class CohortOptions(Settings):
    """An option left as None is worked out from the file, or asked for.

    >>> CohortOptions(columns={"time": "surv", "cause": ""}, dead="1,2").dead
    ('1', '2')
    """

    # Role and column. A role that is not listed is guessed; the column "" switches it off.
    columns: tuple[tuple[str, str], ...] = ()
    time_unit: TimeUnit | None = None
    age_unit: AgeUnit | None = None
    dead: tuple[str, ...] | None = None
    cancer: tuple[str, ...] | None = None
    unknown: tuple[str, ...] | None = None  # causes, besides those that always mean unknown
    male: Code = None
    female: Code = None
    date_order: DateOrder | None = None
    date_origin: DateOrigin | None = None  # for dates kept as a count of days
    two_digit_years: TwoDigitYears | None = None  # of birth: ages 0 to 99, or 15 to 114
    sheet: str | None = None
    encoding: str | None = None
    decimal: DecimalMark = None
    hazard_unit: HazardUnit | None = None
    # The same for every patient, where the file has no column.
    sex: Sex | None = None
    diagnosis_year: int | None = Field(default=None, ge=1800, le=2200)
    exact: tuple[Exact, ...] = ()  # whole ages, or whole months or years of follow-up
    alive_at_closing: bool = False  # of the living who have no date or time of exit
    accept: tuple[Doubt, ...] = ()  # doubts that give a warning, and no longer stop the reading
    # The registry rules.
    ages: tuple[int, int] | None = None  # completed years at diagnosis, both ends included
    first_primary: bool = False
    exclude_dco: bool = False
    closing_date: datetime.date | None = None

    @field_validator("columns", mode="before")
    @classmethod
    def _accept_mapping(cls, columns: Any) -> Any:
        try:
            mapping = dict(columns or ())
        except (TypeError, ValueError):
            raise NetsurvError("Give the columns as roles and names: {'sex': 'gender'}.") from None
        for role in mapping:
            if role not in ROLES:
                raise NetsurvError(f"'{role}' is not a role. The roles are: {', '.join(ROLES)}.")
        return tuple((role, mapping[role] or "") for role in ROLES if role in mapping)

    @field_validator("dead", "cancer", "unknown", mode="before")
    @classmethod
    def _accept_values(cls, values: Any) -> Any:
        if values is None:
            return None
        if isinstance(values, str):
            values = values.split(",")
        listed = values if isinstance(values, list | tuple) else [values]
        return tuple(dict.fromkeys(filter(None, map(label_of, listed))))

    @field_validator("exact", "accept", mode="before")
    @classmethod
    def _accept_words(cls, words: Any) -> Any:
        return (
            [word.strip() for word in words.split(",")] if isinstance(words, str) else words or ()
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.ages and not 0 <= self.ages[0] <= self.ages[1]:
            raise NetsurvError("Ages run from the youngest to the oldest kept, such as 15-99.")
        return self

    @property
    def mapped(self) -> dict[str, str]:
        return dict(self.columns)

    def upgraded(self) -> Self:
        """Options that netsurv 0.1 saved name every role but the time to death. They are given the
        settings that read a file as it did, so that a saved analysis keeps its numbers.
        """
        if self.mapped.keys() != ROLES.keys() - {"death_time"}:
            return self
        columns = {**self.mapped, "death_time": ""}
        return self.but(
            columns=columns, exact=("years",), accept=get_args(Doubt), hazard_unit="year"
        )

    def answered(self, answer: Mapping[str, Any]) -> Self:
        """With a Choice's options applied. Roles that it does not name keep their columns."""
        columns = {**self.mapped, **dict(answer.get("columns", ()))}
        return self.but(**{**answer, "columns": columns})

    def with_column(self, role: str, column: str) -> Self:
        """With another column for a role, in place of its rivals and of the old column's codes."""
        columns = {**self.mapped, role: column}
        for dates, other in RIVALS:
            for rival in dates if role == other else (other,) if role in dates else ():
                columns.pop(rival, None)
        return self.but(columns=columns, **dict.fromkeys(_DESCRIBING.get(role, ())))


def choice(label: str, **options: object) -> Choice:
    """An answer that sets options, with the flags that do the same."""
    return Choice(label, options, as_flags(options))
