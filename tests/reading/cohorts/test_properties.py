"""A clean file, rewritten as people save theirs, gives the same patients and the same curves."""

import csv
import io
from contextlib import suppress
from operator import methodcaller

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis
from netsurv_core.engine.estimates import estimate
from netsurv_core.exhibits.cohort.patients import patients_exhibit
from netsurv_core.reading.cohorts import ROLES, CohortOptions, read_cohort_source
from netsurv_core.reading.cohorts.suggestions import cancer_question
from netsurv_core.reading.files import Source
from tests.builders import make_table
from tests.reading.cohorts.files import assert_same_patients

PATIENTS = 60
TABLE = make_table()
FORMATS = (
    "%Y-%m-%d|%d/%m/%Y|%m/%d/%Y|%d.%m.%Y|%d%b%Y|%Y%m%d|%d %B %Y|%d/%m/%y|%m/%d/%y"
    "|%Y-%m-%d 13:45:10|%d.%m.%Y 00:00"
)
DATE_FORMS = [
    *(methodcaller("strftime", form) for form in FORMATS.split("|")),
    lambda date: str((date - pd.Timestamp("1899-12-30")).days),
    lambda date: f"{date.year + (date.dayofyear - 1) / (365 + date.is_leap_year):.6f}",
]
HEADERS = [
    ("sex", "birth_date", "diagnosis_date", "exit_date", "status", "cause"),
    ("Gender", "DOB", "Date of diagnosis", "Last contact", "Dead", "Cause of death"),
    ("Sexe", "Naissance", "Date du diagnostic", "Date de sortie", "État", "Cause du décès"),
]
SEXES = [("male", "female"), ("M", "F"), ("1", "2"), ("männlich", "weiblich"), ("H", "M")]
STATUSES = [("alive", "dead"), ("0", "1"), ("vivant", "décédé"), ("L", "T"), ("no", "yes")]


def clean_rows(seed, date=DATE_FORMS[0], sexes=SEXES[0], statuses=STATUSES[0], missing=""):
    random = np.random.default_rng(seed)
    rows = []
    for _ in range(PATIENTS):
        diagnosis = pd.Timestamp("1985-01-01") + pd.Timedelta(days=random.integers(7_000))
        birth = diagnosis - pd.Timedelta(days=random.integers(7_000, 34_000))
        end = diagnosis + pd.Timedelta(days=random.integers(4_000))
        dead, cause = random.integers(2), random.choice(["cancer", "other", missing])
        dates = [date(birth), date(diagnosis), date(end)]
        rows.append([sexes[random.integers(2)], *dates, statuses[dead], cause if dead else missing])
    rows[3][2] = rows[9][0] = missing
    return rows


def saved(rows, separator=",", encoding="utf-8"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return Source("patients.csv", text.getvalue().encode(encoding))


def curves(cohort):
    return estimate(cohort, TABLE, ("pohar-perme", "cause-specific"), (1, 3, 5))


@settings(max_examples=50)
@given(
    seed=st.integers(0, 1_000),
    header=st.sampled_from(HEADERS),
    date=st.sampled_from(DATE_FORMS),
    sexes=st.sampled_from(SEXES),
    statuses=st.sampled_from(STATUSES),
    missing=st.sampled_from(["", "NA", ".", "NULL", "#N/A", "Unknown"]),
    case=st.sampled_from([str, str.upper, str.lower, " {} ".format]),
    order=st.permutations(range(6)),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    titled=st.booleans(),
)
def test_a_rewritten_file_gives_the_same_cohort_and_curves(
    seed, header, date, sexes, statuses, missing, case, order, separator, encoding, titled
):
    clean = read_cohort_source(saved([HEADERS[0], *clean_rows(seed)]))
    rows = [header, *clean_rows(seed, date, sexes, statuses, missing)]
    if separator == ";" and date is DATE_FORMS[-1]:
        rows = [[c if c == missing else c.replace(".", ",") for c in row] for row in rows]
    rows = [[case(row[place]) for place in order] for row in rows]
    if titled:
        rows = [["Cancer registry extract"], [], *rows, [], ["Source: simulated"]]
    found = read_cohort_source(saved(rows, separator, encoding))
    assert_same_patients(found.cohort, clean.cohort)
    assert list(found.excluded["row"]) == list(clean.excluded["row"] + 2 * titled)
    pd.testing.assert_frame_equal(curves(found.cohort), curves(clean.cohort))


ODD_CELLS = (
    "|0|1|2|-1|99|9999|1e308|1e-320|inf|1977|1977.5|28375|197709|19770907|1,234|1.234|07/09/77"
    "|31/02/2001|0000-00-00|dead|male|M|cancer|C50|C50-C18|90+|<1|5-3|3 months|²|=1+1|12:30|yes"
)
CELL = st.sampled_from(ODD_CELLS.split("|")) | st.text(max_size=6)


@settings(max_examples=120)
@given(
    columns=st.lists(st.lists(CELL, min_size=1, max_size=3), min_size=2, max_size=2),
    roles=st.lists(st.sampled_from(list(ROLES)), min_size=2, max_size=2),
    options=st.fixed_dictionaries(
        {},
        optional={
            "time_unit": st.sampled_from(["days", "months", "years"]),
            "date_order": st.sampled_from(["dmy", "mdy", "ymd"]),
            "date_origin": st.sampled_from(["excel", "r"]),
            "ages": st.just((15, 99)),
            "closing_date": st.just("2000-12-31"),
        },
    ),
)
def test_any_cells_in_any_role_raise_only_the_products_own_error(columns, roles, options):
    rows = [
        [*row, *(cells[place % len(cells)] for cells in columns)]
        for place, row in enumerate(clean_rows(1)[:12])
    ]
    rules = {"first_primary": "sequence" in roles, "exclude_dco": "death_certificate_only" in roles}
    asked = CohortOptions(columns=dict(zip(roles, "ab", strict=True)), **options, **rules)
    source = saved([(*HEADERS[0], "a", "b"), *rows])
    with suppress(NetsurvError):
        reading = read_cohort_source(source, asked)
        assert len(reading.cohort) + len(reading.excluded) == reading.flow["remaining"][0]
        assert reading.cohort.has_demographics
        assert np.isfinite(reading.cohort.years).all()
        patients_exhibit(reading.cohort, Analysis())
        cancer_question(reading)
