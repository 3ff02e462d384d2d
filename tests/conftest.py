"""Settings for the whole run: the tests, the docstring examples in tslab/, and the notebooks."""

import os
import sys

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

# Not through MPLBACKEND, which the notebooks' kernels would inherit.
matplotlib.use("Agg")

# The same examples on every run, and no verdict that depends on how busy the machine is.
settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
# HYPOTHESIS_PROFILE=search looks for new failures instead.
settings.register_profile(
    "search", settings.get_profile("repeatable"), derandomize=False, max_examples=2000
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "repeatable"))


class CloseFigures:
    """A plugin, because this file's own fixtures would not reach the docstring examples."""

    @pytest.fixture(autouse=True)
    def close_figures(self):
        yield
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close("all")


def pytest_configure(config):
    config.pluginmanager.register(CloseFigures())


def pytest_ignore_collect(collection_path):
    """Keep --doctest-modules from importing the scripts here, which need the peer packages."""
    if collection_path.suffix == ".py" and not collection_path.name.startswith("test_"):
        return True
    return None
