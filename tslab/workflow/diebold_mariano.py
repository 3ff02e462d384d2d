"""The Diebold-Mariano test that two forecasts are equally accurate."""

import math
from typing import Any

import numpy as np
from scipy import special

from tslab.base.diagnostics.hypothesis import TestResult
from tslab.core import checks
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import read, require_points


def diebold_mariano(errors1: Any, errors2: Any, *, steps: int = 1, power: float = 2) -> TestResult:
    """Test whether two methods forecast equally well, from their errors at the same times.

    With dₜ = |e₁ₜ|ᵖ − |e₂ₜ|ᵖ, the statistic is d̄ over its standard error, and is negative if the
    first method did better. Errors h steps ahead overlap, so the variance sums the autocovariances
    of d up to lag h − 1, with Bartlett's weights if it would otherwise be negative. The statistic
    has Harvey, Leybourne and Newbold's correction, and the two-sided p-value is Student's.

    Parameters
    ----------
    errors1, errors2
        Out-of-sample errors in the order of time. A time at which either is missing is left out.
    steps
        How far ahead the forecasts were made.
    power
        2 compares squared errors, and 1 absolute ones.

    Examples
    --------
    >>> import tslab as ts
    >>> air = ts.datasets.load("airline")
    >>> test = ts.diebold_mariano(air.diff(1), air.diff(12))
    >>> round(test.statistic, 2), test.rejects()
    (-0.61, False)

    References
    ----------
    Diebold and Mariano (1995), Comparing predictive accuracy, JBES 13.
    Harvey, Leybourne and Newbold (1997), Testing the equality of prediction mean squared errors,
    International Journal of Forecasting 13.
    """
    first = read(errors1, "errors1", gaps="keep", scalar=True)
    second = read(errors2, "errors2", gaps="keep", scalar=True)
    if first.n != second.n:
        raise DataError(
            f"errors1 has {first.n} values and errors2 has {second.n}, but they need to be the "
            "errors at the same times."
        )
    if first.is_dated:
        first.check_times(second, first.times, "errors2")
    if not 0 < checks.real(power, "power") <= 10:
        raise ModelError(f"power must be above 0 and at most 10, not {power}.")
    sizes = np.abs([first.values[:, 0], second.values[:, 0]])
    losses = (sizes / (np.nanmax(sizes) or 1)) ** power
    return equal_losses(losses[0] - losses[1], checks.count(steps, "steps", least=1))


def equal_losses(differences: np.ndarray, steps: int) -> TestResult:
    """The test on the differences between two losses, some of which may be NaN."""
    seen = np.isfinite(differences)
    n = int(seen.sum())
    require_points(n, 2 * steps + 1, f"The Diebold-Mariano test with steps={steps}")
    mean = differences[seen].mean()
    d = np.where(seen, differences - mean, 0)
    if np.abs(d).max() <= 1e-12 * abs(mean):
        raise DataError("The difference between the two losses is constant, so there is no test.")
    gamma = np.array([d[k:] @ d[: len(d) - k] for k in range(steps)]) / n
    if (variance := 2 * gamma.sum() - gamma[0]) <= 0:
        variance = 2 * gamma @ (1 - np.arange(steps) / steps) - gamma[0]
    statistic = mean * math.sqrt((n + 1 - 2 * steps + steps * (steps - 1) / n) / variance)
    return TestResult(
        "Diebold-Mariano",
        statistic,
        2 * special.stdtr(n - 1, -abs(statistic)),
        df=n - 1,
        null="the two forecasts are equally accurate",
        otherwise=f"the {'first' if mean < 0 else 'second'} is more accurate",
    )
