import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="add the slow tests and every browser test")


def pytest_collection_modifyitems(config, items):
    """A file or a folder that is named on the command line runs whole."""
    if config.getoption("--all") or config.args_source == config.ArgsSource.ARGS:
        return
    later = [item for item in items if _takes_long(item)]
    config.hook.pytest_deselected(items=later)
    items[:] = [item for item in items if item not in later]


def _takes_long(item):
    if item.path.parent.name == "browser":
        return not item.get_closest_marker("journey")
    return bool(item.get_closest_marker("slow"))


@pytest.fixture(scope="session")
def reference_data():
    """The folder of public cohorts and reference values, which the project does not ship."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("NETSURV_REFERENCE_DATA", default))
    if not folder.is_dir():
        pytest.skip("the reference data are absent; set NETSURV_REFERENCE_DATA to their folder")
    return folder
