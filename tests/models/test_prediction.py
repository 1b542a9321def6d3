from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from netsurv_core.analyses.models.check import check_fit
from netsurv_core.analyses.models.prediction import hazard, marginal_survival, survival
from netsurv_core.analyses.models.profile import crude_probabilities, profile_fields
from netsurv_core.base.errors import NoEstimate
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from tests.builders import make_table
from tests.models.cohorts import POPULATION, draw, fitted, true_survival, with_columns

YEARS = np.array([0.0, 1.0, 5.0, 10.0])
FINE = np.linspace(0, 10, 241)
PATIENT = {"exposed": 1, "score": 60}
SPEC = {"terms": ["exposed", "score"], "time_dependent": ["exposed"]}


@pytest.fixture(scope="module")
def group():
    return draw(400)


@pytest.fixture(scope="module")
def fit(group):
    return fitted(group, **SPEC)


def hazard_at(fit, years):
    return hazard(fit, PATIENT, np.array([years]))["estimate"][0]


def test_survival_is_the_exponential_of_the_integrated_hazard(fit):
    knots = fit.design.time.knots
    integral = quad(lambda years: hazard_at(fit, years), 0, 5, points=knots)[0]
    assert survival(fit, PATIENT, YEARS)["estimate"][2] == pytest.approx(np.exp(-integral))
    assert list(survival(fit, PATIENT, YEARS).loc[0, ["estimate", "lower", "upper"]]) == [1, 1, 1]


def test_the_marginal_curve_is_the_mean_of_the_patients_curves(group, fit):
    patients = group.cohort.columns[["exposed", "score"]].to_dict("records")
    each = [survival(fit, patient, YEARS)["estimate"] for patient in patients]
    np.testing.assert_allclose(marginal_survival(fit, YEARS)["estimate"], np.mean(each, axis=0))


@pytest.mark.parametrize("predict", [marginal_survival, lambda f, t: survival(f, PATIENT, t)])
def test_standard_errors_follow_the_numerical_delta_method(fit, predict):
    def at(parameters):
        return predict(replace(fit, parameters=parameters), YEARS)["estimate"].to_numpy()

    nudges = 1e-6 * np.eye(len(fit.parameters))
    gradient = np.array([at(fit.parameters + one) - at(fit.parameters - one) for one in nudges]).T
    variance = np.diag(gradient @ fit.covariance @ gradient.T) / 2e-6**2
    np.testing.assert_allclose(predict(fit, YEARS)["se"], np.sqrt(variance), atol=1e-7)


@pytest.mark.parametrize("analysis", [Analysis(), Analysis(period=(2006, 2010))])
@pytest.mark.parametrize("setting", ["relative", "cause-specific"])
def test_the_check_of_fit_finds_the_true_mean_curve(setting, analysis):
    group = draw(20_000, cluster_sd=0.5)
    columns = group.cohort.columns
    fit = fitted(group, setting, analysis, terms=["exposed", "score"], cluster="hospital")
    logs = 0.6 * columns["exposed"] + 0.04 * (columns["score"] - 50) + columns["true_effect"]
    checks = check_fit(group, analysis.but(horizon=5), fit, "exposed")
    assert [check.level for check in checks] == ["0", "1"]
    for level, check in enumerate(checks):
        truth = true_survival(5, logs[columns["exposed"] == level]).mean()
        assert check.model["estimate"].iloc[-1] == pytest.approx(truth, abs=0.02)
        assert check.distances.max() < 0.02


def test_crude_probabilities_are_the_competing_integrals(group, fit):
    def density(years):
        net = survival(fit, PATIENT, np.array([years]))["estimate"][0]
        return net * np.exp(-POPULATION * years) * hazard_at(fit, years)

    last = crude_probabilities(group, Analysis(), fit, PATIENT, FINE).iloc[-1]
    cancer = quad(density, 0, 10, points=fit.design.time.knots, epsabs=1e-6)[0]
    assert last["cancer"] == pytest.approx(cancer, abs=1e-4)
    net = survival(fit, PATIENT, YEARS)["estimate"].iloc[-1]
    assert last["alive"] == pytest.approx(net * np.exp(-10 * POPULATION))
    assert last["alive"] + last["cancer"] + last["other_causes"] == pytest.approx(1)


def test_with_no_other_causes_the_crude_interval_is_net_survival_s(group):
    immortal = Group(group.cohort, make_table(0.0))
    fit = fitted(immortal, **SPEC)
    crude = crude_probabilities(immortal, Analysis(), fit, PATIENT, FINE)
    np.testing.assert_allclose(
        crude["cancer_upper"], 1 - survival(fit, PATIENT, FINE)["lower"], atol=1e-5
    )


@pytest.mark.parametrize("terms", [[], ["years_old", "man"], ["age_at_diagnosis", "sex"]])
def test_other_causes_follow_the_patient_s_age_and_sex_under_any_name(group, terms):
    cohort = group.cohort
    table = make_table(lambda male, year, age: 0.01 + 0.02 * male + 0.02 * (age >= 70))
    named = with_columns(Group(cohort, table), years_old=cohort.age, man=(cohort.sex == "male") * 1)
    fit = fitted(named, terms=terms)
    fields = profile_fields(named, fit.problem)
    assert list(fields) == [*(terms or ["age_at_diagnosis", "sex"]), "year_of_diagnosis"]
    age, sex, _ = fields
    for years_old, male, integral in [(45, False, 0.1), (65, True, 0.4)]:
        written = str(int(male)) if sex == "man" else ("female", "male")[male]
        patient = {age: years_old, sex: fields[sex].read_or_reference(written)}
        alive = crude_probabilities(named, Analysis(), fit, patient, FINE)["alive"].iloc[-1]
        net = survival(fit, patient, YEARS)["estimate"].iloc[-1]
        assert alive / net == pytest.approx(np.exp(-integral))


def test_the_cause_specific_setting_takes_other_causes_from_the_cohort():
    group = Group(draw(20_000).cohort, make_table(0.001))
    fit = fitted(group, "cause-specific")
    alive = crude_probabilities(group, Analysis(), fit, {}, FINE)["alive"].iloc[-1]
    net = survival(fit, {}, YEARS)["estimate"].iloc[-1]
    assert alive / net == pytest.approx(np.exp(-10 * POPULATION), abs=0.03)


def test_there_is_no_survival_if_nobody_is_seen_from_diagnosis():
    fit = fitted(draw(20_000), analysis=Analysis(period=(2011, 2011)), baseline="piecewise")
    assert fit.design.time.edges[0] > 1
    for predict in (lambda: survival(fit, {}, YEARS), lambda: marginal_survival(fit, YEARS)):
        with pytest.raises(NoEstimate, match="followed from diagnosis"):
            predict()
