"""A site's latest estimate, its trend, and its areas against each other."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from netsurv_core.analyses.registry.all_sites.site import ESTIMATES, Cell, Row, Site
from netsurv_core.analyses.registry.all_sites.suppression import TOTAL
from netsurv_core.base.units import Z_95, day_at
from netsurv_core.engine.grouping import EVERYONE, MISSING

Z_998 = 3.090232306167813
_WINDOW_YEARS = 5
# Each point of a trend has about this many deaths and survivors, or more. Thinner points would
# often be unreliable, and leaving out those whose patients did worst would bend the line.
_OUTCOMES_A_POINT = 60


def latest_window(first_diagnosed: int, last_diagnosed: int, last_followed: int) -> tuple[int, int]:
    """The last five calendar years of follow-up, or as many as there are years of diagnosis."""
    last = max(last_diagnosed, last_followed)
    return last - min(_WINDOW_YEARS - 1, last_diagnosed - first_diagnosed), last


def latest_rows(site: Site, window: tuple[int, int], hybrid: bool) -> Iterator[Row]:
    analysis = site.analysis.but(period=window, hybrid=hybrid)
    for sex in site.levels[0]:
        members = np.arange(len(site.sex)) if sex == EVERYONE else np.flatnonzero(site.sex == sex)
        for row in site.estimates(members, analysis, site.times):
            yield {"site": site.name, "sex": sex, "standard": site.standard, **row}


def trend_points(site: Site, years: float, last_year: int) -> Iterator[Row]:
    """Estimates for runs of years of diagnosis, up to the last that is followed in full."""
    diagnosed = site.group.cohort.diagnosis_year
    followed = diagnosed[diagnosed <= last_year]
    span = np.arange(followed.min(), followed.max() + 1) if len(followed) else np.arange(0)
    if len(span) < 2:
        return
    cohort = site.group.cohort
    survived = (cohort.days >= day_at(years))[diagnosed <= last_year]
    died = cohort.dead[diagnosed <= last_year] & ~survived
    points = np.clip(min(survived.sum(), died.sum()) // _OUTCOMES_A_POINT, 2, len(span))
    for run in np.array_split(span, points):
        members = np.flatnonzero((run[0] <= diagnosed) & (diagnosed <= run[-1]))
        if not len(members):
            continue
        [row] = site.estimates(members, site.analysis, [years])
        if not row["suppressed"]:  # or its years would say when a few patients were diagnosed
            ends = {"first_year": run[0], "last_year": run[-1], "middle_year": run.mean()}
            yield {"site": site.name, **ends, **row}


def trend_line(points: pd.DataFrame) -> Row:
    """The least-squares line through the reliable points, each weighted by its number of years.

    Weights from the standard errors would favour the points that are high or low by chance. The
    points have no patient in common, so their own variances give the slope's.
    """
    used = points[points["reliable"]]
    if len(used) < 2:
        return {}
    weight, year = used["last_year"] - used["first_year"] + 1, used["middle_year"]
    centre = np.average(year, weights=weight)
    contrast = weight * (year - centre) / (weight * (year - centre) ** 2).sum()
    change, se = contrast @ used["estimate"], np.linalg.norm(contrast * used["se"])
    return {
        "first_year": used["first_year"].min(),
        "last_year": used["last_year"].max(),
        "change_a_year": change,
        "se": se,
        "lower": change - Z_95 * se,
        "upper": change + Z_95 * se,
        "centre_year": centre,
        "centre_estimate": np.average(used["estimate"], weights=weight),
    }


def funnel_rows(site: Site, rows: Mapping[Cell, list[Row]], years: float) -> list[Row]:
    """Each area's reliable estimate against that of the whole site, on the log scale.

    `precision` is one over the variance that the log would have if the area were like the rest:
    the site's own, scaled by their effective numbers of patients. An area's own standard error
    shrinks as its estimate rises, which would flag too many high areas and too few low ones.
    """
    at = site.times.index(years)
    pooled = rows[TOTAL, TOTAL, TOTAL][at]
    if not pooled["reliable"]:
        return []
    everyone = np.arange(len(site.dead))
    per_patient = (pooled["estimate"] / pooled["se"]) ** 2 / site.effective_number(everyone)
    areas = []
    for cell, members in site.cells(crossed=False):
        row = rows[cell][at]
        # The precision would come close to giving a suppressed number of patients away.
        if row["area"] in (EVERYONE, MISSING) or not row["reliable"] or np.isnan(row["patients"]):
            continue
        precision = per_patient * site.effective_number(members)
        z = np.log(row["estimate"] / pooled["estimate"]) * np.sqrt(precision)
        areas.append(
            {name: row[name] for name in ("site", "area", "years", *ESTIMATES, "reliable")}
            | {"pooled": pooled["estimate"], "precision": precision}
            | _position(z)
        )
    return areas if len(areas) > 1 else []


def over_all_sites(funnel: pd.DataFrame) -> pd.DataFrame:
    """Each area's survival as a ratio to that of all areas: the precision-weighted mean of its
    sites' log ratios. It finds an area that is a little worse at every site.
    """
    rows = []
    for area, own in funnel.groupby("area", sort=False):
        precision = own["precision"].sum()
        log_ratio = np.log(own["estimate"] / own["pooled"]) @ own["precision"] / precision
        lower, upper = np.exp(log_ratio + np.array([-Z_95, Z_95]) / np.sqrt(precision))
        rows.append(
            {"area": area, "sites": len(own), "ratio": np.exp(log_ratio)}
            | {"lower": lower, "upper": upper, "reliable": True, "precision": precision}
            | _position(log_ratio * np.sqrt(precision))
        )
    return pd.DataFrame(rows)


def _position(z: float) -> Row:
    return {"z": z, "outside_95": abs(z) > Z_95, "outside_998": abs(z) > Z_998}
