import datetime

import pytest

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.reading.files import Source, parse_numbers, read_grid, sheet_names
from tests.reading.files.writers import cells, read, said, typed_rows, xls, xlsx

NOTES = [["Variable", "Meaning"], ["sex", "as recorded"], ["age", "in years"]]


@pytest.mark.parametrize("write", [xlsx, xls])
def test_types_survive_titles_gaps_and_footers(write):
    header, *rows = (["", *row] for row in typed_rows())
    sheet = read(
        write({"data": [["Colon"], [], header, rows[0], [], *rows[1:], ["", "Source: x"]]})
    )
    assert list(sheet.frame) == ["sex", "age", "dx"]
    assert sheet.frame["age"].tolist() == [67.5, 71, 58.25, 80]
    assert sheet.frame["dx"][0] == datetime.datetime(1994, 8, 26)
    assert (sheet.rows.tolist(), sheet.preamble) == ([4, 6, 7, 8], ("Colon",))


def test_the_1904_calendar():
    sheet = read(xlsx({"data": typed_rows()}, date_1904=True))
    assert sheet.frame["dx"][0] == datetime.datetime(1994, 8, 26)


def test_mixed_columns_become_text():
    rows = [["a", "b", 1990], [1.0, datetime.date(2000, 1, 2), 1], ["NA", "1899-05-06", " "]]
    assert cells(read(xlsx({"data": rows}))) == [
        ["a", "b", "1990"],
        ["1", "2000-01-02", 1.0],
        ["NA", "1899-05-06", None],
    ]


def test_a_true_number_stays_itself_among_decimal_commas():
    sheet = read(xlsx({"data": [["id", "time"], [1, 1.234], [2, "2,5"]]}))
    assert parse_numbers(sheet.frame["time"], sheet.decimal_comma).tolist() == [1.234, 2.5]


def test_the_only_table_is_found_among_notes_and_hidden_sheets():
    book = xlsx({"Notes": NOTES, "Cases": typed_rows(), "Old": typed_rows(), "Sheet3": []}, ["Old"])
    assert 'sheet "Cases"' in said(read(book))
    assert sheet_names(Source("book", book)) == ("Notes", "Cases", "Old", "Sheet3")


def test_two_tables_are_a_question():
    book = xlsx({"All cases": typed_rows(), "Men": typed_rows()[:2]})
    with pytest.raises(AmbiguousInput) as asked:
        read(book)
    first, second = asked.value.choices
    assert (first.flags, second.options) == ("--sheet 'All cases'", {"sheet": "Men"})
    assert len(read(book, sheet="men").frame) == 1
    with pytest.raises(NetsurvError, match='Choose one of: "All cases", "Men"'):
        read(book, sheet="Women")


def test_the_grid_starts_at_the_first_cell():
    book = xlsx({"data": [[], ["", "Males", ""], ["", 0, 0.5]]})
    assert read_grid(Source("book", book)) == [["", "", ""], ["", "Males", ""], ["", "0", "0.5"]]


def test_an_empty_workbook():
    with pytest.raises(NetsurvError, match="is empty"):
        read(xlsx({"Sheet1": []}))
