import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netsurv_core.analyses.causes.code_lists import parse_codes, read_code_list, template
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.exports import to_csv, to_xlsx
from netsurv_core.data.cause_codes import covered, icd_code
from netsurv_core.data.sites import sites
from netsurv_core.reading.files import Source


@pytest.mark.parametrize(
    ("code", "inside", "outside"),
    [
        ("C50", ["C50.9", "C509", "c50", " C50.91 ", "C50X"], ["C5", "C51", "D50", "150", "C"]),
        ("C18-C20", ["C18", "C18.0", "C19", "C209"], ["C17.9", "C21", "C21.0"]),
        ("C00–D48", ["C00", "C97", "D48.9"], ["B99", "D49", "D50", "174"]),
        ("C79.8", ["C798", "C79.81"], ["C79", "C79.9"]),
        ("174", ["174", "1749", "174.9"], ["175", "17", "C17.4"]),
        ("154.0-154.1", ["1540", "154.1"], ["154.2", "153.9"]),
        ("Breast cancer", ["breast CANCER "], ["breast", "C50"]),
        ("1", ["1"], ["10", "100", "1.5"]),
    ],
)
def test_what_a_code_covers(code, inside, outside):
    assert covered(inside, [code]).all()
    assert not covered(outside, [code]).any()


@given(st.integers(0, 99), st.integers(0, 99), st.integers(0, 99), st.sampled_from(["", ".0", "9"]))
def test_a_range_covers_the_categories_between_its_ends(one, other, category, tail):
    low, high = sorted((one, other))
    found = covered([f"C{category:02}{tail}"], [f"C{low:02}-C{high:02}"])[0]
    assert found == (low <= category <= high)


@pytest.mark.parametrize("code", ["C20-C18", "174-C50"])
def test_a_backward_or_mixed_range_is_refused(code):
    with pytest.raises(NetsurvError, match="not a range"):
        covered(["C19"], [code])


def test_icd_codes_lose_their_dot():
    assert [icd_code(x) for x in ("c50.9", "042.2", "cancer", "26000")] == [
        "C509",
        "0422",
        None,
        None,
    ]


def test_typed_codes_are_tidied_and_other_words_refused():
    assert parse_codes(" c50; C77 – c80,174  C50") == ("C50", "C77-C80", "174")
    assert parse_codes(" ") == ()
    for text in ("breast", "C50-", "C5", "C18-C19-C20", "C20-C18"):
        with pytest.raises(NetsurvError, match="not a"):
            parse_codes(text)


def test_the_template_reads_back_as_the_breast_lists():
    found = read_code_list(Source("mine.csv", to_csv(template()).encode()))
    assert (found.only, found.several) == (
        sites()["Breast"].seer_only,
        sites()["Breast"].seer_several,
    )


def test_a_list_may_have_one_code_a_row_and_serve_every_sequence():
    plain = read_code_list(Source("a.csv", b"Code\nC91-C95\n204-208\n"))
    assert (plain.only, plain.several) == (("C91-C95", "204-208"), ())
    mixed = read_code_list(Source("a.csv", b"tumours,codes\nany,C91\nOnly,C80\n"))
    assert (mixed.only, mixed.several) == (("C91", "C80"), ("C91",))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"site,codes\nbreast,C50\nlung,C34\n", "must have a column 'codes'"),
        (b"tumours,codes\nany,C50\nfirst,C51\n", "Row 3"),
        (b"tumours,codes\nany,C50\nany,breast\n", "Row 3.*BREAST"),
        (b"tumours,codes\nany,C50\nonly,\n", "Row 3"),
        (b"tumours,codes\nonly,C50\n", "both for an only tumour"),
    ],
)
def test_a_bad_list_says_what_is_wrong(content, message):
    with pytest.raises(NetsurvError, match=message):
        read_code_list(Source("bad.csv", content))


def test_a_code_stored_as_a_number_is_refused():
    workbook = to_xlsx({"list": pd.DataFrame({"codes": [174.0, 42.2]})})
    with pytest.raises(NetsurvError, match="stored as a number"):
        read_code_list(Source("a.xlsx", workbook))


@pytest.mark.parametrize("name", list(sites()))
def test_every_shipped_list_is_made_of_codes_and_takes_in_its_own_site(name):
    site = sites()[name]
    for codes in (site.codes, site.seer_only, site.seer_several):
        assert set(parse_codes(" ".join(codes))) == set(codes)
    first_codes = [code.split("-")[0] for code in site.codes]
    assert covered(first_codes, site.seer_only).all()
    assert covered(first_codes, site.seer_several).all()
