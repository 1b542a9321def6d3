"""From covariates to the columns of a model, and from its parameters back to named coefficients.

The parameters are one coefficient a column, then one for each function of time and each varying
column. The first column is the intercept, and its variation with time is the baseline. Columns are
centred and scaled, so that every parameter is roughly a log hazard ratio whatever the units.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from netsurv_core.analyses.models.bases import TimeBasis
from netsurv_core.analyses.models.covariates import Covariate
from netsurv_core.analyses.models.failure import FitFailure
from netsurv_core.analyses.models.specification import Effect
from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.limits import MAX_MODEL_PARAMETERS
from netsurv_core.base.units import Bools, Floats, Ints

Values = Mapping[str, Floats]

# The share of a column's variance that the columns before it must leave unexplained.
_INDEPENDENT = 1e-10


@dataclass(frozen=True, eq=False)
class ModelMatrix:
    covariates: Mapping[str, Covariate]
    effects: tuple[Effect, ...]
    time: TimeBasis
    names: tuple[str, ...]  # of the columns
    owners: tuple[Effect | None, ...]  # of the parameters; None for the baseline's
    varying: Ints  # the columns whose effect changes with time
    scaling: Floats  # the columns in their own units, times this, are the model's

    @property
    def size(self) -> int:
        return len(self.owners)

    @property
    def terms(self) -> list[str]:
        return [effect.columns[0] for effect in self.effects if effect.kind == "main"]

    def has(self, kind: str, name: str) -> bool:
        return any(effect.kind == kind and name in effect.columns for effect in self.effects)

    def columns(self, values: Values, patients: int) -> Floats:
        return _raw_columns(self.covariates, self.effects, values, patients) @ self.scaling

    def at(self, columns: Floats, years: Floats) -> Floats:
        """Rows that give the log hazard at each row's own time, when multiplied by parameters."""
        return self.expand(columns, np.ones(len(years)), self.time(years))

    def expand(self, columns: Floats, constant: Floats, functions: Floats) -> Floats:
        """One value a parameter: its column, times `constant` or its function of time."""
        varying = columns[:, self.varying, None] * functions[:, None, :]
        flat = varying.reshape(len(columns), len(self.varying) * self.time.size)
        return np.hstack([columns * constant[:, None], flat])

    def split(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The columns' coefficients, and a row of time's coefficients for each varying column."""
        count = len(self.names)
        shapes = parameters[count : self.size].reshape(len(self.varying), self.time.size)
        return parameters[:count], shapes

    def owned_by(self, effects: Collection[Effect]) -> Bools:
        """Which parameters a model with only these effects has."""
        kept = {None, *effects}
        return np.array([owner in kept for owner in self.owners])

    def keeping(self, effects: Collection[Effect]) -> "ModelMatrix":
        """A smaller model, in which each remaining parameter means what it did."""
        kept = self.owned_by(effects)
        columns, shapes = self.split(kept)
        return replace(
            self,
            effects=tuple(effect for effect in self.effects if effect in effects),
            names=tuple(name for name, keep in zip(self.names, columns, strict=True) if keep),
            owners=tuple(owner for owner, keep in zip(self.owners, kept, strict=True) if keep),
            varying=(np.cumsum(columns) - 1)[self.varying[shapes.all(axis=1)]],
            scaling=self.scaling[np.ix_(columns, columns)],
        )

    def unscaling(self) -> tuple[list[str], Floats]:
        """The coefficients' names, and the matrix that gives them in the columns' own units."""
        count = len(self.names)
        matrix = np.zeros((self.size, self.size))
        matrix[:count, :count] = self.scaling
        among_varying = self.scaling[np.ix_(self.varying, self.varying)]
        matrix[count:, count:] = np.kron(among_varying, np.eye(self.time.size))
        in_time = [
            f"{self.names[column]}:(time {number})" if column else f"(time {number})"
            for column, number in product(self.varying, range(1, self.time.size + 1))
        ]
        return [*self.names, *in_time], matrix


def build_design(
    covariates: Mapping[str, Covariate],
    effects: Sequence[Effect],
    time: TimeBasis,
    values: Values,
    patients: int,
) -> ModelMatrix:
    names, owners = ["(intercept)"], list[Effect | None]([None])
    varying, time_owners = [0], list[Effect | None]([None])
    for effect in effects:
        _check_possible(effect, covariates[effect.columns[0]], time)
        if effect.kind == "time-dependent":
            columns = [j for j, owner in enumerate(owners) if owner and effect.rests_on(owner)]
            varying += columns
            time_owners += [effect] * len(columns)
        else:
            added = _column_names(effect, covariates)
            names += added
            owners += [effect] * len(added)
    everything = (*owners, *(owner for owner in time_owners for _ in range(time.size)))
    if len(everything) > MAX_MODEL_PARAMETERS:
        raise NetsurvError(
            f"The model has {len(everything):,} parameters; the limit is {MAX_MODEL_PARAMETERS}. "
            "Remove covariates with many levels, or their time-dependent effects."
        )
    raw = _raw_columns(covariates, effects, values, patients)
    scaling = _scaling(raw, names, owners)
    return ModelMatrix(
        covariates, tuple(effects), time, tuple(names), everything, np.array(varying), scaling
    )


def _check_possible(effect: Effect, covariate: Covariate, time: TimeBasis) -> None:
    if effect.kind == "non-linear" and not covariate.knots:
        why = "has levels, not numbers" if covariate.levels else "has too few different values"
        raise NetsurvError(f"'{covariate.name}' {why}, so it cannot have a non-linear effect.")
    if effect.kind == "time-dependent" and time.size == 0:
        raise NetsurvError("With a constant baseline no effect can vary with time. Add a knot.")


def _column_names(effect: Effect, covariates: Mapping[str, Covariate]) -> list[str]:
    first, *others = (covariates[name] for name in effect.columns)
    if effect.kind == "non-linear":
        return [f"{first.name}:(bend {number})" for number in range(1, len(first.knots) - 1)]
    choices = (covariate.column_names for covariate in (first, *others))
    return [":".join(parts) for parts in product(*choices)]


def _raw_columns(
    covariates: Mapping[str, Covariate], effects: Sequence[Effect], values: Values, patients: int
) -> Floats:
    blocks = [np.ones((patients, 1))]
    for effect in effects:
        name = effect.columns[0]
        if effect.kind == "main":
            blocks.append(covariates[name].columns(values[name]))
        elif effect.kind == "non-linear":
            blocks.append(covariates[name].bends(values[name]))
        elif effect.kind == "interaction":
            first, second = (covariates[one].columns(values[one]) for one in effect.columns)
            blocks.append((first[:, :, None] * second[:, None, :]).reshape(patients, -1))
    return np.hstack(blocks)


def _scaling(raw: Floats, names: Sequence[str], owners: Sequence[Effect | None]) -> Floats:
    """Centre and scale each column, and free it of the main effects that it rests on."""
    means = raw.mean(axis=0)
    centred = raw - means
    covariance = centred.T @ centred / len(raw)
    _check_independent(covariance, np.ptp(raw, axis=0) == 0, names, owners)
    scaling = np.eye(len(names))
    for column, owner in enumerate(owners):
        if owner is None:
            continue
        weights = scaling[:, column]
        if owner.kind != "main":
            earlier = enumerate(owners[:column])
            parents = [j for j, one in earlier if one and (one == owner or owner.rests_on(one))]
            among = covariance[np.ix_(parents, parents)]
            weights[parents] = -np.linalg.solve(among, covariance[parents, column])
        # An indicator is on the right scale already, however rare it is.
        if not ((raw[:, column] == 0) | (raw[:, column] == 1)).all():
            weights /= 2 * np.sqrt(weights @ covariance @ weights)
        weights[0] = -means[1:] @ weights[1:]
    return scaling


def _check_independent(
    covariance: Floats, constant: Bools, names: Sequence[str], owners: Sequence[Effect | None]
) -> None:
    spread = np.where(constant, 1.0, np.sqrt(np.diag(covariance)))
    correlation = covariance / np.outer(spread, spread)
    for column in range(1, len(names)):
        name, owner = names[column], owners[column]
        if constant[column]:
            paired = owner is not None and owner.kind == "interaction"
            what = "No patient has the combination" if paired else "Every patient has the same"
            raise FitFailure(
                "collinearity",
                f"Collinearity: {what.lower()} '{name}', so its effect cannot be estimated. "
                f"Remove {'the interaction' if paired else 'it'} from the model.",
            )
        shared = correlation[1:column, column]
        weights = np.linalg.solve(correlation[1:column, 1:column], shared)
        if 1 - weights @ shared < _INDEPENDENT:
            partners = ", ".join(
                f"'{names[j + 1]}'" for j in np.flatnonzero(abs(weights) > 1e-4).tolist()
            )
            raise FitFailure(
                "collinearity",
                f"Collinearity: '{name}' can be worked out from {partners}, so their effects "
                "cannot be told apart. Remove one of them.",
            )
