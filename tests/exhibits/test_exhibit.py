import pandas as pd
import pytest

from netsurv_core import Analysis, Filter, compare, estimate, example_cohort, read_life_table
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.printing import export_buttons
from tests.builders import make_table, random_cohort

MOVED = Analysis(inflate=16, reallocate=-26.1307)


@pytest.fixture(scope="module")
def group():
    return Group(random_cohort(1, 200), make_table())


def test_compare_gives_the_estimates_with_every_assumption():
    cohort, table = example_cohort("lung"), read_life_table("norway")
    young = Filter(column="age_at_diagnosis", high=74)
    analysis = MOVED.but(filters=[young], cause="reviewed", standardise="internal")
    result = compare(cohort, table, analysis)
    row = result.table.query("years == 5").iloc[0]
    expected = estimate(cohort, table, ["pohar-perme", "cause-specific"], [5], analysis)["estimate"]
    assert [row["pohar_perme_estimate"], row["cause_specific_estimate"]] == list(expected)
    assert row[["life_table", "inflate", "reallocate", "cause", "simulated"]].tolist() == [
        *("Norway (UN)", 16, -26.1307, "reviewed", True)
    ]
    assert row["filters"] == "Age at diagnosis up to 74"
    assert row["standard"] == "the ages of all the patients analysed"
    assert result.sentence.startswith(
        "Suppose that background mortality is 16% above the life table and that 26.1% of cancer "
        "deaths were due to other causes. At "
    )
    assert f"{(cohort.age < 75).sum()} patients" in result.notes[0]
    assert any("interpolated from UN estimates" in note for note in result.notes)


def test_only_what_the_numbers_used_is_claimed(group):
    by_cause = Assumptions.of(group, MOVED, uses_life_table=False)
    assert "Life table" not in by_cause.line and "background" not in by_cause.supposition
    weighted = Assumptions.of(group, MOVED.but(weights="life-table"), uses_life_table=False)
    assert "Life table: test." in weighted.line
    relative = Assumptions.of(group, MOVED, uses_cause=False)
    assert "Cause" not in relative.line and "deaths" not in relative.supposition
    assert Assumptions.of(group, Analysis()).supposition == ""


def test_an_assumption_never_overwrites_a_result(group):
    numbers = {"Tipping": pd.DataFrame({"inflate": [41.0]})}
    table = Exhibit("a", "A", Assumptions.of(group, MOVED), numbers=numbers).table
    assert (table["inflate"].item(), table["assumed_inflate"].item()) == (41, 16)


def test_a_table_of_other_years_is_a_warning_wherever_the_numbers_go(group):
    result = compare(group.cohort, make_table(years=range(1950, 1960)))
    warning = result.warnings[0]
    assert "outside the life table's years" in warning
    assert warning in result.table["warnings"][0] and warning in result.footnote


def test_the_figure_is_drawn_once_and_only_when_asked_for():
    drawn = []
    exhibit = Exhibit("a", "A", Assumptions(), draw=lambda: drawn.append(1) or "figure")
    assert exhibit.has_figure and repr(exhibit) == "A" and not drawn
    assert [exhibit.figure, exhibit.figure] == ["figure"] * 2 and drawn == [1]


def test_it_displays_in_a_notebook_and_users_text_stays_text():
    markup = "--></span><img src=x>"
    cohort = random_cohort(2, 80)
    cohort.columns[markup] = [markup, "b"] * 40
    result = compare(
        cohort, make_table(), Analysis(filters=[{"column": markup, "values": [markup]}])
    )
    shown = result._repr_html_()
    assert "<iframe srcdoc=" in shown and "<table" in shown and "by the life table" in shown
    assert "<img src=x" not in shown + export_buttons(result)
