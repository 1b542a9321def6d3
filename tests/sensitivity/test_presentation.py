"""The tipping points by horizon and the marked map, and every figure on awkward cohorts."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from netsurv_core.analyses.sensitivity.choices import GenevaChoices, SensitivityChoices
from netsurv_core.analyses.sensitivity.corrections import corrections
from netsurv_core.analyses.sensitivity.error_rates import error_rate_map, error_rates_sentence
from netsurv_core.analyses.sensitivity.geneva import geneva_scenarios
from netsurv_core.analyses.sensitivity.landscape import landscape, point_sentence
from netsurv_core.analyses.sensitivity.ratios import chosen_ratios
from netsurv_core.analyses.sensitivity.subgroups import (
    subgroup_gaps,
    subgroups_sentence,
    usual_subgroups,
)
from netsurv_core.analyses.sensitivity.tipping_course import (
    horizons,
    tipping_course,
    tipping_sentence,
    tipping_text_table,
)
from netsurv_core.base.errors import NoEstimate
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import bundled_table
from netsurv_core.engine.gap import gap
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from netsurv_core.exhibits.sensitivity.corrections_text import corrections_sentence
from netsurv_core.exhibits.sensitivity.figures import geneva_figure, tipping_figure
from netsurv_core.exhibits.sensitivity.forests import corrections_figure, subgroup_figure
from netsurv_core.exhibits.sensitivity.geneva_text import geneva_sentence
from netsurv_core.exhibits.sensitivity.maps import error_rate_figure, landscape_figure
from netsurv_core.simulation.examples import example_cohort
from tests.builders import validated

TABLE = bundled_table("finland")
MELANOMA = example_cohort("melanoma")


def test_horizons_are_round_and_end_on_the_last():
    assert list(horizons(0, 20, 4)) == [5, 10, 15, 20]
    assert list(horizons(2, 7, 8)) == [3, 4, 5, 6, 7]
    assert list(horizons(0, 13, 4)) == [5, 10, 13]
    assert list(horizons(0, 0.1, 8)) == [0.1]


def test_each_tipping_point_closes_its_gap_and_lies_inside_its_interval():
    group = Group(example_cohort("colorectal"), TABLE)
    course = tipping_course(group, Analysis(horizon=4, reallocate=30))
    for slider in ("reallocate", "inflate"):
        found = course.dropna(subset=slider)
        assert len(found) >= 4
        assert found[slider].between(found[f"{slider}_lower"], found[f"{slider}_upper"]).all()
        for years, point in zip(found["years"], found[slider], strict=True):
            assert abs(gap(group, Analysis(**{slider: point}), years)) < 1e-4


def test_what_lies_beyond_a_sliders_range_is_said_in_words():
    group = Group(example_cohort("breast"), TABLE.scaled(0.2, "far too low"))
    course = tipping_course(group, Analysis(horizon=5))
    assert tipping_text_table(course)["Inflation, %"].iloc[-1] == "none in range (above +100)"
    assert "stays open" in tipping_sentence(course)


def test_the_map_marks_exactly_the_cells_whose_curves_are_unreliable():
    group, analysis = Group(example_cohort("colorectal"), TABLE), Analysis(horizon=12)
    found = landscape(group, analysis)
    for slider, method in (("reallocate", "cause-specific"), ("inflate", "pohar-perme")):
        each = (analysis.but(**{slider: value}) for value in getattr(found.map, slider))
        expected = [curve(group, method, moved).points(12)["reliable"][0] for moved in each]
        assert list(found.reliable[slider]) == expected
    assert 0 < found.to_frame()["reliable"].mean() < 1
    assert "Unreliable" in [trace.name for trace in validated(landscape_figure(found, 0, 0)).data]


def all_deaths_from(cause):
    return replace(MELANOMA, causes={"official": pd.Categorical([cause] * len(MELANOMA))})


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("cohort", "analysis"),
    [
        (example_cohort("lung"), Analysis(horizon=60)),
        (MELANOMA, Analysis(standardise="icss2", conditional=2, period=(1988, 1999))),
        (MELANOMA.take(np.arange(6)), Analysis(horizon=5)),
        (MELANOMA.take(~MELANOMA.dead), Analysis(horizon=3)),
        (MELANOMA.take(MELANOMA.dead), Analysis(horizon=40)),
        (all_deaths_from("C43"), Analysis(horizon=2)),
        (all_deaths_from("I21"), Analysis(horizon=2)),
    ],
    ids=["past the end", "design", "six", "none die", "all die", "all cancer", "no cancer"],
)
def test_awkward_cohorts_get_valid_figures_and_finished_sentences(cohort, analysis):
    group, choices = Group(cohort, TABLE), GenevaChoices()
    geneva = geneva_scenarios(group, analysis, chosen_ratios(cohort, TABLE, choices), choices)
    course = tipping_course(group, analysis)
    corrected = corrections(group, analysis, SensitivityChoices())
    subgroups = subgroup_gaps(group, analysis, usual_subgroups(cohort)[:1])
    figures = [
        *(geneva_figure(geneva, lines) for lines in ("both", "smoothed", "raw")),
        tipping_figure(course),
        landscape_figure(landscape(group, analysis), 0, 0),
        corrections_figure(corrected),
        error_rate_figure(error_rate_map(corrected), corrected),
        subgroup_figure(subgroups),
    ]
    assert all(validated(figure).data for figure in figures)
    sentences = [
        geneva_sentence(geneva),
        tipping_sentence(course),
        point_sentence(group, analysis),
        corrections_sentence(corrected),
        error_rates_sentence(corrected),
        subgroups_sentence(subgroups),
    ]
    assert not {"nan", "nan%", "inf", "–"} & set(" ".join(sentences).split())


def test_a_horizon_before_the_conditioning_time_is_explained():
    with pytest.raises(NoEstimate, match="nothing to compare"):
        tipping_course(Group(MELANOMA, TABLE), Analysis(horizon=2, conditional=5))
