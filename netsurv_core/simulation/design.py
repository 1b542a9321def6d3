"""Everything that shapes a simulated cohort."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.limits import MAX_AGE_YEARS, MAX_ROWS
from netsurv_core.base.settings import Settings

Site = Literal["breast", "colorectal", "lung", "melanoma"]
Share = Annotated[float, Field(ge=0, le=1)]
Ratio = Annotated[float, Field(ge=0.01, le=100)]
Year = Annotated[int, Field(ge=1900, le=2100)]


class SimulationDesign(Settings):
    """A recipe for a cohort. By default the certificates and the life table are both right.

    A patient's cumulative excess hazard has an early part that dies away and a late part that
    does not: `early · (1 − exp(−(t / early_years) ** early_shape)) + late · t`. A ratio of 1, or a
    share or rate of 0, switches its mechanism off.

    >>> SimulationDesign(missed_cancer=0.2).but(patients=500).unbiased().missed_cancer
    0.0
    """

    site: Site = "breast"  # decides the ICD-10 codes and which covariates there are
    patients: int = Field(default=2000, ge=1, le=MAX_ROWS)
    women: Share = 1.0
    mean_age: float = 62.0
    age_sd: float = Field(default=13.0, ge=0)
    min_age: float = Field(default=20.0, ge=0)
    max_age: float = Field(default=95.0, le=MAX_AGE_YEARS)
    first_year: Year = 1981
    last_year: Year = 1991
    closing_year: Year = 2011  # follow-up ends on 31 December
    loss_rate: float = Field(default=0.0, ge=0)  # loss to follow-up, a year
    stage_shares: tuple[Share, Share, Share, Share] = (0.32, 0.45, 0.15, 0.08)  # rescaled to 1

    # The excess hazard at the reference: age 65, stage II, grade 2, the site's typical size, middle
    # deprivation, the middle of the diagnosis years, and "no" for every yes-or-no covariate.
    early_hazard: float = Field(default=0.25, ge=0)  # in total
    early_years: float = Field(default=4.0, gt=0)
    early_shape: float = Field(
        default=1.0, gt=0, le=10
    )  # above 1, the hazard rises before it falls
    late_hazard: float = Field(default=0.015, ge=0)  # a year

    # Excess hazard ratios.
    age_ratio: Ratio = 1.3  # for ten years of age at diagnosis
    stage_ratio: Ratio = 2.0  # for each stage
    grade_ratio: Ratio = 1.3  # for each grade
    size_ratio: Ratio = 1.2  # for a doubling of the tumour's size
    deprivation_ratio: Ratio = 1.05  # for each fifth
    year_ratio: Ratio = 0.98  # for each later year of diagnosis
    marker_effects: bool = True  # whether the breast's yes-or-no covariates matter
    region_sd: float = Field(default=0.15, ge=0, le=3)  # of the regions' log ratios
    # How much of the log ratios of stage, grade, size and the yes-or-no covariates the late part
    # lacks. At 0 all hazards are proportional; above 0 those effects fade with time.
    fading: Share = 0.0

    # Indirect deaths: the cancer or its treatment brings them about, so true net survival counts
    # them, but no certificate or review ascribes them to it. These are at age 65.
    indirect_early: float = Field(default=0.0, ge=0)  # in total
    indirect_early_years: float = Field(default=0.5, gt=0)  # their mean time from diagnosis
    indirect_late: float = Field(default=0.0, ge=0)  # what the yearly rate gains each year
    indirect_late_from: float = Field(default=10.0, ge=0)  # years since diagnosis
    indirect_age_ratio: Ratio = 1.0  # for ten years of age at diagnosis

    # Life-table error: the patients' other-cause hazard as a multiple of the table's.
    other_cause_ratio: float = Field(default=1.0, ge=0, le=100)  # at middle deprivation
    other_cause_deprivation_ratio: Ratio = 1.0  # for each fifth

    # Certificate errors. Each chance is a constant, plus a part for each ten years of age at death
    # beyond 70, plus a part for each year since diagnosis beyond the tenth. That last part comes in
    # between ages 70 and 80: a young patient's late relapse is still recognised.
    missed_cancer: Share = 0.0  # of cancer deaths, certified as something else
    missed_per_year: Share = 0.0
    missed_per_decade_of_age: Share = 0.0
    false_cancer: Share = 0.0  # of other deaths, certified as the cancer
    false_per_year: Share = 0.0
    false_per_decade_of_age: Share = 0.0
    false_soon: Share = 0.0  # a further chance at diagnosis, which halves every three years
    review_corrects: Share = 1.0  # of the certificates' errors
    unknown_cause: Share = 0.0  # of deaths, at random, and the same in both codings

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if not self.min_age < self.mean_age < self.max_age:
            raise NetsurvError("The mean age must lie between the lowest and the highest age.")
        if self.age_sd**2 >= (self.mean_age - self.min_age) * (self.max_age - self.mean_age):
            raise NetsurvError(
                "Ages cannot spread that widely within their range. Lower their standard "
                "deviation, or widen the range."
            )
        if not self.first_year <= self.last_year <= self.closing_year:
            raise NetsurvError(
                "The first year of diagnosis, the last one and the closing year must be in order."
            )
        if sum(self.stage_shares) == 0:
            raise NetsurvError("At least one stage needs a share above zero.")
        return self

    def unbiased(self) -> Self:
        """The same patients and disease, with right certificates and the right life table.

        Indirect deaths go too, since no certificate can be right about them.
        """
        return self.but(
            indirect_early=0.0,
            indirect_late=0.0,
            other_cause_ratio=1.0,
            other_cause_deprivation_ratio=1.0,
            missed_cancer=0.0,
            missed_per_year=0.0,
            missed_per_decade_of_age=0.0,
            false_cancer=0.0,
            false_per_year=0.0,
            false_per_decade_of_age=0.0,
            false_soon=0.0,
            unknown_cause=0.0,
        )
