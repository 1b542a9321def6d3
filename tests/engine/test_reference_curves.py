"""Every row of reference_curves.csv, through the command line."""

import pandas as pd
import pytest

from tests.commands import REFERENCE_INPUTS, netsurv, reference_input


@pytest.mark.parametrize("name", REFERENCE_INPUTS)
def test_reference_values_are_met(reference_data, name):
    rows = pd.read_csv(reference_data / "reference_curves.csv").fillna({"setting": ""})
    rows = rows[rows["data"] == name]
    rows = rows.assign(by=rows["group"].str.extract("(.*)=", expand=False).fillna(""))
    compared = []
    for (setting, by), wanted in rows.groupby(["setting", "by"]):
        flags = [word for part in setting.split("; ") if part for word in f"--{part}".split()]
        found = netsurv(
            "estimate",
            *reference_input(reference_data, name),
            *("--method", ",".join(wanted["method"].unique()), "--times", "1,3,5,10"),
            *(("--by", by) if by else ()),
            *flags,
        ).table
        keys = ["method", "group", "years"]
        compared.append(wanted.merge(found, on=keys, how="left", suffixes=("", "_found")))
    both = pd.concat(compared)
    met = (both["estimate"] - both["estimate_found"]).abs() <= both["tolerance"]
    met &= both["se"].isna() | ((both["se"] - both["se_found"]).abs() <= both["tolerance"])
    assert len(both) == len(rows) > 0
    assert met.all(), both[~met].to_string()
