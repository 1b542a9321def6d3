"""The workshop's answers and the demonstration's script say what the product says."""

import re
from pathlib import Path

import numpy as np
import pytest

from netsurv_core import Analysis, estimate, example_cohort, model, read_life_table
from netsurv_core.analyses.causes.concordance import pair_up
from netsurv_core.analyses.comparison.curves import compare, helpful_age_limit
from netsurv_core.analyses.registry.outcomes import outcomes
from netsurv_core.analyses.sensitivity.choices import SensitivityChoices
from netsurv_core.analyses.sensitivity.ratios import chosen_ratios
from netsurv_core.analyses.sensitivity.tipping import tipping_point
from netsurv_core.analyses.teaching.choices import LearnChoices
from netsurv_core.analyses.teaching.laboratory import Experiment, rebuild, run
from netsurv_core.analyses.teaching.lessons.shared import TRUTH
from netsurv_core.data.analysis import Filter, Split
from netsurv_core.engine.estimates import each_group
from netsurv_core.engine.gap import gap_with_interval
from netsurv_core.engine.group import Group
from netsurv_core.engine.grouping import AGE
from netsurv_core.exhibits.sensitivity.parts import parts_exhibit
from netsurv_core.exhibits.sensitivity.robustness import robustness_exhibit
from netsurv_core.exhibits.teaching.lesson import lesson_exhibit
from netsurv_core.exhibits.teaching.lessons import LESSONS
from netsurv_core.simulation.examples import FIRST_EXAMPLE, example_simulation

ROOT = Path(__file__).parents[2]
WORKSHOP, DEMONSTRATION = (
    " ".join((ROOT / "docs" / f"{name}.md").read_text("utf-8").replace("−", "-").split())
    for name in ("workshop", "demonstration")
)
TABLE = read_life_table("switzerland")
OPENING = Analysis(horizon=20)
REVIEWED = OPENING.but(cause="reviewed")


def says(document, words, *shares):
    """The document has these words, with each share as a whole percentage."""
    phrase = words.format(*(round(100 * float(share)) for share in shares))
    found = phrase in document
    assert found, f"The product now gives: {phrase}"


def lesson(number, **controls):
    return lesson_exhibit(LESSONS[number - 1], LearnChoices(**controls)).table


def settings_at(group, years, **changes):
    """Cause-specific survival, relative survival, the gap, and whether it could be chance."""
    comparison = compare(group, OPENING.but(**changes))
    gap = gap_with_interval(comparison.group, comparison.analysis, years).iloc[0]
    names = ("cause-specific", "pohar-perme")
    by_cause, by_table = (comparison.curves[name].value(years) for name in names)
    return by_cause, by_table, gap["gap"], gap["gap_lower"] < 0 < gap["gap_upper"]


@pytest.fixture(scope="module")
def breast():
    return Group(example_cohort(FIRST_EXAMPLE), TABLE)


def test_every_name_in_bold_is_in_the_source():
    folders = (
        "pages",
        "netsurv_ui",
        "netsurv_core/exhibits/comparison",
        "netsurv_core/exhibits/teaching",
        "netsurv_core/simulation",
    )
    files = [path for folder in folders for path in (ROOT / folder).rglob("*.[pj][ys]")]
    source = "".join(path.read_text("utf-8") for path in files)
    names = set(re.findall(r"\*\*(.+?)\*\*", WORKSHOP + DEMONSTRATION))
    # The toggle's two options are capitalised as they are drawn.
    names = {name.lower() if name in ("Official", "Reviewed") else name for name in names}
    assert len(names) > 30
    assert not [name for name in names if not re.search(f'["`]{re.escape(name)}[":]', source)]


def test_the_plan_fills_90_minutes():
    minutes = [int(end) for span in re.findall(r"\| (\d+)-(\d+) \|", WORKSHOP) for end in span]
    assert (minutes[0], minutes[-1]) == (0, 90) and minutes[1:-1:2] == minutes[2::2]


@pytest.mark.slow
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

    at_90, at_60 = (lesson(5, old_age=age).filter(regex="^registry").iloc[-1] for age in (90, 60))
    says(WORKSHOP, f"At 90, {(at_90 == 0).sum()} of the {len(at_90)} registries have nobody left")
    words = "report {}% to {}%. At 60 they report {}% to {}%. The truth is {}% both"
    ranges = at_90[at_90 > 0].min(), at_90.max(), at_60.min(), at_60.max()
    says(WORKSHOP, words, *ranges, lesson(5)[TRUTH].iloc[-1])


@pytest.mark.slow
def test_the_geneva_lesson():
    end = lesson(6).iloc[-1]
    words = "{}% against a true {}%, where the reviewed cause gives {}%"
    says(WORKSHOP, words, *end[["pohar_perme", TRUTH, "cause_specific_reviewed"]])
    everyone, under_85 = (
        lesson(6, indirect=0, oldest_analysed=oldest).eval("cause_specific_reviewed - pohar_perme")
        for oldest in (95, 84)
    )
    for document in (WORKSHOP, DEMONSTRATION):
        says(document, "a gap of {} points remains", everyone.iloc[-1])
    says(WORKSHOP, "Under 85 the gap is {} point.", under_85.iloc[-1])


def test_the_breast_gap(breast):
    by_cause, by_table, gap, by_chance = settings_at(breast, 20)
    *_, early_gap, early_by_chance = settings_at(breast, 10)
    assert early_by_chance and not by_chance
    says(WORKSHOP, "{}% by cause of death and {}% by the life table", by_cause, by_table)
    says(WORKSHOP, "{} point at 10 years, which could be chance, and {} points", early_gap, gap)
    says(DEMONSTRATION, "one says {}% and the other {}%", by_cause, by_table)

    reviewed_gap = settings_at(breast, 20, cause="reviewed")[2]
    says(WORKSHOP, "the gap at 20 years is now {} points", reviewed_gap)
    says(DEMONSTRATION, "was {} points and is now {}.", gap, reviewed_gap)

    simulation = example_simulation(FIRST_EXAMPLE)
    truth = simulation.true_net_survival(20)
    says(WORKSHOP, "true net survival at 20 years is {}%", truth)
    says(WORKSHOP, f"{simulation.died_indirectly.sum()} of its deaths are indirect")
    says(DEMONSTRATION, "truth at twenty years is {}%", truth)


def test_the_contrast():
    contrast = Group(example_cohort("breast"), read_life_table("finland"))
    gaps = [settings_at(contrast, 20, cause=cause)[2] for cause in ("official", "reviewed")]
    for document in (WORKSHOP, DEMONSTRATION):
        says(document, "takes the gap from {} points to {}.", *gaps)
    table = pair_up(contrast.cohort, OPENING).table()
    missed, added = table.reviewed_only, table.official_only
    says(WORKSHOP, f"miss {missed:g} cancer deaths and wrongly add only {added:g}")


def test_the_tipping_points(breast):
    early, late = (
        {name: tipping_point(breast, REVIEWED, name, years) for name in ("reallocate", "inflate")}
        for years in (10, 20)
    )
    moved, inflated = late["reallocate"] / 100, late["inflate"] / 100
    by_cause, by_table, *_ = settings_at(breast, 20, cause="reviewed")
    says(WORKSHOP, "Reallocating {}% of other-cause deaths makes them meet at {}%", moved, by_table)
    says(WORKSHOP, "the life table by {}% makes them meet at {}%", inflated, by_cause)
    says(DEMONSTRATION, "If {}% of the other deaths", moved)
    says(DEMONSTRATION, "other things {}% more often", inflated)

    roughly = [round(points[name] / 5) / 20 for name in late for points in (early, late)]
    words = (
        "about {}% at 10 years to about {}% at 20, and the inflation from about {}% to about {}%"
    )
    says(WORKSHOP, words, *roughly)


def test_the_certificates(breast):
    table = pair_up(breast.cohort, OPENING).table()
    words = f"agree on {{}}% of deaths, with a kappa of {table.kappa()[0]:.2f}."
    says(WORKSHOP, words, 1 - table.discordant / table.deaths)
    missed, added = table.reviewed_only, table.official_only
    says(WORKSHOP, f"miss {missed:g} cancer deaths and wrongly add {added:g},")


def test_where_the_gap_arises(breast):
    by_age, by_stage = (
        parts_exhibit(breast, REVIEWED, Split(column=column)).sentence
        for column in ("age_group", "stage")
    )
    found = re.search(r"Of those (\S+) points, (\S+) (arise [^.]+)\.", by_age)
    says(WORKSHOP, f"{found[2]} of the {found[1]} points {found[3]}.")
    found = re.search(r"(after year \d+), with all.* (\d+) died .* expects (\d+)", by_stage)
    says(WORKSHOP, f"{found[1]}, {found[2]} died of other causes where {found[3]} were expected")


def test_which_setting_is_more_robust(breast):
    choices = SensitivityChoices().geneva
    ratios = chosen_ratios(breast.cohort, TABLE, choices)
    sentence = robustness_exhibit(breast, REVIEWED, ratios, choices).sentence
    assert "the relative setting is the more robust" in sentence
    by_table, by_cause = re.findall(r"by up to (\d+\.\d)", sentence)
    says(
        WORKSHOP,
        f"up to {by_table} points, and the reallocations move the other by up to {by_cause}",
    )


def test_the_registry_estimates_and_the_model(breast):
    cancer, other, alive = outcomes(breast, REVIEWED)["relative"].of_100(10)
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


def test_the_age_limit(breast):
    analysis = REVIEWED.but(horizon=30)
    comparison = compare(breast, analysis)
    start, relative = comparison.unreliable_from, comparison.curves["pohar-perme"]
    says(WORKSHOP, f"From {start:.1f} years, although {relative.points(start)['at_risk'][0]} pat")
    limit = helpful_age_limit(breast, analysis)
    (younger,) = each_group(breast.cohort, TABLE, (Filter(column=AGE, high=limit),), ())
    says(WORKSHOP, f"aged up to {limit}.")
    says(WORKSHOP, f"only {len(younger.cohort):,} of the {len(breast.cohort):,} patients")


@pytest.mark.slow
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
