"""The search for a likelihood's maximum, for every family."""

from tslab.optimise.search import (
    Function,
    Search,
    carried,
    covariance,
    derivatives,
    least_squares,
    minimise,
    newton,
    restrict,
)

__all__ = [
    "Function",
    "Search",
    "carried",
    "covariance",
    "derivatives",
    "least_squares",
    "minimise",
    "newton",
    "restrict",
]
