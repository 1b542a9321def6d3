import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netsurv_core.base import limits
from netsurv_core.base.errors import NetsurvError
from netsurv_core.data.analysis import Analysis
from netsurv_core.data.bundled import bundled_table
from netsurv_core.reading.files import Source
from netsurv_core.saved.file import write_analysis
from netsurv_core.saved.fingerprint import differences, fingerprint
from netsurv_core.saved.life_table import pack, unpack
from netsurv_core.saved.saving import open_analysis
from netsurv_core.simulation.examples import example_cohort, example_frame
from tests.builders import make_table
from tests.saved.builders import VERSION_1, report_inputs

WHOLE = (VERSION_1 / "file.json").read_bytes()


def reopened(saved):
    return open_analysis(Source("a.json", write_analysis(saved)))


def edited(path, value):
    content = node = json.loads(WHOLE)
    *parents, last = path
    for parent in parents:
        node = node[parent]
    node[last] = value
    return json.dumps(content).encode()


def paths(node, path=()):
    children = node.items() if isinstance(node, dict) else enumerate(node[:2])
    for key, child in children:
        yield (*path, key)
        if isinstance(child, dict | list):
            yield from paths(child, (*path, key))


def test_a_file_is_small_and_spells_out_defaults_and_guesses():
    saved = report_inputs("breast").saved
    data = write_analysis(saved)
    content = json.loads(data)
    assert len(data) < 6000
    assert set(content["analysis"]) == set(Analysis.model_fields)
    assert content["pages"]["models"]["model"]["terms"] == ["age_at_diagnosis", "stage", "grade"]
    ratios = content["pages"]["sensitivity"]["geneva"]["ratios"]
    assert ratios[0] == ["1 least deprived", [0.77, 0.83, 0.91]]
    assert reopened(saved).saved == saved


def test_awkward_text_survives():
    values = ['a",\n  "b', "[\n 1,\n 2\n]", "\\", "é\u2028"]
    saved = report_inputs("lung", Analysis(filters=[{"column": "stage", "values": values}])).saved
    assert reopened(saved).saved == saved


@pytest.mark.parametrize("table", [make_table(), bundled_table("us-race")], ids=["made", "strata"])
def test_an_embedded_table_comes_back_bit_for_bit(table):
    about = {"source": "Mine", "notes": ("Row 3 had 'x'.",), "simulated": True, "open_ended": True}
    table = replace(table, matched_columns={"race": "stage"}, sex_codes={"male": "1"}, **about)
    back = reopened(report_inputs("lung", table=table).saved).table
    for name, value in vars(table).items():
        same = np.array_equal if isinstance(value, np.ndarray) else lambda a, b: a == b
        assert same(getattr(back, name), value), name


def test_a_bundled_table_is_named_and_keeps_its_matched_columns():
    saved = pack(replace(bundled_table("us-race"), matched_columns={"race": "eth"}), "us-race")
    assert saved.embedded is None
    assert unpack(saved).matched_columns == {"race": "eth"}


def test_the_fingerprint_says_how_the_data_differ():
    frame = example_frame("melanoma")
    saved = report_inputs(frame).saved

    def verdict(other):
        return " ".join(differences(saved, report_inputs(other).saved.fingerprint))

    assert verdict(frame[frame.columns[::-1]].to_csv(sep=";", index=False).encode()) == ""
    assert "it had 300 patients, and this file gives 299" in verdict(frame[1:])
    assert "as many patients" in verdict(frame[::-1])
    assert "as many patients" in verdict(frame.assign(sex=["male", *frame["sex"][1:]]))
    assert "another column" in verdict(frame.assign(size_mm=frame["size_mm"] + 1))


def test_a_changed_example_or_bundled_table_is_noticed():
    saved, cohort = report_inputs("lung").saved, example_cohort("lung")
    table = bundled_table("finland")
    assert differences(saved, fingerprint(cohort, table)) == []
    (said,) = differences(saved, fingerprint(replace(cohort, days=cohort.days + 1), table))
    assert "simulates other patients" in said
    (said,) = differences(saved, fingerprint(cohort, table.scaled(1.0001, "Finland")))
    assert "life table's rates differ" in said


_RATES = json.loads(WHOLE)["life_table"]["embedded"]["hazard"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "not a saved analysis"),
        (b"sex,age\n1,2\n", "not a saved analysis"),
        (b'{"name": "x"}', "not a saved analysis"),
        (b"\x89PNG\xff\xfe", "not a saved analysis"),
        (b"[" * 100_000, "not a saved analysis"),
        (WHOLE[:900], "cut short"),
        (edited(["version"], 2), "newer netsurv"),
        (edited(["netsurv"], "99.0").replace(b'"inflate"', b'"new"'), r"newer netsurv \(99.0\)"),
        (WHOLE.replace(b'"inflate"', b'"inflat"'), "damaged.*inflat"),
        (edited(["analysis", "horizon"], -1), "damaged.*horizon"),
        (edited(["analysis", "inflate"], float("nan")), "damaged.*inflate"),
        (edited(["cohort", "example"], "breast"), "damaged.*one of"),
        (edited(["life_table"], {"bundled": "mars"}), "damaged.*mars"),
        (edited(["life_table", "embedded", "hazard"], _RATES[:-8]), "damaged.*rates"),
        (edited(["life_table", "embedded", "years"], [2000]), "damaged.*rates"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_a_clear_message(data, message):
    with pytest.raises(NetsurvError, match=message):
        open_analysis(Source("a.json", data))


def test_a_later_release_with_no_new_setting_and_a_byte_order_mark_are_fine():
    data = b"\xef\xbb\xbf" + edited(["netsurv"], "99.0")
    assert open_analysis(Source("a.json", data)).saved.analysis.inflate == 12.5


def test_nothing_is_written_that_is_too_large_to_open(monkeypatch):
    saved = open_analysis(Source("a.json", WHOLE)).saved
    monkeypatch.setattr(limits, "MAX_ANALYSIS_BYTES", 1000)
    with pytest.raises(NetsurvError, match="larger than"):
        open_analysis(Source("a.json", WHOLE))
    with pytest.raises(NetsurvError, match="too large"):
        write_analysis(saved)


@settings(max_examples=400, derandomize=True, deadline=None)
@given(
    st.sampled_from(list(paths(json.loads(WHOLE)))),
    st.sampled_from([None, True, -1, 10**30, 1e308, "", "x", "\ud800", [], [[]], [1], {}, {"": 1}]),
)
def test_any_wrong_value_opens_or_is_refused_in_words(path, value):
    try:
        opened = open_analysis(Source("a.json", edited(path, value)))
    except NetsurvError as problem:
        assert str(problem).startswith("a.json ")
    else:
        assert reopened(opened.saved).saved == opened.saved
