"""Ids are planted, and looked for in everything that is handed on."""

import io
import re
from dataclasses import replace

import pandas as pd
import pytest

from netsurv_core.analyses.causes.choices import CauseChoices
from netsurv_core.analyses.models.choices import ModelChoices
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.analyses.registry.choices import RegistryChoices
from netsurv_core.analyses.sensitivity.choices import GenevaChoices, SensitivityChoices
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis, Filter, Split
from netsurv_core.report.document import make_document
from netsurv_core.report.html_pages import report_html
from netsurv_core.report.workbook import workbook
from netsurv_core.saved.file import write_analysis
from netsurv_core.saved.script import python_script
from netsurv_core.simulation.examples import example_frame
from tests.builders import make_table
from tests.saved.builders import EVERY_SECTION, report_inputs

PLANTED = "QZXJW"


def patients():
    frame = example_frame("melanoma").head(120).astype(object)
    frame["id"] = [f"{PLANTED}{number}" for number in range(120)]
    frame["surname"] = [f"O'{PLANTED}-{number}" for number in range(120)]
    frame["record"] = range(7_654_000, 7_654_120)
    frame.loc[77, "id"] = frame.loc[76, "id"]
    frame.loc[60:, "sex"] = "male"
    frame.loc[5, "sex"] = f"{PLANTED}5"
    frame.loc[frame.index[frame["cause"].isna()][-1], "cause"] = f"see {PLANTED}"
    return frame.to_csv(index=False).encode() + f"Exported for {PLANTED}9\n".encode()


def handed_on(made):
    document = make_document(made)
    sheets = pd.read_excel(io.BytesIO(workbook(document)), sheet_name=None, engine="calamine")
    return "\n".join(
        [
            report_html(document).partition("<script>")[0],  # the rest is plotly.js
            *(sheet.to_csv(float_format="%.3f") for sheet in sheets.values()),
            write_analysis(made.saved).decode(),
            python_script(made.saved, made.cohort),
        ]
    )


def assert_nobody_named(text):
    assert PLANTED not in text
    assert not re.search(r"\b7654[01][0-9][0-9]\b|\b(row|line)s? [0-9]", text)


def test_the_readers_notes_lose_their_ids_rows_and_stray_cells():
    made = report_inputs(patients(), cancer="C43")
    assert sum(PLANTED in note for note in made.cohort.notes) >= 4
    text = handed_on(made)
    assert_nobody_named(text)
    assert "Duplicate ids in 'id' are shared by 2 patients." in text
    assert "the cancer is 'C43'" in text


def test_a_table_built_from_people_loses_them_too():
    people = report_inputs(patients(), cancer="C43").cohort
    text = handed_on(report_inputs("lung", table=replace(make_table(), notes=people.notes)))
    assert_nobody_named(text)
    assert "120 rows read" in text


@pytest.mark.parametrize("column", ["id", "surname", "record"])
def test_no_split_lists_patients(column):
    splits = (Split(column=column),)
    made = report_inputs(
        patients(),
        Analysis(by=splits, horizon=5),
        EVERY_SECTION,
        SensitivityChoices(subgroups=splits, geneva=GenevaChoices(column=column)),
        CauseChoices(factors=splits, subgroups=splits),
        RegistryChoices(table_by=splits, strata=splits, group=f"{column}={PLANTED}3"),
        ModelChoices(model=ModelSpec(cluster=column), profile=[("surname", f"{PLANTED}3")]),
        cancer="C43",
    )
    text = handed_on(made)
    assert_nobody_named(text)
    assert f"The split by '{column}' is left out" in text


def test_a_life_table_that_does_not_match_quotes_no_cell():
    table = make_table()
    table = replace(table, strata={**table.strata, "region": ("x",)}, hazard=table.hazard[:, None])
    frame = example_frame("melanoma").assign(region=[f"{PLANTED}1", *["x"] * 299])
    text = handed_on(report_inputs(frame, None, EVERY_SECTION, table=table, cancer="C43"))
    assert_nobody_named(text)
    assert "does not match" in text


@pytest.mark.parametrize(
    "setting",
    [
        Analysis(filters=[Filter(column="id", values=[f"{PLANTED}1"])]),
        Analysis(filters=[Filter(column="SURNAME", values=[f"O'{PLANTED}-1"])]),
        Analysis(filters=[Filter(column="birth_date", values=["1930-01-01"])]),
        Analysis(filters=[Filter(column="record", low=7_654_001, high=7_654_001)]),
        SensitivityChoices(geneva=GenevaChoices(column="id", ratios=[(f"{PLANTED}1", [2])])),
        ModelChoices(model=ModelSpec(terms=["surname"], references=[("surname", PLANTED)])),
    ],
)
def test_a_setting_that_names_patients_is_refused(setting):
    arguments = [setting] if isinstance(setting, Analysis) else [None, setting]
    with pytest.raises(NetsurvError, match="single out patients") as refusal:
        report_inputs(patients(), *arguments)
    assert PLANTED not in str(refusal.value)


def test_ordinary_filters_and_splits_are_kept():
    filters = [Filter(column="stage", values=["I", "II"]), Filter(column="size_mm", high=40)]
    analysis = Analysis(filters=filters, by=[Split(column="size_mm", cuts=[2])])
    assert report_inputs(patients(), analysis).analysis == analysis
