import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from netsurv_core.base.compiled import moderate_exp
from netsurv_core.base.units import new_year
from netsurv_core.data.matching import match
from netsurv_core.estimators.kernel import weight_sums
from netsurv_core.estimators.lexis import cumulative_hazard, tabulate
from netsurv_core.estimators.risk_set import RiskSet, follow
from tests.builders import make_cohort, make_table
from tests.estimators import literal

TABLES = {
    "gompertz": make_table(),
    "abridged": make_table(years=[1990, 2000, 2003], ages=[0, 1, 5, 40, 60, 85, 100]),
    "one cell": make_table(0.49, years=[2000], ages=[0]),
    "jagged": make_table(lambda male, year, age: (year + age + male) % 3 * 0.3),
}
# Block ends and whole ages are where an off-by-one would hide.
days = st.integers(1, 9000) | st.sampled_from([1, 2, 365, 366, 367, 731, 732, 733])
patient = st.tuples(
    days,
    st.floats(0, 108) | st.integers(85, 108).map(float),
    st.integers(2000, 24000) | st.just(int(new_year(2000))),
    st.sampled_from(["male", "female"]),
    st.just(0) | days,
    st.sampled_from([1.0, 1.0, 0.0, 0.3, 4.0]),
)


@given(
    st.lists(patient, min_size=1, max_size=12),
    st.sampled_from(sorted(TABLES)),
    st.sampled_from([1.0, 0.5, 2.0, -1.0, 0.0]),
)
def test_sums_equal_the_literal_ones(patients, table_name, power):
    exits, ages, diagnosis, sex, entry, weight = map(np.array, zip(*patients, strict=True))
    entry = entry % exits
    cohort = make_cohort(exits, True, age=ages, diagnosis=diagnosis, sex=sex)
    table = TABLES[table_name]
    sums = weight_sums(RiskSet(entry, exits, cohort.dead, weight), match(cohort, table), power)
    total, previous, squares, weights = literal.daily_sums(cohort, table, power, entry, weight)
    assert_allclose(sums.total[1:], total, rtol=1e-9)
    assert_allclose(sums.previous[1:], previous, rtol=1e-9)
    assert_allclose(sums.squares[1:], squares, rtol=6e-5)
    assert_allclose(sums.at_exit, weights[np.arange(len(exits)), exits], rtol=1e-11)


def test_the_quick_exponential_keeps_its_stated_accuracy():
    powers = np.linspace(-9, 9, 721)
    assert_allclose([moderate_exp(x) for x in powers], np.exp(powers), rtol=1e-11)


def test_a_huge_weight_leaves_no_trace_when_it_goes():
    cohort = make_cohort([8000, 8100, 8200], True, age=[104, 30, 35])
    table = make_table()
    sums = weight_sums(follow(cohort), match(cohort, table), 2.0)
    assert sums.total[8000] > 1e15
    assert_allclose(sums.total[1:], literal.daily_sums(cohort, table, 2.0)[0], rtol=1e-9)


def test_a_cohort_split_over_threads_sums_like_its_copies():
    random = np.random.default_rng(1)
    few = make_cohort(random.integers(1, 3000, 60), True, age=random.uniform(20, 100, 60))
    many = few.take(np.tile(np.arange(60), 1001))
    sums = weight_sums(follow(many), match(many, make_table()))
    assert_allclose(sums.total[1:], 1001 * literal.daily_sums(few, make_table())[0], rtol=1e-9)


@pytest.mark.parametrize("name", sorted(TABLES))
def test_cell_walks_agree_with_the_literal_hazard(name):
    random = np.random.default_rng(2)
    cohort = make_cohort(
        random.integers(1, 5000, 30),
        True,
        age=random.uniform(0, 105, 30),
        diagnosis=random.integers(2000, 22000, 30),
        sex=random.choice(["male", "female"], 30),
    )
    table = TABLES[name]
    background = match(cohort, table)
    expected = literal.cumulative_hazards(cohort, table, 5000)[np.arange(30), cohort.days]
    assert_allclose(cumulative_hazard(background, cohort.days)[0], expected, rtol=1e-11)
    exposure = tabulate(background, cohort.days, np.full(30, 0.5))
    assert (exposure.person_years * table.hazard).sum() == pytest.approx(expected.sum())
    assert exposure.events.sum() == 15
