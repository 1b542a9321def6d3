"""Without the cancer, by deprivation, two tables compared, and every built table read back."""

import numpy as np
import pandas as pd
import pytest

from netsurv_core import Analysis, estimate, example_cohort
from netsurv_core.analyses.life_tables import examples
from netsurv_core.analyses.life_tables.comparability import comparability
from netsurv_core.analyses.life_tables.deprivation import (
    level_ratios,
    ratios_frame,
    ratios_in_file,
    with_ratios,
)
from netsurv_core.analyses.life_tables.from_cohort import healthy_effect, lexis_counts, raw_table
from netsurv_core.analyses.life_tables.smoothing import smooth
from netsurv_core.analyses.life_tables.two_tables import compare_tables
from netsurv_core.analyses.life_tables.without_cancer import without_cancer
from netsurv_core.analyses.sensitivity.choices import GenevaChoices
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.bundled import bundled_table
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.life_tables import building_figures as figures
from netsurv_core.exhibits.life_tables.smoothing import observed_and_fitted
from netsurv_core.exhibits.life_tables.two_tables import two_tables_exhibits
from netsurv_core.reading.files import Source, read_sheet
from netsurv_core.reading.life_tables import export_life_table, read_life_table_sources
from netsurv_core.reading.life_tables.comparison_cohort import read_comparison_cohort
from netsurv_core.reading.life_tables.counts import read_counts, read_shares
from netsurv_core.report.contents import make_entry
from netsurv_core.report.inputs import ReportInputs
from netsurv_core.report.life_tables import ENTRIES
from netsurv_core.saved.format import Origin, Pages
from netsurv_core.saved.saving import save
from tests.builders import make_cohort, make_table, random_cohort, validated
from tests.reading.life_tables.files import csv

FINLAND, BREAST = bundled_table("finland"), example_cohort("breast")


def file(text):
    return Source("mine.csv", text.replace(" ", "\n").encode())


@pytest.fixture(scope="module")
def volunteers():
    cohort = read_comparison_cohort(read_sheet(examples.example_comparison_cohort())).cancer_free
    return cohort, smooth(lexis_counts(cohort))


@pytest.mark.slow
def test_every_example_gives_a_simulated_table_that_reads_back_unchanged(volunteers):
    less = without_cancer(FINLAND, read_shares([examples.example_shares()]))
    for table in (
        smooth(read_counts([examples.example_counts(abridged=True)])).table(),
        volunteers[1].table(),
        raw_table(volunteers[1], "aic", 1),
        less,
        with_ratios(less, level_ratios(BREAST, less, GenevaChoices(age_cuts=(62.5,)))),
    ):
        back = read_life_table_sources([Source("t.csv", export_life_table(table).encode())])
        np.testing.assert_equal(vars(back), vars(table))
        assert table.simulated and not table.name.startswith("Finland")
        assert 0.5 < estimate(BREAST, back, times=[10])["estimate"][0] < 0.7


def test_each_rate_loses_the_share_of_its_own_sex_year_and_age():
    shares = file(
        "sex,year,age,cancer_deaths,all_deaths female,1990,40-62,10,100 female,1990,63+,1,50 "
        "female,2003,40-62,20,100 female,2003,63+,0,0"
    )
    abridged = make_table(0.01, years=range(1980, 2011, 10), ages=range(0, 101, 10))
    table = without_cancer(abridged, read_shares([shares]))
    for sex, year, age, hazard in table.to_frame().itertuples(index=False):
        share = ((0.1, 0.02), (0.2, 0))[year >= 2003][age >= 63] * (sex == "female") * (age >= 40)
        assert hazard == pytest.approx(0.01 * (1 - share))
    assert 63 in table.ages and 2003 in table.years and not table.simulated
    assert "no male shares" in table.notes[-1] and "below age 40" in table.notes[-2]


@pytest.mark.parametrize("text", ["age,share 0,0.05 50,0.05", "age,share_% 0,5 50,5"])
def test_one_set_of_shares_serves_both_sexes_and_every_year(text):
    table = without_cancer(FINLAND, read_shares([file(text)]))
    np.testing.assert_allclose(table.hazard, 0.95 * FINLAND.hazard)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,share 0,0.5 50,5", "more than all deaths"),
        ("age,share 0,0.1 50,", "blank or negative"),
        ("age,deaths 0,5 50,5", "needs the columns"),
        ("sex,age,share male,0,0.1 male,50,0.1 female,0,0.1", "no share for sex female"),
    ],
)
def test_faulty_shares_are_refused(text, message):
    with pytest.raises(NetsurvError, match=message):
        read_shares([file(text)])


def test_ratios_from_a_file_give_each_level_its_rates():
    cohort, table = random_cohort(1, 50), make_table()
    text = "Stage,from_age,ratio ii,70,1.1 I,0,0.8 I,70,0.9 II,0,1.5"
    ratios = level_ratios(cohort, table, ratios_in_file(file(text), cohort))
    adjusted = with_ratios(table, ratios)
    found = adjusted.hazard[0, :, 0, [69, 70]] / table.hazard[0, 0, [69, 70], None]
    np.testing.assert_allclose(found, [[0.8, 1.5], [0.9, 1.1]])
    assert (adjusted.name, adjusted.simulated) == ("test, with ratios by stage", False)
    for faulty in (text.replace(" II,0,1.5", ""), text + " I,0,1", text.replace("0.8", "-1")):
        with pytest.raises(NetsurvError, match="ratio"):
            ratios_in_file(file(faulty), cohort)


def test_ratios_are_illustrative_until_every_default_is_replaced():
    defaults = level_ratios(BREAST, FINLAND, GenevaChoices())
    own = [(level, (ratio + 0.01,)) for level, (ratio,) in defaults.rows if ratio != 1]
    unchanged = ratios_in_file(csv(ratios_frame(defaults)), BREAST)
    choices = (unchanged, GenevaChoices(ratios=own[1:]), GenevaChoices(ratios=own))
    found = [level_ratios(BREAST, FINLAND, one).illustrative for one in choices]
    assert found == [True, True, False]


def test_patients_with_no_level_are_not_given_rates_in_silence():
    cohort = make_cohort([9] * 3, True, deprivation=pd.Categorical(["a", "b", None]))
    with pytest.raises(NetsurvError, match="blank in 'deprivation'"):
        with_ratios(FINLAND, level_ratios(cohort, FINLAND, GenevaChoices()))


def test_two_tables_differ_as_the_inflation_slider_would_make_them():
    higher = FINLAND.scaled(1.2, "Higher")
    found = compare_tables(Group(BREAST, FINLAND), FINLAND, higher, Analysis(inflate=50))
    np.testing.assert_allclose(found.rates["second"], 1.2 * found.rates["first"])
    assert found.rates["person_years"].sum() == pytest.approx(
        np.minimum(BREAST.days, 3652).sum() / 365.241
    )
    old, new = (
        estimate(BREAST, FINLAND, times=[10], analysis=Analysis(inflate=by))["estimate"][0]
        for by in (0, 20)
    )
    sentence = two_tables_exhibits(Group(BREAST, FINLAND), FINLAND, higher, Analysis(inflate=50))[
        0
    ].sentence
    assert f"{old:.1%} with Finland and {new:.1%} with Higher" in sentence
    assert "20.0% more deaths" in sentence


def test_the_figures_are_valid_and_hold_the_results(volunteers):
    cohort, smoothing = volunteers
    rates = observed_and_fitted(smoothing, "aic", None)
    assert rates["deaths"].sum() == cohort.dead.sum() == pytest.approx(rates["fitted_deaths"].sum())
    group = Group(BREAST, FINLAND)
    healthy = healthy_effect(cohort, smoothing.table(), FINLAND, (40, 89))
    ratios = comparability(group, Analysis())
    two = compare_tables(group, FINLAND, FINLAND.scaled(1.2, "Higher"), Analysis())
    for figure, trace, values in (
        (figures.fitted_figure(rates), 1, rates.query("group == 'male'")["fitted_per_1000"]),
        (figures.healthy_figure(healthy), 2, 1000 * healthy.curves["cohort"][:50]),
        (figures.ratio_figure(ratios), 0, ratios.by_age["ratio"]),
        (figures.two_rates_figure(two), 1, 1000 * two.rates["second"]),
        (figures.two_ratio_figure(two), 0, 1.2),
        (figures.two_survivals_figure(two), 2, two.curves[1].value(np.linspace(0, 10, 241))),
    ):
        validated(figure)
        np.testing.assert_allclose(figure.data[trace].y, values)


def test_a_caveat_survives_every_way_of_deriving_a_table_and_reaches_the_exhibits():
    swiss = bundled_table("switzerland")
    less = without_cancer(swiss, read_shares([file("age,share 0,0.05 50,0.05")]))
    table = with_ratios(less, level_ratios(BREAST, less, GenevaChoices()))
    assert table.caveats[0] == swiss.caveats[0] and "illustrative" in table.caveats[1]
    for exhibit in two_tables_exhibits(Group(BREAST, FINLAND), FINLAND, less, Analysis()):
        assert f"{less.name}: {swiss.caveats[0]}" in exhibit.notes
        assert set(exhibit.table["second_life_table"]) == {less.name}


def test_the_report_holds_every_exhibit_of_the_page():
    def tool(group, analysis):
        return two_tables_exhibits(group, FINLAND, FINLAND.scaled(2, "Mine"), analysis)

    saved = save(BREAST, Origin(example="breast"), FINLAND, "finland", Analysis(), Pages.of({}))
    inputs = ReportInputs(saved, BREAST, FINLAND, None, (("smoothing", tool),))
    made = {entry.key: make_entry(inputs, entry) for entry in ENTRIES}
    assert "Open that tool first" in made["by-level"]
    assert "with Mine" in made["smoothing"][0].sentence
    assert "with Finland (UN)" in made["two-tables"][0].sentence
    assert made["life-table-rates"][0].sheets == ["Rates"]
    assert "Coverage" in made["life-table-coverage"][0].sheets
    assert "standardised mortality ratio" in made["mortality-ratio"][0].sentence
