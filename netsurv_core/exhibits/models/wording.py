"""The phrases that the exhibits of a model share."""

import math
from collections.abc import Iterable

import pandas as pd

from netsurv_core.analyses.models.specification import Effect
from netsurv_core.base.wording import NO_VALUE, counted, joined
from netsurv_core.engine.grouping import variable_label

ASSOCIATIONS = (
    "These are associations, not effects of causes. In registry data treatment is chosen for the "
    "patient's prognosis (confounding by indication), so its hazard ratio does not say whether it "
    "works."
)
BASELINES = {
    "b-spline": "Cubic B-spline",
    "natural": "Natural cubic spline",
    "piecewise": "Piecewise constant",
}


def ratio(value: float) -> str:
    if math.isnan(value):
        return NO_VALUE
    if not 0.001 <= value <= 1000:
        return "<0.001" if value < 1 else ">1,000"
    return f"{value:.{3 if value < 0.1 else 2 if value < 10 else 1 if value < 100 else 0}f}"


def ratio_with_interval(row: pd.Series) -> str:
    return f"{ratio(row['estimate'])} ({ratio(row['lower'])} to {ratio(row['upper'])})"


def marked_ratio(row: pd.Series) -> str:
    """For a table, whose caption must then explain the mark."""
    return ratio_with_interval(row) + ("" if row["reliable"] else " ‡")


def listing(items: Iterable[str]) -> str:
    """Such as "a, b and c", however many there are."""
    listed = list(items)
    return joined(listed, len(listed))


def in_a_sentence(name: str) -> str:
    """A column's name: "age at diagnosis" for one of ours, and the file's own as it stands."""
    label = variable_label(name)
    return name if label == name else label.lower()


def effect_label(effect: Effect) -> str:
    return effect._replace(columns=tuple(map(variable_label, effect.columns))).label


def setting_of(table: pd.DataFrame) -> str:
    return str(table["setting"].iloc[0])


def in_settings(phrases: dict[str, str]) -> str:
    """Such as "2.1 in the relative setting and 2.0 in the cause-specific setting"."""
    return " and ".join(f"{phrase} in the {name} setting" for name, phrase in phrases.items())


def comparison_label(row: pd.Series) -> str:
    when = "" if math.isnan(row["years"]) else f", at {counted(row['years'], 'year')}"
    return f"{row['comparison']}{when}"
