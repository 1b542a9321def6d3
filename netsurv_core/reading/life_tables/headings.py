"""What a column heading or a title says: an axis, a measure, a sex, a period, a scale."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from netsurv_core.data.life_table import BOTH_SEXES
from netsurv_core.reading.life_tables.bands import PERIOD, parse_age, period_in, plain
from netsurv_core.reading.life_tables.sexes import SEX_WORDS

# Within an axis, the earlier name wins: a United Nations file has both Sex and SexID.
_AXES = {
    "sex": "sex gender sexe sexo sesso geschlecht geslacht kon kjonn sukupuoli spol plec sexid "
    "sexcode",
    "year": "year calendaryear calyear period years yr time timeperiod annee ano anno jahr jaar "
    "ar aar vuosi leto rok yydx yeardiag year1 midperiod yearid timedim refdate zeit periodo "
    "periode perioden p",
    "age": "agegrpstart agestart startage agefrom age attainedage exactage ageyears ageinyears "
    "agex agegroup agegrp ageband ageclass ageinterval ages alter edad eta idade leeftijd alder "
    "ika starost wiek vollendetesalter genauesalter altersgruppe altersjahr exactagex agerange "
    "agegroups agecat agename agegroupname ageindays agedays ageinmonths agemonths x a",
    "span": "agegrpspan ageint agespan width n",
    "last_year": "year2",
    "country": "location country countryname popname entity geo iso3code iso2code iso3 locid "
    "countrycode locationname countryorarea refarea spatialdim",
}
_AXIS_NAMES = {
    name: (axis, rank) for axis, names in _AXES.items() for rank, name in enumerate(names.split())
}

# What each quantity is called: its short names, and then words that give it away in a longer one.
# "other" is a life table's remaining columns; "probability" may be of dying or of surviving.
_QUANTITIES = {
    "other": (
        "dx ndx ax nax sx",
        r"\b(se|sd|ci|lower|upper|error|variance|n?dx|n?ax|sx|number dying|average number)\b",
    ),
    "lived": ("tx pylived totpylived", r"\b(tx|lived)\b"),
    "expectancy": ("ex e lifexp", r"expectancy|expectation|\bex\b|lebenserwartung|esperan"),
    "qx": (
        "qx nqx q deathprob probdeath",
        r"\bn?qx\b|prob\w* (of )?(dying|death)|(death|dying|mortality) prob|sterbe ?wahr ?sch"
        r"|quotients? de mortalite|prob\w* d[ei] (deces|muerte|morir|morte)"
        r"|riesgo de muerte|sterftekans",
    ),
    "px": ("px npx probsurv", r"\bn?px\b|uberlebenswahrsch"),
    "lx": (
        "lx survivors",
        r"\blx\b|survivors|number surviving|left alive|uberlebende|supervivientes",
    ),
    "probability": ("p prob probability survprob surv survival psurv", r"\bprob|\bsurv"),
    "rate": (
        "hazard haz mx nmx rate rates m mu mux asdr lambda mortrate deathrate mortalityrate "
        "popmrate mortality",
        r"\b(n?mx|rates?|haz|hazards?|taux|tasa|tasso|sterberate)\b",
    ),
    "deaths": ("deaths death d ndeaths events died", r"\bdeaths\b"),
    "person_years": (
        "personyears pyrs py pyears pys exposure exposures y risktime population pop",
        r"person ?years|exposure|population",
    ),
}
# A rate needs no conversion, and lx is rounded to whole people.
PREFERRED = ("rate", "qx", "px", "probability", "deaths", "lx", "unnamed")
_SYMBOLS = {"mx": "rate", "qx": "qx", "px": "px", "lx": "lx", "ex": "expectancy"}
_VALUE = "value obsvalue val numeric numericvalue factvaluenumeric wert valeur valor"
_PER = re.compile(
    r"(?:per|pour|por|\bje|\bx(?= ?1[ ,.]?000)) ?"
    r"(100k|1(?:[ ,.']?0){2,9}|thousand|mille|cent\b)|%|‰"
)
_PER_WORDS = {"100k": 1e5, "thousand": 1e3, "mille": 1e3, "‰": 1e3, "cent": 100.0, "%": 100.0}
_SYMBOL = re.compile(r"\b([mqpldetas]) ?\( ?x(?:, ?n)? ?\)|\b([mqpldetas])_x\b")
_LIVED = re.compile(r"(?<![A-Za-z])n?L(x|\(x|_x)")  # Lx is not lx
# Such as "Age at last birthday" and "Genaues Alter (am x-ten Geburtstag) in Jahren".
_DESCRIBED_AGE = re.compile(
    r"((exact|genaues|vollendetes|completed|attained|single) )?(age|alter|edad|eta|idade|leeftijd)"
    r" (\(.*\) )?(in|en|at last|last|exact|completed|revolu|simple)( [a-z]+){0,3}"
)
_SEX_WITH_LEGEND = re.compile(r"(sex[eo]?|gender|geschlecht)\W+\d ?[-=:]")
_REPEAT = re.compile(r" \(\d{1,3}\)$|\.\d$")  # what tells a repeated heading from its twin
_LEAST_AGES_ACROSS = 5
_SEX_LETTERS = {"m": "male", "f": "female"}


@dataclass(frozen=True)
class Heading:
    """A heading taken apart. In a wide table it holds part of its cells' address."""

    text: str
    axis: str | None = None
    rank: int = 0  # lower is the surer name for its axis or quantity
    quantity: str | None = None  # "unnamed" where the heading is only an address, as in "Male"
    per: float | None = None
    sex: str | None = None
    period: tuple[int, int] | None = None
    age: str | None = None


def axis_of(text: str) -> tuple[str, int] | None:
    lowered = plain(_REPEAT.sub("", text))
    if re.fullmatch(r"[a-z] ?\( ?x.*\)", lowered):  # p(x) is no period, and a(x) no age
        return None
    for name in (lowered, re.sub(r"\(.*\)|\[.*\]", "", lowered)):
        if found := _AXIS_NAMES.get(re.sub("[^a-z0-9]", "", name)):
            return found
    if _SEX_WITH_LEGEND.match(lowered):
        return "sex", len(_AXIS_NAMES)
    return ("age", len(_AXIS_NAMES)) if _DESCRIBED_AGE.fullmatch(lowered) else None


def read_headings(texts: list[str]) -> list[Heading]:
    """A table's headings. Those of a wide table are searched for the axes that have no column."""
    axes = [axis_of(text) for text in texts]
    if sum(axis is not None and axis[0] == "year" for axis in axes) > 1:
        # "P" is the period in the Epi package, but beside a year it is a probability.
        axes = [
            None if plain(text) == "p" else axis for text, axis in zip(texts, axes, strict=True)
        ]
    present = {axis[0] for axis in axes if axis}
    sexes = {} if "sex" in present else dict(SEX_WORDS)
    if sexes and set(_SEX_LETTERS) <= {word for text in texts for word in _words(text)}:
        sexes |= _SEX_LETTERS
    return [
        Heading(text, *axis) if axis else _value_heading(text, present, sexes)
        for text, axis in zip(texts, axes, strict=True)
    ]


def has_ages_across(headings: Iterable[Heading]) -> bool:
    """Whether this is a wide table with a column for each age."""
    return len({heading.age for heading in headings} - {None}) >= _LEAST_AGES_ACROSS


def _value_heading(text: str, axes: set[str], sexes: dict[str, str]) -> Heading:
    if _LIVED.search(text):
        text_without = _LIVED.sub("tx ", text)  # in an open band, both are the years still to live
        return replace(_value_heading(text_without, axes, sexes), text=text)
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", _REPEAT.sub("", text))
    rest = plain(parted)
    per = scale_in(rest)
    rest = _PER.sub(" ", rest.replace("_per_", " per "))
    period = age = None
    if "year" not in axes and (period := period_in(rest)):
        rest = re.sub(r"^(x|y|yr|year)\b", "", PERIOD.sub(" ", rest))
    elif "age" not in axes and (found := re.search(r"[<\d].*", rest)) and parse_age(found[0]):
        age, rest = found[0], re.sub(r"^(x|a|y|age)[ _]?$", "", rest[: found.start()])
    words = _words(rest)
    named = [sexes[word] for word in words if word in sexes]
    sex = BOTH_SEXES if {"male", "female"} <= set(named) else next(iter(named), None)
    words = [word for word in words if word not in sexes and not (sex and word == "sexes")]
    quantity, rank = _quantity(words)
    if (not words and (sex or period or age)) or "".join(words) in _VALUE.split():
        quantity = "unnamed"
    if quantity == "deaths" and per:
        quantity = "rate"
    return Heading(text, None, rank, quantity, per, sex, period, age)


def _words(text: str) -> list[str]:
    joined = _SYMBOL.sub(lambda found: f"{found[1] or found[2]}x", plain(text))
    return re.findall("[a-z]+|[0-9]+", joined)


def _quantity(words: list[str]) -> tuple[str | None, int]:
    for quantity, (names, _) in _QUANTITIES.items():
        if "".join(words) in names.split():
            return quantity, 0
    described = [
        q for q, (_, pattern) in _QUANTITIES.items() if re.search(pattern, " ".join(words))
    ]
    symbols = {_SYMBOLS.get(word.removeprefix("n")) for word in words} - {None}
    if len(symbols) == 1 and "other" not in described:  # a symbol is surer than the words around it
        return symbols.pop(), 1
    return (described[0], 1) if described else (None, 0)


def measure_named(label: str) -> str | None:
    """The quantity that a row's label names. One letter could as well be a region's code."""
    return _value_heading(label, {"year", "age"}, {}).quantity if len(label) > 1 else None


def scale_in(text: str) -> float | None:
    """The 1,000 of "deaths per 1,000"."""
    found = _PER.search(plain(text).replace("_", " "))
    if not found:
        return None
    amount = found[1] or found[0]
    return _PER_WORDS.get(amount) or float(re.sub(r"\D", "", amount))


def measure_in(title: str) -> str | None:
    """The one measure that a title, or the name of a sheet or a file, mentions."""
    text = " ".join(_words(title))
    named = {name for name in ("qx", "px", "lx", "rate") if re.search(_QUANTITIES[name][1], text)}
    if named == {"qx", "rate"} and "mx" not in text:  # as in "Mortality rates (qx)"
        return "qx"
    return named.pop() if len(named) == 1 else None


def sex_in(title: str) -> str | None:
    """The one sex that a title, or the name of a sheet or a file, mentions."""
    words = _words(title)
    named = {SEX_WORDS.get(word) for word in words} | {
        _SEX_LETTERS.get(word[0]) for word in words if word.endswith("ltper")
    }
    # In a file's name, words may run together.
    named |= {
        found[0] for word in words if (found := re.search("(fe)?male(?=s|life|table|$)", word))
    }
    named &= {"male", "female"}
    return named.pop() if len(named) == 1 else None
