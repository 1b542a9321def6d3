"""Lets commands share flags: a dataclass parameter stands for one flag a field."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any

from netsurv_core.base.errors import NetsurvError


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer should see it, with each dataclass's fields spelled out."""
    groups: dict[str, Any] = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            flat += inspect.signature(groups[name]).parameters.values()
        else:
            flat.append(parameter)

    @functools.wraps(command)
    def run(**values: Any) -> None:
        built = {
            name: group(
                **{field.name: values.pop(field.name) for field in dataclasses.fields(group)}
            )
            for name, group in groups.items()
        }
        command(**built, **values)

    keywords = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in flat]
    run.__dict__["__signature__"] = inspect.Signature(keywords)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run


def listed(text: str | None) -> list[str]:
    """The items of a comma-separated flag."""
    return [item.strip() for item in (text or "").split(",") if item.strip()]


def pairs(items: list[str] | None, flag: str) -> dict[str, str]:
    """Repeated NAME=VALUE flags."""
    found: dict[str, str] = {}
    for item in items or ():
        name, equals, value = (part.strip() for part in item.partition("="))
        if not equals or not name:
            raise NetsurvError(
                f"Write {flag} with an equals sign; '{item}' has no name before one."
            )
        if found.setdefault(name, value) != value:
            raise NetsurvError(f"{flag} gives '{name}' twice: '{found[name]}' and '{value}'.")
    return found


def span(text: str | None, flag: str, example: str) -> tuple[int, int] | None:
    """Whole numbers such as 2008-2012; one number is a span of its own."""
    if text is None:
        return None
    ends = [end.strip() for end in text.replace("–", "-").split("-")]
    if len(ends) > 2 or not all(end.isdecimal() for end in ends):
        raise NetsurvError(f"Write {flag} like {example}, not '{text}'.")
    return int(ends[0]), int(ends[-1])
