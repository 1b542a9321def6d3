"""Every choice on the Life tables page that changes a number."""

from typing import Literal

from netsurv_core.analyses.sensitivity.choices import GenevaChoices
from netsurv_core.base.settings import Settings
from netsurv_core.data.bundled import catalogue


class TableChoices(Settings):
    # "aic", "bic" or a candidate's label: for raw counts, and for a comparison cohort.
    counts_model: str = "aic"
    cohort_model: str = "aic"
    abridged_example: bool = False
    raw_cell_years: Literal[0, 1, 5] = 0  # the side of a raw cell; 0 for smoothed rates
    healthy_ages: tuple[int, int] = (40, 89)
    cohort_covariates: tuple[str, ...] = ()  # columns of the comparison cohort, such as centre
    second_table: str = ""  # the bundled table to compare with; "" is the usual one
    ratios: GenevaChoices = GenevaChoices()  # its column, age cuts and ratios

    def second(self, in_use: str | None) -> str:
        """The bundled table to compare with: by default the same country's other one, if any."""
        if self.second_table in catalogue() and self.second_table != in_use:
            return self.second_table
        twins = (f"{in_use}-un", str(in_use).removesuffix("-un"), "us")
        return next(name for name in twins if name in catalogue() and name != in_use)
