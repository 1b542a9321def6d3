"""Each script is run, and must give the report's numbers."""

import ast
from dataclasses import replace

import pandas as pd
import pytest

import netsurv_core
from netsurv_core.analyses.models.choices import ModelChoices
from netsurv_core.analyses.models.specification import ModelSpec
from netsurv_core.analyses.teaching.cohorts import draw
from netsurv_core.base.exports import to_csv
from netsurv_core.data.analysis import Analysis, Filter
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.reading.files import Source
from netsurv_core.reading.life_tables import export_life_table
from netsurv_core.report.contents import chosen_entries
from netsurv_core.report.inputs import ReportInputs
from netsurv_core.saved.saving import open_analysis
from netsurv_core.saved.script import LABORATORY_FILE, TABLE_FILE, python_script
from netsurv_core.simulation.examples import example_frame
from tests.saved.builders import EVERY_SECTION, VERSION_1, report_inputs


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sheet_of(made, topic, sheet):
    """A sheet of the report's workbook, without the columns of assumptions."""
    for entry in chosen_entries(made, topic):
        found = entry.make(made)
        for exhibit in [found] if isinstance(found, Exhibit) else found:
            if sheet in exhibit.sheets:
                numbers = exhibit.sheet(sheet)
                return numbers.iloc[:, : numbers.columns.get_loc("cohort")]
    raise KeyError(sheet)


def assert_repeats(made):
    script, names = python_script(made.saved, made.cohort), {}
    nodes = list(ast.walk(ast.parse(script)))
    imports = [ast.unparse(one) for one in nodes if isinstance(one, ast.Import | ast.ImportFrom)]
    assert imports == ["import netsurv_core as netsurv"]
    attributes = [one for one in nodes if isinstance(one, ast.Attribute)]
    used = {one.attr for one in attributes if ast.unparse(one.value) == "netsurv"}
    assert used <= set(netsurv_core.__all__)
    exec(script, names)
    assert names["analysis"] == made.saved.analysis
    reported = sheet_of(made, "survival", "Net survival")
    for method, rows in names["estimates"].groupby("method"):
        for column in ("estimate", "lower"):
            expected = reported[f"{method.replace('-', '_')}_{column}"]
            assert expected.notna().any()
            assert list(rows[column]) == pytest.approx(list(expected), rel=1e-9, nan_ok=True)
    return names


def test_an_example():
    analysis = Analysis(by="stage", inflate=30, standardise={"name": "icss2", "brenner": True})
    assert "tipping_points" in assert_repeats(report_inputs("melanoma", analysis))


def test_the_concordance_and_the_model_when_the_report_has_them():
    analysis = Analysis(by="stage", inflate=10, reallocate=5, conditional=0.5)
    spec = ModelSpec(
        references=[("stage", "II")], interactions=[("stage", "age_at_diagnosis")], knots=()
    )
    made = report_inputs("breast", analysis, EVERY_SECTION, ModelChoices(model=spec))
    names = assert_repeats(made)
    agreement = sheet_of(made, "concordance", "Agreement")
    pd.testing.assert_frame_equal(names["agreement"], agreement.drop(columns="reliable"))
    reported = sheet_of(made, "models", "Model coefficients")
    assert list(names["models"]) == ["relative", "cause-specific"]
    repeated = pd.concat(names["models"], names=["setting"]).reset_index(level=0)
    pd.testing.assert_frame_equal(repeated, reported, rtol=1e-9)
    assert not {"agreement", "models"} & set(assert_repeats(report_inputs("breast")))


def test_the_contrast_and_the_imputed_survival(tmp_path):
    frame = example_frame("colorectal")
    frame["stage"] = frame["stage"].mask(frame["id"] % 6 == 0)
    frame.to_csv(tmp_path / "mine.csv", index=False)
    spec = ModelSpec(terms=["age_at_diagnosis", "stage"], impute=["stage"], imputations=5)
    choices = ModelChoices(model=spec, exposure="stage", exposure_reference="II")
    made = report_inputs(frame, None, EVERY_SECTION, choices)
    names = assert_repeats(made)
    repeated = names["contrasts"]["relative"]
    reported = sheet_of(made, "models", "Contrasts").query("setting == 'relative'")
    both = repeated.merge(reported, on=["level", "years"])
    assert len(both) == 4
    assert list(both["difference_x"]) == pytest.approx(list(both["difference_y"]), rel=1e-9)
    assert names["imputed"]["group"].nunique() == 4


def test_a_model_that_fails_gives_its_reason(capsys):
    impossible = ModelChoices(model=ModelSpec(knots=[90]))
    assert assert_repeats(report_inputs("lung", None, EVERY_SECTION, impossible))["models"] == {}
    assert "The relative model has no result." in capsys.readouterr().out


def test_an_upload_whose_text_looks_like_code(tmp_path):
    column, value = "a'\"b\\ #{0}", '\'); raise SystemExit #\u2028"""'
    frame = example_frame("lung").assign(**{column: [value, "other"] * 250})
    name = "it's; raise SystemExit #.csv"
    frame.to_csv(tmp_path / name, index=False)
    analysis = Analysis(filters=[Filter(column=column, values=[value])], by=column)
    assert "tipping_points" not in assert_repeats(report_inputs(frame, analysis, name=name))


def test_an_embedded_table_with_every_setting(tmp_path):
    opened = open_analysis(Source.from_path(VERSION_1 / "file.json"))
    source = Source.from_path(VERSION_1 / "simulated-patients.csv")
    (tmp_path / source.name).write_bytes(source.data)
    (tmp_path / TABLE_FILE).write_bytes(export_life_table(opened.table).encode())
    reading = opened.read(source)
    assert_repeats(ReportInputs(opened.saved, reading.cohort, opened.table, reading))


def test_a_bundled_table_with_a_matched_stratum(tmp_path):
    frame = example_frame("lung").assign(origin=["white", "black"] * 250)
    frame.to_csv(tmp_path / "mine.csv", index=False)
    made = report_inputs(frame, table="us-race")
    saved = made.saved.but(
        life_table=made.saved.life_table.but(matched_columns=[("race", "origin")])
    )
    table = replace(made.table, matched_columns={"race": "origin"})
    assert_repeats(replace(made, saved=saved, table=table))


def test_a_laboratory_cohort(tmp_path):
    opened = open_analysis(Source.from_path(VERSION_1 / "laboratory.json"))
    recipe = opened.saved.cohort.laboratory
    (tmp_path / LABORATORY_FILE).write_text(
        to_csv(draw(recipe.design, recipe.seed).to_frame(), None)
    )
    assert_repeats(ReportInputs(opened.saved, opened.simulated, opened.table, None))
