"""The recorded causes against the true ones."""

import numpy as np
import pytest

from netsurv_core.data.analysis import Analysis
from netsurv_core.data.cause_codes import icd_code
from netsurv_core.engine.fractions import CANCER, UNKNOWN, classify
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.examples import EXAMPLES
from netsurv_core.simulation.simulate import simulate
from netsurv_core.simulation.sites import SITES
from tests.builders import make_table

TABLE = make_table()
LARGE = SimulationDesign(patients=100_000)


def wrong(simulation, coding="official"):
    recorded = classify(simulation.cohort, Analysis(cause=coding)) == CANCER
    return recorded != simulation.died_of_cancer


def assert_share(happened, chance):
    assert len(happened) > 100
    assert abs(happened.mean() - chance) <= 4 * np.sqrt(chance * (1 - chance) / len(happened))


@pytest.mark.parametrize("site", SITES)
def test_an_unbiased_design_records_every_true_cause(site):
    simulation = simulate(EXAMPLES[site].design.but(patients=20_000).unbiased(), TABLE, 1)
    for coding, causes in simulation.cohort.causes.items():
        assert not wrong(simulation, coding).any()
        assert np.array_equal(causes.notna(), simulation.cohort.dead)
        assert all(map(icd_code, causes.categories))


@pytest.mark.parametrize("site", SITES)
def test_no_mistaken_code_is_right_by_accident(site):
    design = SimulationDesign(site=site, patients=20_000, missed_cancer=1, false_cancer=1)
    simulation = simulate(design, TABLE, 1)
    assert np.array_equal(wrong(simulation), simulation.cohort.dead)
    disguises = set(simulation.cohort.causes["official"][simulation.died_of_cancer])
    assert {"C78.7", "C79.3"} & disguises
    assert {"C80.9", "R99", "I21.9"} <= disguises


def test_constant_errors_happen_at_their_rates_and_the_review_corrects_its_share():
    design = LARGE.but(missed_cancer=0.2, false_cancer=0.05, review_corrects=0.75)
    simulation = simulate(design, TABLE, 2)
    cohort, official = simulation.cohort, wrong(simulation)
    for among in (cohort.years < 5, cohort.years > 15, cohort.age > 80):
        assert_share(official[simulation.died_of_cancer & among], 0.2)
        assert_share(official[cohort.dead & ~simulation.died_of_cancer & among], 0.05)
    assert_share(wrong(simulation, "reviewed")[official], 0.25)
    assert not wrong(simulation, "reviewed")[~official].any()


@pytest.mark.parametrize("error", ["missed", "false"])
def test_errors_grow_with_age_and_with_time(error):
    def errors(**knobs):
        simulation = simulate(LARGE.but(**knobs), TABLE, 3)
        cohort = simulation.cohort
        exposed = cohort.dead & (simulation.died_of_cancer == (error == "missed"))
        assert not wrong(simulation)[~exposed].any()
        years = cohort.years[exposed]
        return wrong(simulation)[exposed], years, cohort.age[exposed] + years

    happened, _, age = errors(**{f"{error}_per_decade_of_age": 0.2})
    assert not happened[age <= 70].any()
    assert_share(happened[np.abs(age - 85) < 1], 0.3)

    happened, years, age = errors(**{f"{error}_per_year": 0.08})
    assert not happened[(years <= 10) | (age <= 70)].any()
    assert_share(happened[(np.abs(years - 15) < 1) & (age > 80)], 0.4)


def test_unknown_causes_fall_at_random_on_the_dead():
    simulation = simulate(LARGE.but(unknown_cause=0.1), TABLE, 4)
    cohort = simulation.cohort
    unknown = classify(cohort, Analysis()) == UNKNOWN
    assert_share(unknown[simulation.died_of_cancer], 0.1)
    assert_share(unknown[cohort.dead & ~simulation.died_of_cancer], 0.1)
    assert np.array_equal(unknown, classify(cohort, Analysis(cause="reviewed")) == UNKNOWN)


def test_no_certificate_or_review_ascribes_an_indirect_death_to_the_cancer():
    design = LARGE.but(patients=20_000, indirect_early=0.05, indirect_late=0.005, false_cancer=1)
    simulation = simulate(design.but(review_corrects=0.5), TABLE, 1)
    indirect = simulation.died_indirectly
    assert indirect.sum() > 1000
    assert simulation.died_of_cancer[indirect].all()
    for coding in ("official", "reviewed"):
        assert wrong(simulation, coding)[indirect].all()


def test_a_recent_cancer_is_blamed_more_readily():
    simulation = simulate(LARGE.but(false_soon=0.4), TABLE, 1)
    years = simulation.cohort.years
    other = simulation.cohort.dead & ~simulation.died_of_cancer
    for around, chance in ((3, 0.2), (6, 0.1)):
        assert_share(wrong(simulation)[other & (abs(years - around) < 0.5)], chance)
