"""What a model contains. Columns are named here and looked up; nothing is read as a formula."""

from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.limits import MAX_FOLLOW_UP_YEARS, MAX_MODEL_KNOTS
from netsurv_core.base.settings import Settings

Setting = Literal["relative", "cause-specific", "overall"]
Baseline = Literal["b-spline", "natural", "piecewise"]
EffectKind = Literal["main", "non-linear", "time-dependent", "interaction"]


class Effect(NamedTuple):
    """A block of parameters that enters or leaves a model together."""

    kind: EffectKind
    columns: tuple[str, ...]  # two for an interaction

    @property
    def label(self) -> str:
        names = " × ".join(self.columns)
        return names if self.kind in ("main", "interaction") else f"{names}, {self.kind}"

    def rests_on(self, other: "Effect") -> bool:
        """Whether `other` is a main effect that must stay for as long as this one does."""
        return self.kind != "main" and other.kind == "main" and other.columns[0] in self.columns


class ModelSpec(Settings):
    """A column that is named as non-linear, time-dependent or interacting is a term too.

    >>> [effect.label for effect in ModelSpec(terms=["stage"], nonlinear=["age"]).effects]
    ['stage', 'age', 'age, non-linear']
    """

    terms: tuple[str, ...] = ()
    categorical: tuple[str, ...] = ()  # columns of numbers that are codes
    references: tuple[tuple[str, str], ...] = ()  # a column, and its level or value
    nonlinear: tuple[str, ...] = ()
    time_dependent: tuple[str, ...] = ()
    interactions: tuple[tuple[str, str], ...] = ()
    cluster: str | None = None
    baseline: Baseline = "b-spline"
    knots: tuple[float, ...] | None = None  # years; by default the tertiles of the death times
    follow_up: float | None = Field(default=None, gt=0, le=MAX_FOLLOW_UP_YEARS)  # censor here

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.knots or ()) > MAX_MODEL_KNOTS:
            raise NetsurvError(f"A baseline takes at most {MAX_MODEL_KNOTS} knots.")
        if any(first == second for first, second in self.interactions):
            raise NetsurvError("An interaction needs two different covariates.")
        return self

    @property
    def covariates(self) -> tuple[str, ...]:
        paired = [name for pair in self.interactions for name in pair]
        return tuple(dict.fromkeys([*self.terms, *self.nonlinear, *self.time_dependent, *paired]))

    @property
    def effects(self) -> tuple[Effect, ...]:
        pairs = {frozenset(pair): pair for pair in self.interactions}.values()
        found = [
            *(Effect("main", (name,)) for name in self.covariates),
            *(Effect("non-linear", (name,)) for name in self.nonlinear),
            *(Effect("interaction", pair) for pair in pairs),
            *(Effect("time-dependent", (name,)) for name in self.time_dependent),
        ]
        return tuple(dict.fromkeys(found))

    def flattened(self) -> Self:
        """The same covariates and interactions, all linear and constant in time."""
        return self.but(terms=self.covariates, nonlinear=(), time_dependent=())

    def with_terms(self, terms: Sequence[str]) -> Self:
        """Only these covariates, each with the effects and the reference that it had."""
        mains = [Effect("main", (name,)) for name in terms]
        kept = [effect for effect in self.effects if set(effect.columns) <= set(terms)]
        return self.with_effects(dict.fromkeys([*mains, *kept])).but(
            categorical=[name for name in self.categorical if name in terms],
            references=[pair for pair in self.references if pair[0] in terms],
        )

    def with_effects(self, effects: Collection[Effect]) -> Self:
        def named(kind: EffectKind) -> list[str]:
            return [effect.columns[0] for effect in effects if effect.kind == kind]

        return self.but(
            terms=named("main"),
            nonlinear=named("non-linear"),
            time_dependent=named("time-dependent"),
            interactions=[effect.columns for effect in effects if effect.kind == "interaction"],
        )


def read_knots(text: str) -> tuple[float, ...] | None:
    """Years between commas, "none" for no knots, or nothing for the default."""
    words = text.replace(",", " ").replace(";", " ").casefold().split()
    if words == ["none"]:
        return ()
    try:
        return tuple(sorted({float(word) for word in words})) or None
    except ValueError:
        raise NetsurvError(f"Write the knots as years, such as 1,5, not '{text}'.") from None
