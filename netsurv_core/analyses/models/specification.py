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

MAX_IMPUTATIONS = 200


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
    log: tuple[str, ...] = ()  # covariates that enter as their logarithm
    # Levels come in their natural order, and the default reference is the first of that order or,
    # without one, the commonest. Otherwise both follow the alphabet.
    natural_levels: bool = False
    # Patients who lack a covariate are left out, unless it is in `keep_missing` or `impute`.
    missing: tuple[tuple[str, str], ...] = ()  # a column, and a value that means "missing" in it
    keep_missing: tuple[str, ...] = ()  # covariates whose missing values form a level of their own
    impute: tuple[str, ...] = ()
    impute_from: tuple[str, ...] = ()  # further columns that help to predict the missing values
    imputations: int = Field(default=20, ge=2, le=MAX_IMPUTATIONS)
    seed: int = Field(default=1, ge=0)  # of the imputations

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.knots or ()) > MAX_MODEL_KNOTS:
            raise NetsurvError(f"A baseline takes at most {MAX_MODEL_KNOTS} knots.")
        if any(first == second for first, second in self.interactions):
            raise NetsurvError("An interaction needs two different covariates.")
        if both := set(self.keep_missing) & set(self.impute):
            raise NetsurvError(f"Either impute '{min(both)}' or keep its missing values, not both.")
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
        """Only these covariates, each with the effects and the settings that it had."""
        mains = [Effect("main", (name,)) for name in terms]
        kept = [effect for effect in self.effects if set(effect.columns) <= set(terms)]
        lists = ("categorical", "log", "keep_missing", "impute")
        known = {*terms, *self.impute_from}
        return self.with_effects(dict.fromkeys([*mains, *kept])).but(
            **{field: [name for name in getattr(self, field) if name in terms] for field in lists},
            references=[pair for pair in self.references if pair[0] in terms],
            missing=[pair for pair in self.missing if pair[0] in known],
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
