import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files import Source, read_grid
from netsurv_core.reading.files import text as text_reader
from tests.reading.files.writers import CSV, HEADER, ROWS, cells, read, said, text

CLEAN = [HEADER, *ROWS]


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", " ", "    ", ", ", " ; ", " \t "])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_separators_and_line_endings(separator, ending):
    sheet = read(text(separator=separator, ending=ending))
    assert cells(sheet) == CLEAN
    assert sheet.rows.tolist() == [2, 3, 4, 5]


def test_a_clean_file_needs_no_assumption():
    assert read(CSV).notes == read(CSV.rstrip()).notes == read(CSV + "\n\n").notes == ()


def test_excels_separator_line_is_obeyed():
    sheet = read("sep=^\n" + text(separator="^"))
    assert (cells(sheet), sheet.preamble, sheet.rows[0]) == (CLEAN, (), 3)


@pytest.mark.parametrize("separator", [";", "\t", " ", "|"])
def test_decimal_commas_are_not_separators(separator):
    rows = [["a", "b", "c"], ["1,5", "2,5", "3,5"], ["4,5", "5,5", "6,5"]]
    sheet = read(text(rows, separator))
    assert (cells(sheet), sheet.decimal_comma) == (rows, True)


def test_other_separators_inside_text_are_text():
    rows = [["id", "site", "n"], *([str(n), "colon; not rectum or anus", "2"] for n in range(9))]
    assert cells(read(text(rows))) == rows


@pytest.mark.parametrize(
    ("content", "evidence"),
    [
        ("a,b\n1.234,2\n", False),
        ('a,b\n"1,234",2\n', None),
        ("a;b\n1.234;2\n", None),
        ("a;b\n1.234;2,5\n", True),
        ("a;b\n1,234;2.5\n", False),
        ("a;b\n1,5;2.5\n", None),
    ],
)
def test_evidence_of_the_decimal_mark(content, evidence):
    assert read(content).decimal_comma is evidence


def test_only_empty_cells_are_missing_and_zeros_stay():
    sheet = read('a,b,c\n007, \u00a0,NA\n="0023", 1 ,.\n')
    assert cells(sheet)[1:] == [["007", None, "NA"], ["0023", "1", "."]]


def test_quotes_after_a_space_still_quote():
    assert cells(read('a, b, c\n1, "x, y", 2\n'))[1] == ["1", "x, y", "2"]
    assert cells(read('a  b\n1  "x  y"\n2  z\n'))[1] == ["1", "x  y"]


def test_repeated_blank_and_accented_names():
    sheet = read('sex,sex, a\u0302ge ,,"date of\nbirth",sex (2),\n1,2,3,4,5,6,\n')
    names = ["sex", "sex (3)", "âge", "column 4", "date of birth", "sex (2)"]
    assert list(sheet.frame) == names
    assert 'Column 2 repeats the name "sex"' in said(sheet)


@pytest.mark.parametrize("separator", [",", " ", "\t"])
def test_row_names_from_r(separator):
    rows = [[f'"{number + 1}"', *row] for number, row in enumerate(ROWS)]
    assert [row[1:] for row in cells(read(text([HEADER, *rows], separator)))] == CLEAN


@pytest.mark.parametrize(("header", "rows"), [(",", ","), ("", ","), (",", ""), (",,,", ",,,")])
def test_trailing_separators(header, rows):
    sheet = read(text([HEADER], ending=header + "\n") + text(ROWS, ending=rows + "\n"))
    assert (cells(sheet), sheet.notes) == (CLEAN, ())


def test_a_short_row_is_kept_and_named():
    sheet = read(text([HEADER, ROWS[0], ROWS[1][:3], *ROWS[2:]]))
    assert cells(sheet)[2] == ["002", "female", "71", None, None]
    assert sheet.rows.tolist() == [2, 3, 4, 5]
    assert "fewer cells than column names in row 3" in said(sheet)


def test_half_a_value_at_the_end_of_a_cut_file_is_not_used():
    sheet = read(CSV + "005,male,6")
    assert cells(sheet)[-1] == ["005", "male", None, None, None]
    assert "cut short" in said(sheet)


@pytest.mark.parametrize(
    "row",
    [
        "005,male,67,5,1994-08-26,dead",
        "005,67,1994-08-26,dead",
        "005,male,1994-08-26,dead",
        "005,male,67,5,1994-08-26,",
        '005,male,67,1994-08-26,"dead',
        '005,"male,67,1994-08-26,dead',
    ],
)
def test_a_shifted_or_unclosed_row_is_refused_by_number(row):
    with pytest.raises(NetsurvError, match="row 6 "):
        read(CSV + row + "\n" + text(ROWS))


def test_two_stray_quotes_cannot_swallow_the_rows_between():
    stray = '005,",67,1994-08-26,dead\n'
    with pytest.raises(NetsurvError, match="row 6 is not closed"):
        read(CSV + stray + stray + text(ROWS))


def test_an_open_quote_far_down_a_large_file(monkeypatch):
    monkeypatch.setattr(text_reader, "_BLOCK_BYTES", 2**12)
    with pytest.raises(NetsurvError, match="row 806 "):
        read(CSV + text(ROWS) * 200 + '005,"male\n' + text(ROWS) * 200)


def test_a_gap_between_spaces_is_refused():
    with pytest.raises(NetsurvError, match="row 6 has fewer cells"):
        read(text(separator="  ") + "005  male    1994-08-26  dead\n")


def test_a_line_break_in_quotes_is_one_row():
    sheet = read('id,note,age\n1,"seen in May,\nthen June",60\n2,none,70\n')
    assert cells(sheet)[1] == ["1", "seen in May,\nthen June", "60"]
    assert sheet.rows.tolist() == [2, 3]


def test_the_grid_keeps_every_row_in_place():
    grid = read_grid(Source("file", b"Title\n\nage; qx\n0;0,01\n"))
    assert grid == [["Title", ""], ["", ""], ["age", "qx"], ["0", "0,01"]]


PATIENTS = st.lists(
    st.tuples(
        st.sampled_from(["male", "féminin", "NA"]),
        st.sampled_from(["67", "0,5", "8.25", ""]),
        st.sampled_from(["C18", 'said "no"', "colon, left; upper", "two\nlines", ""]),
        st.sampled_from(["1994-08-26", "07sep1977", ""]),
    ),
    min_size=1,
    max_size=40,
)


@settings(max_examples=150)
@given(
    patients=PATIENTS,
    separator=st.sampled_from(",;\t|"),
    ending=st.sampled_from(["\n", "\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    quoting=st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
    titles=st.sampled_from([[], [["Colon cancer, 1994"], []], [["Exported:", "2024-01-31"]]]),
    footer=st.sampled_from([[], [[], ["Source: the registry"]], [["Total", "40"]]]),
    gaps=st.sets(st.integers(0, 40)),
    trimmed=st.booleans(),
)
def test_however_it_is_saved_each_patient_keeps_their_cells_and_row(
    patients, separator, ending, encoding, quoting, titles, footer, gaps, trimmed
):
    header = ["id", "sex", "age", "site", "dx"]
    rows, numbers, expected = [*titles, header], [], [header]
    for index, patient in enumerate(patients):
        row = [f"{index:03}", *patient]
        expected.append([cell or None for cell in row])
        while trimmed and not row[-1]:
            row.pop()
        rows += [[], row] if index in gaps else [row]
        numbers.append(len(rows))
    file = io.StringIO()
    csv.writer(file, delimiter=separator, lineterminator=ending, quoting=quoting).writerows(
        rows + footer
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text_reader, "_BLOCK_BYTES", 256)  # so that rows straddle Arrow's blocks
        sheet = read(file.getvalue().encode(encoding))
    assert cells(sheet) == expected
    assert sheet.rows.tolist() == numbers


def test_two_ways_to_write_an_accent_are_one_level():
    sheet = read("id,town\n1,Gen\u00e8ve\n2,Gene\u0300ve\n".encode())
    assert list(sheet.frame["town"].cat.categories) == ["Gen\u00e8ve"]
