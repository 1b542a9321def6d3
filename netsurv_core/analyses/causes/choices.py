"""The choices on the Cause of death page that change a number."""

from pydantic import Field, field_validator

from netsurv_core.base.settings import Settings
from netsurv_core.data.analysis import Split
from netsurv_core.data.cause_codes import check_ranges


class CodeList(Settings):
    """A user's list in SEER's form. Without `several`, one list serves every patient."""

    name: str
    only: tuple[str, ...] = Field(min_length=1)
    several: tuple[str, ...] = ()


class CauseChoices(Settings):
    """None leaves a choice to the cohort; "" says that there is no such site or column."""

    factors: tuple[Split, ...] | None = None  # for kappa and the odds of disagreement
    adjusted: bool = True  # odds ratios from one model of all the factors
    subgroups: tuple[Split, ...] | None = None  # for survival under each coding
    site: str | None = None
    sequence_column: str | None = None
    only_tumour: tuple[str, ...] | None = None  # the sequences of patients with one tumour
    own_codes: tuple[str, ...] = ()
    code_list: CodeList | None = None
    # Completeness, starting from the study of Barlow and others (2009).
    unregistered: int = Field(default=3429, ge=1)
    sampled: int = Field(default=202, ge=1)
    eligible: int = Field(default=93, ge=0)
    registered: int | None = Field(default=None, ge=1)

    @field_validator("own_codes")
    @classmethod
    def _check_ranges(cls, codes: tuple[str, ...]) -> tuple[str, ...]:
        check_ranges(codes)
        return codes
