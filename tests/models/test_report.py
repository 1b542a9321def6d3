import pytest

from netsurv_core import Analysis
from netsurv_core.analyses.models.choices import ModelChoices
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.analyses.models.stability import Resampling
from netsurv_core.reading.files import Source
from netsurv_core.report.contents import chosen_entries, make_entry
from netsurv_core.report.models import ENTRIES
from netsurv_core.saved.file import read_analysis, write_analysis
from netsurv_core.saved.report_choices import ReportChoices
from netsurv_core.simulation.examples import example_frame
from tests.builders import validated
from tests.saved.builders import report_inputs

MODELS = ReportChoices(sections=["models"])
SPEC = ModelSpec(
    terms=["grade"], impute=["grade"], imputations=2, cluster="region", baseline="natural"
)
CHOICES = ModelChoices(
    model=SPEC, exposure="node_positive", years=3, resampling=Resampling(samples=2)
)


def test_the_report_follows_what_was_chosen_on_the_page():
    def usual(*choices):
        return {
            one.key
            for one in chosen_entries(report_inputs("breast", None, MODELS, *choices), "models")
        }

    assert usual() == {"model-missing", "model-fit", "model-ratios", "model-baseline"}
    assert usual(CHOICES) - usual() == {
        "model-contrast",
        "model-imputed-survival",
        "model-clusters",
    }


@pytest.mark.slow
def test_every_exhibit_can_be_reported_from_a_saved_analysis_with_its_assumptions():
    inputs = report_inputs("breast", Analysis(inflate=10, by="stage"), MODELS, CHOICES)
    written = write_analysis(inputs.saved)
    assert read_analysis(Source("saved.json", written)).pages.models == CHOICES
    exhibits = {one.name: one for entry in ENTRIES for one in make_entry(inputs, entry)}
    assert exhibits["contrast"].sentence.startswith(
        "Suppose that background mortality is 10% above"
    )
    assert "At 3 years, adjusted for grade" in exhibits["contrast"].sentence
    for name, exhibit in exhibits.items():
        assert set(exhibit.table["inflate"]) == {
            "" if name == "selection-cause-specific" else 10
        }, name
        assert not exhibit.has_figure or validated(exhibit.figure).data
    sheets = {sheet for exhibit in exhibits.values() for sheet in exhibit.sheets}
    assert {"Model coefficients", "Baseline hazard", "Hazard ratios", "Clusters"} <= sheets


def test_an_exposure_that_singles_out_patients_is_not_reported():
    frame = example_frame("breast")[:18].assign(surname=[f"Secret{n}" for n in range(18)])
    choices = ModelChoices(model=ModelSpec(), exposure="surname")
    inputs = report_inputs(frame, None, MODELS, choices, cancer=["C50"])
    (entry,) = (one for one in ENTRIES if one.key == "model-contrast")
    assert "single out patients" in make_entry(inputs, entry)
