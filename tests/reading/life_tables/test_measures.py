import numpy as np
import pandas as pd
import pytest

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from tests.reading.life_tables.files import (
    BANDS,
    TRUTH,
    assert_true,
    csv,
    long,
    read,
    said,
    with_measures,
)

AXES = ["sex", "year", "age"]


def only(measure, heading=None):
    return with_measures()[[*AXES, measure]].rename(columns={measure: heading or measure})


def asked(*files, **options):
    with pytest.raises(AmbiguousInput) as raised:
        read(*files, **options)
    assert raised.value.about == "life table"
    return [dict(choice.options) for choice in raised.value.choices]


@pytest.mark.parametrize(
    ("measure", "heading"),
    [
        *(("hazard", name) for name in ("mx", "Rate", "m(x)", "nMx", "Central death rate m(x,n)")),
        *(("qx", name) for name in ("qx", "q_x", "Probability of dying", "death_prob", "prob")),
        *(
            ("px", name)
            for name in ("px", "p", "prob", "survival", "Survival probability", "value")
        ),
    ],
)
def test_each_measure_gives_the_hazard(measure, heading):
    assert_true(read(only(measure, heading)))


def test_survivors_give_every_hazard_but_the_last():
    table = read(only("lx"))
    assert_true(table, ages=slice(-1))
    np.testing.assert_array_equal(table.hazard[..., -1], table.hazard[..., -2])
    assert said(table, "carried on")


def test_person_years_lived_are_not_survivors():
    frame = only("lx")
    frame.insert(3, "Lx", frame["lx"] * 0.9 + 7)
    assert_true(read(frame), ages=slice(-1))


@pytest.mark.parametrize("names", [("deaths", "person_years"), ("D", "Y"), ("Deaths", "Exposure")])
def test_deaths_over_person_years(names):
    frame = long()
    exposure = 50_000.0 - 400 * frame["age"]
    counts = dict(zip(names, (frame.pop("hazard") * exposure, exposure), strict=True))
    assert_true(read(frame.assign(**counts)))


@pytest.mark.parametrize(
    ("heading", "per"),
    [("rate", 1e3), ("rate", 1e5), ("rate_per_100000", 1e5), ("Deaths per 10,000 (mx)", 1e4)],
)
def test_rates_for_many_people(heading, per):
    frame = long()
    table = read(frame.assign(**{heading: frame.pop("hazard") * per}))
    assert_true(table)
    assert said(table, f"per {per:,.0f}")


def test_a_heading_of_deaths_per_thousand_is_a_rate():
    frame = long()
    assert_true(read(frame.assign(**{"deaths per 1000": frame.pop("hazard") * 1000})))


def test_probabilities_per_thousand():
    frame = only("qx")
    assert_true(read(frame.assign(qx=frame["qx"] * 1000)))


def test_an_unusual_scale_is_a_question():
    frame = long().assign(hazard=lambda cells: cells["hazard"] * 1e4)
    assert {"per": 10_000} in asked(frame)
    assert_true(read(frame, per=10_000))


def test_daily_hazards_are_a_question():
    frame = long().assign(hazard=lambda cells: cells["hazard"] / 365.241)
    assert_true(read(frame, **asked(frame)[0]))


def test_unnamed_values_are_a_question_unless_a_title_says():
    frame = only("qx", "value")
    assert asked(frame) == [{"measure": "rate"}, {"measure": "qx"}]
    assert_true(read(frame, measure="qx"))
    assert_true(read(csv(frame, above="Probability of dying, by age\n\n")))
    assert_true(read(csv(frame, "qx_2000_2003.csv")))


def test_cumulative_survival_is_a_question():
    frame = only("lx", "survival").assign(survival=lambda cells: cells["survival"] / 1e5)
    assert {"measure": "lx"} in asked(frame)
    assert_true(read(frame, measure="lx"), ages=slice(-1))


def test_the_rate_is_preferred_but_another_measure_can_be_asked_for():
    frame = with_measures()
    frame["hazard"] *= 2
    np.testing.assert_allclose(read(frame).hazard, 2 * TRUTH.hazard)
    assert_true(read(frame, measure="qx"))


def test_rival_columns_are_a_question():
    frame = long().assign(rate_smoothed=lambda cells: cells["hazard"] * 2)
    assert asked(frame) == [{"column": "hazard"}, {"column": "rate_smoothed"}]
    assert_true(read(frame, column="hazard"))


def abridged(years_in_probability=None):
    frame = long().query("age in @BANDS")
    width = frame["age"].map({0: 1, 1: 4}).fillna(5)
    return frame.assign(px=np.exp(-frame.pop("hazard") * (years_in_probability or width)))


@pytest.mark.parametrize("heading", ["px", "prob"])
def test_abridged_probabilities_span_their_band(heading):
    table = read(abridged().rename(columns={"px": heading}))
    np.testing.assert_allclose(table.hazard, TRUTH.hazard[..., BANDS])


def test_one_year_probabilities_in_bands_are_a_question():
    frame = abridged(1).rename(columns={"px": "prob"})
    np.testing.assert_allclose(read(frame, **asked(frame)[0]).hazard, TRUTH.hazard[..., BANDS])


def test_an_open_last_age_with_certain_death_is_not_infinite():
    frame = only("qx")
    frame.loc[frame["age"] == 100, "qx"] = 1
    table = read(frame)
    assert table.open_ended
    np.testing.assert_allclose(table.hazard[..., -1], TRUTH.hazard[..., -2])
    assert (read(frame.assign(ex=2.5)).hazard[..., -1] == 0.4).all()


@pytest.mark.parametrize(
    ("measure", "value", "problem"),
    [
        ("hazard", -0.1, "negative"),
        ("hazard", 900, "no population"),
        ("qx", 1.2, "above 1"),
        ("qx", 1, "nobody would survive"),
        ("px", 0, "nobody would survive"),
        ("lx", 99_999, "cannot increase"),
    ],
)
def test_an_impossible_value_names_its_cell(measure, value, problem):
    frame = only(measure)
    frame.loc[158, measure] = value
    with pytest.raises(
        NetsurvError, match=f"male, year 2001, age 57 .table.csv, row 160.*{problem}"
    ):
        read(frame)


def test_numbered_age_groups_are_refused():
    frame = long().query("age % 5 == 0 and age < 90")
    with pytest.raises(NetsurvError, match="number the age groups"):
        read(frame.assign(age=frame["age"] // 5 + 1))


@pytest.mark.parametrize("rate", [0, 1e-6, 0.02, 0.5])
def test_a_constant_table_is_read_as_it_is(rate):
    assert (read(long().assign(hazard=rate)).hazard == rate).all()


def test_a_table_of_one_cell():
    table = read(pd.DataFrame({"sex": ["female"], "year": 2000, "age": 0, "rate": 0.01}))
    assert table.hazard.tolist() == [[[0.01]]]
