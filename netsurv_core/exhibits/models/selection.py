"""Backward selection with its trail of tests, and how stable it is in bootstrap samples."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.problem import Problem
from netsurv_core.analyses.models.selection import PRIOR_SD, Removal, Rule, Selection, Step
from netsurv_core.analyses.models.specification import Effect
from netsurv_core.analyses.models.stability import LARGEST_RATIO, Resampling, Stability
from netsurv_core.base.wording import counted, p_value, percent, signed
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.group import Group
from netsurv_core.exhibits.assumptions import Assumptions
from netsurv_core.exhibits.exhibit import Exhibit
from netsurv_core.exhibits.models.effects import RatioCurve, ratio_curves
from netsurv_core.exhibits.models.notes import cautions, model_assumptions, patient_notes
from netsurv_core.exhibits.models.stability_figures import inclusion_figure, shapes_figure
from netsurv_core.exhibits.models.wording import effect_label, in_a_sentence, listing
from netsurv_core.exhibits.references import cite

_USUALLY = 0.8  # the share of samples in which an effect must be kept to be named
_WEAK_PRIOR = (
    "A model that is too large for the deaths has no maximum, or one at absurd hazard ratios. The "
    f"models of such a step get a weak prior (normal, with standard deviation {PRIOR_SD:g} on each "
    "log hazard ratio), so that every effect is still tested. Their p-values are approximate."
)
_NOT_IMPUTED = "Selection does not impute: patients who lack a covariate are left out."


def selection_exhibit(
    group: Group, analysis: Analysis, start: Problem, rule: Rule, found: Selection
) -> Exhibit:
    """`start` is the model with every effect, from which `found` was reached."""
    said = [
        "Selection starts with every non-linear and time-dependent effect, and drops the weakest "
        "effect at each step. A selected model's intervals are too narrow, because they ignore the "
        "selection."
    ]
    if any(step.with_prior for step in found.steps):
        said.append(_WEAK_PRIOR)
    no_maximum = (
        "This model has no finite maximum without the weak prior, so it has no hazard ratios to "
        "report. Try fewer knots, a natural spline, or fewer covariates."
    )
    kept = _effects_in_words(found.fit.design.effects)
    return Exhibit(
        f"selection-{start.setting}",
        f"Selection of effects in the {start.setting} setting",
        _assumptions(group, analysis, [start], rule),
        f"In the {start.setting} setting, selection keeps {kept}.",
        printed=trail_table(found),
        numbers={f"Selection, {start.setting}": trail(found)},
        caption=" ".join(said),
        remarks=_remarks([start]),
        warnings=[no_maximum] if found.with_prior else cautions(found.fit),
        method=f"Effects are chosen by backward selection {cite('wynant2014')}, {_rule(rule)}.",
    )


def _rule(rule: Rule) -> str:
    by = "by AIC" if rule.criterion == "aic" else f"dropping those with p above {rule.alpha:g}"
    return f"{by}, but keeping {listing(map(effect_label, rule.forced))}" if rule.forced else by


def _assumptions(
    group: Group, analysis: Analysis, starts: Sequence[Problem], rule: Rule
) -> Assumptions:
    plain = [replace(start, spec=start.spec.flattened()) for start in starts]
    assumed = model_assumptions(group, analysis, plain)
    return replace(assumed, further={**assumed.further, "selection": _rule(rule)})


def _remarks(starts: Sequence[Problem]) -> list[str]:
    said = [note for start in starts for note in patient_notes(start)]
    return [_NOT_IMPUTED, *said] if starts[0].dropped else said


def _effects_in_words(effects: Sequence[Effect]) -> str:
    """Such as "age (non-linear, time-dependent) and stage"."""
    words = []
    for effect in effects:
        if effect.kind in ("main", "interaction"):
            resting = [one.kind for one in effects if one.rests_on(effect)]
            shapes = ", ".join(kind for kind in resting if kind != "interaction")
            names = " × ".join(map(in_a_sentence, effect.columns))
            words.append(f"{names} ({shapes})" if shapes else names)
    return listing(words or ["no covariate"])


def trail(selection: Selection) -> pd.DataFrame:
    """Every test of every step."""
    rows = [
        (
            number,
            test.effect.label,
            test.statistic,
            test.df,
            test.p_value,
            test.aic_change,
            test.effect == step.dropped,
            step.with_prior,
        )
        for number, step in enumerate(selection.steps, start=1)
        for test in step.tests
    ]
    columns = ["step", "effect", "chi_squared", "df", "p", "aic_change", "dropped", "steadied"]
    table = pd.DataFrame(rows, columns=columns)
    table.insert(0, "setting", selection.fit.problem.setting)
    return table


def trail_table(selection: Selection) -> pd.DataFrame:
    """The test that decided each step, then those that the final model passed."""

    def row(number: int, step: Step, test: Removal) -> dict[str, str]:
        return {
            "Effect": effect_label(test.effect),
            "Step": str(number),
            "χ²": f"{test.statistic:.2f}",
            "df": str(test.df),
            "p": p_value(test.p_value, named=False),
            "AIC if dropped": signed(test.aic_change),
            "Decision": "Dropped" if step.dropped else "Kept",
            "Tested": "With a weak prior" if step.with_prior else "As usual",
        }

    table = pd.DataFrame(
        row(number, step, test)
        for number, step in enumerate(selection.steps, start=1)
        for test in step.tests
        if step.dropped in (None, test.effect)
    )
    needed = any(step.with_prior for step in selection.steps)
    return table if needed else table.drop(columns="Tested", errors="ignore")


def stability_exhibit(
    group: Group,
    analysis: Analysis,
    rule: Rule,
    resampling: Resampling,
    results: Sequence[Stability],
) -> Exhibit:
    done, starts = len(results[0].outcomes), [one.problem for one in results]
    inclusion = [one.inclusion() for one in results if one.converged]
    said = [
        f"The seed is {resampling.seed}. Frequencies are among the samples that converged. The "
        "bootstrap keeps even a null effect far more often than the test's level, so trust only "
        "high frequencies."
    ]
    if any(one.prior_in_a_step for result in results for one in result.converged):
        said.append(_WEAK_PRIOR)
    stopped = f"Stopped after {done:,} of {counted(resampling.samples, 'sample')}."
    labels = [effect_label(effect) for effect in results[0].effects]
    return Exhibit(
        "inclusion",
        "Stability of the selection",
        _assumptions(group, analysis, starts, rule),
        _stability_sentence(results),
        draw=partial(inclusion_figure, inclusion, labels) if inclusion else None,
        printed=convergence_table(results),
        numbers={"Stability": pd.concat(inclusion)} if inclusion else {},
        caption=" ".join(said),
        remarks=_remarks(starts),
        warnings=[stopped] if done < resampling.samples else [],
        method=f"The selection is repeated on {counted(done, 'bootstrap sample')}.",
        wide=True,
    )


def _stability_sentence(results: Sequence[Stability]) -> str:
    def usual(result: Stability) -> str:
        effects = result.problem.design.effects
        return _effects_in_words([one for one in effects if result.frequency(one) >= _USUALLY])

    kept = [
        f"{usual(one)} in the {one.problem.setting} setting" for one in results if one.converged
    ]
    samples = counted(len(results[0].outcomes), "bootstrap sample")
    if not kept:
        return f"The selection converged in none of {samples}."
    return (
        f"Over {samples}, selection keeps at least {_USUALLY:.0%} of the time: {'; '.join(kept)}."
    )


def convergence_table(results: Sequence[Stability]) -> pd.DataFrame:
    def row(result: Stability) -> dict[str, str]:
        total, converged = len(result.outcomes), result.converged
        reasons = [f"{count} ({reason})" for reason, count in result.failures.most_common()]
        return {
            "Setting": result.problem.setting.capitalize(),
            "Samples": f"{total:,}",
            "Converged": f"{len(converged):,} ({percent(len(converged) / total)})",
            "Weak prior in a step": f"{sum(one.prior_in_a_step for one in converged):,}",
            "In the final model": f"{sum(one.prior_in_final_model for one in converged):,}",
            "Did not converge": listing(reasons or ["0"]),
        }

    return pd.DataFrame(row(result) for result in results)


def shapes_exhibit(
    group: Group,
    analysis: Analysis,
    rule: Rule,
    results: Sequence[Stability],
    curve: RatioCurve,
    name: str = "shapes",
) -> Exhibit:
    """Every sample's fitted curve of one ratio, in the settings where any sample converged."""
    found = {str(one.problem.setting): one.shapes(curve.pairs) for one in results if one.converged}
    x = np.array(curve.x)
    counts = [
        f"In the {setting} setting, {counted(len(shapes.ratios), 'sample')} kept the covariate and "
        f"{shapes.left_out:,} more are left out for a ratio beyond {1 / LARGEST_RATIO:g} to "
        f"{LARGEST_RATIO:g}."
        for setting, shapes in found.items()
    ]
    return Exhibit(
        name,
        f"Every fitted shape: {curve.label}",
        _assumptions(group, analysis, [one.problem for one in results], rule),
        draw=partial(shapes_figure, found, x, curve.axis),
        numbers={f"Shapes, {setting}": partial(one.to_frame, x) for setting, one in found.items()},
        caption=" ".join(counts),
        wide=len(found) > 1,
    )


def shape_curves(results: Sequence[Stability], analysis: Analysis) -> list[RatioCurve]:
    """The curves whose shapes can be shown. There are none if no sample converged."""
    designs = [one.problem.design for one in results if one.converged]
    if not designs:
        return []
    return ratio_curves(designs[0], min(analysis.horizon, *(one.time.edges[-1] for one in designs)))
