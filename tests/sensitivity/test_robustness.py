"""The thesis's two questions."""

from dataclasses import replace

import numpy as np
import pytest

from netsurv_core.analyses.sensitivity.choices import GenevaChoices
from netsurv_core.analyses.sensitivity.ratios import chosen_ratios
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis, Split
from netsurv_core.engine.estimates import estimate
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.sensitivity.robustness import robustness_exhibit
from netsurv_core.simulation.examples import example_cohort
from netsurv_core.simulation.simulate import SimulationDesign, simulate
from tests.builders import make_cohort, make_table

TABLE = make_table()
DESIGN = SimulationDesign(patients=1200, max_age=85, age_sd=11, missed_cancer=0.2)
COHORT = simulate(DESIGN, TABLE, 1).cohort


def answers(cohort=COHORT, sites=None, **chosen):
    choices = GenevaChoices(**{"cause": "reviewed", "column": ""} | chosen)
    ratios = chosen_ratios(cohort, TABLE, choices)
    return robustness_exhibit(Group(cohort, TABLE), Analysis(), ratios, choices, sites)


def test_each_sites_moves_are_the_differences_between_its_estimates():
    def survival(method, **settings):
        analysis = Analysis(by="period", cause="reviewed").but(**settings)
        return estimate(COHORT, TABLE, method, [10], analysis)["estimate"].to_numpy()

    exhibit = answers(sites=Split(column="period"))
    found = exhibit.table
    relative, reviewed = survival("pohar-perme"), survival("cause-specific")
    assert (
        found["patients"].sum() == len(COHORT) and exhibit.printed.shape[1] == 1 + len(found) == 4
    )
    assert found["gap"].to_numpy() == pytest.approx(reviewed - relative)
    moved = survival("pohar-perme", inflate=30) - relative
    assert found["move_A2"].to_numpy() == pytest.approx(moved)
    moved = survival("cause-specific", reallocate=25) - reviewed
    assert found["move_B4"].to_numpy() == pytest.approx(moved, abs=0.004)
    moved = reviewed - survival("cause-specific", cause="official")
    assert found["review_move"].to_numpy() == pytest.approx(moved)
    assert (found["review_move_lower"] < moved).all() and (moved < found["review_move_upper"]).all()
    assert any("counts the same causes" in remark for remark in exhibit.remarks)


@pytest.mark.parametrize(
    ("ratio", "percents", "verdict"),
    [
        (1.05, (10, 15, 20, 25), "the relative setting is the more robust"),
        (1.6, (10, 15, 20, 25), "the cause-specific setting is the more robust"),
        (1.2, (5, 10, 15, 20), "neither setting is clearly the more robust"),
    ],
)
def test_the_verdict_follows_the_sizes_of_the_errors_supposed(ratio, percents, verdict):
    assert verdict in answers(ratios=[("all", [ratio])], percents=percents).sentence


def test_the_review_is_counted_in_both_directions_up_to_the_horizon():
    counts = [30, 20, 7, 4, 9]
    cohort = make_cohort(
        np.repeat([100, 200, 300, 400, 4000], counts),
        True,
        cause=np.repeat(["cancer", "heart", "cancer", "heart", "heart"], counts),
        reviewed=np.repeat(["cancer", "heart", "heart", "cancer", "cancer"], counts),
    )
    assert answers(cohort).printed.iloc[-2, 1].startswith("4 / 7 of 61")


def test_without_a_review_only_the_first_question_is_answered():
    exhibit = answers(replace(COHORT, causes={"official": COHORT.causes["official"]}))
    assert "Review" not in exhibit.sentence + exhibit.printed.to_string()
    assert exhibit.table["review_move"].isna().all() and exhibit.table["cause"][0] == "official"


def test_a_site_whose_follow_up_is_too_short_gives_its_reason_and_the_others_go_on():
    site = np.where(~COHORT.dead | (COHORT.days > 300), "long", "short")
    site[0], days, dead = "short", COHORT.days.copy(), COHORT.dead.copy()
    days[0], dead[0] = 400, False
    cohort = replace(COHORT, days=days, dead=dead, columns=COHORT.columns.assign(site=site))
    exhibit = answers(cohort, Split(column="site"))
    assert list(exhibit.table["gap"].notna()) == [True, False]
    assert set(exhibit.printed.iloc[1:, 2]) == {"–", ""}
    assert any(remark.startswith("short: There is no estimate past") for remark in exhibit.remarks)
    with pytest.raises(NetsurvError, match="room for 24"):
        answers(sites=Split(column="age_at_diagnosis"))


@pytest.mark.slow
def test_the_four_geneva_examples_side_by_side_are_each_example_alone():
    together = answers(sites="geneva").table.set_index("site")
    assert together["simulated"].all()
    columns = ["patients", "gap", "gap_lower", "move_A2", "move_B4", "review_move"]
    for site in ("breast", "colorectal", "lung", "melanoma"):
        alone = answers(example_cohort(f"geneva-{site}")).table.iloc[0]
        assert list(together.loc[site, columns]) == pytest.approx(list(alone[columns]))
