"""One run over all of a registry's sites."""

import hashlib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from netsurv_core import Analysis, Filter, Split, Standard, estimate, read_life_table
from netsurv_core.analyses.registry.all_sites.comparisons import over_all_sites, trend_line
from netsurv_core.analyses.registry.all_sites.patients import periods_of
from netsurv_core.analyses.registry.all_sites.run import run_registry
from netsurv_core.analyses.registry.choices import RegistryChoices, RunChoices
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import new_year
from netsurv_core.data.site_groups import site_of_code, usual_standard
from netsurv_core.estimators.standardise import STANDARDS
from netsurv_core.exhibits.registry.all_sites.contents import run_exhibits
from netsurv_core.reading.cohorts import CohortOptions, interpret_cohort
from netsurv_core.reading.files import sheet_from_frame
from netsurv_core.report.all_sites import registry_document
from netsurv_core.report.document import make_document
from netsurv_core.report.registry import ENTRIES
from netsurv_core.saved.file import write_analysis
from netsurv_core.saved.report_choices import ReportChoices
from netsurv_core.simulation.registry import (
    WORSE_AREA,
    simulate_registry,
    simulated_registry,
)
from netsurv_core.simulation.simulate import as_file
from tests.builders import make_cohort, validated
from tests.commands import netsurv
from tests.saved.builders import report_inputs

TABLE = read_life_table("finland")
SMALL = simulate_registry(4000, seed=2).cohort
ADULTS = Filter(column="age_at_diagnosis", low=15, high=99)


def run_of(cohort, reading=None, analysis=None, **choices):
    return run_registry(cohort, TABLE, reading, analysis or Analysis(), RunChoices(**choices))


def exhibits_of(run):
    return {one.name: one for part in run_exhibits(run).values() for one in part}


def of_sites(cohort, *codes):
    return cohort.take(cohort.columns["site"].isin(codes).to_numpy())


def test_the_example_never_changes():
    written = as_file(simulated_registry()).to_csv(index=False, lineterminator="\n")
    assert hashlib.sha256(written.encode()).hexdigest()[:16] == "e3e4fea75310888f"


@pytest.mark.parametrize(
    ("code", "site", "standard"),
    [
        ("c18.7", "Colon and rectum", "icss1"),
        ("C20", "Colon and rectum", "icss1"),
        ("C119", "Nasopharynx", "icss2"),
        ("C10.9", "Lip, mouth and pharynx", "icss1"),
        ("C41", "Bone", "icss2"),
        ("C43.5", "Melanoma of the skin", "icss2"),
        ("C44", "Other skin", "icss1"),
        ("C49", "Soft tissue", "icss2"),
        ("C53", "Cervix", "icss2"),
        ("C61", "Prostate", "prostate"),
        ("C62.1", "Testis", "icss3"),
        ("C17", "Small intestine", "icss1"),
        ("C71", "Brain and nervous system", "icss2"),
        ("C73", "Thyroid", "icss2"),
        ("C81.1", "Hodgkin lymphoma", "icss3"),
        ("C83", "Non-Hodgkin lymphoma", "icss1"),
        ("C910", "Acute lymphoblastic leukaemia", "icss3"),
        ("C91.1", "Leukaemia, other or unspecified", "icss1"),
        ("C91", "Leukaemia, other or unspecified", "icss1"),
    ],
)
def test_a_code_gives_its_site_and_standard(code, site, standard):
    assert (site_of_code(code), usual_standard(site), usual_standard(code)) == (
        site,
        standard,
        standard,
    )


def test_every_malignant_code_has_a_site_and_no_other_does():
    unused = {27, 28, 29, 35, 36, 42, 59, 87, 89, 98, 99}
    assert {n for n in range(100) if site_of_code(f"C{n:02}") is None} == unused
    assert [site_of_code(text) for text in ("D05.1", "174", "breast")] == [None] * 3


def test_names_that_only_resemble_another_site_keep_the_first_standard():
    names = [
        "Non-melanoma skin",
        "NonHodgkin",
        "non hodgkin's",
        "Bone marrow",
        "Parathyroid",
        "Intestines",
    ]
    assert {usual_standard(name) for name in names} == {"icss1"}


@pytest.mark.parametrize(
    ("first", "last", "periods"),
    [
        (1990, 2004, ["1990-1994", "1995-1999", "2000-2004"]),
        (1998, 2011, ["1998-2004", "2005-2011"]),
        (1997, 2012, ["1997-1999", "2000-2004", "2005-2009", "2010-2012"]),
        (1994, 2000, ["1994-1996", "1997-2000"]),
        (2018, 2022, ["2018-2022"]),
        (2020, 2020, ["2020"]),
    ],
)
def test_periods_are_round_and_have_no_stub(first, last, periods):
    assert list(periods_of(np.arange(first, last + 1)).categories) == periods


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "standard"), [("C34.1", "icss1"), ("C61", "prostate"), ("C43.5", "icss2")]
)
def test_each_row_is_the_matching_estimate(code, standard):
    cohort = replace(SMALL, columns=SMALL.columns.assign(area=np.arange(len(SMALL)) % 7 // 3))
    rows = run_of(cohort).every_row()
    rows = rows[rows["site"] == site_of_code(code)]
    analysis = Analysis(
        filters=[ADULTS, Filter(column="site", values=[code])],
        standardise=Standard(name=standard, merge_sparse=True),
    )
    keys = ["sex", "period", "area"]
    for crossed, own in rows.groupby([rows[key] != "all" for key in keys]):
        by = [key for key, used in zip(keys, crossed, strict=True) if used]
        expected = estimate(cohort, TABLE, analysis=analysis.but(by=by))
        labels = [
            "; ".join(f"{key}={row[key]}" for key in by) or "all" for _, row in own.iterrows()
        ]
        assert sorted(labels) == sorted(expected["group"])
        expected = expected.set_index(["group", "years"]).loc[
            list(zip(labels, own["years"], strict=True))
        ]
        for column in ("estimate", "se", "lower", "upper", "reliable"):
            np.testing.assert_allclose(own[column].astype(float), expected[column], atol=1e-8)
    assert set(rows["standard"]) == {standard} and rows["estimate"].notna().mean() > 0.7
    adults = of_sites(cohort, code)
    adults = adults.take((adults.age >= 15) & (adults.age < 100))
    assert list(rows.iloc[0][["patients", "deaths"]]) == [len(adults), adults.dead.sum()]


@pytest.mark.parametrize(
    ("last_year", "window", "hybrid"), [(2009, (2007, 2011), True), (2011, (2007, 2011), False)]
)
def test_the_latest_estimate_is_by_period_or_hybrid_analysis(last_year, window, hybrid):
    cohort = of_sites(SMALL, "C18.7")
    diagnosis = cohort.diagnosis + 730 * (last_year > 2009)
    days = np.clip(cohort.closing_date - diagnosis, 1, cohort.days).astype(int)
    cohort = replace(
        cohort, diagnosis=diagnosis, days=days, dead=cohort.dead & (days == cohort.days)
    )
    run = run_of(cohort, area="")
    standard = Standard(name="icss1", merge_sparse=True)
    analysis = Analysis(filters=[ADULTS], standardise=standard, period=window, hybrid=hybrid)
    expected = estimate(cohort, TABLE, analysis=analysis)["estimate"]
    assert (run.window, run.hybrid) == (window, hybrid)
    assert list(run.latest["estimate"][:3]) == pytest.approx(list(expected))


def test_a_trend_is_the_line_through_its_reliable_points():
    first, last = np.array([[2000, 2003, 2005, 2006], [2002, 2004, 2005, 2006]])
    points = pd.DataFrame(
        {"first_year": first, "last_year": last, "middle_year": (first + last) / 2}
        | {"estimate": [0.5, 0.53, 0.54, 0.9], "se": [0.01, 0.02, 0.03, 0.2]}
    ).assign(reliable=[True, True, True, False])
    used = points[:3]

    def slope(estimates):
        return np.polyfit(used["middle_year"], estimates, 1, w=np.sqrt([3, 2, 1]))[0]

    draws = np.random.default_rng(0).normal(used["estimate"], used["se"], (20_000, 3))
    line = trend_line(points)
    assert line["change_a_year"] == pytest.approx(slope(used["estimate"]))
    assert line["se"] == pytest.approx(slope(draws.T).std(), rel=0.02)


@pytest.fixture(scope="module")
def null_runs():
    """Registries whose areas do not differ, each with its truth."""
    registries = [simulate_registry(100_000, seed, area_ratio=1) for seed in range(10, 14)]
    return [(one, run_of(one.cohort, times=[5])) for one in registries]


@pytest.mark.slow
def test_the_funnel_flags_about_one_in_twenty_areas_that_do_not_differ(null_runs):
    areas = pd.concat(run.funnel for _, run in null_runs)
    assert len(areas) > 1200
    assert 0.035 < areas["outside_95"].mean() < 0.065
    assert 0.012 < (areas["z"] > 1.96).mean() < 0.04 and 0.012 < (areas["z"] < -1.96).mean() < 0.04
    assert areas["outside_998"].mean() < 0.007
    together = pd.concat(over_all_sites(run.funnel) for _, run in null_runs)
    assert len(together) == 120 and 0.8 < together["z"].std() < 1.15


@pytest.mark.slow
def test_the_trends_intervals_cover_the_simulated_change(null_runs):
    covered = []
    for registry, run in null_runs:
        cohort, truth = registry.cohort, registry.true_net_survival(5)
        for row in run.trends.dropna().itertuples():
            own = run.selection.kept & (run.selection.site == row.site)
            own &= (cohort.diagnosis_year >= row.first_year) & (
                cohort.diagnosis_year <= row.last_year
            )
            cuts, weights = STANDARDS[run.selection.standards[row.site]]
            age_group = np.searchsorted(cuts, cohort.age[own], side="right")
            weight = (np.array(weights) / np.bincount(age_group, minlength=5).clip(1))[age_group]
            slope = np.polyfit(cohort.diagnosis_year[own], truth[own], 1, w=np.sqrt(weight))[0]
            covered.append(row.lower <= slope <= row.upper)
    assert len(covered) > 65 and np.mean(covered) > 0.88


@pytest.mark.slow
def test_the_example_has_twenty_sites_and_its_worse_area_is_found():
    run = run_of(simulated_registry())
    assert len(run.sites) == 20 and len(run.sites[0].area.categories) == 30
    shown = exhibits_of(run)
    assert shown["all-sites"].sentence.endswith(f"Survival is clearly lower in {WORSE_AREA}.")
    assert shown["all-sites-funnel"].printed["Area"][0] == WORSE_AREA
    for exhibit in shown.values():
        if exhibit.has_figure:
            validated(exhibit.figure)


def untidy_file():
    frame = as_file(of_sites(SMALL, "C34.1", "C61")).astype(object)
    frame = frame[
        (pd.to_datetime(frame["diagnosis_date"]) - pd.to_datetime(frame["birth_date"])).dt.days
        < 36_000
    ]
    frame = frame.sort_values("site", ignore_index=True)
    frame.loc[:2, "exit_date"], frame.loc[:2, "status"] = "1900-01-01", "dead"
    frame.loc[3:4, "site"], frame.loc[5, "site"], frame.loc[6, "site"] = "D05.1", None, "C11"
    frame.loc[7, "birth_date"] = "1989-06-01"
    frame.loc[7, ["diagnosis_date", "exit_date"]] = ["1999-01-01", "2000-01-01"]
    frame.loc[8, ["diagnosis_date", "exit_date"]] = ["2009-12-01", "2010-12-01"]
    frame.loc[8, ["birth_date", "status", "cause"]] = ["1950-01-01", "alive", None]
    return frame


@pytest.mark.parametrize("exclude_dco", [False, True])
def test_every_row_of_the_file_is_accounted_for(exclude_dco):
    frame = untidy_file()
    frame.loc[:8, "death_certificate_only"] = "no"
    reading = interpret_cohort(
        sheet_from_frame(frame, "file"), CohortOptions(exclude_dco=exclude_dco)
    )
    run = run_of(reading.cohort, reading, area="")
    quality, shown = run.quality, exhibits_of(run)
    assert quality["rows_read"].sum() == len(frame)
    assert quality["rows_read"]["No recognised site"] == 3
    assert quality["excluded: Age at diagnosis outside 15-99"]["Lung"] == 1
    assert "3 rows are left out" in shown["all-sites-quality"].warnings[0]
    assert "D05.1 (2) and blank (1)" in shown["all-sites-quality"].warnings[0]

    lung = frame[8:].query("site == 'C34.1'")
    marked = lung["death_certificate_only"] == "yes"
    analysed = lung[~marked] if exclude_dco else lung
    lost = analysed.query("status == 'alive' and exit_date < '2010-12-31'")
    row = quality.loc["Lung"]
    assert row["rows_read"] - row["patients"] == 4 + marked.sum() * exclude_dco
    assert marked.any() and row["certificate_only_share"] == pytest.approx(marked.mean())
    assert row["lost"] == len(lost) > 0
    unknown = analysed.query("status == 'dead'")["cause"] == "unknown"
    assert row["unknown_cause_share"] == pytest.approx(unknown.mean())
    warned = any(
        "death certificate are included" in one for one in shown["all-sites-quality"].warnings
    )
    assert warned != exclude_dco

    # The site of one patient gives its reason, and the others go on.
    assert (
        shown["all-sites"]
        .remarks[0]
        .startswith("Nasopharynx. There is no age-standardised estimate")
    )
    assert run.main_rows.query("site == 'Lung'")["reliable"].iloc[0]


def test_one_late_date_does_not_make_the_other_survivors_lost():
    days = [400] * 3 + [3650] * 96 + [6000]
    run = run_of(make_cohort(days, False, age=np.linspace(40, 80, 100)))
    assert run.quality["lost"]["all"] == 3 and run.window[1] == 2009


def test_own_names_keep_their_spelling_and_a_standard_can_be_overruled():
    cohort = of_sites(SMALL, "C34.1", "C61", "C43.5")
    names = (
        cohort.columns["site"]
        .astype(str)
        .map({"C34.1": "<b>lung", "C61": "PROSTATA", "C43.5": "Skin"})
    )
    cohort = replace(cohort, columns=pd.DataFrame({"site": names, "area": "all"}))
    run = run_of(cohort, standards=[("skin", "icss2")])
    assert {one.name: one.standard for one in run.sites} == {
        "<b>lung": "icss1",
        "PROSTATA": "prostate",
        "Skin": "icss2",
    }
    assert set(run.main_rows["area"]) == {"all", "all (area)"}
    assert "&lt;b&gt;lung" in exhibits_of(run)["all-sites"].figure.layout.yaxis.ticktext
    assert "ICSS prostate for PROSTATA" in registry_document(run).methods[0]
    with pytest.raises(NetsurvError, match="no such site"):
        run_of(cohort, standards=[("Liver", "icss2")])


def test_sites_that_are_only_numbers_are_warned_of():
    cohort = replace(SMALL, columns=pd.DataFrame({"site": np.where(SMALL.sex == "male", 185, 174)}))
    [warning] = exhibits_of(run_of(cohort, standards=[("185", "prostate")]))[
        "all-sites-patients"
    ].warnings
    assert warning.startswith("The sites 174 are neither ICD-10 codes nor names")


def test_the_ages_filters_and_periods_are_the_users_and_the_sliders_do_not_apply():
    cohort = of_sites(SMALL, "C18.7")
    women = Analysis(filters=[Filter(column="sex", values=["female"])], inflate=50, conditional=1)
    run = run_of(
        cohort, None, women, site="", area="", ages=(60, 79), period_starts=[2003], times=[2]
    )
    filters = [*women.filters, ADULTS.but(low=60, high=79)]
    by = Split(column="year_of_diagnosis", cuts=[2003])
    analysis = Analysis(
        filters=filters, by=by, standardise=Standard(name="icss1", merge_sparse=True)
    )
    rows = run.main_rows.query("sex == 'all' and period != 'all'")
    assert list(rows["period"]) == ["1990-2002", "2003-2009"]
    assert list(rows["estimate"]) == pytest.approx(
        list(estimate(cohort, TABLE, times=[2], analysis=analysis)["estimate"])
    )
    assert "Filters: Sex is female." in exhibits_of(run)["all-sites"].notes[0]


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"site": "nothing"}, "no column 'nothing'"),
        ({"site": "area", "area": "area"}, "different columns"),
        ({"site": "id"}, "at most 200 sites"),
        ({"site": "", "area": "id"}, "at most 500 areas"),
        ({"ages": (0, 9)}, "No patient is left"),
        ({"ages": (99, 15)}, "Ages run from"),
        ({"period_starts": [1970]}, "No period can start in 1970"),
    ],
)
def test_bad_choices_get_a_clear_error(choices, message):
    cohort = make_cohort(
        [900] * 600, True, diagnosis=new_year(2000), id=np.arange(600), area="North"
    )
    with pytest.raises(NetsurvError, match=message):
        run_of(cohort, **choices)


@pytest.mark.slow
def test_the_command_prints_the_rows_and_writes_the_report(tmp_path):
    frame = untidy_file()
    frame["cause"] = frame["cause"].map({"cancer": "C34.9", "other": "I21.0"})
    frame.to_csv(tmp_path / "patients.csv", index=False)
    reading = [tmp_path / "patients.csv", "--life-table", "finland"]
    done = netsurv(
        "publish", *reading, "--site", "site", "--times", "5", "--output", tmp_path / "report.xlsx"
    )
    assert done.out.startswith(
        "site,sex,period,area,standard,patients,deaths,years,estimate,se,lower,upper,reliable\n"
    )
    assert "D05.1 (2)" in done.err and "Nasopharynx. There is no" in done.err
    rows = done.table
    book = pd.read_excel(tmp_path / "report.xlsx", "Survival", engine="calamine")
    np.testing.assert_allclose(book["estimate"], rows["estimate"], atol=1e-6)

    flags = (
        "--method pohar-perme --times 5 --by site --ages 15-99 --standardise prostate "
        "--merge-sparse --cancer C34"
    )
    alone = netsurv("estimate", *reading, *flags.split()).table
    assert (
        rows.query("site == 'Prostate'")["estimate"].iloc[0]
        == alone.query("group == 'site=C61'")["estimate"].item()
    )


@pytest.mark.slow
def test_a_saved_run_is_replayed_with_every_exhibit_of_the_page(tmp_path):
    frame = untidy_file()
    frame.to_csv(tmp_path / "mine.csv", index=False)
    choices = RunChoices(area="", standards=[("Lung", "icss2")], times=[2], period_starts=[2003])
    everything = ReportChoices(sections=(), added=[entry.key for entry in ENTRIES])
    inputs = report_inputs(frame, None, RegistryChoices(run=choices), everything)
    [section] = [one for one in make_document(inputs).sections if one.title == "Registry estimates"]
    assert not section.missing
    assert {"back-test", "approaches", "groups", "tests", "all-sites-quality"} <= {
        one.name for one in section.exhibits
    }

    (tmp_path / "saved.json").write_bytes(write_analysis(inputs.saved))
    files = ["--cohort", tmp_path / "mine.csv", "--output", tmp_path / "report.xlsx"]
    assert netsurv("report", tmp_path / "saved.json", *files).code == 0
    replayed = pd.read_excel(tmp_path / "report.xlsx", "Survival", engine="calamine")
    direct = run_registry(inputs.cohort, TABLE, inputs.reading, Analysis(), choices).every_row()
    assert list(replayed["standard"]) == list(direct["standard"]) and "icss2" in set(
        direct["standard"][direct["site"] == "Lung"]
    )
    np.testing.assert_allclose(replayed["estimate"], direct["estimate"])
