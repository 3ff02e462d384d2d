"""The innovations algorithm. Twins: `textbook.innovations` and `textbook.vector_innovations`."""

from typing import Any

from tslab.arima.estimators.inputs import MAX_LISTED, covariances_of, every_order
from tslab.arima.model import MA
from tslab.core import checks
from tslab.core.exact import recursions


def innovations(x: Any, q: int, *, demean: bool = True) -> list[MA]:
    """MA models of every order from 1 to q, by the innovations algorithm.

    Order n holds the weights of the last n prediction errors in the best predictor. They
    settle as n grows, so estimate an MA(2) by the first two coefficients of a much higher
    order, not by order 2. The arguments are those of `yule_walker`.

    References
    ----------
    Brockwell and Davis (1991), Time Series: Theory and Methods, section 8.3.

    Examples
    --------
    >>> import tslab as ts
    >>> fits = ts.innovations(ts.MA([0.5]), 10)
    >>> [round(float(fits[n].ma[0]), 4) for n in (0, 1, 9)]
    [0.4, 0.4762, 0.5]
    """
    gamma, mean, restore = covariances_of(x, checks.count(q, "q", least=1, most=MAX_LISTED), demean)
    return every_order(MA, recursions.innovations(gamma), mean, restore)
