"""Every choice on the Sensitivity page that changes a number. All the defaults are illustrative.

A field's own default is what a saved analysis without that field means. Where a new analysis
starts otherwise, `SensitivityChoices` says so.
"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.limits import MAX_AGE_YEARS
from netsurv_core.base.settings import Settings
from netsurv_core.data.analysis import Split
from netsurv_core.data.cohort import Coding

MIN_RATIO, MAX_RATIO = 0.05, 20.0
MAX_AGE_BANDS = 5
MAX_SEED = 2**31 - 1

Percent = Annotated[float, Field(ge=0, le=100)]
SignedPercent = Annotated[float, Field(ge=-100, le=100)]
Ratio = Annotated[float, Field(ge=MIN_RATIO, le=MAX_RATIO)]


class GenevaChoices(Settings):
    # Whose levels get a ratio in A1: None looks for a measure of deprivation, and "" is no column.
    column: str | None = None
    age_cuts: tuple[float, ...] = ()  # of attained age
    # For the levels that do not take their default: one ratio for each band of age.
    ratios: tuple[tuple[str, tuple[Ratio, ...]], ...] = ()
    # Whether the default ratios come nearer to 1 in the older bands. Those defaults also take the
    # levels in their natural order (low, medium, high), where the others go by the alphabet.
    narrowing: bool = False
    # The cause that the scenarios start from, if the cohort has it. None is the analysis's own.
    cause: Coding | None = None
    percents: tuple[SignedPercent, ...] = Field(
        default=(10, 15, 20, 25), min_length=4, max_length=4
    )
    seed: int = Field(default=1, ge=0, le=MAX_SEED)
    span: float = Field(default=30.0, ge=5, le=100)  # percent of the curve in each lowess window

    @model_validator(mode="after")
    def _check_bands(self) -> Self:
        cuts = list(self.age_cuts)
        if cuts != sorted(set(cuts)) or not all(0 < cut < MAX_AGE_YEARS for cut in cuts):
            raise NetsurvError(
                f"The ages that part the bands must increase, between 0 and {MAX_AGE_YEARS}, "
                "such as 60, 75."
            )
        if len(cuts) >= MAX_AGE_BANDS:
            raise NetsurvError(f"There can be up to {MAX_AGE_BANDS} bands of age. Drop a cut.")
        if any(len(ratios) != len(cuts) + 1 for _, ratios in self.ratios):
            raise NetsurvError("Each level needs one ratio for each band of age.")
        return self


class ErrorRates(Settings):
    false_negative: Percent = 10.0  # of cancer deaths, certified as something else
    false_positive: Percent = 3.0  # of other deaths, certified as the cancer
    # The cause-specific estimate that is corrected. Bright and others correct Kaplan-Meier's.
    start: Literal["weighted", "kaplan-meier"] = "weighted"

    @model_validator(mode="after")
    def _check_sum(self) -> Self:
        if self.false_negative + self.false_positive >= 100:
            raise NetsurvError(
                "The two error rates must add up to less than 100%: at 100% a certificate says "
                "nothing about the cause. Lower one of them."
            )
        return self


class SharedCause(Settings):
    share: Percent = 10.0  # of deaths
    relative_risk: Ratio = 1.5  # in patients against the population
    heart_disease_share: bool = False  # whether the cohort's ICD causes give the share instead


class Smoking(Settings):
    rate_ratio: Ratio = 2.5  # all-cause, those who ever smoked against those who never did
    patients: Percent = 35.0  # who ever smoked
    population: Percent = 25.0


class SensitivityChoices(Settings):
    parts: Split = Split(column="age_group")
    geneva: GenevaChoices = GenevaChoices(cause="reviewed", age_cuts=(60, 75), narrowing=True)
    # What the table of robustness has side by side: a column's levels, or the Geneva examples.
    sites: Split | Literal["geneva"] | None = None
    certificates: ErrorRates = ErrorRates(start="kaplan-meier")
    shared_cause: SharedCause = SharedCause()
    male_smoking: Smoking = Smoking()
    female_smoking: Smoking = Smoking()
    subgroups: tuple[Split, ...] | None = None  # None for the usual ones that the cohort has

    @property
    def illustrative_corrections(self) -> dict[str, bool]:
        """For each correction's inputs, by field, whether they are still the defaults."""
        rates = self.certificates
        return {
            "certificates": rates == ErrorRates(start=rates.start),
            "shared_cause": self.shared_cause == SharedCause(),
            "male_smoking": self.male_smoking == Smoking(),
            "female_smoking": self.female_smoking == Smoking(),
        }
