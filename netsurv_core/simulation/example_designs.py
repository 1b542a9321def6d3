"""The design and the seed of each example. Saved analyses rest on them, so never change one.

The Geneva-like designs were fitted to the published counts of deaths and gaps of women diagnosed
in Geneva in 1981-91. Stage mixes, covariates' effects and codes are illustrative. The manual's
validation page has the fit, and how each seed was chosen.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from netsurv_core.simulation.design import SimulationDesign


@dataclass(frozen=True)
class Example:
    title: str
    story: str
    design: SimulationDesign
    seed: int
    life_table: str = "finland"  # the bundled table that the patients live under

    @property
    def description(self) -> str:
        design = self.design
        return (
            f"{design.patients:,} simulated women, diagnosed from {design.first_year} to "
            f"{design.last_year} and followed to the end of {design.closing_year}. {self.story}"
        )


# The life table is right, and the review mends every error that a review could.
_GENEVA = SimulationDesign(
    fading=0.7,
    indirect_age_ratio=1.5,
    missed_cancer=0.041,
    missed_per_decade_of_age=0.06,
    missed_per_year=0.01,
    false_cancer=0.037,
    false_soon=0.285,
    unknown_cause=0.02,
)

GENEVA_LIKE: Mapping[str, Example] = {
    "geneva-breast": Example(
        "Geneva-like breast cancer",
        "More and more of them die of what the cancer or its treatment brings about indirectly, "
        "which no certificate or review ascribes to it. Certificates also err both ways, so a "
        "review changes little.",
        _GENEVA.but(
            site="breast",
            patients=2489,
            mean_age=62.1,
            age_sd=16.4,
            loss_rate=0.0156,
            early_hazard=0.458,
            early_years=8.6,
            early_shape=1.4,
            late_hazard=0.0143,
            age_ratio=1.31,
            stage_ratio=2.3,
            indirect_early=0.0105,
            indirect_late=0.00145,
            indirect_late_from=4,
        ),
        seed=17,
        life_table="switzerland",
    ),
    "geneva-colorectal": Example(
        "Geneva-like colorectal cancer",
        "Most cancer deaths come in the first 5 years, and some deaths soon after treatment are "
        "not ascribed to it. The patients are old, so much of the late gap is the relative "
        "estimate's own shortfall.",
        _GENEVA.but(
            site="colorectal",
            patients=996,
            mean_age=72.1,
            age_sd=13,
            stage_shares=(0.15, 0.33, 0.28, 0.24),
            loss_rate=0.0015,
            early_hazard=0.324,
            early_years=3.1,
            early_shape=0.88,
            late_hazard=0.002,
            age_ratio=1.53,
            stage_ratio=2.4,
            indirect_early=0.0225,
            indirect_late=0.00025,
            indirect_late_from=3,
        ),
        seed=209,
        life_table="switzerland",
    ),
    "geneva-lung": Example(
        "Geneva-like lung cancer",
        "Few survive 5 years. Some early deaths that the cancer brings about are ascribed to other "
        "causes, so the gap opens at once.",
        _GENEVA.but(
            site="lung",
            patients=500,
            mean_age=67.6,
            age_sd=13.4,
            min_age=30,
            stage_shares=(0.15, 0.1, 0.3, 0.45),
            loss_rate=0.012,
            early_hazard=1.44,
            early_years=2.45,
            late_hazard=0.034,
            age_ratio=1.3,
            stage_ratio=1.6,
            indirect_early=0.19,
            indirect_early_years=2,
            indirect_late=0.004,
            indirect_late_from=5,
            indirect_age_ratio=1.2,
        ),
        seed=299,
        life_table="switzerland",
    ),
    "geneva-melanoma": Example(
        "Geneva-like melanoma",
        "Most are cured, and most deaths are from other causes. With so few patients, the late gap "
        "could well be chance.",
        _GENEVA.but(
            site="melanoma",
            patients=300,
            mean_age=53.1,
            age_sd=19.9,
            min_age=15,
            max_age=90,
            stage_shares=(0.6, 0.28, 0.09, 0.03),
            loss_rate=0.011,
            early_hazard=0.196,
            early_years=6.2,
            early_shape=1.28,
            late_hazard=0.002,
            age_ratio=1.15,
            stage_ratio=2.6,
            indirect_late=0.0003,
            indirect_late_from=3,
        ),
        seed=448,
        life_table="switzerland",
    ),
}

_MENDABLE = SimulationDesign(
    loss_rate=0.009,
    age_ratio=1.2,
    fading=0.7,
    missed_cancer=0.01,
    missed_per_year=0.05,
    missed_per_decade_of_age=0.08,
    false_cancer=0.04,
    review_corrects=0.85,
    unknown_cause=0.02,
)

# Here the certificates make the gap, and a review mends most of it.
REVIEW_HELPS: Mapping[str, Example] = {
    "breast": Example(
        "Breast cancer",
        "The cancer still kills after 10 years, but by then most such deaths of old women are "
        "certified as something else, and a review finds most of them. Other causes kill a little "
        "more often than the life table says.",
        _MENDABLE.but(
            site="breast",
            patients=2489,
            loss_rate=0.0163,
            early_hazard=0.078,
            early_shape=1.4,
            late_hazard=0.0402,
            age_ratio=1.42,
            stage_ratio=2.3,
            other_cause_ratio=1.05,
            other_cause_deprivation_ratio=1.05,
            missed_cancer=0.0,
            missed_per_year=0.2,
            missed_per_decade_of_age=0.15,
            false_cancer=0.037,
        ),
        seed=228,
    ),
    "colorectal": Example(
        "Colorectal cancer",
        "Most cancer deaths come in the first 5 years. The patients are old, so a few survivors "
        "carry the late part of the curves.",
        _MENDABLE.but(
            site="colorectal",
            patients=996,
            mean_age=72,
            age_sd=12,
            stage_shares=(0.15, 0.33, 0.28, 0.24),
            early_hazard=0.347,
            early_years=2,
            late_hazard=0.007,
            stage_ratio=2.4,
            loss_rate=0.01,
        ),
        seed=51,
    ),
    "lung": Example(
        "Lung cancer",
        "Few survive 5 years. Like smokers, they also die of other causes far more often than the "
        "life table says.",
        _MENDABLE.but(
            site="lung",
            patients=500,
            mean_age=68,
            age_sd=11,
            min_age=30,
            stage_shares=(0.15, 0.1, 0.3, 0.45),
            early_hazard=1.06,
            early_years=1.5,
            late_hazard=0.05,
            stage_ratio=1.6,
            other_cause_ratio=1.7,
            missed_per_decade_of_age=0.04,
        ),
        seed=70,
    ),
    "melanoma": Example(
        "Melanoma",
        "Most are cured, and most deaths are from other causes. With so few cancer deaths, the "
        "intervals are wide.",
        _MENDABLE.but(
            site="melanoma",
            patients=300,
            mean_age=53,
            age_sd=18.5,
            min_age=15,
            stage_shares=(0.6, 0.28, 0.09, 0.03),
            early_hazard=0.14,
            early_shape=1.3,
            late_hazard=0.004,
            stage_ratio=2.6,
            loss_rate=0.006,
            false_cancer=0.02,
        ),
        seed=74,
    ),
}
