"""Net survival by group, with bands and numbers at risk."""

import numpy as np
import pytest

from netsurv_core import Analysis, Split, Standard, estimate, read_life_table
from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.engine.estimates import each_group
from netsurv_core.exhibits.registry.group_curves import group_curves_exhibit, grouped_analysis
from netsurv_core.simulation.registry import simulate_registry
from tests.builders import make_cohort, validated

TABLE = read_life_table("finland")
COHORT = simulate_registry(3000, seed=3).cohort


def curves_by_group(cohort=COHORT, analysis=None, **choices):
    analysis = grouped_analysis(cohort, analysis or Analysis(), RegistryChoices(**choices))
    return group_curves_exhibit(list(each_group(cohort, TABLE, (), analysis.by)), analysis)


def test_the_curves_are_standardised_estimates_with_their_numbers_at_risk():
    shown = curves_by_group(analysis=Analysis(by=["stage", "sex"]))
    analysis = Analysis(by=["stage", "sex"], standardise=Standard(name="icss1", merge_sparse=True))
    expected = estimate(COHORT, TABLE, times=[5], analysis=analysis)
    at_5 = shown.table[shown.table["years"] == 5]
    assert list(at_5["group"]) == list(expected["group"])
    assert list(at_5["estimate"]) == pytest.approx(list(expected["estimate"]))
    assert "Age standard: ICSS 1" in shown.notes[0]

    traces = validated(shown.figure).data
    assert [one.name for one in traces if one.showlegend is not False] == [
        "Localised",
        "Regional",
        "Distant",
        "Unknown",
    ]
    assert sum(one.fill == "tonexty" for one in traces) == 8
    first = next(one for one in traces if one.mode == "text")
    sex = shown.figure.layout.annotations[0].text.removeprefix("<b>Sex: ").removesuffix("</b>")
    days = COHORT.days[(COHORT.columns["stage"] == "Localised") & (COHORT.sex == sex)]
    assert list(first.text) == [
        f"{(days >= int(years * 365.241)).sum():,}" for years in range(0, 11, 2)
    ]


def test_the_user_can_change_the_order_and_it_holds_where_a_panel_lacks_a_level():
    order = ("Distant", "Regional", "Localised", "Unknown")
    lacking = (COHORT.columns["stage"] == "Distant") & (COHORT.sex == "male")
    analysis = Analysis(by=[Split(column="stage", order=order), "sex"])
    shown = curves_by_group(COHORT.take(~lacking.to_numpy()), analysis)
    assert tuple(shown.figure.layout.yaxis2.ticktext) == order


@pytest.mark.parametrize(
    ("by", "choices"), [("age_group", {}), ("sex", {"standardise_groups": False})]
)
def test_groups_of_age_are_not_standardised_nor_others_unless_wanted(by, choices):
    shown = curves_by_group(analysis=Analysis(by=by, standardise="icss2"), **choices)
    assert shown.title.startswith("Net survival by") and "Age standard" not in shown.notes[0]


def test_a_users_text_stays_text():
    cohort = make_cohort(
        np.arange(1, 3000, 30), True, age=np.linspace(30, 90, 100), arm=["<b>", "x"] * 50
    )
    figure = validated(curves_by_group(cohort, Analysis(by="arm")).figure)
    assert "&lt;b&gt;" in [one.name for one in figure.data]
