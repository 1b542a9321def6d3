"""`netsurv example` writes a file that is read back as the example itself."""

import shlex

import numpy as np
import pytest

from netsurv_core import Analysis, estimate, example_cohort, read_cohort, read_life_table
from netsurv_core.engine.methods import METHODS
from netsurv_core.simulation.example_designs import GENEVA_LIKE
from netsurv_core.simulation.examples import EXAMPLES
from tests.commands import netsurv


@pytest.mark.parametrize(
    "name", [*GENEVA_LIKE, "breast", pytest.param("registry", marks=pytest.mark.slow)]
)
def test_the_suggested_command_gives_the_examples_own_numbers(name, tmp_path):
    written = netsurv("example", name, "--output", tmp_path / "my patients.csv")
    assert (written.code, written.out) == (0, "")
    assert "simulated" in written.err
    suggested = shlex.split(written.err.rpartition(": netsurv ")[2])
    found = netsurv(*suggested, "--method", ",".join(METHODS), "--times", "1,10,20").table
    table = read_life_table(EXAMPLES[name].life_table)
    expected = estimate(example_cohort(name), table, list(METHODS), [1, 10, 20])
    for column in ("estimate", "se"):
        np.testing.assert_allclose(found[column], expected[column], atol=1e-6)


@pytest.mark.parametrize("name", ["geneva-breast", "colorectal"])
def test_standard_output_has_the_same_patients(name, tmp_path):
    (tmp_path / "patients.csv").write_text(netsurv("example", name).out, "utf-8")
    table = read_life_table(EXAMPLES[name].life_table)
    methods, analysis = ["cause-specific", "pohar-perme"], Analysis(cause="reviewed", by="stage")
    read = read_cohort(tmp_path / "patients.csv", cancer=example_cohort(name).cause_codes.cancer)
    found, expected = (
        estimate(cohort, table, methods, [1, 10], analysis)
        for cohort in (read, example_cohort(name))
    )
    np.testing.assert_allclose(found["estimate"], expected["estimate"], atol=1e-9)


def test_an_unknown_name_writes_nothing(tmp_path):
    outcome = netsurv("example", "prostate", "--output", tmp_path / "patients.csv")
    assert outcome.code == 1
    assert "geneva-melanoma, breast, colorectal" in outcome.err
    assert not list(tmp_path.iterdir())
