"""Who died, from words, letters or numeric codes."""

import re
from dataclasses import dataclass
from itertools import combinations

from netsurv_core.base.errors import AmbiguousInput, NetsurvError
from netsurv_core.base.labels import plain, says_unknown
from netsurv_core.base.units import Bools
from netsurv_core.base.wording import joined
from netsurv_core.reading.cohorts.account import Account, Topic, quoted
from netsurv_core.reading.cohorts.columns import (
    Codes,
    code_key,
    legend_in,
    name_words,
    number_in,
    without_legend,
)
from netsurv_core.reading.cohorts.evidence import Evidence, Verdict
from netsurv_core.reading.cohorts.options import choice
from netsurv_core.reading.cohorts.registries import StatusCodes
from netsurv_core.reading.cohorts.status_words import DEAD_WORDS, NO, YES, died_in_words

# Alive, then dead. V is alive in the Romance languages, but "verstorben" beside L for "lebend".
_LETTER_PAIRS = ("ad", "ld", "cd", "lt", "lv", "lo", "vd", "vm", "vf", "ek")
_UNKNOWN_CODES = {"9", "99", "999", "-1", "-9", "-99", "u"}
_NAMES_LIFE = re.compile(r"\b(alive|living|survived|survivor|lebend|vivant|vivo)\b")
# Under these names 1 is as often the living as the dead.
_NAMES_EITHER = re.compile(r".*\b(cens|censor|censored|censoring|cnsr|not)\b.*|surv(ival|ive)?")


_MOST_COMBINED = 3  # codes in doubt, for which every combination is still offered
_MOST_CODES = 6


@dataclass(frozen=True, eq=False)
class Status:
    dead: Bools
    living: Bools  # a row of unknown status is neither
    dead_values: tuple[str, ...] | None


def read_status(
    column: Codes,
    given: tuple[str, ...] | None,
    evidence: Evidence,
    registry: StatusCodes | None,
    account: Account,
) -> Status:
    """`registry` has the codes of the registry whose column names the file uses."""
    in_words = {x: died for x in column.labels if (died := died_in_words(x)) is not None}
    in_words |= _from_legend(column)
    if given is None:
        known = [x for x in column.labels if x in in_words or not _is_unknown(x)]
        dead = _worked_out(column, known, in_words, evidence, registry, account)
    else:
        given = column.rejoined(given)
        dead = _as_told(column, given, in_words, evidence.recorded_death, account)
        known = [x for x in column.labels if x in dead or x in in_words or not _is_unknown(x)]
    if mixed := [
        x for x in known if DEAD_WORDS.search(plain(x)) and plain(x).startswith("alive or")
    ]:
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
    is_dead = column.rows_with(dead)
    return Status(is_dead, ~is_dead & ~unknown, tuple(dead) if given is None else given)


def _is_unknown(label: str) -> bool:
    return code_key(label) in _UNKNOWN_CODES or says_unknown(label)


def _named_outcome(name: str) -> bool | None:
    """True for a name that asks "dead?", False for one that asks "alive?", and otherwise None."""
    words = name_words(without_legend(name))
    says_life, says_death = bool(_NAMES_LIFE.search(words)), bool(DEAD_WORDS.search(words))
    return None if says_life == says_death else says_death


def _from_legend(column: Codes) -> dict[str, bool]:
    """As in "status (0=dead, 1=alive)" or "status (0=dead)"."""
    legend = column.legend
    letters = _from_letters(set(map(plain, legend.values()))) or {}
    # "Alive at last contact (1=yes, 0=no)"
    subject = _named_outcome(column.name) if legend_in(column.name) else None
    subject = _named_outcome(column.description) if subject is None else subject
    if subject is None and re.match(r"(?i)(is )?censored\b", column.description or column.name):
        subject = False
    if subject is not None:
        letters |= {word: (word in YES) == subject for word in YES | NO if len(word) > 1}
    said = {code: letters.get(plain(x), died_in_words(x)) for code, x in legend.items()}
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
        account.warn(
            Topic.STATUS, f"{quoted(absent)}, given for dead, never occurs in '{column.name}'."
        )
    if contrary := [label for label, died in in_words.items() if died != (label in dead)]:
        account.warn(
            Topic.STATUS,
            f"As asked, {quoted(contrary)} in '{column.name}' is read against what it says. Deaths "
            "from every cause must count as dead.",
        )
    return dead


def _worked_out(
    column: Codes,
    known: list[str],
    in_words: dict[str, bool],
    evidence: Evidence,
    registry: StatusCodes | None,
    account: Account,
) -> list[str]:
    """Custom suggests a reading and the evidence tests it. With no custom, evidence decides."""
    rest = {label: plain(code_key(label)) for label in known if label not in in_words}
    keys = set(rest.values())
    if any(word.startswith("alive or") for word in keys):
        return []
    customs = [_by_custom(column, rest, bool(in_words), evidence.recorded_death)]
    by_registry = registry.meaning(keys) if registry and keys else None
    if by_registry and (len(keys) > 1 or not keys <= {"0", "1"}):
        customs.append(dict(by_registry))
    readings = [
        [x for x in known if (in_words[x] if x in in_words else died[rest[x]])]
        for died in customs
        if died is not None
    ]
    readings = [dead for at, dead in enumerate(readings) if dead not in readings[:at]]
    if not readings and len(keys) == 2 and not in_words:
        readings = [[x for x in known if rest[x] == key] for key in sorted(keys)]
    verdicts = [_verdict(column, known, dead, evidence) for dead in readings]
    for dead, verdict in zip(readings, verdicts, strict=True):
        if not rest or (verdict.agrees if verdict else len(readings) == 1):
            _say_why(column, verdict, registry if by_registry else None, len(readings), account)
            if "vital" in name_words(column.name) and keys == {"0", "1"} and not verdict:
                account.warn(
                    Topic.STATUS,
                    f"1 in '{column.name}' is taken as dead. In NAACCR files 1 is alive and 0 is "
                    "dead (--dead 0).",
                )
            return dead
    raise _question(column, known, in_words, evidence, next(filter(None, verdicts), None))


def _by_custom(
    column: Codes, rest: dict[str, str], beside_words: bool, has_cause: Bools | None
) -> dict[str, bool] | None:
    """What letters, yes and no, or 1 and 0 usually mean under this name."""
    keys, name = set(rest.values()), name_words(without_legend(column.name))
    if (died := _from_letters(keys)) is not None:
        return died
    says_both = _NAMES_LIFE.search(name) and DEAD_WORDS.search(name)
    if not keys <= YES | NO or _NAMES_EITHER.fullmatch(name) or says_both:
        return None
    if (outcome := _named_outcome(column.name)) is not None:
        return {key: (key in YES) == outcome for key in keys}
    if _named_outcome(column.description) is False:  # labelled "Alive at last contact"
        return None
    # Only custom makes 1 the dead, so anything against it is reason to doubt.
    ones = column.rows_with([label for label, key in rest.items() if key in YES])
    against = has_cause is not None and has_cause[~ones].sum() > has_cause[ones].sum()
    # A lone code needs the causes to bear it out: 1 is alive where 2 is dead.
    unproven = len(keys) == 1 and (has_cause is None or _mostly(has_cause) != ones.any())
    return None if against or unproven or beside_words else {key: key in YES for key in keys}


def _verdict(
    column: Codes, known: list[str], dead: list[str], evidence: Evidence
) -> Verdict | None:
    living = [label for label in known if label not in dead]
    names = f"those with {quoted(dead)}", f"those with {quoted(living)}"
    return evidence.verdict(column.rows_with(dead), column.rows_with(living), names)


def _say_why(
    column: Codes,
    verdict: Verdict | None,
    registry: StatusCodes | None,
    readings: int,
    account: Account,
) -> None:
    if verdict and readings > 1:
        account.assume(f"The file shows which code in '{column.name}' is dead: {verdict.why}.")
    elif registry:
        account.assume(f"'{column.name}' is read by the codes of {registry.registry}.")
    elif column.legend and not legend_in(column.name):
        account.assume(f"'{column.name}' is read by the legend in its label.")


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


def _question(
    column: Codes,
    known: list[str],
    in_words: dict[str, bool],
    evidence: Evidence,
    against: Verdict | None,
) -> NetsurvError:
    counts = column.counts(column.index >= 0)
    held = joined(f"{quoted([label])} ({counts[label]:,})" for label in known)
    problem = f"'{column.name}' holds {held}, and nothing says which of these mean dead."
    if against:
        problem = f"'{column.name}' holds {held}, and may be the wrong way round: {against.why}."
    if column.description:
        problem += f" Its label is “{column.description[:80]}”."
    certain = [label for label in known if in_words.get(label)]
    doubtful = [label for label in known if label not in in_words]
    if len(doubtful) > _MOST_CODES:
        return NetsurvError(f"{problem} List them (--dead), or choose another column.")
    sizes = range(len(doubtful), -1, -1)
    answers = [(*certain, *some) for size in sizes for some in combinations(doubtful, size)]
    if len(known) > 1:
        answers = [dead for dead in answers if dead and (len(dead) < len(known) or in_words)]
    if all(number_in(label) is not None for label in doubtful):
        answers.sort(key=lambda dead: (-len(dead), doubtful[0] in dead))
    if len(doubtful) > _MOST_COMBINED:
        answers = _likeliest(column, known, doubtful, answers, evidence)
        problem += " List them (--dead) if no answer here is right."
    elif against:
        verdicts = {dead: _verdict(column, known, list(dead), evidence) for dead in answers}
        answers.sort(key=lambda dead: not ((verdict := verdicts[dead]) and verdict.agrees))
    return AmbiguousInput(
        problem,
        [
            choice(f"dead is {joined(dead)}" if dead else "nobody died", dead=dead)
            for dead in answers
        ],
    )


def _likeliest(
    column: Codes,
    known: list[str],
    doubtful: list[str],
    answers: list[tuple[str, ...]],
    evidence: Evidence,
) -> list[tuple[str, ...]]:
    """Those that agree with the evidence on each code. Failing that, runs of neighbouring codes."""
    surely = {
        label: verdict.agrees
        for label in doubtful
        for verdict in [_verdict(column, known, [label], evidence)]
        if verdict and verdict.sign.marks(column.rows_with([label]), ~column.rows_with([label]))
    }
    fitting = [dead for dead in answers if all((x in dead) == died for x, died in surely.items())]
    if 0 < len(fitting) < 2**_MOST_COMBINED:
        return fitting

    def is_a_run(dead: tuple[str, ...]) -> bool:
        places = [at for at, label in enumerate(doubtful) if label in dead]
        return not places or places[-1] - places[0] < len(places)

    return list(filter(is_a_run, fitting or answers))[:10]
