import io
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.bundled import bundled_table
from netsurv_core.data.life_table import LifeTable
from netsurv_core.reading.files import Source
from netsurv_core.reading.life_tables import export_life_table, load_life_table
from tests.builders import make_table
from tests.reading.life_tables.files import TRUTH, assert_true, csv, read

# Everything that the general reader would mend, reorder or question.
AWKWARD = LifeTable(
    name='Région "Sud", smoothed',
    strata={"sex": ("1", "0"), "country": ("NA", "01", "=1+1", "a,b")},
    years=np.array([1990, 2005]),
    ages=np.array([0, 0.5, 1, 85, 86, 100]),
    hazard=np.random.default_rng(0).random((2, 4, 2, 6)) * [1e-9, 1, 40, 1, 0, 0],
    open_ended=True,
    sex_codes={"1": "1", "0": "0"},
    matched_columns={"country": "born in"},
    source="Simulated",
    simulated=True,
    notes=("A note.",),
)


def saved(table):
    return Source("saved.csv", export_life_table(table).encode("utf-8-sig"))


def assert_same(table, other):
    for field in fields(LifeTable):
        np.testing.assert_equal(getattr(table, field.name), getattr(other, field.name))
    assert list(table.strata) == list(other.strata)


@pytest.mark.parametrize("table", [AWKWARD, make_table(0.0), bundled_table("denmark")], ids=repr)
def test_a_saved_table_reads_back_bit_for_bit(table):
    assert_same(read(saved(table)), table)


def test_a_file_of_the_first_release_still_opens():
    """Never regenerate this file: it stands for the ones that users have kept."""
    table = load_life_table(Path(__file__).parent / "saved" / "format-1.csv")
    kept = LifeTable(
        name="Simulated, by region",
        strata={"sex": ("male", "female"), "region": ("South", "North")},
        years=np.array([2000]),
        ages=np.array([0.0, 90.0]),
        hazard=np.array([0.1 + 0.2, 0.5, 1e-05, 0, 0.25, 0.75, 0.001, 1.5]).reshape(2, 2, 1, 2),
        open_ended=True,
        sex_codes={"male": "1", "female": "2"},
        matched_columns={"region": "area"},
        source="A test",
        simulated=True,
        notes=("A note.",),
    )
    assert_same(table, kept)


def test_it_is_a_plain_table_to_other_programs():
    frame = pd.read_csv(io.BytesIO(saved(TRUTH).data))
    assert list(frame) == ["sex", "year", "age", "hazard", "netsurv"]
    np.testing.assert_allclose(frame["hazard"], TRUTH.hazard.ravel())
    assert ",'=1+1," in export_life_table(AWKWARD)


def test_it_stays_simulated_after_a_spreadsheet():
    frame = pd.read_csv(io.BytesIO(saved(replace(TRUTH, simulated=True)).data))
    table = read(csv(frame, sep=";", decimal=","))
    assert_true(table)
    assert table.simulated


def test_an_edited_file_is_still_checked():
    lines = export_life_table(TRUTH).splitlines()
    with pytest.raises(NetsurvError, match="no rate for sex male, year 2001, age 57"):
        read(Source("saved.csv", "\n".join(lines[:159] + lines[160:]).encode()))


def test_a_later_format_says_so():
    text = export_life_table(TRUTH).replace('""format"": 1', '""format"": 2')
    with pytest.raises(NetsurvError, match="newer netsurv"):
        read(Source("saved.csv", text.encode()))
