"""Small cohorts and life tables, made without the readers."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netsurv_core.base.units import DAYS_PER_YEAR, new_year
from netsurv_core.data.cause_codes import CauseCodes
from netsurv_core.data.cohort import Cohort
from netsurv_core.data.life_table import LifeTable


def make_cohort(
    days, dead, *, age=60.0, diagnosis=None, sex="female", cause=None, reviewed=None, **columns
):
    """Scalars are repeated. A cause is "cancer", "unknown", None or any other text."""
    days = np.array(days, dtype=np.int64)

    def each(value, dtype):
        return np.broadcast_to(np.asarray(value, dtype=dtype), days.shape).copy()

    codings = {"official": cause, "reviewed": reviewed}
    return Cohort(
        name="test",
        sex=pd.Categorical(each(sex, object), categories=["male", "female"]),
        age=each(age, float),
        diagnosis=each(new_year(2000) if diagnosis is None else diagnosis, float),
        days=days,
        years=days / DAYS_PER_YEAR,
        dead=each(dead, bool),
        columns=pd.DataFrame(columns, index=range(len(days))),
        causes={name: pd.Categorical(text) for name, text in codings.items() if text is not None},
        cause_codes=CauseCodes(cancer=("cancer",), unknown=("unknown",)),
    )


def make_table(hazard=None, years=range(1980, 2030), ages=range(111)):
    """A constant hazard, a function of (male, year, age), or by default a Gompertz surface."""
    years, ages = np.array(years, dtype=np.int64), np.array(ages, dtype=float)
    male, year, age = np.meshgrid([1, 0], years, ages, indexing="ij")
    if hazard is None:
        rates = np.exp(-10.3 + 0.095 * age + 0.4 * male - 0.012 * (year - 2000))
    else:
        rates = hazard(male, year, age) if callable(hazard) else np.full(age.shape, hazard)
    return LifeTable("test", {"sex": ("male", "female")}, years, ages, rates.astype(float))


def validated(figure):
    """The figure rebuilt with Plotly's validation on, which raises on a misspelt property."""
    return go.Figure(figure.to_dict())


def random_cohort(seed, size, longest=6000, oldest=85):
    """Both sexes, ages from 20, diagnosed in the 1990s; most die, half of them of cancer."""
    random = np.random.default_rng(seed)
    return make_cohort(
        random.integers(1, longest, size),
        random.random(size) < 0.7,
        age=random.uniform(20, oldest, size),
        diagnosis=random.integers(7305, 10957, size),
        sex=random.choice(["male", "female"], size),
        cause=random.choice(["cancer", "other"], size),
        stage=pd.Categorical(random.choice(["I", "II"], size)),
    )
