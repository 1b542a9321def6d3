"""Every choice on the Life tables page that changes a number."""

from typing import Literal

from netsurv_core.analyses.sensitivity.choices import GenevaChoices
from netsurv_core.base.settings import Settings


class TableChoices(Settings):
    # "aic", "bic" or a candidate's label: for raw counts, and for a comparison cohort.
    counts_model: str = "aic"
    cohort_model: str = "aic"
    abridged_example: bool = False
    raw_cell_years: Literal[0, 1, 5] = 0  # the side of a raw cell; 0 for smoothed rates
    healthy_ages: tuple[int, int] = (40, 89)
    ratios: GenevaChoices = GenevaChoices()  # its column, age cuts and ratios
