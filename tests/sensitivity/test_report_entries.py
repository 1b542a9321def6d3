"""What the report takes from the Sensitivity page."""

import pytest

from netsurv_core.analyses.sensitivity.choices import SensitivityChoices
from netsurv_core.data.analysis import Split
from netsurv_core.report.contents import chosen_entries, make_entry
from netsurv_core.report.sensitivity import ENTRIES
from netsurv_core.saved.report_choices import ReportChoices
from netsurv_core.simulation.examples import example_frame
from tests.saved.builders import report_inputs

BY_KEY = {entry.key: entry for entry in ENTRIES}


def keys(cohort="melanoma", added=(), **chosen):
    report = ReportChoices(sections=("sensitivity",), added=added)
    inputs = report_inputs(cohort, None, report, SensitivityChoices(**chosen))
    return [entry.key for entry in chosen_entries(inputs, "sensitivity")]


def test_the_corrections_are_left_out_until_they_are_ticked_or_given_inputs():
    assert keys()[0] == "gap-parts" and "corrections" not in keys()
    assert "corrections" not in keys(certificates={"start": "weighted"})
    assert "corrections" in keys(added=["corrections"])
    assert "corrections" in keys(female_smoking={"patients": 80})


def test_without_a_cause_of_death_the_report_says_once_that_there_is_no_gap():
    frame = example_frame("melanoma").drop(columns=["cause", "reviewed_cause"])
    assert keys(frame) == ["gap-parts"]
    inputs = report_inputs(frame)
    assert "no gap to explain" in make_entry(inputs, BY_KEY["gap-parts"])
    (corrected,) = make_entry(inputs, BY_KEY["corrections"])
    assert set(corrected.table["setting"]) == {"relative"}


@pytest.mark.parametrize(("key", "setting"), [("gap-parts", "parts"), ("robustness", "sites")])
def test_a_column_that_singles_out_patients_is_not_listed(key, setting):
    choices = SensitivityChoices(**{setting: Split(column="id")})
    inputs = report_inputs(example_frame("melanoma").head(20), None, choices)
    assert "singles out patients" in make_entry(inputs, BY_KEY[key])
