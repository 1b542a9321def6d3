"""Tables that read without a fault, but that no population could have."""

from dataclasses import replace

import numpy as np
import pytest

from netsurv_core.base.errors import AmbiguousInput
from netsurv_core.data import united_nations
from netsurv_core.data.bundled import bundled_table
from netsurv_core.data.matching import match
from netsurv_core.data.plausible import level_of
from netsurv_core.engine.coverage import coverage_notes, remarks_on_table
from netsurv_core.reading.life_tables import LifeTableOptions
from netsurv_core.reading.life_tables.age_bands import open_band_rate
from netsurv_core.reading.life_tables.checks import checked
from netsurv_core.saved.life_table import pack, unpack
from tests.builders import make_cohort
from tests.reading.life_tables.files import BANDS, read

FRANCE = bundled_table("france").to_frame().query("2000 <= year <= 2001 and age <= 100")
ABRIDGED = FRANCE[FRANCE["age"].isin(BANDS)]


def hazards(frame):
    return frame["hazard"].to_numpy().reshape(2, 2, -1)


@pytest.mark.parametrize(
    ("name", "factor"),
    [
        ("slovenia", 1),  # from 1930, and erratic at the oldest ages
        ("us-race", 1),
        ("japan", 0.6),  # the affluent of the longest-lived country
        ("central-african-republic", 1.4),
    ],
)
def test_historical_healthy_and_deprived_populations_draw_no_warning(name, factor):
    table = replace(bundled_table(name).scaled(factor, name), notes=(), caveats=())
    assert checked(table, LifeTableOptions()).caveats == ()


@pytest.mark.parametrize(
    ("period", "times"), [("monthly", 12), ("weekly", 52.177), ("daily", 365.241)]
)
def test_rates_for_a_shorter_time_are_asked_about_with_the_right_answer_first(period, times):
    frame = FRANCE.assign(hazard=FRANCE["hazard"] / times)
    with pytest.raises(AmbiguousInput, match="too low") as asked:
        read(frame)
    assert asked.value.choices[0].flags == f"--table-measure {period}-rate"
    table = read(frame, **asked.value.choices[0].options)
    np.testing.assert_allclose(table.hazard, hazards(FRANCE), rtol=1e-4)
    assert table.caveats == () and "too low" in read(frame, measure="rate").caveats[0]


def test_a_wrong_level_is_a_warning_beside_every_result_even_after_saving():
    table = unpack(pack(read(FRANCE.assign(hazard=10 * FRANCE["hazard"])), None))
    cohort = make_cohort([100], True)
    assert "rates are too high for any population" in remarks_on_table(cohort, table)[0][0]
    assert coverage_notes(cohort, table)[-1].startswith("Warning: The life table's rates are too")


def test_one_year_in_other_units_is_named():
    frame = FRANCE.assign(hazard=FRANCE["hazard"] / np.where(FRANCE["year"] == 2001, 10, 1))
    assert "for sex male in 2001 and 1 other are too low" in read(frame, measure="rate").caveats[0]


def test_reversed_codes_are_left_for_the_cohort_to_settle():
    frame = FRANCE.assign(sex=FRANCE["sex"].map({"male": 2, "female": 1}))
    women = make_cohort([100], True, sex="female")
    with pytest.raises(AmbiguousInput, match="coded 2 die faster"):
        match(women, read(frame))
    told = read(frame, male="2", female="1")
    np.testing.assert_allclose(told.hazard, hazards(FRANCE))
    assert told.caveats == ()
    # A cohort with the same reversed codes is matched rightly, and one with the usual ones warned.
    for code, warned in (("1", False), ("2", True)):
        notes = match(replace(women, sex_codes={"female": code}), read(frame)).notes
        assert any("seem swapped" in note for note in notes) == warned


def test_swapped_words_are_warned_about():
    frame = FRANCE.assign(sex=FRANCE["sex"].map({"male": "F", "female": "M"}))
    assert "may be swapped" in read(frame).caveats[0]


@pytest.mark.parametrize(
    "label",
    [
        lambda age: {0: 0.5, 1: 3}.get(age, age + 2.5),
        lambda age: {0: 0, 1: 2}.get(age, age + 2),
        lambda age: {0: 0, 1: 4, 100: 110}.get(age, age + 4),
    ],
)
def test_bands_named_by_their_middles_or_ends(label):
    table = read(ABRIDGED.assign(age=ABRIDGED["age"].map(label)))
    assert table.ages.tolist() == BANDS
    np.testing.assert_allclose(table.hazard, hazards(ABRIDGED))


def test_single_ages_at_mid_year_and_bands_that_may_truly_start_at_18():
    assert read(FRANCE.assign(age=FRANCE["age"] + 0.5)).ages.tolist() == list(range(101))
    table = read(FRANCE[FRANCE["age"].isin(range(18, 100, 5))])
    assert table.ages[0] == 18 and "If those are their middles" in table.caveats[0]


def closed_at_85():
    frame = ABRIDGED[ABRIDGED["age"].between(50, 85)]
    dying = np.where(frame["age"] == 85, 1, -np.expm1(-5 * frame["hazard"]))
    return frame[["sex", "year", "age"]].assign(qx=dying)


@pytest.mark.parametrize("lived", ["Lx", "nLx", "Tx", "Person-years lived L(x,n)"])
def test_an_open_bands_rate_is_its_survivors_over_their_years(lived):
    frame = closed_at_85().assign(lx=30_000, **{lived: 150_000})
    in_rows = frame.melt(["sex", "year", "age"], var_name="measure")
    for table in (read(frame), read(in_rows)):
        np.testing.assert_allclose(table.hazard[..., -1], 0.2)
        assert table.open_ended and table.caveats == ()


def test_an_open_band_with_no_rate_is_extrapolated_with_a_warning():
    table = read(closed_at_85())
    assert (table.hazard[..., -1] > 1.8 * table.hazard[..., -2]).all()
    assert "extrapolated" in table.caveats[0]


def test_the_extrapolation_is_near_the_uns_own_open_bands():
    banded = united_nations.published_rates()[::5, :, :8].reshape(-1, 22)
    single = united_nations.single_ages(banded)[:, 85:]
    reaching = np.exp(single - np.cumsum(single, axis=1))
    lived = reaching * -np.expm1(-single) / single
    error = open_band_rate(banded[:, 17], np.full(len(banded), 2.5)) * lived.sum(axis=1) - 1
    assert abs(np.median(error)) < 0.05 and np.quantile(np.abs(error), 0.9) < 0.15


@pytest.mark.parametrize(("last_age", "warned"), [(75, True), (85, False)])
def test_much_follow_up_in_an_early_open_band_is_said(last_age, warned):
    frame = ABRIDGED[ABRIDGED["age"] <= last_age].astype({"age": int}).astype({"age": object})
    table = read(frame.assign(age=frame["age"].replace({last_age: f"{last_age}+"})))
    warnings, notes = remarks_on_table(make_cohort([300], True, age=90.0), table)
    assert f"open last band, {last_age}+" in (warnings if warned else notes)[0]


def test_too_few_hazards_are_not_judged():
    assert level_of(np.array([0.1, 0, np.nan]), np.full(3, 80.0)) is None
    assert level_of(np.full(3, 0.1), np.full(3, np.nan)) is None
