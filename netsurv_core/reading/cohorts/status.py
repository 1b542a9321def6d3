"""Who died, from words, letters or numeric codes."""

import re
from itertools import combinations

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.base.units import Bools
from netsurv_core.base.wording import joined
from netsurv_core.reading.cohorts.account import Account, quoted
from netsurv_core.reading.cohorts.columns import (
    Codes,
    code_key,
    legend_in,
    name_words,
    number_in,
    plain,
    says_unknown,
    without_legend,
)
from netsurv_core.reading.cohorts.options import choice

_DEAD = re.compile(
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
# Alive, then dead. V is alive in the Romance languages, but "verstorben" beside L for "lebend".
_LETTER_PAIRS = ("ad", "ld", "cd", "lt", "lv", "lo", "vd", "vm", "vf", "ek")
_UNKNOWN_CODES = {"9", "99", "999", "-1", "-9", "-99", "u"}
_NAMES_LIFE = re.compile(r"\b(alive|living|survived|survivor|lebend|vivant|vivo)\b")
# Under these names 1 is as often the living as the dead.
_NAMES_EITHER = re.compile(r".*\b(cens|censor|censored|censoring|cnsr|not)\b.*|surv(ival|ive)?")


def read_status(
    column: Codes, given: tuple[str, ...] | None, has_cause: Bools | None, account: Account
) -> tuple[Bools, tuple[str, ...]]:
    """Who died, and the values that say so. `has_cause` marks rows with some sign of a death."""
    in_words = {x: died for x in column.labels if (died := _died_in_words(x)) is not None}
    in_words |= _from_legend(column)
    if given is None:
        known = [x for x in column.labels if x in in_words or not _is_unknown(x)]
        dead = _worked_out(column, known, in_words, has_cause, account)
    else:
        given = column.rejoined(given)
        dead = _as_told(column, given, in_words, has_cause, account)
        known = [x for x in column.labels if x in dead or x in in_words or not _is_unknown(x)]
    if mixed := [x for x in known if _DEAD.search(plain(x)) and plain(x).startswith("alive or")]:
        raise NetsurvError(
            f"{quoted(mixed)} in '{column.name}' does not say who died. Use a column of vital "
            "status (--map status=COLUMN)."
        )
    groups = {
        "dead": dead,
        "alive at exit": [label for label in known if label not in dead],
        "unknown": [label for label in column.labels if label not in known],
    }
    meanings = "; ".join(f"{word} is {quoted(found)}" for word, found in groups.items() if found)
    if meanings:
        account.assume(f"In '{column.name}', {meanings}.")
    unknown = ~column.rows_with(known)
    if dead and not groups["alive at exit"] and unknown.sum() >= max(3, 0.1 * len(unknown)):
        raise NetsurvError(
            f"'{column.name}' marks only the dead, and is blank or unknown in {unknown.sum():,} "
            "rows. Leaving those out would understate survival. If they are the living, write 0 "
            "or 'alive' there."
        )
    account.exclude(unknown, "Unknown vital status")
    return column.rows_with(dead), tuple(dead) if given is None else given


def _is_unknown(label: str) -> bool:
    return code_key(label) in _UNKNOWN_CODES or says_unknown(label)


def _died_in_words(label: str) -> bool | None:
    words = plain(label)
    dead, alive = bool(_DEAD.search(words)), bool(_ALIVE.search(words))
    negated = bool(_NEGATED.match(words))
    # "Not dead" is clear, but "no death recorded" and "not known to be alive" are not.
    return None if dead == alive or (negated and len(words.split()) > 2) else dead != negated


def _from_legend(column: Codes) -> dict[str, bool]:
    """As in "status (0=dead, 1=alive)" or "status (0=dead)"."""
    legend = legend_in(column.name)
    letters = _from_letters(set(map(plain, legend.values()))) or {}
    said = {code: letters.get(plain(x), _died_in_words(x)) for code, x in legend.items()}
    died = {code: value for code, value in said.items() if value is not None}
    others = {code_key(x) for x in column.labels if not _is_unknown(x)} - legend.keys()
    # Beside "1=died of cancer", the other code could be another death.
    if len(died) == len(legend) == len(others) == 1 and " " not in next(iter(legend.values())):
        died[others.pop()] = not next(iter(died.values()))
    return {label: died[code_key(label)] for label in column.labels if code_key(label) in died}


def _could_all_be_alive(column: Codes, in_words: dict[str, bool], has_cause: Bools | None) -> bool:
    """Two codes of which neither is the one for dead are more likely a slip in the option."""
    rest = {plain(code_key(x)) for x in column.labels if x not in in_words and not _is_unknown(x)}
    says_dead = [*in_words.values(), *(_from_letters(rest) or {}).values(), rest & (YES - {"1"})]
    return len(rest) <= 1 and not any(says_dead) and not _mostly(has_cause)


def _mostly(flags: Bools | None) -> bool:
    return flags is not None and bool(flags.mean() > 0.5)


def _as_told(
    column: Codes,
    given: tuple[str, ...],
    in_words: dict[str, bool],
    has_cause: Bools | None,
    account: Account,
) -> list[str]:
    dead = list(dict.fromkeys(label for value in given for label in column.find(value)))
    absent = [value for value in given if not column.find(value)]
    if given and not dead and not _could_all_be_alive(column, in_words, has_cause):
        raise NetsurvError(
            f"{quoted(absent)}, given for dead, never occurs in '{column.name}', which holds "
            f"{quoted(column.labels)}. Check --dead."
        )
    if absent:
        account.warn(f"{quoted(absent)}, given for dead, never occurs in '{column.name}'.")
    if contrary := [label for label, died in in_words.items() if died != (label in dead)]:
        account.warn(
            f"As asked, {quoted(contrary)} in '{column.name}' is read against what it says. Deaths "
            "from every cause must count as dead."
        )
    return dead


def _worked_out(
    column: Codes,
    known: list[str],
    in_words: dict[str, bool],
    has_cause: Bools | None,
    account: Account,
) -> list[str]:
    rest = {label: plain(code_key(label)) for label in known if label not in in_words}
    keys, name = set(rest.values()), name_words(without_legend(column.name))
    if any(word.startswith("alive or") for word in keys):
        return []
    died = _from_letters(keys)
    says_life, says_death = bool(_NAMES_LIFE.search(name)), bool(_DEAD.search(name))
    either = _NAMES_EITHER.fullmatch(name) or (says_life and says_death)
    if died is None and keys <= YES | NO and not either:
        died = {key: (key in YES) != says_life for key in keys}
        if not says_life and not says_death:
            # Only custom makes 1 the dead, so anything against it is reason to ask.
            ones = column.rows_with([label for label, key in rest.items() if died[key]])
            against = has_cause is not None and has_cause[~ones].sum() > has_cause[ones].sum()
            # A lone code needs the causes to bear it out: 1 is alive where 2 is dead.
            unproven = len(keys) == 1 and (has_cause is None or _mostly(has_cause) != ones.any())
            if against or unproven or in_words:
                died = None
            elif "vital" in name and keys == {"0", "1"}:
                account.warn(
                    f"1 in '{column.name}' is taken as dead. In NAACCR files 1 is alive and 0 is "
                    "dead (--dead 0)."
                )
    if died is None:
        raise _question(column, known, in_words)
    meaning = in_words | {label: died[key] for label, key in rest.items()}
    return [label for label in known if meaning[label]]


def _from_letters(keys: set[str]) -> dict[str, bool] | None:
    if keys == {"a", "d", "l"}:  # L is "lost"
        return {"a": False, "d": True, "l": False}
    fitting = [pair for pair in _LETTER_PAIRS if keys <= set(pair)]
    meanings = {key: {pair[1] == key for pair in fitting} for key in keys}
    if keys & (YES | NO) and len(keys) == 1:
        return None
    if all(len(found) == 1 for found in meanings.values()):
        return {key: found.pop() for key, found in meanings.items()}
    return None


def _question(column: Codes, known: list[str], in_words: dict[str, bool]) -> NetsurvError:
    counts = column.counts(column.index >= 0)
    held = joined(f"{quoted([label])} ({counts[label]:,})" for label in known)
    problem = f"'{column.name}' holds {held}, and nothing says which of these mean dead."
    certain = [label for label in known if in_words.get(label)]
    doubtful = [label for label in known if label not in in_words]
    if len(doubtful) > 4:
        return NetsurvError(f"{problem} List them (--dead), or choose another column.")
    sizes = range(len(doubtful), -1, -1) if len(doubtful) < 4 else (3,)
    answers = [(*certain, *some) for size in sizes for some in combinations(doubtful, size)]
    if len(known) > 1:
        answers = [dead for dead in answers if len(dead) < len(known) or in_words]
    if all(number_in(label) is not None for label in doubtful):
        answers.sort(key=lambda dead: (-len(dead), doubtful[0] in dead))
    return AmbiguousInput(
        problem,
        [
            choice(f"dead is {joined(dead)}" if dead else "nobody died", dead=dead)
            for dead in answers
            if dead or len(known) == 1
        ],
    )
