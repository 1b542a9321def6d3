"""Every choice on the Registry estimates page that changes a number."""

from typing import Annotated, Literal

from pydantic import Field

from netsurv_core.base.limits import MAX_FOLLOW_UP_YEARS
from netsurv_core.base.settings import Settings
from netsurv_core.data.analysis import Split

NetMethod = Literal["pohar-perme", "ederer2", "ederer1", "hakulinen", "cause-specific"]
Window = Literal[1, 3, 5]
Years = Annotated[float, Field(gt=0, le=MAX_FOLLOW_UP_YEARS)]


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
    table_by: tuple[Split, ...] = (Split(column="sex"), Split(column="period"))
    table_methods: tuple[NetMethod, ...] = ("pohar-perme",)
    table_years: tuple[Years, ...] = (1, 5, 10)
    suppress_below: int = Field(default=0, ge=0)
