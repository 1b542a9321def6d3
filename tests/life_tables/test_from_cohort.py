import datetime
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from netsurv_core.analyses.life_tables.examples import example_comparison_cohort
from netsurv_core.analyses.life_tables.from_cohort import (
    covariate_columns,
    healthy_effect,
    lexis_counts,
    raw_table,
)
from netsurv_core.analyses.life_tables.smoothing import smooth
from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.base.units import DAYS_PER_YEAR
from netsurv_core.data.bundled import bundled_table
from netsurv_core.reading.files import Source, read_sheet
from netsurv_core.reading.life_tables.comparison_cohort import (
    ComparisonOptions,
    read_comparison_cohort,
)
from tests.builders import make_cohort, make_table

SHEET = read_sheet(example_comparison_cohort())
PEOPLE = pd.DataFrame(
    {
        "sex": ["male", "female", "female", "male"],
        "birth_date": "1930-03-20",
        "entry_date": "2000-01-01",
        "exit_date": "2000-12-31",
        "status": "dead",
        "cancer_date": ["", "2000-01-31", "1999-05-13", "2000-12-31"],
    }
)


def read(frame, **options):
    sheet = read_sheet(Source("people.csv", frame.to_csv(index=False).encode()))
    return read_comparison_cohort(sheet, ComparisonOptions(**options)).cancer_free


def test_the_counts_match_a_walk_through_every_day():
    with_cancer = SHEET.frame.dropna(subset="cancer_date").tail(5)
    people = pd.concat([SHEET.frame.head(40), with_cancer]).astype(object).fillna("")
    days, deaths = Counter(), Counter()
    for person in people.itertuples():
        born, day, end = map(
            datetime.date.fromisoformat,
            (person.birth_date, person.entry_date, person.cancer_date or person.exit_date),
        )
        while day < end:
            age, into = divmod((day - born).days, DAYS_PER_YEAR)
            before_birthday = min(DAYS_PER_YEAR - into, 1)
            for reached, part in ((age, before_birthday), (age + 1, 1 - before_birthday)):
                if part:
                    cell = person.sex, day.year, min(reached, 100)
                    days[cell] += part
            day += datetime.timedelta(1)
        deaths[cell] += person.status == "dead" and not person.cancer_date
    counts = lexis_counts(read(people))
    cells = list(counts.cells.to_frame()[["sex", "year", "age"]].itertuples(index=False, name=None))
    lived = counts.person_years.ravel() * DAYS_PER_YEAR
    np.testing.assert_allclose(lived, [days[cell] for cell in cells], atol=1e-6)
    assert counts.deaths.ravel().tolist() == [deaths[cell] for cell in cells]
    assert deaths.total() > 10 and (people["cancer_date"] != "").sum() > 3


def test_cancer_ends_follow_up_and_cancer_at_entry_is_left_out():
    cohort = read(PEOPLE)
    assert (cohort.days.tolist(), cohort.dead.tolist()) == ([365, 30, 365], [True, False, False])
    assert "1 who had cancer at entry" in cohort.notes[-1] and not cohort.simulated
    uncensored = read(PEOPLE, cancer_date="")
    assert uncensored.dead.all() and uncensored.notes[-1].startswith("Warning")


def test_the_cancers_date_and_age_are_never_taken_for_those_at_entry():
    frame = PEOPLE.rename(columns={"cancer_date": "diagnosis_date"}).drop(columns="birth_date")
    cohort = read(frame.assign(age_at_diagnosis=80.5, age_at_entry=69.8))
    assert cohort.days.tolist() == [365, 30, 365]
    np.testing.assert_allclose(cohort.age, 69.8)


def test_rows_left_out_do_not_shift_the_cancer_dates():
    assert read(PEOPLE.assign(status=["", "dead", "dead", "dead"])).days.tolist() == [30, 365]


@pytest.mark.parametrize(
    ("frame", "answer"),
    [
        (PEOPLE.rename(columns={"entry_date": "seen"}), "seen"),
        (PEOPLE.assign(tumour_2_date="2000-06-15"), "cancer_date"),
        (PEOPLE.assign(sex=[1, 0, 0, 1]), "0 is female, 1 is male"),
    ],
)
def test_what_is_open_is_asked(frame, answer):
    with pytest.raises(AmbiguousInput) as asked:
        read(frame)
    choice = next(choice for choice in asked.value.choices if choice.label == answer)
    cohort = read(frame, **vars(ComparisonOptions().answered(choice.options)))
    assert (cohort.days.tolist(), list(cohort.sex)) == ([365, 30, 365], ["male", "female", "male"])


def test_a_cancer_date_that_is_no_date_is_refused():
    with pytest.raises(NetsurvError, match=r"'cancer_date' is not a date .*row 2"):
        read(PEOPLE.assign(cancer_date=["2000-02-31", "2000-01-31", "2000-03-15", "2000-04-15"]))


def test_the_table_does_not_quote_anyones_id():
    cohort = read(PEOPLE.assign(id="P-123"))
    assert "P-123" in " ".join(cohort.notes)
    assert "P-123" not in " ".join(lexis_counts(cohort).cells.notes)


def test_the_volunteers_planted_health_is_recovered_and_raw_cells_are_accounted_for():
    cohort, swiss = read_comparison_cohort(SHEET).cancer_free, bundled_table("switzerland")
    counts = lexis_counts(cohort)
    smoothing = smooth(counts)
    found = healthy_effect(cohort, smoothing.table(), swiss, (40, 89))
    expected = found.curves["person_years"] * found.curves["population"]
    planted = np.average(np.interp(found.curves["age"], (50, 95), (0.6, 0.95)), weights=expected)
    assert found.overall.lower < planted < found.overall.upper < 1

    raw, lived = raw_table(smoothing, "aic", 1), counts.person_years >= 1
    np.testing.assert_allclose(raw.hazard[lived], counts.deaths[lived] / counts.person_years[lived])
    np.testing.assert_array_equal(raw.hazard[~lived], smoothing.table().hazard[~lived])
    assert f"{(~lived).sum():,} have under one person-year" in raw.notes[-1] and raw.simulated
    cell = (1, slice(9, 14), slice(50, 55))  # women of 70 to 74 in 1990 to 1994
    pooled = counts.deaths[cell].sum() / counts.person_years[cell].sum()
    np.testing.assert_allclose(raw_table(smoothing, "aic", 5).hazard[cell], pooled)


def test_the_largest_difference_and_the_area():
    cohort = make_cohort([3700] * 3, True, age=59.99)
    own = make_table(lambda male, year, age: 0.1 + 0.001 * (age - 67))
    row = healthy_effect(cohort, own, make_table(0.1), (60, 69)).by_sex.iloc[0]
    assert (row["largest_difference"], row["at_age"]) == (pytest.approx(-0.007), 60)
    assert row["area"] == pytest.approx(0.001 * (28 + 3))


def test_all_follow_up_is_kept_for_the_comparison_with_the_population():
    sheet = read_sheet(Source("people.csv", PEOPLE.to_csv(index=False).encode()))
    whole = read_comparison_cohort(sheet).whole
    assert (whole.days.tolist(), whole.dead.tolist()) == ([365] * 4, [True] * 4)


@pytest.mark.slow
def test_a_centres_planted_ratio_is_recovered():
    frame = SHEET.frame.astype(object).assign(centre="north")
    # A second centre with the same people, each of whom has an immortal twin.
    twins = frame.assign(status="alive", centre="south")
    cohort = read(pd.concat([frame, frame.assign(centre="south"), twins]))
    assert covariate_columns(cohort)[-1] == "centre"
    counts = lexis_counts(cohort, ("centre",))
    assert counts.deaths[:, 0].sum() == counts.deaths[:, 1].sum()
    smoothing = smooth(counts, as_cohort=True)
    assert smoothing.chosen().model.shares_a_curve
    table = smoothing.table()
    assert table.strata["centre"] == ("north", "south")
    np.testing.assert_allclose(table.hazard[:, 1] / table.hazard[:, 0], 0.5, rtol=1e-3)


def test_a_blank_covariate_is_refused():
    with pytest.raises(NetsurvError, match="'centre' is blank for 1 person"):
        lexis_counts(read(PEOPLE.assign(centre=["a", "b", "b", ""])), ("centre",))
