"""A sound file, however unusual, is neither stopped nor warned about."""

import numpy as np
import pytest

from netsurv_core.reading.cohorts import interpret_cohort
from netsurv_core.reading.files import sheet_from_frame
from tests.reading.cohorts.clean import dated, patients, timed, written

UNUSUAL = {
    "small": {"count": 12},
    "all dead": {"excess": 2.0, "closing": "2020-12-31"},
    "lethal": {"excess": 1.5, "closing": "2007-06-30"},
    "benign": {"excess": 0.005, "ages": (20, 50), "count": 600},
    "children": {"ages": (0, 15), "excess": 0.03},
    "all ages": {"ages": (0, 99), "count": 1_000},
    "very old": {"ages": (85, 100)},
    "old data": {"years": (1955, 10), "closing": "1975-12-31"},
    "one short year": {"years": (2011, 1), "excess": 0.8},
    "many lost": {"lost": 0.3},
    "lethal with some lost": {"excess": 1.0, "lost": 0.05, "count": 1_000},
}


def layouts(frame):
    months = {
        name: written(frame[name], "%Y-%m")
        for name in ("birth_date", "diagnosis_date", "exit_date")
    }
    dead, five_years = frame["dead"] == 1, frame["days"] > 1826
    yield dated(
        frame, status=None, dead=frame["dead"], age=frame["age"], survival_days=frame["days"]
    )
    yield dated(frame, **months)
    yield dated(frame, birth_date=written(frame["birth_date"], "%Y-01-01"))
    yield dated(frame, status=None, death_date=frame["exit_date"].where(dead))
    yield timed(frame, yob=frame["birth_date"].dt.year, bhazard=frame["bhazard"])
    yield timed(
        frame, age=None, age_days=frame["age_days"], days=None, months=frame["days"] // 30.44
    )
    yield timed(frame, days=np.minimum(frame["days"], 1826), dead=frame["dead"].mask(five_years, 0))


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", UNUSUAL)
def test_an_unusual_file_draws_no_warning(kind, seed):
    frame = patients(seed=seed, **UNUSUAL[kind])
    for number, table in enumerate(layouts(frame)):
        found = interpret_cohort(sheet_from_frame(table, "patients"))
        assert len(found.cohort) == len(frame)
        assert not found.warnings, number
