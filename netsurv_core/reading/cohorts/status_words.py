"""The words with which files say that a patient is dead or alive."""

import re

from netsurv_core.base.labels import plain, says_unknown
from netsurv_core.reading.files import is_missing

DEAD_WORDS = re.compile(
    r"\b(dead|died|deaths?|deceased|expired|dod|doc|tot|verstorben|gestorben|decedee?|deces|dcd"
    r"|morte?|muert[oa]|fallecid[oa]|difunt[oa]|exitus|mort[oa]|decedut[oa]|falecid[oa]|obito"
    r"|overleden|dood|avliden|doed|kuollut|zmarla?|zgon|nie zyje|zemrela?|mrtev|mrtva|umrla?"
    r"|meghalt|decedata?|умер(ла)?|мертва?|νεκροσ|νεκρη)\b"
)
_ALIVE = re.compile(
    r"\b(alive|living|live|survived|survivor|censored|lost|ltfu|emigrated|emigration|ned|awd"
    r"|lebend|lebt|lebendig|am leben|zensiert|vivante?|en vie|perdue? de vue|censuree?|viv[oa]"
    r"|vivente|in vita|perdid[oa]|pers[oa]|levend|in leven|levande|lever|levende|i live|elossa"
    r"|elava|(?<!nie )zyje|zywy|zije|ziva?|viu|in viata|жива?|εν ζωη)\b"
)
_NEGATED = re.compile(r"(not|non|no|nicht) (?!cancer|tumou?r|disease)")
YES = {"yes", "y", "true", "t", "ja", "j", "oui", "o", "si", "s", "sim", "wahr", "vrai", "1"}
NO = {"no", "n", "false", "f", "nein", "non", "nao", "nee", "nej", "nei", "falsch", "faux", "0"}
_DOES_NOT_APPLY = re.compile(
    r"not applicable|n a|none|no|nil|not (yet|evaluated)|ongoing|no (death|date|event)"
    r"|entfallt|sans objet|no aplica(ble)?|non applicabile|n v t|nvt"
)


def died_in_words(label: str) -> bool | None:
    words = plain(label)
    dead, alive = bool(DEAD_WORDS.search(words)), bool(_ALIVE.search(words))
    negated = bool(_NEGATED.match(words))
    # "Not dead" is clear, but "no death recorded" and "not known to be alive" are not.
    return None if dead == alive or (negated and len(words.split()) > 2) else dead != negated


def stands_for_nothing(text: str) -> bool:
    """Whether text in a column of dates or times is a way to leave it blank, as "Alive" is."""
    if is_missing(text) or says_unknown(text):
        return True
    return bool(_DOES_NOT_APPLY.fullmatch(plain(text))) or died_in_words(text) is False
