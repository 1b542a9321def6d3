"""A life table without the cancer under study (Talbäck and Dickman 2011)."""

from dataclasses import replace

import numpy as np

from netsurv_core.base.errors import NetsurvError
from netsurv_core.base.wording import percent
from netsurv_core.data.counts import in_force
from netsurv_core.data.life_table import BOTH_SEXES, LifeTable

_SEXES = ("male", "female")
_ILLUSTRATION = "Illustration based on "
_MADE_UP = "The cancer's shares of deaths that were taken out of the table are made up."


def without_cancer(table: LifeTable, shares: LifeTable) -> LifeTable:
    """Each hazard times 1 − α. `shares` holds α, the cancer's share of all deaths."""
    sexes = _sexes(table, shares)
    inside = (shares.years > table.years[0]) & (shares.years <= table.years[-1])
    years = np.union1d(table.years, shares.years[inside])
    ages = np.union1d(table.ages, shares.ages[shares.ages > table.ages[0]])
    hazard = table.hazard[..., in_force(table.years, years)[:, None], in_force(table.ages, ages)]
    alpha = shares.hazard[:, in_force(shares.years, years)[:, None], in_force(shares.ages, ages)]
    alpha = alpha * (ages >= shares.ages[0])
    notes = [
        "Each rate is multiplied by one minus the cancer's share of deaths, which is at most "
        f"{percent(alpha.max())}.",
        *shares.notes,
    ]
    if shares.years[0] > years[0] or shares.years[-1] < years[-1]:
        notes.append(
            "Each year of shares holds until the next, and the first serves for earlier ones."
        )
    if shares.ages[0] > ages[0]:
        notes.append(f"There are no shares below age {shares.ages[0]:g}, so those rates stay.")
    if not shares.open_ended:
        notes.append(f"The share at age {shares.ages[-1]:g} serves for all older ages.")
    for position, (sex, own) in enumerate(zip(table.strata["sex"], sexes, strict=True)):
        if own is None:
            notes.append(f"There are no {sex} shares, so those rates stay.")
        else:
            hazard[position] *= 1 - alpha[own]
    name = f"{table.name}, without the cancer"
    if shares.simulated:
        name = illustration(f"{table.name}, less made-up cancer shares")
    return replace(
        table,
        name=name,
        years=years,
        ages=ages,
        hazard=np.ascontiguousarray(hazard),
        source=f"{table.source or table.name}; less the shares of deaths in {shares.source}",
        simulated=table.simulated or shares.simulated,
        notes=(*table.notes, *notes),
        caveats=(*table.caveats, _MADE_UP) if shares.simulated else table.caveats,
    )


def illustration(name: str) -> str:
    """Keeps a table with made-up parts from passing under its country's name."""
    return _ILLUSTRATION + name.removeprefix(_ILLUSTRATION)


def _sexes(table: LifeTable, shares: LifeTable) -> list[int | None]:
    """For each sex of the table, its place among the shares."""
    wanted, given = table.strata["sex"], shares.strata["sex"]
    if given == (BOTH_SEXES,):
        return [0] * len(wanted)
    if not {*wanted, *given} <= set(_SEXES) or not set(wanted) & set(given):
        raise NetsurvError(
            f"The life table's sex is {' and '.join(wanted)}, and the shares' is "
            f"{' and '.join(given)}. Write male and female in both, or leave sex out of the shares."
        )
    return [given.index(sex) if sex in given else None for sex in wanted]
