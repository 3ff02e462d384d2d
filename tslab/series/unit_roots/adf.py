"""The augmented Dickey-Fuller test, whose null hypothesis is a unit root."""

import math
from typing import Any

import numpy as np
from scipy import special

from tslab.core import checks
from tslab.core.errors import DataError
from tslab.core.reading import first_dependent, require_points
from tslab.series.unit_roots.setting import AROUND, TERMS, UnitRootTest, standardised, trend_columns

# MacKinnon (1994): p = Φ(a polynomial in τ). The τ at which the two polynomials meet, then the
# coefficients below it and above it.
_MACKINNON = {
    "none": (-1.04, (0.6344, 1.2378, 0.032496), (0.4797, 0.93557, -0.06999, 0.033066)),
    "constant": (-1.61, (2.1659, 1.4412, 0.038269), (1.7339, 0.93202, -0.12745, -0.010368)),
    "linear": (-2.89, (3.2512, 1.6047, 0.049588), (2.5261, 0.61654, -0.37956, -0.060285)),
}
_TURNS = {"none": (-19.04, math.inf), "constant": (-18.83, 2.74), "linear": (-16.18, 0.7)}


def adf(x: Any, lags: int | None = None, *, trend: str = "constant") -> UnitRootTest:
    """The augmented Dickey-Fuller test of a unit root. A small p-value says "do not difference".

    The statistic is the t-ratio of γ in ∇xₜ = a + bt + γxₜ₋₁ + δ₁∇xₜ₋₁ + … + δₖ∇xₜ₋ₖ + zₜ. Its
    p-value is MacKinnon's large-sample approximation.

    Parameters
    ----------
    x
        One series. Missing values at either end are left out.
    lags
        k, by default the whole part of ∛(n − 1).
    trend
        `"none"`, `"constant"` for a, or `"linear"` for a + bt, which is what R's `adf.test` uses.

    References
    ----------
    Said and Dickey (1984), Biometrika 71, 599–607.
    MacKinnon (1994), Journal of Business & Economic Statistics 12, 167–176.

    Examples
    --------
    >>> import tslab as ts
    >>> test = ts.adf(ts.datasets.load("nile"), trend="linear")
    >>> round(test.statistic, 3), test.lags
    (-3.366, 4)
    """
    terms = TERMS[checks.choice(trend, "trend", TERMS)]
    x = standardised(x, "adf", centre=terms > 0)
    k = int(math.cbrt(len(x) - 1) + 1e-9) if lags is None else checks.count(lags, "lags")
    require_points(len(x), 2 * k + terms + 3, f"adf with {k} lags")
    checks.count(len(x) * k, "The length of x times lags", most=checks.MAX_POINTS)
    past = np.lib.stride_tricks.sliding_window_view(np.diff(x), k + 1)
    columns = np.column_stack([trend_columns(len(past), terms), past[:, :-1], x[k:-1], past[:, -1]])
    if first_dependent(columns, 1e-10) is not None:
        raise DataError(
            "x follows an exact recursion, such as a line, so there is no noise to test."
        )
    # The last two rows of R hold what is left of xₜ₋₁ and ∇xₜ after the other regressors.
    R = np.asarray(np.linalg.qr(columns, mode="r"))
    sigma = abs(R[-1, -1]) / math.sqrt(len(columns) - len(R) + 1)
    tau = np.sign(R[-2, -2]) * R[-2, -1] / sigma
    split, below, above = _MACKINNON[trend]
    z = np.polyval((below if tau <= split else above)[::-1], np.clip(tau, *_TURNS[trend]))
    return UnitRootTest(
        "Augmented Dickey-Fuller",
        tau,
        special.ndtr(z),
        lags=k,
        null="the series has a unit root",
        otherwise=f"the series looks stationary around {AROUND[trend]}",
    )
