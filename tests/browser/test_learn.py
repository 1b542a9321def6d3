"""The Learn page, walked as its user would."""

import io

import pandas as pd
from playwright.sync_api import expect

from netsurv_core.analyses.teaching.choices import LearnChoices
from netsurv_core.analyses.teaching.laboratory import Experiment, run
from netsurv_core.base.wording import percent
from netsurv_core.exhibits.teaching.glossary import GLOSSARY
from netsurv_core.exhibits.teaching.laboratory import laboratory_exhibit
from netsurv_core.exhibits.teaching.lesson import lesson_exhibit
from netsurv_core.exhibits.teaching.lessons import CERTIFICATES, LESSONS
from netsurv_core.simulation.examples import example_frame

USE = "Use a cohort on the other pages"


def lead(visitor):
    return visitor.page.locator(".netsurv-lead").locator("visible=true").inner_text()


def assumptions(visitor):
    return visitor.page.locator(".netsurv-assumptions")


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
    for lesson in LESSONS:
        assert lead(visitor) == lesson_exhibit(lesson, choices).sentence
        for words in (lesson.question, lesson.takeaway, *(one.label for one in lesson.controls)):
            shown = visitor.page.get_by_text(words).locator("visible=true").last
            expect(shown).to_be_in_viewport(ratio=1, timeout=2000)
        assert "their own simulated patients" in visitor.text

        control = lesson.controls[0]
        lower = control.values[control.values.index(getattr(choices, control.field)) - 1]
        choices = choices.but(**{control.field: lower})
        visitor.page.get_by_role("slider", name=control.label).press("ArrowLeft")
        expect(assumptions(visitor)).to_have_text(lesson_exhibit(lesson, choices).assumptions.line)
        visitor.settle()
        assert lead(visitor) == lesson_exhibit(lesson, choices).sentence
        if lesson is not LESSONS[-1]:
            visitor.click("Next lesson")

    numbers = pd.read_csv(io.BytesIO(visitor.download("Download the numbers")))
    assert list(numbers) == list(lesson_exhibit(LESSONS[-1], choices).table)

    visitor.go("Compare")
    visitor.go("Learn")
    assert LESSONS[-1].question in visitor.text
    visitor.choose("Lesson", "2 · Weights")
    visitor.page.get_by_role("slider", name="Show the weighted methods").press("ArrowLeft")
    expect(assumptions(visitor)).to_contain_text("weighted methods: No")
    visitor.settle()
    assert lead(visitor) == lesson_exhibit(LESSONS[1], choices.but(weights=False)).sentence


def test_on_a_phone_a_lesson_follows_the_thumb_before_it_is_let_go(visit):
    visitor = visit("learn", width=390, height=844)
    visitor.choose("Lesson", "3 · Certificates")
    page = visitor.page
    page.locator(".netsurv-live-controls.steps[data-ready=true]").wait_for()
    sliders, chart = page.get_by_role("slider"), page.locator(".js-plotly-plot")
    chart.evaluate("chart => chart.scrollIntoView({block: 'center'})")
    page.mouse.wheel(0, 100)
    for shown in (chart, sliders.first, sliders.last):
        expect(shown).to_be_in_viewport(ratio=0.99, timeout=2000)

    box, pictures = sliders.first.bounding_box(), set()

    def move_to(missed):
        page.mouse.move(
            box["x"] + 8 + (box["width"] - 16) * missed / 50, box["y"] + box["height"] / 2
        )

    move_to(30)
    page.mouse.down()
    for missed in (20, 10, 0):
        move_to(missed)
        exhibit = lesson_exhibit(CERTIFICATES, LearnChoices(missed=missed))
        expect(page.locator(".netsurv-lead")).to_have_text(exhibit.sentence)
        pictures.add(chart.locator(".js-line").nth(1).get_attribute("d"))
    assert len(pictures) == 3
    expect(assumptions(visitor)).to_contain_text("something else: 30%")
    page.mouse.up()
    expect(assumptions(visitor)).to_have_text(exhibit.assumptions.line)
    assert lead(visitor) == exhibit.sentence


def test_a_laboratory_cohort_reaches_compare_and_the_file_comes_back(visit, tmp_path):
    visitor = with_own_file(visit, tmp_path)
    visitor.go("Learn")
    visitor.click("Laboratory")
    first = laboratory_exhibit(run(Experiment())).printed.to_dict("records")
    assert visitor.table("laboratory") == first

    visitor.nudge("Cancer deaths missed", 4)
    visitor.nudge("Horizon, years", -5)
    assert "The settings have changed" in visitor.text and visitor.table("laboratory") == first
    visitor.click("Run the experiment")
    results = run(Experiment(missed=20, years=5))
    assert visitor.table("laboratory") == laboratory_exhibit(results).printed.to_dict("records")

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

    visitor.go("Learn")
    visitor.click("Laboratory")
    slider = visitor.page.get_by_test_id("stSlider").filter(has_text="beyond the life table")
    slider.get_by_test_id("stTooltipIcon").hover()
    tip = visitor.page.get_by_test_id("stTooltipContent")
    expect(tip).to_contain_text(GLOSSARY["Life table"])
    with visitor.context.expect_page() as opened:
        tip.get_by_role("link", name="Glossary").click()
    expect(opened.value.locator(".netsurv-heading h1")).to_have_text("Glossary")
    assert "120 patients" in heading(visitor)
