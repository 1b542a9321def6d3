from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from netsurv_core.analyses.life_tables.adjust import scaled_by_level
from netsurv_core.analyses.sensitivity.choices import GenevaChoices, SensitivityChoices
from netsurv_core.analyses.sensitivity.draws import drawn_survival
from netsurv_core.analyses.sensitivity.geneva import geneva_scenarios
from netsurv_core.analyses.sensitivity.ratios import chosen_ratios
from netsurv_core.base.errors import NetsurvError, NoEstimate
from netsurv_core.base.units import DAYS_PER_YEAR
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import bundled_table
from netsurv_core.engine.gap import gap
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.sensitivity.scenarios import scenarios_exhibit
from netsurv_core.simulation.examples import example_cohort
from netsurv_core.simulation.patients import DEPRIVATION
from netsurv_core.simulation.simulate import SimulationDesign, simulate
from tests.builders import make_cohort, make_table

TABLE = bundled_table("finland")


def run(cohort, table=TABLE, analysis=None, progress=lambda done: None, **chosen):
    choices = GenevaChoices(**chosen)
    ratios = chosen_ratios(cohort, table, choices)
    return geneva_scenarios(Group(cohort, table), analysis or Analysis(), ratios, choices, progress)


def shown(cohort, table=TABLE, analysis=None, **chosen):
    choices = GenevaChoices(**chosen)
    ratios = chosen_ratios(cohort, table, choices)
    return scenarios_exhibit(Group(cohort, table), analysis or Analysis(), ratios, choices)


@pytest.fixture(scope="module")
def breast():
    return run(example_cohort("breast"), analysis=Analysis(horizon=20, inflate=40, reallocate=5))


def test_genevas_table_of_deaths_from_a_cohort_with_no_column_for_a1():
    cause = ["cancer"] * 844 + ["heart"] * 856 + [None] * 789
    cohort = make_cohort(np.arange(1, 2490), np.arange(2489) < 1700, cause=cause)
    found = run(cohort, make_table(0.02))
    table = shown(cohort, make_table(0.02)).printed
    assert list(found.scenarios) == ["Baseline", "A2", "B1", "B2", "B3", "B4"]
    assert list(table["Cancer deaths"]) == ["844", "844", "930", "972", "1,015", "1,058"]
    assert list(table["Other deaths"]) == ["856", "856", "770", "728", "685", "642"]
    expected = 0.02 * cohort.days.sum() / DAYS_PER_YEAR
    assert found.scenarios["B1"].deaths[2] == pytest.approx(expected)
    assert found.scenarios["A2"].deaths[2] == pytest.approx(1.3 * expected)


def test_scenarios_start_from_zero_and_agree_with_the_sliders(breast):
    group = Group(example_cohort("breast"), TABLE)
    for name, sliders, within in [
        ("Baseline", {}, 1e-12),
        ("A2", {"inflate": 30}, 1e-9),
        ("B1", {"reallocate": 10}, 0.003),
        ("B4", {"reallocate": 25}, 0.003),
    ]:
        slider = gap(group, Analysis(**sliders), breast.years)
        assert breast.scenarios[name].gap == pytest.approx(slider, abs=within)


def test_the_band_holds_95_of_the_100_draws(breast):
    group, scenario = Group(example_cohort("breast"), TABLE), breast.scenarios["B2"]
    drawn = drawn_survival(group, Analysis(reallocate=15), np.array([20.0]), seed=1)[:, 0]
    gaps = drawn - scenario.relative[-1]
    lower, upper = scenario.band[:, -1]
    assert (len(gaps), (gaps < lower).sum(), (gaps > upper).sum()) == (100, 3, 3)


@pytest.mark.slow
def test_a1_with_the_planted_ratios_closes_the_gap_that_they_opened():
    design = SimulationDesign(
        patients=20_000, other_cause_ratio=1.3, other_cause_deprivation_ratio=1.3
    )
    cohort = simulate(design.but(max_age=80, age_sd=10), TABLE, 1).cohort
    planted = [(level, [1.3 ** (fifth - 1)]) for fifth, level in enumerate(DEPRIVATION)]
    found = run(cohort, column="deprivation", ratios=planted)
    gaps = {name: one.gap[-1] for name, one in found.scenarios.items()}
    assert gaps["Baseline"] > 0.035 and abs(gaps["A1"]) < 0.01 and gaps["A2"] < -0.05
    sentence = shown(cohort, column="deprivation", ratios=planted).sentence
    assert "Scenario A1 (death rates × 0.77 to 2.20 by deprivation)" in sentence


def test_smoothing_is_a_local_line_with_tricube_weights(breast):
    scenario, at = breast.scenarios["A2"], 150
    distance = np.abs(breast.years - breast.years[at])
    reach = np.sort(distance)[int(0.3 * len(distance)) - 1]
    weight = np.clip(1 - (distance / reach) ** 3, 0, None) ** 3
    local = np.polyfit(breast.years, scenario.gap, 1, w=np.sqrt(weight))
    smooth = breast.smoothed(scenario.gap, scenario.enough_at_risk)
    assert smooth[at] == pytest.approx(np.polyval(local, breast.years[at]))


def test_an_unreliable_tail_is_marked_and_kept_out_of_the_smoothing():
    found = run(example_cohort("lung"), analysis=Analysis(horizon=25))
    baseline = found.scenarios["Baseline"]
    kept = baseline.enough_at_risk
    assert kept[:20].all() and not kept[-1] and not baseline.reliable[-1]
    smooth = found.smoothed(baseline.gap, kept)
    wild = found.smoothed(np.where(kept, baseline.gap, 99), kept)
    assert np.array_equal(smooth, wild, equal_nan=True)
    assert np.array_equal(np.isnan(smooth), ~kept)
    exhibit = shown(example_cohort("lung"), analysis=Analysis(horizon=25))
    assert exhibit.printed["Gap, points"][0].endswith("†")
    assert "too few patients" in exhibit.sentence


def test_the_time_before_the_tenth_death_is_marked_but_still_drawn():
    curves = shown(example_cohort("melanoma")).table.query("scenario == 'Baseline'")
    assert not curves["reliable"].iloc[1] and curves["reliable"].iloc[-1]
    assert curves["gap_smoothed"].notna().all()


def test_a_new_analysis_starts_from_the_reviewed_cause_and_a_saved_one_from_its_own():
    cohort, usual = example_cohort("breast"), SensitivityChoices().geneva
    official, reviewed = (
        gap(Group(cohort, TABLE), Analysis(cause=cause), 10) for cause in ("official", "reviewed")
    )
    assert abs(official - reviewed) > 0.005
    new = shown(cohort, cause=usual.cause)
    assert new.table.query("scenario == 'Baseline'")["gap"].iloc[-1] == pytest.approx(reviewed)
    assert set(new.table["cause"]) == {"reviewed"}
    assert any("start from the reviewed cause" in remark for remark in new.remarks)

    saved = SensitivityChoices(geneva={"seed": 1}).geneva
    unreviewed = replace(cohort, causes={"official": cohort.causes["official"]})
    for found in (run(cohort, cause=saved.cause), run(unreviewed, cause=usual.cause)):
        assert found.scenarios["Baseline"].gap[-1] == pytest.approx(official)


def test_a_new_analysis_has_default_ratios_that_narrow_with_age():
    cohort = example_cohort("breast")
    ratios = chosen_ratios(cohort, TABLE, SensitivityChoices().geneva)
    assert (ratios.bands, ratios.highest) == (["under 60", "60-74", "75+"], (1.3, 1.2, 1.1))
    assert ratios.rows[0] == ("1 least deprived", (0.77, 0.83, 0.91))
    assert ratios.illustrative
    saved = chosen_ratios(cohort, TABLE, GenevaChoices(age_cuts=(60, 75)))
    assert saved.highest == (1.3, 1.3, 1.3)


def test_new_default_ratios_follow_the_natural_order_and_saved_ones_the_alphabet():
    cohort = make_cohort([1, 1, 1], True, deprivation=pd.Categorical(["low", "medium", "high"]))
    for narrowing, expected in [(True, [0.77, 1, 1.3]), (False, [1, 1.3, 0.77])]:
        rows = dict(chosen_ratios(cohort, TABLE, GenevaChoices(narrowing=narrowing)).rows)
        assert [rows[level][0] for level in ("low", "medium", "high")] == expected


def test_default_ratios_say_so_and_a_missing_level_keeps_the_tables_rates():
    cohort = example_cohort("breast")
    assert chosen_ratios(cohort, TABLE, GenevaChoices()).column == "deprivation"
    found = run(cohort, column="grade", age_cuts=[70], ratios=[("1", [1.6, 0.9])])
    assert dict(found.ratios.rows) == {
        "1": (1.6, 0.9),
        "2": (1, 1),
        "3": (1.3, 1.3),
        "(missing)": (1, 1),
    }
    assert found.ratios.highest == (1.6, 1.3)
    assert shown(cohort).printed["Scenario"][1].startswith("A1: illustrative")


def test_a_table_already_split_by_deprivation_is_not_adjusted_again_unasked():
    cohort = example_cohort("melanoma")
    split = scaled_by_level(TABLE, "deprivation", dict.fromkeys(DEPRIVATION, 1.0))
    assert "A1" not in run(cohort, split).scenarios
    assert "already split by deprivation" in run(cohort, split, column="deprivation").notes[0]


def test_a_name_that_merely_holds_the_letters_is_not_deprivation():
    cohort = example_cohort("melanoma")
    for name, found in [("metastases", False), ("depth", False), ("IMD_2019", True)]:
        renamed = replace(cohort, columns=cohort.columns.rename(columns={"deprivation": name}))
        assert bool(chosen_ratios(renamed, TABLE, GenevaChoices()).column) == found


def test_progress_rises_to_the_end():
    reports = []
    run(example_cohort("melanoma"), progress=reports.append)
    assert reports == sorted(reports) and (reports[0], reports[-1]) == (0, 1)


@pytest.mark.parametrize(
    ("chosen", "complaint"),
    [
        ({"column": "size_mm"}, "2 to 20 values"),
        ({"column": "nothing"}, "no column 'nothing'"),
        ({"ratios": [("7", [1.0])]}, "ratio for '7'"),
        ({"ratios": [("2", [0.0])]}, "cannot be used"),
        ({"age_cuts": [70], "ratios": [("2", [1.0])]}, "each band"),
        ({"age_cuts": [70, 60]}, "must increase"),
        ({"percents": [10, 20, 30, 101]}, "cannot be used"),
    ],
)
def test_bad_choices_are_refused(chosen, complaint):
    with pytest.raises(NetsurvError, match=complaint):
        run(example_cohort("melanoma"), **chosen)


def test_a_window_with_nobody_in_it_says_so():
    with pytest.raises(NoEstimate, match="Nobody was followed in 1950-1955"):
        run(example_cohort("melanoma"), analysis=Analysis(period=(1950, 1955)))


def test_the_choices_survive_json():
    geneva = GenevaChoices(column="stage", age_cuts=[70], ratios=[("I", [1.1, 1.2])])
    choices = SensitivityChoices(geneva=geneva, subgroups=[{"column": "size_mm", "cuts": [20]}])
    again = SensitivityChoices.model_validate_json(choices.model_dump_json())
    assert again == choices and hash(again) == hash(choices)
