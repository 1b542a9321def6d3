"""Whatever the bytes, the reader gives a well-formed sheet or its own error."""

import contextlib
import os
import random

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netsurv_core.base.errors import NetsurvError
from netsurv_core.reading.files import Source, isolation, read_grid, read_r_array, read_sheet
from tests.reading.files.writers import CSV, EVERY_FORMAT, read, zipped

# These start a process for each read, so they get fewer rounds. Set the variable for a long run.
SLOW_FORMATS = {"xlsx", "xls", "dta", "sav", "por", "xpt", "sas7bdat"}
ROUNDS = int(os.environ.get("NETSURV_DAMAGE_ROUNDS", 4))


def damage(data, chance):
    data = bytearray(data)
    # Most of some formats is padding, so aim at the bytes that say something.
    targets = [at for at, byte in enumerate(data) if byte not in b"\x00 "]
    for _ in range(chance.choice([1, 2, 8])):
        at = chance.choice(targets)
        length = chance.choice([1, 1, 4])
        filler = chance.choice([chance.randbytes(length), b"\xff" * length, b"\x7f", b'"', b"\n"])
        data[at : at + (len(filler) if chance.random() < 0.9 else 3)] = filler
    return bytes(data[: chance.randrange(len(data))] if chance.random() < 0.15 else data)


def check(data):
    with contextlib.suppress(NetsurvError):
        sheet = read_sheet(Source("file", data))
        assert len(sheet.rows) == len(sheet.frame) > 0
        assert sheet.frame.columns.is_unique
        for dtype in sheet.frame.dtypes:
            assert isinstance(dtype, pd.CategoricalDtype) or dtype.kind in "fM"


@pytest.mark.parametrize("format_name", EVERY_FORMAT)
def test_damaged_files(format_name):
    sound, chance = EVERY_FORMAT[format_name](), random.Random(format_name)
    for _ in range(ROUNDS * (1 if format_name in SLOW_FORMATS else 15)):
        data = damage(sound, chance)
        check(data)
        if format_name not in SLOW_FORMATS:
            for reader in (read_grid, read_r_array):
                with contextlib.suppress(NetsurvError):
                    reader(Source("file", data))


@settings(max_examples=75 * ROUNDS)
@given(st.text('ab1,;\t "\n\r.é', max_size=40).map(str.encode) | st.binary(max_size=40))
def test_arbitrary_bytes(data):
    check(data)


@pytest.mark.parametrize(
    "format_name", ["gz", "zip", "parquet", "rds", "xlsx", "xls", "dta", "sav", "xpt", "sas7bdat"]
)
def test_a_cut_binary_file_is_refused_and_not_read_in_part(format_name):
    sound = EVERY_FORMAT[format_name]()
    with pytest.raises(NetsurvError, match="cut short"):
        read(sound[: len(sound.rstrip(b"\x00 \xff")) * 9 // 10 - 1])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b"id,sex", "no rows of data"),
        (b"id,sex\n\n", "no rows of data"),
        (CSV.encode() + bytes(40), "not text, or is damaged"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "web page"),
        (b"\x80\x04\x95", "pickle"),
        (zipped({}), "no data file"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "Office document"),
    ],
)
def test_what_is_not_a_table_is_named(data, words):
    with pytest.raises(NetsurvError, match=words):
        read(data)


@pytest.mark.parametrize("fault", ["import time; time.sleep(600)", "import os; os._exit(139)"])
def test_a_parser_that_hangs_or_dies_is_survived(fault, tmp_path, monkeypatch):
    (tmp_path / "worker.py").write_text(fault)
    monkeypatch.setattr(isolation, "_WORKER", tmp_path / "worker.py")
    monkeypatch.setattr(isolation, "_BASE_SECONDS", 0.1)
    with pytest.raises(NetsurvError, match="cannot be read"):
        read(EVERY_FORMAT["xls"]())
