import gzip
import io

import numpy as np
import pandas as pd
import pytest

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.reading.files import Source
from netsurv_core.reading.life_tables.bands import parse_age, parse_period
from tests.reading.life_tables.files import (
    BANDS,
    TRUTH,
    assert_true,
    csv,
    long,
    padded,
    read,
    said,
    with_measures,
    workbook,
)


@pytest.mark.parametrize(
    ("label", "band"),
    [
        ("110+", (110, np.inf)),
        ("100 and over", (100, np.inf)),
        ("Y_GE85", (85, np.inf)),
        ("90 ans et plus", (90, np.inf)),
        ("1-4", (1, 4)),
        ("5–9 years", (5, 9)),
        ("[60,65)", (60, 65)),
        ("<1", (0, 0)),
        ("Under 1 year", (0, 0)),
        ("Source: a census", None),
        ("1990", None),
    ],
)
def test_age_labels(label, band):
    assert parse_age(label) == band


def test_period_labels():
    labels = ("2019", "2018–2020", "1999/01", "2020-01-01", "2020.5", "19", "total")
    periods = [(2019, 2019), (2018, 2020), (1999, 2001), (2020, 2020), (2020, 2020), None, None]
    assert [parse_period(label) for label in labels] == periods


@pytest.mark.parametrize("heading", ["{}", "X{}", "mx_{}"])
def test_years_across(heading):
    wide = long().pivot(index=["sex", "age"], columns="year", values="hazard")
    assert_true(read(csv(wide.rename(columns=heading.format).reset_index(), "rates.csv")))


@pytest.mark.parametrize("heading", ["{}", "age_{}", "mx{}"])
def test_ages_across(heading):
    wide = long().pivot(index=["sex", "year"], columns="age", values="hazard")
    assert_true(read(csv(wide.rename(columns=heading.format).reset_index(), "rates.csv")))


@pytest.mark.parametrize(
    "headings", [("qx_female", "qx_male"), ("Women qx", "Men qx"), ("qx_f", "qx_m")]
)
def test_sexes_across(headings):
    wide = with_measures().pivot(index=["year", "age"], columns="sex", values="qx")
    assert_true(read(wide.set_axis(headings, axis=1).reset_index()))


def test_shuffled_rows_with_semicolons_and_decimal_commas():
    frame = long().sample(frac=1, random_state=1).set_axis(["Sexe", "Année", "Âge", "Taux"], axis=1)
    frame["Sexe"] = frame["Sexe"].map({"male": "H", "female": "F"})
    assert_true(read(csv(frame, above="Table de mortalité\n\n", sep=";", decimal=",")))


def mortality_database(name, title, frame):
    frame = frame.assign(Age=frame["Age"].astype(str).replace("100", "100+"))
    body = frame.to_string(index=False, float_format="%.12f", na_rep=".", col_space=12)
    title = f"Utopia, {title}\tLast modified: 05 Sep 2024;  Methods Protocol: v6 (2017)"
    return Source(name, f"{title}\n\n{body}\n".encode())


def death_rates():
    wide = long().pivot(index=["year", "age"], columns="sex", values="hazard")
    wide = wide.assign(total=wide.mean(axis=1)).reset_index()
    return wide.rename(columns=str.capitalize)


def test_mortality_database_death_rates():
    frame = death_rates()
    frame.loc[frame["Age"] == 100, "Male"] = np.nan
    table = read(mortality_database("Mx_1x1.txt", "Death rates (period 1x1), ", frame))
    assert_true(table, rtol=1e-7, ages=slice(-1))
    assert (table.name, table.open_ended) == ("Utopia", True)
    np.testing.assert_array_equal(table.hazard[0, :, -1], table.hazard[0, :, -2])


def test_mortality_database_abridged_in_age_and_period():
    frame = death_rates().query("Age in @BANDS and Year < 2002")
    labels = {0: "0", 1: "1-4", **{age: f"{age}-{age + 4}" for age in BANDS[2:-1]}, 100: "100"}
    periods = {2000: "2000-2004", 2001: "2005-2009"}
    frame = frame.assign(Age=frame["Age"].map(labels), Year=frame["Year"].map(periods))
    table = read(mortality_database("Mx_5x5.txt", "Death rates (period 5x5), ", frame))
    assert table.years.tolist() == [2000, 2005, 2009]
    np.testing.assert_allclose(table.hazard, TRUTH.hazard[:, [0, 1, 1]][..., BANDS], rtol=1e-7)


def test_mortality_database_tables_take_their_sex_from_the_title():
    names = {"year": "Year", "age": "Age", "hazard": "mx"}
    files = [
        mortality_database(
            f"download ({number}).txt",
            f"Life tables (period 1x1), {sex.capitalize()}s",
            rows.drop(columns="sex").rename(columns=names),
        )
        for number, (sex, rows) in enumerate(with_measures().groupby("sex"))
    ]
    assert_true(read(*files), rtol=1e-7)
    assert said(read(files[0]), "female rates only")


@pytest.mark.parametrize(
    "title",
    ["Deaths (period 1x1), ", "Exposure to risk (period 1x1), ", "Death rates (cohort 1x1)"],
)
def test_the_database_files_that_only_look_like_rates_are_refused(title):
    with pytest.raises(NetsurvError, match="Mx_1x1"):
        read(mortality_database("file.txt", title, death_rates()))


def test_stata_popmort_with_value_labels():
    frame = with_measures().rename(columns={"year": "_year", "age": "_age", "px": "prob"})
    frame["sex"] = frame["sex"].map({"male": 1, "female": 2})
    buffer = io.BytesIO()
    frame[["sex", "_year", "_age", "prob"]].to_stata(
        buffer, write_index=False, value_labels={"sex": {1: "Male", 2: "Female"}}
    )
    table = read(Source("popmort.dta", buffer.getvalue()))
    assert_true(table)
    assert table.sex_codes == {"male": "1", "female": "2"}


def test_concord_style_with_a_registry_column():
    frame = long().rename(columns={"year": "_year", "age": "_age", "hazard": "rate"})
    frame = frame.assign(sex=frame["sex"].map({"male": 1, "female": 2}), registry="North")
    table = read(csv(frame.assign(country="Utopia", prob=np.exp(-frame["rate"])), sep="\t"))
    assert_true(table)
    assert table.name == "Utopia" and said(table, "not used: registry")


def population_prospects(sex, countries):
    rows = with_measures().query("sex == @sex")
    parts = [
        pd.DataFrame(
            {
                "SortOrder": number,
                "LocID": 900 + number,
                "Notes": None,
                "ISO3_code": name[:3].upper() + str(number),
                "LocTypeName": "Country/Area",
                "Location": name,
                "VarID": 2,
                "Variant": "Medium",
                "Time": rows["year"],
                "MidPeriod": rows["year"] + 0.5,
                "SexID": 1 if sex == "male" else 2,
                "Sex": sex.capitalize(),
                "AgeGrp": rows["age"].astype(str).replace("100", "100+"),
                "AgeGrpStart": rows["age"],
                "AgeGrpSpan": np.where(rows["age"] == 100, -1, 1),
                "mx": rows["hazard"] * (1 + number),
                "qx": rows["qx"],
                "lx": rows["lx"],
                "Lx": rows["lx"] * 0.99,
            }
        )
        for number, name in enumerate(countries)
    ]
    return Source(f"WPP_{sex}.csv.gz", gzip.compress(csv(pd.concat(parts)).data))


def test_population_prospects_ask_for_the_country():
    countries = ["Côte Sud", "Erewhon, Republic of", *(f"Land {letter}" for letter in "ABCDEFGHIJ")]
    files = [population_prospects(sex, countries) for sex in ("male", "female")]
    with pytest.raises(AmbiguousInput, match='--country "Côte Sud"') as raised:
        read(*files)
    assert {choice.label for choice in raised.value.choices} > set(countries)
    assert "Land J" not in str(raised.value)
    table = read(*files, country="cote sud")
    assert_true(table)
    assert (table.name, table.open_ended) == ("Côte Sud", True)
    np.testing.assert_allclose(read(*files, country="ERE1").hazard, 2 * TRUTH.hazard)
    with pytest.raises(AmbiguousInput, match=r"has no 'Erewhon'.*such as --country .Erewhon, R"):
        read(*files, country="Erewhon")


def side_by_side(year, title="National life tables"):
    """As the Office for National Statistics lays out a sheet."""
    cells = with_measures().set_index(["sex", "year"]).sort_index()[["age", "hazard", "qx", "lx"]]
    sexes = [cells.loc[sex, year] for sex in ("male", "female")]
    headings = ["age", "mx", "qx", "lx"]
    return [
        [title],
        ["This worksheet contains two tables, side by side."],
        [],
        ["Males", None, None, None, None, "Females"],
        [*headings, None, *headings],
        *([*male, None, *female] for male, female in zip(*(s.values for s in sexes), strict=True)),
        [],
        ["Source: a statistical office"],
    ]


def test_a_workbook_with_a_sheet_for_each_rolling_period():
    sheets = {f"{year - 1}-{year + 1}": side_by_side(year) for year in TRUTH.years[::-1]}
    notation = [["Notation"], ["mx", "the rate between age x and x+1"], ["x", "age"]]
    table = read(
        workbook({"Contents": [["Contents"], ["2000-2002"]], "Notation": notation, **sheets})
    )
    assert table.years.tolist() == [2000, 2001, 2002, 2003, 2004]
    np.testing.assert_allclose(table.hazard[:, :4], TRUTH.hazard)
    assert said(table, "middle year") and said(table, "Contents, Notation")


def test_the_same_sheets_saved_as_text():
    files = [
        csv(padded(side_by_side(year, f"Life table, {year}")), header=False) for year in TRUTH.years
    ]
    assert_true(read(*files))


def test_an_older_workbook_with_one_age_column_and_two_header_rows():
    def sheet(year):
        rows = [[*row[:4], *row[6:]] for row in side_by_side(year)[5:-2]]
        return [["Age", "Males", None, None, "Females"], ["x", *["mx", "qx", "lx"] * 2], *rows]

    assert_true(read(workbook({str(year): sheet(year) for year in TRUTH.years})))


def test_banners_that_are_out_of_line_are_refused():
    rows = side_by_side(2000)
    rows[3] = [None, None, "Males", None, None, None, None, "Females"]
    with pytest.raises(NetsurvError, match="which columns are whose"):
        read(workbook({"2000": rows}))


def test_one_table_beneath_another():
    rows = []
    for (sex, year), cells in long().groupby(["sex", "year"]):
        rows += [[f"{sex}s, {year}"], ["Age", "Death rate"], *cells[["age", "hazard"]].values, []]
    assert_true(read(workbook({"Sheet1": rows})))


def test_a_sheet_for_each_sex():
    wide = long().pivot(index=["sex", "age"], columns="year", values="hazard")
    sheets = {
        name: [["Death rates"], ["Age", *TRUTH.years], *wide.loc[sex].reset_index().values]
        for name, sex in (("Men", "male"), ("Women", "female"))
    }
    assert_true(read(workbook(sheets)))


def test_sheets_that_repeat_each_other_are_a_question():
    book = workbook({"North": side_by_side(2000), "South": side_by_side(2003)})
    with pytest.raises(AmbiguousInput, match="--table-sheet South"):
        read(book)
    np.testing.assert_allclose(read(book, sheet="south", year=2003).hazard, TRUTH.hazard[:, 3:])


def test_bands_that_name_the_next_age():
    frame = with_measures()[["sex", "year", "age", "qx"]]
    assert_true(read(frame.assign(age=[f"{age}–{age + 1}" for age in frame["age"]])))


def test_a_table_with_no_year_serves_for_all():
    frame = long().query("year == 2000").drop(columns="year")
    assert said(read(frame), "no year")
    assert read(frame).years[0] < 1950 < 2050 < read(frame).years[-1]
    assert read(frame, year=1995).years.tolist() == [1995]
