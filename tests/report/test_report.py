import io
import re

import pandas as pd
import pytest

from netsurv_core import estimate
from netsurv_core.analyses.models.choices import ModelChoices
from netsurv_core.data.analysis import Analysis, Filter
from netsurv_core.exhibits.sentences import DAGGER_NOTE
from netsurv_core.report.contents import TOPICS
from netsurv_core.report.document import make_document
from netsurv_core.report.html_pages import report_html
from netsurv_core.report.workbook import workbook
from netsurv_core.saved.file import write_analysis
from netsurv_core.saved.report_choices import ReportChoices
from netsurv_core.simulation.examples import example_frame
from tests.builders import validated
from tests.commands import netsurv
from tests.saved.builders import EVERY_SECTION, report_inputs


def text_of(document):
    """What a reader sees: the HTML without its scripts, its styles and the figures' data."""
    return re.sub(r"<(script|style)\b.*?</\1>", "", report_html(document), flags=re.DOTALL)


def sheets_of(document):
    return pd.read_excel(io.BytesIO(workbook(document)), sheet_name=None, engine="calamine")


@pytest.fixture(scope="module")
def whole():
    made = report_inputs("colorectal", Analysis(by="stage", inflate=20), EVERY_SECTION)
    return made, make_document(made)


def test_every_section_is_made_and_marked_as_simulated(whole):
    _, document = whole
    assert [section.missing for section in document.sections] == [[]] * 7
    captions = re.findall(r"<b>(?:Figure|Table) [0-9]+\..*?</b>", text_of(document))
    assert len(captions) > 30
    assert all("(simulated data)" in caption for caption in captions)
    assert "Simulated data, on every sheet." in list(sheets_of(document)["About"]["Text"])


@pytest.mark.parametrize(
    ("example", "analysis", "said"),
    [
        ("lung", Analysis(), "the gap"),
        ("lung", Analysis(by="stage", inflate=20), "are taken together"),
    ],
)
def test_the_reader_is_not_sent_to_controls(example, analysis, said):
    text = text_of(make_document(report_inputs(example, analysis, EVERY_SECTION)))
    assert said in text
    assert not re.search(r"slider|\bCompare\b", text)


def test_the_dagger_is_explained_only_under_a_table_that_has_one(whole):
    tabled = [one for one in whole[1].exhibits if one.printed is not None]
    explained = [one for one in tabled if DAGGER_NOTE in one.caption]
    assert 0 < len(explained) < len(tabled)
    assert all("†" in one.printed.to_csv() for one in explained)


def test_a_cohort_without_deaths_gets_no_interval_and_the_reason():
    frame = example_frame("melanoma")
    frame["ward"] = (frame["status"] == "alive").map({True: "well", False: "other"})
    registry = ReportChoices(sections=["registry"])
    for ward, deathless in (("well", True), ("other", False)):
        analysis = Analysis(filters=[Filter(column="ward", values=[ward])])
        document = make_document(report_inputs(frame, analysis, registry))
        findings = document.exhibits[0]
        assert findings.sheet("Net survival")["pohar_perme_lower"].isna().all() == deathless
        assert (
            "has no interval, because there is no death" in " ".join(findings.notes)
        ) == deathless


def test_the_printed_figures_are_valid(whole):
    for exhibit in whole[1].exhibits:
        if exhibit.has_figure:
            assert validated(exhibit.figure).layout.height


def test_the_workbook_holds_the_estimates_as_numbers(whole):
    made, document = whole
    sheets = sheets_of(document)
    assert len(sheets) == 1 + sum(len(exhibit.sheets) for exhibit in document.exhibits)
    assert all(exhibit.sheets for exhibit in document.exhibits)
    expected = estimate(made.cohort, made.table, "pohar-perme", [1, 5, 10, 15, 20], made.analysis)
    found = sheets["Net survival"]["pohar_perme_estimate"]
    assert list(found) == pytest.approx(list(expected["estimate"]), rel=1e-12, nan_ok=True)


def cited(document):
    numbers = {int(one) for one in re.findall(r"\[([0-9]+)\]", " ".join(document.methods))}
    assert numbers == set(range(1, len(document.references) + 1))
    return [reference.split()[0] for reference in document.references]


def test_the_methods_follow_the_settings_and_cite_only_what_is_used(whole):
    assert cited(make_document(report_inputs(example_frame("lung")))) == ["Pohar"]
    assert cited(make_document(report_inputs("lung"))) == ["Pohar", "Schaffar", "Gamel"]
    assert len(cited(whole[1])) == 17
    analysis = Analysis(
        filters=[Filter(column="age_at_diagnosis", high=84)],
        cause="reviewed",
        unknown_rule="other",
        weights="life-table",
        reallocate=-10,
        inflate=30,
        period=(1987, 1991),
        standardise={"name": "icss2", "brenner": True},
        conditional=1,
    )
    document = make_document(report_inputs("breast", analysis))
    assert cited(document)[3:] == ["Brenner", "Corazziari", "Brenner"]
    for words in (
        "simulated patients (Age at diagnosis up to 84)",
        "reviewed cause of death",
        "count as deaths from other causes",
        "taken from the life table",
        "10% of cancer deaths are counted as other-cause deaths",
        "multiplied by 1.3.",
        "deaths in 1987-1991",
        "ICSS 2, by Brenner's weights [5] [6]",
        "conditional on surviving 1 year",
    ):
        assert words in " ".join(document.methods)


def test_the_flow_accounts_for_every_row():
    frame = example_frame("lung").astype(object)
    frame.loc[:2, "diagnosis_date"] = None
    made = report_inputs(frame, Analysis(filters=[Filter(column="stage", values=["IV"])]))
    kept = int((frame["stage"][3:] == "IV").sum())
    document = make_document(made)
    assert sheets_of(document)["Cohort flow"].iloc[:, :3].to_numpy().tolist() == [
        ["Rows read", 0, 500],
        ["Missing date of diagnosis", 3, 497],
        ["Outside the filters", 497 - kept, kept],
        ["Patients analysed", 0, kept],
    ]
    assert "imulated" not in text_of(document)


def awkward_cohorts():
    frame = example_frame("melanoma")
    dead = frame["cause"].notna()
    hazard = pd.DataFrame({"years": range(1, 41), "dead": [0, 1] * 20, "rate": 0.01})
    mapping = {"time": "years", "status": "dead", "expected_hazard": "rate"}
    return {
        "no cause": (frame.drop(columns=["cause", "reviewed_cause"]), None, {}),
        "one patient": (
            frame[frame["cause"].str.startswith("C43", na=False)].head(1),
            None,
            {"cancer": "C43"},
        ),
        "six patients": (frame.head(6), Analysis(by="stage"), {"cancer": "C43"}),
        "no deaths": (frame[~dead], None, {"cancer": "C43"}),
        "no deaths in the filter": (frame, Analysis(filters=[_ALIVE]), {"cancer": "C43"}),
        "nobody in the window": (frame, Analysis(period=(1950, 1951)), {"cancer": "C43"}),
        "past the horizon": (frame, Analysis(conditional=25, horizon=5), {"cancer": "C43"}),
        "no demographics": (hazard, None, {"columns": mapping, "time_unit": "years"}),
    }


_ALIVE = Filter(column="cause", values=["(missing)"])


@pytest.mark.parametrize("case", awkward_cohorts())
def test_an_awkward_cohort_still_has_a_report(case):
    frame, analysis, options = awkward_cohorts()[case]
    document = make_document(report_inputs(frame, analysis, EVERY_SECTION, **options))
    text = text_of(document)
    assert "Cohort flow" in sheets_of(document)
    assert "Computations were made" in text
    assert not re.search(r"\bnan\b", re.sub(r"<script.*", "", text, flags=re.DOTALL), re.I)


def test_users_text_stays_text():
    markup = "</script><img src=x onerror=alert(1)>{{7*7}}"
    frame = example_frame("lung").assign(**{markup: [markup, "=1+1"] * 250})
    choices = ReportChoices(title=markup, sections=())
    html = report_html(
        make_document(report_inputs(frame, Analysis(by=markup), choices, name=markup))
    )
    assert "<img src=x" not in html
    assert "<h1>&lt;/script&gt;&lt;img src=x onerror=alert(1)&gt;{{7*7}}</h1>" in html
    assert html.count("</script>") == len(re.findall(r"(?m)^\s*<script", html))


def test_the_command_writes_the_same_report_and_says_if_the_data_differ(tmp_path):
    frame, cohort, output = example_frame("lung"), tmp_path / "mine.csv", tmp_path / "out.html"
    made = report_inputs(frame, Analysis(inflate=10), cancer="C33-C34")
    (tmp_path / "a.json").write_bytes(write_analysis(made.saved))
    command = ("report", tmp_path / "a.json", "--output", output)
    assert "('mine.csv') with --cohort" in netsurv(*command).err
    frame.drop(columns="sex").to_csv(cohort, index=False)
    assert "cannot be read as the analysis's cohort" in netsurv(*command, "--cohort", cohort).err
    assert not output.exists()

    frame.to_csv(cohort, index=False)
    assert netsurv(*command, "--cohort", cohort).code == 0
    assert output.read_bytes() == report_html(make_document(made)).encode()

    frame[1:].to_csv(cohort, index=False)
    assert "The data differ" in netsurv(*command, "--cohort", cohort).err
    assert "this file gives 499" in output.read_text("utf-8")


def test_the_command_needs_no_file_for_an_example_and_overwrites_no_input(tmp_path):
    saved, output = tmp_path / "a.html", tmp_path / "out.html"
    saved.write_bytes(write_analysis(report_inputs("lung").saved))
    assert netsurv("report", saved, "--output", output).code == 0
    assert "Lung cancer (simulated)" in output.read_text("utf-8")
    assert "takes no cohort" in netsurv("report", saved, "--output", output, "--cohort", saved).err
    assert "one of the input files" in netsurv("report", saved, "--output", saved).err
    assert ".html or .xlsx" in netsurv("report", saved, "--output", tmp_path / "a.pdf").err


@pytest.mark.slow
def test_the_report_can_hold_every_exhibit_each_with_its_assumptions():
    keys = [entry.key for topic in TOPICS.values() for entry in topic.entries]
    assert len(keys) == len(set(keys))
    quick = ModelChoices(resampling={"samples": 10})
    made = report_inputs(
        "colorectal", Analysis(by="stage", inflate=16), ReportChoices(added=keys), quick
    )
    document = make_document(made)
    assert len(document.exhibits) > 45
    for exhibit in document.exhibits:
        inflated = exhibit.assumptions.analysis.inflate == 16
        assert exhibit.sentence.startswith("Suppose that") == inflated, exhibit.name
        assert ("rates × 1.16" in exhibit.assumptions.line) == inflated, exhibit.name
        for sheet in exhibit.sheets:
            assert exhibit.sheet(sheet).columns[-1].endswith("warnings"), sheet
        if exhibit.has_figure:
            validated(exhibit.figure)
    names = {exhibit.name for exhibit in document.exhibits}
    assert {"selection-relative", "inclusion", "back-test"} <= names


def test_the_report_opens_with_the_findings_and_leaves_out_illustrative_corrections(whole):
    headings = re.findall("<h2>(.*?)</h2>", text_of(whole[1]))
    assert headings[:4] == ["Findings", "Warnings", "Patients", "Methods"]
    assert not [one.name for one in whole[1].exhibits if "correction" in one.name]
    asked = make_document(
        report_inputs("lung", None, ReportChoices(sections=(), added=["corrections"]))
    )
    assert [one.name for one in asked.exhibits if "correction" in one.name]
