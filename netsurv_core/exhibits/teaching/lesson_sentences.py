"""What each lesson's picture shows, in a sentence worked out from its numbers."""

import pandas as pd

from netsurv_core.analyses.teaching.lessons import old_age
from netsurv_core.analyses.teaching.lessons.shared import TRUTH
from netsurv_core.base.wording import percent

_ON_TARGET = "(on target)"


def three_survivals_sentence(numbers: pd.DataFrame, age: int, severity: float) -> str:
    end = numbers.iloc[-1]
    alive, cancer = round(100 * end["alive"]), round(100 * end["dead_of_cancer"])
    return (
        f"Of 100 women diagnosed at {age}, after {end['years']:g} years {alive} are alive, "
        f"{cancer} have died of the cancer and {100 - alive - cancer} of other causes. If only the "
        f"cancer could kill, {round(100 * end[TRUTH])} would be alive: net survival is "
        f"{percent(end[TRUTH], 0)}."
    )


def drift_sentence(numbers: pd.DataFrame, age_ratio: float, weights: bool) -> str:
    sentence = (
        f"{_opening(numbers)}. Without weights, Kaplan-Meier gives "
        f"{_verdict(numbers, 'cause_specific_km')} and Ederer II {_verdict(numbers, 'ederer2')}."
    )
    if weights:
        sentence += (
            f" With weights, they become {_verdict(numbers, 'cause_specific')} and "
            f"{_verdict(numbers, 'pohar_perme')}."
        )
    return sentence


def certificates_sentence(numbers: pd.DataFrame, missed: int, blamed: int) -> str:
    by_cause = _verdict(numbers, "cause_specific")
    if missed and blamed and by_cause.endswith(_ON_TARGET):
        by_cause += ", but only because the two errors cancel"
    return (
        f"{_opening(numbers)}. By cause of death it comes out at {by_cause}. By the life table, "
        f"which reads no certificate, it is {_verdict(numbers, 'pohar_perme')}."
    )


def life_table_sentence(numbers: pd.DataFrame, smokers_extra: int, healthy_fewer: int) -> str:
    return (
        f"{_opening(numbers)} in both cohorts. By the life table, the smokers get "
        f"{_verdict(numbers, 'pohar_perme_smokers')} and the healthy women get "
        f"{_verdict(numbers, 'pohar_perme_healthy')}."
    )


def old_age_sentence(numbers: pd.DataFrame, age: int, patients: int) -> str:
    end = numbers.iloc[-1]
    weight = float(f"{end[old_age.WEIGHT]:.2g}")
    return (
        f"{_opening(numbers)}. {_spread(end.filter(like='registry_'))} A woman who lives to "
        f"{age + old_age.YEARS} stands in for about {weight:,g} women."
    )


def geneva_sentence(numbers: pd.DataFrame, indirect: int, oldest: int) -> str:
    return (
        f"{_opening(numbers)}. A typical registry finds "
        f"{_verdict(numbers, 'cause_specific_official')} by the certificates, "
        f"{_verdict(numbers, 'cause_specific_reviewed')} after reviewing them, and "
        f"{_verdict(numbers, 'pohar_perme')} by the life table."
    )


def _spread(estimates: pd.Series) -> str:
    known, registries = estimates[estimates > 0], len(estimates)
    if len(known) == 0:
        return f"None of the {registries} registries has a patient left to estimate it from."
    low, high = percent(known.min(), 0), percent(known.max(), 0)
    if len(known) == registries:
        return f"The {registries} registries report anything from {low} to {high}."
    rest = f"one reports {low}" if len(known) == 1 else f"{len(known)} report {low} to {high}"
    return (
        f"In {registries - len(known)} of the {registries} registries no patient is left, and the "
        f"other {rest}."
    )


def _opening(numbers: pd.DataFrame) -> str:
    end = numbers.iloc[-1]
    return f"True net survival at {end['years']:g} years is {percent(end[TRUTH], 0)}"


def _verdict(numbers: pd.DataFrame, column: str) -> str:
    """Where a line ends, such as "72% (5 points too high)". Within a point is on target."""
    found, truth = (round(100 * numbers[name].iloc[-1]) for name in (column, TRUTH))
    # From the rounded figures, so that the reader's own subtraction agrees.
    if abs(found - truth) <= 1:
        return f"{found}% {_ON_TARGET}"
    return f"{found}% ({abs(found - truth)} points too {'high' if found > truth else 'low'})"
