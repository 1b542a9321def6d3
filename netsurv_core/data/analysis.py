"""Every setting of an analysis, in one serialisable value."""

from collections.abc import Hashable
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.limits import MAX_FOLLOW_UP_YEARS
from netsurv_core.base.settings import Settings
from netsurv_core.data.cause_definition import Definition
from netsurv_core.data.cohort import Coding

UnknownRule = Literal["omit", "cancer", "other", "apportion"]
WeightSource = Literal["cohort", "life-table"]


class Filter(Settings):
    """Keep the patients whose `column` is one of `values`, or lies from `low` to `high`."""

    column: str
    values: tuple[str, ...] | None = None
    low: float | None = None
    high: float | None = None


class Split(Settings):
    """One group for each value of `column`, or for each band of a number between `cuts`."""

    column: str
    cuts: tuple[float, ...] = ()


class Standard(Settings):
    """An age standard. `own` takes the first age of each group and the groups' weights."""

    name: Literal["icss1", "icss2", "icss3", "internal", "own"]
    ages: tuple[float, ...] = ()
    weights: tuple[float, ...] = ()
    brenner: bool = False

    @model_validator(mode="after")
    def _check_own_weights(self) -> Self:
        if self.name != "own":
            if self.ages or self.weights:
                raise NetsurvError("Only the age standard 'own' takes ages and weights.")
        elif not self.ages or len(self.ages) != len(self.weights):
            raise NetsurvError("An age standard needs one weight for each age group.")
        elif list(self.ages) != sorted(set(self.ages)):
            raise NetsurvError("The age groups of a standard must increase.")
        elif min(self.weights) < 0 or sum(self.weights) == 0:
            raise NetsurvError("The weights of a standard must not be negative or all zero.")
        return self


class Analysis(Settings):
    """The settings that the pages, the command line and scripts share.

    >>> Analysis(cause="reviewed", by="stage").but(inflate=30).inflate
    30.0
    """

    filters: tuple[Filter, ...] = ()
    by: tuple[Split, ...] = ()
    cause: Coding = "official"
    definition: Definition | None = None  # of a cancer death; None: the codes read with the file
    unknown_rule: UnknownRule = "apportion"
    weights: WeightSource = "cohort"
    reallocate: float = Field(default=0.0, ge=-100, le=100)  # percent
    inflate: float = Field(default=0.0, ge=-100, le=1000)  # percent
    period: tuple[int, int] | None = None  # first and last calendar year of the window
    standardise: Standard | None = None
    conditional: float = Field(default=0.0, ge=0, le=MAX_FOLLOW_UP_YEARS)  # years already survived
    horizon: float = Field(default=10.0, gt=0, le=MAX_FOLLOW_UP_YEARS)  # years

    @field_validator("by", mode="before")
    @classmethod
    def _accept_column_names(cls, by: Any) -> Any:
        splits = [by] if isinstance(by, str | Split) else by
        if not isinstance(splits, list | tuple):
            return by
        return tuple(Split(column=split) if isinstance(split, str) else split for split in splits)

    @field_validator("standardise", mode="before")
    @classmethod
    def _accept_standard_name(cls, standard: Any) -> Any:
        return {"name": standard} if isinstance(standard, str) else standard

    @field_validator("period")
    @classmethod
    def _check_period(cls, period: tuple[int, int] | None) -> tuple[int, int] | None:
        if period and not 1800 <= period[0] <= period[1] <= 2200:
            raise NetsurvError("A period runs from a year to the same or a later one: 2008-2012.")
        return period

    @property
    def cause_settings(self) -> Hashable:
        """Everything that decides which deaths are cancer deaths, before reallocation."""
        return self.cause, self.definition, self.unknown_rule

    @property
    def design_settings(self) -> Hashable:
        """What applies to both settings alike."""
        return self.period, self.standardise, self.conditional

    def baseline(self) -> "Analysis":
        """The same analysis with both sliders at zero."""
        return self.but(reallocate=0.0, inflate=0.0)
