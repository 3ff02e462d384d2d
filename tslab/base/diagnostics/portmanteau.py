"""Tests that many autocorrelations are zero at once."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tslab.base.diagnostics import moments
from tslab.base.diagnostics.hypothesis import TestResult, chi_square
from tslab.core import checks
from tslab.core.errors import ModelError


def ljung_box(x: Any, lags: int, *, fitted: int = 0) -> TestResult:
    """Test for autocorrelation at any of the first lags.

    Q = n(n + 2) Σ ρ̂(k)² / (n − k), on `lags` − `fitted` degrees of freedom. For m series it is
    Hosking's Q = n² Σ tr(Γ̂ₖ′ Γ̂₀⁻¹ Γ̂ₖ Γ̂₀⁻¹) / (n − k), on m² `lags` − `fitted`.

    Parameters
    ----------
    x
        A series, or residuals. Missing values at either end are left out.
    lags
        The last lag in the sum.
    fitted
        How many AR and MA coefficients were estimated to get these residuals: p + q, or
        m²(p + q) for m series. A fit's `diagnose` counts them for you.

    References
    ----------
    Ljung and Box (1978), Biometrika 65, 297–303.
    Hosking (1980), Journal of the American Statistical Association 75, 602–608.

    Examples
    --------
    >>> import tslab as ts
    >>> test = ts.ljung_box(ts.datasets.load("lh"), 10)
    >>> round(test.statistic, 2), test.df, test.rejects()
    (25.35, 10, True)
    """
    return _portmanteau("Ljung-Box", ljung_box_terms, x, lags, fitted)


def box_pierce(x: Any, lags: int, *, fitted: int = 0) -> TestResult:
    """The older form of `ljung_box`, Q = n Σ ρ̂(k)², which rejects too seldom in short series.

    References
    ----------
    Box and Pierce (1970), Journal of the American Statistical Association 65, 1509–1526.

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.box_pierce(ts.datasets.load("lh"), 10).statistic, 2)
    23.09
    """
    return _portmanteau("Box-Pierce", lambda gamma, n: n * _squares(gamma), x, lags, fitted)


def ljung_box_terms(covariances: np.ndarray, n: int) -> np.ndarray:
    """What each lag from 1 adds to the statistic."""
    factor = n * (n + 2) if covariances.shape[1] == 1 else n**2
    return factor * _squares(covariances) / (n - np.arange(1, len(covariances)))


def _squares(covariances: np.ndarray) -> np.ndarray:
    """tr(Γₖ′ Γ₀⁻¹ Γₖ Γ₀⁻¹) for k ≥ 1, which is ρ(k)² for one series."""
    correlations = moments.correlations(covariances)
    whiten = np.linalg.inv(np.linalg.cholesky(correlations[0]))
    return ((whiten @ correlations[1:] @ whiten.T) ** 2).sum(axis=(1, 2))


def _portmanteau(
    name: str, terms: Callable[[np.ndarray, int], np.ndarray], x: Any, lags: int, fitted: int
) -> TestResult:
    lags, fitted = checks.count(lags, "lags", least=1), checks.count(fitted, "fitted")
    data = moments.read_sample(x, lags, independent=True)
    df = data.m**2 * lags - fitted
    if df < 1:
        raise ModelError(
            f"lags is {lags}, which leaves no degrees of freedom after {fitted} fitted "
            f"coefficients. Use at least {fitted // data.m**2 + 1}."
        )
    return chi_square(
        name,
        terms(moments.sample_acvf(data.values, lags), data.n).sum(),
        df,
        null=f"no autocorrelation up to lag {lags}",
        otherwise="the values are autocorrelated",
    )
