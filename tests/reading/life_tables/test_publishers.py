"""The shapes in which statistical offices serve their tables, filled with invented rates."""

import gzip

import numpy as np
import pandas as pd
import pytest

from netsurv_core.base.errors import AmbiguousInput
from netsurv_core.reading.files import Source
from netsurv_core.reading.life_tables.bands import parse_age
from tests.builders import make_table
from tests.reading.life_tables.files import BANDS, csv, padded, read, workbook

AGES, YEARS, SEXES = np.arange(60, 101), (2000, 2001), ("male", "female")
TRUTH = make_table(years=YEARS, ages=AGES)


def long():
    frame = TRUTH.to_frame().astype({"age": int})
    return frame.assign(qx=-np.expm1(-frame["hazard"]))


def qx(sex, year):
    return -np.expm1(-TRUTH.hazard[SEXES.index(sex), YEARS.index(year)])


def text(rows, name="table.csv", sep=";"):
    return Source(name, padded(rows).to_csv(index=False, header=False, sep=sep).encode())


def assert_true(table):
    assert table.strata == TRUTH.strata and table.years.tolist() == list(YEARS)
    np.testing.assert_array_equal(table.ages, AGES)
    np.testing.assert_allclose(table.hazard, TRUTH.hazard, rtol=1e-6)
    assert not table.caveats


def by_measure(labels, column="Indicator", value="Value"):
    frame = long().assign(ex=12.5, per_1000=lambda rows: 1000 * rows["hazard"])
    melted = frame.melt(["sex", "year", "age"], list(labels), column, value)
    return melted.assign(**{column: melted[column].map(labels)})


@pytest.mark.parametrize(
    "labels",
    [
        {"ex": "LIFEXP", "qx": "PROBDEATH", "hazard": "DEATHRATE"},
        {"ex": "ex - expectation of life at age x", "qx": "nqx - probability of dying"},
        {"qx": "Death probability between age x and x+1 (qx)", "ex": "Margin of error of qx"},
        {"per_1000": "Deaths per 1,000"},
        {"hazard": "Age specific death rate (Mx)"},
    ],
)
@pytest.mark.parametrize("value", ["OBS_VALUE", "Total"])
def test_a_column_names_each_rows_measure(labels, value):
    assert_true(read(by_measure(labels, value=value).sample(frac=1, random_state=1)))


def test_the_unit_may_have_a_column_too_and_two_rates_are_asked_about():
    frame = by_measure({"per_1000": "Death rate", "ex": "Life expectancy"})
    units = np.where(frame["Indicator"] == "Death rate", "Per 1 000 persons", "Years")
    assert_true(read(frame.assign(UOM=units)))
    rivals = by_measure({"hazard": "Smoothed death rate", "qx": "Raw death rate"})
    with pytest.raises(AmbiguousInput, match="several measures"):
        read(rivals)
    assert_true(read(rivals, column="Smoothed death rate"))


def test_a_stratum_is_not_taken_for_a_column_of_measures():
    frame = long().drop(columns="qx").rename(columns={"hazard": "value"})
    parts = [frame.assign(area=area) for area in ("D", "E", "M", "Q")]
    assert read(pd.concat(parts), measure="rate").strata["area"] == ("D", "E", "M", "Q")


def test_years_stand_above_sexes_beside_a_column_of_measures():
    cells = [(sex, year) for year in YEARS[::-1] for sex in SEXES]
    rows = [["", "", *(year for _, year in cells)], ["Indicator", "Age Group"]]
    rows[1] += [sex.capitalize() for sex, _ in cells]
    for label, factor in (("ex - expectation of life", 9), ("nqx - probability of dying", 1)):
        for at, age in enumerate(AGES):
            rows.append([label, f"{age} years", *(factor * qx(*cell)[at] for cell in cells)])
    assert_true(read(text(rows, sep=",")))


def test_codes_under_headings_that_say_nothing():
    frame = by_measure({"hazard": "nMx - age-specific death rate"}, value="NumericValue")
    frame["sex"] = frame["sex"].map({"male": "SEX_MLE", "female": "SEX_FMLE"})
    frame["age"] = "AGEGROUP_YEARS" + frame["age"].astype(str)
    assert_true(read(frame.rename(columns={"sex": "Dim1", "age": "Dim2", "year": "When"})))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_keys_packed_into_the_first_column_with_flags_and_a_second_country(pack):
    lines = ["freq,indic_de,sex,age,geo\\TIME_PERIOD\t2000 \t2001 "]
    for geo, factor in (("AT", 1), ("BE", 1.1)):
        for sex in SEXES:
            key = f"A,PROBDEATH,{sex[0].upper()}"
            lines.append(f"{key},Y_GE85,{geo}\t: \t: ")
            for at, age in enumerate(AGES):
                first, second = (factor * qx(sex, year)[at] for year in YEARS)
                lines.append(f"{key},Y{age},{geo}\t{first} \t{second} ep")
    assert_true(read(Source("estat.tsv", pack("\n".join(lines).encode())), country="Austria"))


@pytest.mark.parametrize("save", [text, lambda rows: workbook({"Tafel": rows})])
def test_stacked_headings_no_heading_for_age_and_a_subtitle_for_each_year(save):
    measures = ["Sterbewahrscheinlichkeit [q(x)]", "", "Lebenserwartung [e(x)]", ""]
    rows = [["Sterbetafel"], ["", "Geschlecht"], ["", "männlich", "", "", "", "weiblich"]]
    rows += [["", *measures * 2], ["", *["Ziffer", "Ziffer", "years", "years"] * 2]]
    for year in YEARS:
        rows.append([str(year)])
        for at, age in enumerate(AGES):
            cells = [[str(qx(sex, year)[at]).replace(".", ","), "e", "9,5", "e"] for sex in SEXES]
            rows.append([f"{age} Jahre", *cells[0], *cells[1]])
    assert_true(read(save([*rows, ["Stand: 2025"]])))


def test_sexes_far_above_the_symbols_with_a_unisex_table_first():
    def sheet(year):
        rows = [["Exact age on the birthday", "Men and women", "", "Men", "", "Women", ""]]
        rows += [["", *["Probability of\ndeath", "Survivors"] * 3], *[[""]] * 5]
        rows += [["x", *["q(x)", "l(x)"] * 3], list(range(1, 8))]
        for at, age in enumerate(AGES):
            rows.append([age, 0.5, 9, qx("male", year)[at], 9, qx("female", year)[at], 9])
        return rows

    assert_true(read(workbook({str(year): sheet(year) for year in YEARS})))


def test_measures_stand_above_sexes():
    def sheet(year):
        rows = [["Age at last birthday", "lx", "", "qx", ""], ["", *["Males", "Females"] * 2]]
        values = zip(AGES, qx("male", year), qx("female", year), strict=True)
        return rows + [[age, 9, 9, male, female] for age, male, female in values]

    assert_true(read(workbook({str(year): sheet(year) for year in YEARS})))


def test_a_subtitle_for_each_sex():
    rows = [["Age", *YEARS]]
    for sex in SEXES:
        values = zip(AGES, qx(sex, 2000), qx(sex, 2001), strict=True)
        rows += [[f"{sex.capitalize()}s"], *map(list, values)]
    assert_true(read(text(rows, "qx.csv")))


def test_labels_that_are_written_once():
    frame = long().drop(columns="qx").astype({"year": object})
    frame.loc[frame["age"] > AGES[0], "year"] = None
    frame.loc[frame["sex"].duplicated(), "sex"] = None
    assert_true(read(frame))


def test_an_actuarys_m_is_no_death_rate():
    frame = long().drop(columns="hazard").rename(columns={"qx": "q(x)", "age": "x"})
    assert_true(read(frame.assign(**{"M(x)": 9e5 / frame["x"], "A(x)": 0.5, "N(x)": 7})))


@pytest.mark.parametrize(
    "names", ["mxM.txt mxF.txt", "lt_m_2.csv lt_w_2.csv", "MaleLT.csv femalelifetable.csv"]
)
def test_the_sex_is_in_the_files_name(names):
    frame = long().drop(columns="qx")
    parts = [frame[frame["sex"] == sex].drop(columns="sex") for sex in SEXES]
    files = [csv(part, name) for part, name in zip(parts, names.split(), strict=True)]
    assert_true(read(*files[::-1]))


def test_one_such_file_alone_is_warned_about():
    frame = long().query("sex == 'male'").drop(columns=["sex", "qx"])
    assert "name suggests one" in read(csv(frame, "mxM.txt")).caveats[0]


@pytest.mark.parametrize("heading", ["name", "Region, subregion, country or area *"])
def test_a_countrys_name_beside_its_code(heading):
    frame = long().drop(columns="qx")
    kenya = frame.assign(**{"Country code": 404, heading: "Kenya"})
    peru = frame.assign(**{"Country code": 604, heading: "Peru"}, hazard=1.1 * frame["hazard"])
    both = pd.concat([peru, kenya])
    for country in ("Kenya", "404", "KEN"):
        assert_true(table := read(both, country=country))
        assert table.name == "Kenya"
    with pytest.raises(AmbiguousInput, match="--country Kenya"):
        read(both)


@pytest.mark.parametrize("length", [365.25, 365.241, 365, 12])
def test_ages_in_days_or_months_and_the_same_rate_twice(length):
    frame = long().drop(columns="qx").rename(columns={"hazard": "rate"})
    frame.insert(0, "rate_day", frame["rate"] / 365.25)
    assert_true(read(frame.assign(age=(frame["age"] * length).round())))


@pytest.mark.parametrize(
    "total",
    [
        ",,,12.5",
        "Total,,,12.5",
        "Total,328082,13120,12.5",
        "male,2000,All ages,0.01",
        "male,Total,60,0.01",
        "# The end",
    ],
)
def test_comments_and_totals(total):
    table = long().drop(columns="qx").to_csv(index=False)
    assert_true(read(Source("table.csv", f"# Rates, by age\n# a,b\n{table}{total}\n".encode())))


def test_a_band_that_repeats_narrower_ones_is_left_out():
    frame = long().drop(columns="qx").astype({"age": object})
    oldest = frame[frame["age"] == 85].assign(age="85+", hazard=0.2)
    assert_true(read(pd.concat([frame, oldest])))


def test_numbers_with_exponents_in_a_workbook():
    rows = [["Age", "Male", "Female"], *([f"{age:.0E}", "0E+00", "1E-03"] for age in BANDS[:3])]
    table = read(workbook({"mx 2000": rows}))
    assert table.ages.tolist() == [0, 1, 5] and table.hazard[:, 0, 1].tolist() == [0, 0.001]


@pytest.mark.parametrize(
    ("label", "band"),
    [
        ("1 Jahr", (1, np.nan)),
        ("5 bis unter 10 Jahre", (5, 9)),
        ("De 5 a 9 años", (5, 9)),
        ("AGELT1", (0, 0)),
        ("AGE85PLUS", (85, np.inf)),
        ("Y70T74", (70, 74)),
        ("Y_GE85:85 years or over", (85, np.inf)),
    ],
)
def test_age_labels(label, band):
    np.testing.assert_equal(parse_age(label), band)


def test_a_legend_in_the_heading_beats_the_convention():
    frame = long().drop(columns="qx")
    coded = frame.assign(sex=frame["sex"].map({"male": 2, "female": 1}))
    assert_true(read(coded.rename(columns={"sex": "Sex 1-females 2-males"})))


def test_qx_beside_qy():
    wide = long().pivot(index=["year", "age"], columns="sex", values="qx").reset_index()
    assert_true(read(wide.rename(columns={"male": "qx", "female": "qy"})))


def test_sheets_named_by_a_letter_with_unheaded_ages_and_years_as_dates():
    def sheet(sex, corner, years):
        values = zip(AGES, *TRUTH.hazard[SEXES.index(sex)], strict=True)
        return [[corner, *years], *map(list, values)]

    assert_true(read(workbook({f"mx {sex[0]}": sheet(sex, None, YEARS) for sex in SEXES})))
    frame = long().drop(columns="qx")
    assert_true(read(frame.assign(year="01jan" + frame["year"].astype(str))))


def test_of_a_value_given_twice_the_unrounded_one_is_used():
    frame = by_measure({"hazard": "nMx"}, value="Numeric")
    assert_true(read(frame.assign(Value=frame["Numeric"].round(3))))
