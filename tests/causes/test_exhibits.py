"""The page's exhibits: their numbers against plain counts, their words and their assumptions."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.inter_rater import cohens_kappa

from netsurv_core import Analysis, Filter, NetsurvError, Split, estimate, example_cohort
from netsurv_core.analyses.causes.choices import CauseChoices
from netsurv_core.engine.estimates import each_group
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.causes import agreement, survival
from netsurv_core.exhibits.causes.deaths import deaths_exhibit
from tests.builders import make_cohort, make_table, validated

COHORT, TABLE = example_cohort("breast"), make_table()
STAGE = (Split(column="stage"),)
EXHIBITS = {
    "agreement": lambda group, analysis: agreement.agreement_exhibit(COHORT, analysis),
    "discordant": lambda group, analysis: agreement.discordant_exhibit(COHORT, analysis),
    "kappa": lambda group, analysis: agreement.kappa_exhibit(COHORT, analysis, STAGE),
    "bands": lambda group, analysis: agreement.bands_exhibit(COHORT, analysis, STAGE),
    "odds": lambda group, analysis: agreement.odds_exhibit(COHORT, analysis, STAGE, True),
    "deaths": deaths_exhibit,
    "coding": survival.coding_exhibit,
    "subgroups": lambda *both: survival.coding_by_subgroup_exhibit(COHORT, *both, STAGE),
    "definitions": lambda *both: survival.definitions_exhibit(COHORT, *both, CauseChoices()),
    "unknown": survival.unknown_causes_exhibit,
}


@pytest.mark.parametrize("name", EXHIBITS)
def test_each_exhibit_carries_its_filters_and_ignores_the_sliders(name):
    plain = Analysis(filters=[Filter(column="age_at_diagnosis", high=79)], standardise="icss1")
    [group] = each_group(COHORT, TABLE, plain.filters, ())
    at_zero, moved = (
        EXHIBITS[name](group, one) for one in (plain, plain.but(reallocate=20, inflate=30))
    )
    assert moved.sentence == at_zero.sentence != ""
    pd.testing.assert_frame_equal(moved.table, at_zero.table)
    assert f"{len(group.cohort):,} patients" in moved.assumptions.line
    assert moved.table["filters"].str.endswith("up to 79").all()
    assert (moved.table["standard"] != "").all() == (name in ("coding", "subgroups", "definitions"))
    assert (moved.table["life_table"] != "").all() == (name in ("definitions", "unknown"))
    assert validated(moved.figure).layout.height > 0


def test_kappa_within_follow_up_matches_a_cross_table_of_each_cell():
    factors = (*STAGE, Split(column="time_since_diagnosis"))
    exhibit = agreement.bands_exhibit(COHORT, Analysis(), factors)
    deaths = pd.DataFrame({**COHORT.causes, "stage": COHORT.columns["stage"]}).astype(str)
    deaths["band"] = pd.cut(
        COHORT.days,
        [0, 1826, 3652, 5478, np.inf],
        right=False,
        labels=["0-4", "5-9", "10-14", "15+"],
    )
    deaths = deaths[COHORT.dead & (deaths["official"] != "unknown")]
    found = exhibit.table.query("factor == 'stage' and reliable").set_index(["follow_up", "level"])
    assert len(found) >= 10
    for (band, stage), row in found.iterrows():
        cell = deaths[(deaths["band"] == band) & (deaths["stage"] == stage)]
        codings = (cell[name].str.startswith("C50") for name in ("official", "reviewed"))
        theirs = cohens_kappa(pd.crosstab(*codings).to_numpy())
        assert (row["deaths"], row["kappa"]) == pytest.approx((len(cell), theirs.kappa))
    assert exhibit.table.groupby("factor")["deaths"].sum().to_dict() == {
        "": len(deaths),
        "stage": len(deaths),
    }
    assert list(exhibit.printed.columns[1:]) == [
        "0-4 years",
        "5-9 years",
        "10-14 years",
        "15+ years",
    ]


def test_a_pattern_that_only_reflects_when_groups_die_vanishes_within_follow_up():
    # Agreement depends on the band alone, and group 2 mostly dies in the later one.
    cells = {400: (48, 2, 2, 48), 2500: (35, 15, 15, 35)}
    copies = {(400, 1): 9, (2500, 1): 1, (400, 2): 1, (2500, 2): 9}
    codings = [("cancer", "cancer"), ("cancer", "other"), ("other", "cancer"), ("other", "other")]
    days, group, cause, reviewed = zip(
        *(
            (day, level, *pair)
            for (day, level), times in copies.items()
            for pair, count in zip(codings, cells[day], strict=True)
            for _ in range(count * times)
        ),
        strict=True,
    )
    cohort = make_cohort(days, True, cause=cause, reviewed=reviewed, group=group)
    arguments = (cohort, Analysis(), [Split(column="group")])
    assert agreement.kappa_exhibit(*arguments).sentence.startswith("Agreement falls with group")
    within = agreement.bands_exhibit(*arguments).sentence
    assert "0.92 at 0-4 and 0.40 at 5-9 years" in within
    assert within.endswith("could be chance.")


def test_deaths_are_counted_by_age_year_and_cause_as_in_genevas_table():
    # Geneva's breast cancer deaths, and all deaths, in years 1, 2-5, 6-10, 11-15 and 16-20.
    cancer, every = np.array([105, 369, 228, 78, 46]), np.array([181, 574, 417, 228, 176])
    days = np.repeat(
        [365, 1826, 1827, 5478, 7304] * 2 + [366, 7000], [*cancer, *every - cancer, 3, 50]
    )
    cause = np.repeat(
        ["cancer", "other", "unknown", None], [cancer.sum(), (every - cancer).sum(), 3, 50]
    )
    age = np.where(cause == "cancer", 49.9, 70)
    cohort = make_cohort(days, days != 7000, cause=cause, age=age)
    exhibit = deaths_exhibit(Group(cohort, None), Analysis())
    rows = dict(list(exhibit.table.groupby("age_at_diagnosis")))
    assert set(rows) == {"all", "under 50", "70+"}
    assert list(rows["under 50"]["deaths"]) == list(rows["all"]["cancer"]) == [*cancer, 826]
    assert list(rows["70+"]["unknown"]) == [0, 3, 0, 0, 0, 3]
    assert list(exhibit.printed.iloc[0, 2:7]) == [
        "105 (58%)",
        "369 (64%)",
        "228 (55%)",
        "78 (34%)",
        "46 (26%)",
    ]
    assert exhibit.sentence.endswith("58% in year 1 of follow-up and 26% in years 16-20.")
    with pytest.raises(NetsurvError, match="None of these patients died"):
        deaths_exhibit(Group(cohort.take(days == 7000), None), Analysis())


def test_unknown_causes_says_why_its_relative_survival_is_not_pohar_permes():
    exhibit = survival.unknown_causes_exhibit(Group(COHORT, TABLE), Analysis(horizon=20))
    ederer, net = estimate(COHORT, TABLE, ["ederer1", "pohar-perme"], 20)["estimate"]
    actuarial = exhibit.table["relative_ederer1"].iloc[-1]
    assert actuarial == pytest.approx(ederer, abs=0.002)
    assert f"Ederer I gives {actuarial:.1%} and Pohar-Perme {net:.1%}" in exhibit.caption


def test_codings_that_never_differ_leave_no_discordant_figure():
    causes = ["cancer", "other"] * 10
    cohort = make_cohort([500] * 20, True, cause=causes, reviewed=causes)
    assert not agreement.discordant_exhibit(cohort, Analysis()).has_figure
    assert "1.00 at 0-4 years" in agreement.bands_exhibit(cohort, Analysis(), ()).sentence
