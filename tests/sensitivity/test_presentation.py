"""The tipping points by horizon and the marked map, and every exhibit on awkward cohorts."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from netsurv_core.analyses.sensitivity.choices import SensitivityChoices
from netsurv_core.analyses.sensitivity.landscape import landscape
from netsurv_core.analyses.sensitivity.ratios import chosen_ratios
from netsurv_core.analyses.sensitivity.subgroups import usual_subgroups
from netsurv_core.analyses.sensitivity.tipping_course import horizons, tipping_course
from netsurv_core.base.errors import NoEstimate
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import bundled_table
from netsurv_core.engine.gap import gap
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from netsurv_core.exhibits.sensitivity.corrections import corrections_exhibit, error_rates_exhibit
from netsurv_core.exhibits.sensitivity.gap_map import map_exhibit
from netsurv_core.exhibits.sensitivity.maps import landscape_figure
from netsurv_core.exhibits.sensitivity.parts import parts_exhibit
from netsurv_core.exhibits.sensitivity.robustness import robustness_exhibit
from netsurv_core.exhibits.sensitivity.scenarios import scenarios_exhibit
from netsurv_core.exhibits.sensitivity.subgroups import subgroups_exhibit
from netsurv_core.exhibits.sensitivity.tipping import tipping_exhibit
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
    exhibit = tipping_exhibit(group, Analysis(horizon=5))
    assert exhibit.printed["Inflation, %"].iloc[-1] == "none in range (above +100)"
    assert "stays open" in exhibit.sentence


def test_the_map_marks_exactly_the_cells_whose_curves_are_unreliable():
    group, analysis = Group(example_cohort("colorectal"), TABLE), Analysis(horizon=12)
    found = landscape(group, analysis)
    for slider, method in (("reallocate", "cause-specific"), ("inflate", "pohar-perme")):
        each = (analysis.but(**{slider: value}) for value in getattr(found.map, slider))
        expected = [curve(group, method, moved).points(12)["reliable"][0] for moved in each]
        assert list(found.reliable[slider]) == expected
    assert 0 < found.to_frame()["reliable"].mean() < 1
    assert "Unreliable" in [trace.name for trace in validated(landscape_figure(found, 0, 0)).data]


def every_exhibit(group, analysis):
    choices = SensitivityChoices()
    scenarios = chosen_ratios(group.cohort, TABLE, choices.geneva), choices.geneva
    return [
        parts_exhibit(group, analysis, choices.parts),
        map_exhibit(group, analysis),
        subgroups_exhibit(group, analysis, usual_subgroups(group.cohort)[:1]),
        robustness_exhibit(group, analysis, *scenarios),
        *(
            scenarios_exhibit(group, analysis, *scenarios, one)
            for one in ("both", "smoothed", "raw")
        ),
        tipping_exhibit(group, analysis),
        corrections_exhibit(group, analysis, choices),
        error_rates_exhibit(group, analysis, choices),
    ]


def test_only_the_results_that_use_the_sliders_suppose_them():
    exhibits = every_exhibit(Group(MELANOMA, TABLE), Analysis(inflate=16))
    for exhibit in exhibits:
        used = exhibit.name in ("gap-parts", "gap-map")
        assert exhibit.sentence.startswith("Suppose that background mortality is 16%") == used
        assert ("This starts from no reallocation and no inflation." in exhibit.remarks) != used
        table = exhibit.table
        assert set(table.get("assumed_inflate", table["inflate"])) == {16 if used else 0}
        assert "reliable" in table
        words = " ".join([exhibit.sentence, exhibit.caption, exhibit.method, *exhibit.notes])
        assert not re.search(r"slider|\btab\b|button", words)


def all_deaths_from(cause):
    return replace(MELANOMA, causes={"official": pd.Categorical([cause] * len(MELANOMA))})


@pytest.mark.slow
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
    for exhibit in every_exhibit(Group(cohort, TABLE), analysis):
        assert validated(exhibit.figure).data if exhibit.has_figure else len(exhibit.printed)
        assert not re.search(r"\b(nan|inf)\b|–", exhibit.sentence), exhibit.sentence


def test_a_horizon_before_the_conditioning_time_is_explained():
    with pytest.raises(NoEstimate, match="horizon beyond the 5 years"):
        tipping_course(Group(MELANOMA, TABLE), Analysis(horizon=2, conditional=5))
