from urllib.parse import parse_qs, urlencode

import pytest

from netsurv_core.data.analysis import Analysis, Filter, Split, Standard
from netsurv_core.data.cause_definition import Definition
from netsurv_core.saved.link import Link, read_link, write_link

# Links like this have been handed out: it must mean the same in every release.
EVERY_PARAMETER = (
    "example=lung&life-table=denmark&cause=reviewed&reallocate=-7.25&inflate=30&horizon=8"
    "&conditional=1&unknown-rule=omit&weights=life-table&definition=any&period=1987-1991"
    "&standardise=icss2&brenner=yes&by=size_mm&cut.size_mm=20&cut.size_mm=35.5"
    "&only.stage=I&only.stage=II&min.age_at_diagnosis=0&max.age_at_diagnosis=79"
)
LATER_PARAMETERS = (
    "example=geneva-lung&life-table=japan&period=1990-1995&hybrid=yes&standardise=prostate"
    "&merge-sparse=yes&by=stage&by=grade&order.stage=IV&order.stage=II"
)
BARE = Link("breast", "finland", Analysis(horizon=20))


def read(query):
    return read_link(parse_qs(query, keep_blank_values=True))


def test_every_parameter_keeps_its_meaning():
    link, problems = read(EVERY_PARAMETER)
    assert (problems, link.example, link.life_table) == ([], "lung", "denmark")
    assert link.analysis == Analysis(
        cause="reviewed",
        reallocate=-7.25,
        inflate=30,
        horizon=8,
        conditional=1,
        unknown_rule="omit",
        weights="life-table",
        definition=Definition(label="Any cancer", codes=("C00-C97", "140-208")),
        period=(1987, 1991),
        standardise=Standard(name="icss2", brenner=True),
        by=[Split(column="size_mm", cuts=(20, 35.5))],
        filters=[
            Filter(column="stage", values=("I", "II")),
            Filter(column="age_at_diagnosis", low=0, high=79),
        ],
    )
    assert urlencode(write_link(link), doseq=True) == EVERY_PARAMETER


def test_the_later_parameters_keep_their_meaning_too():
    link, problems = read(LATER_PARAMETERS)
    assert (problems, link.example, link.life_table) == ([], "geneva-lung", "japan")
    assert link.analysis == BARE.analysis.but(
        period=(1990, 1995),
        hybrid=True,
        standardise=Standard(name="prostate", merge_sparse=True),
        by=[Split(column="stage", order=("IV", "II")), Split(column="grade")],
    )
    assert urlencode(write_link(link), doseq=True) == LATER_PARAMETERS


def test_no_setting_is_missing_from_links():
    analyses = [read(query)[0].analysis for query in (EVERY_PARAMETER, LATER_PARAMETERS)]

    def unset(settings, usual):
        return {name for name, value in usual if all(dict(one)[name] == value for one in settings)}

    assert unset(analyses, BARE.analysis) == set()
    assert unset([one.by[0] for one in analyses], Split(column="")) == set()
    standards = [one.standardise for one in analyses]
    assert unset(standards, Standard(name="internal")) == {"ages", "weights"}


@pytest.mark.parametrize(
    ("query", "example", "table"),
    [
        ("horizon=20", "breast", "finland"),
        ("example=melanoma", "melanoma", "finland"),
        ("example=geneva-breast", "geneva-breast", "switzerland"),
        ("life-table=finland&example=geneva-breast", "geneva-breast", "finland"),
        ("example=registry", "registry", "finland"),
        ("life-table=CH", "breast", "switzerland"),
        ("life-table=Finland (UN)", "breast", "finland-un"),
    ],
)
def test_an_example_brings_its_own_table_unless_another_is_named(query, example, table):
    link = Link(example, table, BARE.analysis)
    assert read(query) == read_link(write_link(link)) == (link, [])


def test_defaults_are_left_out():
    assert read("example=breast") == (BARE, [])
    assert write_link(BARE) == {"example": ["breast"]}


@pytest.mark.parametrize(
    "bad",
    [
        "example=liver",
        "life-table=../x",
        "horizon=0",
        "horizon=",
        "reallocate=nan",
        "cause=true",
        "period=1990",
        "period=1991-1987",
        "standardise=own",
        "brenner=yes",
        "merge-sparse=yes",
        "hybrid=yes",
        "order.stage=I",
        "definition=list",
        "by=nothing",
        "by=sex&by=stage&by=grade",
        "cut.size_mm=3",
        "only.stage=V",
        "min.stage=2",
        "min.age_at_diagnosis=200",
        "max.=1",
    ],
)
def test_a_bad_parameter_is_named_and_the_others_hold(bad):
    link, (problem,) = read(f"inflate=30&{bad}")
    assert f"'{bad.partition('=')[0]}' is ignored" in problem
    assert link == Link("breast", "finland", BARE.analysis.but(inflate=30))


@pytest.mark.parametrize(
    "own",
    [
        {"standardise": Standard(name="own", ages=(0, 60), weights=(1, 2))},
        {"definition": Definition(label="List in mine.csv", codes=("C50",))},
        {"definition": Definition(label="Any cancer", codes=("C50",))},
    ],
)
def test_what_may_come_from_a_file_leaves_no_link(own):
    assert write_link(Link("breast", "finland", Analysis(inflate=30, **own))) == {}
