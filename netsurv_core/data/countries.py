"""The countries that the UN's tables cover, and the names that people call them by."""

import csv
import re
import unicodedata
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from importlib.resources import files


@dataclass(frozen=True)
class Country:
    position: int  # in the UN's rates
    title: str
    iso2: str
    iso3: str
    other_names: tuple[str, ...]


@cache
def countries() -> tuple[Country, ...]:
    text = (files("netsurv_core.data") / "life_tables" / "un-countries.csv").read_text("utf-8")
    _, *rows = csv.reader(text.splitlines())
    return tuple(
        Country(position, title, iso2, iso3, tuple(filter(None, others.split("|"))))
        for position, (title, iso2, iso3, others) in enumerate(rows)
    )


def words_of(name: str) -> list[str]:
    """A name's words, without accents, capitals or punctuation."""
    letters = unicodedata.normalize("NFKD", name.casefold().replace("&", " and "))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[^\W_]+", re.sub("['’]", "", bare))


def country_named(name: str) -> Country | None:
    """By its name, another name or an ISO code. A near miss is never taken for a match."""
    return _by_spelling().get(_spelling(name))


def similar_countries(name: str) -> list[Country]:
    """What a name that matches nothing may have meant."""
    known, spelling = _by_spelling(), _spelling(name)
    containing = [
        country
        for country in countries()
        if len(spelling) > 3 and spelling in _spelling(country.title)
    ]
    close = [known[match] for match in get_close_matches(spelling, known, cutoff=0.8)]
    return list(dict.fromkeys(containing or close))


def _spelling(name: str) -> str:
    words = ("saint" if word == "st" else word for word in words_of(name))
    return "".join(word for word in words if word != "the")


@cache
def _by_spelling() -> dict[str, Country]:
    return {
        _spelling(name): country
        for country in countries()
        for name in (*country.other_names, country.title, country.iso2, country.iso3)
    }
