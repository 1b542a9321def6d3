"""The names that registries give their columns. Each role's patterns run from best to worst."""

import re

from netsurv_core.reading.cohorts.columns import squeezed_name, without_legend


def _either_order(first: str, second: str) -> str:
    link = "(of|at|de|del|di|do|da|du|der|des|van|al|au|bei)?"
    return f"({first}){link}({second})|({second}){link}({first})"


_DATE = "date|dat|dt|datum|fecha|data|dato|pvm|paiva"
_YEAR = "year|yr|yyyy|yy|(?<!da)y|jahr|annee|an|ano|anno|jaar|ar|aar|vuosi|rok|leto"
_BIRTH = (
    "birth|born|bi|b|geburts?|geb|naissance|naiss|nacimiento|nascita|nascimento|geboorte"
    "|fodelse|fodsels|syntyma|urodzenia|narozeni|rojstva"
)
_DIAGNOSIS = (
    "diagnosis|diag|dx|dg|incidence|inc|diagnose|diagnostic|diagnostico|diagnosi|diagnos"
    "|diagnoosi|incidentie|incidencia|incidenza|rozpoznania|diagnozy|diagnoze"
)
_EXIT = (
    "exit|ex|end|endoffollowup|endfollowup|followupend|lastcontact|lastfollowup|lastfu|lastseen"
    "|lastknownalive|lastknownvitalstatus|lastobservation|lastnews|followup|fup?|vitalstatus"
    "|status|censoring|censor|deathorcensoring|deathorlastcontact|last|out|ende|austritts?"
    "|letzterkontakt|fin|sortie|dernieresnouvelles|derniercontact|salida|ultimocontacto"
    "|finseguimiento|uscita|fine|ultimocontatto|saida|eind|slut"
)
_DEATH = (
    "death|died|sterbe|todes|deces|defuncion|muerte|fallecimiento|decesso|morte|obito"
    "|overlijdens?|dods|kuolin|zgonu|umrti|smrti"
)
_AGE = "age|alter|edad|eta|idade|leeftijd|alder|ika|wiek|vek|starost"
_UNIT = (
    "(in|en)?(days?|d|dd|months?|mon|mos?|mths?|m|mm|years?|yrs?|y|yy|tagen?|monaten?|jahren?"
    "|jours|mois|ans|annees|dias|meses|anos|giorni|mesi|anni|dagen|maanden|jaren)"
)
_SPAN = (
    "survival|surv|srv|os|overallsurvival|followup|fup?|uberleben|uberlebenszeit|survie|suivi"
    "|supervivencia|seguimiento|sopravvivenza|sobrevida|overleving"
)
_TIME = "time|duration|zeit|dauer|temps|duree|tiempo|tempo|tijd|tid"
_LAST_CONTACT = "last(followup|fup?|contact|seen|visit|knownalive|news)|followup|censoring|censor"
_CAUSE = (
    "(underlying|primary)?(causeofdeath|deathcause|cod|cause)|ucod|ucd|todesursache"
    "|cause(de|du)?deces|causa(de|di|do|del)?(muerte|defuncion|morte|decesso|obito)?"
    "|doodsoorzaak|dodsorsak|dodsarsag|dodsarsak|kuolinsyy|przyczynazgonu"
)
_ICD = "(icd(9|10)?|code)?"


def _time_to(event: str) -> str:
    """Such as "days to death", "time to death (months)" and "death_days_to"."""
    length = f"({_TIME}|{_UNIT})"
    since = f"((from|since)({_DIAGNOSIS}))?"
    return (
        f"{length}{since}(to|until|till|biszum|hasta|al)({event})({_UNIT})?"
        f"|(time|days|months)({event})({_UNIT})?"
        f"|({event})({_TIME}|(in)?(days|months|years))({_UNIT})?(to)?"
    )


# Matched against the whole name, in lower case and without accents, spaces or punctuation.
_PATTERNS = {
    "sex": (
        "sex|sexe|sexo|sesso|geschlecht|geslacht|kon|kjonn|koen|sukupuoli|plec|pohlavi|spol",
        "gender|genero|(patient|pt)(sex|gender)|sex(code|atbirth|recode)|sex[0-9].*",
        "(is)?(male|female)",
    ),
    "birth_date": (
        _either_order(_DATE, _BIRTH) + "|dob|birthday",
        "birth|born|naissance|nacimiento|nascita|geboren|ybdate",
        _either_order(_YEAR, _BIRTH) + "|yob",
    ),
    "age": (
        f"({_AGE})(at|bei|au|al|alla|bij|vid|ved)?({_DIAGNOSIS})({_UNIT})?|({_DIAGNOSIS})({_AGE})",
        f"({_AGE})({_UNIT})?",
        "agerecodewithsingleages.*",
        "agerecode.*",
    ),
    "diagnosis_date": (
        _either_order(_DATE, _DIAGNOSIS) + "|dodx|doi",
        "dx|diag|diagnosis|diagnosed|incidence",
        _either_order(_DATE, "entry|start|operation|surgery") + "|entry",
    ),
    "diagnosis_year": (
        _either_order(_YEAR, _DIAGNOSIS) + "|yydx",
        "year|jahr|annee|ano|anno|jaar|vuosi|rok",
    ),
    "exit_date": (
        _either_order(_DATE, "exit|ex") + "|exit|dox",
        _either_order(_DATE, _EXIT) + "|dlc|dolc|ddn",
        "end|lastcontact|lastfollowup|lastseen|endoffollowup|yexit",
        _either_order(_YEAR, _EXIT) + "|yof",
    ),
    "death_date": (_either_order(_DATE, _DEATH) + "|dod", _either_order(_YEAR, _DEATH)),
    "time": (
        f"({_SPAN})({_TIME})?(in)?(days?|dd?)",
        f"({_SPAN})({_TIME})?(in)?(months?|mon|mos?|mm?)",
        f"(({_SPAN})({_TIME})?|({_TIME})(de|di|of)?({_SPAN})?|stime|timetoevent)({_UNIT})?",
        f"({_UNIT})(of)?({_SPAN}|survived)|days|months|years",
        _time_to(_LAST_CONTACT),
    ),
    "death_time": (_time_to(f"{_DEATH}|tod") + "|dtime|ttd",),
    "status": (
        "vitalstatus(recode.*)?|vitalstat|vitstat|vstatus|vstat|statutvital|etatvital|estadovital"
        "|statovitale|statoinvita|vitalestatus|lebensstatus",
        "dead|died|death|deceased|isdead|tot|verstorben|decede|deces|muerto|fallecido|deceduto"
        "|obito|overleden",
        "status|statut|etat|estado|stato|(patient|survival|followup|fu|exit|os|life|death)status",
        "event|osevent|deathevent|outcome|stat|alive|isalive|cens|censor|censored",
    ),
    "cause": (
        "seercausespecificdeathclassification",
        f"official({_CAUSE}){_ICD}|({_CAUSE})official",
        f"{_ICD}({_CAUSE}){_ICD}",
        "codtositerecode.*|cancerdeath|deathfromcancer|diedofcancer",
    ),
    "reviewed_cause": (
        _either_order("reviewed|revised|validated|adjudicated|corrected|review", _CAUSE),
    ),
    "expected_hazard": (
        "(daily|monthly)?(expectedhazard|(population|pop|background)hazard|bhazard|popmrate)"
        "((per)?(day|month|year)|daily|monthly)?",
    ),
    "id": ("(patient|pat|person|subject)(id|number|no|nr)|patientidnumber|pid", "id|lopnr"),
    "sequence": (
        "(tumou?r)?(sequence|seq)(number|num|no)?(central)?",
        "first(malignant)?primary(indicator)?",
    ),
    "death_certificate_only": (
        "(is)?dco(case|flag)?|deathcertificateonly",
        "(typeof)?reportingsource|basis(of)?(diagnosis|diag|dx)?",
    ),
}
_COMPILED = {role: [re.compile(p) for p in patterns] for role, patterns in _PATTERNS.items()}
# How a repeated name is told from the first: "sex (2)", or "sex.1" once pandas has saved it.
_REPEAT = re.compile(r"( \([0-9]+\)|\.[0-9])$")


def names_a_year(name: str) -> bool:
    """Whether a name is that of the year in which follow-up ended."""
    return any(rank(name, role) == len(_PATTERNS[role]) - 1 for role in ("exit_date", "death_date"))


def without_repeat(name: str) -> str:
    return _REPEAT.sub("", name)


def rank(name: str, role: str) -> int | None:
    """0 for the best kind of name for a role, and None for a name that does not suggest it."""
    squeezed = squeezed_name(without_legend(without_repeat(name)))
    fits = (place for place, pattern in enumerate(_COMPILED[role]) if pattern.fullmatch(squeezed))
    return next(fits, None)
