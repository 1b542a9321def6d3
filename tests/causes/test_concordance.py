import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.inter_rater import cohens_kappa
from statsmodels.stats.proportion import proportion_confint

from netsurv_core import example_cohort
from netsurv_core.analyses.causes.concordance import kappa_by_subgroup, pair_up
from netsurv_core.analyses.causes.discordant import by_category, discordant_causes
from netsurv_core.analyses.causes.factors import usual_factors
from netsurv_core.analyses.causes.kappa import TwoByTwo, wilson_interval
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import new_year
from netsurv_core.data.analysis import Analysis, Filter, Split
from netsurv_core.exhibits.causes import agreement_figures as figures
from netsurv_core.exhibits.causes import text
from netsurv_core.exhibits.causes.concordance import concordance
from netsurv_core.simulation.examples import example_frame
from tests.builders import make_cohort, validated
from tests.commands import netsurv

GENEVA = (2508, 254, 191, 2112)


def reviewed_cohort(tables):
    """From each level of `group` to its both-cancer, official-only, reviewed-only, both-other."""
    counts = np.ravel(list(tables.values()))

    def each(cells):
        return np.repeat(np.tile(cells, len(tables)), counts)

    return make_cohort(
        np.full(counts.sum(), 100),
        True,
        cause=each(["cancer", "cancer", "other", "other"]),
        reviewed=each(["cancer", "other", "cancer", "other"]),
        group=np.repeat(np.repeat(list(tables), 4), counts),
    )


def variation(tables):
    found = kappa_by_subgroup(pair_up(reviewed_cohort(tables), Analysis()), [Split(column="group")])
    return found, found.tests["group"]


def test_the_geneva_table():
    row = concordance(reviewed_cohort({1: GENEVA})).iloc[0]
    assert (row["group"], row["deaths"], round(row["kappa"], 3)) == ("all", 5065, 0.823)
    assert row["sensitivity"] == pytest.approx(2508 / (2508 + 191))
    assert row["specificity"] == pytest.approx(2112 / (2112 + 254))


@given(
    st.tuples(st.integers(1, 3000), st.integers(1, 300), st.integers(0, 300), st.integers(1, 3000))
)
def test_kappa_and_its_error_match_statsmodels(cells):
    theirs = cohens_kappa(np.reshape(cells, (2, 2)))
    assert TwoByTwo(*cells).kappa() == pytest.approx((theirs.kappa, theirs.std_kappa), abs=1e-9)
    wilson = proportion_confint(cells[0], cells[0] + cells[2], method="wilson")
    assert wilson_interval(cells[0], cells[2]) == pytest.approx(wilson)


def test_degenerate_tables_get_no_invented_numbers():
    table = concordance(
        reviewed_cohort({1: (9, 0, 0, 9), 2: (9, 0, 0, 0), 3: (7, 2, 0, 0)}), Analysis(by="group")
    )
    assert table["kappa"].tolist() == pytest.approx([1, np.nan, 0], nan_ok=True)
    assert table["lower"].isna().all()
    assert "No kappa, as there is no death or all have one cause: group=2." in table.attrs["notes"]


@pytest.mark.parametrize("rule", ["omit", "cancer", "apportion"])
def test_unknown_causes_and_the_living_are_left_out_and_counted(rule):
    cohort = make_cohort(
        [9] * 7,
        [1, 1, 1, 1, 1, 1, 0],
        cause=["cancer", "other", "unknown", None, "cancer", "unknown", "cancer"],
        reviewed=["cancer", "other", "cancer", "other", None, "unknown", "other"],
    )
    table = concordance(cohort, Analysis(unknown_rule=rule))
    assert table.loc[0, ["deaths", "unknown", "kappa"]].tolist() == [2, 4, 1]
    assert "(1 in both codings, 2 only officially, 1 only on review)" in table.attrs["notes"][0]


def test_the_variables_of_a_death():
    cohort = make_cohort(
        [729, 730, 4000, 6000],
        [1, 1, 1, 0],
        age=[52.0, 53.5, 80.0, 80.0],
        diagnosis=new_year(2003) + 1,
        cause=["cancer"] * 4,
        reviewed=["cancer"] * 4,
    )
    for name, groups in {
        "time_since_diagnosis": {"under 2": 1, "2 to <5": 1, "10 to <15": 1},
        "age_at_death": {"under 55": 1, "55-64": 1, "85+": 1},
        "period_of_death": {"2000-2004": 1, "2005-2009": 1, "2010-2014": 1},
    }.items():
        table = concordance(cohort, Analysis(by=name))
        assert dict(zip(table["group"], table["deaths"], strict=True)) == {
            f"{name}={level}": deaths for level, deaths in groups.items()
        }


def test_the_trend_is_weighted_least_squares_with_known_variances():
    tables = {1: (90, 4, 5, 80), 2: (200, 20, 9, 150), 3: (50, 9, 8, 60), 4: (70, 15, 19, 90)}
    theirs = [cohens_kappa(np.reshape(cells, (2, 2))) for cells in tables.values()]
    kappa, weights = [one.kappa for one in theirs], [1 / one.var_kappa for one in theirs]
    line = sm.WLS(kappa, sm.add_constant(np.arange(4)), weights).fit(cov_type="fixed scale")
    flat = sm.WLS(kappa, np.ones(4), weights).fit()
    found, test = variation({**tables, 5: (1, 2, 2, 1)})  # too few deaths to take part
    assert (test.slope, test.slope_se) == pytest.approx((line.params[1], line.bse[1]))
    assert test.trend_p == pytest.approx(line.pvalues[1])
    assert test.difference_p == pytest.approx(stats.chi2.sf(flat.ssr, 3))
    assert text.kappa_sentence(found).startswith("Agreement falls with group")


def test_only_ordered_levels_have_a_trend():
    cells = [(90, 2, 2, 80), (90, 9, 9, 80), (90, 30, 30, 80)]
    found, words = variation(dict(zip(["East", "North", "West"], cells, strict=True)))
    assert np.isnan(words.trend_p)
    assert text.kappa_sentence(found).startswith("Agreement differs by group")
    stages = variation(dict(zip(["I", "II", "unknown"], cells, strict=True)))[1]
    assert stages.slope == pytest.approx(
        TwoByTwo(*cells[1]).kappa()[0] - TwoByTwo(*cells[0]).kappa()[0]
    )


def test_perfect_agreement_in_a_small_group_does_not_take_all_the_weight():
    _, test = variation({1: (6, 0, 0, 6), 2: (90, 5, 5, 90), 3: (90, 5, 5, 90)})
    assert test.trend_p > 0.3


def test_filters_apply_and_a_column_of_many_values_is_refused():
    cohort = reviewed_cohort({level: (level, 1, 1, 5) for level in range(1, 40)})
    one = concordance(cohort, Analysis(filters=[Filter(column="group", values=["7"])]))
    assert one["both_cancer"].tolist() == [7]
    with pytest.raises(NetsurvError, match="39 different values"):
        kappa_by_subgroup(pair_up(cohort, Analysis()), [Split(column="group")])


@pytest.mark.parametrize(
    ("others", "expected"),
    [
        (["C34.9", "I21.9", "I50", "I46.9", "R99", "C80", "I64"], [1, 2, 3, 1]),
        (["1629", "410", "428.0", "427.5", "7999", "199", "436"], [1, 2, 3, 1]),
        (["a", "a", "b", "c", "d", "e", "f"], [2, 1, 1, 1, 1, 1]),
    ],
)
def test_where_discordant_deaths_went(others, expected):
    cohort = make_cohort(
        [9] * 9, True, cause=[*others, "cancer", others[0]], reviewed=["cancer"] * 7 + others[:2]
    )
    totals = by_category(discordant_causes(pair_up(cohort, Analysis())))
    assert totals["reviewed_only"].tolist() == expected
    assert totals["official_only"].tolist() == [1] + [0] * (len(expected) - 1)


def test_the_figures_draw_the_tables():
    cohort = example_cohort("breast")
    pairs = pair_up(cohort, Analysis())
    table, subgroups = pairs.table(), kappa_by_subgroup(pairs, usual_factors(cohort))
    squares = validated(figures.two_by_two_figure(table)).layout.shapes[1::2]
    areas = np.array([abs(one.x1 * one.y1) for one in squares])
    assert table.deaths * areas / areas.sum() == pytest.approx(list(vars(table).values()))
    bars = validated(figures.discordant_figure(discordant_causes(pairs)))
    assert len(bars.data) == 2
    assert sum(figures.discordant_figure(discordant_causes(pairs)).data[0].x) == table.reviewed_only
    assert validated(figures.kappa_figure(subgroups)).layout.shapes[0].x0 == table.kappa()[0]
    assert (subgroups.rows.groupby("factor")["deaths"].sum() == table.deaths).all()


def test_the_command_matches_a_cross_table_of_the_file(tmp_path):
    frame, path = example_frame("breast"), tmp_path / "breast.csv"
    frame.to_csv(path, index=False)
    outcome = netsurv("concordance", path, "--cancer", "C50", "--by", "stage")
    assert outcome.out.startswith("group,deaths,kappa,se,")
    known = frame[(frame["status"] == "dead") & (frame["cause"] != "unknown")]
    printed = outcome.table.set_index("group")
    for stage, rows in known.groupby("stage", observed=True):
        codings = (
            rows[name].astype(str).str.startswith("C50") for name in ("cause", "reviewed_cause")
        )
        theirs = cohens_kappa(pd.crosstab(*codings).to_numpy())
        ours = printed.loc[f"stage={stage}", ["deaths", "kappa", "se"]].tolist()
        assert ours == pytest.approx([len(rows), theirs.kappa, theirs.std_kappa], abs=1e-6)

    shared = ["--life-table", "finland", "--unknown-rule", "omit", "--cause", "reviewed"]
    assert (
        netsurv("concordance", path, "--cancer", "C50", "--by", "stage", *shared).out == outcome.out
    )
    frame.drop(columns="reviewed_cause").to_csv(path, index=False)
    refused = netsurv("concordance", path, "--cancer", "C50")
    assert (refused.code, refused.out) == (1, "")
    assert "no column with the reviewed cause" in refused.err
