"""Agreement with R's relsurv that needs no outside data. scripts/relsurv_values.py records it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from netsurv_core import Analysis, Filter, estimate, example_cohort, read_life_table

RECORDED = pd.read_csv(Path(__file__).with_name("relsurv_values.csv"), index_col="stage")


@pytest.mark.parametrize("stage", ["all", "I", "II", "III", "IV"])
def test_pohar_perme_and_its_error_agree_with_relsurv(stage):
    theirs = RECORDED.loc[stage]
    analysis = Analysis(filters=[] if stage == "all" else [Filter(column="stage", values=[stage])])
    cohort, table = example_cohort("colorectal"), read_life_table("finland")
    ours = estimate(cohort, table, "pohar-perme", theirs["years"], analysis)
    np.testing.assert_allclose(ours[["estimate", "se"]], theirs[["estimate", "se"]], atol=1e-4)
