import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netsurv_core.base import limits
from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.data.matching import match
from netsurv_core.reading.files import Source
from netsurv_core.reading.life_tables import LifeTableOptions, export_life_table, load_life_table
from tests.builders import make_cohort, make_table
from tests.reading.life_tables.files import BANDS, TRUTH, assert_true, csv, long, read, said

CELL = "sex male, year 2001, age 57"  # row 158 of the frame, line 160 of its file


def coded(male, female):
    frame = long()
    return frame.assign(sex=frame["sex"].map({"male": male, "female": female}))


def with_total(frame, label):
    return pd.concat([frame, long().query("sex == 'male'").assign(sex=label, hazard=0.01)])


def by_region():
    north, south = long().assign(region="North", code=1), long().assign(region="South", code=2)
    return pd.concat([north, south.assign(hazard=south["hazard"] * 2)], ignore_index=True)


@pytest.mark.parametrize(
    "labels", [("M", "F"), ("Männer", "Frauen"), ("H", "M"), ("m", "w"), ("Men", "WOMEN"), (1, 2)]
)
def test_sex_labels(labels):
    assert_true(read(coded(*labels)))


@pytest.mark.parametrize(
    ("labels", "total"), [(("M", "F"), "T"), ((1, 2), 3), ((1, 2), "Both sexes")]
)
def test_a_total_sex_is_left_out(labels, total):
    table = read(with_total(coded(*labels), total))
    assert_true(table)
    assert said(table, f"sex '{total}' are not used")


def test_a_total_alone_serves_for_both_sexes():
    assert read(long().query("sex == 'male'").assign(sex="Total")).strata == {"sex": ("all",)}


def test_zero_and_one_stay_codes_until_someone_says():
    table = read(coded(1, 0))
    assert (table.strata["sex"], table.sex_codes) == (("0", "1"), {"0": "0", "1": "1"})
    with pytest.raises(AmbiguousInput) as raised:
        match(make_cohort([10], True), table)
    told = read(coded(1, 0), **raised.value.choices[1].options)
    assert_true(told)
    assert told.sex_codes == {"male": "1", "female": "0"}
    assert_true(read(coded(1, 0), female=0))


def test_popepi_documents_zero_as_male():
    assert_true(read(coded(0, 1).rename(columns={"age": "agegroup", "hazard": "haz"})))


def test_three_codes_from_zero_are_a_question():
    frame = with_total(coded(1, 2), 0)
    with pytest.raises(AmbiguousInput, match="--table-male 1 --table-female 2"):
        read(frame)
    assert_true(read(frame, male=1, female=2))


def test_a_code_that_is_not_there_is_refused():
    with pytest.raises(NetsurvError, match="does not fit"):
        read(coded(0, 1), male=1, female=2)


def test_a_duplicate_names_both_rows():
    frame = long().assign(note="")
    frame = pd.concat([frame, frame.loc[[158]].assign(note="revised")])
    with pytest.raises(NetsurvError, match=f"two values for {CELL}.*row 160.*row 810"):
        read(frame)


def test_two_files_for_the_same_cells():
    with pytest.raises(NetsurvError, match=r"two values.*a\.csv, row 2.*b\.csv, row 2"):
        read(csv(long(), "a.csv"), csv(long(), "b.csv"))


def test_a_missing_row_or_value_is_a_hole():
    with pytest.raises(NetsurvError, match=f"no rate for {CELL}"):
        read(long().drop(158))
    with pytest.raises(NetsurvError, match=f"no rate for {CELL}"):
        read(csv(long().assign(hazard=lambda cells: cells["hazard"].drop(158)), na_rep="."))


@pytest.mark.parametrize(
    ("kept", "message"),
    [
        ("age != 57", "no rate for age 57"),
        ("age in @BANDS and age != 60", "no rate for age 60"),
        ("sex == 'male' or year != 2002", "sex female, year 2002, age 0, nor for 100 other"),
        ("year < 2003 or age < 70", "year 2003, age 70"),
    ],
)
def test_larger_holes(kept, message):
    with pytest.raises(NetsurvError, match=message):
        read(long().query(kept, local_dict={"BANDS": BANDS}))


@pytest.mark.parametrize(
    ("column", "text", "expected"),
    [("hazard", "0.0o1", "a number"), ("age", "5x7", "an age"), ("year", "201", "a calendar year")],
)
def test_text_out_of_place_names_its_row(column, text, expected):
    frame = long().astype({column: object})
    frame.loc[158, column] = text
    with pytest.raises(NetsurvError, match=f"row 160, has '{text}' under '{column}'.*{expected}"):
        read(frame)


def test_gaps_between_years_are_noted():
    table = read(long().query("year != 2001"))
    assert table.years.tolist() == [2000, 2002, 2003]
    assert said(table, "from 2000 to 2002")


def test_zeros_at_the_oldest_ages_do_not_mean_immortality():
    frame = long()
    frame.loc[frame["age"].isin([8, 95, 98, 99, 100]), "hazard"] = 0
    table = read(frame)
    assert (table.hazard[..., 98:] == table.hazard[..., [97]]).all()
    assert (table.hazard[..., 97] > 0).all() and (table.hazard[..., [8, 95]] == 0).all()
    assert said(table, "24 cells at the oldest ages")


def test_years_with_different_bands():
    frame = long().query("year > 2000 or (age % 5 == 0 and age <= 85)")
    early = frame["year"] == 2000
    labels = [f"{age}-{age + 4}" if age < 85 else "85+" for age in frame["age"]]
    table = read(frame.assign(age=np.where(early, labels, frame["age"])))
    first_age = np.minimum(np.arange(101) // 5 * 5, 85)
    np.testing.assert_allclose(table.hazard[:, 0], TRUTH.hazard[:, 0, first_age])
    np.testing.assert_allclose(table.hazard[:, 1:], TRUTH.hazard[:, 1:])


def test_a_stratum_is_found_and_matched():
    table = read(by_region(), strata={"Region": "area"})
    assert table.strata == {"sex": ("male", "female"), "region": ("North", "South")}
    np.testing.assert_allclose(table.hazard[:, 1], 2 * TRUTH.hazard)
    assert match(make_cohort([9, 9], True, area=["south", "North"]), table).stratum.tolist() == [
        3,
        2,
    ]
    with pytest.raises(NetsurvError, match="'East' in 'area'"):
        match(make_cohort([9], True, area=["East"]), table)


def test_one_file_for_each_level_of_a_stratum():
    table = read(*(csv(rows, f"{name}.csv") for name, rows in by_region().groupby("region")))
    assert list(table.strata) == ["sex", "region"]
    np.testing.assert_allclose(table.hazard[:, 1], 2 * TRUTH.hazard)
    assert said(table, "not used: code")


def test_a_country_that_cannot_be_chosen_is_not_passed_over():
    assert said(read(long(), country="Norway"), "no column of countries")
    with pytest.raises(NetsurvError, match="Leave out --country"):
        load_life_table("us", LifeTableOptions(country="Norway"))


def test_the_stratum_asked_for_wins_over_its_twin():
    assert list(read(by_region(), strata={"code": "code"}).strata) == ["sex", "code"]


def test_a_hole_names_its_stratum():
    with pytest.raises(NetsurvError, match="sex male, region South, year 2001, age 57"):
        read(by_region().drop(808 + 158))


def test_a_stratum_that_the_table_lacks():
    with pytest.raises(NetsurvError, match=r"no stratum 'region'.*sex, race"):
        load_life_table("us-race", LifeTableOptions(strata={"region": "area"}))


def test_an_unknown_name_lists_the_bundled_tables():
    with pytest.raises(NetsurvError, match="us, us-race, finland"):
        load_life_table(["finnland"])


def test_a_cohort_is_not_a_life_table():
    with pytest.raises(NetsurvError, match="cannot be read as a life table"):
        read(pd.DataFrame({"sex": [1, 2], "age": [61, 70], "days": [30, 400], "dead": [1, 0]}))


def test_too_many_cells(monkeypatch):
    monkeypatch.setattr(limits, "MAX_LIFE_TABLE_CELLS", 500)
    with pytest.raises(NetsurvError, match="808 cells, and the limit is 500"):
        read(long())


def test_options_are_hashable_and_survive_json():
    options = LifeTableOptions(male=1, decimal="comma", strata={"race": "ethnicity"})
    assert {options} == {LifeTableOptions.model_validate_json(options.model_dump_json())}


SMALL = make_table(years=[2000, 2001], ages=[0, 40, 80])
SAMPLES = [
    export_life_table(SMALL).encode(),
    csv(SMALL.to_frame().rename(columns={"hazard": "qx"})).data,
    b"Table 2001\n,Males,,Females,\nage,lx,ex,lx,ex\n0,1000,70,1000,75\n1-79,990,70,995,74\n"
    b"80+,4,6,5,7\n",
]


@given(
    st.sampled_from(SAMPLES),
    st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 30),
            st.binary(max_size=4) | st.text('0123456789,.-+e"\n', max_size=4).map(str.encode),
        ),
        min_size=1,
        max_size=3,
    ),
)
def test_damaged_files_raise_only_the_products_error(data, edits):
    for position, removed, inserted in edits:
        at = int(position * len(data))
        data = data[:at] + inserted + data[at + removed :]
    try:
        table = read(Source("table.csv", data))
    except NetsurvError as error:
        assert len(str(error)) > 20
    else:
        assert np.isfinite(table.hazard).all()
