import io

import openpyxl
import pandas as pd

from netsurv_core.base.exports import to_csv, to_xlsx

TEXTS = ["=1+1", "@SUM(A1)", "+cmd", "-2+3", "{=A1}", "http://example.org", "-2.5", "stage=I"]
TABLE = pd.DataFrame({"=name": pd.Categorical(TEXTS), "value": -1.5})


def test_csv_defuses_formulas_and_leaves_the_rest():
    back = pd.read_csv(io.StringIO(to_csv(TABLE)))
    assert list(back["'=name"]) == ["'" + text for text in TEXTS[:4]] + TEXTS[4:]
    assert (back["value"] == -1.5).all()


def test_xlsx_keeps_text_as_text_under_legal_sheet_names():
    book = openpyxl.load_workbook(io.BytesIO(to_xlsx({"a/b": TABLE, "a:b": TABLE})))
    assert book.sheetnames == ["a b", "a b 2"]
    cells = book.active["A"]
    assert [cell.value for cell in cells] == ["=name", *TEXTS]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}
