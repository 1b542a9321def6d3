"""Every choice on the Registry estimates page that changes a number."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.limits import MAX_FOLLOW_UP_YEARS
from netsurv_core.base.settings import Settings
from netsurv_core.data.analysis import Split

NetMethod = Literal["pohar-perme", "ederer2", "ederer1", "hakulinen", "cause-specific"]
SiteStandard = Literal["icss1", "icss2", "icss3", "prostate"]
Window = Literal[1, 3, 5]
Years = Annotated[float, Field(gt=0, le=MAX_FOLLOW_UP_YEARS)]


class RunChoices(Settings):
    """The choices of a registry's report on all its sites."""

    # The columns. Empty text is no column, and None is the column that its name suggests, if any.
    site: str | None = None
    area: str | None = None
    standards: tuple[tuple[str, SiteStandard], ...] = ()  # by site, where the usual is overruled
    ages: tuple[int, int] | None = None  # by default those chosen in reading, or else 15 to 99
    times: tuple[Years, ...] = Field(default=(1, 5, 10), min_length=1, max_length=10)
    period_starts: tuple[int, ...] = ()  # by default, round years
    suppress_below: int = Field(default=0, ge=0)

    @field_validator("ages")
    @classmethod
    def _check_ages(cls, ages: tuple[int, int] | None) -> tuple[int, int] | None:
        if ages and not 0 <= ages[0] <= ages[1]:
            raise NetsurvError("Ages run from one age to the same or a higher one, such as 15-99.")
        return ages


class RegistryChoices(Settings):
    # Of the groups that the analysis makes, the one shown where there is room for only one.
    group: str | None = None
    method: NetMethod = "pohar-perme"
    years: int = Field(default=5, ge=1, le=MAX_FOLLOW_UP_YEARS)  # of the survival that is quoted
    interval_months: Literal[1, 3, 6, 12, 24] = 12
    trend_window: Window = 3
    prediction_window: Window = 3
    known_until: int | None = None  # by default, the last year of diagnosis
    simulated_registry: bool = False
    crude_setting: Literal["relative", "cause-specific"] = "relative"
    strata: tuple[Split, ...] = ()
    standardise_groups: bool = True
    table_by: tuple[Split, ...] = (Split(column="sex"), Split(column="period"))
    table_methods: tuple[NetMethod, ...] = ("pohar-perme",)
    table_years: tuple[Years, ...] = (1, 5, 10)
    suppress_below: int = Field(default=0, ge=0)
    run: RunChoices = RunChoices()
