"""The Learn page, walked as its user would."""

import io

import pandas as pd
from playwright.sync_api import expect

from netsurv_core.analyses.teaching.choices import LearnChoices
from netsurv_core.analyses.teaching.laboratory import Experiment, run
from netsurv_core.analyses.teaching.lessons import LESSONS
from netsurv_core.base.wording import percent
from netsurv_core.exhibits.teaching.glossary import GLOSSARY
from netsurv_core.exhibits.teaching.laboratory_text import printed_table
from netsurv_core.simulation.examples import example_frame

USE = "Use one of these cohorts on the other pages"


def lead(visitor):
    return visitor.page.locator(".netsurv-lead").locator("visible=true").inner_text()


def heading(visitor):
    return visitor.page.locator(".netsurv-in-use").inner_text()


def with_own_file(visit, tmp_path):
    """A visitor whose file has no cause of death."""
    path = tmp_path / "mine.csv"
    example_frame("melanoma").iloc[:120, :6].to_csv(path, index=False)
    visitor = visit("data")
    visitor.upload("Cohort file", path)
    assert "120 patients" in heading(visitor)
    return visitor


def test_each_lesson_fits_the_screen_and_follows_its_control(visit, tmp_path):
    visitor = with_own_file(visit, tmp_path)
    visitor.go("Learn")
    choices = LearnChoices()
    for number, lesson in enumerate(LESSONS, 1):
        visitor.click(f"{number} · {lesson.title}")
        assert lead(visitor) == lesson.finding(choices).sentence
        for words in (lesson.question, lesson.takeaway, "their own simulated patients"):
            shown = visitor.page.get_by_text(words).locator("visible=true")
            expect(shown).to_be_in_viewport(ratio=1, timeout=2000)

        control = lesson.controls[0]
        values = list(control.options)
        lower = values[values.index(getattr(choices, control.field)) - 1]
        choices = choices.but(**{control.field: lower})
        visitor.nudge(control.label, -1)
        assert lead(visitor) == lesson.finding(choices).sentence

    numbers = pd.read_csv(io.BytesIO(visitor.download("Download the numbers")))
    assert list(numbers) == list(LESSONS[-1].finding(choices).numbers)

    visitor.go("Compare")
    visitor.go("Learn")
    visitor.click("2 · Weights")
    visitor.click("Show the weighted methods")
    assert lead(visitor) == LESSONS[1].finding(choices.but(weights=False)).sentence


def test_a_laboratory_cohort_reaches_compare_and_the_file_comes_back(visit, tmp_path):
    visitor = with_own_file(visit, tmp_path)
    visitor.go("Learn")
    visitor.click("Laboratory")
    first = printed_table(run(Experiment())).to_dict("records")
    assert visitor.table("laboratory") == first

    visitor.nudge("Cancer deaths missed", 4)
    visitor.nudge("Horizon, years", -5)
    assert "The settings have changed" in visitor.text and visitor.table("laboratory") == first
    visitor.click("Run the experiment")
    results = run(Experiment(missed=20, years=5))
    assert visitor.table("laboratory") == printed_table(results).to_dict("records")

    visitor.click(USE)
    assert "Laboratorysimulated · 1,000 patients · Life table: Finland" in heading(visitor)
    assert "certificates miss 20%" in visitor.text
    assert f"at 5 years is {percent(results.own_truths[0])}" in visitor.text
    expect(visitor.page.get_by_text("The other pages now use")).to_be_in_viewport(timeout=2000)
    visitor.click("See the cohort on Compare")
    by_cause, by_table = map(percent, results.estimates[0, :2])
    assert f"5 years, net survival is {by_cause} by cause of death and {by_table}" in lead(visitor)
    visitor.go("Data")
    assert "What was assumed" not in visitor.text

    visitor.go("Learn")
    visitor.click("Back to mine.csv")
    assert "120 patients" in heading(visitor)
    visitor.go("Data")
    assert "What was assumed" in visitor.text


def test_the_menu_and_a_help_tip_reach_the_glossary_and_the_file_stays(visit, tmp_path):
    visitor = with_own_file(visit, tmp_path)
    visitor.go("Glossary")
    assert all(f"{term}. {meaning}" in visitor.text for term, meaning in GLOSSARY.items())

    visitor.go("Compare")
    slider = visitor.page.get_by_test_id("stSlider").filter(has_text="Inflate the life table")
    slider.get_by_test_id("stTooltipIcon").hover()
    tip = visitor.page.get_by_test_id("stTooltipContent")
    expect(tip).to_contain_text(GLOSSARY["Inflation"])
    with visitor.context.expect_page() as opened:
        tip.get_by_role("link", name="Glossary").click()
    expect(opened.value.locator(".netsurv-heading h1")).to_have_text("Glossary")

    visitor.go("Learn")
    visitor.click("Glossary")
    assert GLOSSARY["Net survival"] in visitor.text and "120 patients" in heading(visitor)
