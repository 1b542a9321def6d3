"""Each lesson shows its point as it opens, and tells the truth at every setting."""

import re
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from netsurv_core.analyses.teaching.choices import LearnChoices
from netsurv_core.analyses.teaching.cohorts import draw
from netsurv_core.analyses.teaching.lessons import old_age, three_survivals
from netsurv_core.analyses.teaching.lessons.shared import TRUTH
from netsurv_core.base.errors import NetsurvError
from netsurv_core.exhibits.teaching.lesson import lesson_exhibit
from netsurv_core.exhibits.teaching.lessons import (
    CERTIFICATES,
    GENEVA,
    LESSONS,
    LIFE_TABLE,
    OLD_AGE,
    THREE_ANSWERS,
    WEIGHTS,
)
from tests.builders import validated

ON_TARGET = 0.015  # the most that a sound estimate may stray anywhere along its curve
UNWEIGHTED, WEIGHTED = ["cause_specific_km", "ederer2"], ["cause_specific", "pohar_perme"]


def finding_at(lesson, *values):
    numbers = lesson.numbers(*values)
    return SimpleNamespace(numbers=numbers, sentence=lesson.sentence(numbers, *values))


def every_setting(lesson):
    for values in product(*(control.values for control in lesson.controls)):
        yield values, finding_at(lesson, *values)


def opening(lesson):
    return finding_at(lesson, *lesson.chosen_values(LearnChoices()))


def errors(finding):
    return finding.numbers.sub(finding.numbers[TRUTH], axis=0)


def numbers_in(sentence):
    return [float(text.replace(",", "")) for text in re.findall(r"\d[\d,]*(?:\.\d+)?", sentence)]


def check_verdicts(finding, columns):
    """The sentence quotes the ends of these lines, in order, and judges them rightly."""
    end = finding.numbers.iloc[-1]
    truth = round(100 * end[TRUTH])
    assert f"is {truth}%" in finding.sentence
    said = re.findall(r"(\d+)% \((?:on target|(\d+) points too (high|low))\)", finding.sentence)
    for (value, points, direction), column in zip(said, columns, strict=True):
        assert int(value) == round(100 * end[column])
        if direction:
            assert int(value) - truth == int(points) * (1 if direction == "high" else -1)
        else:
            assert abs(int(value) - truth) <= 1


@pytest.mark.parametrize("lesson", LESSONS[:-1], ids=lambda lesson: lesson.title)
def test_a_lesson_opens_with_a_sound_picture_and_its_numbers(lesson):
    exhibit = lesson_exhibit(lesson, LearnChoices())
    validated(exhibit.figure)
    assert f"{round(100 * exhibit.table[TRUTH].iloc[-1])}%" in exhibit.sentence


@pytest.mark.slow
@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.title)
def test_every_picture_holds_the_truth_within_axes_that_stand_still(lesson):
    layout = validated(lesson_exhibit(lesson, LearnChoices()).figure).layout
    for values, finding in every_setting(lesson):
        figure = lesson.figure(finding.numbers).to_dict()
        assert tuple(figure["layout"]["yaxis"]["range"]) == layout.yaxis.range
        assert "True net survival" in [trace["name"] for trace in figure["data"]]
        low, high = layout.yaxis.range
        survival = finding.numbers.filter(regex="^(true|alive|cause|pohar|ederer)")
        # Before the first few deaths, an estimate by the life table can sit a hair above 1.
        assert low <= survival.min(axis=None) and survival.max(axis=None) <= high + 1e-3, values


def test_a_download_says_that_it_is_simulated_and_what_was_planted():
    exhibit = lesson_exhibit(CERTIFICATES, LearnChoices(missed=20, blamed=10))
    row = exhibit.table.iloc[-1]
    assert row["cause_specific"] == CERTIFICATES.numbers(20, 10)["cause_specific"].iloc[-1]
    assert row["simulated"] and row["cohort"] == "30,000 simulated women"
    assert row["life_table"] == "Finland"
    assert row["cancer_deaths_certified_as_something_else"] == "20%"
    assert "Other deaths blamed on the cancer: 10%." in exhibit.assumptions.line


def test_a_value_that_no_control_offers_is_refused():
    with pytest.raises(NetsurvError, match="'registry_size' must be one of: 200, 1000, 3000"):
        LearnChoices(registry_size=10**7)


class TestThreeSurvivals:
    def test_the_three_answers_are_far_apart(self):
        end = opening(THREE_ANSWERS).numbers.iloc[-1]
        assert end["alive"] + 0.2 < end[TRUTH] < 1 - end["dead_of_cancer"] - 0.05

    def test_net_survival_alone_ignores_age_and_always_lies_between_the_others(self):
        net = {}
        for (age, severity), finding in every_setting(THREE_ANSWERS):
            lines = finding.numbers.iloc[1:]
            assert (lines["alive"] < lines[TRUTH]).all()
            assert (lines[TRUTH] < 1 - lines["dead_of_cancer"]).all()
            assert lines[TRUTH].equals(net.setdefault(severity, lines[TRUTH]))
            said = numbers_in(finding.sentence)
            fates = lines.iloc[-1][["alive", "dead_of_cancer", "dead_of_other_causes", TRUTH]]
            assert said[:3] == [100, age, 10] and sum(said[3:6]) == 100
            assert said[3:7] == pytest.approx(list(100 * fates), abs=1)

    @pytest.mark.parametrize(("age", "severity"), [(45, 0.3), (75, 1.0), (85, 3.0)])
    def test_the_shares_match_a_count_of_simulated_deaths(self, age, severity):
        design = three_survivals.design_for(age, severity).but(patients=8000)
        expected = three_survivals.expected_fates(design).iloc[-1]
        simulation = draw(design.but(patients=100_000), seed=99)
        died = simulation.cohort.dead & (simulation.cohort.years <= three_survivals.YEARS)
        assert 1 - died.mean() == pytest.approx(expected["alive"], abs=0.007)
        of_cancer = (died & simulation.died_of_cancer).mean()
        assert of_cancer == pytest.approx(expected["dead_of_cancer"], abs=0.007)


class TestDrift:
    def test_the_unweighted_curves_drift_as_the_old_vanish(self):
        finding = opening(WEIGHTS)
        assert (errors(finding)[UNWEIGHTED].iloc[-1] > 0.04).all()
        end = finding.numbers.iloc[-1]
        assert end["old_share_counted"] < end["old_share_true"] / 2

    @pytest.mark.slow
    def test_the_weights_mend_it_at_every_setting(self):
        drifts = {}
        for (age_ratio, weights), finding in every_setting(WEIGHTS):
            check_verdicts(finding, UNWEIGHTED + WEIGHTED * weights)
            drifts[age_ratio] = errors(finding)[UNWEIGHTED].iloc[-1].to_numpy()
            assert finding.sentence.count("too high") == 2 * (age_ratio > 1)
            assert ("pohar_perme" in finding.numbers) == weights
            if weights:
                assert errors(finding)[WEIGHTED].abs().max(axis=None) < ON_TARGET
                lines = finding.numbers
                assert np.allclose(lines["old_share_weighted"], lines["old_share_true"], atol=0.015)
        assert (np.diff(list(drifts.values()), axis=0) > 0).all()


class TestCertificates:
    def test_missed_deaths_lift_the_cause_specific_curve(self):
        assert errors(opening(CERTIFICATES))["cause_specific"].iloc[-1] > 0.07

    @pytest.mark.slow
    def test_only_the_cause_specific_curve_moves_and_in_the_stated_direction(self):
        relative, ends = opening(CERTIFICATES).numbers["pohar_perme"], []
        assert errors(opening(CERTIFICATES))["pohar_perme"].abs().max() < ON_TARGET
        for (missed, blamed), finding in every_setting(CERTIFICATES):
            check_verdicts(finding, ["cause_specific", "pohar_perme"])
            assert finding.numbers["pohar_perme"].equals(relative)
            both_right = finding.sentence.count("on target") == 2
            assert ("cancel" in finding.sentence) == (both_right and missed + blamed > 0)
            ends.append(errors(finding)["cause_specific"].iloc[-1])
        by_missed_and_blamed = np.reshape(ends, (6, 6))
        assert abs(by_missed_and_blamed[0, 0]) < 0.005
        assert (np.diff(by_missed_and_blamed, axis=0) > 0).all()
        assert (np.diff(by_missed_and_blamed, axis=1) < 0).all()


class TestLifeTable:
    def test_smokers_look_worse_and_the_healthy_better(self):
        end = errors(opening(LIFE_TABLE)).iloc[-1]
        assert end["pohar_perme_smokers"] < -0.1 < 0.1 < end["pohar_perme_healthy"]

    @pytest.mark.slow
    def test_only_the_relative_curve_errs_and_in_the_stated_direction(self):
        for (extra, fewer), finding in every_setting(LIFE_TABLE):
            assert len(finding.numbers) == 121  # the two cohorts share every point of the truth
            check_verdicts(finding, ["pohar_perme_smokers", "pohar_perme_healthy"])
            assert errors(finding).filter(like="cause_specific").abs().max(axis=None) < ON_TARGET
            assert ("too low" in finding.sentence) == (extra > 0)
            assert ("too high" in finding.sentence) == (fewer > 0)


class TestOldAge:
    def test_registries_agree_early_and_scatter_late(self):
        wrong = errors(opening(OLD_AGE)).filter(like="registry").set_axis(np.linspace(0, 20, 121))
        # About 650 of 3,000 live 5 years, which gives a standard error of 2.6 points.
        assert wrong.loc[:5].abs().max(axis=None) < 3 * 0.026
        assert wrong.loc[20].max() > 0.5
        assert (opening(OLD_AGE).numbers.iloc[-1].filter(like="registry") == 0).any()

    def test_at_60_they_agree_throughout(self):
        wrong = errors(finding_at(OLD_AGE, 60, 3000)).filter(like="registry")
        assert (wrong.abs() < 0.04).all(axis=None)

    @pytest.mark.slow
    def test_the_sentence_reports_what_is_drawn(self):
        for (age, _), finding in every_setting(OLD_AGE):
            end = finding.numbers.iloc[-1]
            known = end.filter(like="registry").loc[lambda estimates: estimates > 0]
            quoted = [int(text) for text in re.findall(r"(\d+)%", finding.sentence)]
            ends = [known.min(), known.max()][: len(known)]
            assert quoted == [round(100 * value) for value in (end[TRUTH], *ends)]
            gone = re.search(r"In (\d+) of|(None) of|$", finding.sentence)
            assert int(gone[1] or 12 * bool(gone[2])) == 12 - len(known)
            stands_for = [age + 20, end[old_age.WEIGHT]]
            assert numbers_in(finding.sentence)[-2:] == pytest.approx(stands_for, rel=0.05)

    def test_the_weight_is_one_over_the_share_that_other_causes_spare(self):
        design = three_survivals.design_for(75, severity=0).but(patients=50_000)
        spared = (draw(design, seed=3).cohort.years > 19.999).mean()
        weight = finding_at(OLD_AGE, 75, 1000).numbers[old_age.WEIGHT].iloc[-1]
        assert weight == pytest.approx(1 / spared, rel=0.06)


@pytest.mark.slow
class TestGeneva:
    def test_the_reviewed_curve_stays_far_above_the_truth_and_the_relative_one_falls_short(self):
        end = errors(opening(GENEVA)).iloc[-1]
        assert min(end["cause_specific_official"], end["cause_specific_reviewed"]) > 0.07
        assert -0.04 < end["pohar_perme"] < -ON_TARGET

    def test_each_control_moves_its_own_part_of_the_gap(self):
        columns = ["cause_specific_official", "cause_specific_reviewed", "pohar_perme"]
        for (indirect, oldest), finding in every_setting(GENEVA):
            check_verdicts(finding, columns)
            official, reviewed, relative = errors(finding).iloc[-1][columns]
            assert abs(reviewed - official) < 0.02
            assert reviewed == pytest.approx(0.088 * indirect / 100, abs=ON_TARGET)
            assert relative < -ON_TARGET if oldest == 95 else abs(relative) < ON_TARGET
