from dataclasses import replace

import pytest

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.data.matching import match
from tests.builders import make_table
from tests.reading.cohorts.files import answers, question, read, reasons, said, sheet_of

SEXES = (
    "Male/Female MAN/woman m/f M/W männlich/weiblich Homme/Femme masculin/féminin H/F H/M "
    "Hombre/Mujer varón/mujer Maschio/Femmina uomo/donna masculino/feminino man/vrouw Man/Kvinna "
    "M/K mies/nainen M/N mężczyzna/kobieta moški/ženski M/Ž 1/2 1.0/2.0 01/02 1=male/2=female"
)
STATUSES = (
    "Alive/Dead living/DECEASED censored/died A/D L/T L/V V/D V/M lebend/verstorben lebt/tot "
    "vivant/décédé vivante/morte vivo/muerto viva/fallecida vivo/deceduto vivo/óbito "
    "levend/overleden levande/död elossa/kuollut żyje/zmarł 0/1 0.0/1.0 no/yes FALSE/TRUE nein/ja"
)


@pytest.mark.parametrize("pair", SEXES.split())
def test_sex_in_words_letters_and_codes(pair):
    assert list(read(sheet_of(sex=pair.split("/"))).cohort.sex) == ["male", "female"]


def test_spellings_of_one_sex_may_be_mixed():
    cohort = read(sheet_of(sex=["M", "male", " f ", "FEMALE"])).cohort
    assert list(cohort.sex) == ["male", "male", "female", "female"]


@pytest.mark.parametrize(("name", "sexes"), [("geslacht", "mf"), ("sexo", "fm"), ("sex", None)])
def test_m_beside_v_depends_on_the_language(name, sexes):
    sheet = sheet_of({"sex": None, name: ["M", "V"]})
    if sexes:
        assert "".join(sex[0] for sex in read(sheet).cohort.sex) == sexes
    else:
        assert list(answers(sheet)["--female M --male V"].sex) == ["female", "male"]


@pytest.mark.parametrize("codes", [[0, 1], [1, 1]])
def test_codes_that_do_not_say_are_left_for_the_life_table(codes):
    sheet = sheet_of(sex=codes)
    cohort = read(sheet).cohort
    assert list(cohort.sex) == list(map(str, codes))
    assert cohort.sex_codes == {str(code): str(code) for code in codes}
    with pytest.raises(AmbiguousInput) as raised:
        match(cohort, make_table())
    sexes = {read(sheet, **choice.options).cohort.sex[1] for choice in raised.value.choices}
    assert sexes == {"male", "female"}


def test_one_code_implies_the_other():
    cohort = read(sheet_of(sex=[0, 1, 9]), female="1.0").cohort
    assert list(cohort.sex) == ["male", "female"]
    assert cohort.sex_codes == {"male": "0", "female": "1"}


def test_a_column_named_for_one_sex():
    assert list(read(sheet_of(sex=None, female=[0, 1])).cohort.sex) == ["male", "female"]


@pytest.mark.parametrize("unknown", ["9", "3", "0", "U", "", "NA", "Unknown"])
def test_unknown_sex_is_counted(unknown):
    assert reasons(read(sheet_of(sex=["1", "2", unknown]))) == {4: "Unknown sex"}


def test_a_stray_2_does_not_turn_0_and_1_into_1_and_2():
    with pytest.raises(NetsurvError, match="--male"):
        read(sheet_of(sex=[1] * 30 + [0] * 3 + [2]))


@pytest.mark.parametrize(
    "options", [{"male": "7"}, {"male": 1, "female": 2}, {"male": 1, "female": 1}]
)
def test_wrong_codes_for_sex_are_refused(options):
    with pytest.raises(NetsurvError):
        read(sheet_of(sex=[0, 1]), **options)


def test_a_sex_that_never_occurs_is_pointed_out():
    reading = read(sheet_of(sex=[1, 1]), male=0, female=1)
    assert list(reading.cohort.sex) == ["female", "female"]
    assert said(reading.warnings, "'0', given for male, never occurs")


@pytest.mark.parametrize("pair", STATUSES.split())
def test_status_in_words_letters_and_codes(pair):
    assert list(read(sheet_of(status=pair.split("/"))).cohort.dead) == [False, True]


def test_negations_and_losses():
    cohort = read(
        sheet_of(status=["not dead", "nie żyje", "Lost to follow-up", "emigrated"])
    ).cohort
    assert list(cohort.dead) == [False, True, False, False]


def test_a_column_named_alive_reads_the_other_way():
    assert list(read(sheet_of(status=None, alive=[1, 0])).cohort.dead) == [False, True]


@pytest.mark.parametrize(
    "columns",
    [
        {"status": [1, 2]},
        {"status": [0, 1, 2]},
        {"status": [1, 1]},
        {"status": None, "censored": [0, 1]},
        {"status": [0, 1], "cause": ["C50", ""]},
        {"status": ["alive", "dead", "relapsed"]},
        {"status": ["dead", "no death recorded"]},
    ],
)
def test_statuses_that_do_not_say_are_asked_about(columns):
    found = answers(sheet_of(columns))
    assert len({tuple(cohort.dead) for cohort in found.values()}) == len(found) > 1


def test_the_question_names_the_column_and_its_values():
    asked = question(sheet_of(status=[0, 1, 2, 2]))
    assert "'status' holds '0' (1), '1' (1) and '2' (2)" in asked.question
    assert asked.choices[0].flags == "--dead 1,2"


@pytest.mark.parametrize("options", [{}, {"dead": "1"}])
def test_an_unknown_status_is_not_alive(options):
    reading = read(sheet_of(status=["0", "1", "", "unknown", "9", "."]), **options)
    assert list(reasons(reading).values()) == ["Unknown vital status"] * 4


def test_dead_values_that_never_occur():
    sheet = sheet_of(status=[0, 1])
    with pytest.raises(NetsurvError, match="'2', given for dead, never occurs"):
        read(sheet, dead="2")
    assert said(read(sheet, dead="1,2").warnings, "'2', given for dead")


def test_leaving_other_deaths_out_of_dead_is_pointed_out():
    reading = read(sheet_of(status=["Alive", "Dead: cancer", "Dead: other"]), dead="dead: CANCER")
    assert said(reading.warnings, "'Dead: other'")


def test_values_match_by_label_or_code_and_may_hold_commas():
    codes = {"status": {"Well": "0", "Gone, cancer": "1", "Gone, other": "2"}}
    sheet = replace(sheet_of(status=list(codes["status"])), value_codes=codes)
    for dead, cancer in (("1,2.0", "1"), ("gone, cancer,Gone, other", "Gone, cancer")):
        cohort = read(sheet, dead=dead, cancer=cancer).cohort
        assert list(cohort.dead) == [False, True, True]
        assert cohort.cause_codes.cancer == ("Gone, cancer",)


def test_seers_cause_column_cannot_serve_as_the_status():
    labels = ["Alive or dead of other cause", "Dead (attributable to this cancer dx)"]
    with pytest.raises(NetsurvError, match="does not say who died"):
        read(sheet_of(status=labels))
