"""The laboratory finds the biases that are planted, and shares the server fairly."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from netsurv_core import estimate
from netsurv_core.analyses.teaching import laboratory
from netsurv_core.analyses.teaching.choices import LearnChoices
from netsurv_core.analyses.teaching.laboratory import ESTIMATORS, Experiment, Results, rebuild, run
from netsurv_core.base.errors import NetsurvError
from netsurv_core.exhibits.teaching.laboratory import laboratory_exhibit
from tests.builders import validated


def summary(**settings):
    return run(Experiment(**settings)).summary().set_index("method")


def test_as_it_opens_only_the_unweighted_estimators_are_biased():
    found = summary()
    weighted = found.loc[["cause-specific", "pohar-perme"]]
    assert (weighted["bias_lower"] < 0).all() and (weighted["bias_upper"] > 0).all()
    assert (weighted["coverage_lower"] < 0.95).all() and (weighted["coverage_upper"] > 0.95).all()
    unweighted = found.loc[["cause-specific-km", "ederer2"]]
    assert (unweighted["bias_lower"] > 0.01).all() and (unweighted["coverage_upper"] < 0.95).all()
    sentence = laboratory_exhibit(run(Experiment())).sentence
    assert "No clear bias: Weighted cause-specific, Pohar-Perme. Off" in sentence


@pytest.mark.parametrize(
    ("planted", "by_cause", "by_table"),
    [
        ({}, 0, 0),
        ({"missed": 30}, 1, 0),
        ({"blamed": 30}, -1, 0),
        ({"other_deaths": 50}, 0, -1),
        ({"other_deaths": -30}, 0, 1),
    ],
)
def test_a_planted_bias_moves_its_own_setting_alone(planted, by_cause, by_table):
    bias = summary(age_effect=0, cohorts=20, **planted)["bias"]
    direction = np.sign(bias) * (bias.abs() > 0.025)
    assert list(direction) == [by_cause, by_table, by_cause, by_table]


def test_the_summary_by_hand():
    estimates = np.array([0.50, 0.54, 0.58, np.nan])[:, None] * np.ones(4)
    estimates[:, 3] = np.nan
    truths = np.array([0.49, 0.51, 0.5, 0.5])
    points = estimates, estimates - 0.05, estimates + 0.05, np.isfinite(estimates)
    exhibit = laboratory_exhibit(Results(Experiment(cohorts=20), truths, *points))
    table = exhibit.printed
    # Errors of 0, 4 and 8 points: mean 4, SD 4, and a margin of 1.96 × 4 / √3 = 4.5.
    assert list(table.iloc[0]) == [
        *("Weighted cause-specific", "+4.0 (−0.5 to +8.5)", "4.0", "67% (21 to 94)", "3")
    ]
    assert list(table.iloc[3]) == ["Ederer II", "–", "–", "–", "0"]
    assert "Ederer" not in exhibit.sentence
    assert "are left out" in exhibit.remarks[0]
    validated(exhibit.figure)


def test_a_saved_cohort_is_the_one_that_the_experiment_used():
    experiment = Experiment(missed=20, other_deaths=25, oldest=90, cohorts=20, years=7, seed=4)
    saved = LearnChoices(in_use=experiment.cohort(3)).model_dump_json()
    cohort, table = rebuild(LearnChoices.model_validate_json(saved).in_use)
    assert cohort.simulated and len(cohort) == 1000 and 85 < cohort.age.max() < 90.01
    again = estimate(cohort, table, ESTIMATORS, [7])
    again = again[["method", "estimate", "lower", "upper", "reliable"]]
    listed = run(experiment).each_cohort().query("cohort == 4").reset_index()
    assert listed[again.columns].equals(again)


@pytest.mark.parametrize("oldest", [75, 100])
@pytest.mark.parametrize(("other_deaths", "age_effect"), [(-50, 0), (150, 100)])
def test_the_far_corners_still_give_a_picture_and_words(oldest, other_deaths, age_effect):
    extreme = Experiment(missed=50, blamed=50, years=20, patients=100, cohorts=20)
    results = run(extreme.but(oldest=oldest, other_deaths=other_deaths, age_effect=age_effect))
    exhibit = laboratory_exhibit(results)
    validated(exhibit.figure)
    words = exhibit.sentence + exhibit.printed.to_string()
    assert "nan" not in words and "inf" not in words
    assert f"{abs(other_deaths)}% {'more' if other_deaths > 0 else 'less'} often" in (
        exhibit.assumptions.line
    )


@pytest.mark.parametrize("too_much", [{"patients": 2001}, {"cohorts": 201}])
def test_an_experiment_is_bounded(too_much):
    with pytest.raises(NetsurvError, match="less than or equal"):
        Experiment(**too_much)


def test_a_saved_cohort_is_bounded_too():
    with pytest.raises(NetsurvError, match="at most 2,000 patients"):
        LearnChoices(in_use={"design": {"patients": 10**7}, "seed": 1})


class TestSharing:
    @pytest.fixture
    def trials(self, monkeypatch):
        """The seeds that were simulated, in order, and the threads that did it."""
        done = []

        def trial(design, seed, years):
            time.sleep(0.002)
            done.append((seed, threading.get_ident()))
            return 0.5, np.full((len(ESTIMATORS), 4), 0.5)

        monkeypatch.setattr(laboratory, "_trial", trial)
        laboratory._queued.cache_clear()
        yield done
        laboratory._queued.cache_clear()

    def test_visitors_take_turns_on_one_thread_and_share_equal_work(self, trials):
        experiments = [Experiment(seed=seed) for seed in (0, 1, 1, 1)]
        with ThreadPoolExecutor(4) as visitors:
            list(visitors.map(run, experiments))
        seeds, threads = zip(*trials, strict=True)
        assert len(set(threads)) == 1
        assert sorted(seeds) == [*range(100), *range(200, 300)]
        assert seeds.index(200) < seeds.index(99) and seeds.index(0) < seeds.index(299)

    def test_an_interrupted_run_stops_at_once_and_resumes(self, trials):
        def leave(done):
            if done >= 0.1:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            run(Experiment(), leave)
        assert len(trials) == 10
        shares = []
        run(Experiment(), shares.append)
        assert len(trials) == 100 and shares == sorted(shares) and shares[-1] == 1
