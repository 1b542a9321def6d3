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
    """A condition that patients must meet to be analysed.

    Args:
        column: A column of the cohort, or one of `sex`, `age_group`, `period` (five years of
            diagnosis), `age_at_diagnosis` (completed years) and `year_of_diagnosis`.
        values: The values to keep, as text. "(missing)" keeps the blanks.
        low: The smallest number to keep.
        high: The largest number to keep.

    >>> Filter(column="age_at_diagnosis", low=15, high=99).high
    99.0
    """

    column: str
    values: tuple[str, ...] | None = None
    low: float | None = None
    high: float | None = None


class Split(Settings):
    """A division of the patients into groups. Those with no value make a group too.

    Args:
        column: Any name that a `Filter` takes. Each of its values makes a group.
        cuts: For a number, where each band but the lowest starts. (50, 70) makes three groups.
        order: The groups to list first. The rest follow in the file's own order, if it has one,
            or else in their natural order: I to IV; localised, regional, distant; unknown last.
    """

    column: str
    cuts: tuple[float, ...] = ()
    order: tuple[str, ...] = ()


class Standard(Settings):
    """An age standard, and how it is applied. By default, as a weighted mean of the age groups.

    Args:
        name: "icss1" (most cancers), "icss2" (melanoma, cervix, brain, thyroid and others),
            "icss3" (testis, Hodgkin lymphoma, acute lymphatic leukaemia), "prostate", "internal"
            (the ages of all the patients analysed) or "own".
        ages: For "own", the first age of each group. The first and last groups are open-ended.
        weights: For "own", the weight of each group. They need not add up to anything.
        brenner: Whether to weight each patient by Brenner's method, and estimate one curve.
        merge_sparse: Whether to merge age groups of fewer than 3 patients into a neighbour, and
            then use Brenner's weights. It gives an estimate for much smaller groups.
    """

    name: Literal["icss1", "icss2", "icss3", "prostate", "internal", "own"]
    ages: tuple[float, ...] = ()
    weights: tuple[float, ...] = ()
    brenner: bool = False
    merge_sparse: bool = False

    @property
    def uses_brenner(self) -> bool:
        return self.brenner or self.merge_sparse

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

    Args:
        filters: The `Filter`s that every patient must pass.
        by: A column's name or a `Split`, or several. Each combination is estimated separately.
        cause: Which cause of death to use: "official" or "reviewed".
        definition: Which causes are the cancer, as chosen on the Cause of death page. By default,
            the codes that the cohort was read with.
        unknown_rule: What becomes of a death of unknown cause in the cause-specific setting.
            "apportion" splits it like the known deaths of its year of follow-up, "cancer" and
            "other" assign it, and "omit" drops the patient.
        weights: Where the cause-specific weights come from: "cohort" (a model of its own
            other-cause deaths) or "life-table".
        reallocate: The percentage of other-cause deaths to count as cancer deaths. If negative,
            the percentage of cancer deaths to count as other causes.
        inflate: The percentage by which to raise the life table's rates in the relative setting.
        period: For period analysis, the first and last calendar year whose follow-up is used.
        hybrid: With `period`, whether the patients of the last years of diagnosis (as many years
            as the period has) count from diagnosis. Use it when follow-up runs past those years.
        standardise: A `Standard`, or its name.
        conditional: The years already survived, for conditional survival. Times still count from
            diagnosis.
        horizon: The year at which figures end and that sentences quote.

    >>> Analysis(cause="reviewed", by="stage").but(inflate=30).inflate
    30.0
    """

    filters: tuple[Filter, ...] = ()
    by: tuple[Split, ...] = ()
    cause: Coding = "official"
    definition: Definition | None = None
    unknown_rule: UnknownRule = "apportion"
    weights: WeightSource = "cohort"
    reallocate: float = Field(default=0.0, ge=-100, le=100)
    inflate: float = Field(default=0.0, ge=-100, le=1000)
    period: tuple[int, int] | None = None
    hybrid: bool = False
    standardise: Standard | None = None
    conditional: float = Field(default=0.0, ge=0, le=MAX_FOLLOW_UP_YEARS)
    horizon: float = Field(default=10.0, gt=0, le=MAX_FOLLOW_UP_YEARS)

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
        return self.period, self.hybrid, self.standardise, self.conditional

    def baseline(self) -> "Analysis":
        """The same analysis with both sliders at zero."""
        return self.but(reallocate=0.0, inflate=0.0)
