"""Files that would draw a plausible wrong curve, and ordinary ones that must not be refused."""

import pytest

from netsurv_core.base.errors import NetsurvError
from tests.reading.cohorts.files import diagnoses, question, read, said, sheet_of


@pytest.mark.parametrize(
    "name", ["sex (1=female, 2=male)", "Sex 1=F 2=M", "gender [1: woman; 2: man]", "sex (2=male)"]
)
def test_a_legend_in_the_name_overrules_the_usual_sex_codes(name):
    assert list(read(sheet_of({name: [1, 2]}, sex=None)).cohort.sex) == ["female", "male"]


@pytest.mark.parametrize(
    "name", ["status (0=dead)", "status (0=dead, 1=alive)", "status 0=D 1=A", "alive_at_end"]
)
def test_a_name_can_say_that_one_is_alive(name):
    reading = read(sheet_of({name: [0, 1]}, status=None), columns={"status": name})
    assert list(reading.cohort.dead) == [True, False]


@pytest.mark.parametrize(
    "name", ["survival", "dead_or_alive", "not_alive", "status (1=died of cancer)"]
)
def test_a_name_that_could_mean_either_is_asked_about(name):
    asked = question(sheet_of({name: [0, 1]}, status=None), columns={"status": name})
    assert "--dead 1" in [choice.flags for choice in asked.choices]


@pytest.mark.parametrize("options", [{}, {"dead": "1"}])
def test_a_status_that_is_blank_for_the_living_is_refused(options):
    with pytest.raises(NetsurvError, match="marks only the dead"):
        read(sheet_of(dead=[1, "", "", "", 1], status=None), **options)


def test_a_time_that_is_blank_for_the_living_is_refused():
    sheet = sheet_of(exit_date=None, survival_days=[9, "", "", ""], status=[1, 0, 0, 0])
    with pytest.raises(NetsurvError, match="blank for the living"):
        read(sheet)


def test_weeks_are_not_taken_for_days():
    sheet = sheet_of(exit_date=None, fu_weeks=[1500, 1600, 20])
    with pytest.raises(NetsurvError, match="seems to be in weeks"):
        read(sheet, columns={"time": "fu_weeks"})


def test_a_horizon_in_the_name_is_not_a_unit():
    asked = question(sheet_of(exit_date=None, os_5_years=[60, 14]), columns={"time": "os_5_years"})
    assert "--time-unit months" in [choice.flags for choice in asked.choices]


def test_numbered_age_groups_are_pointed_out():
    groups = read(sheet_of(birth_date=None, age=list(range(9, 19)) * 2))
    assert said(groups.warnings, "number five-year age groups")
    assert not read(sheet_of(birth_date=None, age=list(range(15)) * 2)).warnings


@pytest.mark.parametrize(
    ("written", "date"),
    [("19779999", "1977-07-02"), ("Wednesday, September 7, 1977", "1977-09-07")],
)
def test_whole_columns_of_rarer_dates(written, date):
    assert diagnoses(read(sheet_of(diagnosis_date=written)).cohort) == [date] * 2


@pytest.mark.parametrize(("status", "dead"), [(0, "1"), (0, "1,2"), (1, "2"), ("alive", "dead")])
def test_a_cohort_in_which_nobody_died_reads_with_its_usual_flags(status, dead):
    reading = read(sheet_of(status=status), dead=dead, cancer=dead[0])
    assert not reading.cohort.dead.any()
    assert said(reading.warnings, "Nobody in this cohort died")


@pytest.mark.parametrize(
    "columns", [{"status": "dead"}, {"status": "D"}, {"status": 2, "cause": "C50"}]
)
def test_a_wrong_code_does_not_revive_a_cohort_that_died(columns):
    with pytest.raises(NetsurvError, match="given for dead, never occurs"):
        read(sheet_of(columns), dead="1")


def test_causes_bear_out_a_lone_status_code():
    assert read(sheet_of(status=1, cause="C50")).cohort.dead.all()
    assert question(sheet_of(status=0, cause="C50")).choices


@pytest.mark.parametrize(
    ("causes", "cancer"), [(["other", "other"], "cancer"), ([2, 2], "1"), (["I21", "J18"], "C50")]
)
def test_a_cohort_without_a_cancer_death_reads_with_a_warning(causes, cancer):
    assert said(read(sheet_of(cause=causes), cancer=cancer).warnings, "is from the cancer")


@pytest.mark.parametrize("causes", [["cancer", "cancer"], [1, 2], ["C61", "C61"]])
def test_a_likelier_cancer_than_the_one_given_is_refused(causes):
    with pytest.raises(NetsurvError, match="No death has 'C50'"):
        read(sheet_of(cause=causes), cancer="C50")


def test_the_warning_about_causes_gives_the_flag_to_copy():
    reading = read(sheet_of(cause=["C18.7", "C20", "C50.9", "I21"]))
    assert said(reading.warnings, "--cancer C18-C21 (the commonest cancer site here)")
