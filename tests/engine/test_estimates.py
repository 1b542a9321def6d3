"""The table of estimates: its times, its notes, and the year that sentences quote."""

from dataclasses import replace

import numpy as np
import pytest

from netsurv_core import Analysis, Filter, NetsurvError, compare_groups, estimate, tipping
from netsurv_core.base.units import new_year
from netsurv_core.engine.estimates import quoted_years
from netsurv_core.engine.group import Group
from netsurv_core.engine.methods import curve
from tests.builders import make_cohort, make_table, random_cohort

TABLES = {
    "estimate": lambda cohort, table, analysis: estimate(cohort, table, analysis=analysis),
    "tipping": lambda cohort, table, analysis: tipping(cohort, table, [1], analysis),
    "compare_groups": lambda cohort, table, analysis: compare_groups(
        cohort, table, "sex", analysis=analysis
    ),
}


@pytest.mark.parametrize("function", TABLES)
def test_notes_give_the_filtered_patients_coverage_and_the_tables_caveats(function):
    early = np.arange(100) < 50
    cohort = make_cohort(
        [730] * 100,
        np.arange(100) % 5 < 2,
        diagnosis=new_year(np.where(early, 1999, 1990)),
        sex=["male", "female"] * 50,
        cause=["cancer", "other", "other", "other"] * 25,
    )
    table = replace(make_table(years=range(2000, 2010)), caveats=("It is interpolated.",))
    recent = Analysis(filters=[Filter(column="year_of_diagnosis", low=1999)])
    for analysis, share in ((Analysis(), "75.0%"), (recent, "50.0%")):
        notes = TABLES[function](cohort, table, analysis).attrs["notes"]
        assert any(f"{share} of person-time falls before" in note for note in notes)
        assert notes.count("It is interpolated.") == 1


@pytest.mark.parametrize(
    ("times", "years"),
    [("15", [15]), (15, [15]), (np.float64(2.5), [2.5]), ("1, 5", [1, 5]), (["15", 2], [15, 2])],
)
def test_times_may_be_one_number_or_text(times, years):
    assert list(estimate(random_cohort(1, 30), None, "overall", times)["years"]) == years


@pytest.mark.parametrize("times", ["", "five", None, -1, [], [[1, 2]]])
def test_other_times_are_refused(times):
    with pytest.raises(NetsurvError, match="Times must be numbers"):
        estimate(random_cohort(1, 30), None, "overall", times)


@pytest.mark.parametrize(
    ("days", "dead", "years"),
    [(5000, False, 10), (2800, False, 7), (200, False, 0.5), (200, True, 10)],
)
def test_the_quoted_year_is_the_horizon_or_the_last_round_time(days, dead, years):
    found = curve(Group(make_cohort([days] * 5, dead), None), "overall", Analysis())
    assert quoted_years([found], Analysis()) == years


def test_with_no_year_to_quote_the_reason_is_given():
    analysis = Analysis(conditional=5, horizon=3)
    found = curve(Group(make_cohort([5000] * 5, False), None), "overall", analysis)
    with pytest.raises(NetsurvError, match="horizon beyond the 5 years already survived"):
        quoted_years([found], analysis)
