"""The Levinson-Durbin recursion. Twins: `textbook.levinson_durbin` and `textbook.whittle`."""

from typing import Any

from tslab.arima.estimators.inputs import MAX_LISTED, covariances_of, every_order
from tslab.arima.model import AR
from tslab.core import checks
from tslab.core.exact import recursions


def levinson_durbin(x: Any, p: int, *, demean: bool = True) -> list[AR]:
    """The `yule_walker` models of every order from 1 to p, each found from the one before.

    For a vector series this is Whittle's recursion.

    References
    ----------
    Brockwell and Davis (1991), Time Series: Theory and Methods, sections 8.2 and 11.4.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.levinson_durbin(ts.datasets.load("lh"), 3)[-1]
    AR([0.6534, -0.06362, -0.2269], sigma2=0.1795, mean=2.4)
    """
    gamma, mean, restore = covariances_of(x, checks.count(p, "p", least=1, most=MAX_LISTED), demean)
    return every_order(AR, recursions.levinson_durbin(gamma), mean, restore)
