"""Which of a life table's labels and codes stands for which sex."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.wording import first_few
from netsurv_core.data.life_table import BOTH_SEXES
from netsurv_core.reading.life_tables.bands import parted_at_capitals, plain
from netsurv_core.reading.life_tables.options import LifeTableOptions, TableQuestion, choice
from netsurv_core.reading.sex_words import LETTER_PAIRS, SEX_OF_WORD

_TOTAL_WORDS = (
    "all total both persons combined ensemble insgesamt gesamt totale totaal ambos btsx unisex "
    "zusammen"
)
SEX_WORDS = {
    **SEX_OF_WORD,
    **{"mle": "male", "fmle": "female"},  # WHO's codes
    **{"mannliches": "male", "weibliches": "female", "femenina": "female", "masculina": "male"},
    **dict.fromkeys(_TOTAL_WORDS.split(), BOTH_SEXES),
}
_TOTAL_LETTERS = ("t", "b", "_t")
_TOTAL_CODES = ("3", "9")


@dataclass(frozen=True)
class Sexes:
    level_of: Mapping[str, str]  # the rows of a label that is absent here are left out
    codes: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def read_sexes(labels: list[str], options: LifeTableOptions, zero_is_male: bool) -> Sexes:
    """The level for each label. Codes whose meaning is open stay as they are."""
    known = {label: sex for label in labels if (sex := sex_of_label(label))}
    unknown = sorted(set(labels) - set(known))
    if options.male is not None or options.female is not None:
        read = _as_told(labels, options)
    else:
        read = _by_convention(unknown, zero_is_male)
    level_of = {**known, **read}
    notes = []
    if read and any(label != sex for label, sex in read.items()):
        pairs = ", ".join(f"{label} is {sex.replace('all', 'both')}" for label, sex in read.items())
        notes.append(f"In the life table's sex, {pairs}.")
    if set(level_of.values()) != {BOTH_SEXES}:
        level_of = {label: sex for label, sex in level_of.items() if sex != BOTH_SEXES}
    if left_out := [label for label in labels if label not in level_of]:
        notes.append(f"The life table's rows for sex '{', '.join(left_out)}' are not used.")
    if len(only := set(level_of.values())) == 1 and only < {"male", "female"}:
        notes.append(f"The life table has {only.pop()} rates only.")
    codes = {sex: label for label, sex in level_of.items() if label.isdigit()}
    return Sexes(level_of, codes, tuple(notes))


def sex_of_label(label: str) -> str | None:
    """By its words. A letter or a number needs its partner to be understood."""
    text = plain(label)
    if text in _TOTAL_LETTERS:
        return BOTH_SEXES
    named = {SEX_WORDS[word] for word in re.findall(r"[^\W_]+", text) if word in SEX_WORDS}
    if len(named - {BOTH_SEXES}) == 1:
        return (named - {BOTH_SEXES}).pop()
    return BOTH_SEXES if named else None


def sexes_in_names(files: list[str]) -> dict[str, str]:
    """The sex of each file, where names differ by a letter for it, as mxM.txt and mxF.txt do."""
    words = {file: plain(parted_at_capitals(file.rpartition(".")[0] or file)) for file in files}
    letters = {
        file: set(re.findall(r"(?<![^\W\d_])[^\W\d_](?![^\W\d_])", text))
        for file, text in words.items()
    }
    shared = set.intersection(*letters.values())
    own = {file: "".join(found - shared) for file, found in letters.items()}
    for pair in LETTER_PAIRS:
        if set(own.values()) - set(_TOTAL_LETTERS) == set(pair):
            meaning = {pair[0]: "male", pair[1]: "female"}
            return {file: meaning.get(letter, BOTH_SEXES) for file, letter in own.items()}
    return {}


def _as_told(labels: list[str], options: LifeTableOptions) -> dict[str, str]:
    told = {"male": options.male, "female": options.female}
    read = {
        label: sex
        for label in labels
        for sex, code in told.items()
        if code is not None and plain(code) == plain(label)
    }
    wanted = [code for code in told.values() if code is not None]
    if len(read) < min(len(wanted), len(labels)):
        raise NetsurvError(
            f"The life table's sex has {_listed(labels)}, which does not fit "
            f"{' and '.join(wanted)} as the codes for the sexes."
        )
    others = [label for label in labels if label not in read and sex_of_label(label) != BOTH_SEXES]
    if len(wanted) == 1 and len(others) == 1:
        read[others[0]] = "female" if options.male is not None else "male"
    return read


def _by_convention(labels: list[str], zero_is_male: bool) -> dict[str, str]:
    found = {plain(label) for label in labels}
    meanings = [{pair[0]: "male", pair[1]: "female"} for pair in LETTER_PAIRS]
    if zero_is_male:
        meanings.append({"0": "male", "1": "female"})
    meanings += [{"0": "0", "1": "1"}, {"1": "male", "2": "female"}]
    if found > {"1", "2"}:
        meanings += [{**meanings[-1], total: BOTH_SEXES} for total in _TOTAL_CODES]
    for meaning in meanings:
        if found <= set(meaning):
            return {label: meaning[plain(label)] for label in labels}
    if not 2 <= len(labels) <= 3:
        raise NetsurvError(
            f"The life table's sex has {_listed(labels)}, which is not understood. Write male "
            "and female, or name their codes with --table-male and --table-female."
        )
    raise TableQuestion(
        f"The life table's sex has {_listed(labels)}. Which is male, and which is female?",
        [
            choice(f"{male} is male, {female} is female", male=male, female=female)
            for male in labels
            for female in labels
            if male != female
        ],
    )


def _listed(labels: list[str]) -> str:
    return first_few((f"'{label}'" for label in labels), 6)
