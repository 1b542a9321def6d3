"""The workshop's answers and the demonstration's script say what the product says."""

import re
from pathlib import Path

import numpy as np
import pytest

from netsurv_core import Analysis, estimate, example_cohort, read_life_table
from netsurv_core.analyses.causes.concordance import pair_up
from netsurv_core.analyses.comparison.curves import compare, helpful_age_limit
from netsurv_core.analyses.models.results import model
from netsurv_core.analyses.registry.outcomes import outcomes
from netsurv_core.analyses.sensitivity.tipping import tipping_point
from netsurv_core.analyses.teaching.choices import LearnChoices
from netsurv_core.analyses.teaching.laboratory import Experiment, rebuild, run
from netsurv_core.analyses.teaching.lesson import TRUTH
from netsurv_core.analyses.teaching.lessons import LESSONS
from netsurv_core.data.analysis import Filter
from netsurv_core.engine.estimates import each_group
from netsurv_core.engine.gap import gap_with_interval
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import AGE
from netsurv_core.simulation.examples import example_simulation

ROOT = Path(__file__).parents[2]
WORKSHOP, DEMONSTRATION = (
    " ".join((ROOT / "docs" / f"{name}.md").read_text("utf-8").replace("−", "-").split())
    for name in ("workshop", "demonstration")
)
TABLE = read_life_table("finland")
OPENING = Analysis(horizon=20)


def says(document, words, *shares):
    """The document has these words, with each share as a whole percentage."""
    phrase = words.format(*(round(100 * float(share)) for share in shares))
    found = phrase in document
    assert found, f"The product now gives: {phrase}"


def lesson(number, **controls):
    return LESSONS[number - 1].finding(LearnChoices(**controls)).numbers


def settings_at(group, years, **changes):
    """Cause-specific survival, relative survival, the gap, and whether it could be chance."""
    comparison = compare(group, OPENING.but(**changes))
    gap = gap_with_interval(comparison.group, comparison.analysis, years).iloc[0]
    names = ("cause-specific", "pohar-perme")
    by_cause, by_table = (comparison.curves[name].value(years) for name in names)
    return by_cause, by_table, gap["gap"], gap["gap_lower"] < 0 < gap["gap_upper"]


@pytest.fixture(scope="module")
def breast():
    return Group(example_cohort("breast"), TABLE)


def test_every_name_in_bold_is_in_the_source():
    folders = (
        "pages",
        "netsurv_ui",
        "netsurv_core/analyses/teaching",
        "netsurv_core/exhibits/teaching",
        "netsurv_core/simulation",
    )
    files = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    source = "".join(path.read_text("utf-8") for path in files)
    names = set(re.findall(r"\*\*(.+?)\*\*", WORKSHOP + DEMONSTRATION))
    # The toggle's two options are capitalised as they are drawn.
    names = {name.lower() if name in ("Official", "Reviewed") else name for name in names}
    assert len(names) > 30
    assert not [name for name in names if not re.search(f'"{re.escape(name)}[":]', source)]


def test_the_plan_fills_90_minutes():
    minutes = [int(end) for span in re.findall(r"\| (\d+)-(\d+) \|", WORKSHOP) for end in span]
    assert (minutes[0], minutes[-1]) == (0, 90) and minutes[1:-1:2] == minutes[2::2]


def test_the_lessons():
    young, old = (lesson(1, age=age).iloc[-1] for age in (45, 85))
    for age, end in ((45, young), (85, old)):
        words = f"At {age}, {{}} are alive and {{}} have died of the cancer"
        says(WORKSHOP, words, end["alive"], end["dead_of_cancer"])
        says(WORKSHOP, "Net survival is {}% at both ages", end[TRUTH])
    words = "{} of 100 young women are alive, and {} of 100 old"
    says(DEMONSTRATION, words, young["alive"], old["alive"])
    says(DEMONSTRATION, "net survival: {}% would be alive", old[TRUTH])

    start, end = lesson(2).iloc[0], lesson(2).iloc[-1]
    words = "The truth is {}%. Kaplan-Meier gives {}% and Ederer II {}%"
    says(WORKSHOP, words, *end[[TRUTH, "cause_specific_km", "ederer2"]])
    words = "falls from {}% to {}%. If only the cancer killed, it would end at {}%"
    says(WORKSHOP, words, start["old_share_counted"], *end[["old_share_counted", "old_share_true"]])

    says(WORKSHOP, "curve: {}% against a true {}%", *lesson(3).iloc[-1][["cause_specific", TRUTH]])
    says(WORKSHOP, "returns to {}%, but", lesson(3, blamed=30)["cause_specific"].iloc[-1])
    ends = lesson(4).iloc[-1][["pohar_perme_smokers", "pohar_perme_healthy", TRUTH]]
    says(WORKSHOP, "smokers ({}%) and too high for the healthy ({}%), against a true {}%", *ends)

    at_90, at_60 = (lesson(5, old_age=age).iloc[-1].filter(like="registry") for age in (90, 60))
    says(WORKSHOP, f"At 90, {at_90.isna().sum()} of the {len(at_90)} registries have nobody left")
    words = "report {}% to {}%. At 60 they report {}% to {}%. The truth is {}% both"
    ranges = at_90.min(), at_90.max(), at_60.min(), at_60.max()
    says(WORKSHOP, words, *ranges, lesson(5)[TRUTH].iloc[-1])


def test_the_breast_gap(breast):
    by_cause, by_table, gap, by_chance = settings_at(breast, 20)
    *_, early_gap, early_by_chance = settings_at(breast, 10)
    assert early_by_chance and not by_chance
    says(WORKSHOP, "{}% by cause of death and {}% by the life table", by_cause, by_table)
    says(WORKSHOP, "{} points at 10 years, which could be chance, and {} points", early_gap, gap)
    says(DEMONSTRATION, "one says {}% and the other {}%", by_cause, by_table)

    reviewed, _, rest, by_chance = settings_at(breast, 20, cause="reviewed")
    assert by_chance
    says(WORKSHOP, "falls to {}%, and the gap to {} points", reviewed, rest)
    says(DEMONSTRATION, "from {} points to {}.", gap, rest)

    truth = example_simulation("breast").true_net_survival(20)
    says(WORKSHOP, "true net survival at 20 years is {}%", truth)
    says(DEMONSTRATION, "truth at twenty years is {}%", truth)


def test_the_tipping_points(breast):
    early, late = (
        {name: tipping_point(breast, OPENING, name, years) for name in ("reallocate", "inflate")}
        for years in (10, 20)
    )
    moved, inflated = late["reallocate"] / 100, late["inflate"] / 100
    by_cause, by_table, *_ = settings_at(breast, 20)
    says(WORKSHOP, "Reallocating {}% of other-cause deaths makes them meet at {}%", moved, by_table)
    says(WORKSHOP, "the life table by {}% makes them meet at {}%", inflated, by_cause)
    says(DEMONSTRATION, "If {}% of the other deaths", moved)
    says(DEMONSTRATION, "other things {}% more often", inflated)

    gaps = [settings_at(breast, 10, **{name: value})[2] for name, value in late.items()]
    says(WORKSHOP, "to {} points after the reallocation and {} points after", *gaps)
    roughly = [round(points[name] / 5) / 20 for name in late for points in (early, late)]
    words = (
        "about {}% at 10 years to about {}% at 20, and the inflation from about {}% to about {}%"
    )
    says(WORKSHOP, words, *roughly)


def test_the_certificates(breast):
    table = pair_up(breast.cohort, OPENING).table()
    words = f"agree on {{}}% of deaths, with a kappa of {table.kappa()[0]:.1f}."
    says(WORKSHOP, words, 1 - table.discordant / table.deaths)
    says(
        WORKSHOP, f"miss {table.reviewed_only:g} cancer deaths and add only {table.official_only:g}"
    )


def test_the_registry_estimates_and_the_model(breast):
    cancer, other, alive = outcomes(breast, OPENING)["relative"].of_100(10)
    says(DEMONSTRATION, f"{cancer} die of the cancer, {other} die of other causes, and {alive} are")
    methods = ["pohar-perme", "ederer2", "ederer1", "hakulinen"]
    found = estimate(breast.cohort, TABLE, methods, [20])["estimate"]
    says(WORKSHOP, "gives {}%, Ederer II {}%, Ederer I {}% and Hakulinen {}%", *found)

    fits = [
        model(breast.cohort, TABLE, [AGE, "stage", "grade"], setting).set_index("term")
        for setting in ("relative", "cause-specific")
    ]
    relative, by_cause = (np.exp(10 * fit["estimate"][AGE]) for fit in fits)
    says(WORKSHOP, f"age is {relative:.1f} in the relative setting and {by_cause:.1f} in the")


def test_the_colorectal_age_limit():
    cohort, analysis = example_cohort("colorectal"), Analysis(horizon=25)
    group = Group(cohort, TABLE)
    relative = compare(group, analysis).curves["pohar-perme"]
    start = relative.unreliable_from
    says(WORKSHOP, f"From {start:.1f} years, although {relative.points(start)['at_risk'][0]} pat")
    limit = helpful_age_limit(group, analysis)
    (younger,) = each_group(cohort, TABLE, (Filter(column=AGE, high=limit),), ())
    says(WORKSHOP, f"aged up to {limit}.")
    says(WORKSHOP, f"only {len(younger.cohort)} of the {len(cohort)} patients")


def test_the_laboratory():
    experiments = Experiment(), Experiment(missed=20), Experiment(missed=20, other_deaths=-20)
    right, missed, both = (run(one).summary().set_index("method") for one in experiments)
    for method in ("cause-specific-km", "ederer2"):
        says(WORKSHOP, "both about {} points too high", right["bias"][method])
    by_cause, by_table = 100 * right["spread"][["cause-specific", "pohar-perme"]]
    says(WORKSHOP, f"spread of {by_cause:.1f} points against Pohar-Perme's {by_table:.1f}")
    words = "now {} points too high, and only {}% of its"
    says(WORKSHOP, words, *missed.loc["cause-specific", ["bias", "coverage"]])
    assert missed.loc["pohar-perme"].equals(right.loc["pohar-perme"])
    says(WORKSHOP, "wrong: {} and {} points too high", *both["bias"].iloc[:2])
    *_, by_chance = settings_at(Group(*rebuild(experiments[-1].cohort(0))), 10)
    assert by_chance
