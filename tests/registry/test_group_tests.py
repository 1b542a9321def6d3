import numpy as np
import pytest
from statsmodels.duration.survfunc import survdiff

from netsurv_core.analyses.registry.group_tests import compare_groups
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import new_year
from netsurv_core.data.analysis import Analysis
from netsurv_core.exhibits.registry.group_tests import printed_table, sentence
from tests.builders import make_cohort, make_table
from tests.commands import netsurv, reference_input
from tests.estimators import literal

TABLE = make_table(years=range(1999, 2008), ages=range(40, 105))


def draw(size=120, seed=3, causes=("cancer", "heart")):
    random = np.random.default_rng(seed)
    return make_cohort(
        10 * random.integers(1, 150, size),
        random.random(size) < 0.7,
        age=random.uniform(50, 95, size),
        diagnosis=new_year(2000) + random.integers(0, 1400, size),
        cause=random.choice(causes, size),
        arm=random.choice(["a", "b", "c"], size),
        site=random.choice(["x", "y"], size),
    )


def literal_graffeo(cohort, strata, first, last, power=1.0, window=(-np.inf, np.inf)):
    weights = np.exp(power * literal.cumulative_hazards(cohort, TABLE, last))
    member = (cohort.columns["arm"].to_numpy()[:, None] == np.array(["a", "b", "c"])).astype(float)
    score, covariance = np.zeros(3), np.zeros((3, 3))
    for day in range(first + 1, last + 1):
        seen = (window[0] < cohort.diagnosis + day) & (cohort.diagnosis + day <= window[1])
        for stratum in set(strata):
            here = np.flatnonzero((strata == stratum) & (cohort.days >= day) & seen)
            now, before = weights[here, day], weights[here, day - 1]
            died = cohort.dead[here] & (cohort.days[here] == day)
            centred = member[here] - now @ member[here] / max(now.sum(), 1e-300)
            score += (died * now - (now - before)) @ centred
            covariance += (centred.T * died * now**2) @ centred
    return score[:2] @ np.linalg.solve(covariance[:2, :2], score[:2])


@pytest.mark.parametrize("strata", [(), "site"])
def test_graffeo_equals_its_definition(strata):
    cohort = draw()
    layers = cohort.columns["site"].to_numpy() if strata else np.zeros(len(cohort))
    [row] = compare_groups(cohort, TABLE, "arm", strata, 3, "graffeo").itertuples()
    assert row.chi_square == pytest.approx(literal_graffeo(cohort, layers, 0, 1095), rel=1e-6)
    assert (row.df, row.p) == (2, pytest.approx(np.exp(-row.chi_square / 2)))


def test_graffeo_follows_the_window_the_conditioning_and_the_slider():
    cohort, analysis = draw(), Analysis(period=(2002, 2004), conditional=1, inflate=50)
    found = compare_groups(cohort, TABLE, "arm", until=3, methods="graffeo", analysis=analysis)
    expected = literal_graffeo(cohort, np.zeros(120), 365, 1095, 1.5, new_year([2002, 2005]))
    assert found["chi_square"][0] == pytest.approx(expected, rel=1e-6)


def test_log_rank_equals_statsmodels():
    cohort = draw()
    events = cohort.dead & (cohort.causes["official"] == "cancer")
    expected = survdiff(cohort.days, events.astype(int), cohort.columns["arm"].to_numpy(dtype=str))
    [row] = compare_groups(cohort, None, "arm").itertuples()
    assert (row.test, row.df) == ("log-rank", 2)
    assert (row.chi_square, row.p) == pytest.approx(expected)


def test_stratified_log_rank_equals_statsmodels():
    cohort = draw()
    events = cohort.dead & (cohort.causes["official"] == "cancer")
    arm, site = (cohort.columns[name].to_numpy(dtype=str) for name in ("arm", "site"))
    expected, _ = survdiff(cohort.days, events.astype(int), arm, strata=site)
    assert compare_groups(cohort, None, "arm", "site")["chi_square"][0] == pytest.approx(expected)


def test_both_tests_keep_their_level_when_only_background_mortality_differs():
    """One arm is old and one young, and a fifth of the deaths are of unknown cause."""
    table = make_table(lambda male, year, age: np.where(age < 70, 0.01, 0.12), [2000], [0, 70])
    random, old, p = np.random.default_rng(1), np.arange(400) < 200, []
    for _ in range(300):
        cancer, other = random.exponential(1 / np.array([[0.15] * 400, 0.01 + 0.11 * old]))
        years = np.minimum(np.minimum(cancer, other), 5)
        cause = np.where(cancer < other, "cancer", "heart")
        cause = np.where(random.random(400) < 0.2, "unknown", cause)
        days = np.ceil(years * 365.241)
        cohort = make_cohort(days, years < 5, age=50 + 30 * old, cause=cause, old=old)
        p.append(compare_groups(cohort, table, "old")["p"].to_numpy())
    # Three standard errors either side of 5% and of 50%.
    assert (np.abs(np.mean(np.array(p) < 0.05, axis=0) - 0.05) < 0.038).all()
    assert (np.abs(np.mean(np.array(p) < 0.5, axis=0) - 0.5) < 0.087).all()


def test_a_group_that_meets_no_other_costs_a_degree_of_freedom():
    cohort = draw()
    cohort.columns["alone"] = cohort.columns["arm"] == "c"
    found = compare_groups(cohort, TABLE, "arm", "alone")
    without = compare_groups(cohort.take(~cohort.columns["alone"].to_numpy()), TABLE, "arm")
    assert list(found["df"]) == [1, 1]
    assert list(found["chi_square"]) == pytest.approx(list(without["chi_square"]))
    assert "1 stratum holds one group only" in " ".join(found.attrs["notes"])


@pytest.mark.parametrize(
    "options", [{"strata": "arm"}, {"analysis": Analysis(period=(2020, 2021))}]
)
def test_nothing_to_compare_gives_a_message_and_no_number(options):
    found = compare_groups(draw(), TABLE, "arm", **options)
    assert found[["chi_square", "p"]].isna().all(axis=None)
    assert "There is no test" in " ".join(found.attrs["notes"])
    assert "cannot be compared" in sentence(found, Analysis(by="arm"), ())
    assert set(printed_table(found)["p"]) == {"–"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "sex"}, "gives 1 group"),
        ({"by": ()}, "Name a column"),
        ({"by": "arm", "until": 0}, "must end after"),
        ({"by": "arm", "until": float("nan")}, "must end after"),
        ({"by": "arm", "methods": "wilcoxon"}, "no test 'wilcoxon'"),
        ({"by": "arm", "strata": "ward"}, "no column 'ward'"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(NetsurvError, match=message):
        compare_groups(draw(), TABLE, **options)


@pytest.mark.parametrize(
    ("by", "chi_square", "df"), [("sex", 0.5336, 1), ("site", 0.0079, 1), ("stage", 1093.70, 3)]
)
def test_the_command_meets_relsurv(reference_data, by, chi_square, df):
    found = netsurv("test", *reference_input(reference_data, "colrec"), "--by", by, "--until", 5)
    assert found.out.startswith("test,chi_square,df,p\ngraffeo,")
    assert found.table["chi_square"][0] == pytest.approx(chi_square, rel=0.01, abs=0.01)
    assert found.table["df"][0] == df
    assert found.table["p"][0] > 0
    assert "unreliable" not in found.err


def test_the_command_warns_when_a_few_weights_decide(reference_data):
    found = netsurv("test", *reference_input(reference_data, "colrec"), "--by", "sex")
    assert "Grafféo's test is unreliable: from 12." in found.err


def test_the_stratified_command_meets_relsurv(reference_data):
    """benchmarks/registry.py asks R for this value afresh."""
    flags = ("--by", "sex", "--strata", "stage", "--until", 5)
    found = netsurv("test", *reference_input(reference_data, "colrec"), *flags).table
    assert found["chi_square"][0] == pytest.approx(0.8114, abs=0.01)
