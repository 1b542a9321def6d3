import numpy as np

from netsurv_core import read_life_table
from netsurv_core.analyses.life_tables.examples import example_counts
from netsurv_core.analyses.life_tables.smoothing import smooth
from netsurv_core.reading.life_tables.counts import read_counts
from tests.commands import netsurv


def test_the_output_is_a_life_table_and_the_candidates_go_to_standard_error(tmp_path):
    source, table = example_counts(abridged=True), tmp_path / "table.csv"
    (tmp_path / source.name).write_bytes(source.data)
    outcome = netsurv("smooth", tmp_path / source.name, "--criterion", "bic")
    table.write_text(outcome.out, encoding="utf-8")
    smoothing = smooth(read_counts([source]))
    np.testing.assert_array_equal(read_life_table(table).hazard, smoothing.table("bic").hazard)
    assert all(f"{one.aic:.1f} {one.bic:.1f}" in outcome.err for one in smoothing.candidates)


def test_rates_without_counts_are_refused(tmp_path):
    (tmp_path / "rates.csv").write_text("sex,year,age,rate\nmale,2000,60,0.01\nmale,2000,61,0.01\n")
    outcome = netsurv("smooth", tmp_path / "rates.csv")
    assert (outcome.code, outcome.out) == (1, "")
    assert "deaths and person_years" in outcome.err
