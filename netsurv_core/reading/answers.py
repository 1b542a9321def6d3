"""What the options of the cohort reader and the life table reader have in common."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import BeforeValidator

from netsurv_core.base.labels import label_of

_MARKS = {"comma": ",", "point": "."}


def _as_code(value: object) -> str | None:
    return None if value is None else label_of(value) or None


def _as_mark(mark: object) -> object:
    return _MARKS.get(mark, mark) if isinstance(mark, str) else mark


Code = Annotated[str | None, BeforeValidator(_as_code)]  # 1, 1.0 and "1" are one code
DecimalMark = Annotated[Literal[".", ","] | None, BeforeValidator(_as_mark)]


def as_flags(options: Mapping[str, object]) -> str:
    """Such as `--time-unit days --dead 1,2`. An option that is True is a flag without a value."""
    words = []
    for name, value in options.items():
        words.append(f"--{name.replace('_', '-')}")
        if value is not True:
            words.append(as_argument(",".join(value) if isinstance(value, tuple) else str(value)))
    return " ".join(words)


def as_argument(text: str) -> str:
    """Double quotes, where needed, are understood by every shell."""
    plain = text and all(letter.isalnum() or letter in "_-.,=" for letter in text)
    return text if plain else f'"{text}"'
