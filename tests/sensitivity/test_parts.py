"""Where the gap comes from."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from netsurv_core.analyses.sensitivity.parts import GapParts, GapSplitter, gap_parts
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.units import day_at
from netsurv_core.data.analysis import Analysis, Split, Standard
from netsurv_core.engine.estimates import estimate
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.sensitivity.parts import parts_exhibit, where_it_arises
from netsurv_core.simulation.simulate import SimulationDesign, simulate
from tests.builders import make_cohort, make_table, random_cohort
from tests.commands import netsurv, reference_input
from tests.estimators.literal import cumulative_hazards

TABLE = make_table()
SIMULATED = simulate(SimulationDesign(patients=1500, unknown_cause=0.15), TABLE, 1).cohort


def survival(method, analysis, years=12):
    return estimate(SIMULATED, TABLE, method, [years], analysis)["estimate"].to_numpy()


def test_the_reference_values_are_met(reference_data):
    flags = ["--parts", "stage", "--times", "10", "--weights", "life-table"]
    outcome = netsurv("gap", *reference_input(reference_data, "colon"), *flags)
    assert outcome.out.startswith(
        "group,years,part,from_years,to_years,contribution,observed,expected\nall,10,stage="
    )
    found = outcome.table.set_index("part")["contribution"]
    stages = {"Distant": -0.007635, "Localised": -0.039135, "Regional": 39e-6, "Unknown": -0.010683}
    expected = {f"stage={stage}": size for stage, size in stages.items()}
    assert found.groupby("part").sum().to_dict() == pytest.approx(expected, abs=1e-5)
    assert found.sum() == pytest.approx(-0.057414, abs=1e-5)
    localised = [-0.002999, -0.022270, -0.013866]
    assert list(found["stage=Localised"]) == pytest.approx(localised, abs=1e-5)


def test_every_cell_meets_the_definition_worked_patient_by_patient():
    cohort, day = random_cohort(3, 60), np.arange(1, day_at(7) + 1)
    analysis = Analysis(weights="life-table", reallocate=20, inflate=30, conditional=0.5)
    hazard = 1.3 * cumulative_hazards(cohort, TABLE, day[-1])
    at_risk = (day <= cohort.days[:, None]) & (day > day_at(0.5))
    dying = at_risk & (day == cohort.days[:, None]) & cohort.dead[:, None]
    other = dying * np.where(cohort.causes["official"] == "cancer", 0, 0.8)[:, None]
    today, yesterday = np.exp(hazard[:, 1:]) * at_risk, np.exp(hazard[:, :-1]) * at_risk
    total, before, deaths, others = (
        values.sum(axis=0) for values in (today, yesterday, today * dying, today * other)
    )
    with np.errstate(invalid="ignore"):
        a = np.log((total - deaths + others) / (total - deaths)) * today * other / others
        b = np.log(total / before) * (today - yesterday) / (total - before)
        cause_specific = np.nanprod(1 - (deaths - others) / total)
        relative = np.nanprod((total - deaths) / before)
    scale = (cause_specific - relative) / np.log(cause_specific / relative)
    literal = {
        "contribution": scale * (np.nan_to_num(a) - np.nan_to_num(b)),
        "observed": other,
        "expected": np.diff(hazard) * at_risk,
    }
    split = GapSplitter(Group(cohort, TABLE), analysis, Split(column="stage")).at(7)
    assert split.expected_part.sum() == pytest.approx(scale * np.nansum(b))
    cells = gap_parts(cohort, TABLE, "stage", [7], analysis).dropna()
    assert list(cells["from_years"]) == [0.5, 1, 5] * 2
    for cell in cells.to_dict("records"):
        patients = "stage=" + cohort.columns["stage"].astype(str) == cell["part"]
        days = slice(*day_at([cell["from_years"], cell["to_years"]]))
        for name, values in literal.items():
            assert cell[name] == pytest.approx(values[patients, days].sum(), abs=1e-7)


DESIGNS = [
    {},
    {"reallocate": 20},
    {"reallocate": -30, "cause": "reviewed"},
    {"unknown_rule": "cancer"},
    {"unknown_rule": "other"},
    {"period": (1988, 1997)},
    {"period": (1990, 1999), "hybrid": True},
    {"conditional": 2.5},
    {"standardise": "icss1"},
    {"standardise": Standard(name="icss1", brenner=True), "period": (1985, 1999)},
    {"standardise": "internal", "conditional": 1, "reallocate": 10, "by": "period"},
]


@pytest.mark.parametrize("settings", DESIGNS, ids=str)
def test_with_life_table_weights_the_cells_alone_add_up_to_the_gap(settings):
    analysis = Analysis(weights="life-table", **settings)
    found = gap_parts(SIMULATED, TABLE, "stage", [12], analysis)
    assert found["part"].str.startswith("stage=").all()
    gaps = survival("cause-specific", analysis) - survival("pohar-perme", analysis)
    sums = found.groupby("group", sort=False)["contribution"].sum()
    assert sums.to_numpy() == pytest.approx(gaps, abs=1e-9)


@pytest.mark.parametrize("settings", DESIGNS[:3] + DESIGNS[5:-1], ids=str)
def test_the_further_parts_are_the_differences_that_they_are_named_for(settings):
    analysis = Analysis(**settings, inflate=25, unknown_rule="omit")
    found = gap_parts(SIMULATED, TABLE, "age_group", [12], analysis).set_index("part")
    apportioned = analysis.but(unknown_rule="apportion")
    same_weights = estimate(
        SIMULATED,
        TABLE.scaled(1.25, ""),
        "cause-specific",
        [12],
        apportioned.but(weights="life-table"),
    )["estimate"][0]
    omitting, keeping = (survival("cause-specific", one)[0] for one in (analysis, apportioned))
    parts = found["contribution"]
    assert parts["choice of weights"] == pytest.approx(keeping - same_weights, abs=1e-9)
    assert parts["unknown causes left out"] == pytest.approx(omitting - keeping, abs=1e-9)
    assert parts.sum() == pytest.approx(omitting - survival("pohar-perme", analysis)[0], abs=1e-9)


def test_the_deaths_are_plain_counts_under_any_standard():
    plain, weighted = (
        gap_parts(SIMULATED, TABLE, "stage", [10], Analysis(standardise=standard)).dropna()
        for standard in (None, Standard(name="icss3", brenner=True))
    )
    counts = ["observed", "expected"]
    assert weighted[counts].to_numpy() == pytest.approx(plain[counts].to_numpy())


def test_an_age_group_that_has_all_died_of_the_cancer_adds_nothing():
    days = [100, 200, 300, *range(400, 4400, 200)]
    cause = ["heart", "cancer", "cancer", *["cancer", "heart"] * 10]
    cohort = make_cohort(days, True, age=[80] * 3 + [50] * 20, cause=cause)
    standard = Standard(name="own", ages=(0, 70), weights=(1, 1))
    analysis = Analysis(standardise=standard, weights="life-table")
    found = gap_parts(cohort, TABLE, "age_group", [5], analysis).groupby("part").sum()
    both = estimate(cohort, TABLE, ["cause-specific", "pohar-perme"], [5], analysis)["estimate"]
    assert found["contribution"].sum() == pytest.approx(both[0] - both[1], abs=1e-9)
    assert list(found.loc["age_group=75+", ["contribution", "observed"]]) == [0, 1]


def test_a_gap_that_cannot_be_split_gets_an_empty_row_and_the_reason():
    cohort = make_cohort([100, 200, 400, 730], True, cause=["cancer"] * 3 + ["heart"])
    found = gap_parts(cohort, TABLE, "sex", [1, 2, 5], Analysis(weights="life-table"))
    assert list(found["contribution"].notna()) == [True, False, False]
    notes = " ".join(found.attrs["notes"])
    assert "relative survival is then zero" in notes and "no gap to split at 5 years" in notes


def test_unusable_input_is_refused():
    numbered = replace(SIMULATED, columns=SIMULATED.columns.assign(id=np.arange(1500)))
    for cohort, column, complaint in [
        (numbered, "id", "at most 120"),
        (SIMULATED, "stadium", "no column 'stadium'"),
        (replace(SIMULATED, causes={}), "stage", "no column with the cause"),
    ]:
        with pytest.raises(NetsurvError, match=complaint):
            gap_parts(cohort, TABLE, column)
    with pytest.raises(NetsurvError, match="room for 30"):
        parts_exhibit(Group(SIMULATED, TABLE), Analysis(), Split(column="age_at_diagnosis"))


def planted(**error):
    design = SimulationDesign(patients=60_000, max_age=85, age_sd=11, **error)
    group = Group(simulate(design, TABLE, 1).cohort, TABLE)
    found = GapSplitter(group, Analysis(), Split(column="stage")).at(10)
    assert found.levels[:4] == ("I", "II", "III", "IV") and found.gap > 0.02
    return found.observed[:4], found.expected[:4]


@pytest.mark.slow
def test_missed_cancer_deaths_leave_a_surplus_in_advanced_disease_soon_after_diagnosis():
    ratio = np.divide(*planted(missed_cancer=0.1))
    assert ratio.argmax() == np.ravel_multi_index((3, 0), ratio.shape)
    assert ratio[3, 0] > 2 * ratio[0, 2]
    assert (np.diff(ratio[:, 1]) > 0).all() and (np.diff(ratio[3]) < 0).all()


@pytest.mark.slow
def test_a_wrong_life_table_leaves_the_same_proportion_everywhere():
    observed, expected = planted(other_cause_ratio=1.3)
    assert np.abs((observed - 1.3 * expected) / np.sqrt(1.3 * expected)).max() < 3
    assert observed.sum() / expected.sum() == pytest.approx(1.3, abs=0.03)


@pytest.mark.slow
def test_with_no_error_the_estimators_shortfall_shows_late_in_the_oldest():
    design, parts = SimulationDesign(patients=1000, mean_age=68, max_age=99), []
    for seed in range(60):
        group = Group(simulate(design, TABLE, seed).cohort, TABLE)
        parts.append(GapSplitter(group, Analysis(), Split(column="age_group")).at(20).contribution)
    usual = np.median(parts, axis=0)
    assert usual[-1, -2:].sum() > 0.005 > np.abs(usual[:-1]).max()


def described(
    points, levels=("under 50", "50-69", "70+"), column="age_group", weights=0.0, observed=30
):
    cells = np.array(points) / 100
    counts = np.full(cells.shape, observed), np.full(cells.shape, 20.0), 2 * np.abs(cells)
    further = {"choice of weights": weights / 100}
    found = GapParts(column, levels, np.array([0, 5, 10, 20]), cells, *counts, further)
    cohort = make_cohort([1], True, stage=pd.Categorical(["I"]))
    return where_it_arises(found, cohort, Split(column=column))


def test_the_sentence_names_the_smallest_block_that_holds_most_of_the_gap():
    assert described([[0, 0, 1], [0, 0, 1], [0, 1, 8]]) == (
        "Of those 11.0 points, 8.0 arise after year 10 in women diagnosed at 70 or more. There, 30 "
        "died of other causes and the life table expects 20."
    )
    assert "mostly from the patients with the largest weights" in described(np.eye(3), observed=21)
    for points, place in [
        ([[-3, 0, 0], [-3, 0, 0], [0, -1, 0]], "7.0 points, 6.0 arise in the first 5 years in"),
        ([[-3, 0, 0], [-3, 0, 0], [0, -1, 0]], "diagnosed at ages up to 69. There, 60 died"),
        ([[0, 0, 1], [0, 2, 0], [0, 2, 0]], "between 5 and 10 years in women diagnosed at 50 or"),
        ([[0, 0, 0], [0, 0, -3], [0, 0, 5]], "partly offset +5.0 points that arise after"),
        ([[0, 0, 0], [2, 0, 0], [0, 0, -1.9]], "Its largest part, +2.0, arises in the first 5"),
    ]:
        assert place in described(points)
    assert "“choice of weights” accounts for +4.0" in described(np.eye(3) / 3, weights=4)


def test_levels_that_are_not_ages_are_named_alone_or_all_together():
    stages = {"levels": ("I", "II", "III"), "column": "stage"}
    assert "follow-up in women with stage “III”" in described(
        [[0, 0, 1], [0] * 3, [2] * 3], **stages
    )
    assert "after year 10, with all the women" in described(
        [[0, 0, 2], [0, 0, 2], [1, 0, 0]], **stages
    )
