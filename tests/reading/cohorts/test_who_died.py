"""The vital status against the rest of the file, and exclusions that depend on it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.cohorts import ROLES
from netsurv_core.reading.cohorts.columns import legend_in
from netsurv_core.reading.files import Source, read_sheet
from tests.reading.cohorts.clean import (
    ALL,
    CLOSING,
    DEAD,
    dated,
    patients,
    reading,
    sheet,
    timed,
    written,
)
from tests.reading.cohorts.files import answers, assert_same_patients, question, read, said

BY_DATES, BY_TIMES = reading(dated(ALL)).cohort, reading(timed(ALL)).cohort
LOST = patients(seed=1, lost=1.0)  # nobody reaches the closing day


@pytest.mark.parametrize(
    "table",
    [
        dated(ALL, status=1 - ALL["dead"]),
        dated(ALL, status=None, died=np.where(DEAD, "no", "yes")),
        timed(ALL, dead=None, event=1 - ALL["dead"]),
        timed(ALL, days=None, survival_months=ALL["days"] // 30.44, dead=1 - ALL["dead"]),
    ],
)
def test_a_status_that_the_closing_day_contradicts_is_asked_about(table):
    asked = question(sheet(table))
    assert "wrong way round" in asked.question
    first = next(iter(answers(sheet(table)).values()))
    assert list(first.dead) == list(DEAD)


def test_causes_contradict_a_status_where_there_is_no_closing_day():
    table = dated(LOST, status=None, dead=1 - LOST["dead"], cause=LOST["cause"])
    assert "have a cause of death in 'cause'" in question(sheet(table)).question


def test_a_fixed_horizon_shows_the_living():
    days = np.minimum(ALL["days"], 1826)
    table = timed(ALL, days=days, dead=(days == 1826).astype(int))
    assert "longest follow-up" in question(sheet(table)).question


def test_a_stated_status_is_obeyed_and_pointed_out():
    found = reading(dated(ALL, status=1 - ALL["dead"]), dead="1")
    assert list(found.cohort.dead) == list(~DEAD)
    assert said(found.warnings, "wrong way round")


@pytest.mark.parametrize(
    ("name", "alive", "dead"),
    [("status", 1, 2), ("status", 2, 1), ("censored", 1, 0), ("censored", 0, 1)],
)
def test_the_evidence_settles_codes_that_have_no_custom(name, alive, dead):
    found = reading(dated(ALL, **{"status": None, name: np.where(DEAD, dead, alive)}))
    assert_same_patients(found.cohort, BY_DATES)
    assert said(found.assumptions, "closing day")


@pytest.mark.parametrize(
    "label",
    [
        "Vital status (0=dead, 1=alive)",
        "Status: 0 dead, 1 alive",
        "Status at exit; dead=0, alive=1",
        "0 - deceased / 1 - living",
        "(0) died (1) censored",
        "Dead (0) or alive (1)",
        "1 if alive",
        "Censored (1=yes, 0=no)",
        "Alive at last contact (1=yes, 0=no)",
        "Vitalstatus 0=verstorben 1=lebend",
    ],
)
def test_a_legend_in_a_variables_label(label):

    cells = sheet(timed(LOST, dead=None, status=1 - LOST["dead"]))
    found = read(replace(cells, descriptions={"status": (label,)}))
    assert list(found.cohort.dead) == list(LOST["dead"] == 1)


@pytest.mark.parametrize("text", ["status at 5 years", "dead_2012", "Sex", "Age 15-99 years"])
def test_a_number_in_a_name_is_no_legend(text):
    assert not legend_in(text)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["dta", "sav"])
def test_stata_and_spss_labels_give_the_legends_and_the_unit(kind, tmp_path):
    import pyreadstat

    table = timed(
        LOST,
        sex=np.where(LOST["sex"] == "male", 2, 1),
        days=None,
        time=LOST["days"] / 30.4,
        dead=None,
        status=1 - LOST["dead"],
    )
    labels = {"sex": "1=female, 2=male", "time": "Follow-up (months)", "status": "0=dead 1=alive"}
    getattr(pyreadstat, f"write_{kind}")(table, str(tmp_path / "file"), column_labels=labels)
    cohort = read(read_sheet(Source.from_path(tmp_path / "file"))).cohort
    assert list(cohort.dead) == list(LOST["dead"] == 1)
    assert list(cohort.sex) == list(LOST["sex"])
    np.testing.assert_allclose(cohort.days, LOST["days"], atol=4)


@pytest.mark.parametrize(
    ("codes", "right"), [((0, 1, 2, 4), "1,2"), ((1, 2, 3, 5), "2,3"), ((3, 0, 1, 2), "0,1")]
)
def test_the_question_about_four_codes_offers_the_right_answer(codes, right):
    alive, cancer, other, lost = codes
    status = np.where(DEAD, np.where(ALL["cause"] == "C18.9", cancer, other), alive)
    status[np.flatnonzero(~DEAD)[:2]] = lost
    assert f"--dead {right}" in [
        one.flags for one in question(sheet(dated(ALL, status=status))).choices
    ]


@pytest.mark.parametrize(
    "blank",
    [
        "1900-01-01",
        "1899-12-30",
        "1970-01-01",
        "2099-12-31",
        "2999-12-31",
        "0001-01-01",
        "Alive",
        "still alive",
        "[Not Applicable]",
        "'--",
        "none",
    ],
)
def test_a_placeholder_for_the_living_is_no_date_of_death(blank):
    deaths = written(ALL["exit_date"]).where(DEAD, blank)
    table = dated(
        ALL, status=None, exit_date=None, last_contact=ALL["exit_date"], death_date=deaths
    )
    assert_same_patients(reading(table).cohort, BY_DATES)
    undated = dated(ALL, exit_date=deaths)
    if blank[:4] not in ("2999", "0001"):
        assert_same_patients(reading(undated, closing_date=CLOSING).cohort, BY_DATES)
    with pytest.raises(NetsurvError, match="living"):
        reading(undated)


def test_a_closing_date_in_the_column_of_deaths_is_pointed_out():
    table = dated(ALL, status=None, exit_date=None, death_date=ALL["exit_date"])
    assert said(reading(table).warnings, "If it is the closing date, they are the living")


@pytest.mark.parametrize("blank", ["[Not Applicable]", "alive", "censored", "xyz", -1, 0, 9999])
def test_words_or_codes_for_the_time_of_the_living_stop_the_reading(blank):
    with pytest.raises(NetsurvError, match="living"):
        reading(timed(ALL, days=ALL["days"].astype(object).where(DEAD, blank)))


def test_the_living_without_a_time_can_be_followed_to_the_closing_date():
    table = dated(ALL, exit_date=None, days_to_death=ALL["days"].where(DEAD))
    assert_same_patients(reading(table, closing_date=CLOSING).cohort, BY_DATES)


@pytest.mark.parametrize("options", [{}, {"closing_date": CLOSING}])
def test_some_of_the_living_without_a_date_are_asked_about(options):
    undated = ~DEAD & (ALL.index % 3 == 0)
    cells = sheet(dated(ALL, exit_date=ALL["exit_date"].mask(undated)))
    assert "of the living" in question(cells, **options).question
    followed, left_out = answers(cells, **options).values()
    assert_same_patients(followed, BY_DATES)
    assert len(left_out) == len(ALL) - undated.sum()
    assert said(left_out.notes, "Warning: The rows left out depend on the outcome")


@pytest.mark.parametrize(
    ("column", "value"), [("sex", ""), ("birth_date", "unknown"), ("exit_date", "31/02")]
)
def test_whatever_the_reason_losing_the_dead_is_asked_about(column, value):
    table = dated(ALL).astype(str)
    table.loc[DEAD & (ALL.index % 4 == 0), column] = value
    assert "of the dead, but 0% of the living" in question(sheet(table)).question


def test_a_blank_status_on_the_closing_day_is_a_living_patient_lost():
    table = dated(ALL, status=ALL["status"].mask(~DEAD & (ALL.index % 3 == 0)))
    assert "of the living" in question(sheet(table)).question


def test_leaving_out_the_old_is_pointed_out_and_leaving_out_at_random_is_not():
    half_alive = patients(600, excess=0.1, ages=(20, 60))
    old = (half_alive["age"] > 56) & (half_alive.index % 2 == 0)
    assert said(reading(dated(half_alive, sex=half_alive["sex"].mask(old))).warnings, "are older")
    assert not reading(dated(ALL, sex=ALL["sex"].mask(ALL.index % 15 == 0))).warnings


def test_cases_from_a_death_certificate_may_be_left_out_without_a_question():
    certified = DEAD & (ALL.index % 5 == 0)
    table = dated(ALL, exit_date=ALL["exit_date"].mask(certified), dco=certified.astype(int))
    assert len(reading(table).cohort) == len(ALL) - certified.sum()


def closed_early():
    """The living are last seen at the end of 2008, but deaths are known until 2012."""
    return ALL["exit_date"].where(DEAD, pd.Timestamp("2008-12-31"))


def test_deaths_after_the_living_have_left_are_asked_about():
    cells = sheet(dated(ALL, exit_date=closed_early()))
    closed, kept = answers(cells).values()
    assert_same_patients(closed, reading(dated(ALL), closing_date="2008-12-31").cohort)
    assert list(kept.dead) == list(DEAD)
    assert said(kept.notes, "looks like the closing date")


def test_late_deaths_are_pointed_out_where_the_day_is_not_clear():
    days = (closed_early() - ALL["diagnosis_date"]).dt.days
    assert said(reading(timed(ALL, days=days)).warnings, "closing date")
    scattered = closed_early() - pd.to_timedelta(np.where(DEAD, 0, ALL.index * 2), "D")
    assert said(reading(dated(ALL, exit_date=scattered)).warnings, "closing date")
    capped = timed(ALL, days=ALL["days"].where(DEAD, 1826))
    assert said(reading(capped).warnings, "died later")


def test_options_that_the_first_release_saved_are_never_stopped_by_a_newer_doubt():
    saved = dict.fromkeys(ROLES.keys() - {"death_time"}, "")
    table = timed(ALL, days=None, years=ALL["days"] // 365, days_to_death=ALL["days"].where(DEAD))
    table.loc[DEAD & (ALL.index % 4 == 0), "sex"] = ""
    names = {"diagnosis_year": "year_of_diagnosis", "time": "years", "status": "dead"}
    found = reading(table, columns=saved | {"sex": "sex", "age": "age"} | names)
    assert said(found.warnings, "depend on the outcome")
    assert set(np.round(found.cohort.years, 2)) <= set(range(13))
