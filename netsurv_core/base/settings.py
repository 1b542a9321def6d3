"""The base of every group of settings: immutable, hashable, checked, and serialisable as JSON."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from netsurv_core.base.errors import NetsurvError


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise NetsurvError(describe_invalid(error)) from None

    def but(self, **changes: Any) -> Self:
        """A checked copy with some settings changed."""
        return type(self)(**{**self.__dict__, **changes})


def describe_invalid(error: ValidationError) -> str:
    """Pydantic's first complaint, as one sentence."""
    first = error.errors()[0]
    cause = first.get("ctx", {}).get("error")
    if isinstance(cause, NetsurvError):
        return str(cause)
    name = ".".join(str(part) for part in first["loc"])
    problem = first["msg"].removeprefix("Value error, ").rstrip(".")
    subject = f"The setting '{name}'" if name else "A setting"
    return f"{subject} cannot be used: {problem[:1].lower()}{problem[1:]}."
