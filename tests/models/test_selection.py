"""Backward selection, its bootstrap, and the runs that carry that out in the background."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2

from netsurv_core.analyses.models import background
from netsurv_core.analyses.models.background import StabilityRun
from netsurv_core.analyses.models.choices import ModelChoices
from netsurv_core.analyses.models.fitting import fit
from netsurv_core.analyses.models.ratios import comparisons, over_time
from netsurv_core.analyses.models.selection import Rule, fullest, select
from netsurv_core.analyses.models.specification import Effect, ModelSpec
from netsurv_core.analyses.models.stability import (
    Replicate,
    Resampling,
    Stability,
    replicate,
    resample,
)
from netsurv_core.base.compiled import CORES
from netsurv_core.data.analysis import Analysis
from netsurv_core.exhibits.models.selection import (
    convergence_table,
    selection_exhibit,
    trail,
    trail_table,
)
from tests.models.cohorts import draw, fitted, prepared, with_columns

TERMS = ["exposed", "score", "noise"]
NOISE = Effect("main", ("noise",))


def start(group, setting="relative", **spec):
    return fullest(group, Analysis(), ModelSpec(**{"terms": TERMS, **spec}), setting)


def labels(selection):
    return {effect.label for effect in selection.fit.design.effects}


@pytest.fixture(scope="module")
def planted():
    return start(draw(3000, fading=0.4, bend=0.15))


@pytest.fixture(scope="module")
def small():
    return start(draw(500), "cause-specific", terms=["exposed", "noise"], baseline="piecewise")


@pytest.mark.parametrize("criterion", ["p-value", "aic"])
def test_planted_effects_are_kept_and_null_ones_dropped(planted, criterion):
    assert len(planted.design.effects) == 8
    chosen = select(planted, Rule(criterion=criterion))
    assert labels(chosen) == {"exposed", "exposed, time-dependent", "score", "score, non-linear"}
    said = selection_exhibit(draw(10), Analysis(), planted, Rule(), chosen).sentence
    assert "keeps exposed (time-dependent) and score (non-linear)." in said


@pytest.mark.slow
def test_over_many_cohorts_a_null_effect_stays_about_one_time_in_twenty():
    kept = [
        labels(select(start(draw(1000, seed, fading=0.6), baseline="natural"), Rule()))
        for seed in range(40)
    ]
    assert np.mean(["exposed, time-dependent" in one for one in kept]) >= 0.9
    nulls = ["score, time-dependent", "score, non-linear", "noise, time-dependent"]
    assert np.mean([null in one for one in kept for null in nulls]) <= 0.11


def test_each_test_is_the_likelihood_ratio_of_two_separate_fits():
    group = draw(3000, fading=0.4)
    problem = start(group, "cause-specific", terms=["exposed", "score"])
    first = select(problem, Rule()).steps[0]
    assert not first.with_prior
    assert [test.df for test in first.tests] == [2, 5, 5]
    for test in first.tests:
        spec = problem.spec.with_effects(
            [one for one in problem.spec.effects if one != test.effect]
        )
        smaller = fitted(group, "cause-specific", **dict(spec))
        statistic = 2 * (fit(problem).log_likelihood - smaller.log_likelihood)
        assert test.statistic == pytest.approx(statistic, abs=2e-3)
        assert test.p_value == pytest.approx(chi2.sf(statistic, test.df), abs=1e-3)


def test_the_weakest_goes_first_and_a_main_effect_last(planted):
    chosen = select(planted, Rule())
    tests = trail(chosen)
    for _, step in tests.groupby("step"):
        assert list(step["dropped"]) == list((step["p"] == step["p"].max()) & (step["p"] > 0.05))
    dropped = tests[tests["dropped"]].set_index("effect")["step"]
    first_tested = tests.loc[tests["effect"] == "noise", "step"].min()
    assert first_tested > dropped[["noise, non-linear", "noise, time-dependent"]].max()
    assert list(trail_table(chosen)["Decision"].str[:4]) == ["Drop"] * 4 + ["Kept"] * 2


def test_a_forced_effect_stays_with_what_it_rests_on(planted):
    forced = Effect("non-linear", ("noise",))
    assert {"noise", "noise, non-linear"} <= labels(select(planted, Rule(forced=[forced])))


def test_the_selected_model_can_be_fitted_as_it_stands():
    group = draw(2000, cluster_sd=0.4)
    spec = {"interactions": [("arm", "exposed")], "references": [("arm", "b")]}
    problem = start(group, terms=["exposed"], cluster="hospital", baseline="piecewise", **spec)
    chosen = select(problem, Rule()).fit
    assert chosen.design.terms == ["exposed"]
    assert fitted(group, **dict(chosen.problem.spec)).aic == pytest.approx(chosen.aic, abs=1e-5)


def test_a_first_model_too_large_for_the_deaths_gets_a_weak_prior():
    chosen = select(start(draw(120, seed=1), terms=[*TERMS, "arm"]), Rule())
    assert chosen.steps[0].with_prior
    assert list(trail_table(chosen).loc[0, ["Decision", "Tested"]]) == [
        "Dropped",
        "With a weak prior",
    ]
    assert not chosen.steps[-1].with_prior and not chosen.with_prior


def test_case_weights_are_repeated_patients():
    problem = prepared(draw(600), terms=TERMS, time_dependent=["exposed"])
    weighted = resample(problem, np.random.default_rng(0))
    repeated = weighted.take(
        np.repeat(np.arange(len(weighted.records)), weighted.records.weight.astype(int))
    )
    repeated = replace(repeated, records=replace(repeated.records, weight=np.ones(600)))
    np.testing.assert_allclose(fit(weighted).parameters, fit(repeated).parameters, atol=1e-6)


def test_clusters_are_drawn_whole():
    problem = prepared(draw(600), cluster="hospital")
    drawn = resample(problem, np.random.default_rng(0)).records
    originals = [set(problem.records.position[problem.records.cluster == one]) for one in range(30)]
    copies = [sorted(drawn.position[drawn.cluster == one]) for one in range(30)]
    assert all(set(copy) in originals and len(set(copy)) == len(copy) for copy in copies)
    assert len({tuple(copy) for copy in copies}) < 30


def test_a_run_is_seeded_whatever_the_threads_do(small):
    (found,) = StabilityRun([small], Rule(), Resampling(samples=20, seed=4)).wait()
    in_turn = [replicate(small, Rule(), 4, sample, lambda: None) for sample in range(20)]
    for one, other in zip(found.outcomes, in_turn, strict=True):
        np.testing.assert_array_equal(one.parameters, other.parameters)
    assert not np.array_equal(
        replicate(small, Rule(), 5, 0, lambda: None).parameters, in_turn[0].parameters
    )
    frequencies = found.inclusion().set_index("effect")["frequency"]
    assert frequencies["exposed"] > 0.9 > frequencies["noise"]


def test_samples_that_fail_are_counted():
    group = draw(300)
    rare = np.full(300, "usual")
    rare[np.flatnonzero(group.cohort.dead)[0]] = "rare"
    problem = start(
        with_columns(group, kind=rare), "overall", terms=["kind"], knots=[], baseline="piecewise"
    )
    (found,) = StabilityRun([problem], Rule(), Resampling(samples=30)).wait()
    lost = found.failures["separation"]
    assert 4 <= lost <= 18  # one patient is missing from 37% of samples
    assert len(found.converged) == 30 - lost
    assert convergence_table([found])["Did not converge"][0] == f"{lost} (separation)"


def test_shapes_beyond_a_ratio_of_100_are_left_out(small):
    def sample(ratio):
        parameters = np.zeros(small.design.size)
        parameters[1] = np.log(ratio)
        return Replicate((Effect("main", ("exposed",)),), parameters, False, False)

    without = Replicate((NOISE,), np.zeros(small.design.size), False, False)
    result = Stability(small, (*map(sample, (2, 8, 101, 0.009)), without, "separation"))
    shapes = result.shapes(over_time(small.design, comparisons(small.design, "exposed")[0], 5))
    assert (len(shapes.ratios), shapes.left_out) == (2, 2)
    np.testing.assert_allclose(shapes.mean, 4)
    assert result.frequency(NOISE) == 1 / 5


def test_a_run_ends_when_stopped_or_no_longer_wanted(small):
    asked = iter(range(10**6))
    unwanted = StabilityRun(
        [small, small], Rule(), Resampling(samples=2000), lambda: next(asked) < 200
    )
    first, second = unwanted.wait()
    assert 0 < len(first.outcomes) == len(second.outcomes) < 50
    stopped = StabilityRun([small], Rule(), Resampling(samples=2000))
    stopped.stop()
    assert not stopped.running
    assert len(stopped.wait()[0].outcomes) < 2000


def test_a_room_of_runs_shares_one_thread_a_core_and_takes_turns(small, monkeypatch):
    threads, order, all_started = set(), [], threading.Event()

    def note(problem, rule, seed, sample, before_fit):
        all_started.wait()
        threads.add(threading.get_ident())
        order.append(seed)
        return "separation"

    monkeypatch.setattr(background, "replicate", note)
    runs = [StabilityRun([small], Rule(), Resampling(samples=100, seed=seed)) for seed in range(30)]
    all_started.set()
    assert all(len(run.wait()[0].outcomes) == 100 for run in runs)
    assert len(threads) <= CORES
    assert set(order[: 30 * CORES * 2]) == set(range(30))


def test_an_error_in_a_worker_is_not_lost(small, monkeypatch):
    monkeypatch.setattr(background, "replicate", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        StabilityRun([small], Rule(), Resampling(samples=5)).wait()


def test_the_page_s_choices_survive_json():
    spec = ModelSpec(terms=TERMS, interactions=[("score", "noise")], knots=[1], cluster="hospital")
    choices = ModelChoices(model=spec, profile=[("score", "55")], rule=Rule(forced=[NOISE]))
    restored = ModelChoices.model_validate_json(choices.model_dump_json())
    assert restored == choices and hash(restored) == hash(choices)
    assert restored.rule.forced[0].label == "noise"
