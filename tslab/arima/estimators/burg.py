"""Burg's method. Twins: `textbook.burg` and `textbook.vector_burg`."""

from typing import Any

from tslab.arima.estimators.inputs import MAX_LISTED, centred_sample, every_order
from tslab.arima.model import AR
from tslab.core import checks
from tslab.core.exact import recursions


def burg(x: Any, p: int, *, demean: bool = True) -> list[AR]:
    """AR models of every order from 1 to p, by Burg's method.

    Each new partial autocorrelation φₖₖ minimises the forward and backward squared errors
    together, and σ²ₖ = σ²ₖ₋₁ (1 − φₖₖ²) from σ²₀ = Σx²/n. The models are stationary, and less
    biased than `yule_walker`'s. A vector series gets the form of Nuttall and Strand.

    References
    ----------
    Brockwell and Davis (2016), Introduction to Time Series and Forecasting, section 5.1.2.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.burg(ts.datasets.load("lh"), 1)
    [AR([0.5806], sigma2=0.1975, mean=2.4)]
    """
    p = checks.count(p, "p", least=1, most=MAX_LISTED)
    values, mean, restore = centred_sample(x, p, demean, symbols=True)
    return every_order(AR, recursions.burg(values, p), mean, restore)
