from dataclasses import replace

import numpy as np
import pytest
from statsmodels.stats.meta_analysis import combine_effects

from netsurv_core.analyses.sensitivity.subgroups import (
    subgroup_gaps,
    usual_subgroups,
)
from netsurv_core.analyses.sensitivity.tipping import tipping
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.data.bundled import bundled_table
from netsurv_core.engine.group import Group
from netsurv_core.estimators.heterogeneity import heterogeneity_p
from netsurv_core.exhibits.sensitivity.subgroups import subgroups_exhibit
from netsurv_core.simulation.examples import example_cohort
from netsurv_core.simulation.simulate import SimulationDesign, simulate

TABLE = bundled_table("finland")


def test_subgroups_are_those_of_a_split_analysis_and_drop_nobody():
    cohort, analysis = example_cohort("breast"), Analysis(by="grade", horizon=5, inflate=20)
    found = subgroup_gaps(Group(cohort, TABLE), analysis, analysis.by)
    columns = ["gap", "gap_lower", "gap_upper"]
    expected = tipping(cohort, TABLE, [5], analysis)[columns].to_numpy()
    assert found[columns][1:].to_numpy() == pytest.approx(expected)
    assert list(found["level"]) == ["all", "1", "2", "3", "(missing)"]
    assert found["patients"][1:].sum() == found["patients"][0] == len(cohort)


def test_cochrans_q_meets_statsmodels():
    gaps, errors = np.array([0.01, 0.05, -0.02]), np.array([0.01, 0.02, 0.03])
    expected = combine_effects(gaps, errors**2).test_homogeneity().pvalue
    assert heterogeneity_p(gaps, errors) == pytest.approx(expected)


def test_a_planted_gradient_is_found_and_a_coin_toss_is_not():
    design = SimulationDesign(patients=8000, other_cause_deprivation_ratio=1.3)
    cohort = simulate(design, TABLE, 1).cohort
    cohort = replace(cohort, columns=cohort.columns.assign(coin=np.arange(8000) % 2))
    splits = (Split(column="coin"), Split(column="deprivation"))
    exhibit = subgroups_exhibit(Group(cohort, TABLE), Analysis(horizon=5), splits)
    assert exhibit.sentence.endswith("more than chance with deprivation.")
    found = exhibit.table
    assert found["gap_upper"].iloc[3] < 0 < found["gap_lower"].iloc[-1]


def test_a_subgroup_with_few_other_cause_deaths_is_marked_and_not_tested():
    group = Group(example_cohort("breast"), TABLE)
    found = subgroup_gaps(group, Analysis(horizon=5), [Split(column="age_group")]).set_index(
        "level"
    )
    assert found.loc["under 45", "other_cause_deaths"] < 5 and not found.loc["under 45", "reliable"]
    kept = found[1:].query("reliable")
    assert len(kept) >= 3
    errors = (kept["gap"] - kept["gap_lower"]) / 1.959964
    expected = heterogeneity_p(kept["gap"].to_numpy(), errors.to_numpy())
    assert found.loc["under 45", "heterogeneity_p"] == pytest.approx(expected)


def test_the_usual_columns_are_those_that_vary():
    names = [split.column for split in usual_subgroups(example_cohort("breast"))]
    assert names == ["age_group", "period", "stage", "deprivation"]


def test_a_column_with_too_many_values_is_refused():
    with pytest.raises(NetsurvError, match="room for 40"):
        subgroup_gaps(Group(example_cohort("breast"), TABLE), Analysis(), [Split(column="size_mm")])
