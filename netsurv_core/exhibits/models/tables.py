"""Fits, second opinions, selections and stability runs as printed tables, with their sentences."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from netsurv_core.analyses.models.fitting import FittedModel
from netsurv_core.analyses.models.opinions import FLEXIBLE, Opinion
from netsurv_core.analyses.models.selection import PRIOR_SD, Removal, Selection
from netsurv_core.analyses.models.specification import Effect
from netsurv_core.analyses.models.stability import Stability
from netsurv_core.base.wording import NO_VALUE, counted, percent, percent_with_interval, signed
from netsurv_core.exhibits.models.wording import comparison_label, listing, ratio_with_interval

_FIRM = 0.8
STEADYING = (
    "A model that is too large for the deaths has no maximum, or one at absurd hazard ratios. The "
    "step is then steadied: its models get a weak normal prior (standard deviation "
    f"{PRIOR_SD:g}) on each log hazard ratio, so that every effect is still tested. Steadied "
    "p-values are approximate."
)


def fit_table(fits: Sequence[FittedModel]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Setting": fit.problem.setting.capitalize(),
            "Patients": f"{len(fit.problem.records):,}",
            "Deaths": f"{round(fit.problem.records.deaths, 1):,.10g}",
            "Parameters": str(fit.parameter_count),
            "Log-likelihood": f"{fit.log_likelihood:,.2f}".replace("-", "−"),
            "AIC": f"{fit.aic:,.1f}",
        }
        for fit in fits
    )


def ratio_table(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    first = tables[0]
    printed = {"Covariate": first["covariate"], "Comparison": first.apply(comparison_label, axis=1)}
    for one in tables:
        printed[one["setting"].iloc[0].capitalize()] = one.apply(ratio_with_interval, axis=1)
    return pd.DataFrame(printed)


def patient_table(
    survival: Sequence[pd.DataFrame], crude: Sequence[pd.DataFrame], years: Sequence[float]
) -> pd.DataFrame:
    def at(table: pd.DataFrame, when: float, *columns: str) -> list[float]:
        return [float(np.interp(when, table["years"], table[column])) for column in columns]

    by_setting, rows = {one["setting"].iloc[0]: one for one in crude}, []
    for net in survival:
        setting = net["setting"].iloc[0]
        for when in years:
            row = {"Setting": setting.capitalize(), "Years": f"{when:g}"}
            row["Net survival"] = percent_with_interval(
                *at(net, when, "estimate", "lower", "upper")
            )
            if (real := by_setting.get(setting)) is not None:
                cancer = at(real, when, "cancer", "cancer_lower", "cancer_upper")
                other, alive = map(percent, at(real, when, "other_causes", "alive"))
                row["Dead of the cancer"] = percent_with_interval(*cancer)
                row |= {"Of other causes": other, "Alive": alive}
            rows.append(row)
    return pd.DataFrame(rows)


def opinion_table(opinions: Sequence[Opinion]) -> pd.DataFrame:
    """Only the models that could be fitted; at least one must have been."""
    printed = {}
    for opinion in opinions:
        if (ratios := opinion.ratios) is not None:
            printed["Hazard ratio"] = [
                *(ratios["covariate"] + " " + ratios["comparison"].map(_unbroken)),
                "AIC",
            ]
            printed[f"{opinion.model}, {opinion.setting}"] = [
                *(_unbroken(text) for text in ratios.apply(ratio_with_interval, axis=1)),
                NO_VALUE if np.isnan(opinion.aic) else f"{opinion.aic:,.1f}",
            ]
    return pd.DataFrame(printed)


def _unbroken(text: str) -> str:
    """In a narrow column, a line may break only before a bracket."""
    return text.replace(" ", "\N{NO-BREAK SPACE}").replace("\N{NO-BREAK SPACE}(", " (")


def opinion_sentence(opinions: Sequence[Opinion]) -> str:
    fitted = {(one.setting, one.model): one.ratios for one in opinions if one.ratios is not None}
    gaps = [
        np.abs(ratios["estimate"] / fitted[setting, FLEXIBLE]["estimate"] - 1).max()
        for (setting, model), ratios in fitted.items()
        if model != FLEXIBLE and (setting, FLEXIBLE) in fitted
    ]
    if not gaps:
        return "No second opinion could be set beside this model."
    return (
        "Within a setting, the other models' hazard ratios differ from this model's by at most "
        f"{percent(max(gaps))}."
    )


def selection_sentence(selection: Selection) -> str:
    setting, kept = selection.fit.problem.setting, selection.fit.design.effects
    return f"In the {setting} setting, selection keeps {_effects_in_words(kept)}."


def _effects_in_words(effects: Sequence[Effect]) -> str:
    """Such as "age (non-linear, time-dependent) and stage"."""
    words = []
    for effect in effects:
        if effect.kind in ("main", "interaction"):
            resting = [one.kind for one in effects if one.rests_on(effect)]
            shapes = ", ".join(kind for kind in resting if kind != "interaction")
            words.append(effect.label + f" ({shapes})" * bool(shapes))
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
            step.steadied,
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

    def row(number: int, test: Removal, decision: str) -> dict[str, str]:
        return {
            "Effect": test.effect.label,
            "Step": str(number),
            "χ²": f"{test.statistic:.2f}",
            "df": str(test.df),
            "p": "<0.001" if test.p_value < 0.001 else f"{test.p_value:.3f}",
            "AIC if dropped": signed(test.aic_change),
            "Decision": decision,
        }

    return pd.DataFrame(
        row(number, test, ("Dropped" if step.dropped else "Kept") + " (steadied)" * step.steadied)
        for number, step in enumerate(selection.steps, start=1)
        for test in step.tests
        if step.dropped in (None, test.effect)
    )


def stability_sentence(results: Sequence[Stability]) -> str:
    def firm(result: Stability) -> str:
        effects = result.problem.design.effects
        return _effects_in_words([one for one in effects if result.frequency(one) >= _FIRM])

    kept = [f"{firm(one)} in the {one.problem.setting} setting" for one in results if one.converged]
    samples = counted(len(results[0].outcomes), "bootstrap sample")
    if not kept:
        return f"The selection converged in none of {samples}."
    return f"Over {samples}, selection keeps at least {_FIRM:.0%} of the time: {'; '.join(kept)}."


def convergence_table(results: Sequence[Stability]) -> pd.DataFrame:
    def row(result: Stability) -> dict[str, str]:
        total, converged = len(result.outcomes), result.converged
        reasons = [f"{count} ({reason})" for reason, count in result.failures.most_common()]
        return {
            "Setting": result.problem.setting.capitalize(),
            "Samples": f"{total:,}",
            "Converged": f"{len(converged):,} ({percent(len(converged) / total)})",
            "With a steadied step": f"{sum(one.steadied_on_the_way for one in converged):,}",
            "With a steadied final model": f"{sum(one.steadied_at_the_end for one in converged):,}",
            "Did not converge": listing(reasons or ["0"]),
        }

    return pd.DataFrame(row(result) for result in results)
