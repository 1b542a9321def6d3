"""Titles, headers and footers, which text files and worksheets share."""

import numpy as np
import pytest

from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files.body import rows_named
from tests.reading.files.writers import CSV, HEADER, ROWS, cells, read, said, text, xlsx


@pytest.mark.parametrize(
    "titles",
    [
        "Colon cancer\n",
        "\n\n",
        "Colon cancer,,,,\n,,,,\n",
        "Colon, rectum, anus, Slovenia, all ages\n",
        "Colon, rectum, anus, men, women, children, Slovenia\n",
        "# made by the registry; version 2\n# do not share\n",
        "Registry:,North\nExported:,2024-01-31\nRows:,4\n\n",
        "Exported,2024-01-31,by,Anna,\n",
        "Patient,,,Tumour,\n",
    ],
)
def test_titles_above_the_header(titles):
    sheet = read(titles + CSV)
    assert cells(sheet) == [HEADER, *ROWS]
    assert sheet.rows[0] == titles.count("\n") + 2
    assert len(sheet.preamble) == sum(bool(line.strip(",")) for line in titles.splitlines())


@pytest.mark.parametrize(
    "first", [["x", "unknown", "unknown", "none", "lost"], ["", "male", "", "", ""], ["NA"] * 5]
)
def test_an_odd_first_patient_is_not_taken_for_the_header(first):
    sheet = read(text([HEADER, first, *ROWS]))
    assert (list(sheet.frame), len(sheet.frame)) == (HEADER, 5)


@pytest.mark.parametrize(
    "header",
    ["age,1990,1991,1992", ",1990,1995,2000", "age,1990-94,1995-99,2000+", "year,0,1-4,5-9"],
)
def test_the_header_of_a_wide_table_is_mostly_numbers(header):
    sheet = read(f"Death rates\n{header}\n0,0.1,0.2,0.3\n1,0.2,0.3,0.4\n")
    assert (list(sheet.frame)[1:], len(sheet.frame)) == (header.split(",")[1:], 2)


def test_a_file_without_a_header_does_not_lose_its_first_patient():
    with pytest.raises(NetsurvError, match="no row of column names"):
        read(text(ROWS))


@pytest.mark.parametrize(
    "footer",
    [
        "Source: the registry\n",
        "Total,4,,,\n",
        "\n(4 rows affected)\n",
        "\nData are provisional, and may change, or be withdrawn, at any time, by us, or others\n",
        "\nNotes\nAges are exact.\nConfidential\n",
        "* provisional\n",
    ],
)
def test_footers_are_set_aside_and_named(footer):
    sheet = read(CSV + footer)
    assert cells(sheet) == [HEADER, *ROWS]
    assert "Skipped as a footer" in said(sheet)


@pytest.mark.parametrize(
    "last",
    ["005", "P005", "\n005,,,,", "\n,male,,,", "no id,male,,,", "\nnot known,,70,,", "x,y,z,,"],
)
def test_a_sparse_last_patient_is_not_a_footer(last):
    assert len(read(CSV + last + "\n").frame) == 5


def test_names_and_a_total_sex_are_not_footers():
    assert len(read("name,age,sex\nAnn Lee,60,f\nBo Ek,70,m\nCy Orr,,\n").frame) == 3
    assert len(read("sex,age,qx\nMale,0,0.1\nFemale,0,0.1\nTotal,0,0.1\n").frame) == 3


def test_rows_skipped_inside_the_table_are_named():
    sheet = read(text([HEADER, ["---"] * 5, ROWS[0], [], [""] * 5, ROWS[1], HEADER, *ROWS[2:]]))
    assert cells(sheet) == [HEADER, *ROWS]
    assert sheet.rows.tolist() == [3, 6, 8, 9]
    assert list(sheet.frame["sex"].cat.categories) == ["male", "female"]
    assert sheet.notes == (
        "Skipped as empty: rows 4 to 5.",
        "Skipped as a repeat of the column names: row 7.",
        "Skipped as a ruled line, headings or units under the column names: row 2.",
    )


def test_a_row_of_units_is_not_a_patient():
    sheet = read(text([HEADER, ["", "(m/f)", "years", "yyyy-mm-dd", "-"], *ROWS]))
    assert cells(sheet) == [HEADER, *ROWS]
    assert "units under the column names: row 2" in said(sheet)


def test_rows_that_a_spreadsheet_saved_as_single_cells():
    lines = CSV.splitlines()
    for file in ("".join(f'"{line}"\n' for line in lines), xlsx({"a": [[line] for line in lines]})):
        sheet = read(file)
        assert (cells(sheet), sheet.rows.tolist()) == ([HEADER, *ROWS], [2, 3, 4, 5])


def test_long_lists_of_rows_are_cut():
    assert rows_named(np.array([3, 7, 8, 9, 12])) == "rows 3, 7 to 9 and 12"
    assert rows_named(np.arange(2, 42, 2)) == "rows 2, 4, 6, 8, 10, 12, 14, 16 and 12 more"
