import numpy as np
import pytest
from numpy.testing import assert_allclose

from netsurv_core.analyses.registry.actuarial import actuarial_table
from netsurv_core.base.errors import NetsurvError, NoEstimate
from netsurv_core.base.units import new_year
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from netsurv_core.exhibits.registry.actuarial import printed_table, sentence
from netsurv_core.exhibits.registry.figures import interval_figure
from netsurv_core.simulation.design import SimulationDesign
from netsurv_core.simulation.simulate import simulate
from tests.builders import make_cohort, make_table, validated
from tests.estimators import literal


def test_a_table_worked_by_hand():
    cohort = make_cohort(
        [50, 100, 200, 365, 400, 500, 900, 900, 900, 900],
        [1, 1, 0, 1, 0, 1, 0, 0, 0, 1],
        age=np.linspace(50, 95, 10),
        cause=["cancer", "heart", None, "cancer", None, "cancer", None, None, None, "heart"],
    )
    table = actuarial_table(Group(cohort, make_table()), Analysis(), 1, 10)
    counts = table[["at_risk", "deaths", "withdrawals"]].to_numpy().tolist()
    assert counts == [[10, 3, 1], [6, 1, 1], [4, 1, 3]]
    second, alive = table.iloc[1], np.exp(-literal.cumulative_hazards(cohort, make_table(), 730))
    observed = (1 - 3 / 9.5) * (1 - 1 / 5.5)
    ederer2 = alive[:, 365].mean() * (alive[4:, 730] / alive[4:, 365]).mean()
    greenwood = np.sqrt(3 / (9.5 * 6.5) + 1 / (5.5 * 4.5))
    assert second["observed"] == pytest.approx(observed)
    assert second["relative"] == pytest.approx(observed / ederer2)
    assert second["relative_se"] == pytest.approx(observed / ederer2 * greenwood)
    assert second["relative_ederer1"] == pytest.approx(observed / alive[:, 730].mean())
    assert second["cause_specific"] == pytest.approx((1 - 2 / 9) * (1 - 1 / 5.5))
    assert np.isnan(table["relative"][2])  # follow-up ends inside the third year
    assert not table["reliable"].any()


def test_censoring_everyone_at_five_years_does_not_halve_the_fifth():
    cohort = make_cohort([1600] * 10 + [1826] * 90, [True] * 10 + [False] * 90)
    table = actuarial_table(Group(cohort, make_table(0.0)), Analysis(), 1, 10)
    assert list(table["observed"]) == pytest.approx([1, 1, 1, 1, 0.9])


def test_a_periods_diagonal_multiplies_to_the_published_083():
    """Evenly spread patients who have the published interval survival, seen in one year."""
    diagonal, size = [0.970, 0.964, 0.961, 0.966, 0.957], 100_000
    hazard = np.cumsum([0, *(0.02 - np.log(diagonal))])
    fatal = -np.log(np.arange(1, size + 1) * (5**0.5 - 1) / 2 % 1)
    years = np.interp(fatal, hazard, range(6), right=9)
    diagnosis = np.floor(np.linspace(new_year(1999), new_year(2005) - 1, size))
    cohort = make_cohort(np.ceil(years * 365.241), True, diagnosis=diagnosis)
    table = actuarial_table(Group(cohort, make_table(0.02)), Analysis(period=(2004, 2004)), 1, 5)
    assert_allclose(table["interval_relative"], diagonal, atol=0.001)
    assert round(table["relative"].iloc[-1], 2) == 0.83


@pytest.mark.parametrize(
    "design", [{}, {"period": (1988, 1991)}, {"conditional": 2}, {"inflate": 50, "reallocate": 20}]
)
def test_monthly_intervals_approach_the_daily_curves(design):
    group = Group(
        simulate(SimulationDesign(patients=4000, loss_rate=0.05), make_table(), 1).cohort,
        make_table(),
    )
    analysis = Analysis(**design)
    table = actuarial_table(group, analysis, 1 / 12, 6)
    last, columns = table.iloc[-1], {"overall": "observed", "ederer2": "relative"}
    columns |= {"ederer1": "relative_ederer1", "cause-specific-km": "cause_specific"}
    for method, column in columns.items():
        daily = curve(group, method, analysis).points(6)
        assert last[column] == pytest.approx(daily["estimate"][0], abs=5e-4)
        assert last[f"{column}_se"] == pytest.approx(daily["se"][0], rel=0.01)


@pytest.mark.parametrize(("late_hazard", "cured"), [(0.0, True), (0.03, False)])
def test_cure_is_suggested_only_where_the_excess_hazard_ends(late_hazard, cured):
    design = SimulationDesign(patients=8000, early_years=1, late_hazard=late_hazard)
    group = Group(simulate(design, make_table(), 2).cohort, make_table())
    table = actuarial_table(group, Analysis(), 1, 12)
    assert ("compatible with statistical cure" in sentence(table)) == cured
    assert printed_table(table)["At risk"][0] == "8,000"
    assert_allclose(interval_figure(table).data[0].y, table["interval_relative"])
    validated(interval_figure(table))


def test_a_wide_interval_is_not_taken_for_cure():
    cohort = make_cohort([100] * 10 + [500, 900] + [2000] * 18, [True] * 12 + [False] * 18)
    table = actuarial_table(Group(cohort, make_table()), Analysis(), 1, 5)
    assert "too uncertain to say" in sentence(table)


def test_tables_that_cannot_be_made_say_why():
    group = Group(make_cohort([100, 800], True), make_table())
    with pytest.raises(NoEstimate, match="Nobody was followed in 2020-2021"):
        actuarial_table(group, Analysis(period=(2020, 2021)), 1, 5)
    with pytest.raises(NoEstimate, match="Nobody is still followed"):
        actuarial_table(group, Analysis(conditional=3), 1, 5)
    with pytest.raises(NetsurvError, match="at least a day"):
        actuarial_table(group, Analysis(), 0, 5)


def test_a_hybrid_table_starts_with_the_newest_patients():
    diagnosis = new_year(np.repeat([1996, 1999, 2000], [40, 30, 20])) + 100
    group = Group(make_cohort([3000] * 90, False, diagnosis=diagnosis), make_table())
    analysis = Analysis(period=(2002, 2003), hybrid=True)
    table = actuarial_table(group, analysis, 1, 3)
    assert table["at_risk"][0] == 50
    # With one age and no deaths, everyone's match and the patients expect much the same.
    assert_allclose(table["expected_ederer1"], table["expected"], atol=1e-3)
