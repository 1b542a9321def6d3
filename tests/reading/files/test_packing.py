import bz2
import gzip
import lzma

import pytest

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.reading.files import Source, sheet_names
from tests.reading.files.writers import CSV, HEADER, ROWS, cells, read, typed_rows, xlsx, zipped


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_compressed_text(pack):
    assert cells(read(pack(CSV.encode()))) == [HEADER, *ROWS]
    with pytest.raises(NetsurvError, match="cut short"):
        read(pack(CSV.encode())[:-9])


def test_paperwork_in_a_zip_is_passed_over():
    archive = zipped({"README.txt": "Hello", "__MACOSX/._a.csv": "x", "data/a.csv": CSV})
    assert cells(read(archive)) == [HEADER, *ROWS]
    assert sheet_names(Source("zip", archive)) == ()


def test_each_answer_leads_further_into_a_zip():
    book = xlsx({"Men": typed_rows()[:2], "All": typed_rows()})
    archive = zipped({"a.csv": CSV, "b.xlsx": book})
    assert sheet_names(Source("zip", archive)) == ("a.csv", "b.xlsx")
    with pytest.raises(AmbiguousInput) as which_file:
        read(archive)
    with pytest.raises(AmbiguousInput) as which_sheet:
        read(archive, **which_file.value.choices[1].options)
    assert len(read(archive, **which_sheet.value.choices[0].options).frame) == 1
