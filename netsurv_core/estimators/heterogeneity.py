"""Cochran's test that independent estimates share one value, as Fleiss applies it to kappa too."""

import numpy as np

from netsurv_core.base.units import Floats


def heterogeneity_p(estimates: Floats, errors: Floats) -> float:
    """NaN with fewer than two estimates."""
    from scipy.special import chdtrc

    if len(estimates) < 2:
        return np.nan
    pooled = np.average(estimates, weights=errors**-2.0)
    return float(chdtrc(len(estimates) - 1, (((estimates - pooled) / errors) ** 2).sum()))
