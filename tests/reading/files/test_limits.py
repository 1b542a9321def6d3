import gzip
import io

import pytest
import xlsxwriter

from netsurv_core.base import limits
from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files import Source, source
from tests.reading.files.writers import CSV, EVERY_FORMAT, ROWS, read, sample, text, zipped


def test_paths(tmp_path, monkeypatch):
    path = tmp_path / "cases.csv"
    with pytest.raises(NetsurvError, match="There is no file"):
        Source.from_path(path)
    with pytest.raises(NetsurvError, match="is a folder"):
        Source.from_path(tmp_path)
    path.write_bytes(CSV.encode())
    assert (Source.from_path(path).name, Source.from_path(path).data) == ("cases.csv", CSV.encode())
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    with pytest.raises(NetsurvError, match="larger than the limit"):
        Source.from_path(path)


@pytest.mark.parametrize("format_name", ["csv", "parquet", "rds", "xlsx", "dta"])
@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_COLUMNS", "MAX_CELLS"])
def test_rows_columns_and_cells(format_name, limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(NetsurvError, match="limit"):
        read(EVERY_FORMAT[format_name]())


@pytest.mark.parametrize("format_name", ["gz", "zip", "xlsx", "parquet"])
def test_unpacked_size(format_name, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 100)
    with pytest.raises(NetsurvError, match="unpacks to more"):
        read(EVERY_FORMAT[format_name]())


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.csv": data})])
def test_packing_ratio(pack, monkeypatch):
    monkeypatch.setattr(source, "_HARMLESS_BYTES", 1_000)
    with pytest.raises(NetsurvError, match="times its size"):
        read(pack((CSV + text(ROWS[:1]) * 100_000).encode()))


def test_endless_nesting():
    data = CSV.encode()
    for _ in range(5):
        data = gzip.compress(data)
    with pytest.raises(NetsurvError, match="several times over"):
        read(data)


def test_an_r_sequence_is_measured_before_it_is_spelt_out():
    with pytest.raises(NetsurvError, match="limit of 20,000,000 rows"):
        read(sample("endless.rds"))


def test_a_cell_in_the_far_corner_of_a_sheet():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    with pytest.raises(NetsurvError, match="stray cell"):
        read(file.getvalue())
