"""Net survival in the cause-specific and the relative setting.

The names here are the public API, and docs/command-line-and-api.md describes them. The modules
beneath are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from netsurv_core.analyses.registry.group_tests import compare_groups
    from netsurv_core.analyses.sensitivity.parts import gap_parts
    from netsurv_core.analyses.sensitivity.tipping import tipping
    from netsurv_core.base.errors import NetsurvError
    from netsurv_core.data.analysis import Analysis, Filter, Split, Standard
    from netsurv_core.data.cohort import Cohort
    from netsurv_core.data.life_table import LifeTable
    from netsurv_core.engine.estimates import estimate
    from netsurv_core.exhibits.causes.concordance import concordance
    from netsurv_core.exhibits.comparison.exhibit import compare
    from netsurv_core.exhibits.models.public import contrast, estimate_imputed, model
    from netsurv_core.reading.loading import read_cohort, read_life_table
    from netsurv_core.simulation.examples import example_cohort

__version__ = "0.1.0"

__all__ = [
    "Analysis",
    "Cohort",
    "Filter",
    "LifeTable",
    "NetsurvError",
    "Split",
    "Standard",
    "compare",
    "compare_groups",
    "concordance",
    "contrast",
    "estimate",
    "estimate_imputed",
    "example_cohort",
    "gap_parts",
    "model",
    "read_cohort",
    "read_life_table",
    "tipping",
]

# Loaded on first use, so that a worker process that needs one module does not pay for them all.
_HOMES = {
    "analyses.sensitivity.parts": ("gap_parts",),
    "exhibits.comparison.exhibit": ("compare",),
    "data.analysis": ("Analysis", "Filter", "Split", "Standard"),
    "exhibits.causes.concordance": ("concordance",),
    "data.cohort": ("Cohort",),
    "base.errors": ("NetsurvError",),
    "data.life_table": ("LifeTable",),
    "reading.loading": ("read_cohort", "read_life_table"),
    "exhibits.models.public": ("contrast", "estimate_imputed", "model"),
    "analyses.registry.group_tests": ("compare_groups",),
    "analyses.sensitivity.tipping": ("tipping",),
    "simulation.examples": ("example_cohort",),
    "engine.estimates": ("estimate",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
