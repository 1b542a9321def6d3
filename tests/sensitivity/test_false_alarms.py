"""With ages to 99, at 20 years, no verdict on the page may find a gap that is not there."""

import numpy as np
import pandas as pd
import pytest

from netsurv_core.analyses.sensitivity.choices import SensitivityChoices, Smoking
from netsurv_core.analyses.sensitivity.corrections import corrections
from netsurv_core.analyses.sensitivity.subgroups import subgroup_gaps
from netsurv_core.analyses.sensitivity.surface import gap_map, tipping_intervals
from netsurv_core.base.units import Z_95
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.data.bundled import bundled_table
from netsurv_core.engine.group import Group
from netsurv_core.simulation.simulate import SimulationDesign, simulate

TABLE, ANALYSIS = bundled_table("finland"), Analysis(horizon=20)
DESIGN = SimulationDesign(patients=500, mean_age=68, max_age=99, region_sd=0)
COHORTS = 100
MOST_ALARMS = 0.1  # a true rate of 5% passes this in 99 sets of cohorts out of 100

pytestmark = pytest.mark.slow


def cohorts(design):
    return (Group(simulate(design, TABLE, seed).cohort, TABLE) for seed in range(COHORTS))


def test_with_no_error_the_tipping_points_and_the_subgroups_find_none():
    alarms = []
    for group in cohorts(DESIGN):
        limits = tipping_intervals(group, ANALYSIS, [20]).iloc[0]
        by_age = subgroup_gaps(group, ANALYSIS, [Split(column="age_group")])[1:]
        trusted = by_age[by_age["reliable"]]
        alarms.append(
            {
                "reallocation": not limits["reallocate_lower"] <= 0 <= limits["reallocate_upper"],
                "inflation": not limits["inflate_lower"] <= 0 <= limits["inflate_upper"],
                "a subgroup": ((trusted["gap_lower"] > 0) | (trusted["gap_upper"] < 0)).mean(),
                "between subgroups": by_age["heterogeneity_p"].iloc[0] < 0.05,
            }
        )
    assert pd.DataFrame(alarms).mean().max() <= MOST_ALARMS


def test_at_the_planted_error_the_map_and_the_smoking_correction_find_no_gap():
    smokers = Smoking(rate_ratio=1.25, patients=100, population=0)
    choices, alarms = SensitivityChoices(female_smoking=smokers, male_smoking=smokers), []
    for group in cohorts(DESIGN.but(other_cause_ratio=1.25)):
        surface = gap_map(group, ANALYSIS, 20)
        cell = np.argmin(abs(surface.inflate - 25)), np.argmin(abs(surface.reallocate))
        _, lower, upper = corrections(group, ANALYSIS, choices).estimates[-1].gap
        plain = abs(surface.gap[cell]) > Z_95 * surface.se[cell]
        alarms.append([not surface.compatible_with_no_gap[cell], not lower <= 0 <= upper, plain])
    on_the_map, after_correction, by_the_plain_interval = np.mean(alarms, axis=0)
    assert max(on_the_map, after_correction) <= MOST_ALARMS < by_the_plain_interval / 2
