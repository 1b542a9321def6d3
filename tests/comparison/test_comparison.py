import numpy as np
import pytest

from netsurv_core import Analysis, estimate, example_cohort, read_life_table
from netsurv_core.analyses.comparison.curves import compare, helpful_age_limit, read_off
from netsurv_core.engine.estimates import each_group
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.comparison.exhibit import comparison_exhibit, exhibit_of
from netsurv_core.exhibits.comparison.figure import compare_figure
from netsurv_core.exhibits.comparison.text import (
    sentence,
    summary_table,
    why_unreliable,
)
from tests.builders import make_cohort, make_table, validated

FINLAND = read_life_table("finland")
# Of 100 patients followed for 6 years, 20 die of cancer and then 10 of other causes.
SIMPLE = make_cohort(
    [100] * 20 + [200] * 10 + [2200] * 70,
    np.arange(100) < 30,
    cause=["cancer"] * 20 + ["other"] * 80,
    arm=["<b>a</b>", "b"] * 50,
)


def readings(cohort, table, analysis, extra=()):
    groups = each_group(cohort, table, analysis.filters, analysis.by)
    return [read_off(compare(group, analysis, extra)) for group in groups]


def test_the_sentence_and_the_table_state_the_result():
    found = readings(SIMPLE, make_table(0.0), Analysis(horizon=5))
    # The gap is the share who died of other causes, so its error is binomial: √(0.1 × 0.9 / 100).
    # Below, it is widened by the 1 patient in 70 who is not represented, times 80%.
    assert sentence(found) == (
        "At 5 years, net survival is 80.0% by cause of death and 70.0% by the life table: a gap "
        "of +10.0 points (+4.0 to +15.9), more than chance would explain."
    )
    table = summary_table(found).set_index("Years")
    assert table.loc["5", "Gap, points"] == "+10.0 (+4.0 to +15.9)"
    assert list(table.loc["10"]) == ["0", "–", "–", "–"]


def test_a_horizon_past_follow_up_falls_back_to_the_last_whole_year():
    assert sentence(readings(SIMPLE, make_table(), Analysis(horizon=20))).startswith("At 6 years")


def test_with_no_cause_only_the_relative_setting_speaks():
    found = readings(make_cohort(SIMPLE.days, SIMPLE.dead), make_table(0.0), Analysis(horizon=5))
    assert sentence(found).startswith("At 5 years, net survival is 70.0% (")
    assert list(summary_table(found)) == ["Years", "At risk", "Relative"]


def test_an_old_survivor_is_explained_and_an_age_limit_offered():
    cohort = make_cohort([100] * 10 + [6000] * 51, np.arange(61) < 10, age=[50] * 60 + [92])
    group = Group(cohort, make_table())
    (warning, *_) = comparison_exhibit([group], Analysis(horizon=15)).warnings
    assert "very old survivors" in warning
    assert not why_unreliable(compare(group, Analysis()), [2])
    assert helpful_age_limit(group, Analysis(horizon=15)) == 89


def test_every_dagger_has_its_reason_and_the_gap_carries_it_too():
    cohort = make_cohort(
        [100] * 3 + [200] * 10 + [700] * 17 + [2200] * 70,
        np.arange(100) < 30,
        cause=["cancer"] * 3 + ["other"] * 10 + ["cancer"] * 87,
    )
    exhibit = comparison_exhibit([Group(cohort, make_table())], Analysis(horizon=5))
    marked = exhibit.printed.set_index("Years").map(lambda cell: cell.endswith("†"))
    assert list(marked.loc["1"]) == [False, True, False, True]
    assert not marked.loc["5"].any()
    assert any("rests on 3 cancer deaths" in remark for remark in exhibit.remarks)
    (shade,) = exhibit.figure.layout.shapes
    assert shade.x0 < 0.1
    assert shade.x1 == pytest.approx(700 / 365.241, abs=0.03)


def test_the_band_of_the_gap_has_the_tables_unequal_limits():
    analysis = Analysis(horizon=20)
    exhibit = comparison_exhibit([Group(example_cohort("breast"), FINLAND)], analysis)
    last = exhibit.table.set_index("years").loc[20]
    assert last["gap"] - last["gap_lower"] > 1.5 * (last["gap_upper"] - last["gap"])
    edges = [one.y[-1] for one in exhibit.figure.data if one.yaxis == "y2" and not one.line.width]
    assert edges == pytest.approx([100 * last["gap_lower"], 100 * last["gap_upper"]], abs=1e-4)
    assert "lower limit is widened" in exhibit.method


def test_a_download_has_the_gaps_interval_before_the_screen_does():
    one = compare(Group(SIMPLE, make_table()), Analysis(horizon=5))
    early, whole = (exhibit_of([read_off(one, with_interval)]) for with_interval in (False, True))
    assert "chance" not in early.sentence
    assert early.remarks == whole.remarks
    assert early.table.equals(whole.table)


def test_a_split_says_that_it_is_standardised():
    analysis = Analysis(by="period", standardise={"name": "icss1", "brenner": True})
    groups = list(each_group(example_cohort("breast"), FINLAND, (), analysis.by))
    exhibit = comparison_exhibit(groups, analysis)
    assert "the gap in age-standardised net survival runs from" in exhibit.sentence
    assert exhibit.figure.layout.yaxis.title.text == "Standardised net survival"


def test_a_split_warns_once_and_explains_each_group():
    analysis = Analysis(by="stage", horizon=20)
    groups = list(each_group(example_cohort("breast"), FINLAND, (), analysis.by))
    exhibit = comparison_exhibit(groups, analysis)
    assert sum("oldest patients" in one for one in exhibit.warnings) == 1
    assert sum("aged 100 or more" in one for one in exhibit.remarks) > 1


def test_a_curve_that_leaves_the_figure_is_explained():
    group = Group(SIMPLE, make_table(0.02))
    said = [
        any("off the figure" in one for one in comparison_exhibit([group], analysis).remarks)
        for analysis in (Analysis(horizon=5), Analysis(horizon=5, inflate=400))
    ]
    assert said == [False, True]


def test_axes_stand_still_and_the_baseline_stays_while_sliders_move():
    cohort, table, still = (
        example_cohort("breast"),
        read_life_table("finland"),
        Analysis(horizon=20),
    )
    before, after = (
        validated(compare_figure(readings(cohort, table, analysis, ["overall"])))
        for analysis in (still, still.but(inflate=80, reallocate=-30))
    )
    for axis in ("xaxis", "yaxis", "yaxis2"):
        assert before.layout[axis].range == after.layout[axis].range
    names = [[trace.name for trace in figure.data] for figure in (before, after)]
    assert [one.count("Unadjusted") for one in names] == [0, 3]


def test_group_names_stay_text_in_the_figure():
    figure = validated(compare_figure(readings(SIMPLE, make_table(), Analysis(by="arm"))))
    assert "<b>arm=&lt;b&gt;a&lt;/b&gt;</b>" in [note.text for note in figure.layout.annotations]


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"period": (2003, 2004)}, "Choose a period that includes more years of diagnosis."),
        ({"conditional": 3, "horizon": 3, "by": "arm"}, "beyond the 3 years already survived."),
        (
            {"period": (2003, 2004), "standardise": {"name": "internal", "brenner": True}},
            "nobody is aged 55-64 among the patients followed from diagnosis in 2003-2004.",
        ),
    ],
)
def test_with_no_estimate_the_sentence_gives_the_reason_and_no_other_note(settings, reason):
    causes = ["unknown", *SIMPLE.causes["official"][1:]]
    cohort = make_cohort(SIMPLE.days, SIMPLE.dead, cause=causes, arm=["a", "b"] * 50)
    assert sentence(readings(cohort, make_table(), Analysis(**settings))).endswith(reason)


def test_a_thin_age_group_is_not_taken_for_old_survivors_or_the_end_of_follow_up():
    cohort = make_cohort([1100] * 2 + [3000] * 98, False, age=[30] * 2 + [60] * 98)
    analysis = Analysis(standardise={"name": "own", "ages": (0, 45), "weights": (1, 1)})
    said = " ".join(why_unreliable(compare(Group(cohort, make_table()), analysis), [2]))
    assert "has only 2 patients followed" in said
    notes = estimate(cohort, make_table(), times=[5], analysis=analysis).attrs["notes"]
    assert any("past 3.0 years, where nobody is left at risk in one age" in one for one in notes)


@pytest.mark.parametrize(("patients", "warned"), [(50, False), (500, True)])
def test_no_deaths_cast_doubt_on_the_life_table_only_if_several_were_due(patients, warned):
    result = estimate(make_cohort([400] * patients, False), make_table(0.01), times=[1])
    assert result["estimate"][0] > 1
    assert any("above 100%" in note for note in result.attrs["notes"]) == warned
