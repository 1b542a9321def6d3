from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from netsurv_core.analyses.sensitivity.choices import (
    ErrorRates,
    SensitivityChoices,
    SharedCause,
    Smoking,
)
from netsurv_core.analyses.sensitivity.corrections import (
    Corrections,
    certificate_corrected,
    corrections,
    heart_disease_share,
    shared_cause_factor,
    smoking_ratio,
    why_implausible,
)
from netsurv_core.analyses.sensitivity.error_rates import (
    error_rate_map,
    smallest_reconciling_rates,
)
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import bundled_table
from netsurv_core.engine.gap import gap_with_interval
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from netsurv_core.exhibits.sensitivity.corrections import (
    corrections_exhibit,
    corrections_frame,
    error_rates_sentence,
)
from netsurv_core.simulation.examples import example_cohort
from netsurv_core.simulation.simulate import SimulationDesign, simulate
from tests.builders import make_cohort, make_table

TABLE = bundled_table("finland")
# Ten patients followed in full: three die of the cancer, then two of something else.
TEN = make_cohort(
    [100, 200, 300, 400, 500, *[4000] * 5],
    [True] * 5 + [False] * 5,
    cause=["cancer"] * 3 + ["heart"] * 2 + [None] * 5,
)


def rows(cohort, table=TABLE, analysis=None, **choices):
    found = corrections(Group(cohort, table), analysis or Analysis(), SensitivityChoices(**choices))
    return corrections_frame(found).set_index(["correction", "setting"])


def test_the_formulas_meet_worked_values():
    # Of 60 deaths in 100, 40 are truly of cancer. Missing a tenth of those and blaming a fifth of
    # the other 20 certifies 36 + 4 = 40; missing a quarter and blaming a tenth certifies 32.
    assert certificate_corrected(0.40, 0.60, 0.10, 0.20) == pytest.approx(0.40)
    assert certificate_corrected(0.32, 0.60, 0.25, 0.10) == pytest.approx(0.40)
    assert 0.5 * shared_cause_factor(SharedCause(share=20, relative_risk=2)) == pytest.approx(0.45)
    assert smoking_ratio(Smoking(rate_ratio=3, patients=90, population=20)) == pytest.approx(2)


def test_all_three_on_a_cohort_worked_by_hand():
    found = rows(
        TEN,
        make_table(0.02),
        Analysis(weights="life-table"),
        certificates={"false_negative": 20, "false_positive": 10},
        shared_cause={"share": 20, "relative_risk": 2},
        female_smoking={"rate_ratio": 3, "patients": 90, "population": 20},
    )
    cause_specific, relative = 0.7, 0.5 * np.exp(0.2)
    certificates = 1 - (0.3 - 0.5 * 0.1) / 0.7
    shared, smoking = 1 - 0.9 * (1 - relative), 0.5 * np.exp(0.4)
    survival = [cause_specific, certificates, relative, shared, smoking]
    gaps = [0.7 - relative, certificates - relative, 0.7 - relative, 0.7 - shared, 0.7 - smoking]
    assert list(found["estimate"]) == pytest.approx(survival, abs=1e-4)
    assert list(found["gap"]) == pytest.approx(gaps, abs=1e-4)


def test_a_new_analysis_corrects_kaplan_meier_and_a_saved_one_the_weighted_estimate():
    cohort, analysis = example_cohort("breast"), Analysis(horizon=15)
    weighted, unweighted, overall = (
        1 - curve(Group(cohort, TABLE), name, analysis).value(15)
        for name in ("cause-specific", "cause-specific-km", "overall")
    )
    assert weighted - unweighted > 0.005
    saved = {"certificates": {"false_negative": 10, "false_positive": 3}}
    for choices, fatality in (({}, unweighted), (saved, weighted)):
        found = rows(cohort, analysis=analysis, **choices)["estimate"]
        expected = 1 - (fatality - 0.03 * overall) / 0.87
        assert found["Certificate errors", "cause-specific"] == pytest.approx(expected)
        assert all(SensitivityChoices(**choices).illustrative_corrections.values())


def test_the_share_of_heart_disease_comes_from_icd_causes_up_to_the_horizon():
    # Eight deaths of known cause by 10 years, two of them from ischaemic heart disease.
    causes = ["cancer"] * 4 + ["I21.9", "4140", "I50", "J18", "unknown", "I25", None]
    cohort = make_cohort([*range(100, 1000, 100), 4000, 4100], np.arange(11) < 10, cause=causes)
    group = Group(cohort, make_table(0.02))
    assert heart_disease_share(group, Analysis(), 10) == pytest.approx(25)
    typed, found = (
        corrections_exhibit(group, Analysis(), SensitivityChoices(shared_cause=cause)).table
        for cause in ({"share": 25}, {"heart_disease_share": True})
    )
    assert list(found["estimate"]) == pytest.approx(list(typed["estimate"]))
    assert "25.0% of the cohort's deaths" in found["shared_cause"][0]


def test_causes_in_words_give_no_share_of_heart_disease():
    assert heart_disease_share(Group(TEN, TABLE), Analysis(), 10) is None
    with pytest.raises(NetsurvError, match="recorded as ICD codes"):
        rows(TEN, shared_cause={"heart_disease_share": True})


def test_error_rates_of_100_percent_together_are_refused():
    with pytest.raises(NetsurvError, match="less than 100%"):
        ErrorRates(false_negative=60, false_positive=40)
    with pytest.raises(NetsurvError, match="less than 100%"):
        certificate_corrected(0.3, 0.5, 0.7, 0.4)


@pytest.mark.parametrize(
    ("negative", "positive", "survival", "flag"),
    [(50, 0, 0.4, "below overall survival"), (80, 0, -0.5, "below 0%"), (0, 80, 1.5, "above 100%")],
)
def test_an_implausible_result_is_flagged_and_not_clipped(negative, positive, survival, flag):
    choices = SensitivityChoices(
        certificates={"false_negative": negative, "false_positive": positive}
    )
    exhibit = corrections_exhibit(
        Group(TEN, make_table(0.02)), Analysis(weights="life-table"), choices
    )
    assert exhibit.table["estimate"][1] == pytest.approx(survival)
    (warning,) = (one for one in exhibit.warnings if one.startswith("Implausible"))
    assert f"{survival:.1%}, which is {flag}" in warning
    assert "certificate errors (implausible)" in exhibit.sentence
    assert why_implausible(0.5, 0.5) == why_implausible(1, 0.5) == ""


@pytest.mark.parametrize("settings", [{}, {"standardise": "icss1", "unknown_rule": "omit"}])
def test_corrections_that_change_nothing_give_compares_gap_and_interval(settings):
    cohort, analysis = example_cohort("breast"), Analysis(**settings)
    found = rows(
        cohort,
        analysis=analysis.but(inflate=30),
        certificates={"false_negative": 0, "false_positive": 0},
        shared_cause={"relative_risk": 1},
        female_smoking={"rate_ratio": 1},
    )
    expected = gap_with_interval(Group(cohort, TABLE), analysis, 10)
    for column in ("gap", "gap_lower", "gap_upper"):
        assert list(found[column]) == pytest.approx([expected[column][0]] * 5)


@pytest.mark.slow
def test_the_intervals_are_as_wide_as_the_spread_between_samples():
    design, analysis = SimulationDesign(patients=600, max_age=80, age_sd=10), Analysis(horizon=5)
    errors = {"false_negative": 10, "false_positive": 35, "start": "kaplan-meier"}
    samples = pd.concat(
        rows(
            simulate(design.but(region_sd=0), TABLE, seed).cohort,
            TABLE,
            analysis,
            certificates=errors,
        )
        for seed in range(120)
    )
    for _, found in samples.groupby(level=[0, 1]):
        for value, limits in (("estimate", ""), ("gap", "gap_")):
            error = (found[f"{limits}upper"] - found[f"{limits}lower"]).mean() / 3.92
            assert error == pytest.approx(found[value].std(), rel=0.2)


def test_smoking_takes_each_sexs_own_ratio():
    cohort = simulate(SimulationDesign(patients=400, women=0.5), TABLE, 1).cohort
    heavy = {"rate_ratio": 3, "patients": 90, "population": 20}
    found = rows(cohort, male_smoking=heavy, female_smoking={"rate_ratio": 1})
    men_doubled = TABLE.scaled(
        np.where(np.array(TABLE.strata["sex"]) == "male", 2, 1)[:, None, None], ""
    )
    expected = curve(Group(cohort, men_doubled), "pohar-perme", Analysis()).value(10)
    assert found.loc[("Smoking", "relative"), "estimate"] == pytest.approx(expected)


def test_smoking_by_sex_is_refused_while_the_codes_are_unexplained():
    codes = {"1": "1", "2": "2"}
    cohort = replace(TEN, sex=pd.Categorical(["1", "2"] * 5), sex_codes=codes)
    table = replace(make_table(), strata={"sex": ("1", "2")}, sex_codes=codes)
    assert len(rows(cohort, table)) == 6
    with pytest.raises(NetsurvError, match="which sex each code"):
        rows(cohort, table, male_smoking={"patients": 80})


def test_the_relative_corrections_need_no_cause():
    cohort = example_cohort("colorectal")
    without, with_cause = rows(replace(cohort, causes={})), rows(cohort)
    assert list(without["estimate"]) == pytest.approx(list(with_cause["estimate"][3:]))
    assert without["gap"].isna().all()


def settings_at(cause_specific, relative, overall):
    return Corrections(10, (), cause_specific, relative, overall, ErrorRates(), None, SharedCause())


@pytest.mark.parametrize(
    ("cause_specific", "start"), [(0.7, (25, 0)), (0.55, (0, 25)), (0.6, (0, 0))]
)
def test_every_pair_on_the_line_reconciles_the_settings(cause_specific, start):
    found = settings_at(cause_specific, 0.6, 0.4)
    surface = error_rate_map(found)
    assert smallest_reconciling_rates(found) == pytest.approx(start)
    assert surface.line[:, 0] == pytest.approx(start, abs=1e-9)
    corrected = certificate_corrected(1 - cause_specific, 0.6, *surface.line / 100)
    assert corrected == pytest.approx(np.full(60, 0.4))


def test_the_map_runs_by_false_positives_then_false_negatives():
    cells = error_rate_map(settings_at(0.7, 0.6, 0.5)).to_frame().round(6)
    cells = cells.set_index(["false_negative", "false_positive"])
    assert list(cells.loc[(20, 10)]) == [0.642857, 0.042857, True]
    assert list(cells.loc[(50, 0)]) == [0.4, -0.2, False]
    assert np.isnan(cells.loc[(50, 50), "gap"])


@pytest.mark.parametrize("survival", [(0.9, 1.02, 0.7), (1.0, 0.9, 0.7), (0.7, 0.9, 0.7)])
def test_where_no_rates_will_do_it_says_so(survival):
    assert error_rate_map(settings_at(*survival)).line.size == 0
    assert error_rates_sentence(settings_at(*survival)).startswith("No error rates reconcile")


def test_no_gap_has_an_interval_without_other_cause_deaths():
    days = np.array([100] * 20 + [4000] * 60)
    group = Group(make_cohort(days, days < 4000, cause=["cancer"] * 80), make_table())
    gaps = np.array(
        [one.gap for one in corrections(group, Analysis(), SensitivityChoices()).estimates]
    )
    assert np.isfinite(gaps[:, 0]).all()
    assert np.isnan(gaps[:, 1:]).all()
