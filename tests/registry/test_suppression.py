"""A reader with an integer-programming solver tries to recover the suppressed counts."""

import io
import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from netsurv_core.analyses.registry.all_sites.run import run_registry
from netsurv_core.analyses.registry.choices import RunChoices
from netsurv_core.base.units import new_year
from netsurv_core.data.analysis import Analysis
from netsurv_core.report.all_sites import registry_document
from netsurv_core.report.html_pages import report_html
from netsurv_core.report.workbook import workbook
from tests.builders import make_cohort, make_table

LIMIT = 5
KEYS = ["site", "sex", "period", "area"]


def patients(seed):
    """A common site, one that is rare in men, one of a single sex, and one of three patients."""
    random = np.random.default_rng(seed)
    site = np.repeat(["C34", "C50", "C61", "C11", "X99"], [170, 150, 60, 3, 2])
    women = pd.Series(site).map({"C50": 0.97, "C61": 0}).fillna(0.5)
    size = len(site)
    return pd.DataFrame(
        {
            "site": site,
            "sex": np.where(random.random(size) < women, "female", "male"),
            "year": random.choice([2001, 2004, 2005, 2008], size),
            "area": random.choice(["North", "South", "Isle"], size, p=[0.55, 0.37, 0.08]),
            "dead": random.random(size) < np.where(site == "C34", 0.9, 0.4),
            "age": np.where(random.random(size) < 0.01, 9, random.uniform(30, 90, size)),
            "days": random.integers(1, 2500, size),
        }
    )


def published(people, limit=LIMIT):
    cohort = make_cohort(
        people["days"],
        people["dead"],
        age=people["age"],
        sex=people["sex"],
        diagnosis=new_year(people["year"]),
        site=people["site"],
        area=people["area"],
    )
    choices = RunChoices(suppress_below=limit, times=[1, 5])
    return registry_document(run_registry(cohort, make_table(), None, Analysis(), choices))


def sheets_of(document):
    return pd.read_excel(io.BytesIO(workbook(document)), sheet_name=None, engine="calamine")


class Reader:
    """Knows the workbook. Its unknowns are the patients by site, sex, period, area and status."""

    def __init__(self, sheets):
        rows = sheets["Survival"]
        finest = rows[(rows[KEYS] != "all").all(axis=1)].drop_duplicates(KEYS)[KEYS]
        self.unknowns = finest.merge(pd.DataFrame({"dead": [False, True]}), how="cross")
        self.facts = []
        for name in ("Survival", "Survival by period", "Patients by site", "Data quality"):
            for row in sheets[name].to_dict("records"):
                self._read(row)

    def among(self, row, dead=None, **narrower):
        wanted = {key: row.get(key, "all") for key in KEYS} | narrower
        which = np.ones(len(self.unknowns), bool) if dead is None else self.unknowns["dead"] == dead
        for key, level in wanted.items():
            which = which & ((self.unknowns[key] == level) | (level == "all"))
        return np.asarray(which, float)

    def _read(self, row):
        shown = {
            "patients": self.among(row),
            "deaths": self.among(row, True),
            "male": self.among(row, sex="male"),
            "female": self.among(row, sex="female"),
        }
        parts = [count for name, count in row.items() if name.startswith("excluded")]
        if "rows_read" in row:
            row["analysed"], shown["analysed"] = row["rows_read"] - sum(parts), shown["patients"]
        for name, whole in (("lost", "patients"), ("no_follow_up", "patients")):
            if row.get(f"{name}_share", 0) > 0:
                row[name], shown[name] = round(row[name] / row[f"{name}_share"]), shown[whole]
        for name, which in shown.items():
            if pd.notna(row.get(name)):
                self.facts.append((which, row[name], row[name]))
        if pd.notna(row.get("estimate")):
            self.facts.append((shown["deaths"], 10 if row["reliable"] else LIMIT, np.inf))
        if row.get("period") == row.get("area") == "all":
            self.facts.append((shown["patients"], 1, np.inf))

    def can_pin_down(self, which, truth):
        """Whether no table that fits all the facts has another value there."""
        matrix, low, high = map(np.array, zip(*self.facts, strict=True))
        facts = LinearConstraint(matrix, low, high)
        for other in ((truth + 1, np.inf), (-np.inf, truth - 1)):
            found = milp(
                np.zeros(len(which)),
                constraints=[facts, LinearConstraint(which, *other)],
                integrality=np.ones(len(which)),
                bounds=Bounds(0, np.inf),
            )
            assert found.status in (0, 2)  # solved, or shown to be impossible
            if found.success:
                return False
        return True


def recovered(sheets, true_rows):
    """The small counts of patients, deaths and survivors that the sheets give away."""
    reader, tried, found = Reader(sheets), 0, []
    for row, dead in product(
        true_rows.drop_duplicates(KEYS).to_dict("records"), (None, True, False)
    ):
        truth = {None: row["patients"], True: row["deaths"]}.get(
            dead, row["patients"] - row["deaths"]
        )
        if 0 < truth < LIMIT:
            tried += 1
            if reader.can_pin_down(reader.among(row, dead), truth):
                found.append((*(row[key] for key in KEYS), dead))
    assert tried > 50
    return found


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_no_small_count_can_be_recovered_from_the_workbook(seed):
    people = patients(seed)
    truth = sheets_of(published(people, 0))["Survival"]
    sheets = sheets_of(published(people))
    assert recovered(sheets, truth) == []

    # The same reader does defeat the hiding of the small counts alone.
    counts = sheets["Survival"][[*KEYS, "years"]].merge(truth, how="left")[["patients", "deaths"]]
    counts = counts.fillna(0)
    naive = sheets | {
        "Survival": sheets["Survival"].assign(**counts.mask((counts > 0) & (counts < LIMIT)))
    }
    assert len(recovered(naive, truth)) > 10


def test_no_sheet_shows_a_small_count_and_what_is_shown_is_exact():
    people = patients(0)
    sheets, truth = sheets_of(published(people)), sheets_of(published(people, 0))["Survival"]
    counted = re.compile(r"patients|deaths|(fe)?male|rows(_read)?|excluded.*|lost|no_follow_up")
    for name, sheet in sheets.items():
        counts = sheet[[column for column in sheet if counted.fullmatch(column)]]
        assert not ((counts > 0) & (counts < LIMIT)).any(axis=None), name
    both = sheets["Survival"].merge(truth, on=[*KEYS, "years"], suffixes=("", "_true"))
    for column in ("patients", "deaths", "estimate"):
        shown = both[both[column].notna()]
        assert len(shown) > 30 and (shown[column] == shown[f"{column}_true"]).all()
    assert both["estimate"][both["deaths_true"] < LIMIT].isna().all()
    # Few men with breast cancer must not cost the women their estimates.
    women = both.query("site == 'Breast' and sex == 'female' and area == 'all' and years == 5")
    assert women["estimate"].notna().all() and women["patients"].isna().any()


@pytest.mark.slow
def test_a_site_of_three_patients_leaves_no_trace_of_its_size():
    """Every sheet, sentence, table and figure is the same if the site has two patients instead."""
    people = patients(1)
    rare = people.index[people["site"] == "C11"]
    people.loc[rare, ["sex", "age", "days", "dead"]] = ["male", 60, 400, True]
    fewer = people.drop([rare[0], people.index[-1]]).reset_index()  # and one X99 less
    first, second = published(people), published(fewer)
    assert report_html(first) == report_html(second)
    for (name, one), other in zip(
        sheets_of(first).items(), sheets_of(second).values(), strict=True
    ):
        pd.testing.assert_frame_equal(one, other, obj=name)
    assert report_html(published(people, 0)) != report_html(published(fewer, 0))
